# What a charger's work costs, as it has learnt from its battery's gauge.
# The joules are those of its stated capacity, so a battery that is smaller shows as higher figures.

std_msgs/Header header
string charger
float64 idle_w          # All the time that it is off its dock.
float64 travel_j_per_m  # Beyond that, for driving.
float64 transmitter_w   # Beyond that, for radiating.
