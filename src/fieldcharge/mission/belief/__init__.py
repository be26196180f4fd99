"""What reports say about sensors and chargers. Planner and monitor each keep such a belief."""
