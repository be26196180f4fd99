"""A file of faults to rehearse."""

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from fieldcharge.files import law
from fieldcharge.files.edited_scenario import as_edit_of
from fieldcharge.files.reading.document import Record, Value, read_document, suggestion
from fieldcharge.files.scenario import read_scenario_file
from fieldcharge.files.sensors import read_inline_sensor
from fieldcharge.mission.site import require_applicable
from fieldcharge.model.errors import InputError, require_range
from fieldcharge.model.scenario import Scenario
from fieldcharge.sim.faults import CHARGER_FIGURES, KINDS, Fault, Faults
from fieldcharge.sim.physics.robot_gauge import RobotGauge
from fieldcharge.sim.reporting import Reporting

_RADIO = ("report_loss", "report_delay_s", "report_noise")


def load_faults(path: str | os.PathLike[str], scenario: Scenario) -> Faults:
    top = read_document(path).record(
        (), ("format", "truth", "sensor_reports", "charger_reports", "events", *_RADIO)
    )
    records = sorted(map(_record, top.items("events")), key=lambda r: r["at_s"].number())
    sensors = dict.fromkeys(sensor.id for sensor in scenario.sensors)
    sites = [scenario]
    events = tuple(_event(record, sites, sensors) for record in records)
    truth = _section(
        top, "truth", ("alpha", "charging", "chargers", "efficiency", "drain_w", "harvest_w")
    )
    charging, chargers = _charging(truth, scenario), _chargers(truth.get("chargers"), sites)
    with top.checking():
        return Faults(
            charging=charging,
            chargers=chargers,
            efficiency=_by_sensor(
                truth.get("efficiency"), sensors, "a multiple of the charging law"
            ),
            drain_w=_by_sensor(truth.get("drain_w"), sensors, "a power in watts"),
            harvest_w=_by_sensor(truth.get("harvest_w"), sensors, "a power in watts"),
            reporting=_reporting(_section(top, "sensor_reports", vars(Reporting()))),
            robot_gauge=_robot_gauge(_section(top, "charger_reports", ("step", "sag", "gauge"))),
            events=events,
            **{key: top.number(key, 0.0) for key in _RADIO},
        )


def _section(top: Record, key: str, keys: Collection[str]) -> Record:
    return Record(top.get(key) or top.whole, top.mapping(key, keys))


def _charging(truth: Record, scenario: Scenario) -> dict[str, Any]:
    """`truth.alpha` is short for `truth.charging.alpha`. A curve replaces a formula, and so on."""
    block = _section(truth, "charging", law.KEYS)
    figures = law.law_figures(block)
    if "alpha" in truth:
        if "alpha" in block:
            raise truth["alpha"].error("alpha is also given under charging; keep one of the two")
        figures["alpha"] = truth["alpha"].number()
    if "curve" in figures:
        figures = {"alpha": None, "beta": None} | figures
    elif scenario.charging.curve and figures.keys() & {"alpha", "beta"}:
        figures["curve"] = None
    with (truth if "alpha" in truth and not block.values else block).checking():
        replace(scenario.charging, **figures)
    return figures


def _chargers(value: Value | None, sites: list[Scenario]) -> dict[str, dict[str, float]]:
    # Only the figures are checked here. A smaller battery starts as full as the stated one.
    stated = {c.id: replace(c, energy_j=0) for site in sites for c in site.chargers}
    return {
        name: _figures(entry.record((), CHARGER_FIGURES), stated[name])
        for name, entry in _by_id(value, stated, "charger").items()
    }


def _figures(record: Record, stated: Any) -> dict[str, float]:
    """Return a record's numbers, each held to the limits that it would have in a scenario."""
    figures = {key: value.number() for key, value in record.values.items()}
    with record.checking():
        replace(stated, **figures)
    return figures


def _by_id(value: Value | None, ids: Collection[str], kind: str) -> dict[str, Value]:
    entries = {} if value is None or value.is_null else value.entries()
    for name, entry in entries.items():
        if name not in ids:
            raise entry.error(f"there is no {kind} {name!r}; {suggestion(name, ids)}", entry.parent)
    return entries


def _by_sensor(value: Value | None, sensors: Collection[str], what: str) -> dict[str, float]:
    entries = _by_id(value, sensors, "sensor")
    for entry in entries.values():
        if entry.number() < 0:
            raise entry.refuse(f"give {what}, of at least 0")
    return {name: entry.number() for name, entry in entries.items()}


def _reporting(record: Record) -> Reporting:
    habits: dict[str, Any] = {
        key: value.flag() if key == "full_while_charging" else value.number()
        for key, value in record.values.items()
    }
    with record.checking():
        return Reporting(**habits)


def _robot_gauge(record: Record) -> RobotGauge:
    shares = {key: record.number(key, 0.0) for key in ("step", "sag")}
    with record.checking():
        for key, share in shares.items():
            require_range(key, share, at_least=0, at_most=1)
    is_fitted = record["gauge"].flag() if "gauge" in record else True
    return RobotGauge(step=shares["step"], sag=shares["sag"], is_fitted=is_fitted)


def _record(item: Value) -> Record:
    kind = item.record(("fault",), ignore_unknown=True)["fault"].choice(KINDS)
    required, optional = KINDS[kind]
    return item.record(("at_s", "fault", *required), optional)


def _edited(value: Value, running: Scenario) -> Scenario:
    """Its path counts from the folder of the faults file."""
    source = read_scenario_file(Path(value.file).parent / Path(value.text()).expanduser())
    edited = as_edit_of(running, source)
    if edited.rounds and edited.rounds.count is None:
        raise value.refuse("its rounds have no count, so the rehearsal would never end; give one")
    try:
        require_applicable(running, edited)
    except InputError as error:
        raise value.refuse(str(error)) from None
    return edited


def _event(record: Record, sites: list[Scenario], sensors: dict[str, None]) -> Fault:
    """Read an event. What it brings is added to `sites` or `sensors`, for later events to name."""
    if edited := _edited(record["scenario"], sites[-1]) if "scenario" in record else None:
        sites.append(edited)
        sensors |= dict.fromkeys(sensor.id for sensor in edited.sensors)
    scenario = sites[-1]
    zones = [zone.id for zone in scenario.zones]
    newcomer = read_inline_sensor(record["sensor"], zones) if "sensor" in record else None
    if newcomer:
        if newcomer.id in sensors:
            raise record["sensor"].error(f"id {newcomer.id!r} is in use; give it its own")
        sensors[newcomer.id] = None
    chargers = [charger.id for charger in scenario.chargers]
    with record.checking():
        return Fault(
            at_s=record["at_s"].number(),
            kind=record["fault"].text(),
            charger=record["charger"].choice(chargers) if "charger" in record else "",
            sensors=tuple(item.choice(sensors) for item in record.items("sensors")),
            sensor=newcomer,
            scenario=edited,
            for_s=record["for_s"].number() if "for_s" in record else None,
            **{key: record[key].number() for key in ("reads", "share", "above") if key in record},
        )
