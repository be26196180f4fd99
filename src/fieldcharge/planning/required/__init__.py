"""Planning for required sensors, which come before utility."""
