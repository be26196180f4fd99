"""`summary.json`: how a mission ended."""

import dataclasses
import json
from pathlib import Path

from fieldcharge.files.atomic import write_text
from fieldcharge.files.reading.document import FORMAT
from fieldcharge.mission.monitor.machine import ChargerOutcome, Summary

NAME = "summary.json"


def save_summary(summary: Summary, folder: Path) -> None:
    content = {"format": FORMAT, **dataclasses.asdict(summary)}
    content["sensors"] = {k: {"energy_j": e} for k, e in content.pop("sensor_energy_j").items()}
    write_text(folder / NAME, json.dumps(content, indent=1) + "\n")


def load_summary(folder: Path) -> Summary:
    content = json.loads((folder / NAME).read_text(encoding="utf-8"))
    del content["format"]
    content["sensor_energy_j"] = {k: v["energy_j"] for k, v in content.pop("sensors").items()}
    content["chargers"] = {k: ChargerOutcome(**v) for k, v in content["chargers"].items()}
    content["failed_sensors"] = tuple(content["failed_sensors"])
    return Summary(**content)
