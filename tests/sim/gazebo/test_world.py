import math
import re
from xml.etree import ElementTree as ET

import numpy as np
import pytest
import shapely

from fieldcharge import Obstacle, Zone
from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.model.errors import InputError
from fieldcharge.sim.gazebo.bridge import bridged_topics
from fieldcharge.sim.gazebo.layout import layout_of, narrowest_gap
from fieldcharge.sim.gazebo.tracks import TrackWriter, load_places
from fieldcharge.sim.gazebo.world import bridged_world, lockstep_world
from small_fields import charger, field, sensor, wall


@pytest.fixture(params=["bridged", "harmonic", "classic"])
def build(request):
    if request.param == "bridged":
        return lambda scenario: ET.fromstring(bridged_world(scenario, 1))[0]
    return lambda scenario: ET.fromstring(lockstep_world(scenario, request.param, "lockstep.so"))[0]


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def footprint(collision):
    x, y, *_, heading_rad = numbers(collision, "pose")
    length_m, width_m, _ = numbers(collision, "geometry/box/size")
    corners = shapely.box(-length_m / 2, -width_m / 2, length_m / 2, width_m / 2).exterior.coords
    return shapely.Polygon([Pose(x, y, heading_rad).of(Pose(*c)).point for c in corners])


def seen(scenario):
    """Only the world for a window has anything to be seen."""
    return ET.fromstring(bridged_world(scenario, 1))[0]


def test_an_obstacle_is_fenced_along_every_edge_and_nowhere_else(build):
    yard = shapely.box(5, 5, 15, 15).difference(shapely.box(8, 8, 12, 12))
    dart = shapely.Polygon([(20, 5), (30, 10), (30, 10), (20, 15), (24, 10)])
    area = shapely.MultiPolygon([yard, dart])
    model = build(field(obstacles=(Obstacle(id="o", polygon=area),))).find(
        "*[@name='obstacle_0_o']"
    )
    fence = shapely.union_all([footprint(each) for each in model.iter("collision")])
    assert fence.buffer(1e-6).contains(area.boundary)
    assert area.boundary.buffer(0.006).contains(fence)
    model = seen(field(obstacles=(Obstacle(id="o", polygon=area),))).find("*[@name='obstacle_0_o']")
    assert [len(each.findall("geometry/polyline")) for each in model.iter("visual")] == [2, 1]


def test_the_richer_zone_is_darker_and_shows_where_two_overlap():
    zones = (
        Zone(id="poor", utility_per_m2=1, polygon=shapely.box(0, 0, 10, 10)),
        Zone(id="rich", utility_per_m2=9, polygon=shapely.box(5, 0, 20, 10)),
        Zone(id="hidden", utility_per_m2=0, polygon=shapely.box(6, 1, 7, 2)),
    )
    _, rich, poor = seen(field(zones=zones)).find("*[@name='ground']").iter("visual")
    assert sum(numbers(rich, "material/diffuse")) < sum(numbers(poor, "material/diffuse"))
    outlines = [[numbers(p, ".") for p in zone.iter("point")] for zone in (rich, poor)]
    assert [shapely.Polygon(outline).area for outline in outlines] == [150, 50]


def test_the_boundary_is_seen_but_not_felt():
    model = seen(field(boundary=shapely.box(-5, -5, 50, 5))).find("*[@name='boundary']")
    assert (len(model.findall("link/visual")), model.findall("link/collision")) == (1, [])


def test_the_window_opens_on_the_first_robot_and_the_sensors_beyond_it():
    scenario = field([sensor("s", 60, 40)], [charger(base=(60, 4))])
    x, y, *_, heading_rad = numbers(seen(scenario), "gui/plugin/camera_pose")
    assert (x, heading_rad) == pytest.approx((60, math.pi / 2))
    assert -10 < y < 0


