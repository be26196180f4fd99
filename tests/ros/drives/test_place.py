"""Robots that are wrong about where they are, under the real charger node over DDS."""

import math

import pytest
import shapely

pytest.importorskip("fieldcharge_ros.msg")
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry
from pyproj import Geod

from fieldcharge.files.geography.projection import to_metres
from fieldcharge.mission.charger.driving.pose import Pose, wrapped
from fieldcharge.mission.messages import State
from fieldcharge.ros import conversion, topics
from ros.drives import twins
from ros.drives.robots import Lockstep, Robot
from small_fields import charger, field, sensor

HOME, UTM, LATITUDE, LONGITUDE = (0, 0), "EPSG:32631", 52.0, 5.99
BASE = tuple(to_metres(UTM, [(LONGITUDE, LATITUDE)])[0].tolist())
FARM = field([sensor("s1", BASE[0] + 50, BASE[1])], [charger(base=BASE)], crs=UTM)
CHECK = {"check_only": True, "check_timeout_s": 600}


def started(stack, scenario, robot=None, **parameters):
    stack.use(scenario)
    robot = robot or Robot(stack)
    robot.start("cmd_vel", **parameters)
    return robot, Lockstep(stack, robot)


@pytest.mark.parametrize(
    ("scenario", "frame", "words"),
    [
        (FARM, {"frame_from": "field"}, ["not ready", "too far", "(0.0, 0.0), latitude 0.0"]),
        (field(), {"frame_x_m": 61}, ["ready to set out", "61.0 m from its parking place"]),
        (
            field(boundary=shapely.box(-5, -5, 50, 5)),
            {"frame_y_m": 9},
            ["not ready", "4.0 m outside the boundary", "at (0.0, 9.0)"],
        ),
    ],
    ids=["far away", "off its place", "outside"],
)
def test_the_check_says_where_it_believes_it_is(stack, scenario, frame, words):
    robot, time = started(stack, scenario, **frame, **CHECK)
    stack.until(lambda: all(each in robot.node.said() for each in words), each=time.tick)


def test_a_wild_fix_costs_nothing_and_a_lasting_jump_stops_it_until_it_is_confirmed(stack):
    robot, time = started(stack, field())
    time.until_ready()
    time.send(robot, [HOME, (12, 0), HOME], {1: 500})
    time.until(lambda: robot.pose.x > 2)
    robot.error = Pose(40_000)
    time.run(0.5)
    robot.error = Pose()
    time.until(lambda: robot.transmitting, within_s=30)
    assert "no robot could have made" in robot.node.said()
    assert robot.report.energy_j > 50_000 - 10 * 13 - 10 * 3

    robot.error = Pose(0, 8)
    time.until(lambda: not robot.transmitting, within_s=3)
    time.run(20)
    assert math.dist(robot.pose.point, (12, 0)) < 0.25
    assert (robot.transmitting, "has jumped" in robot.report.trouble) == (False, True)
    code, said = stack.command("confirm", "c1", "--timeout", "100", each=time.tick)
    assert (code, "at (12.0, 8.0)" in said) == (0, True)
    time.until(lambda: robot.radiated_s((12, -8)))


def test_a_robot_outside_the_boundary_stops_and_a_recall_brings_it_back(stack):
    scenario = field([sensor("s1", 12, 0, capacity_j=9000)], boundary=shapely.box(-3, -3, 15, 3))
    robot, time = started(stack, scenario)
    time.until_ready()
    planner = stack.start("planner", use_sim_time=True, gather_s=0)
    stack.until(lambda: robot.transmitting, each=time.tick)
    while robot.pose.y < 5:
        robot.pose = robot.pose._replace(y=robot.pose.y + 0.6)
        time.run(0.25)
    time.run(3)
    assert (robot.report.state, robot.velocity, robot.transmitting) == (State.PAUSED, (0, 0), False)
    stack.until(lambda: "outside the boundary" in planner.said(), each=time.tick)
    assert stack.command("recall", "--timeout", "100", each=time.tick)[0] == 0
    time.until(lambda: robot.report.state is State.HOME)
    assert math.dist(robot.pose.point, HOME) < 0.25


