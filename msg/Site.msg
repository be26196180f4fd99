# The revision of the site that the planner goes by. It is sent when it changes, and kept.

std_msgs/Header header
string mission_id  # Of the planner's mission, or of its series.
uint32 revision    # Rises with each edit, from 1.
string[] lineage   # The tags of its layouts so far. A charger must hold one to take this.
string timezone    # As in the scenario, for those who need no more. Empty: it has none.
string scenario    # A whole scenario file, as JSON.
