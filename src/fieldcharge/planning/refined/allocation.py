"""How much to radiate at each of some points: a linear program, and its prices.

maximise    linear · rise + worth · min(headroom, quality @ rise)
subject to  rise <= gains.T @ energy,  rise <= room,  costs · energy <= budget, for each budget
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fieldcharge.model.arrays import Floats, Ints
from fieldcharge.planning.objective import Objective
from fieldcharge.planning.refined.first_order import solve_roughly
from fieldcharge.planning.refined.linear_program import Program, Solution

_MOST_FOR_SIMPLEX = 14_000
"""Entries of `quality`. Above, simplex time outgrows the field; below, its prices are better."""
_DWELL_COST = 1e-6
"""Without it, spare energy is radiated at full sensors; much more skews prices and the bound."""


@dataclass(frozen=True, eq=False)
class Allocation:
    energy_j: Floats
    price_per_j: Floats
    """By budget: what one more joule would be worth."""
    price_per_level: Floats
    """By sensor: what one more unit of level, delivered free, would be worth."""
    unsaturated: Floats
    """By subregion of the objective: 1 where more sensing counts in full, 0 where not at all."""


def allocate(
    objective: Objective,
    levels: Floats,
    gains: sparse.csr_matrix,
    budget_of: Ints,
    budgets_j: Floats,
    costs: Floats | None = None,
    guess: Allocation | None = None,
) -> Allocation:
    """Spend the budgets on the rows of `gains`.

    A joule radiated at a row takes its `costs` from the budget that `budget_of` names.
    """
    headroom = objective.headroom(levels)
    slopes = objective.slopes(headroom) * (levels < 1)
    unsaturated = (headroom > 1e-12) * 1.0
    sensors = np.flatnonzero((gains.getnnz(axis=0) > 0) & (slopes > 0))
    gains = gains[:, sensors]
    columns = np.flatnonzero((gains.getnnz(axis=1) > 0) & (budgets_j[budget_of] > 0))
    energy_j = np.zeros(len(budget_of))
    if not len(columns):
        return Allocation(energy_j, np.zeros(len(budgets_j)), slopes, unsaturated)

    # Only subregions that these sensors could saturate need a row; the rest are linear.
    room, near = 1 - levels[sensors], objective.by_sensor[sensors]
    rows = np.flatnonzero((near.T @ room > headroom) & (unsaturated > 0))
    quality = objective.quality[rows][:, sensors]
    # Units are chosen so that milliwatts and kilowatts make the same numbers.
    gains = gains[columns]
    unit_j = np.minimum(
        1 / np.maximum.reduceat(gains.data, gains.indptr[:-1]), budgets_j[budget_of[columns]]
    )
    scale = float(slopes[sensors].mean())
    program = Program(
        linear=np.maximum(0, slopes[sensors] - quality.T @ objective.worth[rows]) / scale,
        worth=objective.worth[rows] / scale,
        headroom=headroom[rows],
        quality=quality,
        room=room,
        gains=sparse.csr_matrix(sparse.diags(unit_j) @ gains),
        budget_of=budget_of[columns],
        costs=unit_j * (1 if costs is None else costs[columns]) / budgets_j[budget_of[columns]],
        budget_count=len(budgets_j),
    )
    solution = _solve_exactly(program) if quality.nnz <= _MOST_FOR_SIMPLEX else None
    if solution is None:
        start = None
        if guess:
            start = Solution(
                guess.energy_j[columns] / unit_j,
                guess.price_per_j * budgets_j / scale,
                guess.price_per_level[sensors] / scale,
                guess.unsaturated[rows],
            )
        solution = solve_roughly(program, start)

    amounts = np.maximum(0, solution.amounts)
    spent = np.bincount(program.budget_of, program.costs * amounts, program.budget_count)
    energy_j[columns] = amounts * unit_j / np.maximum(1, spent)[program.budget_of]
    unsaturated[rows] = np.clip(solution.unsaturated, 0, 1)
    prices = objective.weights(unsaturated) * (levels < 1)
    prices[sensors] = np.clip(solution.sensor_prices * scale, 0, prices[sensors])
    per_j = np.maximum(0, solution.budget_prices) * scale / np.maximum(budgets_j, 1e-300)
    return Allocation(energy_j, per_j * (budgets_j > 0), prices, unsaturated)


def _solve_exactly(program: Program) -> Solution | None:
    """Variables are the amounts, the rises, and what each subregion sees past its headroom."""
    (count, sensors), rows = program.gains.shape, len(program.worth)
    spending = sparse.csr_matrix(
        (program.costs, (program.budget_of, np.arange(count))), shape=(program.budget_count, count)
    )
    matrix = sparse.bmat(
        [
            [spending, None, sparse.csr_matrix((program.budget_count, rows))],
            [-program.gains.T, sparse.identity(sensors), None],
            [None, program.quality, sparse.diags(-np.ones(rows), shape=(rows, rows))],
        ],
        format="csc",
    )
    steepest = program.linear + program.quality.T @ program.worth
    dwell_cost = _DWELL_COST * (program.gains @ steepest)
    upper = np.concatenate([np.full(count, np.inf), program.room, np.full(rows, np.inf)])
    result = linprog(
        np.concatenate([dwell_cost, -steepest, program.worth]),
        A_ub=matrix,
        b_ub=np.concatenate([np.ones(program.budget_count), np.zeros(sensors), program.headroom]),
        bounds=np.column_stack([np.zeros(len(upper)), upper]),
        method="highs-ds",
        options={"presolve": False},
    )
    if result.status != 0:
        return None
    budget_prices, prices, excess = np.split(
        -result.ineqlin.marginals, np.cumsum([program.budget_count, sensors])
    )
    return Solution(result.x[:count], budget_prices, prices, 1 - excess / program.worth)