@pytest.mark.parametrize("kind", [PoseWithCovarianceStamped, Odometry])
def test_it_waits_for_the_localiser_that_it_was_told_of(stack, kind):
    robot, time = started(stack, field(), pose_topic="pose")
    robot.send_route(time.now_s, [HOME, HOME], {0: 5}, order=0)
    stack.until(lambda: "is heard on /c1/pose" in robot.node.said(), each=time.tick)
    localiser = stack.node.create_publisher(kind, "c1/pose", 1)

    def localise(variance):
        time.tick()
        fix = kind(header=conversion.to_header(time.now_s, "map"))
        fix.pose.pose.position.y, fix.pose.covariance[0] = 30.0, variance
        localiser.publish(fix)

    stack.until(lambda: "localiser is unsure" in robot.node.said(), each=lambda: localise(100))
    assert not robot.radiated
    assert all(report.trouble for report in robot.reports)
    stack.until(lambda: robot.reports and not robot.report.trouble, each=lambda: localise(0.1))
    assert robot.report.position == pytest.approx((0, 30), abs=0.5)
    assert "30.0 m from its parking place" in robot.node.said()


def test_a_gps_robot_stops_where_the_geodesic_says(stack):
    """Its datum lies 1 km from the stop, at the edge of a UTM zone."""
    geod = Geod(ellps="WGS84")
    longitude, latitude, _ = geod.fwd(LONGITUDE, LATITUDE, 200, 997)
    bearing, _, metres = geod.inv(longitude, latitude, LONGITUDE, LATITUDE)
    robot = Robot(stack)
    robot.pose = Pose(heading_rad=math.radians(90 - bearing)).of(Pose(metres))
    wanted = robot.pose.of(Pose(3))
    (stop,) = to_metres(UTM, [geod.fwd(longitude, latitude, bearing, metres + 3)[:2]]).tolist()
    datum = {"frame_from": "datum", "frame_latitude": latitude, "frame_longitude": longitude}
    _, time = started(stack, FARM, robot, **datum)
    time.until_ready()
    time.send(robot, [BASE, stop, BASE], {1: 5})
    time.until(lambda: robot.transmitting)
    assert math.dist(robot.pose.point, wanted.point) < 0.05


def test_it_parks_facing_the_way_it_started(stack):
    robot, time = started(stack, field(), Robot(stack, at=(0, 0, 2)), frame_heading_deg=114.5916)
    time.until_ready()
    time.send(robot, [HOME, (2, 0), HOME], {1: 1})
    time.until(lambda: robot.report.state is State.HOME)
    assert abs(wrapped(robot.pose.heading_rad - 2)) < 0.01


def test_it_takes_its_pose_from_tf_and_links_the_field_to_its_map(stack):
    twins.provide(stack.environment)
    from tf2_msgs.msg import TFMessage

    links = stack.collect(TFMessage, "/tf_static", topics.LATEST)
    tf = stack.node.create_publisher(TFMessage, "/tf", 10)
    frame = {"frame_x_m": 5, "frame_heading_deg": 90}
    robot, time = started(stack, field(), pose_topic="tf", publish_frame=True, **frame)

    def localise():
        time.tick()
        for parent, child, x in (("map", "odom", 3.0), ("odom", "base_link", 1.0)):
            link = TransformStamped(header=conversion.to_header(time.now_s, parent))
            link.child_frame_id, link.transform.translation.x = child, x
            tf.publish(TFMessage(transforms=[link]))

    stack.until(lambda: links and robot.reports, each=localise)
    assert robot.report.position == pytest.approx((5, 4))
    (link,) = links[0].transforms
    assert (link.header.frame_id, link.child_frame_id) == ("field", "map")
    turn_rad = conversion.heading_of(link.transform.rotation)
    assert (link.transform.translation.x, turn_rad) == pytest.approx((5, math.pi / 2))
