"""The simulated world's own arithmetic for radiation and batteries.

It takes plain numbers, and imports nothing from the rest of fieldcharge. A mistake in the
planner's model is therefore not repeated here, and shows in a rehearsal.
"""
