"""The generated world in each real Gazebo, without ROS."""

import time
from pathlib import Path

import pytest
import shapely

from fieldcharge import Obstacle
from fieldcharge.mission.charger.driving.steering import Velocity
from fieldcharge.model.errors import Failure
from fieldcharge.sim.gazebo.layout import layout_of
from fieldcharge.sim.gazebo.lockstep import LockstepServer
from fieldcharge.sim.gazebo.world import lockstep_world
from small_fields import charger, field, sensor


@pytest.fixture(params=["harmonic", "classic"])
def installed(request):
    return request.getfixturevalue(f"gazebo_{request.param}")


@pytest.fixture
def gazebo(installed):
    servers = []

    def start(scenario):
        server = LockstepServer(
            installed, lockstep_world(scenario, installed.kind, installed.plugin())
        )
        servers.append(server)

        def drive(seconds, *wanted):
            states = []
            for _ in range(round(seconds * 10)):
                server.step(round(0.1 / layout_of(scenario).step_s), wanted)
                states.append(server.robots)
            return states

        return drive

    yield start
    for server in servers:
        server.close()


@pytest.mark.parametrize(("clearance_m", "speed_mps"), [(0.5, 2.5), (0.5, 5), (0.2, 5), (3, 5)])
def test_a_fast_robot_neither_slips_nor_tips_even_when_told_to_stop_dead(
    gazebo, clearance_m, speed_mps
):
    chargers = [charger(speed_mps=speed_mps)]
    drive = gazebo(field([sensor("s", 0, 20)], chargers, clearance_m=clearance_m))
    states = drive(10, Velocity(speed_mps)) + drive(4, Velocity())
    (end,) = states[-1]
    assert states[99][0].velocity.forward_mps == pytest.approx(speed_mps, rel=0.01)
    assert end.pose.point == pytest.approx((10 * speed_mps, 0), abs=0.1 * speed_mps)
    assert end.velocity == pytest.approx((0, 0), abs=0.005)
    assert max(robot.lean_rad for (robot,) in states) < 0.03


def test_a_robot_turns_on_the_spot_by_as_much_as_it_is_asked(gazebo):
    drive = gazebo(field())
    drive(2, Velocity(0, 1))
    (end,) = drive(1, Velocity())[-1]
    assert end.pose == pytest.approx((0, 0, 2), abs=0.03)


def test_robots_are_held_up_by_a_yards_wall_a_bay_and_a_post(gazebo):
    yard = shapely.box(-4, -4, 4, 4).difference(shapely.box(-3, -3, 3, 3))
    bay = shapely.box(1, 8, 6, 12).difference(shapely.box(0, 9, 4, 11))
    obstacles = (Obstacle(id="a::b <&>", polygon=shapely.MultiPolygon([yard, bay])),)
    chargers = [charger(f"c{y}", base=(0, y)) for y in (0, 10, 20)]
    drive = gazebo(field([sensor("__world__", 2, 20)], chargers, obstacles=obstacles))
    ends = drive(10, *[Velocity(0.5)] * 3)[-1]
    assert [end.pose.x for end in ends] == pytest.approx([2.77, 3.77, 1.75], abs=0.05)


def test_with_no_clearance_robots_share_a_base_and_pass_through_a_post(gazebo):
    drive = gazebo(field([sensor("s", 2, 0)], [charger(), charger("c2")], clearance_m=0))
    ends = drive(5, Velocity(1), Velocity(0.5))[-1]
    assert [end.pose.x for end in ends] == pytest.approx([4.75, 2.44], abs=0.05)
    assert max(abs(end.pose.y) + end.lean_rad for end in ends) < 0.01


def test_a_delay_between_strides_changes_nothing(gazebo):
    prompt, delayed = gazebo(field()), gazebo(field())
    states = delayed(1, Velocity(1, 0.5))
    time.sleep(0.5)
    assert states + delayed(1, Velocity(1, 0.5)) == prompt(2, Velocity(1, 0.5))


def server_pid():
    children = Path("/proc/thread-self/children").read_text().split()
    (pid,) = (c for c in children if "world.sdf" in Path(f"/proc/{c}/cmdline").read_text())
    return pid


@pytest.mark.parametrize("installed", ["harmonic"], indirect=True)
def test_harmonic_takes_connections_only_on_loopback(gazebo):
    gazebo(field())
    process = Path("/proc", server_pid())
    own = {str(each.readlink()) for each in (process / "fd").iterdir()}
    tables = "".join(table.read_text() for table in process.glob("net/tcp*"))
    rows = [line.split() for line in tables.splitlines()]
    addresses = {row[1].split(":")[0] for row in rows if f"socket:[{row[9]}]" in own}
    assert addresses == {"0100007F"}


@pytest.mark.parametrize("installed", ["classic"], indirect=True)
def test_classic_has_no_network_but_loopback(gazebo):
    gazebo(field())
    pid = server_pid()
    assert Path(f"/proc/{pid}/net/route").read_text().splitlines()[1:] == []
    assert Path(f"/proc/{pid}/net/dev").stat().st_ino != Path("/proc/self/net/dev").stat().st_ino


def test_a_world_or_plugin_that_gazebo_refuses_is_reported_in_its_words(installed):
    with pytest.raises(Failure, match="Unable to read"):
        LockstepServer(installed, "<sdf")
    with pytest.raises(Failure, match=r"Failed to load .*/absent\.so"):
        LockstepServer(installed, lockstep_world(field(), installed.kind, Path("/absent.so")))
