"""Between the mission's messages and ROS messages."""

import math
from typing import Any

from builtin_interfaces.msg import Time
from fieldcharge_ros import msg
from geometry_msgs.msg import Point, Pose, Quaternion
from std_msgs.msg import Header

from fieldcharge.mission import messages as own
from fieldcharge.mission.battery import BatteryReading
from fieldcharge.mission.charger.driving import pose as driving
from fieldcharge.mission.identity import Fingerprint
from fieldcharge.mission.site import Revision
from fieldcharge.model import arrays
from fieldcharge.model.energy import Rates
from fieldcharge.model.scenario import Sensor

FRAME = "field"


def to_stamp(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def from_stamp(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def to_header(seconds: float, frame: str = FRAME) -> Header:
    return Header(stamp=to_stamp(seconds), frame_id=frame)


def to_point(point: arrays.Point) -> Point:
    return Point(x=float(point[0]), y=float(point[1]))


def to_pose(point: arrays.Point, heading_rad: float) -> Pose:
    turn = Quaternion(z=math.sin(heading_rad / 2), w=math.cos(heading_rad / 2))
    return Pose(position=to_point(point), orientation=turn)


def heading_of(q: Quaternion) -> float:
    return math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))


def from_pose(pose: Pose) -> driving.Pose:
    return driving.Pose(pose.position.x, pose.position.y, heading_of(pose.orientation))


def to_waypoints(path: arrays.Path) -> list[msg.Waypoint]:
    return [msg.Waypoint(x=float(x), y=float(y)) for x, y in path]


def from_waypoints(waypoints: list[msg.Waypoint]) -> arrays.Path:
    return tuple((waypoint.x, waypoint.y) for waypoint in waypoints)


def to_sensor_report(report: own.SensorReport) -> msg.SensorReport:
    message = msg.SensorReport(
        id=report.id, stamp=to_stamp(report.stamp_s), energy_j=report.energy_j, failed=report.failed
    )
    if sensor := report.newcomer:
        message.position = to_point((sensor.x, sensor.y))
        message.capacity_j = float(sensor.capacity_j)
        message.sensing_radius_m = float(sensor.sensing_radius_m)
        message.quality, message.drain_w = float(sensor.quality_in("")), float(sensor.drain_w)
    return message


def from_sensor_report(message: msg.SensorReport, *, known: bool) -> own.SensorReport:
    """Raises `InputError` if an unknown sensor describes impossible hardware."""
    report = own.SensorReport(
        message.id, from_stamp(message.stamp), message.energy_j, message.failed
    )
    if not known and message.capacity_j:
        report.newcomer = Sensor(
            id=message.id,
            x=message.position.x,
            y=message.position.y,
            capacity_j=message.capacity_j,
            sensing_radius_m=message.sensing_radius_m,
            quality=message.quality,
            drain_w=message.drain_w,
        )
    return report


def from_battery_state(message: Any) -> BatteryReading:
    level = (message.percentage, message.charge, message.capacity, message.voltage)
    return BatteryReading(*level, current_a=message.current, status=message.power_supply_status)


def to_route(route: own.RouteMessage) -> msg.Route:
    return msg.Route(
        header=to_header(route.stamp_s),
        order=int(route.order),
        time_left_s=float(route.time_left_s),
        waypoints=to_waypoints(route.waypoints),
        slots=[msg.DwellSlot(**_fields(slot, "id waypoint dwell_s")) for slot in route.slots],
        **_fields(route, "mission_id revision"),
    )


def from_route(message: msg.Route) -> own.RouteMessage:
    return own.RouteMessage(
        stamp_s=from_stamp(message.header.stamp),
        order=own.Order(message.order),
        waypoints=from_waypoints(message.waypoints),
        slots=tuple(own.Slot(slot.id, slot.waypoint, slot.dwell_s) for slot in message.slots),
        **_fields(message, "mission_id revision time_left_s"),
    )


