"""Spans of time that more than one node goes by."""

LONGEST_DELAY_S = 15.0
"""For a message on a poor link. Less takes late messages for wrong; more slows every reaction."""
RESET_S = 3 * LONGEST_DELAY_S
"""A sender whose numbers stay old for this long has restarted, as no delay could explain it."""
CHARGER_SILENCE_S = 60.0
"""Less gives a charger up at each gap in the Wi-Fi; more leaves a dead one's work undone."""
NEVER_S = -1e18
"""Before all else. JSON has no infinity, and journals hold such times."""
