"""The trials that are done, kept on disk so that an interrupted study resumes."""

import dataclasses
import hashlib
import inspect
import json
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from fieldcharge.files.atomic import write_text
from fieldcharge.files.scenario_text import scenario_json
from fieldcharge.model.errors import InputError
from fieldcharge.planning.own import Imported
from fieldcharge.study.score import Score
from fieldcharge.study.sweeps import Study
from fieldcharge.study.trial import OwnPlanners, Run, Trial

NAME = "trials.jsonl"
_PACKAGE = Path(__file__).parents[1]


class Checkpoint:
    """A result is found again only for the same field, planner and code.

    A researcher who changes a planner must not be handed its old results. Without the name of one
    of the user's own planners, a method is about the planners that the study's file lists.
    """

    def __init__(self, folder: Path, study: Study, own: OwnPlanners) -> None:
        self._path, site = folder / NAME, study.setting.site
        parts = ("model", "planning", "study", *("mission", "sim") * bool(study.setting.rounds))
        files = [path for part in parts for path in sorted((_PACKAGE / part).rglob("*.py"))]
        shared = _digest([*files, *filter(None, [study.faults])], site and scenario_json(site))
        self._contexts = {name: (shared, name, _code_of(each)) for name, each in own.items()}
        self._contexts[""] = (shared, "", repr(sorted(study.planners)))
        self._functions = [name for name, each in own.items() if not isinstance(each, Imported)]
        self._lines: dict[str, Any] = {}
        for line in self._path.read_bytes().splitlines() if self._path.exists() else ():
            # An interruption may have torn a line; its trial is simply run again.
            with suppress(ValueError, TypeError):
                self._lines.update([json.loads(line)])

    def trial(self, run: Run) -> Trial | None:
        if found := self._lines.get(self._key(run, "")):
            return Trial(**found | {"scores": {n: Score(**s) for n, s in found["scores"].items()}})
        return None

    def score(self, run: Run, name: str) -> Score | None:
        return (found := self._lines.get(self._key(run, name))) and Score(**found)

    def add(self, run: Run, name: str, result: Trial | Score) -> None:
        self._lines[key := self._key(run, name)] = dataclasses.asdict(result)
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps([key, self._lines[key]]))
        except OSError as error:
            raise InputError(
                f"{self._path}: can't be written ({error.strerror}); mend that, and run the "
                "same command to resume"
            ) from None

    def finish(self, runs: list[Run]) -> None:
        """A function from Python may rest on any state of its program, so it next runs afresh."""
        if stale := {self._key(run, name) for run in runs for name in self._functions}:
            kept = (json.dumps(line) for line in self._lines.items() if line[0] not in stale)
            write_text(self._path, "\n".join(kept))

    def _key(self, run: Run, name: str) -> str:
        values = vars(run.point) | {"site": None, "stated": sorted(run.point.stated)}
        numbers = json.loads(json.dumps(values, default=repr), parse_int=float)
        return _digest([], (numbers, run.seed, self._contexts[name]))[:20]


def _code_of(planner: Any) -> str:
    """Digest a planner's module, those beside it that are loaded, and the numbers bound to it."""
    planner = planner.function() if isinstance(planner, Imported) else planner
    bound: list[object] = []
    while isinstance(planner, partial):
        planner, bound = planner.func, [*bound, *planner.args, *planner.keywords.values()]
    source = getattr(inspect.getmodule(planner), "__file__", None)
    loaded = (
        {Path(f) for m in list(sys.modules.values()) if (f := vars(m).get("__file__"))}
        if source
        else ()
    )
    files = [
        path
        for path in sorted(loaded)
        if path.parent == Path(source or "").parent and path.is_file()
    ]
    if inspect.isfunction(planner):
        bound += [*inspect.getclosurevars(planner).nonlocals.values(), planner.__code__.co_code]
    return _digest(files, [each for each in bound if isinstance(each, int | float | str | bytes)])


def _digest(files: list[Path], more: object) -> str:
    return hashlib.sha256(b"".join(map(Path.read_bytes, files)) + repr(more).encode()).hexdigest()
