"""Whether a base station keeps up with a large field, over real DDS on localhost, in real time.

    python benchmarks/base_station_load.py [--sensors N] [--chargers N] [--rounds N] [--burst]

The real planner and monitor each run in a process of their own. This one plays the field and the
fleet. Every sensor report is a message of its own, which costs the most.
"""

import argparse
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

from fieldcharge import Scenario, save_scenario
from fieldcharge.cli.main import main as fieldcharge
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.charger.authority import Authority
from fieldcharge.mission.charger.control_loop import advance
from fieldcharge.mission.charger.machine import ChargerMachine
from fieldcharge.mission.identity import fingerprint_of
from fieldcharge.mission.messages import ChargerReport, Phase, SensorReport
from fieldcharge.mission.parking import with_parking
from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.planning.ground import Ground
from fieldcharge.ros.bootstrap.environment import enter_ros
from fieldcharge.ros.lineup import NodeSpec
from fieldcharge.ros.rehearsal.isolation import isolated
from fieldcharge.ros.rehearsal.supervisor import command_of
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.field import Field
from fieldcharge.sim.robot import SimulatedRobot

PERIOD_S = 10.0
NODES = ("planner", "monitor")


def run_counted() -> None:
    """Run a real node, and print how many reports it accepted and how old they were by then."""
    ages_s: dict[str, list[float]] = {"sensors": [], "chargers": []}
    take_sensors, take_charger = FieldBelief.take, FleetBelief.take

    def sensors(belief: FieldBelief, now_s: float, reports: list[SensorReport]) -> list[int]:
        stamps_s = {report.id: report.stamp_s for report in reports}
        taken = take_sensors(belief, now_s, reports)
        ages_s["sensors"] += [time.time() - stamps_s[belief.scenario.sensors[i].id] for i in taken]
        return taken

    def charger(fleet: FleetBelief, now_s: float, report: ChargerReport) -> bool:
        if taken := take_charger(fleet, now_s, report):
            ages_s["chargers"].append(time.time() - report.stamp_s)
        return taken

    FieldBelief.take, FleetBelief.take = sensors, charger
    fieldcharge(sys.argv[1:])
    print(json.dumps(ages_s))


class Load:
    """Sensors and chargers that behave as in a rehearsal, but on the wall clock."""

    def __init__(self, scenario: Scenario) -> None:
        import rclpy
        from fieldcharge_ros import msg

        from fieldcharge.ros import conversion, topics

        self.sent = {"sensors": 0, "chargers": 0}
        self.statuses: list[Any] = []
        self._msg, self._conversion = msg, conversion
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
        node = rclpy.create_node("load")
        executor = rclpy.get_global_executor()
        executor.add_node(node)
        self.spin = partial(executor.spin_once, timeout_sec=0.02)
        self._field, self._fleet = Field(scenario, Faults()), []
        self._gateway = node.create_publisher(
            msg.SensorReports, topics.SENSOR_REPORTS, topics.BACKLOG
        )
        node.create_subscription(
            msg.MissionStatus, topics.STATUS, self.statuses.append, topics.LATEST
        )
        ground = Ground(scenario)
        authority = Authority(fingerprint_of(scenario), rehearses=True)
        for charger in scenario.chargers:
            robot, name = SimulatedRobot(charger, time.time()), charger.id
            machine = ChargerMachine(
                scenario,
                ground,
                charger,
                authority,
                tolerance_m=robot.tolerance_m,
                report_period_s=2.0,
            )
            out = node.create_publisher(msg.ChargerReport, f"{name}/report", topics.RECENT)
            on_route = partial(self._on_route, machine)
            node.create_subscription(msg.Route, f"{name}/route", on_route, topics.LATEST)
            self._fleet.append((machine, robot, out))

    def is_heard(self) -> bool:
        outs = [self._gateway, *(out for _, _, out in self._fleet)]
        return all(out.get_subscription_count() == len(NODES) for out in outs)

    def play_round(self, *, burst: bool) -> None:
        """Let every sensor report once: all at the same moment, or spread over the period."""
        start_s, parts = time.time(), 20
        for part in range(parts):
            pairs = zip(
                self._field.scenario.sensors, self._field.batteries.held_j.tolist(), strict=True
            )
            reports = [SensorReport(sensor.id, time.time(), energy_j) for sensor, energy_j in pairs]
            for report in (reports if part == 0 else []) if burst else reports[part::parts]:
                one = self._conversion.to_sensor_report(report)
                self._gateway.publish(self._msg.SensorReports(reports=[one]))
                self.sent["sensors"] += 1
            self._move_fleet()
            self.idle_until(start_s + PERIOD_S * (part + 1) / parts)

    def idle_until(self, end_s: float) -> None:
        self.spin()
        while time.time() < end_s:
            self.spin()

    def _move_fleet(self) -> None:
        for machine, robot, out in self._fleet:
            for report in advance(machine, robot, time.time(), lambda _: None):
                out.publish(self._conversion.to_charger_report(report))
                self.sent["chargers"] += 1
            for (point, beam_at_deg), energy_j in robot.take_emissions().items():
                self._field.radiate(point, energy_j, beam_at_deg)

    def _on_route(self, machine: ChargerMachine, message: Any) -> None:
        machine.on_route(time.time(), self._conversion.from_route(message))


