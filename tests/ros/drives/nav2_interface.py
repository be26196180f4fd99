"""Nav2's NavigateToPose action for the tests: the real one if installed, else a compiled twin.

nav2_msgs is not on PyPI. DDS matches by name and fields, so the twin can talk to a real Nav2.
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

ACTION = """\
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
_SOURCES = Path(message_cache.__file__).parent


def provide(environment):
    """Make nav2_msgs importable here, and in children that are given `environment`."""
    if not _is_installed():
        folder = _twin(dict(environment))
        for name, part in {"PYTHONPATH": "python", "LD_LIBRARY_PATH": "lib"}.items():
            environment[name] = os.pathsep.join([str(folder / part), environment.get(name, "")])
        _load(folder)


@cache
def _is_installed():
    return find_spec("nav2_msgs") is not None


@cache
def _load(folder):
    """This process has read its library path already, but a loaded library is found by name."""
    parts = "generator_c typesupport_c typesupport_fastrtps_c typesupport_introspection_c"
    sys.path.append(str(folder / "python"))
    names = [f"libnav2_msgs__rosidl_{part}.so" for part in (*parts.split(), "generator_py")]
    return [ctypes.CDLL(str(folder / "lib" / name)) for name in names]


def _twin(environment):
    project = (_SOURCES / "messages.cmake").read_text()
    project = project.replace("fieldcharge_ros", "nav2_msgs").replace("msg/*.msg", "action/*")
    # Our own messages' folder is named for the ROS and the Python that they were built for.
    ours = find_spec("fieldcharge_ros").origin
    key = hashlib.sha256(repr((ACTION, project, ours)).encode()).hexdigest()[:16]
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = home / "fieldcharge" / "nav2_msgs" / key
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            _build(project, folder, environment)
    return folder


def _build(project, folder, environment):
    work = folder.with_suffix(".partial")
    source, build, result = work / "source", work / "build", work / "result"
    shutil.rmtree(work, ignore_errors=True)
    (source / "action").mkdir(parents=True)
    (source / "action" / "NavigateToPose.action").write_text(ACTION)
    (source / "CMakeLists.txt").write_text(project)
    environment["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), environment["PATH"]])
    configure = [
        *("cmake", "-Wno-dev", "-S", source, "-B", build),
        f"-DPython3_EXECUTABLE={sys.executable}",
        f"-DCMAKE_PROJECT_INCLUDE={_SOURCES / 'wheels.cmake'}",
        "-DMESSAGE_DEPENDENCIES=action_msgs;builtin_interfaces;geometry_msgs",
    ]
    for command in (configure, ["cmake", "--build", build, f"-j{os.cpu_count() or 1}"]):
        subprocess.run(command, env=environment, check=True)
    shutil.copytree(build / "lib", result / "lib")
    shutil.copytree(build / "rosidl_generator_py", result / "python")
    result.rename(folder)
    shutil.rmtree(work)
