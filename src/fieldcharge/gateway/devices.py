"""Which sensor of the scenario a device is."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from fieldcharge.mission.notices import Notices, listed
from fieldcharge.model.scenario import Sensor

_EUI = re.compile(r"(?:0x|eui-)?((?:[0-9a-f]{2}[-: ]?){8})")
_ROUNDED = re.compile(r"\d[.,]\d+e\+\d+", re.IGNORECASE)


class Devices:
    """Matches an EUI before a name, and a sensor's `device` before its id."""

    def __init__(self, sensors: Sequence[Sensor], notices: Notices) -> None:
        self._by_exact_id = {sensor.id: sensor for sensor in sensors}
        by_id = _grouped((sensor.id, sensor) for sensor in sensors)
        by_device = _grouped((sensor.device, sensor) for sensor in sensors if sensor.device)
        self._by_id = {key: group[0] for key, group in by_id.items() if len(group) == 1}
        self._by_device = {key: group[0] for key, group in by_device.items() if len(group) == 1}
        self._by_eui_heard: dict[str, Sensor] = {}
        self._eui_heard: dict[str, str] = {}
        self._name_heard: dict[str, str] = {}
        self._by_name_heard: dict[str, Sensor] = {}
        for key, group in by_device.items():
            whose = f"device {group[0].device!r} of {listed(sensor.id for sensor in group)}"
            if _ROUNDED.fullmatch(key):
                text = f"{whose} is an EUI that a spreadsheet has rounded; enter it as text"
                notices.warn_once("device", key, text)
            elif len(group) > 1:
                notices.warn_once("device", key, f"ignoring {whose}; give each sensor its own")

    def match(self, names: Sequence[str], eui: str | None) -> Sensor | None:
        if eui is None:
            return next(filter(None, map(self._named, names)), None)
        if sensor := self._named(eui):
            if names:
                self._remember_name(_key(names[0]), sensor)
            return sensor
        eui = _key(eui)
        for name in names:
            sensor = self._named(name)
            # A namesake with another EUI than the scenario's is another device.
            if sensor and (_key(name) in self._by_device or not _has_eui(sensor)):
                self._remember(eui, sensor)
                return sensor
        return self._by_eui_heard.get(eui)

    def namesake(self, names: Sequence[str]) -> Sensor | None:
        """Return the sensor that has, or was last heard under, the name of an unmatched device."""
        found = (self._named(name) or self._by_name_heard.get(_key(name)) for name in names)
        return next(filter(None, found), None)

    def _remember_name(self, name: str, sensor: Sensor) -> None:
        self._by_name_heard.pop(self._name_heard.get(sensor.id, ""), None)
        self._by_name_heard[name], self._name_heard[sensor.id] = sensor, name

    def _named(self, name: str) -> Sensor | None:
        key = _key(name)
        return self._by_device.get(key) or self._by_exact_id.get(name) or self._by_id.get(key)

    def _remember(self, eui: str, sensor: Sensor) -> None:
        """A device keeps its EUI when someone renames it."""
        if _EUI.fullmatch(eui):
            self._by_eui_heard.pop(self._eui_heard.get(sensor.id, ""), None)
            self._by_eui_heard[eui], self._eui_heard[sensor.id] = sensor, eui


def _has_eui(sensor: Sensor) -> bool:
    return bool(sensor.device and _EUI.fullmatch(_key(sensor.device)))


def _key(name: str) -> str:
    folded = name.strip().casefold()
    return re.sub("[-: ]", "", match[1]) if (match := _EUI.fullmatch(folded)) else folded


def _grouped(named: Iterable[tuple[str, Sensor]]) -> dict[str, list[Sensor]]:
    groups = defaultdict(list)
    for name, sensor in named:
        groups[_key(name)].append(sensor)
    return groups
