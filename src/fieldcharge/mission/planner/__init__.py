"""What the planner decides: when to plan, what to send, and when the mission is over."""
