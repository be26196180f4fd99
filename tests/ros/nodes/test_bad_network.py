import json
import os
import re
import shutil
import sys
import time

import pytest

from fieldcharge import save_scenario
from fieldcharge.ros import lineup
from fieldcharge.ros.rehearsal.isolation import WAYS_OUT
from fieldcharge.ros.rehearsal.supervisor import commands_of
from ros.nodes.network import Network
from small_fields import charger, field, sensor

ROBOTS = ("c1", "c2")


@pytest.fixture
def network(ros_env, tmp_path):
    if os.geteuid() != 0:
        pytest.skip("only root can make network namespaces")
    give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    if not (shutil.which("ip") and shutil.which("nft")):
        give_up("network namespaces need ip and nft: install iproute2 and nftables")
    with Network({k: v for k, v in ros_env.items() if k not in WAYS_OUT}, tmp_path) as made:
        try:
            # The field simulator stands for physics, which no radio fault may cut off.
            made.build("field", "base", *ROBOTS)
            made.lose(30, "base", *ROBOTS)
        except AssertionError as error:
            give_up(f"this system does not allow network namespaces with nftables: {error}")
        yield made


@pytest.mark.slow
def test_a_mission_completes_through_packet_loss_a_partition_and_killed_nodes(network, tmp_path):
    def until(condition):
        end_s = time.monotonic() + 300
        while not (result := condition()):
            assert time.monotonic() < end_s, "\n".join(p.said()[-2000:] for p in network.processes)
            time.sleep(0.05)
        return result

    def start(name):
        return network.start(
            "field" if name == "base/field" else name.split("/")[0], commands[name]
        )

    def status():
        process = network.start("base", [sys.executable, "-m", "fieldcharge", "status"])
        process.wait(100)
        return process.said()

    def is_under_way(robot):
        journal = tmp_path / f"charger_{robot}.journal"
        return journal.exists() and mission_id in journal.read_text()

    # Each charger can fill only one sensor. The far deadline keeps the planner waiting for them.
    # It would wait for flat sensors too, which are silent.
    sensors = [sensor(f"s{i}", 20 * (-1) ** i, 0, capacity_j=4000, energy_j=10) for i in (1, 2)]
    chargers = [charger(name, capacity_j=7000) for name in ROBOTS]
    scenario = field(sensors, chargers, deadline_s=30_000)
    save_scenario(scenario, tmp_path / "field.yaml")
    shared = {"scenario": str(tmp_path / "field.yaml"), "journals": str(tmp_path)}
    specs = lineup.rehearsal(scenario, shared, {"gather_s": 10_000}, {}, {"speed": 60})
    commands = commands_of(specs, "")
    nodes = {name: start(name) for name in commands}

    running = until(lambda: re.search(r"mission (\S+) is running", nodes["base/planner"].said()))
    mission_id = running[1]
    until(lambda: all(map(is_under_way, ROBOTS)))
    counts = [network.packets(host) for host in ("base", *ROBOTS)]
    assert all(dropped and passed for dropped, passed in counts)

    network.lose(100, "base", *ROBOTS)
    until(lambda: len(re.findall(r"c\d +silent", status())) == len(ROBOTS))
    for name in ("base/planner", "base/monitor", "c1"):
        nodes[name].kill()
        nodes[name].wait()
        nodes[name] = start(name)
    for name in ("base/planner", "base/monitor", "c1"):
        until(lambda name=name: "carrying on from" in nodes[name].said())
    dropped, passed = network.packets("base")
    assert dropped > passed == 0

    network.lose(30, "base", *ROBOTS)
    until(lambda: nodes["base/monitor"].poll() is not None)
    summary = json.loads((tmp_path / mission_id / "summary.json").read_text())
    assert (summary["mission_id"], summary["complete"]) == (mission_id, True)
    assert summary["achieved_utility"] >= 0.95 * summary["planned_utility"] > 0
    assert all(each["home"] and each["energy_j"] > 0 for each in summary["chargers"].values())
    assert all(network.packets("base"))
    assert not any("Traceback" in process.said() for process in network.processes)
