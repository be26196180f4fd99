"""Either Gazebo, run and stepped through its plugin. plugins/lockstep.hh is the other end."""

import re
import select
import socket
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fieldcharge.mission.charger.driving.pose import Pose
from fieldcharge.mission.charger.driving.steering import Velocity
from fieldcharge.model.errors import Failure
from fieldcharge.sim.gazebo.installation import Installation

_PATIENCE_WALL_S = 300.0
"""Less gives up on a large world on a busy computer; more only delays the news of a hang."""
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_FALSE_START = re.compile("Failed to (load|find) (system )?plugin|Falling back on")
"""After these, the server runs on without our plugin, its physics or our world."""


class RobotState(NamedTuple):
    pose: Pose
    """In Gazebo's frame."""
    velocity: Velocity
    lean_rad: float


class LockstepServer:
    """A Gazebo that stands still between two calls of `step`, and ends when we do."""

    def __init__(self, gazebo: Installation, world: str) -> None:
        self._name = f"Gazebo {gazebo.kind.capitalize()}"
        self._home = tempfile.TemporaryDirectory(prefix="fieldcharge-gazebo-")
        home = Path(self._home.name)
        (home / "world.sdf").write_text(world, encoding="utf-8")
        self._log = home / "server.log"
        self._socket, theirs = socket.socketpair()
        self._socket.settimeout(_PATIENCE_WALL_S)
        self._line = self._socket.makefile("rw")
        with theirs, self._log.open("w") as log:
            self._process = subprocess.Popen(
                [*gazebo.command, home / "world.sdf"],
                env={**gazebo.environment, "HOME": str(home), "TMPDIR": str(home)},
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
        self.begin(steps, wanted)
        self.finish()

    def begin(self, steps: int, wanted: Sequence[Velocity]) -> None:
        """The first half of `step`, which does not wait."""
        with suppress(OSError):
            self._line.write(f"{steps} {' '.join(f'{v:.6f} {w:.6f}' for v, w in wanted)}\n")
            self._line.flush()

    def finish(self) -> None:
        answer = ""
        with suppress(OSError):
            answer = self._line.readline()
        if not answer.endswith("\n"):
            raise self._failure("has ended, or does not answer")
        self.now_s, *numbers = map(float, answer.split())
        rows = (numbers[first : first + 6] for first in range(0, len(numbers), 6))
        self.robots = [RobotState(Pose(*row[:3]), Velocity(*row[3:5]), row[5]) for row in rows]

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
        self.finish()

    def _said(self) -> str:
        return _COLOURS.sub("", self._log.read_text(errors="replace"))

    def _failure(self, what: str) -> Failure:
        lines = self._said().splitlines()
        words = [line for line in lines if line.strip() and not line.startswith(("[Msg]", "[Wrn]"))]
        return Failure("\n  ".join([f"{self._name} {what}", *words[-8:]]))
