"""The parameters that belong to the nodes rather than to the mission. It imports without ROS."""

import os
from dataclasses import dataclass
from pathlib import Path

from fieldcharge.mission.charger.driving.navigator import NavigatorSettings
from fieldcharge.mission.charger.driving.steering import SteeringSettings
from fieldcharge.mission.fields import setting
from fieldcharge.model.arrays import FURTHEST_M
from fieldcharge.model.errors import InputError, require_choice, require_range

DRIVES = ("simulated", "cmd_vel", "nav2")
DOCKS = ("none", "nav2", "create3", "service")
ROBOTS_NAMES = (
    "odom_topic",
    "battery_topic",
    "transmitter_service",
    "cmd_vel_topic",
    "nav2_action",
    "dock_service",
)
LISTS = ("stop_topics",)
"""These take a list of names too, but are kept as text: ROS has no type for an empty list."""
LIVE_NOTICE = "Watch it live at"


def default_folder() -> Path:
    return Path(os.environ.get("ROS_HOME") or Path.home() / ".ros") / "fieldcharge"


@dataclass(frozen=True, kw_only=True)
class NodeSettings:
    scenario: str = setting("", "The scenario file, or the name of an example. Required.")
    journals: str = setting("", "The folder for journals. Empty: fieldcharge in ROS_HOME.")
    rehearsal: bool = setting(False, "It is part of a rehearsal. Never set this for a real robot.")

    def __post_init__(self) -> None:
        if not self.scenario:
            raise InputError(
                "scenario is not set; give a scenario file, as in scenario:=field.yaml"
            )


@dataclass(frozen=True, kw_only=True)
class MonitorSettings:
    out: str = setting(
        "", "The folder for the summary and report. Empty: the mission's id, among the journals."
    )
    live: bool = setting(True, "Serve the live page.")
    live_address: str = setting("127.0.0.1", "Where it listens. 0.0.0.0 shows it to the network.")
    live_port: int = setting(8370, "Its port. If that is taken, or 0, a free one is chosen.")
    alert_url: str = setting(
        "", "Where to POST alerts. Empty: the variable FIELDCHARGE_ALERT_URL, which keeps a secret."
    )
    exit_when_done: bool = setting(False, "Exit once the mission is over and written up.")

    def __post_init__(self) -> None:
        require_range("live_port", self.live_port, at_least=0, at_most=65535)
        if not self.live_address:
            raise InputError("live_address is empty; give an address, such as 127.0.0.1")


@dataclass(frozen=True, kw_only=True)
class ChargerSettings:
    charger: str = setting("", "Its id in the scenario. Empty: the end of the node's namespace.")
    drive: str = setting(
        "", f"What moves the robot: {', '.join(DRIVES)}. Empty: simulated, if no robot is there."
    )
    report_period_s: float = setting(2.0, "The longest time between two reports.")
    check_only: bool = setting(False, "Say whether the robot is ready to set out, and exit.")
    check_timeout_s: float = setting(15.0, "How long check_only waits for what is missing.")

    def __post_init__(self) -> None:
        if self.drive:
            require_choice("drive", self.drive, DRIVES)
        require_range("report_period_s", self.report_period_s, above=0)
        require_range("check_timeout_s", self.check_timeout_s, at_least=0)


