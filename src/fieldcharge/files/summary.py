"""`summary.json`: how a mission ended."""

import dataclasses
import json
from pathlib import Path

from fieldcharge.files.atomic import write_text
from fieldcharge.files.reading.document import FORMAT
from fieldcharge.mission.monitor.summary import ChargerOutcome, Summary
from fieldcharge.sim.field import Truth

NAME = "summary.json"


def save_summary(summary: Summary, folder: Path) -> None:
    content = {"format": FORMAT, **dataclasses.asdict(summary)}
    content["sensors"] = {k: {"energy_j": e} for k, e in content.pop("sensor_energy_j").items()}
    for name, energy_j in (content.pop("true_energy_j") or {}).items():
        content["sensors"].setdefault(name, {"energy_j": 0.0})["true_energy_j"] = energy_j
    if summary.true_utility is None:
        del content["true_utility"]
    write_text(folder / NAME, json.dumps(content, indent=1) + "\n")


def load_summary(folder: Path) -> Summary:
    content = json.loads((folder / NAME).read_text(encoding="utf-8"))
    del content["format"]
    sensors = content.pop("sensors")
    content["sensor_energy_j"] = {k: v["energy_j"] for k, v in sensors.items()}
    truth = {k: v["true_energy_j"] for k, v in sensors.items() if "true_energy_j" in v}
    content["true_energy_j"] = truth or None
    # The first release tallied by reports alone.
    content.setdefault("confirmed_utility", content["achieved_utility"])
    content["chargers"] = {k: ChargerOutcome(**v) for k, v in content["chargers"].items()}
    for key in ("failed_sensors", "asleep_sensors"):
        content[key] = tuple(content.get(key, ()))
    return Summary(**content)


def add_truth(folder: Path, mission_id: str, truth: Truth) -> None:
    """Score a rehearsal's summary, which the monitor has written without knowing the truth."""
    if (folder / NAME).is_file() and (summary := load_summary(folder)).mission_id == mission_id:
        scored = dataclasses.replace(
            summary, true_utility=truth.utility, true_energy_j=truth.energies_j
        )
        save_summary(scored, folder)
