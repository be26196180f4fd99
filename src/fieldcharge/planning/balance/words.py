"""A balance of power in words."""

LIMITS = {
    "time": "the time that the rounds allow",
    "battery": "the robots' batteries",
    "refill": "the power of the docks",
    "reach": "how near the robots can get",
    "store": "a sensor's store",
}
