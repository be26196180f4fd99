"""Gazebo Classic 11 as install_classic.sh leaves it, run and stepped through lockstep.cc."""

import os
import re
import select
import shlex
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.driving.steering import Velocity
from fieldcharge.model.errors import Failure

ROOT_VARIABLE = "FIELDCHARGE_GAZEBO"
"""Names the folder of the installation. Setting it also chooses Classic over Harmonic."""
INSTALLER = Path(__file__).with_name("install_classic.sh")
_SOURCE = Path(__file__).with_name("lockstep.cc")
_NETWORK = Path(__file__).with_name("private_network.py")
_PATIENCE_WALL_S = 300.0
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_FALSE_START = re.compile("Failed to load plugin|Falling back on")
"""After these, gzserver runs on without our plugin or our world."""


class RobotState(NamedTuple):
    pose: Pose
    """In Gazebo's frame."""
    velocity: Velocity
    lean_rad: float


def root() -> Path:
    return Path(os.environ.get(ROOT_VARIABLE) or "/opt/fieldcharge/gazebo-classic").resolve()


def plugin() -> Path:
    return root() / "fieldcharge" / "lockstep.so"


def missing() -> str | None:
    """Say why Classic can't be used, and the remedy, if it can't."""
    remedy = f"run `make gazebo` in a clone, or `bash {shlex.quote(str(INSTALLER))}`"
    compiled = plugin().with_suffix(".cc")
    if not compiled.is_file():
        return f"there is no Gazebo Classic in {root()}; to install it, {remedy}"
    if compiled.read_bytes() != _SOURCE.read_bytes():
        return f"the Gazebo Classic in {root()} has another version's plugin; to renew it, {remedy}"
    return None


class ClassicServer:
    """A `gzserver` that stands still between two calls of `step`, and ends when we do."""

    def __init__(self, world: str, **environment: str) -> None:
        self._home = tempfile.TemporaryDirectory(prefix="fieldcharge-gazebo-")
        home = Path(self._home.name)
        (home / "world.sdf").write_text(world, encoding="utf-8")
        self._log = home / "gzserver.log"
        self._socket, theirs = socket.socketpair()
        self._socket.settimeout(_PATIENCE_WALL_S)
        self._line = self._socket.makefile("rw")
        with theirs, self._log.open("w") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-I", "-S", _NETWORK, *_gzserver(), home / "world.sdf"],
                env={**_environment(home), **environment},
                stdin=theirs.fileno(),
                stdout=log,
                stderr=log,
            )
        try:
            self._await_start()
        except BaseException:
            self.close()
            raise

    def step(self, steps: int, wanted: Sequence[Velocity]) -> None:
        """Take steps of physics with each robot asked for a velocity; renew `now_s`, `robots`."""
        self._exchange(f"{steps} {' '.join(f'{v:.6f} {w:.6f}' for v, w in wanted)}\n")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._line.close()
        self._socket.close()
        self._home.cleanup()

    def _await_start(self) -> None:
        end_s = time.monotonic() + _PATIENCE_WALL_S
        while not select.select([self._socket], [], [], 0.2)[0]:
            if _FALSE_START.search(self._said()) or time.monotonic() > end_s:
                raise self._failure("did not load the world")
        self._exchange("")

    def _exchange(self, request: str) -> None:
        answer = ""
        with suppress(OSError):
            self._line.write(request)
            self._line.flush()
            answer = self._line.readline()
        if not answer.endswith("\n"):
            raise self._failure("has ended, or does not answer")
        self.now_s, *numbers = map(float, answer.split())
        rows = (numbers[first : first + 6] for first in range(0, len(numbers), 6))
        self.robots = [RobotState(Pose(*row[:3]), Velocity(*row[3:5]), row[5]) for row in rows]

    def _said(self) -> str:
        return _COLOURS.sub("", self._log.read_text(errors="replace"))

    def _failure(self, what: str) -> Failure:
        lines = self._said().splitlines()
        words = [line for line in lines if line.strip() and not line.startswith(("[Msg]", "[Wrn]"))]
        return Failure("\n  ".join([f"Gazebo Classic {what}", *words[-8:]]))


def _gzserver() -> list[str]:
    """Start it by Debian 11's own loader, which unlike a chroot needs no mounts and no root."""
    loader = next(root().glob("lib/*-linux-*/ld-2.*.so"))
    usual = root() / "usr/lib" / loader.parent.name
    # These are reached by absolute links, which would lead out of the installation.
    linked = [usual / name for name in ("blas", "lapack", "pulseaudio")]
    path = os.pathsep.join(map(str, [loader.parent, *linked, usual, root() / "usr/lib"]))
    program = (root() / "usr/bin/gzserver").resolve()
    return [str(loader), "--inhibit-cache", "--library-path", path, str(program), "--verbose"]


def _environment(home: Path) -> dict[str, str]:
    return {
        "HOME": str(home),
        "TMPDIR": str(home),
        "GAZEBO_MASTER_URI": "http://127.0.0.1:11345",
        "ALSOFT_DRIVERS": "null",
        "GAZEBO_IP": "127.0.0.1",
        "IGN_IP": "127.0.0.1",
        "IGN_PARTITION": "fieldcharge",
        "GAZEBO_MODEL_DATABASE_URI": "",
        "GAZEBO_RESOURCE_PATH": str(root() / "usr/share/gazebo-11"),
    }
