"""The ways out for alerts, from a real monitor to a real Prometheus and a receiver."""

import json
import re
import socket
import subprocess
from contextlib import suppress

import pytest
import requests
import yaml

msg = pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge import Rounds
from fieldcharge.files.shipped import shipped
from fieldcharge.ros import topics
from programs import program
from receiver import SECRET, receiver
from ros.nodes.fleet import STATUS, Fleet
from small_fields import field, sensor

ODD = 's"1\\ \n{x}'


def prometheus(stack, target):
    """Start one that scrapes the target, and return a function that lists its firing alerts."""
    with socket.create_server(("127.0.0.1", 0)) as spare:
        address = f"127.0.0.1:{spare.getsockname()[1]}"
    settings = {
        "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
        "rule_files": [str(shipped("config") / "prometheus_rules.yaml")],
        "scrape_configs": [{"job_name": "fieldcharge", "static_configs": [{"targets": [target]}]}],
    }
    (path := stack.folder / "prometheus.yaml").write_text(yaml.dump(settings))
    flags = [f"--config.file={path}", f"--storage.tsdb.path={stack.folder / 'tsdb'}"]
    stack.spawn("prometheus", [program("prometheus"), *flags, f"--web.listen-address={address}"])

    def firing():
        with suppress(OSError, ValueError):
            answer = requests.get(f"http://{address}/api/v1/alerts", timeout=5).json()
            return [a["labels"] for a in answer["data"]["alerts"] if a["state"] == "firing"]
        return []

    return firing


def test_a_lost_robot_is_told_once_by_every_way_out_though_the_monitor_is_killed(stack):
    site = field([sensor(ODD, 5, 0, capacity_j=100)], deadline_s=100, rounds=Rounds(every_s=9e4))
    fleet, told = Fleet(stack, site), stack.collect(msg.Alerts, "alerts", topics.LATEST)

    def status(flag):
        return stack.command("status", flag, "--timeout", "60", each=fleet.clock.run)

    with receiver() as server:
        server.status, stack.environment["FIELDCHARGE_ALERT_URL"] = 503, server.url
        monitor = stack.start("monitor", use_sim_time=True, live_port=0)
        robot, _ = fleet.charger(), fleet.planner()
        fleet.until_phase(STATUS.FINISHED)
        assert status("--check")[0] == 0
        fleet.clock.stride_s = 6
        fleet.kill(robot)
        fleet.until(lambda: server.refused and "answers 503" in monitor.said())
        fleet.kill(monitor)
        server.answers, server.status = [503], 200
        monitor = stack.start("monitor", use_sim_time=True, live_port=0)
        fleet.until(lambda: server.taken)

        target = re.search(r"http://(127\.0\.0\.1:\d+)/", monitor.said())[1]
        firing = prometheus(stack, target)
        assert status("--check")[0] == 1
        code, said = status("--json")
        assert (code, json.loads(said.splitlines()[-1])["alerts"]) == (0, server.taken)
        (labels,) = fleet.until(firing)
        assert (labels["kind"], labels["subject"]) == ("robot_lost", "c1")
        metrics = requests.get(f"http://{target}/metrics", timeout=30).content
        subprocess.run([program("promtool"), "check", "metrics"], input=metrics, check=True)
        page = requests.get(f"http://{target}/mission.json", timeout=30).text

        fleet.charger()
        fleet.until(lambda: len(server.taken) > 1 and not told[-1].alerts and not firing())
        stack.interrupt(monitor)
    assert [(a["kind"], a["cleared_s"] is None) for a in server.taken] == [
        ("robot_lost", True),
        ("robot_lost", False),
    ]
    (kept,) = json.loads((stack.folder / "summary.json").read_text())["rounds"][0]["alerts"]
    assert kept["cleared_s"] == server.taken[1]["cleared_s"]
    files = (path.read_bytes() for path in stack.folder.iterdir() if path.is_file())
    assert not any(SECRET.encode() in each for each in (*files, metrics, page.encode()))
