"""What the real nodes write and compute between two daily rounds of 100 sensors.

    python scripts/with_ros.py python benchmarks/idle_station.py writes
    python scripts/with_ros.py python benchmarks/idle_station.py cpu

`writes` runs a round on a fast clock, and counts every byte that each node then writes until the
next. `cpu` runs in real time, on a field that is full, so that its first round is skipped.
"""

import argparse
import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from fieldcharge_ros import msg

from fieldcharge.model.random_field import Setting
from fieldcharge.ros import topics
from fieldcharge.ros.rehearsal.isolation import isolated

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from ros.stack import Stack
from sim.series import draining

DAY_S = 86_400
SITE = draining(Setting(), 0, every_s=DAY_S, count=2)


def written_bytes(pid: int) -> int:
    counters = dict(line.split(": ") for line in Path(f"/proc/{pid}/io").read_text().splitlines())
    return int(counters["wchar"])


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def between_rounds(stack: Stack, **parameters: object) -> dict[str, int]:
    """Start the nodes, and return their process ids once the first round is over."""
    statuses = stack.collect(msg.MissionStatus, topics.STATUS, topics.LATEST)
    nodes = {name: stack.start(name, **parameters) for name in ("planner", "monitor")}
    nodes |= {c.id: stack.start("charger", c.id, **parameters) for c in SITE.chargers}
    stack.until(lambda: statuses and statuses[-1].phase == msg.MissionStatus.FINISHED, 600)
    stack.until(lambda: "written up" in nodes["monitor"].said())
    return {name: node.pid for name, node in nodes.items()}


def writes(stack: Stack) -> None:
    stack.use(SITE)
    (faults := stack.folder / "faults.yaml").write_text("sensor_reports: {period_s: 1800}\n")
    series = stack.collect(msg.SeriesStatus, topics.SERIES, topics.LATEST)
    stack.start("field", speed=1000, faults=str(faults))
    pids = between_rounds(stack, use_sim_time=True)
    from_s, before = series[-1].elapsed_s, {name: written_bytes(pid) for name, pid in pids.items()}
    stack.until(lambda: series[-1].next_in_s < 600, 3600)
    days = (series[-1].elapsed_s - from_s) / DAY_S
    for name, pid in pids.items():
        print(f"{name}: {(written_bytes(pid) - before[name]) / 1e6 / days:.2f} MB a day")


def cpu(stack: Stack) -> None:
    full = tuple(replace(sensor, energy_j=sensor.capacity_j) for sensor in SITE.sensors)
    stack.use(replace(SITE, sensors=full))
    pids = between_rounds(stack)
    start_s, before = time.monotonic(), {name: cpu_s(pid) for name, pid in pids.items()}
    time.sleep(60)
    for name, pid in pids.items():
        print(f"{name}: {(cpu_s(pid) - before[name]) / (time.monotonic() - start_s):.1%} of a core")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=("writes", "cpu"))
    case = {"writes": writes, "cpu": cpu}[parser.parse_args().case]
    with isolated(dict(os.environ)) as isolation, tempfile.TemporaryDirectory() as folder:
        running = Stack(isolation, Path(folder))
        try:
            case(running)
        finally:
            running.close()
