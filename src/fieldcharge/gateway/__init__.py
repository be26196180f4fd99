"""Network servers' messages in, sensor reports out. It needs no ROS."""
