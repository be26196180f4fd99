"""The release. ROS reads it from package.xml, which a test holds to this."""

VERSION = "0.3.0"