def cpu_s(pid: int) -> float:
    """Return the time of all the process's threads, without its children's."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(args: argparse.Namespace, scenario: Scenario, nodes: dict[str, Any]) -> bool:
    load, patience_s = Load(with_parking(scenario)), time.time() + 300
    while not load.is_heard():
        if time.time() > patience_s or any(node.poll() is not None for node in nodes.values()):
            sys.exit("the planner and the monitor did not both start")
        load.spin()
    # Discovery is not over on both sides at the same moment.
    load.idle_until(time.time() + 2)
    start_s, before_s = time.time(), {name: cpu_s(node.pid) for name, node in nodes.items()}
    for _ in range(args.rounds):
        load.play_round(burst=args.burst)
    wall_s = time.time() - start_s
    shares = {name: (cpu_s(node.pid) - before_s[name]) / wall_s for name, node in nodes.items()}
    load.idle_until(time.time() + 3)
    last = load.statuses[-1]
    print(f"{args.sensors:,} sensors and {args.chargers} chargers for {wall_s:.0f} s")
    print(
        f"the mission is {Phase(last.phase).name.lower()} at {last.elapsed_s:.0f} s, "
        f"with a planned utility of {last.planned_utility:,.0f}"
    )
    kept_up = last.planned_utility > 0
    for name, node in nodes.items():
        node.send_signal(signal.SIGINT)
        print(f"{name}: {shares[name]:.1%} of one core")
        for kind, ages_s in json.loads(node.communicate()[0]).items():
            oldest_s = max(ages_s, default=math.inf)
            kept_up &= len(ages_s) == load.sent[kind] and oldest_s < PERIOD_S
            print(
                f"  {len(ages_s):,} of {load.sent[kind]:,} reports of {kind} handled, "
                f"the oldest after {oldest_s / PERIOD_S:.0%} of a sensor's period"
            )
    return kept_up


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sensors", type=int, default=2000)
    parser.add_argument("--chargers", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=10, help="reports from each sensor")
    parser.add_argument("--burst", action="store_true", help="all sensors report at once")
    parser.add_argument("--planner", default="refined", metavar="NAME")
    args = parser.parse_args()
    enter_ros(print)
    # As many sensors to the square metre as in the paper.
    setting = Setting(sensors=args.sensors, chargers=args.chargers, side_m=10 * args.sensors**0.5)
    scenario, nodes = random_field(setting, seed=0), {}
    with isolated(os.environ) as isolation, tempfile.TemporaryDirectory() as scratch:
        os.environ.clear()
        os.environ.update(isolation.environment)
        save_scenario(scenario, f"{scratch}/field.yaml")
        parameters = {"scenario": f"{scratch}/field.yaml", "journals": scratch}
        try:
            for name in NODES:
                own = {"planner": args.planner} if name == "planner" else {}
                command = command_of(NodeSpec(name, parameters | own), "")
                command[1:3] = [__file__]
                nodes[name] = subprocess.Popen(command, stdout=subprocess.PIPE)
            kept_up = measure(args, scenario, nodes)
        finally:
            for node in nodes.values():
                node.kill()
                node.wait()
    print("It keeps up." if kept_up else "It does not keep up.")
    return int(not kept_up)


if __name__ == "__main__":
    sys.exit(run_counted() if "--ros-args" in sys.argv else main())
