"""An order to stop gets through to real nodes, whatever else has gone wrong."""

import fcntl
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.serialization import serialize_message

from fieldcharge import Rounds
from fieldcharge.files.summary import ROUNDS, stored_rounds
from fieldcharge.ros import topics
from fieldcharge.ros.lineup import NodeSpec
from fieldcharge.ros.rehearsal.supervisor import command_of
from ros.drives.robots import Lockstep, Robot
from ros.nodes.fleet import REPORT, STATUS, Fleet
from small_fields import field, sensor

pytestmark = pytest.mark.slow
LONG_DWELL = field([sensor("s1", 5, 0, capacity_j=40_000)], deadline_s=5000)


class FullDisk:
    """A node's journal, and its draft, lead to a device that is always full. A tmpfs needs root."""

    def __init__(self, stack, node):
        self._journal, self._kept = stack.folder / f"{node}.journal", stack.folder / "kept"
        self._journal.with_suffix(".new").symlink_to("/dev/full")
        self._journal.rename(self._kept)
        self._journal.symlink_to("/dev/full")

    def make_readable(self):
        """Put back what was stored before, while writing still fails."""
        self._kept.replace(self._journal)

    def make_room(self):
        self._journal.with_suffix(".new").unlink()


def radiating(stack):
    fleet = Fleet(stack, LONG_DWELL)
    charger, planner = fleet.charger(), fleet.planner()
    fleet.until_it_is(REPORT.DWELLING)
    return fleet, charger, planner


def diagnoses(stack, name):
    heard = stack.collect(DiagnosticArray, topics.DIAGNOSTICS)
    return lambda: [s for each in heard for s in each.status if s.name.endswith(name)]


@pytest.mark.parametrize("mishap", ["full disk", "older journal"])
def test_a_planner_whose_journal_is_behind_still_stops_a_robot(stack, mishap):
    fleet, _, planner = radiating(stack)
    journal, backup = stack.folder / "planner.journal", stack.folder / "backup"
    assert fleet.operate("pause")[0] == 0
    shutil.copy(journal, backup)
    disk = FullDisk(stack, "planner") if mishap == "full disk" else None
    assert fleet.operate("resume")[0] == 0
    fleet.until_it_is(REPORT.DWELLING)
    fleet.kill(planner)
    if disk:
        disk.make_readable()
    else:
        shutil.copy(backup, journal)
    fleet.planner()
    assert fleet.operate("pause", timeout_s=30)[0] == 0
    fleet.where_it_rests()
    assert fleet.operate("resume")[0] == 0
    fleet.until_it_is(REPORT.DWELLING)


@pytest.mark.parametrize("has_room_again", [True, False])
def test_a_robot_that_could_not_store_a_pause_says_so_and_stays_paused(stack, has_room_again):
    fleet, charger, planner = radiating(stack)
    disk = FullDisk(stack, "charger_c1")
    code, said = fleet.operate("pause")
    assert (code, "c1: can't write" in said, "has not stored" in said) == (0, True, True), said
    fleet.kill(planner)
    disk.make_readable()
    if has_room_again:
        disk.make_room()
        fleet.until(lambda: not fleet.reports[-1].trouble)
    fleet.kill(charger)
    sequence = fleet.reports[-1].sequence
    fleet.charger()
    fleet.until(lambda: fleet.reports[-1].sequence > sequence + 100)
    fleet.where_it_rests()
    assert fleet.reports[-1].state == REPORT.PAUSED


def test_a_disk_that_stays_full_is_a_standing_warning(stack):
    fleet, _, _ = radiating(stack)
    of_planner = diagnoses(stack, "planner")
    disk = FullDisk(stack, "planner")
    assert "the planner can't write" in fleet.operate("pause")[1]
    # One comes each second, and a passing warning is shown for 30.
    count = len(of_planner())
    stack.until(lambda: len(of_planner()) > count + 33, timeout_s=120)
    last = of_planner()[-1]
    assert (last.level, "can't write" in last.message) == (DiagnosticStatus.WARN, True)
    disk.make_room()
    stack.until(lambda: of_planner()[-1].level == DiagnosticStatus.OK)


def test_a_round_that_could_not_be_recorded_is_once_there_is_room(stack):
    rounds = Rounds(every_s=400, count=2)
    fleet = Fleet(stack, field([sensor("s1", 5, 0, capacity_j=50)], deadline_s=100, rounds=rounds))
    (stack.folder / ROUNDS).mkdir()
    stack.start("monitor", use_sim_time=True)
    fleet.charger(), fleet.planner()
    fleet.until((stack.folder / "summary.json").exists)
    (stack.folder / ROUNDS).rmdir()
    fleet.until(lambda: any(stored_rounds(stack.folder)))
    assert next(stored_rounds(stack.folder))["round"] == 1


