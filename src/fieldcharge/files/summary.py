"""`summary.json`: how a mission ended; and in a series, how each round did.

A year of rounds is too much to hold, so they go to `rounds.jsonl` as they end, and are copied from
there line by line.
"""

import dataclasses
import json
import re
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any

from fieldcharge.files.atomic import append_lines, write_chunks
from fieldcharge.files.reading.document import FORMAT
from fieldcharge.mission.identity import is_rehearsal, series_of
from fieldcharge.mission.messages import Alert
from fieldcharge.mission.monitor.summary import ChargerOutcome, Summary
from fieldcharge.mission.monitor.verdict import Verdict
from fieldcharge.model.errors import InputError
from fieldcharge.model.version import VERSION
from fieldcharge.sim.simulator import Truth

NAME, ROUNDS = "summary.json", "rounds.jsonl"
_ROUNDS_KEY = ' "rounds": [\n'
_ESTIMATED = ("drain_w", "flat_s")
_OF_SENSORS = ("true_energy_j", "true_flat_s")
_OF_CHARGERS = ("true_energy_j", "true_lowest_j", "stranded")


def save_summary(
    summary: Summary,
    folder: Path,
    truth: Truth | None = None,
    of_rounds: Mapping[str, Truth] | None = None,
) -> None:
    """A rehearsal gives the truth at its end, and that at each round's end by mission id."""
    if summary.round and summary.alerts:
        amend_round(folder, summary.mission_id, summary.alerts)
    text = json.dumps(
        {"format": FORMAT, "version": VERSION, **_scored(_content(summary), truth)}, indent=1
    )

    def chunks() -> Iterator[str]:
        yield text.removesuffix("\n}") + ",\n" + _ROUNDS_KEY
        for index, content in enumerate(stored_rounds(folder, summary.mission_id)):
            _scored(content, (of_rounds or {}).get(content["mission_id"]))
            yield ",\n" * bool(index) + "  " + json.dumps(content)
        yield "\n ]\n}\n"

    whole = [text + "\n"] if summary.round is None else chunks()
    write_chunks(folder / NAME, map(str.encode, whole))


def add_round(summary: Summary, folder: Path, truth: Truth | None = None) -> None:
    """Keep a round that has ended. The file holds one series at a time."""
    if next(stored_rounds(folder, summary.mission_id), None) is None:
        set_rounds_aside(folder)
    line = json.dumps(_scored(_content(summary), truth)) + "\n"
    append_lines(folder / ROUNDS, [line.encode()])


def set_rounds_aside(folder: Path) -> None:
    """Move a real site's rounds to a subfolder named for their series, and drop a rehearsal's."""
    if not (first := next(stored_rounds(folder), None)):
        return
    try:
        if not is_rehearsal(first["mission_id"]):
            with (folder / ROUNDS).open("rb") as lines:
                append_lines(folder / folder_name(first["mission_id"]) / ROUNDS, lines)
        (folder / ROUNDS).unlink()
    except OSError as error:
        raise InputError(f"{folder / ROUNDS}: can't be moved ({error.strerror})") from None


def folder_name(mission_id: str) -> str:
    return re.sub(r"[^\w-]", "_", series_of(mission_id)[:80]) or "no_mission"


def amend_round(folder: Path, mission_id: str, alerts: tuple[Alert, ...]) -> None:
    """Give the last round that is kept all its alerts, which run on until the next one starts."""
    path, items = folder / ROUNDS, [dataclasses.asdict(alert) for alert in alerts]
    try:
        with path.open("rb") as file:
            last = (deque(file, maxlen=1) or [b""])[0]
            content, kept = json.loads(last), file.tell() - len(last)
    except (OSError, ValueError):
        return

    def chunks() -> Iterator[bytes]:
        with path.open("rb") as file:
            yield from takewhile(lambda _: file.tell() <= kept, iter(file.readline, b""))
        yield json.dumps(content | {"alerts": items}).encode() + b"\n"

    if content.get("mission_id") == mission_id and content.get("alerts", []) != items:
        write_chunks(path, chunks())


