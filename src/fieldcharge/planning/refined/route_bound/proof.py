"""The bound that any prices prove, over all edges and all stops in the plane.

Add each limit of the program to the utility, at its price: that can only raise a lawful plan's
worth. What is left is a sum of terms that each depend on one rise, visit, edge or charger, and each
is given its most. Radiating adds nothing, as the prices of levels are cut until no point earns more
than a joule costs. So nothing here relies on the solver: poor prices only prove less.
"""

import numpy as np

from fieldcharge.model.arrays import Floats
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.refined.route_bound.cuts import Cuts
from fieldcharge.planning.refined.route_bound.disks import Disks
from fieldcharge.planning.refined.route_bound.program import Prices


def edge_profits(disks: Disks, cuts: Cuts, prices: Prices) -> Floats:
    """Return what each edge would add at these prices, if it were used as often as it can be."""
    costs = prices.per_m * disks.lengths_m + cuts.on_all_edges(disks, prices.cuts)
    costs += prices.degrees + prices.degrees[:, None]
    return np.asarray(np.maximum(0, -costs) * disks.most_uses)


def proven(problem: Problem, disks: Disks, cuts: Cuts, prices: Prices, ceilings: Floats) -> float:
    """`ceilings` is the most that a joule earns in reach of each sensor of the disks."""
    constant, weights = problem.objective.linearised(problem.levels, prices.unsaturated)
    weights, room = weights[disks.sensors], 1 - problem.levels[disks.sensors]
    constant += edge_profits(disks, cuts, prices).sum() + 2 * disks.routes * prices.degrees[0]
    visiting = (2 * prices.degrees - prices.cuts @ cuts.witnesses)[1:]

    excess = max(0.0, ceilings.max() - prices.per_j)
    rates = prices.per_j + excess * np.append(0, np.geomspace(1e-3, 1, 10))
    shares = np.minimum(
        1, rates[:, None] / np.maximum(ceilings, np.maximum(rates[:, None], 1e-300))
    )
    shares[:, ceilings == 0] = 1
    capped_shares = np.where(disks.caps > 0, shares, 1)
    capped, needed = capped_shares * prices.capped, capped_shares * prices.needed
    rises = np.maximum(0, weights - shares * prices.sent - capped) @ room - needed @ disks.needs
    if_visited = (capped * room + needed * disks.needs) * disks.visit_shares + visiting
    visits = np.maximum(0, if_visited).sum(axis=1)
    tolls = np.full(len(rates), prices.per_m)
    refunds = sum(budget.most_paid(rates, tolls) for budget in problem.budgets)
    return float(constant + np.min(rises + visits + refunds))
