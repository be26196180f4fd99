"""The tie between a launch and its nodes, by which none outlives it."""

import os
import secrets
import signal
import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

LAUNCH = "FIELDCHARGE_LAUNCH"
"""The same for all nodes of a launch, and for a node that it starts again."""
_LAUNCHER = "FIELDCHARGE_LAUNCHER"
_LOOK_S = 0.1
"""One step of a drive: a robot goes no further than that for want of looking."""
_PATIENCE_S = 5.0
"""A little more than a charger node takes to stop its robot."""


def new_launch() -> dict[str, str]:
    """Return the variables for the nodes that this process is about to start."""
    return {LAUNCH: secrets.token_hex(8), _LAUNCHER: identity(os.getpid())}


def identity(pid: int) -> str:
    """Return a running process's id and birth, as ids are used again. Empty if it has ended."""
    try:
        state, *rest = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    except (OSError, ValueError):
        return ""
    return "" if state in (b"Z", b"X") else f"{pid}:{int(rest[18])}"


def ending_signals() -> list[signal.Signals]:
    """Return the signals to end on. Under `nohup`, which ignores SIGHUP, that is not one."""
    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    return [
        signal.SIGINT,
        signal.SIGTERM,
        signal.SIGQUIT,
        *([] if under_nohup else [signal.SIGHUP]),
    ]


def when_launcher_ends(stop: Callable[[], None]) -> None:
    """Call `stop`, from any thread. A node that was started by hand has no launcher.

    The parent process would not do: under a `launch-prefix` it is another, and it may have
    died before this is called.
    """

    def watch() -> None:
        while _is_running(launcher):
            time.sleep(_LOOK_S)
        stop()

    if launcher := os.environ.get(_LAUNCHER, ""):
        threading.Thread(target=watch, daemon=True).start()


def end_nodes(identities: Collection[str]) -> None:
    """Tell those that still run to stop, and give them time to."""
    for each in filter(_is_running, identities):
        with suppress(ProcessLookupError, PermissionError):
            os.kill(int(each.partition(":")[0]), signal.SIGTERM)
    end_s = time.monotonic() + _PATIENCE_S
    while any(map(_is_running, identities)) and time.monotonic() < end_s:
        time.sleep(_LOOK_S)


def _is_running(process: str) -> bool:
    pid = process.partition(":")[0]
    return pid.isdecimal() and identity(int(pid)) == process