@dataclass(frozen=True, kw_only=True)
class RobotSettings:
    robot_namespace: str = setting(
        "", "Where odom, cmd_vel and the robot's other names are, as in /. Empty: the node's own."
    )
    odom_topic: str = setting("odom", "The robot's odometry.")
    battery_topic: str = setting("battery_state", "Its battery, or none to go by the model.")
    transmitter_service: str = setting("transmitter", "What switches its transmitter.")
    cmd_vel_topic: str = setting("cmd_vel", "cmd_vel: where its base listens.")
    nav2_action: str = setting("navigate_to_pose", "nav2: its NavigateToPose action.")
    dock: str = setting("none", f"What docks and undocks it: {', '.join(DOCKS)}.")
    dock_service: str = setting("dock", "dock service: a SetBool. True docks, and false undocks.")
    dock_id: str = setting("", "dock nav2: the dock's name in the docking server's database.")
    stop_topics: str = setting(
        "", "Bool topics that stop wheels and transmitter while true: a list, or text with commas."
    )
    frame_from: str = setting(
        "base", "What the frame_ parameters count from: base (its parking place), field or datum."
    )
    frame_latitude: float = setting(0.0, "The datum, in degrees, as navsat_transform has it.")
    frame_longitude: float = setting(0.0, "Likewise. From there, x points to true east.")
    frame_x_m: float = setting(0.0, "How far east lies the zero of the robot's odom or map frame.")
    frame_y_m: float = setting(0.0, "How far north.")
    frame_heading_deg: float = setting(0.0, "Where that frame's x axis points: 0 east, 90 north.")
    publish_frame: bool = setting(False, "Link field to the robot's frame on tf_static, for RViz.")
    map_frame: str = setting("map", "The frame of its localiser's poses, and of Nav2's goals.")
    pose_topic: str = setting(
        "", "The localiser to wait for: a topic, tf or none. Empty: under nav2, any that is there."
    )
    pose_error_m: float = setting(2.0, "A pose that jumps, or is unsure, by more is not believed.")
    odom_timeout_s: float = setting(1.0, "The robot stops when odometry is silent for this long.")
    percentage_scale: float = setting(
        1.0, "What battery_state's percentage reads when full: 1, or 100 for some drivers."
    )

    def __post_init__(self) -> None:
        require_choice("dock", self.dock, DOCKS)
        if self.dock == "nav2" and not self.dock_id:
            raise InputError("dock_id is empty; with dock: nav2, give Nav2's name for the dock")
        require_choice("frame_from", self.frame_from, ("base", "field", "datum"))
        require_range("frame_latitude", self.frame_latitude, at_least=-90, at_most=90)
        require_range("frame_longitude", self.frame_longitude, at_least=-180, at_most=180)
        if (self.frame_from == "datum") != bool(self.frame_latitude or self.frame_longitude):
            raise InputError(
                f"frame_from is {self.frame_from!r}; give frame_latitude and frame_longitude "
                "together with frame_from: datum, or none of them"
            )
        for name in (*ROBOTS_NAMES, "map_frame"):
            if not getattr(self, name):
                raise InputError(f"{name} is empty; leave it out, or give a name")
        require_range("pose_error_m", self.pose_error_m, above=0)
        for name in ("frame_x_m", "frame_y_m", "frame_heading_deg"):
            require_range(name, getattr(self, name), at_least=-FURTHEST_M, at_most=FURTHEST_M)
        require_range("odom_timeout_s", self.odom_timeout_s, above=0)
        require_range("percentage_scale", self.percentage_scale, above=0)


@dataclass(frozen=True, kw_only=True)
class CmdVelSettings:
    cmd_vel_type: str = setting("auto", "cmd_vel: Twist, TwistStamped, or auto: as the base reads.")
    base_frame: str = setting("base_link", "cmd_vel: the frame_id of a TwistStamped.")

    def __post_init__(self) -> None:
        require_choice("cmd_vel_type", self.cmd_vel_type, ("auto", "Twist", "TwistStamped"))


@dataclass(frozen=True, kw_only=True)
class SimulatedSettings:
    faults: str = setting("", "simulated: a file of faults, whose truth.chargers the robot obeys.")


DRIVE_SETTINGS = (
    RobotSettings,
    CmdVelSettings,
    SteeringSettings,
    NavigatorSettings,
    SimulatedSettings,
)
"""A charger node declares them all, so that one file of parameters suits every drive."""


@dataclass(frozen=True, kw_only=True)
class FieldSettings:
    speed: float = setting(0.0, "Simulated seconds per real one. 0: the mission takes about 20 s.")
    faults: str = setting("", "A file of faults to rehearse.")
    start: str = setting(
        "", "The local time to start at, as in 2027-03-26T12:00. Empty: just before the next hours."
    )
    seed: int = setting(0, "Seeds the loss and noise of reports.")
    gazebo: str = setting("", "The Gazebo that moves the robots: classic or harmonic. Empty: none.")
    tracks: str = setting("", "A CSV file for the poses that Gazebo reports. Empty: none.")
    out: str = setting("", "The monitor's folder, whose summary gets the truth. Empty: none.")
    supervised: bool = setting(
        False, "Tell `fieldcharge rehearse` what happens, on standard output."
    )

    def __post_init__(self) -> None:
        require_range("speed", self.speed, at_least=0)
        if self.gazebo:
            require_choice("gazebo", self.gazebo, ("classic", "harmonic"))
