# Where a charger's beam is to point in each slot of its route. It is sent only where the
# scenario has a beam, just before each Route. A slot's heading never changes.

std_msgs/Header header
string mission_id
uint64[] slots         # The ids of the route's slots.
float64[] heading_deg  # For each: the direction of the beam, 0 east and 90 north.
