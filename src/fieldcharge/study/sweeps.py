"""What a study is to try, as read from its YAML file."""

import dataclasses
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fieldcharge.files.faults import load_faults
from fieldcharge.files.reading.document import Record, Value, read_document
from fieldcharge.files.reading.notes import note
from fieldcharge.files.reading.references import referenced_file
from fieldcharge.files.rounds import read_rounds
from fieldcharge.files.scenario import EXAMPLES, find_scenario, load_scenario
from fieldcharge.model.errors import InputError, require_range
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.size import require_plannable_size
from fieldcharge.planning.solve import NAMES, PLANNERS, READINGS
from fieldcharge.study.fields import KEYS, LAYOUTS, Point, field_of

MOST_RUNS = 100_000
_QUICK_RUNS = 3
_NAME = re.compile(r"[a-z][a-z0-9_]{0,63}")


@dataclass(frozen=True)
class Sweep:
    name: str
    label: str
    key: str
    points: tuple[Point, ...]

    def text_of(self, point: Point) -> str:
        value = getattr(point, self.key)
        if isinstance(value, bool | str):
            return str(value).lower()
        return f"{value[0]:g} to {value[1]:g}" if isinstance(value, tuple) else f"{value:g}"


@dataclass(frozen=True, kw_only=True)
class Study:
    runs: int
    planners: tuple[str, ...]
    setting: Point
    sweeps: tuple[Sweep, ...]
    seed: int = 0
    faults: Path | None = None
    own_planners: tuple[str, ...] = ()
    """Those that a manifest tells of. No file has them run."""

    @property
    def seeds(self) -> range:
        """The seeds of its fields. Studies with different seeds share none."""
        return range(self.seed * MOST_RUNS, self.seed * MOST_RUNS + self.runs)

    def __post_init__(self) -> None:
        require_range("runs", self.runs, at_least=1, at_most=MOST_RUNS)
        require_range("seed", self.seed, at_least=0)

    def quick(self) -> "Study":
        """Return a taste of the study: a few runs at the ends and middle of each sweep."""
        sweeps = (
            dataclasses.replace(
                s, points=tuple(dict.fromkeys(s.points[i] for i in (0, len(s.points) // 2, -1)))
            )
            for s in self.sweeps
        )
        return dataclasses.replace(self, runs=min(self.runs, _QUICK_RUNS), sweeps=tuple(sweeps))


def load_study(path: str | os.PathLike[str]) -> Study:
    """A study's manifest is a file of this kind too."""
    of_manifest = ("version", "libraries", "own_planners")
    top = read_document(path).record(
        (), ("format", "runs", "seed", "planners", "setting", "sweeps", *of_manifest)
    )
    given = Record(
        top.get("setting") or top.whole,
        top.mapping("setting", (*KEYS, "scenario", "rounds", "faults")),
    )
    setting, faults = (
        _setting(given),
        referenced_file(given["faults"]) if "faults" in given else None,
    )
    if faults and not setting.rounds:
        raise given["faults"].error(
            "faults need a mission; add rounds, as in 'rounds: {every_s: 86400, count: 1}'"
        )
    planners = (
        tuple(dict.fromkeys(item.choice(NAMES) for item in top.items("planners"))) or PLANNERS
    )
    if "sweeps" in top:
        sweeps = tuple(_sweep(*entry, setting) for entry in top["sweeps"].entries().items())
        if not sweeps:
            raise top["sweeps"].refuse("list at least one sweep")
    else:
        with given.checking():
            sweeps = (
                Sweep(
                    "setting",
                    "Chargers",
                    "chargers",
                    (_with(setting, "chargers", len(field_of(setting, 0).chargers)),),
                ),
            )
    for point in (point for sweep in sweeps for point in sweep.points if faults):
        load_faults(faults or "", field_of(point, 0))
    for sweep in sweeps:
        for remedy in _remedies(sweep, planners):
            note(
                os.fspath(path),
                f"the sweep {sweep.name} will be flat, as {sweep.key} has no effect {remedy}",
            )
    with top.checking():
        return Study(
            runs=top["runs"].integer() if "runs" in top else 100,
            seed=top["seed"].integer() if "seed" in top else 0,
            planners=planners,
            setting=setting,
            sweeps=sweeps,
            faults=faults,
            own_planners=tuple(item.text() for item in top.items("own_planners")),
        )


def _setting(given: Record) -> Point:
    values = {key: _typed(key, value) for key, value in given.values.items() if key in KEYS}
    site, rounds = (
        _site(given["scenario"]) if "scenario" in given else None,
        read_rounds(given.get("rounds")),
    )
    if rounds and rounds.count is None:
        raise given["rounds"].error("rounds has no count, so a run would never end; give one")
    with given.checking():
        return Point(**values, rounds=rounds, site=site, stated=frozenset(values if site else ()))


def _site(value: Value) -> Scenario:
    is_example = value.text() in EXAMPLES and not Path(value.file).with_name(value.text()).is_file()
    site = load_scenario(
        path := find_scenario(value.text()) if is_example else referenced_file(value)
    )
    if any(sensor.required_fraction for sensor in site.sensors):
        note(str(path), "a study compares utility alone, so it requires no sensor")
    sensors = (
        dataclasses.replace(s, required_fraction=0, required_by_s=None) for s in site.sensors
    )
    return dataclasses.replace(site, sensors=tuple(sensors))


def _with(setting: Point, key: str, value: object) -> Point:
    stated = setting.stated | {key} if setting.site else setting.stated
    changes: dict[str, Any] = {key: value, "stated": stated}
    point = dataclasses.replace(setting, **changes)
    require_plannable_size(field_of(point, 0))
    return point


def _sweep(name: str, value: Value, setting: Point) -> Sweep:
    if not _NAME.fullmatch(name):
        raise value.error("a sweep's name becomes a file's; use a-z, then a-z, 0-9 and _")
    record = value.record(("vary", "values"), ("label",))
    key, points = record["vary"].choice(KEYS), []
    for item in record.items("values"):
        typed = _typed(key, item)
        try:
            point = _with(setting, key, typed)
        except InputError as error:
            raise item.error(str(error)) from None
        if point in points:
            raise item.refuse("it is listed twice; remove one")
        points.append(point)
    if not points:
        raise record["values"].refuse("list at least one value")
    return Sweep(name, record["label"].text() if "label" in record else key, key, tuple(points))


def _remedies(sweep: Sweep, planners: tuple[str, ...]) -> Iterator[str]:
    """Yield, if a sweep's key changes nothing, what would make it count."""
    scenario, key = field_of(sweep.points[0], 0), sweep.key
    is_timed = (
        scenario.travel_takes_time or scenario.rounds or any(c.idle_w for c in scenario.chargers)
    )
    if len(sweep.points) < 2:
        return
    if key == "speed_mps" and not is_timed:
        yield "while driving takes no time; add 'travel_takes_time: true' to the setting"
    if key in ("drain_w", "refill_w") and not scenario.rounds:
        yield "on a single plan; add 'rounds: {every_s: 86400, count: 30}' to the setting"
    if key in ("epsilon", "slots", "travel_takes_time") and scenario.rounds:
        yield "on a mission; remove rounds from the setting"
    elif key in ("epsilon", "slots") and not READINGS.keys() & planners:
        yield "on refined; add hmtsa to the planners"
    if key == "utility_per_m2" and not scenario.zones:
        yield "on a field without zones; add zones to the scenario"


def _typed(key: str, value: Value) -> Any:
    if key == "layout":
        return value.choice(LAYOUTS)
    readers = {
        int: value.integer,
        float: value.number,
        float | None: value.number,
        bool: value.flag,
    }
    if KEYS[key] in readers:
        return readers[KEYS[key]]()
    ends = value.items() if value.is_list else [value, value]
    if len(ends) != 2:
        raise value.refuse("give a number, or [lowest, highest]")
    return tuple(end.number() for end in ends)
