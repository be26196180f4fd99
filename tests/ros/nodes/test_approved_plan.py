import json
from itertools import groupby

import pytest

msg = pytest.importorskip("fieldcharge_ros.msg")
import fieldcharge as fc
from fieldcharge.ros import topics
from small_fields import charger, field, sensor

SENSORS = [sensor(f"s{i}", 12 + 8 * i, 9 * (-1) ** i, capacity_j=400) for i in range(5)]
SITE = field(SENSORS, [charger(), charger("c2")], deadline_s=250)


def test_the_nodes_drive_a_baselines_plan_stop_by_stop(stack):
    stack.use(SITE)
    fc.save_plan(plan := fc.plan(SITE, planner="ugreedy"), path := stack.folder / "plan.json")
    heard = {n: stack.collect(msg.Emission, f"{n}/emission", topics.BACKLOG) for n in ("c1", "c2")}
    stack.start("field", speed=15)
    stack.start("planner", use_sim_time=True, from_plan=str(path), gather_s=600)
    monitor = stack.start("monitor", use_sim_time=True, exit_when_done=True)
    for name in heard:
        stack.start("charger", name, use_sim_time=True)
    stack.until(lambda: monitor.poll() is not None, timeout_s=240)
    for route in plan.routes:
        places = ((e.position.x, e.position.y) for e in heard[route.charger] if e.radiated_j)
        assert [place for place, _ in groupby(places)] == [stop.point for stop in route.stops]
    assert json.loads((stack.folder / "summary.json").read_text())["replans"] == 0


def test_the_planner_refuses_a_plan_of_another_field(stack):
    stack.use(field())
    fc.save_plan(fc.plan(SITE, planner="njnp"), path := stack.folder / "plan.json")
    planner = stack.start("planner", from_plan=str(path))
    stack.until(lambda: planner.poll() is not None)
    assert (planner.returncode, "another field" in planner.said()) == (2, True)
