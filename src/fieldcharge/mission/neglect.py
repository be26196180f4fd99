"""When a sensor counts as neglected. Planner and monitor count alike."""

NEGLECTED_BELOW = 0.2
"""Of its capacity, at a round's end."""
