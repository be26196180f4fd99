"""Whether a fleet can keep a field charged for ever, and how many robots that takes."""
