"""What a charger decides: which route to follow, when to radiate, and how to drive."""
