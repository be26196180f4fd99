import json

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge import Rounds
from fieldcharge.ros import topics
from ros.nodes.fleet import STATUS, Fleet
from small_fields import field, sensor

SENSORS = [sensor(name, 15, y, capacity_j=300, drain_w=0.1) for name, y in (("a", 0), ("b", 20))]


@pytest.mark.slow
def test_three_rounds_run_with_the_planner_killed_between_two_of_them(stack):
    stack.use(field(SENSORS, deadline_s=250, rounds=Rounds(every_s=600, count=3)))
    statuses = stack.collect(STATUS, "status", topics.LATEST)
    simulator = stack.start("field", speed=40, out=str(stack.folder))
    planner = stack.start("planner", use_sim_time=True)
    monitor = stack.start("monitor", use_sim_time=True, exit_when_done=True)
    stack.start("charger", "c1", use_sim_time=True)
    stack.until(lambda: statuses and statuses[-1].phase == STATUS.FINISHED, timeout_s=120)
    planner.kill()
    planner.wait()
    planner = stack.start("planner", use_sim_time=True)
    stack.until(lambda: monitor.poll() is not None, timeout_s=240)
    stack.interrupt(simulator)
    assert "carrying on from" in planner.said()
    rounds = json.loads((stack.folder / "summary.json").read_text())["rounds"]
    assert [each["round"] for each in rounds] == [1, 2, 3]
    for each in rounds:
        assert all(held["true_energy_j"] > 240 for held in each["sensors"].values()), rounds
        assert each["achieved_utility"] == pytest.approx(each["true_utility"], rel=0.03)
        assert each["chargers"]["c1"]["home"]


def test_the_operator_sees_the_next_round_and_ends_the_series(stack):
    fleet = Fleet(stack, field(SENSORS, deadline_s=100, rounds=Rounds(every_s=50_000)))
    fleet.charger()
    planner = fleet.planner()
    fleet.until_phase(STATUS.FINISHED)
    second = fleet.planner(journals=str(stack.folder / "laptop"))
    fleet.until(lambda: second.poll() is not None)
    assert (second.returncode, "another planner runs" in second.said()) == (2, True)
    _, said = stack.command("status", "--timeout", "100", each=fleet.clock.run)
    assert "round     1; the next starts in 49," in said
    assert fleet.operate("end") == (0, "round 1 is the last\n")
    stack.interrupt(planner)
    assert not (stack.folder / "planner.journal").exists()
