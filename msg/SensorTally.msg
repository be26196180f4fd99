# How much of the monitor's tally the sensors themselves vouch for.

std_msgs/Header header
string mission_id
float64 confirmed_utility  # By the sensors' last readings alone.
uint32 confirmed           # Sensors whose own reading shows their charge.
uint32 estimated           # Those whose charge is worked out from drain and radiation.
string[] asleep            # Silent, and probably flat.
string[] failed