def to_headings(route: own.RouteMessage) -> msg.Headings:
    return msg.Headings(
        header=to_header(route.stamp_s),
        mission_id=route.mission_id,
        slots=[slot.id for slot in route.slots if slot.heading_deg is not None],
        heading_deg=[slot.heading_deg for slot in route.slots if slot.heading_deg is not None],
    )


def from_headings(message: msg.Headings) -> own.Headings:
    by_slot = dict(zip(message.slots, message.heading_deg, strict=True))
    return own.Headings(message.mission_id, by_slot)


def to_mission(stamp_s: float, mission: own.Mission) -> msg.Mission:
    fields = _fields(mission, "mission_id finished takes_over")
    return msg.Mission(header=to_header(stamp_s), field=_to_parts(mission.field), **fields)


def from_mission(message: msg.Mission) -> own.Mission:
    return own.Mission(
        takes_over=tuple(message.takes_over),
        field=_from_parts(message.field),
        **_fields(message, "mission_id finished"),
    )


def to_site(stamp_s: float, site: own.SiteMessage, timezone: str) -> msg.Site:
    return msg.Site(
        header=to_header(stamp_s),
        mission_id=site.mission_id,
        revision=site.revision.number,
        lineage=list(site.revision.lineage),
        timezone=timezone,
        scenario=site.scenario_json,
    )


def from_site(message: msg.Site) -> own.SiteMessage:
    revision = Revision(message.revision, tuple(message.lineage))
    return own.SiteMessage(
        mission_id=message.mission_id, revision=revision, scenario_json=message.scenario
    )


def to_consumption(stamp_s: float, consumption: own.Consumption) -> msg.Consumption:
    figures = {name: float(rate) for name, rate in consumption.rates._asdict().items()}
    return msg.Consumption(header=to_header(stamp_s), charger=consumption.charger, **figures)


def from_consumption(message: msg.Consumption) -> own.Consumption:
    return own.Consumption(message.charger, Rates(*(getattr(message, n) for n in Rates._fields)))


def to_readiness(stamp_s: float, readiness: own.Readiness) -> msg.Readiness:
    fields = _fields(readiness, "charger bound_to unfit speed_mps halt_s", msg.Readiness)
    return msg.Readiness(header=to_header(stamp_s), field=_to_parts(readiness.field), **fields)


def from_readiness(message: msg.Readiness) -> own.Readiness:
    fields = _fields(message, "charger bound_to unfit speed_mps halt_s")
    return own.Readiness(field=_from_parts(message.field), **fields)


def _to_parts(field: Fingerprint) -> list[msg.FieldPart]:
    return [msg.FieldPart(name=name, digest=digest) for name, digest in field]


def _from_parts(parts: list[msg.FieldPart]) -> Fingerprint:
    return tuple((part.name, part.digest) for part in parts)


_REPORT = (
    "charger sequence energy_j transmitting halt_s mission_id revision refused_revision slot "
    "slot_done_s dwell_done_s trouble"
)


def to_charger_report(report: own.ChargerReport) -> msg.ChargerReport:
    return msg.ChargerReport(
        header=to_header(report.stamp_s),
        state=int(report.state),
        pose=to_pose(report.position, report.heading_rad),
        spare_s=math.nan if report.spare_s is None else report.spare_s,
        blocked=to_waypoints(report.blocked),
        **_fields(report, _REPORT, msg.ChargerReport),
    )


def from_charger_report(message: msg.ChargerReport) -> own.ChargerReport:
    return own.ChargerReport(
        stamp_s=from_stamp(message.header.stamp),
        state=own.State(message.state),
        position=(message.pose.position.x, message.pose.position.y),
        heading_rad=heading_of(message.pose.orientation),
        spare_s=None if math.isnan(message.spare_s) else message.spare_s,
        blocked=from_waypoints(message.blocked[-64:]),
        **_fields(message, _REPORT),
    )


def to_traffic(now_s: float, traffic: own.Traffic) -> msg.Traffic:
    return msg.Traffic(
        header=to_header(now_s),
        position=to_point(traffic.position),
        path=to_waypoints(traffic.path),
        **_fields(traffic, "charger stopping_m blocked", msg.Traffic),
    )


