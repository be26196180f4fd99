"""The names of topics, and the quality of service that each is offered with."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

SENSOR_REPORTS = "sensor_reports"
SENSOR_BATTERY = "sensor_battery"
STATUS = "status"
SERIES = "series"
BASELINE = "baseline"
UTILITY = "utility"
SENSOR_TALLY = "sensor_tally"
ALERTS = "alerts"
MARKERS = "markers"
APPLY = "apply"
SITE = "site"
"""This one is in each charger's namespace too."""
DIAGNOSTICS = "/diagnostics"
# These are in each charger's namespace.
ROUTE = "route"
HEADINGS = "headings"
MISSION = "mission"
READINESS = "readiness"
CONSUMPTION = "consumption"
PATH = "path"
REPORT = "report"
EMISSION = "emission"
AIMED_EMISSION = "aimed_emission"
TRAFFIC = "traffic"
CMD_VEL = "cmd_vel"
ODOM = "odom"
TRANSMITTER = "transmitter"
CONFIRM_POSE = "confirm_pose"
AMCL_POSE = "amcl_pose"
TF = "tf"
BATTERY_STATE = "battery_state"
DOCK = "dock"
# In a rehearsal, the field simulator tells a robot of the faults of these names.
GAUGE_STICKS = "gauge_sticks"
DOCK_FAILS = "dock_fails"
EMERGENCY_STOP = "emergency_stop"

LATEST = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Reliable, and kept for nodes that start later."""
LATEST_OF_EACH = QoSProfile(depth=5, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""To subscribe with, where a second planner's message must not push out the first one's."""
LATEST_OF_MANY = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""As tf2 subscribes to static transforms."""
RECENT = QoSProfile(depth=10)
BACKLOG = QoSProfile(depth=2500)
"""Room for every sensor of a large field to report at once."""


def best_effort(depth: int = 5) -> QoSProfile:
    """A subscription with this hears reliable and best-effort publishers alike."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
