# What the planner tells a charger about the mission that its routes belong to.

std_msgs/Header header
string mission_id
bool finished        # It is over, so its chargers are free for the next.
string[] takes_over  # Missions whose chargers the operator has given to this one.
FieldPart[] field    # The planner's scenario.
