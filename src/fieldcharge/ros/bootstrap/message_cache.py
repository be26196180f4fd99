"""Compile our messages once for each ROS installation, into the user's cache."""

import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import IO

from fieldcharge.files.shipped import shipped
from fieldcharge.model.cache import cache

_PROJECT = Path(__file__).with_name("messages.cmake")
_WHEELS_FIX = Path(__file__).with_name("wheels.cmake")
_MARK = "fieldcharge-messages"


class BuildFailed(Exception):
    """The messages could not be compiled. The text gives the cause and the remedy."""


def is_cached_build(folder: Path) -> bool:
    """Tell whether a folder came from this module, in this cache or in any other."""
    return (folder / _MARK).is_file()


def cached_messages(
    ros_prefix: Path, environment: Mapping[str, str], notify: Callable[[str], None]
) -> Path:
    """Return a folder with `fieldcharge_ros` under `python/` and its libraries under `lib/`."""
    root = shipped("msg").parent
    paths = sorted([*root.glob("msg/*.msg"), *root.glob("srv/*.srv")])
    definitions = {str(path.relative_to(root)): path.read_bytes() for path in paths}
    folder = cache(os.environ) / "messages" / _key(definitions, ros_prefix)
    if is_cached_build(folder):
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with folder.with_suffix(".lock").open("w") as lock:
            _acquire(lock, notify)
            if not is_cached_build(folder):
                notify(f"Compiling the ROS messages, this once, into {folder}")
                _build(definitions, folder, environment, lock)
    except OSError as error:
        raise BuildFailed(
            f"the ROS messages can't be compiled in {folder.parent}: {error}. "
            "Set XDG_CACHE_HOME to a folder that you can write to."
        ) from error
    return folder


def _dependencies(definitions: Mapping[str, bytes]) -> list[str]:
    text = b"\n".join(definitions.values()).decode()
    return sorted(set(re.findall(r"^\s*(\w+)/\w+", text, re.MULTILINE)) - {"fieldcharge_ros"})


def _key(definitions: Mapping[str, bytes], ros_prefix: Path) -> str:
    """Digest all that the compiled code depends on."""
    packages = ["rclpy", "rosidl_*", "fastcdr", *_dependencies(definitions)]
    manifests = [path for name in packages for path in ros_prefix.glob(f"share/{name}/package.xml")]
    files = [path.read_bytes() for path in (_PROJECT, _WHEELS_FIX, *sorted(manifests))]
    python = (sysconfig.get_config_var("SOABI"), version("numpy"))
    described = repr((definitions, files, python, str(ros_prefix.resolve())))
    return hashlib.sha256(described.encode()).hexdigest()[:16]


def _acquire(lock: IO[str], notify: Callable[[str], None]) -> None:
    import fcntl  # Windows has none, and must get as far as being told that it has no ROS.

    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        notify("Waiting for another process to finish compiling the ROS messages")
        fcntl.flock(lock, fcntl.LOCK_EX)


def _build(
    definitions: Mapping[str, bytes], folder: Path, environment: Mapping[str, str], lock: IO[str]
) -> None:
    """Build beside the folder and rename last, so that it is either whole or absent."""
    # pip puts cmake and ninja beside Python, which is on PATH only in an activated environment.
    path = os.pathsep.join([sysconfig.get_path("scripts"), environment.get("PATH", os.defpath)])
    environment = {**environment, "PATH": path}
    _require_tools(environment)
    work, log = folder.with_suffix(".partial"), folder.with_suffix(".log")
    source, build, result = work / "source", work / "build", work / "result"
    for left_over in (work, folder):
        shutil.rmtree(left_over, ignore_errors=True)
    configure = [
        *("cmake", "-Wno-dev", "-S", str(source), "-B", str(build)),
        *("-G", "Ninja" if shutil.which("ninja", path=path) else "Unix Makefiles"),
        f"-DPython3_EXECUTABLE={sys.executable}",
        f"-DCMAKE_PROJECT_INCLUDE={_WHEELS_FIX}",
        f"-DMESSAGE_DEPENDENCIES={';'.join(_dependencies(definitions))}",
    ]
    make = ["cmake", "--build", str(build), f"-j{os.cpu_count() or 1}"]
    try:
        for kind in ("msg", "srv"):
            (source / kind).mkdir(parents=True)
        shutil.copyfile(_PROJECT, source / "CMakeLists.txt")
        for name, definition in definitions.items():
            (source / name).write_bytes(definition)
        for command in (configure, make):
            _run(command, environment, log, lock)
        shutil.copytree(build / "lib", result / "lib")
        shutil.copytree(
            build / "rosidl_generator_py", result / "python", ignore=shutil.ignore_patterns("*.c")
        )
        (result / _MARK).touch()
        result.rename(folder)
        log.unlink()
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _require_tools(environment: Mapping[str, str]) -> None:
    def found(*names: str) -> bool:
        return any(shutil.which(name, path=environment["PATH"]) for name in names)

    needs = {
        "CMake": found("cmake"),
        "ninja or make": found("ninja", "make"),
        "a C++ compiler": "CXX" in environment or found("c++", "g++", "clang++"),
        "Python's headers": Path(sysconfig.get_path("include"), "Python.h").exists(),
    }
    if missing := [name for name, present in needs.items() if not present]:
        raise BuildFailed(
            f"compiling the ROS messages needs {' and '.join(missing)}. "
            "On Debian or Ubuntu: sudo apt install build-essential cmake python3-dev"
        )


def _run(command: list[str], environment: Mapping[str, str], log: Path, lock: IO[str]) -> None:
    # CMake shares the lock, so that if we are killed the next build waits until it has ended.
    with (
        log.open("w") as output,
        subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            pass_fds=[lock.fileno()],
            start_new_session=True,
        ) as process,
    ):
        try:
            process.wait()
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)
                process.wait()
    if process.returncode:
        lines = log.read_text(errors="replace").splitlines()
        first = next((i for i, line in enumerate(lines) if re.search(r"Error|error:", line)), -4)
        cause = " ".join(" ".join(lines[first:][:4]).split())
        raise BuildFailed(
            f"the ROS messages did not compile: {cause}\n"
            f"Put right what {log} reports, then run the command again."
        )
