"""A near solution of a large allocation, in time proportional to its size.

This is the primal-dual hybrid gradient method, with the diagonal steps of Pock and Chambolle,
restarted from its running mean. HiGHS has such a solver too, but scipy does not offer it. Prices
that are a little off only loosen the bound: they never make it wrong.
"""

import numpy as np

from fieldcharge.model.arrays import Floats
from fieldcharge.planning.refined.linear_program import Program, Solution

_RESTARTS = 4
"""Fewer leave rough prices, and so a looser bound; more take longer and hardly tighten it."""
_STEPS = 80
"""Between restarts. Fewer loosen the bound; more take longer and hardly tighten it."""


def solve_roughly(program: Program, start: Solution | None) -> Solution:
    quality, gains, worth = program.quality, program.gains, program.worth
    by_sensor, gains_by_sensor = quality.T.tocsr(), gains.T.tocsr()
    steepest = program.linear + by_sensor @ worth
    amount_step = 1 / (gains @ steepest)
    rise_step = 1 / (2 * steepest - program.linear)
    price_step = steepest / (1 + gains_by_sensor @ np.ones(gains.shape[0]))
    seen_step = 1 / (quality @ np.ones(len(steepest)))

    amounts, budget_prices, prices, unsaturated = start or Solution(
        np.zeros(gains.shape[0]), np.zeros(program.budget_count), steepest / 2, np.ones(len(worth))
    )
    rises = np.minimum(program.room, gains_by_sensor @ amounts)
    for _ in range(_RESTARTS):
        sums = [np.zeros_like(x) for x in (amounts, rises, budget_prices, prices, unsaturated)]
        for _ in range(_STEPS):
            wished = amounts + amount_step * (gains @ prices)
            next_amounts, budget_prices = _within_budgets(
                program, wished, amount_step, budget_prices
            )
            slopes = program.linear + by_sensor @ (worth * unsaturated) - prices
            next_rises = (rises + rise_step * slopes).clip(0, program.room)
            ahead = 2 * next_rises - rises
            shortfall = ahead - gains_by_sensor @ (2 * next_amounts - amounts)
            prices = (prices + price_step * shortfall).clip(0, steepest)
            unsaturated = (unsaturated + seen_step * (program.headroom - quality @ ahead)).clip(
                0, 1
            )
            amounts, rises = next_amounts, next_rises
            for total, x in zip(
                sums, (amounts, rises, budget_prices, prices, unsaturated), strict=True
            ):
                np.add(total, x, out=total)
        last = amounts
        amounts, rises, budget_prices, prices, unsaturated = (total / _STEPS for total in sums)
    # The mean keeps a trace of every point that was ever used.
    return Solution(last, budget_prices, prices, unsaturated)


def _within_budgets(
    program: Program, wished: Floats, step: Floats, prices: Floats
) -> tuple[Floats, Floats]:
    """Project onto the budgets, by Newton's method on each budget's price from its last one."""
    budget_of, costs = program.budget_of, program.costs
    push = step * costs
    for _ in range(2):
        used = costs * (wished > push * prices[budget_of])
        slope = np.bincount(budget_of, used * push, program.budget_count)
        excess = np.bincount(budget_of, used * wished, program.budget_count) - 1
        prices = np.where(slope > 0, np.maximum(0, excess) / np.maximum(slope, 1e-300), prices / 2)
    return np.maximum(0, wished - push * prices[budget_of]), prices