def from_traffic(message: msg.Traffic) -> own.Traffic:
    return own.Traffic(
        position=(message.position.x, message.position.y),
        path=from_waypoints(message.path),
        **_fields(message, "charger stopping_m blocked"),
    )


_STATUS = (
    "mission_id planning elapsed_s deadline_s planned_utility forecast_utility upper_bound alpha "
    "replans"
)


def to_status(status: own.Status) -> msg.MissionStatus:
    return msg.MissionStatus(
        header=to_header(status.stamp_s),
        phase=int(status.phase),
        replan_times_s=[replan.at_s for replan in status.latest_replans],
        replan_reasons=[replan.reason for replan in status.latest_replans],
        silent_chargers=list(status.silent_chargers),
        unreachable_sensors=list(status.unreachable_sensors),
        **_fields(status, _STATUS, msg.MissionStatus),
    )


def to_baseline(stamp_s: float, status: own.Status) -> msg.Baseline:
    figures = _fields(status, "mission_id hmtsa_utility", msg.Baseline)
    return msg.Baseline(header=to_header(stamp_s), **figures)


def from_status(message: msg.MissionStatus) -> own.Status:
    figures = _fields(message, _STATUS)
    numbers = [v for v in figures.values() if isinstance(v, float)] + list(message.replan_times_s)
    if not all(map(math.isfinite, numbers)):
        raise ValueError("a figure is not finite")
    replans = zip(message.replan_times_s, message.replan_reasons, strict=True)
    return own.Status(
        stamp_s=from_stamp(message.header.stamp),
        phase=own.Phase(message.phase),
        latest_replans=tuple(own.Replan(*replan) for replan in replans),
        silent_chargers=tuple(message.silent_chargers),
        unreachable_sensors=tuple(message.unreachable_sensors),
        **figures,
    )


def to_utility(now_s: float, tally: own.Tally) -> msg.Utility:
    return msg.Utility(
        header=to_header(now_s),
        zone_ids=[zone for zone, _ in tally.by_zone],
        zone_achieved=[achieved for _, achieved in tally.by_zone],
        **_fields(tally, "mission_id achieved planned bound coverage", msg.Utility),
    )


_SENSOR_TALLY = "mission_id confirmed_utility confirmed estimated asleep failed"


def to_sensor_tally(now_s: float, tally: own.SensorTally) -> msg.SensorTally:
    return msg.SensorTally(
        header=to_header(now_s), **_fields(tally, _SENSOR_TALLY, msg.SensorTally)
    )


def from_sensor_tally(message: msg.SensorTally) -> own.SensorTally:
    return own.SensorTally(**_fields(message, _SENSOR_TALLY))


def to_alerts(now_s: float, alerts: tuple[own.Alert, ...]) -> msg.Alerts:
    items = [
        msg.Alert(kind=a.kind, subject=a.subject, text=a.text, raised_s=float(a.raised_s))
        for a in alerts
    ]
    return msg.Alerts(header=to_header(now_s), alerts=items)


def from_alerts(message: msg.Alerts) -> tuple[own.Alert, ...]:
    return tuple(own.Alert(a.kind, a.subject, a.text, a.raised_s) for a in message.alerts)


_SERIES = "mission_id round count elapsed_s next_in_s is_last skipped"


def to_series(stamp_s: float, series: own.SeriesStatus) -> msg.SeriesStatus:
    return msg.SeriesStatus(header=to_header(stamp_s), **_fields(series, _SERIES, msg.SeriesStatus))


def from_series(message: msg.SeriesStatus) -> own.SeriesStatus:
    if not math.isfinite(message.elapsed_s + message.next_in_s):
        raise ValueError("its times are not finite")
    return own.SeriesStatus(**_fields(message, _SERIES))


def _fields(source: object, names: str, message_type: Any = None) -> dict[str, Any]:
    """Return fields that both sides name alike. ROS aborts on an int where a float belongs."""
    types = message_type.get_fields_and_field_types() if message_type else {}
    values = {name: getattr(source, name) for name in names.split()}
    return {k: float(v) if types.get(k) == "double" else v for k, v in values.items()}
