"""Running a study on all cores, and writing it up."""

import dataclasses
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from joblib import Parallel, delayed

from fieldcharge.files.atomic import require_writable, write_bytes, write_text
from fieldcharge.files.reading.notes import note
from fieldcharge.files.shipped import shipped
from fieldcharge.model.errors import InputError, require_range
from fieldcharge.model.plan import Plan
from fieldcharge.planning.own import routes_by
from fieldcharge.planning.solve import NAMES
from fieldcharge.study import checkpoint, figures, manifest
from fieldcharge.study.fields import field_of
from fieldcharge.study.latex import table_tex
from fieldcharge.study.results import BOUND, Results, csv_of
from fieldcharge.study.score import Score
from fieldcharge.study.sweeps import Study, load_study
from fieldcharge.study.trial import OwnPlanners, Run, Trial, own_score, plans_of, trial_of

RUNS, GAINS, PAIRS, TABLE, NOTES = "runs.csv", "gains.csv", "pairs.csv", "table.tex", "notes.txt"


def run_study(
    out: str | os.PathLike[str],
    *,
    sweeps: str | os.PathLike[str] | None = None,
    planners: OwnPlanners | None = None,
    runs: int | None = None,
    quick: bool = False,
    seed: int | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Path:
    """Run the sweeps in a file, by default the paper's. Return the path of the CSV of every run.

    `planners` are your own, by name: each takes a `Scenario` and returns a `Plan`. They run beside
    those that the file lists. An interrupted study resumes from what `out` holds. Once it has
    finished, a second call runs your own afresh.
    """
    path, folder, own = sweeps or shipped("config") / "sweeps.yaml", Path(out), planners or {}
    study = load_study(path).quick() if quick else load_study(path)
    study = study if runs is None else dataclasses.replace(study, runs=runs)
    study = study if seed is None else dataclasses.replace(study, seed=seed)
    require_range("workers", 1 if workers is None else workers, at_least=1)
    for name, planner in own.items():
        if name in ("", *NAMES, BOUND) or not callable(planner):
            raise InputError(f"planner {name!r} needs a name of its own, and must be a function")
    for name in (name for name in study.own_planners if name not in own):
        note(os.fspath(path), f"this study also had the planner {name!r}; add it with --planner")
    for name in (RUNS, GAINS, PAIRS, TABLE, checkpoint.NAME):
        require_writable(folder / name, inputs=[path])

    done = checkpoint.Checkpoint(folder, study, own)
    trials = _trials(study, own, done, workers, progress)
    results = Results(study.sweeps, (*study.planners, *own), study.seeds, trials)
    for name, rows in ((RUNS, results.runs()), (GAINS, results.gains()), (PAIRS, results.pairs())):
        write_text(folder / name, csv_of(rows))
    write_text(folder / TABLE, table_tex(results))
    write_text(folder / NOTES, "".join(f"{c}\n" for s in study.sweeps for c in results.caveats(s)))
    manifest.write_manifest(study, own, folder)
    for name, image in figures.charts(results):
        write_bytes(folder / name, image)
    for name, image in _route_maps(study, own):
        write_bytes(folder / name, image)
    done.finish(list(trials))
    return folder / RUNS


def _trials(
    study: Study,
    own: OwnPlanners,
    done: checkpoint.Checkpoint,
    workers: int | None,
    progress: Callable[[int, int], None],
) -> dict[Run, Trial]:
    # Sweeps cross at the study's own setting, which is run once for all of them.
    places = {p: f"{s.key} {s.text_of(p)}" for s in reversed(study.sweeps) for p in s.points}
    runs = [Run(point, seed) for seed in study.seeds for point in places]
    left = {
        run: names
        for run in runs
        if (names := [""] * (not done.trial(run)) + [n for n in own if not done.score(run, n)])
    }
    progress(len(runs) - len(left), len(runs))
    jobs = [
        delayed(_work)(run, names, study, own, places[run.point]) for run, names in left.items()
    ]
    finished = Parallel(workers or -1, return_as="generator", batch_size=1)(jobs) if jobs else ()
    for count, (run, results) in enumerate(zip(left, finished, strict=True), 1):
        for name, result in zip(left[run], results, strict=True):
            done.add(run, name, result)
        progress(len(runs) - len(left) + count, len(runs))
    trials = {run: trial for run in runs if (trial := done.trial(run))}
    for run, trial in trials.items():
        trial.scores.update({name: score for name in own if (score := done.score(run, name))})
    return trials


def _work(
    run: Run, names: list[str], study: Study, own: OwnPlanners, place: str
) -> list[Trial | Score]:
    """The empty name stands for the planners that the study's file lists."""
    try:
        return [
            own_score(run, name, own[name], study.faults)
            if name
            else trial_of(run, study.planners, study.faults)
            for name in names
        ]
    except InputError as error:
        raise InputError(f"at {place}, on the field of seed {run.seed}: {error}") from None


def _route_maps(study: Study, own: OwnPlanners) -> Iterator[tuple[str, bytes]]:
    """They show the first field, at the middle of the first sweep if the setting is in none."""
    points, first = (
        [point for sweep in study.sweeps for point in sweep.points],
        study.sweeps[0].points,
    )
    point = study.setting if study.setting in points else first[len(first) // 2]
    if point.rounds:
        # A mission plans for sensors that have drained, so the field at its start tells nothing.
        return iter(())
    scenario = field_of(point, study.seeds[0])
    plans = {
        name: plan for name, (plan, _) in plans_of(point, study.seeds[0], study.planners).items()
    }
    plans |= {name: Plan(routes=routes_by(name, each, scenario)) for name, each in own.items()}
    return figures.route_maps(scenario, plans)
