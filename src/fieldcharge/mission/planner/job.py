"""A request for a plan, which the planner's shell works out away from its callbacks."""

from dataclasses import dataclass, replace

from fieldcharge.mission.planner.upkeep import Upkeep, upkeep_costs_j
from fieldcharge.model.arrays import Floats, Path
from fieldcharge.model.errors import Failure
from fieldcharge.model.evaluation import levels_after
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.prizes import NO_PRIZES, Prizes
from fieldcharge.planning.problem import Problem, Request
from fieldcharge.planning.reach import unreachable
from fieldcharge.planning.refined.planner import first_bound
from fieldcharge.planning.solve import CUT_SHORT, solve, tighter_bound
from fieldcharge.planning.stopwatch import Stopwatch


@dataclass(frozen=True, kw_only=True)
class UpkeepPlan(Plan):
    """A plan for a round, by a fleet that is enough to keep every sensor up."""

    costs_j: Floats


@dataclass(frozen=True, kw_only=True)
class Job:
    scenario: Scenario
    planner: str
    seed: int
    blocked: Path
    earlier: Plan | None
    prizes: Prizes = NO_PRIZES
    upkeep: tuple[Scenario, Upkeep] | None = None
    """In a series: the site as learnt, and what replaces `prizes` if its fleet is enough."""
    wants_bound: bool = True
    approved: Plan | None = None
    """The routes to start on, in place of planning."""

    def run(self, time_limit_s: float | None) -> Plan:
        if self.approved:
            return self._scored(self.approved, Stopwatch(time_limit_s))
        costs_j, prizes = self.upkeep and upkeep_costs_j(self.upkeep[0]), self.prizes
        if self.upkeep and costs_j is not None:
            prizes = self.upkeep[1].prizes(costs_j)
        request = Request(
            Stopwatch(time_limit_s),
            self.seed,
            self.earlier,
            brisk=True,
            is_routine=costs_j is not None,
            wants_bound=self.wants_bound,
            is_urgent=self.earlier is not None,
        )
        plan = solve(Problem(self.scenario, self.blocked, prizes), self.planner, request)
        # An empty plan would end the mission, so it must mean that there is nothing to do.
        undone = plan.utility < 0.99 * (plan.upper_bound or 0) and CUT_SHORT in plan.notes
        if undone and not any(route.stops for route in plan.routes):
            raise Failure(f"{self.planner} found no stop in its time; raise time_limit_s")
        return plan if costs_j is None else UpkeepPlan(**vars(plan), costs_j=costs_j)

    def _scored(self, plan: Plan, watch: Stopwatch) -> Plan:
        """What a plan claims for itself is not repeated."""
        problem, levels = Problem(self.scenario), levels_after(self.scenario, plan.routes)
        return Plan(
            routes=plan.routes,
            utility=problem.subregions.utility(levels),
            upper_bound=first_bound(problem, watch, share=0.5).value,
            unreachable=unreachable(problem, levels > problem.levels),
        )


@dataclass(frozen=True)
class Certification:
    """The tightening of a first plan's bound, for which its routes have not waited."""

    scenario: Scenario
    plan: Plan

    def run(self, time_limit_s: float) -> Plan:
        bound = tighter_bound(self.scenario, self.plan, Stopwatch(time_limit_s))
        return replace(self.plan, upper_bound=bound)
