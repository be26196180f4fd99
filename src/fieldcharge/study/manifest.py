"""A study's manifest: a study file that states everything, from which it can be repeated."""

import dataclasses
import json
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from fieldcharge.files.atomic import write_text
from fieldcharge.files.reading.document import FORMAT
from fieldcharge.files.scenario import save_scenario
from fieldcharge.files.scenario_text import without_none
from fieldcharge.model.version import VERSION
from fieldcharge.study.fields import KEYS
from fieldcharge.study.sweeps import Study

NAME, SITE = "manifest.json", "manifest-site.json"


def write_manifest(study: Study, own: Iterable[str], folder: Path) -> None:
    """A real site is copied beside it, with every default filled in."""
    point = study.setting
    setting: dict[str, Any] = {
        key: getattr(point, key) for key in KEYS if key in point.stated or not point.site
    }
    if point.site:
        save_scenario(point.site, folder / SITE)
        setting["scenario"] = SITE
    setting["rounds"] = point.rounds and without_none(dataclasses.asdict(point.rounds))
    setting["faults"] = study.faults and str(study.faults.resolve())
    sweeps = {
        each.name: {
            "label": each.label,
            "vary": each.key,
            "values": [getattr(p, each.key) for p in each.points],
        }
        for each in study.sweeps
    }
    top = {
        "format": FORMAT,
        "version": VERSION,
        "libraries": {name: metadata.version(name) for name in ("numpy", "scipy", "shapely")},
        "seed": study.seed,
        "runs": study.runs,
        "planners": study.planners,
        "own_planners": list(own),
        "setting": without_none(setting),
        "sweeps": sweeps,
    }
    write_text(folder / NAME, json.dumps(top, indent=1) + "\n")
