"""The `sensors` of a scenario: a list, or a table with defaults."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from fieldcharge.files.geography.degrees import read_degrees
from fieldcharge.files.geography.projection import read_crs, to_metres
from fieldcharge.files.geography.suspects import require_together
from fieldcharge.files.reading.document import Record, Value, suggestion
from fieldcharge.files.reading.references import referenced_file
from fieldcharge.files.tables.headers import KEYS, NETWORK_KEYS, SIDE_KEYS, bare
from fieldcharge.files.tables.survey import Survey
from fieldcharge.files.tables.table import ENERGY_SHARE, Table, TableKeys, read_table
from fieldcharge.model.arrays import FURTHEST_M, Point, as_points
from fieldcharge.model.battery import CURVES, FIELD_UNITS, BatteryCurve, BatteryField
from fieldcharge.model.scenario import Sensor

_DEGREES = ("latitude", "longitude")
_HARDWARE = ("capacity_j", "sensing_radius_m")
_OPTIONAL = (
    *("quality", "energy_j", "drain_w", "harvest_w", "device", "battery", "battery_field"),
    *("required_fraction", "required_by_s"),
)


def table_path(sensors: Value) -> Path | None:
    """Return the table that the sensors come from, if they do."""
    return referenced_file(_table_record(sensors)["file"]) if sensors.is_mapping else None


def read_sensors(sensors: Value, frame: str | None) -> Table:
    """Return a record for each sensor with at least the required keys, and where they all are."""
    path = table_path(sensors)
    if path is None:
        return _listed(sensors, frame)
    record = _table_record(sensors)
    keys = TableKeys(
        columns=record.mapping("columns", (*KEYS, *NETWORK_KEYS, *SIDE_KEYS)),
        encoding=_encoding(record["encoding"]) if "encoding" in record else None,
        sheet=record.get("sheet"),
        layer=record.get("layer"),
        site=record.get("site"),
        crs=read_crs(record["crs"]) if "crs" in record else None,
    )
    defaults = record.mapping("defaults", (*_HARDWARE, *_OPTIONAL))
    table = read_table(path, keys, frame)
    return replace(table, records=[_with_defaults(row, defaults) for row in table.records])


def read_sensor(record: Record, point: Point, zone_ids: Collection[str]) -> Sensor:
    device, battery = record.get("device"), record.get("battery")
    field, due = record.get("battery_field"), record.get("required_by_s")
    with record.checking():
        return Sensor(
            id=record["id"].text(),
            x=point[0],
            y=point[1],
            capacity_j=record["capacity_j"].number(),
            sensing_radius_m=record["sensing_radius_m"].number(),
            quality=_quality(record["quality"], zone_ids) if "quality" in record else 1.0,
            energy_j=record.number("energy_j", 0.0),
            drain_w=record.number("drain_w", 0.0),
            device=device.text() if device and not device.is_null else None,
            battery=_battery(battery) if battery and not battery.is_null else None,
            harvest_w=record.number("harvest_w", 0.0),
            battery_field=_battery_field(field) if field and not field.is_null else None,
            required_fraction=record.number("required_fraction", 0.0),
            required_by_s=due.number() if due and not due.is_null else None,
        )


def read_inline_sensor(value: Value, zone_ids: Collection[str]) -> Sensor:
    """Read one sensor whose position is in metres."""
    record = value.record(("id", "x", "y", *_HARDWARE), _OPTIONAL)
    return read_sensor(record, _metres(record), zone_ids)


def _listed(sensors: Value, frame: str | None) -> Table:
    items = sensors.items()
    if not items:
        raise sensors.error("sensors is empty; list at least one", "")
    records = [item.record(("id", *_axes(item), *_HARDWARE), _OPTIONAL) for item in items]
    geographic = [record for record in records if "latitude" in record]
    degrees = as_points([read_degrees(r["latitude"], r["longitude"]) for r in geographic])
    if geographic:
        require_together([record.whole for record in geographic], degrees, degrees=True)
    if len(geographic) == len(records):
        return Table(records, Survey(items, degrees, in_degrees=True))
    if geographic and frame is None:
        raise geographic[0].whole.error(
            "is in degrees, and other sensors are in metres; give all alike, or say what x and y "
            "are in, as in 'crs: EPSG:32611'"
        )
    projected = iter(to_metres(frame, degrees) if frame and geographic else ())
    points = [next(projected) if "latitude" in r else _metres(r) for r in records]
    return Table(records, Survey(items, as_points(points)))


def _axes(item: Value) -> tuple[str, str]:
    keys = item.entries().keys()
    geographic = keys & {*_DEGREES, "lat", "lon", "lng"}
    if geographic and keys & {"x", "y"}:
        raise item.error("has two positions; keep x and y, or latitude and longitude")
    return _DEGREES if geographic else ("x", "y")


def _metres(record: Record) -> Point:
    for axis in "xy":
        if abs(record[axis].number()) > FURTHEST_M:
            raise record[axis].refuse(f"that is off any map, so give metres within ±{FURTHEST_M:g}")
    return (record["x"].number(), record["y"].number())


def _table_record(sensors: Value) -> Record:
    return sensors.record(
        ("file",), ("columns", "defaults", "encoding", "sheet", "layer", "site", "crs")
    )


def _encoding(value: Value) -> str:
    name = value.text()
    try:
        b"id".decode(name, errors="replace")
    except (LookupError, ValueError):
        raise value.refuse("name an encoding, such as utf-8, cp1252 or gb18030") from None
    return name


def _with_defaults(row: Record, defaults: Mapping[str, Value]) -> Record:
    values = {**defaults, **row.values}
    for key in _HARDWARE:
        if key not in values:
            raise row.whole.error(
                f"{key} is missing; give it in the table, or add 'defaults: {{{key}: ...}}' under "
                "the scenario's sensors"
            )
    if "required_fraction" not in values and "required_by_s" not in row.values:
        # A default time is for the sensors that are required.
        values.pop("required_by_s", None)
    if share := values.pop(ENERGY_SHARE, None):
        values["energy_j"] = share.respelt(repr(share.number() * values["capacity_j"].number()))
    return Record(row.whole, values)


def _battery(value: Value) -> BatteryCurve:
    if not value.is_mapping:
        return _named_curve(value)
    if value.entries().keys() & {"type", "cells"}:
        record = value.record(("type",), ("cells",))
        cell = _named_curve(record["type"])
        cells = record["cells"].integer() if "cells" in record else 1
        if cells < 1:
            raise record["cells"].refuse("give the number of cells in series, 1 or more")
        volts, fraction = [round(each * cells, 6) for each in cell.volts], list(cell.fraction)
    else:
        record = value.record(("volts", "fraction"))
        volts, fraction = ([i.number() for i in record.items(k)] for k in ("volts", "fraction"))
    if volts == sorted(volts, reverse=True):
        # Data sheets start at full.
        volts, fraction = volts[::-1], fraction[::-1]
    with record.checking():
        return BatteryCurve(tuple(volts), tuple(fraction))


def _battery_field(value: Value) -> BatteryField:
    if not value.is_mapping or len(value.entries()) != 1:
        raise value.refuse(
            "give either volts or percent, as in 'battery_field: {volts: object.BatV}'"
        )
    record = value.record((), FIELD_UNITS)
    ((unit, path),) = record.values.items()
    if path.is_null or path.is_list or path.is_mapping:
        raise path.refuse("give the path of a field, as in object.BatV")
    with record.checking():
        return BatteryField(unit, path.text())


def _named_curve(value: Value) -> BatteryCurve:
    written = "" if value.is_list else bare(value.text())
    for name, curve in CURVES.items():
        if bare(name) == written:
            return curve
    raise value.refuse(
        f"name one of {', '.join(CURVES)}, or give a curve, as in "
        "'battery: {volts: [3.0, 4.2], fraction: [0, 1]}'"
    )


def _quality(value: Value, zone_ids: Collection[str]) -> float | dict[str, float]:
    if not value.is_mapping:
        return value.number()
    by_zone = value.entries()
    for zone, quality in by_zone.items():
        if zone not in zone_ids:
            remedy = suggestion(zone, zone_ids) if zone_ids else "give a single number"
            raise quality.error(f"there is no zone {zone!r}; {remedy}", value.path)
    return {zone: quality.number() for zone, quality in by_zone.items()}
