"""What the monitor journals."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fieldcharge.mission.belief.docks import DockRecord
from fieldcharge.mission.belief.memory import SensorMemory
from fieldcharge.mission.messages import ChargerReport, SeriesStatus, Status
from fieldcharge.mission.monitor.alerts.book import AlertRecord
from fieldcharge.mission.monitor.history import History
from fieldcharge.mission.monitor.replay import Replay


@dataclass(frozen=True, kw_only=True)
class MonitorMemory:
    replay: Replay
    sensors: SensorMemory
    reports: Mapping[str, ChargerReport]
    status: Status | None
    status_s: float
    """When the planner's status was heard, on the monitor's clock."""
    series: SeriesStatus | None = None
    series_s: float = 0.0
    history: History | None = None
    started_unix_s: float | None = None
    """The date at which this mission or round started, by the planner's clock."""
    alerts: AlertRecord = field(default_factory=AlertRecord)
    docks: Mapping[str, DockRecord] = field(default_factory=dict)
