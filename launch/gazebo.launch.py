"""A whole mission in Gazebo Harmonic, with or without a window. It ends by itself."""

import os
import shlex
import shutil
from pathlib import Path

from launch import LaunchDescription
from launch.actions import (
    GroupAction,
    IncludeLaunchDescription,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

from fieldcharge.mission.parking import with_parking
from fieldcharge.model.errors import Failure, InputError, require_range
from fieldcharge.ros import lineup
from fieldcharge.ros.launching.actions import description, rehearsal_setting, remapped, together
from fieldcharge.ros.launching.arguments import Arguments
from fieldcharge.sim.gazebo import harmonic, tracks
from fieldcharge.sim.gazebo.bridge import has_bridged_harmonic, write_harmonic_files
from fieldcharge.sim.gazebo.layout import HARMONIC

# Gazebo and the bridge don't watch the launch as our nodes do, so the kernel tells them of its end.
MORTAL = "setpriv --pdeathsig INT" if shutil.which("setpriv") else ""


def actions(arguments: Arguments) -> list[object]:
    if not has_bridged_harmonic(os.environ):
        raise Failure(
            "this needs Gazebo Harmonic and ros_gz: `sudo apt install ros-jazzy-ros-gz`. "
            "Without ros_gz, use `fieldcharge rehearse --backend gazebo`"
        )
    shared, setting = rehearsal_setting(arguments)
    setting += [SetEnvironmentVariable(*pair) for pair in harmonic.loopback_only().items()]
    scenario = with_parking(arguments.scenario)
    out = str(arguments.chosen("monitor", "out").get("out", "out/rehearsal"))
    speed = arguments.chosen("field", "speed").get("speed", 0)
    if not isinstance(speed, int | float):
        raise InputError(f"speed is {speed!r}; give a number")
    require_range("speed", speed, at_least=0)
    files = write_harmonic_files(scenario, speed, Path(str(shared["journals"])))
    specs = lineup.rehearsal(
        scenario,
        shared,
        planner=arguments.chosen("planner", "planner", "from_plan"),
        monitor={"out": out},
        field={"gazebo": HARMONIC, "tracks": str(Path(out, tracks.NAME))},
    )
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=arguments.namespace or "/",
        prefix=MORTAL,
        parameters=[{"config_file": str(files.bridge)}],
        output="screen",
        on_exit=Shutdown(reason="the bridge ended"),
    )
    gazebo = simulator(files.world, window=arguments.flag("gui", default=True))
    private = remapped(bridge, lineup.gazebo_actuators(scenario))
    return [*setting, gazebo, private, *together(arguments, specs)]


def simulator(world: Path, *, window: bool) -> GroupAction:
    source = [FindPackageShare("ros_gz_sim"), "/launch/gz_sim.launch.py"]
    include = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(source),
        launch_arguments=[
            ("gz_args", shlex.join(["-r", *([] if window else ["-s"]), str(world)])),
            ("gz_version", harmonic.GZ_SIM_VERSION),
            ("on_exit_shutdown", "true"),
        ],
    )
    # ros_gz_sim starts Gazebo through a shell, which would take the signal to end in its place.
    return GroupAction([include], launch_configurations={"launch-prefix": f"exec {MORTAL}"})


def generate_launch_description() -> LaunchDescription:
    names = ["gui", "out", "planner", "from_plan", "speed"]
    return description(["field", "planner", "monitor"], names, actions)
