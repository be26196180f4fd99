"""A scenario as text that loads to the same scenario.

What only a running mission knows is left out: where a charger is, and which sensors have failed.
"""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import yaml

from fieldcharge.files.geography.polygons import polygon_corners
from fieldcharge.files.law import law_entries
from fieldcharge.files.reading.document import FORMAT
from fieldcharge.model.battery import CURVES
from fieldcharge.model.scenario import Charger, Scenario, Sensor

_SENSOR = ("id", "x", "y", "capacity_j", "energy_j", "sensing_radius_m", "quality", "drain_w")
_CHARGER = (
    "id",
    "capacity_j",
    "energy_j",
    "travel_j_per_m",
    "power_w",
    "speed_mps",
    "halt_s",
    "base",
    "refill_w",
    "transmitter_w",
)
_ONE_LINE = 2**30


def scenario_json(scenario: Scenario) -> str:
    """Return JSON with every default filled in, and a line for each sensor."""
    entries = []
    for key, value in _resolved(scenario).items():
        text = json.dumps(value)
        if isinstance(value, list) and value and isinstance(value[0], dict):
            text = "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
        entries.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def scenario_yaml(scenario: Scenario) -> str:
    """Return YAML for people to edit, in which sensors and chargers omit their defaults."""
    top = _resolved(scenario)
    for sensor in top["sensors"]:
        _omit(sensor, energy_j=0, drain_w=0)
    for charger in top["chargers"]:
        _omit(charger, energy_j=charger["capacity_j"], halt_s=0, base=top["base"])
    _omit(top, zones=[], obstacles=[])
    return yaml.dump(
        top,
        Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper),
        default_flow_style=None,
        sort_keys=False,
        allow_unicode=True,
        width=_ONE_LINE,
    )


def _omit(entries: dict[str, Any], **defaults: object) -> None:
    for key, default in defaults.items():
        if entries[key] == default:
            del entries[key]


def _resolved(scenario: Scenario) -> dict[str, Any]:
    top = {
        "format": FORMAT,
        "deadline_s": scenario.deadline_s,
        **({"crs": scenario.crs} if scenario.crs else {}),
        "base": Counter(charger.base for charger in scenario.chargers).most_common(1)[0][0],
        "travel_takes_time": scenario.travel_takes_time,
        "stop_tolerance_m": scenario.stop_tolerance_m,
        "clearance_m": scenario.clearance_m,
        "reserve_fraction": scenario.reserve_fraction,
        **({"rounds": without_none(asdict(scenario.rounds))} if scenario.rounds else {}),
        "charging": law_entries(scenario.charging),
        **({"boundary": polygon_corners(scenario.boundary)} if scenario.boundary else {}),
        "zones": [
            {"id": z.id, "utility_per_m2": z.utility_per_m2, "polygon": polygon_corners(z.polygon)}
            for z in scenario.zones
        ],
        "obstacles": [
            {"id": o.id, "polygon": polygon_corners(o.polygon)} for o in scenario.obstacles
        ],
        "chargers": [_charger(charger) for charger in scenario.chargers],
        "sensors": [_sensor(sensor) for sensor in scenario.sensors],
    }
    return {key: _plain(value) for key, value in top.items()}


def without_none(entries: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value is not None}


def _charger(charger: Charger) -> dict[str, Any]:
    """A key that earlier releases lack is left out where it says nothing."""
    later = {key: getattr(charger, key) or None for key in ("idle_w", "antenna_deg")}
    return without_none({key: getattr(charger, key) for key in _CHARGER} | later)


def _sensor(sensor: Sensor) -> dict[str, Any]:
    entries = {key: getattr(sensor, key) for key in _SENSOR}
    if sensor.device is not None:
        entries["device"] = sensor.device
    if sensor.battery is not None:
        names = (name for name, curve in CURVES.items() if curve == sensor.battery)
        entries["battery"] = next(names, None) or asdict(sensor.battery)
    if sensor.battery_field is not None:
        entries["battery_field"] = {sensor.battery_field.unit: sensor.battery_field.path}
    later = ("harvest_w", "required_fraction", "required_by_s")
    return entries | without_none({key: getattr(sensor, key) or None for key in later})


def _plain(value: Any) -> Any:
    """Return built-in types only, with whole numbers written as such."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    number = float(value)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
