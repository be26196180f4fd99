"""Finding ROS, and compiling our messages. It imports without ROS."""
