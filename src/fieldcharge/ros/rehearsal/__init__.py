"""A rehearsal over ROS: the field node, its worlds, and the processes around them."""
