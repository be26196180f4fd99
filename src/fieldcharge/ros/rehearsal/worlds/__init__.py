"""Where a rehearsal's robots move. Each world gives the field its time and radiation."""
