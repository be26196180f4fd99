"""Results as text for a terminal."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fieldcharge.mission.monitor.summary import Summary
from fieldcharge.mission.neglect import NEGLECTED_BELOW
from fieldcharge.mission.notices import listed
from fieldcharge.model.energy import work_cost
from fieldcharge.model.evaluation import Evaluation, levels_after
from fieldcharge.model.limits import finished_s
from fieldcharge.model.plan import Plan, Route
from fieldcharge.model.requirements import ROUNDING, levels_when_due, requirements_of
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.words import amount, counted
from fieldcharge.planning.explanation import left_out, zone_worths
from fieldcharge.planning.guarantee import papers_guarantee
from fieldcharge.views.phrases import share_of_bound

_MOST_NAMED = 100


def table(rows: Sequence[Sequence[str]]) -> str:
    """Align rows of cells: the first column to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def plan_table(
    scenario: Scenario, plan: Plan, evaluation: Evaluation, upper_bound: float | None = None
) -> str:
    """Show what a plan achieves, and what it costs each charger."""
    bound = ""
    if upper_bound is not None:
        slots, hmtsa = papers_guarantee(scenario)
        bound = (
            f", {share_of_bound(evaluation.utility, upper_bound)}\n"
            f"          (the paper's guarantee: {hmtsa:.1%} for hmtsa, {slots:.1%} for its slots)"
        )
    routes = {route.charger: route for route in plan.routes}
    rows = [("charger", "stops", "distance (m)", "energy (J)", "time (s)")]
    for charger in scenario.chargers:
        route = routes.get(charger.id, Route(charger.id, (), ()))
        spent_j = work_cost(charger, route.path, route.dwell_s, route.turns).joules
        rows.append(
            (
                charger.id,
                str(len(route.stops)),
                amount(route.length_m),
                f"{amount(spent_j)} of {amount(charger.energy_j)}",
                f"{amount(finished_s(scenario, charger, route))} of {amount(scenario.deadline_s)}",
            )
        )
    return (
        f"utility   {amount(evaluation.utility)}{bound}\n\n{table(rows)}\n\n"
        f"{_zones_table(scenario, plan)}coverage  {evaluation.coverage:.1%} of the ground is seen "
        "by a sensor with any charge"
    )


def _zones_table(scenario: Scenario, plan: Plan) -> str:
    levels = (scenario.energies_j / scenario.capacities_j, levels_after(scenario, plan.routes))
    rows = [("zone", "at the start", "as planned", "when full", "planned of full")]
    for name, (start, planned, full) in zone_worths(scenario, *levels).items():
        share = f"{planned / full:.0%}" if full else "-"
        rows.append((printable(name), amount(start), amount(planned), amount(full), share))
    return f"{table(rows)}\n" * bool(scenario.zones)


def requirements_table(scenario: Scenario, plan: Plan) -> str:
    """Show each required sensor as met or not. It is empty if none is required."""
    required = requirements_of(scenario)
    rows = [("required sensor", "must hold", "by (s)", "planned", "")]
    for each, level in zip(required, levels_when_due(scenario, plan.routes, required), strict=True):
        sensor, is_met = scenario.sensors[each.sensor], level >= each.level - ROUNDING
        figures = (f"{sensor.required_fraction:.0%}", amount(each.due_s), f"{level:.0%}")
        rows.append((printable(sensor.id), *figures, "met" if is_met else "NOT MET"))
    return table(rows) * bool(required)


def left_out_lines(scenario: Scenario, plan: Plan) -> str:
    """Name the sensors that a plan leaves below half charge, by reason."""
    groups = left_out(scenario, levels_after(scenario, plan.routes), plan.unreachable)
    lines = [
        f"  {why}: {listed([printable(scenario.sensors[i].id) for i in sensors], _MOST_NAMED)}"
        for why, sensors in groups.items()
    ]
    return "\n".join(["Left below half charge:", *lines]) * bool(lines)


def printable(text: str) -> str:
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def series_table(scenario: Scenario, rounds: Iterable[Mapping[str, Any]]) -> str:
    """Show a series by the monitor's estimates, holding one round's summary at a time."""
    count, skipped, utility, longest, worst = 0, 0, 0.0, 0, ""
    running, alerts, verdict = Counter[str](), dict[str, None](), ""
    for ended in rounds:
        count += 1
        skipped += ended["skipped"]
        utility += ended["achieved_utility"]
        alerts |= {f"{a['kind']} ({a['subject']})": None for a in ended.get("alerts", ())}
        verdict = ended.get("verdict", {}).get("text", "")
        for sensor in (each for each in scenario.sensors if each.id in ended["sensors"]):
            is_low = ended["sensors"][sensor.id]["energy_j"] < NEGLECTED_BELOW * sensor.capacity_j
            running[sensor.id] = (running[sensor.id] + 1) * is_low
            if running[sensor.id] > longest:
                longest, worst = running[sensor.id], sensor.id
    neglect = f"{counted(longest, 'round')} ({worst})" if longest else "none"
    return (
        f"rounds           {count:,}{f', {skipped:,} skipped' if skipped else ''}\n"
        f"mean utility     {amount(utility / max(count, 1))}\n"
        f"longest neglect  {neglect}\n"
        f"alerts           {printable(listed(alerts)) or 'none'}\n"
        f"verdict          {printable(verdict)}"
    )


def mission_table(scenario: Scenario, summary: Summary) -> str:
    """Show what a mission achieved against its plan, and how each charger ended."""
    planned, achieved = summary.planned_utility, summary.achieved_utility

    def line(name: str, utility: float | None) -> str:
        if utility is None:
            return ""
        share = f", {utility / planned:.1%} of planned" if planned else ""
        return f"{name:10}{amount(utility)}{share}\n"

    unmet = f"NOT MET: {printable(listed(summary.unmet))}" if summary.unmet else "all met"
    required = f"required  {unmet}\n" * (summary.unmet is not None)
    rows = [("charger", "energy left (J)", "home at (s)")]
    for charger in (each for each in scenario.chargers if each.id in summary.chargers):
        outcome = summary.chargers[charger.id]
        home = "not home"
        if outcome.finished_s is not None:
            home = f"{amount(outcome.finished_s)} of {amount(summary.deadline_s)}"
        home = "stranded" if outcome.stranded else home
        rows.append((charger.id, f"{amount(outcome.energy_j)} of {amount(charger.energy_j)}", home))
    return (
        f"planned   {amount(planned)}\n"
        f"{line('true', summary.true_utility)}{line('achieved', achieved)}"
        f"{line('confirmed', summary.confirmed_utility)}"
        f"{required}replans   {summary.replans}\n"
        f"coverage  {summary.coverage:.1%}\n\n{table(rows)}"
    )