def test_no_id_becomes_markup_a_scope_or_another_things_name(build):
    ids = ['"/><plugin filename="evil.so', "a::b", "a__b", "\x01", "传感器", "__world__"]
    sensors = [sensor(name, 5 + i, 0) for i, name in enumerate(ids)]
    obstacles = tuple(wall(i, 5, i + 0.5, 6, name) for i, name in enumerate(ids))
    world = build(field(sensors, [charger("ground")], obstacles=obstacles))
    assert not any("evil" in plugin.get("filename") for plugin in world.iter("plugin"))
    for parent in world.iter():
        names = [child.get("name") for child in parent if child.tag != "plugin"]
        names = [name for name in names if name is not None]
        assert len(set(names)) == len(names)
        assert all(re.fullmatch(r"[a-z]\w*", name, re.ASCII) for name in names)


def test_map_coordinates_are_moved_near_zero_and_back(build):
    base = (500_000.125, -4_000_000.375)
    obstacles = (wall(500_010, -4_000_010, 500_011, -4_000_005),)
    scenario = field([sensor("s", 500_020, -4e6)], [charger(base=base)], obstacles=obstacles)
    world = build(scenario)
    places = [numbers(each, ".") for tag in ("pose", "point") for each in world.iter(tag)]
    assert max(abs(value) for place in places for value in place) < 20
    assert layout_of(scenario).to_field(numbers(world, "*[@name='charger_c1']/pose")[:2]) == base


@pytest.mark.parametrize("clearance_m", [0.2, 0.5, 4])
def test_a_robot_fits_in_half_the_clearance(build, clearance_m):
    robot = build(field(clearance_m=clearance_m)).find("*[@name='charger_c1']")
    hull = footprint(robot.find("link/collision"))
    assert max(math.hypot(*corner) for corner in hull.exterior.coords) <= clearance_m / 2
    wheel = robot.find("link[@name='left_wheel']")
    (radius_m,) = numbers(wheel, "collision/geometry/sphere/radius")
    assert numbers(wheel, "pose")[1] + radius_m <= clearance_m / 2 + 1e-9


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"clearance_m": 0.1}, "clearance_m is 0.1.*at least 0.2"),
        ({"clearance_m": 0, "chargers": [charger(f"c{z}") for z in range(17)]}, "only 16 robots"),
        ({"chargers": [charger(speed_mps=99)]}, "speed_mps of charger 'c1' is 99"),
        ({"chargers": [charger(base=(20, 0.1))]}, "'c1'.*would touch sensor 's1'"),
        ({"chargers": [charger(), charger("c2", base=(0.3, 0))]}, "would touch charger 'c2'"),
        ({"obstacles": (wall(0.1, -1, 1, 1),)}, "would touch obstacle 'wall'"),
    ],
)
def test_a_field_with_no_room_for_a_robot_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        layout_of(field(**changes))


def test_the_bridge_carries_the_topics_that_harmonics_robots_use():
    scenario = field(chargers=[charger(), charger("c2", base=(0, 5))])
    world = ET.fromstring(bridged_world(scenario, 1))[0]
    bridged = {row["ros_topic_name"]: row["gz_topic_name"] for row in bridged_topics(scenario)}
    assert bridged["/clock"] == f"/world/{world.get('name')}/clock"
    for name in ("c1", "c2"):
        drive, odometry = world.findall(f"*[@name='charger_{name}']/plugin")
        assert bridged[f"{name}/cmd_vel"] == drive.findtext("topic")
        assert bridged[f"{name}/odom"] == odometry.findtext("odom_topic")
        assert drive.findtext("odom_topic") not in bridged.values()


def test_tracks_show_a_robot_that_drove_into_a_parked_one(tmp_path):
    scenario = field(chargers=[charger(), charger("c2", base=(5, 0.3))])
    writer = TrackWriter(tmp_path / "tracks.csv")
    for second in np.arange(10.0):
        writer.add(second, "c1", Pose(second, 0), transmitting=False)
        writer.add(second, "c2", Pose(5, 0.3), transmitting=False)
    writer.close()
    assert (tmp_path / "tracks.csv").read_text().count("c2") == 1
    places = load_places(tmp_path / "tracks.csv", scenario)
    gap = narrowest_gap(scenario, layout_of(scenario), places)
    assert gap == (pytest.approx(-0.2), "c1", "charger 'c2'")
