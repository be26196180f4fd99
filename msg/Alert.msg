# A condition that needs a person.

string kind
string subject    # The id of a charger or a sensor, or a node's name.
string text       # What happened, where, and what to do.
float64 raised_s  # Since the first round started.
