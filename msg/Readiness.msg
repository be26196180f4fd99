# Whether a charger can be given work.

std_msgs/Header header
string charger
string bound_to    # The mission that it follows and that is not over. Empty: it is free.
string unfit       # Why it can't work. Empty: it can.
FieldPart[] field  # Its scenario.

# Its pace, as it has measured it. A speed of zero means as the scenario says.
float64 speed_mps
float64 halt_s
