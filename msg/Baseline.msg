# What the paper's method would have made of a mission, beside its planned utility.

std_msgs/Header header
string mission_id
float64 hmtsa_utility  # The worth of HMTSA's plan, for the field as the first plan saw it.
