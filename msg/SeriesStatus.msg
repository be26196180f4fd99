# Where a series of rounds stands. Each round is a mission with an id of its own.

std_msgs/Header header
string mission_id  # Of the round that is on, or was last.
uint32 round       # Its number, from 1.
uint32 count       # Of rounds in all. Zero: until the operator ends the series.
float64 elapsed_s  # Since the first round started.
float64 next_in_s  # Until the next round starts, unless this is the last.
bool is_last
bool skipped       # Nothing in this round was worth the drive.
