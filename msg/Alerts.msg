# The alerts that stand.

std_msgs/Header header
Alert[] alerts
