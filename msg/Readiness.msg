# Whether a charger can be given work.

std_msgs/Header header
string charger
string bound_to    # The mission that it follows and that is not over. Empty: it is free.
string unfit       # Why it can't work. Empty: it can.
FieldPart[] field  # Its scenario.