def load_summary(folder: Path) -> Summary:
    """Return it without its list of rounds."""
    with (folder / NAME).open(encoding="utf-8") as file:
        text = "".join(takewhile(lambda line: line != _ROUNDS_KEY, file)).rstrip()
    content = json.loads(text.removesuffix(",") + "}" * text.endswith(","))
    del content["format"]
    for key in ("version", "rounds"):
        content.pop(key, None)
    sensors = content.pop("sensors")
    content["sensor_energy_j"] = {k: v["energy_j"] for k, v in sensors.items()}
    for key in (*_ESTIMATED, *_OF_SENSORS):
        content[key] = {k: v[key] for k, v in sensors.items() if key in v} or None
    # The first release tallied by reports alone.
    content.setdefault("confirmed_utility", content["achieved_utility"])
    content["chargers"] = {k: ChargerOutcome(**v) for k, v in content["chargers"].items()}
    for key in ("failed_sensors", "asleep_sensors", "distrusted_gauges"):
        content[key] = tuple(content.get(key, ()))
    content["verdict"] = Verdict(**content["verdict"]) if "verdict" in content else None
    if "alerts" in content:
        content["alerts"] = tuple(Alert(**each) for each in content["alerts"])
    if "unmet" in content:
        content["unmet"] = tuple(content["unmet"])
    return Summary(**content)


def add_truth(
    folder: Path, mission_id: str, truth: Truth, of_rounds: Mapping[str, Truth] | None = None
) -> None:
    """Score a rehearsal's summary, which the monitor has written without knowing the truth."""
    if (folder / NAME).is_file() and (summary := load_summary(folder)).mission_id == mission_id:
        save_summary(summary, folder, truth, of_rounds)


def _content(summary: Summary) -> dict[str, Any]:
    content = dataclasses.asdict(summary)
    content["sensors"] = {k: {"energy_j": e} for k, e in content.pop("sensor_energy_j").items()}
    for key in (*_ESTIMATED, *_OF_SENSORS):
        for name, value in (content.pop(key) or {}).items():
            content["sensors"].get(name, {})[key] = value
    for record in (content, *content["chargers"].values()):
        for key in (
            "true_utility",
            "radiated_j",
            "driven_m",
            "sorties",
            *("last_position", "last_latitude", "last_longitude"),
            *("alerts", "unmet"),
            *_OF_CHARGERS,
        ):
            if record.get(key) is None:
                record.pop(key, None)
    if summary.started_at is None:
        del content["started_at"], content["ended_at"]
    if not summary.distrusted_gauges:
        del content["distrusted_gauges"]
    if summary.verdict is None:
        del content["verdict"]
    if summary.round is None:
        del content["round"], content["skipped"]
    return content


def _scored(content: dict[str, Any], truth: Truth | None) -> dict[str, Any]:
    if truth:
        content["true_utility"] = truth.utility
        for name, *values in zip(
            truth.ids, truth.held_j.tolist(), truth.flat_s.tolist(), strict=True
        ):
            record = content["sensors"].setdefault(name, {"energy_j": 0.0})
            record.update(zip(_OF_SENSORS, values, strict=True))
        for name, robot in truth.chargers.items():
            content["chargers"].get(name, {}).update(zip(_OF_CHARGERS, robot, strict=True))
    return content


def stored_rounds(folder: Path, mission_id: str = "") -> Iterator[dict[str, Any]]:
    """Yield the rounds of this mission's series, or else of the first series that is kept.

    A crash may have torn a line, or led to one being written twice.
    """
    last = ""
    with suppress(OSError), (folder / ROUNDS).open("rb") as file:
        for line in file:
            with suppress(ValueError, KeyError, TypeError):
                name = (content := json.loads(line))["mission_id"]
                if series_of(name) == series_of(mission_id or last or name) and name > last:
                    last = name
                    yield content
