"""Team orienteering over jobs with fixed prizes: the operators that the annealing uses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.planning.ground import FAR_M
from fieldcharge.planning.problem import Budget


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

    def insert(self, charger: int, sequence: JobSequence, job: int) -> JobSequence:
        at, _ = self._cheapest(np.array(sequence.nodes), job)
        return self.sequence(
            charger, [*sequence.nodes[1 : at + 1], job, *sequence.nodes[at + 1 : -1]]
        )

    def trim(self, charger: int, sequence: JobSequence, priority: Floats) -> JobSequence:
        """Drop the jobs that give least for their cost, until no more than one goes short."""
        while sequence.spare_j < 0 and len(sequence.nodes) > 2:
            nodes = np.array(sequence.nodes)
            jobs, legs_m = nodes[1:-1], self.apart_m[nodes[:-1], nodes[1:]]
            if -sequence.spare_j < self.energy_j[jobs[np.argmin(self._ratios[jobs])]]:
                break
            saved_m = np.maximum(0, legs_m[:-1] + legs_m[1:] - self.apart_m[nodes[:-2], nodes[2:]])
            worst = np.argmin(
                priority[jobs] / (self.energy_j[jobs] + self.j_per_m[charger] * saved_m)
            )
            sequence = self.sequence(charger, np.delete(jobs, worst).tolist())
        return sequence

    def fill(self, sequences: list[JobSequence], priority: Floats, free: Bools) -> None:
        """Insert free jobs, those with most priority for their cost first, while any fits."""
        nodes = [np.array(sequence.nodes) for sequence in sequences]
        lengths_m, loads_j = [s.length_m for s in sequences], [s.load_j for s in sequences]
        detours_m = [self._detours_m(each) for each in nodes]
        priority = priority * free

        def scores_of(z: int) -> Floats:
            budget, detour_m = self.budgets[z], detours_m[z]
            left_j = budget.battery_j - loads_j[z] - budget.battery_j_per_m * lengths_m[z]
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
                nodes[z] = np.concatenate([nodes[z][: at + 1], [job], nodes[z][at + 1 :]])
                lengths_m[z] += detour_m
                loads_j[z] += self.energy_j[job]
                detours_m[z] = np.minimum(detours_m[z], self._detours_m(nodes[z][at : at + 3]))
                per_j[job] = scores[:, job] = free[job] = False
            scores[z] = scores_of(z)
        for z, each in enumerate(nodes):
            if len(each) > len(sequences[z].nodes):
                sequences[z] = self.sequence(z, each[1:-1].tolist())

    def two_opt(
        self, charger: int, sequence: JobSequence, before: JobSequence | None = None
    ) -> JobSequence:
        """Reverse stretches while that shortens the sequence, trying only legs that are new."""
        nodes, apart_m = np.array(sequence.nodes), self.apart_m
        following = np.full(len(apart_m), -1)
        if before:
            following[before.nodes[:-1]] = before.nodes[1:]
        changed = False
        while True:
            tails, heads = nodes[:-1], nodes[1:]
            new = np.flatnonzero((following[tails] != heads) & (following[heads] != tails))
            if not len(new):
                break
            legs_m = apart_m[tails, heads]
            saved_m = (
                legs_m[new, None]
                + legs_m
                - apart_m[tails[new]][:, tails]
                - apart_m[heads[new]][:, heads]
            )
            saved_m[np.arange(len(new)), new] = 0
            row, other = divmod(int(saved_m.argmax()), len(tails))
            if saved_m[row, other] <= 1e-9 * (1 + sequence.length_m):
                break
            first, last = sorted((int(new[row]), other))
            nodes[first + 1 : last + 1] = nodes[last:first:-1]
            changed = True
        return self.sequence(charger, nodes[1:-1].tolist()) if changed else sequence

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
            budget.battery_j - budget.battery_j_per_m * length_m,
            budget.clock_j - budget.clock_j_per_m * length_m - budget.clock_j_per_halt * halts,
        )


def _typical_j_per_m(budget: Budget) -> float:
    """What a metre costs a tour that spends half its energy on travel; never quite nothing."""
    half_m = budget.battery_j / 2 / max(budget.battery_j_per_m, 1e-30)
    floor = 0.1 * budget.battery_j_per_m + 1e-9 * budget.battery_j + 1e-30
    return max(
        budget.j_per_m(min(half_m, budget.clock_j / 2 / max(budget.clock_j_per_m, 1e-30))), floor
    )
