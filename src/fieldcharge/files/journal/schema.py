"""Format 2 of the journals: every key that a record may have.

Only the keys in this table are stored, whatever else the classes hold, and users' files rest on
them. `key=attribute` stores an attribute under another name, so code can be renamed freely. A new
key needs a default in its class. Any other change needs a new format, and a step in
`migrations.py`.

A sensor's `figures` are the columns of `belief/table.py`.

Sensors and chargers are always keyed by id. A named state is stored as its name. Times that end
in `_s` are on the node's own clock, unless their class says otherwise.
"""

from fieldcharge.mission.belief.docks import DockRecord
from fieldcharge.mission.belief.memory import SensorMemory, StoredSensor
from fieldcharge.mission.belief.radiation import Transmission
from fieldcharge.mission.belief.stamps import Stamps
from fieldcharge.mission.belief.transmitters import Transmitter
from fieldcharge.mission.charger.battery_filter import Learnt
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.pace import Pace
from fieldcharge.mission.charger.route_progress import RouteProgress
from fieldcharge.mission.messages import (
    Alert,
    ChargerReport,
    Replan,
    RouteMessage,
    SeriesStatus,
    Slot,
    Status,
)
from fieldcharge.mission.monitor.alerts.book import AlertRecord
from fieldcharge.mission.monitor.evidence import Entry, Evidence
from fieldcharge.mission.monitor.history import History, RoundPoint, SensorRecord
from fieldcharge.mission.monitor.memory import MonitorMemory
from fieldcharge.mission.monitor.replay import Frame, Replay
from fieldcharge.mission.monitor.verdict import Verdict
from fieldcharge.mission.planner.ageing import Ageing
from fieldcharge.mission.planner.dispatcher import Dispatcher
from fieldcharge.mission.planner.memory import PlannerMemory, Progress
from fieldcharge.mission.planner.series import Series
from fieldcharge.mission.planner.standing_orders import StandingOrders
from fieldcharge.model.battery import BatteryCurve, BatteryField
from fieldcharge.model.scenario import Sensor

FORMAT = 2

_PLANNER = {
    PlannerMemory: "progress routes=dispatcher field=sensors chargers=reports silent efficiency"
    " launch series ageing revision layout",
    StandingOrders: "order out_of_service",
    Progress: "start_s finished_s due_s planned_utility upper_bound hmtsa_utility"
    " promised_utility replans latest_replans unreachable deadline_s is_outdated"
    " is_approved",
    Dispatcher: "mission_id order revision next_slot sent held takes_over held_back slots_done"
    " out_of_service",
    Series: "series_id number first_s ended skipped started_unix_s period_s revised_s",
    Ageing: "ages written_off marks",
}
_MONITOR = {
    MonitorMemory: "replay field=sensors chargers=reports status status_s series series_s history"
    " started_unix_s docks alerts",
    AlertRecord: "standing cleared unsent",
    Alert: "kind subject text raised_s cleared_s",
    DockRecord: "docked_s gained_j",
    Replay: "period_s sensor_ids frames tracks routes driven_m sorties_s orders levels_when_due",
    Frame: "at_s achieved forecast coverage levels confirmed conditions",
    History: "points sensors elapsed_s unmet_j closed_id evidence verdict unreachable"
    " was_disturbed was_missed",
    RoundPoint: "number at_s utility coverage neglected skipped stored_j unmet_j",
    Evidence: "entries number at_s levels flat_s fleet_level faulty was_held",
    Entry: "seconds gained_j unmet_j fleet_gained faulty",
    Verdict: "sustains missing_w limit text",
    SensorRecord: "flat_s neglected_for longest_neglect",
}
_CHARGER = {
    ChargerMemory: "progress deadline_s energy_j position sequence is_free pace battery"
    " layout stated",
    Learnt: "state covariance step_j noise_j",
    RouteProgress: "route refused_revision slot slot_done_s dwell_done_s blocked spare_s"
    " past_missions stage hold halted",
    Pace: "s_per_m halt_s covariance",
}
_FIELD = {
    SensorMemory: "newcomers sensors=beliefs listened_s elapsed_s transmitters transmissions law",
    Sensor: "id x y capacity_j sensing_radius_m quality energy_j drain_w failed efficiency"
    " device battery harvest_w battery_field required_fraction required_by_s",
    BatteryCurve: "volts fraction",
    BatteryField: "unit path",
    Transmission: "report heard_s assumed_s queued_s",
    Transmitter: "answered_s silent",
    StoredSensor: "figures learnt life charger readings signs installation",
    Stamps: "stamp_s arrived_s refused_s slow_s",
}
_MESSAGES = {
    RouteMessage: "mission_id revision order stamp_s time_left_s waypoints slots",
    Slot: "id waypoint dwell_s heading_deg",
    ChargerReport: "charger sequence stamp_s state position heading_rad energy_j transmitting"
    " halt_s mission_id revision refused_revision slot slot_done_s dwell_done_s spare_s blocked"
    " trouble",
    Status: "mission_id phase planning stamp_s elapsed_s deadline_s planned_utility"
    " forecast_utility upper_bound alpha replans latest_replans silent_chargers"
    " unreachable_sensors hmtsa_utility",
    Replan: "at_s reason",
    SeriesStatus: "mission_id round count elapsed_s next_in_s is_last skipped",
}

ATTRIBUTES: dict[type, dict[str, str]] = {
    kind: {entry.partition("=")[0]: entry.rpartition("=")[2] for entry in entries.split()}
    for table in (_PLANNER, _MONITOR, _CHARGER, _FIELD, _MESSAGES)
    for kind, entries in table.items()
}
"""For each stored class, the attribute that each of its keys stands for."""
