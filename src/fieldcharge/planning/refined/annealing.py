"""The tour search: ruin job sequences in part, rebuild them, and keep the result by annealing."""

import math

import numpy as np

from fieldcharge.model.arrays import Floats
from fieldcharge.planning.refined.orienteering import JobSequence, Orienteering
from fieldcharge.planning.stopwatch import Stopwatch

_HOTTEST = 0.14
"""First temperature, in mean prizes for the root of the jobs served, as steps grow with those.
Hotter forgets good tours; colder stays by the first."""
_COOLING = 0.04
"""Last temperature, of the first. Hotter never settles; colder spends the last steps stuck."""
_SPARE_WORTH = 0.5
"""Of a spent joule's worth. At 0 a shorter tour gains nothing; at 1 an average job doesn't."""


def construct(instance: Orienteering, sequences: list[JobSequence]) -> list[JobSequence]:
    """Fill the sequences greedily."""
    sequences = [
        instance.trim(z, instance.shorten(z, sequence), instance.prizes)
        for z, sequence in enumerate(sequences)
    ]
    return _rebuilt(instance, sequences, sequences, instance.prizes, [])


def anneal(
    instance: Orienteering,
    sequences: list[JobSequence],
    steps: int,
    rng: np.random.Generator,
    watch: Stopwatch,
) -> list[JobSequence]:
    """Return the best sequences found in this many steps, or in the time left if that is less."""
    best = current = construct(instance, sequences)
    prize = sum(sequence.prize for sequence in current)
    served = sum(len(sequence.nodes) - 2 for sequence in current)
    if not served:
        return best
    spent_j = sum(
        s.load_j + per_m * s.length_m for s, per_m in zip(current, instance.j_per_m, strict=True)
    )

    def merit(sequences: list[JobSequence], energy_weight: float) -> float:
        used_j = sum(
            s.load_j + min(0, s.spare_j) + per_m * s.length_m
            for s, per_m in zip(sequences, instance.j_per_m, strict=True)
        )
        return (
            sum(sequence.prize for sequence in sequences) - energy_weight * prize / spent_j * used_j
        )

    for step in range(steps):
        if (progress := max(step / steps, watch.progress)) >= 1:
            break
        priority = instance.prizes ** rng.uniform(0.8, 2) * rng.lognormal(
            0, rng.uniform(0, 0.4), instance.jobs
        )
        ruined, barred = _ruined(instance, current, priority, rng)
        trial = _rebuilt(instance, ruined, current, priority, barred)
        temperature = prize / math.sqrt(served) * _HOTTEST * _COOLING**progress
        loss = merit(current, _SPARE_WORTH) - merit(trial, _SPARE_WORTH)
        if loss < -temperature * math.log(1 - rng.random()):
            current = trial
        if merit(trial, 1e-3) > merit(best, 1e-3):
            best = trial
    return best


def _ruined(
    instance: Orienteering, sequences: list[JobSequence], priority: Floats, rng: np.random.Generator
) -> tuple[list[JobSequence], list[int]]:
    """Return the sequences with some jobs taken out or forced in, and jobs to keep out for now."""
    served = [job for sequence in sequences for job in sequence.nodes[1:-1]]
    size = int(2 * max(2, len(served) / 3) ** (rng.random() ** 1.5))
    kind, centre = rng.random(), int(rng.integers(instance.jobs))
    charger = int(rng.integers(len(sequences)))
    near = np.argsort(instance.apart_m[centre, : instance.jobs])
    is_served = np.zeros(instance.jobs, dtype=bool)
    is_served[served] = True
    if kind < 0.3 and not is_served.all():
        # A cluster may be worth a detour that none of its jobs is worth alone.
        cluster, priority = near[~is_served[near]][: 1 + size // 2], priority.copy()
        sequence = instance.insert(charger, sequences[charger], cluster.tolist())
        priority[cluster] *= 100
        sequence = instance.trim(
            charger, instance.shorten(charger, sequence, sequences[charger]), priority
        )
        return [*sequences[:charger], sequence, *sequences[charger + 1 :]], []
    if kind < 0.4 and len(sequences) > 1:
        return _exchanged(instance, sequences, priority, centre, rng), []
    if kind < 0.7:
        out = near[is_served[near]][:size].tolist()
    elif kind < 0.9:
        jobs = sequences[charger].nodes[1:-1] * 2
        out = jobs[int(rng.integers(len(jobs) // 2 + 1)) :][:size]
    else:
        out = rng.permutation(served)[:size].astype(int).tolist()
    gone = set(out)
    ruined = [
        sequence
        if gone.isdisjoint(sequence.nodes)
        else instance.sequence(z, [j for j in sequence.nodes[1:-1] if j not in gone])
        for z, sequence in enumerate(sequences)
    ]
    return ruined, out if rng.random() < 0.3 else []


def _exchanged(
    instance: Orienteering,
    sequences: list[JobSequence],
    priority: Floats,
    centre: int,
    rng: np.random.Generator,
) -> list[JobSequence]:
    """Swap the tails of two sequences, each cut where it passes nearest to a job."""
    pair = rng.permutation(len(sequences))[:2].tolist()
    jobs = [sequences[z].nodes[1:-1][:: rng.choice([1, -1])] for z in pair]
    cuts = [int(np.argmin(instance.apart_m[centre, each])) if each else 0 for each in jobs]
    swapped = list(sequences)
    for own, z in enumerate(pair):
        sequence = instance.sequence(z, jobs[own][: cuts[own]] + jobs[1 - own][cuts[1 - own] :])
        swapped[z] = instance.trim(z, instance.shorten(z, sequence, sequences[z]), priority)
    return swapped


def _rebuilt(
    instance: Orienteering,
    ruined: list[JobSequence],
    before: list[JobSequence],
    priority: Floats,
    barred: list[int],
) -> list[JobSequence]:
    sequences, free = list(ruined), np.ones(instance.jobs, dtype=bool)
    free[[job for sequence in sequences for job in sequence.nodes[1:-1]]] = False
    free[barred] = False
    instance.fill(sequences, priority, free)
    shortened = [
        s if s is before[z] else instance.shorten(z, s, before[z]) for z, s in enumerate(sequences)
    ]
    if barred or shortened != sequences:
        free[barred] = True
        instance.fill(shortened, priority, free)
    return shortened
