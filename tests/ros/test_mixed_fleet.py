"""Nodes of each earlier release, taken from this repository's history, beside today's."""

import json
import signal
import subprocess
from pathlib import Path

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from std_srvs.srv import Trigger

from fieldcharge.ros import topics
from ros.nodes.fleet import REPORT, Fleet
from small_fields import field

FIRST = "f3fcfe9c371ac1be44d2b1dd2990ede037d03c51"
SECOND = "93dc7f055ee30842c079139db8d7eb13aeb1cc2d"
SCENARIO = """
deadline_s: 900
charging: {alpha: 90, beta: 10, range_m: 5}
sensors:
  - {id: s1, x: 20, y: 0, capacity_j: 2000, sensing_radius_m: 2}
  - {id: s2, x: 20, y: 30, capacity_j: 2000, sensing_radius_m: 2}
chargers:
  - {id: c1, capacity_j: 5000, travel_j_per_m: 10, power_w: 10, speed_mps: 1, base: [0, 0]}
  - {id: c2, capacity_j: 5000, travel_j_per_m: 10, power_w: 10, speed_mps: 1, base: [0, 0]}
"""
NODES = {"planner": "planner", "monitor": "monitor", "c1": "charger", "c2": "charger"}
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=[FIRST, SECOND], ids=["first", "second"])
def release(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    command = ["git", "archive", "-o", folder / "all.tar", request.param, "src", "msg", "config"]
    if subprocess.run(command, cwd=Path(__file__).parent.parent.parent, check=False).returncode:
        pytest.skip("this copy has no history")
    subprocess.run(["tar", "xf", "all.tar"], cwd=folder, check=True)
    return folder


def start(stack, name, release=None):
    executable, namespace = NODES[name], name if NODES[name] == "charger" else ""
    own = {"use_sim_time": True} | ({"exit_when_done": True} if name == "monitor" else {})
    return stack.start(executable, namespace, release=release, **own)


def begin(stack, release, released, scenario=SCENARIO):
    (stack.folder / "field.yaml").write_text(scenario)
    stack.start("field", speed=40)
    return {name: start(stack, name, release if name in released else None) for name in NODES}


def finish(stack, nodes):
    stack.until(lambda: nodes["monitor"].poll() is not None, timeout_s=240)
    summary = json.loads((stack.folder / "summary.json").read_text())
    assert summary["achieved_utility"] >= 0.97 * summary["planned_utility"] > 0
    assert all(each["home"] for each in summary["chargers"].values())
    assert not any("Traceback" in node.said() for node in nodes.values())
    return summary


@pytest.mark.parametrize("released", [("c1", "c2"), ("planner", "monitor")], ids="+".join)
def test_a_mixed_fleet_obeys_a_pause_and_completes_its_mission(stack, release, released):
    reports = stack.collect(msg.ChargerReport, "c1/report")
    nodes = begin(stack, release, released)
    stack.until(lambda: reports and reports[-1].transmitting, timeout_s=120)
    orders = {verb: stack.node.create_client(Trigger, verb) for verb in ("pause", "resume")}
    stack.until(lambda: all(client.service_is_ready() for client in orders.values()))
    for verb, client in orders.items():
        client.call_async(Trigger.Request())
        stack.until(lambda verb=verb: reports[-1].transmitting == (verb == "resume"))
    finish(stack, nodes)


def test_a_released_robot_gets_no_work_under_a_beam_and_the_operator_is_told(stack, release):
    aimed = stack.folder / "aimed.yaml"
    aimed.write_text(SCENARIO.replace("range_m: 5", "range_m: 5, beam_deg: 60"))
    (stack.folder / "field.yaml").write_text(SCENARIO)
    reports = stack.collect(msg.ChargerReport, "c1/report")
    new = {"scenario": str(aimed), "use_sim_time": True}
    stack.start("field", speed=40, scenario=str(aimed))
    start(stack, "c1", release)
    stack.start("charger", "c2", **new)
    planner = stack.start("planner", **new)
    monitor = stack.start("monitor", exit_when_done=True, **new)
    stack.until(lambda: monitor.poll() is not None, timeout_s=240)
    summary = json.loads((stack.folder / "summary.json").read_text())
    assert summary["achieved_utility"] >= 0.95 * summary["planned_utility"] > 0
    assert {(each.transmitting, each.dwell_done_s) for each in reports} == {(False, 0)}
    warnings = [line for line in planner.said().splitlines() if "can aim" in line]
    assert ["c1" in line for line in warnings] == [True]


def upgrade(stack, nodes, names):
    field_node = stack.processes[0]
    # The mission's clock waits, however long the new nodes take to start.
    field_node.send_signal(signal.SIGSTOP)
    try:
        for name in names:
            nodes[name].kill()
            nodes[name].wait()
            nodes[name] = start(stack, name)
        stack.until(lambda: all("carrying on from" in nodes[name].said() for name in names))
    finally:
        field_node.send_signal(signal.SIGCONT)


def test_a_mission_goes_on_from_released_journals_after_an_upgrade_halfway(stack, release):
    reports = stack.collect(msg.ChargerReport, "c1/report")
    statuses = stack.collect(msg.MissionStatus, "status", topics.LATEST)
    nodes = begin(stack, release, NODES)
    stack.until(lambda: reports and reports[-1].dwell_done_s > 100, timeout_s=120)
    mission_id = statuses[-1].mission_id
    upgrade(stack, nodes, NODES)
    assert finish(stack, nodes)["mission_id"] == mission_id


@pytest.mark.parametrize("release", [SECOND], ids=["second"], indirect=True)
def test_a_series_that_a_release_began_goes_on_with_an_old_robot_and_a_new_one(stack, release):
    series = SCENARIO.replace("900", "300\nrounds: {every_s: 400, count: 3}")
    # The sensors use more than one robot can bring, so both must go out.
    series = series.replace("capacity_j: 2000", "capacity_j: 1500, drain_w: 3")
    reports = {name: stack.collect(msg.ChargerReport, f"{name}/report") for name in ("c1", "c2")}
    nodes = begin(stack, release, NODES, series)

    def dwells_in(name, number):
        return any(r.transmitting and r.mission_id.endswith(f"0{number}") for r in reports[name])

    stack.until(lambda: dwells_in("c1", 2) or dwells_in("c2", 2), timeout_s=120)
    upgrade(stack, nodes, ["planner", "monitor", "c1"])
    rounds = finish(stack, nodes)["rounds"]
    assert [each["round"] for each in rounds] == [1, 2, 3]
    assert (dwells_in("c1", 3), dwells_in("c2", 3)) == (True, True)


@pytest.mark.parametrize("release", [SECOND], ids=["second"], indirect=True)
def test_a_released_robot_keeps_the_hours_and_is_refused_work_once_the_layout_changes(
    stack, release
):
    rounds = 'rounds: {hours: "00:00-00:06", timezone: UTC}'
    site = SCENARIO.replace("900", f"900\n{rounds}").replace("2000", "2000, drain_w: 0.01")
    fleet, edited = Fleet(stack, field()), stack.folder / "edited.yaml"
    (stack.folder / "field.yaml").write_text(SCENARIO)
    edited.write_text(site)
    start(stack, "c1", release)
    planner = fleet.planner(scenario=str(edited))
    # The hours must not pass while the nodes start.
    fleet.clock.stride_s = 0.5
    fleet.until_it_is(REPORT.DWELLING)
    fleet.clock.stride_s = 2
    fleet.until_it_is(REPORT.HOME)
    assert fleet.clock.now_s < 360
    edited.write_text(site + "obstacles: [{id: w, polygon: [[9, -2], [11, -2], [11, 2]]}]")
    code, said = stack.command("apply", str(edited), "--timeout", "15", each=fleet.clock.hold)
    assert (code, "c1 has not taken this revision" in said) == (0, True), said
    fleet.until(lambda: "c1 gets no work: it has not taken the site's latest" in planner.said())
