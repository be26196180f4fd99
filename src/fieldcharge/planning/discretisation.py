"""The paper's sections 2.1 and 2.2: finitely many candidate stops, each with Q slots."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fieldcharge.model.arrays import Floats, Ints, compass, directions, norms
from fieldcharge.model.energy import radiated_share
from fieldcharge.planning.problem import Problem

EPSILON = 0.2
"""Power lost within a cell. More loses utility; half as much makes five times the cells."""
SLOTS = 5
"""The paper's Q. Fewer overfill sensors with long slots; more take HMTSA more picks."""

_MOST_CELLS = 150_000
"""More slow every pick of HMTSA; fewer coarsen epsilon on fields of an ordinary size."""
_MOST_GAINS = 3_000_000
"""Pairs of a point and a sensor. More cost memory and time; fewer coarsen dense fields."""
_DRAWS_PER_CUT_CELL = 3
"""Fewer miss pieces where arcs are too many to follow; more mostly draw one piece twice."""
_LEAST_COARSE_SLOTS = 20
"""For the weakest charger. With fewer, the last that does not fit leaves much of it unused."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """Where a charger may stop. Each of a point's `slots` radiates `slot_j`.

    The paper has no beams. Here a candidate's beam points at the nearest sensor worth charging.
    """

    aims: Floats
    rises: sparse.csr_matrix
    """By point and sensor: the level that one slot adds."""
    slot_j: float
    slots: int
    epsilon: float
    notes: tuple[str, ...]

    @property
    def points(self) -> Floats:
        return self.aims[:, :2]


def cell_side_m(beta: float, epsilon: float) -> float:
    """Theorem 2: across a cell this wide, received power falls by at most the share epsilon."""
    return float(beta / np.sqrt(2) * (1 / np.sqrt(1 - epsilon) - 1))


def about_how_many(problem: Problem) -> float:
    """Return about how many candidates there would be."""
    scenario = problem.scenario
    side_m, area_m2 = (
        cell_side_m(scenario.charging.scale_m, EPSILON),
        _area_m2(scenario.sensor_points, scenario.reach_m),
    )
    return min(_MOST_CELLS, area_m2 / side_m**2)


def discretise(
    problem: Problem, seed: int, epsilon: float = EPSILON, slots: int = SLOTS
) -> Candidates:
    """Pick a point in each piece of the grid, as cut by range circles, that charges anything."""
    scenario = problem.scenario
    sensors, reach_m = np.unique(scenario.sensor_points, axis=0), scenario.reach_m
    tree = KDTree(sensors)
    crowd = float(np.mean(tree.query_ball_point(sensors, reach_m, return_length=True)))
    beta, notes = scenario.charging.scale_m, []
    side_m = max(cell_side_m(beta, epsilon), _finest_side_m(sensors, reach_m, crowd))
    if side_m > cell_side_m(beta, epsilon):
        coarser = 1 - 1 / (1 + 2**0.5 * side_m / beta) ** 2
        notes.append(
            f"the grid for epsilon = {epsilon:g} would be enormous, so it was coarsened to "
            f"epsilon = {coarser:.3g} (cells of {side_m:.3g} m)"
        )
        epsilon = coarser
    origin = sensors.min(axis=0) - reach_m

    rng = np.random.default_rng(seed)
    cells, cut = _cells_in_range(sensors - origin, reach_m, side_m)
    drawn = np.concatenate([cells, *[cells[cut]] * _DRAWS_PER_CUT_CELL])
    points = origin + (drawn + rng.random(drawn.shape)) * side_m
    arcs = len(sensors) * (8 * reach_m / side_m + 8 * crowd)
    if arcs * crowd <= _MOST_GAINS:
        points = np.concatenate([points, origin + _beside_arcs(sensors - origin, reach_m, side_m)])
    else:
        notes.append("so many range circles cross that the thinnest pieces have no stop")
    if scenario.boundary is not None:
        # A sensor at or past the edge may be in reach of only a sliver, which the draws would miss.
        points = np.concatenate([points, problem.ground.nearest_free(sensors)])
    points = points[problem.may_stop(points)]

    gains = problem.charging.gains(points)
    # Two points lie in one piece if they share a cell and the sensors in range.
    name = (gains > 0) @ rng.integers(1, 2**40, gains.shape[1])
    name += np.floor((points - origin) / side_m).astype(np.int64) @ rng.integers(1, 2**32, 2)
    first = np.sort(np.unique(name, return_index=True)[1])
    aims = problem.aiming.at_nearest(points[first])
    gains = problem.charging.gains(aims) if scenario.charging.beam_deg else gains[first]
    charges = gains.getnnz(axis=1) > 0
    each_j = slot_j(problem, slots)
    if each_j > scenario.capacities_j.max() / slots:
        notes.append(f"so little of the power arrives that a slot was lengthened to {each_j:.3g} J")
    return Candidates(aims[charges], gains[charges] * each_j, each_j, slots, epsilon, tuple(notes))


def coarsely(problem: Problem) -> Candidates:
    """Return only the nearest stop to each sensor, with slots of which two fill a usual one."""
    scenario = problem.scenario
    sensors = np.unique(scenario.sensor_points[problem.worth_charging], axis=0)
    nearest = problem.nearest_stops(sensors)
    shut_out = ~problem.may_stop(nearest)
    rims = sensors[shut_out, None] + 0.99 * scenario.reach_m * compass(8)
    points = np.concatenate([nearest[~shut_out], rims.reshape(-1, 2)])
    aims = problem.aiming.at_nearest(points[problem.may_stop(points)])
    gains = problem.charging.gains(aims)
    aims, gains = aims[gains.getnnz(axis=1) > 0], gains[gains.getnnz(axis=1) > 0]
    if not len(aims):
        return Candidates(aims, gains, 1.0, SLOTS, 1.0, ())
    budgets_j = [budget.tighter_j for budget in problem.budgets]
    longest_j = min((j for j in budgets_j if j > 0), default=1.0) / _LEAST_COARSE_SLOTS
    fills_j = 1 / np.maximum.reduceat(gains.data, gains.indptr[:-1])
    half_j = float(np.median(fills_j)) / 2 * (1 + 1e-9)
    each_j = min(half_j, max(longest_j, slot_j(problem, SLOTS)))
    return Candidates(aims, gains * each_j, each_j, int(fills_j.max() / each_j) + 1, 1.0, ())


def slot_j(problem: Problem, slots: int) -> float:
    """The paper's slot radiates 1/Q of the largest battery, since nearly all of it arrives.

    From a real transmitter a few percent arrive, and Q such slots would charge nothing. A
    slot is counted in what the robot's battery pays, so one that idles radiates less in each.
    """
    scenario = problem.scenario
    radiated = min(map(radiated_share, scenario.chargers))
    paper_j = radiated * float(scenario.capacities_j.max()) / slots
    arrives = radiated * float(scenario.charging.share(scenario.clearance_m))
    largest_j = max(budget.tighter_j for budget in problem.budgets)
    return (
        paper_j if arrives >= 0.1 else max(paper_j, min(paper_j / arrives, largest_j / slots / 4))
    )


def _area_m2(sensors: Floats, reach_m: float) -> float:
    box_m2 = float(np.prod(np.ptp(sensors, axis=0) + 2 * reach_m))
    return min(box_m2, len(sensors) * np.pi * reach_m**2)


def _finest_side_m(sensors: Floats, reach_m: float, crowd: float) -> float:
    cells = min(_MOST_CELLS, _MOST_GAINS / crowd / (1 + _DRAWS_PER_CUT_CELL))
    return float(np.sqrt(_area_m2(sensors, reach_m) / cells))


def _cells_in_range(sensors: Floats, reach_m: float, side_m: float) -> tuple[Ints, Ints]:
    """Return the cells that may touch a range disk, and which of them a range circle may cut."""
    span = int(reach_m / side_m) + 2
    offsets = np.mgrid[-span : span + 1, -span : span + 1].reshape(2, -1).T
    touched, rim = [], []
    for batch in np.array_split(sensors, len(sensors) * len(offsets) // 1_000_000 + 1):
        cells = np.floor(batch / side_m).astype(np.int64)[:, None] + offsets
        beyond_m = norms((cells + 0.5) * side_m - batch[:, None]) - reach_m
        keys = (cells[..., 0] + span) << 32 | (cells[..., 1] + span)
        touched.append(np.unique(keys[beyond_m <= side_m / np.sqrt(2)]))
        rim.append(np.unique(keys[np.abs(beyond_m) <= side_m / np.sqrt(2)]))
    keys = np.unique(np.concatenate(touched))
    cut = np.flatnonzero(np.isin(keys, np.concatenate(rim)))
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]) - span, cut


def _beside_arcs(sensors: Floats, reach_m: float, side_m: float) -> Floats:
    """Return points on either side of every arc between crossings: none of the pieces is missed."""
    tree = KDTree(sensors)
    found = []
    for centre, near in zip(sensors, tree.query_ball_point(sensors, 2 * reach_m), strict=True):
        apart = sensors[near] - centre
        apart = apart[norms(apart) > 0]
        # A crossing is a bearing, and the cosine of the angle to either side of it.
        bearings = [np.arctan2(apart[:, 1], apart[:, 0]), np.zeros(1)]
        cosines = [norms(apart) / (2 * reach_m), np.ones(1)]
        for along_m, bearing in zip(centre, (0, np.pi / 2), strict=True):
            lines = np.arange(np.ceil((along_m - reach_m) / side_m), (along_m + reach_m) / side_m)
            cosines.append((lines * side_m - along_m) / reach_m)
            bearings.append(np.full(len(lines), bearing))
        middle, half = np.concatenate(bearings), np.arccos(np.clip(np.concatenate(cosines), -1, 1))
        angles = np.unique(np.concatenate([middle - half, middle + half]) % (2 * np.pi))
        between = directions((angles + np.append(angles[1:], angles[0] + 2 * np.pi)) / 2)
        found += [centre + between * reach_m * scale for scale in (1 - 1e-7, 1 + 1e-7)]
    return np.concatenate(found)
