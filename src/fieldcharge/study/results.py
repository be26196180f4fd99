"""A study's trials, as tables and as means with their intervals."""

import csv
import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np
from scipy import stats

from fieldcharge.files.cells import as_text
from fieldcharge.model.arrays import Floats
from fieldcharge.study.sweeps import Sweep
from fieldcharge.study.trial import Run, Trial

BOUND = "upper bound"
"""Stands among the planners, for utility alone."""
_OF_PLANS = ("utility", "coverage", "distance_m", "cpu_s")
_OF_ROUNDS = ("flat_share", "first_flat_s", "j_per_delivered_j")
_LEFT_UNUSED = 0.9
_TELLING_LOSS = 0.1
"""Shares of the deadline or battery: HMTSA uses less than the first, and loses the second."""


@dataclass(frozen=True)
class Results:
    sweeps: tuple[Sweep, ...]
    planners: tuple[str, ...]
    seeds: range
    trials: Mapping[Run, Trial]

    @property
    def has_rounds(self) -> bool:
        return self.sweeps[0].points[0].rounds is not None

    @property
    def reference(self) -> str:
        """The planner whose gains are stated."""
        return "hmtsa" if "hmtsa" in self.planners else self.planners[0]

    def samples(self, sweep: Sweep, planner: str, measure: str = "utility") -> Floats:
        """Return a measure by point and run. It is NaN where there is none."""

        def value(trial: Trial) -> float:
            return (
                trial.upper_bound if planner == BOUND else getattr(trial.scores[planner], measure)
            )

        return np.array(
            [[value(self.trials[Run(p, seed)]) for seed in self.seeds] for p in sweep.points],
            dtype=float,
        )

    def gains(self) -> list[list[str]]:
        """Return a table of the reference's gain over each other planner, in percent.

        A gain is the mean, over a sweep's points, of the ratio of the two planners' means.
        """
        others = [name for name in self.planners if name != self.reference]
        measures = [(sweep.name, sweep, "utility") for sweep in self.sweeps]
        measures += [
            (f"{s.name}, coverage", s, "coverage") for s in self.sweeps if s.key == "sensors"
        ]
        rows = [["sweep", *map(as_text, others)]]
        for title, sweep, measure in measures:
            ours, *theirs = (
                self.samples(sweep, n, measure).mean(axis=1) for n in (self.reference, *others)
            )
            with np.errstate(divide="ignore", invalid="ignore"):
                rows.append([title, *(f"{100 * np.mean(ours / each - 1):.1f}" for each in theirs)])
        return rows

    def runs(self) -> list[list[object]]:
        """Return a table with a row for each plan."""
        later = ("time_used", "battery_used", *_OF_ROUNDS * self.has_rounds)
        rows: list[list[object]] = [
            ["sweep", "value", "seed", "planner", *_OF_PLANS, "upper_bound", "guarantee", *later]
        ]
        for sweep in self.sweeps:
            for point, seed, name in product(sweep.points, self.seeds, self.planners):
                trial = self.trials[Run(point, seed)]
                score = vars(trial.scores[name])
                figures = (
                    *map(score.get, _OF_PLANS),
                    trial.upper_bound,
                    trial.guarantee,
                    *map(score.get, later),
                )
                rows.append(
                    [sweep.name, sweep.text_of(point), seed, as_text(name), *map(_cell, figures)]
                )
        return rows

    def pairs(self) -> list[list[object]]:
        """Return each planner's mean lead in utility over each other, on the same fields."""
        rows: list[list[object]] = [["sweep", "value", "planner", "against", "gain", "low", "high"]]
        for sweep, (one, other) in product(self.sweeps, permutations(self.planners, 2)):
            leads = interval(self.samples(sweep, one) - self.samples(sweep, other))
            for point, mean, half in zip(sweep.points, *leads, strict=True):
                ends = (mean - half, mean + half) if len(self.seeds) > 1 else (None, None)
                names = (sweep.name, sweep.text_of(point), as_text(one), as_text(other))
                rows.append([*names, *map(_cell, (mean, *ends))])
        return rows

    def caveats(self, sweep: Sweep) -> Iterator[str]:
        """Yield a sentence if the paper's merged budget is what holds HMTSA back in a sweep."""
        if "hmtsa" not in self.planners:
            return
        time, battery, loss = (
            self.samples(sweep, "hmtsa", measure).mean(axis=1)
            for measure in ("time_used", "battery_used", "merged_loss")
        )
        is_held = (np.maximum(time, battery) < _LEFT_UNUSED) & (loss > _TELLING_LOSS)
        if is_held.any():
            values = [
                sweep.text_of(p) for p, held in zip(sweep.points, is_held, strict=True) if held
            ]
            yield (
                f"At {sweep.key} {', '.join(values)}, hmtsa uses only {time[is_held].mean():.0%} "
                f"of the deadline and {battery[is_held].mean():.0%} of its batteries: the paper's "
                "merged budget takes the energy for driving out of the time for charging."
            )


def _cell(figure: float | None) -> str:
    return "" if figure is None else f"{figure:.9g}"


def interval(samples: Floats) -> tuple[Floats, Floats]:
    """Return each row's mean, and half the width of its 95% interval by Student's t."""
    runs = samples.shape[1]
    if runs < 2:
        return samples.mean(axis=1), np.zeros(len(samples))
    return samples.mean(axis=1), stats.t.ppf(0.975, runs - 1) * stats.sem(samples, axis=1)


def csv_of(rows: list[list[str]] | list[list[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
