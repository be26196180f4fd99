import re
import signal
from functools import partial

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge.ros import topics
from ros.nodes.fleet import REPORT, Fleet
from ros.stack import HandClock
from small_fields import charger, field, sensor


@pytest.mark.slow
def test_the_operator_steers_a_mission_and_a_pause_outlives_killed_nodes(stack):
    sensors = [sensor("s1", 30, 0, capacity_j=20_000), sensor("s2", 40, 20)]
    chargers = [charger(capacity_j=500_000), charger("c2")]
    fleet = Fleet(stack, field(sensors, chargers, deadline_s=50_000))
    start_planner, start_charger = partial(fleet.planner, replan=False), fleet.charger
    clock, truth, statuses = fleet.clock, fleet.truth, fleet.statuses
    operate, until_it_is, where_it_rests = fleet.operate, fleet.until_it_is, fleet.where_it_rests

    robot, planner = start_charger(), start_planner()
    stack.until(lambda: truth and truth[-1].position.x > 0, each=clock.run)
    code, said = operate("pause", timeout_s=20)
    assert (code, said.splitlines()[0]) == (1, "the mission is paused")
    assert said.endswith("is not confirmed by c2: not heard\n")
    until_it_is(REPORT.PAUSED)
    place, mission_id = where_it_rests(), statuses[-1].mission_id

    fleet.kill(planner, robot)
    start_charger()
    assert where_it_rests() == place
    start_planner()
    code, said = stack.command("status", "--timeout", "100", each=clock.run)
    assert code == 0
    for line in (
        f"mission +{mission_id}",
        "phase +paused",
        r"time +[\d,]+ of 50,000 s",
        "utility +no monitor heard, .* planned",
        r"c1 +paused +\d{3},\d{3} +off",
        "c2 +silent",
    ):
        assert re.search(line, said), said
    code, said = operate("replan")
    assert code == 1
    assert "refused to replan: the mission is paused" in said
    assert where_it_rests() == place

    start_charger("c2")
    assert operate("resume")[0] == 0
    stack.until(lambda: truth[-1].radiated_j, each=clock.run)
    assert operate("pause")[0] == 0
    assert where_it_rests() != place

    assert operate("recall") == (0, "the mission is recalled\n")
    until_it_is(REPORT.HOME)
    assert where_it_rests() == (0, 0)


def test_replan_takes_up_a_new_sensor_and_status_gives_the_reason(stack):
    stack.use(field([sensor("s1", 10, 0, capacity_j=20_000)], deadline_s=50_000))
    clock = HandClock(stack)
    stack.start("planner", use_sim_time=True, gather_s=0, charger_silence_s=1e6, replan=False)
    stack.start("charger", "c1", use_sim_time=True)
    stack.start("monitor", use_sim_time=True)
    statuses = stack.collect(msg.MissionStatus, "status", topics.LATEST)
    tallies = stack.collect(msg.Utility, "utility", topics.LATEST)
    sensors = stack.node.create_publisher(msg.SensorReports, "sensor_reports", topics.LATEST)
    stack.until(lambda: statuses and statuses[-1].elapsed_s, each=clock.run)
    newcomer = msg.SensorReport(id="new", energy_j=500.0, capacity_j=1000.0, sensing_radius_m=2.0)
    newcomer.position.y = 20.0

    def report():
        sensors.publish(msg.SensorReports(reports=[newcomer]))
        clock.run()

    stack.until(lambda: tallies and tallies[-1].achieved, each=report)
    assert stack.command("replan", "--timeout", "100", each=report) == (0, "replanning\n")
    stack.until(lambda: statuses[-1].replans, each=report)
    _, said = stack.command("status", "--timeout", "100", each=report)
    assert re.search(r"achieved.*\n +6.28\d confirmed", said), said
    assert re.search(r"sensors +1 confirmed, \d estimated, \d asleep, 0 failed", said), said
    assert re.search(r"replans +1\n +at [\d,]+ s: the operator asked", said), said


def test_ctrl_c_ends_the_wait_for_a_planner_without_a_traceback(stack):
    def interrupt_once_it_waits():
        waiting = stack.node.count_subscribers("/utility")
        if waiting and not interrupted:
            interrupted.append(stack.processes[-1].send_signal(signal.SIGINT))

    interrupted = []
    outcome = stack.command("status", "--timeout", "100", each=interrupt_once_it_waits)
    assert outcome == (130, "fieldcharge: interrupted\n")
