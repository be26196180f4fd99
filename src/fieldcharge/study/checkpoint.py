"""The trials that are done, kept on disk so that an interrupted study resumes."""

import dataclasses
import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import fieldcharge.model
import fieldcharge.planning
from fieldcharge.model.errors import InputError
from fieldcharge.study.sweeps import Point
from fieldcharge.study.trial import Score, Trial

NAME = "trials.jsonl"


class Checkpoint:
    """A trial is found again only for the same field, planners and planning code."""

    def __init__(self, folder: Path, planners: Sequence[str]) -> None:
        self._path = folder / NAME
        self._context = (sorted(planners), _code_fingerprint())
        self._trials: dict[str, Trial] = {}
        for line in self._path.read_bytes().splitlines() if self._path.exists() else ():
            # An interruption may have torn a line; its trial is simply run again.
            with suppress(ValueError, TypeError, KeyError, AttributeError):
                key, trial = json.loads(line)
                scores = {name: Score(**score) for name, score in trial.pop("scores").items()}
                self._trials[key] = Trial(**trial, scores=scores)

    def get(self, point: Point, seed: int) -> Trial | None:
        return self._trials.get(self._key(point, seed))

    def add(self, point: Point, seed: int, trial: Trial) -> None:
        self._trials[key := self._key(point, seed)] = trial
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps([key, dataclasses.asdict(trial)]))
        except OSError as error:
            raise InputError(
                f"{self._path}: can't be written ({error.strerror}); mend that, and run the "
                "same command to resume"
            ) from None

    def _key(self, point: Point, seed: int) -> str:
        numbers = json.loads(json.dumps(dataclasses.asdict(point)), parse_int=float)
        return hashlib.sha256(repr((numbers, seed, self._context)).encode()).hexdigest()[:20]


def _code_fingerprint() -> str:
    """A researcher who changes a planner must not be handed its old results."""
    folders = [Path(package.__path__[0]) for package in (fieldcharge.model, fieldcharge.planning)]
    sources = [path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py"))]
    return hashlib.sha256(b"".join(sources)).hexdigest()