def test_a_log_that_nobody_reads_holds_no_order_up(stack):
    fleet = Fleet(stack, LONG_DWELL)
    fleet.charger()
    reading, writing = os.pipe()
    os.write(writing, b"x" * fcntl.fcntl(writing, fcntl.F_GETPIPE_SZ))
    own = {"scenario": str(stack.folder / "field.yaml"), "journals": str(stack.folder)}
    command = command_of(NodeSpec("planner", own | {"use_sim_time": True, "gather_s": 0}), "")
    planner = subprocess.Popen(command, env=stack.environment, stdout=writing, stderr=writing)
    planner.said = lambda: ""
    stack.processes.append(planner)
    try:
        fleet.until_it_is(REPORT.DWELLING)
        assert fleet.operate("pause", timeout_s=30)[0] == 0
        fleet.where_it_rests()
    finally:
        os.close(reading)
        os.close(writing)


def test_status_says_how_old_its_figures_are(stack):
    fleet, _, _ = radiating(stack)
    fresh = stack.command("status", "--timeout", "60", each=fleet.clock.run)[1]
    assert ("as of " in fresh, "stalled" in fresh) == (True, False), fresh
    # The planner's clock stands still from here on, so it sends no new status.
    assert "stalled" in stack.command("status", "--timeout", "60", each=fleet.clock.hold)[1]


def test_a_flood_of_reports_is_shed_and_a_pause_gets_through(stack):
    stack.use(LONG_DWELL)
    reports = stack.collect(REPORT, "c1/report")
    stack.start("charger", "c1")
    planner = stack.start("planner", gather_s=0)
    stack.until(lambda: reports and reports[-1].transmitting)
    out = stack.node.create_publisher(msg.SensorReports, topics.SENSOR_REPORTS, topics.BACKLOG)
    flood = serialize_message(msg.SensorReports(reports=[msg.SensorReport(id="s1")] * 500))

    def pour():
        """This runs ten times a second."""
        for _ in range(10):
            out.publish(flood)

    stack.until(lambda: "shedding sensor reports" in planner.said(), each=pour)
    assert stack.command("pause", "--timeout", "30", each=pour)[0] == 0
    stack.until(lambda: reports[-1].state == REPORT.PAUSED)


def test_sigquit_switches_the_transmitter_off(stack):
    stack.use(field())
    robot = Robot(stack)
    node, clock = robot.start("cmd_vel"), Lockstep(stack, robot)
    clock.until_ready()
    clock.send(robot, [(0, 0), (1, 0), (0, 0)], {1: 500})
    clock.until(lambda: robot.transmitting)
    node.send_signal(signal.SIGQUIT)
    stack.until(lambda: node.poll() is not None)
    assert (node.returncode, robot.transmitting) == (0, False), node.said()


def test_a_planner_that_was_stalled_blames_no_robot(stack):
    fleet = Fleet(stack, LONG_DWELL)
    charger, planner = fleet.charger(), fleet.planner(charger_silence_s=60)
    fleet.until_it_is(REPORT.DWELLING)
    # The robot is held too, so that no report waits for the planner: as when a queue overflows.
    for node in (charger, planner):
        node.send_signal(signal.SIGSTOP)
    try:
        time.sleep(1)
        end_s = time.monotonic() + 6
        fleet.until(lambda: time.monotonic() > end_s)
        planner.send_signal(signal.SIGCONT)
        caught_up_s = fleet.clock.now_s
        stack.until(
            lambda: fleet.statuses[-1].header.stamp.sec >= caught_up_s, each=fleet.clock.hold
        )
        assert "nothing heard on c1/report for" not in planner.said()
        # A robot that stays silent while the planner listens is still found out.
        fleet.until(lambda: "nothing heard on c1/report for" in planner.said())
    finally:
        for node in (charger, planner):
            node.send_signal(signal.SIGCONT)


def test_a_planner_speaks_while_an_outside_simulator_holds_its_clock(stack):
    fleet = Fleet(stack, LONG_DWELL)
    fleet.planner()
    stack.until(lambda: fleet.statuses, timeout_s=30, each=fleet.clock.hold)
    assert fleet.statuses[-1].phase == STATUS.GATHERING


def test_the_process_that_plans_is_started_again_when_it_is_killed(stack):
    fleet = Fleet(stack, LONG_DWELL)
    planner = fleet.planner()
    fleet.until(lambda: fleet.statuses)
    children = Path(f"/proc/{planner.pid}/task/{planner.pid}/children").read_text().split()
    workers = [pid for pid in children if b"python" in Path(f"/proc/{pid}/cmdline").read_bytes()]
    assert len(workers) == 2
    for pid in workers:
        os.kill(int(pid), signal.SIGKILL)
    fleet.charger()
    fleet.until(lambda: planner.poll() is not None or fleet.statuses[-1].planned_utility)
    stack.interrupt(planner)
