"""What goes wrong in a rehearsal. The planner is told none of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fieldcharge.mission.messages import VERBS, VERBS_FOR_ONE
from fieldcharge.model.errors import InputError, require_range
from fieldcharge.model.scenario import Scenario, Sensor
from fieldcharge.sim.physics.robot_gauge import RobotGauge
from fieldcharge.sim.reporting import Reporting

KINDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "charger_dies": (("charger",), ()),
    "charger_restarts": (("charger",), ("for_s",)),
    "link_down": (("charger",), ("for_s",)),
    "sensors_drained": (("sensors",), ()),
    "sensors_fail": (("sensors",), ()),
    "sensor_joins": (("sensor",), ()),
    "planner_restarts": ((), ("for_s",)),
    "monitor_restarts": ((), ("for_s",)),
    **{verb: ((), ("charger",) * (verb in VERBS_FOR_ONE)) for verb in VERBS},
    "dock_fails": (("charger",), ("for_s",)),
    "emergency_stop": (("charger",), ("for_s",)),
    "gauge_sticks": (("reads",), ("sensors", "charger", "for_s", "share", "above")),
    "apply": (("scenario",), ()),
}
"""Each kind of event, with the keys that it needs and those that it may have."""
CHARGER_FIGURES = (
    "capacity_j",
    "travel_j_per_m",
    "speed_mps",
    "refill_w",
    "idle_w",
    "transmitter_w",
)


@dataclass(frozen=True, kw_only=True)
class Fault:
    at_s: float
    kind: str
    charger: str = ""
    sensors: tuple[str, ...] = ()
    sensor: Sensor | None = None
    scenario: Scenario | None = None
    for_s: float | None = None
    """By default a fault lasts, but a node comes straight back."""
    reads: float = 1.0
    share: float = 1.0
    above: float = 0.0
    """A stuck gauge shows `reads`: in this share of its readings, while it is above this level."""

    def __post_init__(self) -> None:
        require_range("at_s", self.at_s, at_least=0)
        require_range("for_s", self.for_s or 0, at_least=0)
        for key in ("reads", "share", "above"):
            require_range(key, getattr(self, key), at_least=0, at_most=1)
        if self.kind == "gauge_sticks" and bool(self.sensors) == bool(self.charger):
            raise InputError("gauge_sticks needs either sensors or a charger; give one of the two")
        if self.charger and (self.share, self.above) != (1, 0):
            raise InputError("share and above are for sensors' gauges; remove them")


@dataclass(frozen=True, kw_only=True)
class Faults:
    charging: Mapping[str, Any] = field(default_factory=dict)
    """The figures of the charging law that are not as the scenario says."""
    chargers: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By charger: those of its `CHARGER_FIGURES` that are not as the scenario says."""
    efficiency: Mapping[str, float] = field(default_factory=dict)
    """By sensor: what it really receives, as a multiple of the law."""
    drain_w: Mapping[str, float] = field(default_factory=dict)
    """By sensor: what it really uses."""
    harvest_w: Mapping[str, float] = field(default_factory=dict)
    """By sensor: what its solar panel really gives at noon."""
    reporting: Reporting = field(default_factory=Reporting)
    robot_gauge: RobotGauge = field(default_factory=RobotGauge)
    report_loss: float = 0.0
    report_delay_s: float = 0.0
    """Each report is late by up to this, so they also arrive out of order."""
    report_noise: float = 0.0
    """The share of sensor reports that are repeated, NaN, too high or wrongly stamped."""
    events: tuple[Fault, ...] = ()

    def __post_init__(self) -> None:
        require_range("report_loss", self.report_loss, at_least=0, below=1)
        require_range("report_noise", self.report_noise, at_least=0, below=1)
        require_range("report_delay_s", self.report_delay_s, at_least=0)
