"""Running a study on all cores, and writing it up."""

import dataclasses
import os
from collections.abc import Callable
from pathlib import Path

from joblib import Parallel, delayed

from fieldcharge.files.atomic import require_writable, write_bytes, write_text
from fieldcharge.files.shipped import shipped
from fieldcharge.model.errors import InputError, require_range
from fieldcharge.model.random_field import random_field
from fieldcharge.study import checkpoint, figures
from fieldcharge.study.planners import NAMES
from fieldcharge.study.results import BOUND, Results, csv_of
from fieldcharge.study.sweeps import Point, Study, load_study
from fieldcharge.study.trial import OwnPlanners, Score, Trial, own_scores, plans_of, trial_of

RUNS, GAINS = "runs.csv", "gains.csv"
_CHARGERS_ON_MAPS = 3


def run_study(
    out: str | os.PathLike[str],
    *,
    sweeps: str | os.PathLike[str] | None = None,
    planners: OwnPlanners | None = None,
    runs: int | None = None,
    quick: bool = False,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Path:
    """Run the sweeps in a file, by default the paper's. Return the path of the CSV of every run.

    `planners` are your own, by name: each takes a `Scenario` and returns a `Plan`. They run beside
    those that the file lists, and afresh each time; the rest resumes from what `out` holds.
    """
    path, folder, own = sweeps or shipped("config") / "sweeps.yaml", Path(out), planners or {}
    study = load_study(path).quick() if quick else load_study(path)
    study = study if runs is None else dataclasses.replace(study, runs=runs)
    require_range("seed", seed, at_least=0)
    require_range("workers", 1 if workers is None else workers, at_least=1)
    for name, planner in own.items():
        if name in (*NAMES, BOUND) or not callable(planner):
            raise InputError(f"planner {name!r} needs a name of its own, and must be a function")
    for name in (RUNS, GAINS, checkpoint.NAME):
        require_writable(folder / name, inputs=[path])

    seeds = range(seed, seed + study.runs)
    trials = _trials(
        study, seeds, own, checkpoint.Checkpoint(folder, study.planners), workers, progress
    )
    results = Results(study.sweeps, (*study.planners, *own), seeds, trials)
    write_text(folder / RUNS, csv_of(results.runs()))
    write_text(folder / GAINS, csv_of(results.gains()))
    for name, image in figures.charts(results):
        write_bytes(folder / name, image)
    write_bytes(folder / "routes.png", _route_maps(study, seed, own))
    return folder / RUNS


def _trials(
    study: Study,
    seeds: range,
    own: OwnPlanners,
    done_before: checkpoint.Checkpoint,
    workers: int | None,
    progress: Callable[[int, int], None],
) -> dict[tuple[Point, int], Trial]:
    # Sweeps cross at the study's own setting, which is run once for all of them.
    points = dict.fromkeys(point for sweep in study.sweeps for point in sweep.points)
    fields = [(point, seed) for seed in seeds for point in points]
    trials = {} if own else {field: trial for field in fields if (trial := done_before.get(*field))}
    left = [field for field in fields if field not in trials]
    progress(len(trials), len(fields))
    jobs = [delayed(_work)(*field, study.planners, done_before.get(*field), own) for field in left]
    finished = Parallel(workers or -1, return_as="generator", batch_size=1)(jobs) if jobs else ()
    for field, (trial, scores) in zip(left, finished, strict=True):
        if done_before.get(*field) is None:
            done_before.add(*field, trial)
        trials[field] = dataclasses.replace(trial, scores=trial.scores | scores)
        progress(len(trials), len(fields))
    return trials


def _work(
    point: Point, seed: int, names: tuple[str, ...], known: Trial | None, own: OwnPlanners
) -> tuple[Trial, dict[str, Score]]:
    return known or trial_of(point, seed, names), own_scores(point, seed, own)


def _route_maps(study: Study, seed: int, own: OwnPlanners) -> bytes:
    point = dataclasses.replace(study.setting, chargers=_CHARGERS_ON_MAPS)
    scenario = random_field(point, seed)
    plans = {name: plan for name, (plan, _) in plans_of(point, seed, study.planners).items()}
    return figures.route_maps(scenario, plans | {name: own[name](scenario) for name in own})
