"""Which mission the monitor follows."""

from dataclasses import replace

import pytest

from fieldcharge.mission.messages import ChargerReport, Phase, State
from fieldcharge.mission.monitor.machine import MonitorMachine
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.settings import PlannerSettings
from small_fields import field


def status(mission_id, phase):
    return replace(PlannerMachine(field(), PlannerSettings(), mission_id, 0).status(0), phase=phase)


@pytest.mark.parametrize(
    ("own_phase", "finished", "followed", "chosen"),
    [
        (Phase.GATHERING, "m3", "m3", "m3"),
        (Phase.RUNNING, "m3", "m3", "m3"),
        (Phase.RUNNING, "m3", "m2", "m2"),
        (Phase.GATHERING, "m1", "m1", "m2"),
    ],
)
def test_a_mission_that_ended_unseen_is_adopted_only_if_it_took_the_chargers_over(
    own_phase, finished, followed, chosen
):
    monitor = MonitorMachine(field(), TallySettings(), 0)
    monitor.on_status(10, status("m2", own_phase))
    home = {"state": State.WAITING, "position": (0, 0), "energy_j": 100}
    report = ChargerReport(charger="c1", sequence=1, stamp_s=200, mission_id=followed, **home)
    monitor.on_charger_report(200, report)
    monitor.on_status(200, status(finished, Phase.FINISHED))
    assert monitor.status.mission_id == chosen
    assert monitor.is_over(200) == (chosen == finished)
