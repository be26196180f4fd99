"""Idle time costs nothing, and jumping over it changes nothing."""

import pytest

from fieldcharge import Rounds
from fieldcharge.mission.messages import Phase
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting
from fieldcharge.sim.simulator import MONITOR, PLANNER
from small_fields import field, sensor

DAY_S = 86_400
HALF_HOURLY = Reporting(period_s=1800)
SITE = field(
    [sensor(f"s{i}", 8 * i, 5, drain_w=0.002 * i, energy_j=300) for i in range(1, 5)],
    rounds=Rounds(every_s=DAY_S, count=2),
)


class Ticking(Rehearsal):
    """It never jumps."""

    def _next_wake_s(self):
        return self.now_s


def run(kind=Rehearsal, **faults):
    warnings = []
    faults = Faults(**{"reporting": HALF_HOURLY} | faults)
    rehearsal = kind(SITE, PlannerSettings(), faults, warnings.append)
    rehearsal.tick_s = 5
    return rehearsal, list(rehearsal.ticks()), warnings


def between_rounds(times_s):
    return [at_s for at_s in times_s if 10_000 < at_s < DAY_S - 100]


def test_a_day_between_rounds_takes_a_few_hundred_steps_and_ends_as_if_it_had_ticked():
    (jumped, times_s, _), (ticked, ticks_s, _) = run(), run(Ticking)
    assert len(between_rounds(times_s)) < 200 < 15_000 < len(between_rounds(ticks_s))
    assert jumped.simulator.truth().held_j == pytest.approx(ticked.simulator.truth().held_j, abs=2)
    for node in (jumped.planner, jumped.monitor):
        assert node.sensors.drains_w() == pytest.approx([0.002, 0.004, 0.006, 0.008], rel=0.01)
    assert jumped.monitor.sensors.energies_j() == pytest.approx(
        jumped.simulator.truth().held_j, abs=2
    )


@pytest.mark.parametrize("radio", [{}, {"report_loss": 0.3, "report_delay_s": 15}])
def test_no_charger_is_blamed_for_a_jump(radio):
    assert not [text for text in run(**radio)[2] if "c1/report" in text]


def test_a_fault_between_rounds_strikes_at_its_time_and_is_noticed_within_a_minute_or_so():
    cut = Fault(at_s=40_000, kind="link_down", charger="c1", for_s=5000)
    rehearsal = Rehearsal(SITE, PlannerSettings(), Faults(reporting=HALF_HOURLY, events=(cut,)))
    silent_s = [
        now_s - rehearsal.simulator.start_s
        for now_s in rehearsal.ticks()
        if rehearsal.simulator.start_s and rehearsal.planner.status(now_s).silent_chargers
    ]
    assert 40_060 <= silent_s[0] <= 40_070
    assert silent_s[-1] < 45_000


def test_a_sensor_that_reports_on_a_change_does_so_at_its_time_during_a_jump():
    rehearsal = Rehearsal(
        SITE, PlannerSettings(), Faults(reporting=Reporting(period_s=1e9, on_change=0.001))
    )
    for now_s in rehearsal.ticks():
        if between_rounds([now_s]):
            said_j = rehearsal.planner.sensors.table.shown * SITE.capacities_j
            assert said_j == pytest.approx(rehearsal.simulator.truth().held_j, abs=1.1)


def test_between_rounds_journals_are_written_every_two_hours_and_at_once_for_an_order():
    written_s = {PLANNER: [], MONITOR: [], "c1": []}

    class Journalling(Rehearsal):
        def _keep(self, node, memory):
            written_s[node].append(self.now_s)
            super()._keep(node, memory)

    pause = Fault(at_s=DAY_S - 50, kind="pause")
    rehearsal = Journalling(SITE, PlannerSettings(), Faults(reporting=HALF_HOURLY, events=(pause,)))
    rehearsal.journalled = {PLANNER, MONITOR}
    now_s = next(s for s in rehearsal.ticks() if rehearsal.planner.authority.dispatcher.order)
    assert rehearsal.planner.phase is Phase.FINISHED
    assert [len(between_rounds(each)) for each in written_s.values()] == [10, 10, 0]
    assert written_s[PLANNER][-1] == written_s["c1"][-1] == now_s
