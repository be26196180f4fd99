"""What the monitor decides: the utility achieved, and how the mission went."""
