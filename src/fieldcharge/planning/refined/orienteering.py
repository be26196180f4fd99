"""Team orienteering over jobs with fixed prizes: the operators that the annealing uses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.planning.ground import FAR_M
from fieldcharge.planning.problem import Budget
from fieldcharge.planning.refined.reordering import Reordering


@dataclass(frozen=True, eq=False)
class JobSequence:
    """One charger's nodes from start to home, and what they are worth."""

    nodes: list[int]
    length_m: float
    load_j: float
    prize: float
    spare_j: float
    """Negative when the last job is served only in part."""


class Orienteering:
    """Nodes are the jobs, then each charger's start and home. Part of a job earns that part."""

    def __init__(
        self, budgets: Sequence[Budget], apart_m: Floats, prizes: Floats, energy_j: Floats
    ) -> None:
        self.budgets, self.prizes, self.energy_j = budgets, prizes, energy_j
        self.jobs = len(prizes)
        self.apart_m = np.minimum(apart_m, FAR_M)
        self._to_jobs_m = np.ascontiguousarray(self.apart_m[:, : self.jobs])
        self._reordering = Reordering(self.apart_m)
        self._ratios = prizes / energy_j
        # Travel that costs nothing under the limit that binds should still be short.
        self.j_per_m = np.array([_typical_j_per_m(budget) for budget in budgets])

    def sequence(self, charger: int, jobs: Sequence[int]) -> JobSequence:
        start = self.jobs + 2 * charger
        nodes = np.array([start, *jobs, start + 1])
        length_m = float(self.apart_m[nodes[:-1], nodes[1:]].sum())
        served = nodes[1:-1]
        load_j, prize = float(self.energy_j[served].sum()), float(self.prizes[served].sum())
        spare_j = self._radiable_j(charger, length_m, len(served) + 1) - load_j
        if spare_j < 0 and len(served):
            prize = float(self._ratios[served] @ self.served_j(served, spare_j))
        return JobSequence(nodes.tolist(), length_m, load_j, prize, spare_j)

    def served_j(self, jobs: Ints, spare_j: float) -> Floats:
        """Return the energy that each job gets, when those that earn least a joule go short."""
        energy_j = self.energy_j[jobs]
        order = np.argsort(self._ratios[jobs])
        energy_j[order] = np.clip(np.cumsum(energy_j[order]) + spare_j, 0, energy_j[order])
        return energy_j

    def insert(self, charger: int, sequence: JobSequence, jobs: Iterable[int]) -> JobSequence:
        nodes = np.array(sequence.nodes)
        for job in jobs:
            nodes = _with(nodes, self._cheapest(nodes, job)[0], job)
        return self.sequence(charger, nodes[1:-1].tolist())

    def trim(self, charger: int, sequence: JobSequence, priority: Floats) -> JobSequence:
        """Drop the jobs that give least for their cost, until no more than one goes short."""
        if sequence.spare_j >= 0:
            return sequence
        nodes, length_m, load_j = list(sequence.nodes), sequence.length_m, sequence.load_j
        apart_m, energy_j, j_per_m = self.apart_m.item, self.energy_j.item, self.j_per_m[charger]

        def saved_m(at: int) -> float:
            before, job, after = nodes[at - 1 : at + 2]
            return float(apart_m(before, job) + apart_m(job, after) - apart_m(before, after))

        def merit(at: int) -> float:
            cost_j = energy_j(nodes[at]) + j_per_m * max(0, saved_m(at))
            return float(priority.item(nodes[at]) / cost_j)

        merits, ratios = [*map(merit, range(1, len(nodes) - 1))], self._ratios[nodes[1:-1]].tolist()
        while merits:
            short_j = load_j - self._radiable_j(charger, length_m, len(nodes) - 1)
            if short_j < energy_j(nodes[1 + ratios.index(min(ratios))]):
                break
            at = 1 + merits.index(min(merits))
            length_m, load_j = length_m - saved_m(at), load_j - energy_j(nodes[at])
            del nodes[at], merits[at - 1], ratios[at - 1]
            for beside in range(max(1, at - 1), min(at + 1, len(nodes) - 1)):
                merits[beside - 1] = merit(beside)
            if sequence.length_m > FAR_M / 2:
                # Next to a length that stands for no way at all, real ones are lost in rounding.
                length_m = float(self.apart_m[nodes[:-1], nodes[1:]].sum())
        return self.sequence(charger, nodes[1:-1])

    def fill(self, sequences: list[JobSequence], priority: Floats, free: Bools) -> None:
        """Insert free jobs, those with most priority for their cost first, while any fits."""
        nodes = [np.array(sequence.nodes) for sequence in sequences]
        lengths_m, loads_j = [s.length_m for s in sequences], [s.load_j for s in sequences]
        detours_m = [self._detours_m(each) for each in nodes]
        priority = priority * free

        def scores_of(z: int) -> Floats:
            budget, detour_m = self.budgets[z], detours_m[z]
            left_j = budget.battery_j - loads_j[z] - budget.battery_j_per_m * lengths_m[z]
            left_j -= budget.battery_j_per_halt * len(nodes[z])
            time_j = budget.clock_j - loads_j[z] - budget.clock_j_per_m * lengths_m[z]
            time_j -= budget.clock_j_per_halt * len(nodes[z])
            spare_j = np.minimum(
                left_j - (budget.battery_j_per_m + left_j * 10 / FAR_M) * detour_m,
                time_j - budget.clock_j_per_m * detour_m,
            )
            given_j = np.minimum(np.maximum(spare_j, 0), self.energy_j)
            return np.asarray(per_j * given_j / (given_j + self.j_per_m[z] * detour_m + 1e-300))

        per_j = priority / self.energy_j
        scores = np.array([scores_of(z) for z in range(len(sequences))])
        while scores.flat[best := int(scores.argmax())] > 0:
            z, job = divmod(best, self.jobs)
            at, detour_m = self._cheapest(nodes[z], job)
            if detour_m > detours_m[z][job] + 1e-9:
                # The leg that this job was to be put in has been split since.
                detours_m[z][job] = detour_m
            else:
                nodes[z] = _with(nodes[z], at, job)
                lengths_m[z] += detour_m
                loads_j[z] += self.energy_j[job]
                detours_m[z] = np.minimum(detours_m[z], self._detours_m(nodes[z][at : at + 3]))
                per_j[job] = scores[:, job] = free[job] = False
            scores[z] = scores_of(z)
        for z, each in enumerate(nodes):
            if len(each) > len(sequences[z].nodes):
                sequences[z] = self.sequence(z, each[1:-1].tolist())

    def shorten(
        self, charger: int, sequence: JobSequence, before: JobSequence | None = None
    ) -> JobSequence:
        """Reorder a sequence while that shortens it, starting only from legs that are new."""
        nodes, legs = sequence.nodes, set(pairwise(before.nodes if before else ()))
        legs |= {(head, tail) for tail, head in legs}
        fresh = [node for leg in pairwise(nodes) if leg not in legs for node in leg]
        shorter = self._reordering.shortened(nodes, fresh, 1e-9 * (1 + sequence.length_m))
        return sequence if shorter == nodes else self.sequence(charger, shorter[1:-1])

    def _detours_m(self, nodes: Ints) -> Floats:
        rows = self._to_jobs_m[nodes]
        through_m = rows[:-1] + rows[1:]
        through_m -= self.apart_m[nodes[:-1], nodes[1:]][:, None]
        return np.asarray(np.maximum(through_m.min(axis=0), 0))

    def _cheapest(self, nodes: Ints, job: int) -> tuple[int, float]:
        away_m = self.apart_m[job][nodes]
        detours_m = away_m[:-1] + away_m[1:] - self.apart_m[nodes[:-1], nodes[1:]]
        at = int(detours_m.argmin())
        return at, float(detours_m[at])

    def _radiable_j(self, charger: int, length_m: float, halts: int) -> float:
        budget = self.budgets[charger]
        return min(
            budget.battery_j
            - budget.battery_j_per_m * length_m
            - budget.battery_j_per_halt * halts,
            budget.clock_j - budget.clock_j_per_m * length_m - budget.clock_j_per_halt * halts,
        )


def _with(nodes: Ints, at: int, job: int) -> Ints:
    return np.concatenate([nodes[: at + 1], [job], nodes[at + 1 :]])


def _typical_j_per_m(budget: Budget) -> float:
    """What a metre costs a tour that spends half its energy on travel; never quite nothing."""
    half_m = budget.battery_j / 2 / max(budget.battery_j_per_m, 1e-30)
    floor = 0.1 * budget.battery_j_per_m + 1e-9 * budget.battery_j + 1e-30
    return max(
        budget.j_per_m(min(half_m, budget.clock_j / 2 / max(budget.clock_j_per_m, 1e-30))), floor
    )
