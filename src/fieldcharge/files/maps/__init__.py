"""Nav2's occupancy maps and keep-out masks: read as obstacles, and written from a scenario."""
