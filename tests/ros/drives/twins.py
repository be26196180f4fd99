"""Interfaces of Nav2, tf2 and the Create 3: the real ones if installed, else compiled twins.

They are not on PyPI. DDS matches by name and fields, so a twin can talk to the real thing.
"""

import ctypes
import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fieldcharge.ros.bootstrap import message_cache

_TO_POSE = """\
geometry_msgs/PoseStamped pose
string behavior_tree
---
uint16 error_code
string error_msg
---
geometry_msgs/PoseStamped current_pose
builtin_interfaces/Duration navigation_time
builtin_interfaces/Duration estimated_time_remaining
int16 number_of_recoveries
float32 distance_remaining
"""
_DOCK_ROBOT = """\
bool use_dock_id True
string dock_id
geometry_msgs/PoseStamped dock_pose
string dock_type
float32 max_staging_time 1000.0
bool navigate_to_staging_pose True
---
bool success True
uint16 error_code 0
uint16 num_retries 0
string error_msg
---
uint16 state
builtin_interfaces/Duration docking_time
uint16 num_retries 0
"""
_UNDOCK_ROBOT = """\
string dock_type
float32 max_undocking_time 30.0
---
bool success True
uint16 error_code 0
string error_msg
---
"""
PACKAGES = {
    "nav2_msgs": {
        "action/NavigateToPose.action": _TO_POSE,
        "action/DockRobot.action": _DOCK_ROBOT,
        "action/UndockRobot.action": _UNDOCK_ROBOT,
    },
    "irobot_create_msgs": {
        "action/Dock.action": "---\nbool is_docked\n---\nbool sees_dock\n",
        "action/Undock.action": "---\nbool is_docked\n---\n",
        "msg/DockStatus.msg": "std_msgs/Header header\nbool dock_visible\nbool is_docked\n",
    },
    "tf2_msgs": {"msg/TFMessage.msg": "geometry_msgs/TransformStamped[] transforms\n"},
}
_SOURCES = Path(message_cache.__file__).parent


def provide(environment, packages=("nav2_msgs", "tf2_msgs")):
    """Make them importable here, and in children that are given `environment`."""
    for package in filter(_is_absent, packages):
        folder = _twin(package, dict(environment))
        for name, part in {"PYTHONPATH": "python", "LD_LIBRARY_PATH": "lib"}.items():
            environment[name] = os.pathsep.join([str(folder / part), environment.get(name, "")])
        _load(package, folder)


@cache
def _is_absent(package):
    return find_spec(package) is None


@cache
def _load(package, folder):
    """This process has read its library path already, but a loaded library is found by name."""
    parts = "generator_c typesupport_c typesupport_fastrtps_c typesupport_introspection_c"
    sys.path.append(str(folder / "python"))
    names = [f"lib{package}__rosidl_{part}.so" for part in (*parts.split(), "generator_py")]
    return [ctypes.CDLL(str(folder / "lib" / name)) for name in names]


def _twin(package, environment):
    project = (_SOURCES / "messages.cmake").read_text()
    project = project.replace("fieldcharge_ros", package).replace("msg/*.msg", "msg/* action/*")
    # Our own messages' folder is named for the ROS and the Python that they were built for.
    ours = find_spec("fieldcharge_ros").origin
    key = hashlib.sha256(repr((PACKAGES[package], project, ours)).encode()).hexdigest()[:16]
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = home / "fieldcharge" / package / key
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            _build(PACKAGES[package], project, folder, environment)
    return folder


def _build(files, project, folder, environment):
    work = folder.with_suffix(".partial")
    source, build, result = work / "source", work / "build", work / "result"
    shutil.rmtree(work, ignore_errors=True)
    for name, text in files.items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text(text)
    (source / "CMakeLists.txt").write_text(project)
    environment["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), environment["PATH"]])
    configure = [
        *("cmake", "-Wno-dev", "-S", source, "-B", build),
        f"-DPython3_EXECUTABLE={sys.executable}",
        f"-DCMAKE_PROJECT_INCLUDE={_SOURCES / 'wheels.cmake'}",
        "-DMESSAGE_DEPENDENCIES=action_msgs;builtin_interfaces;geometry_msgs;std_msgs",
    ]
    for command in (configure, ["cmake", "--build", build, f"-j{os.cpu_count() or 1}"]):
        subprocess.run(command, env=environment, check=True)
    shutil.copytree(build / "lib", result / "lib")
    shutil.copytree(build / "rosidl_generator_py", result / "python")
    result.rename(folder)
    shutil.rmtree(work)
