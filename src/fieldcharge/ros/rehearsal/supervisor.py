"""Runs a rehearsal's nodes as processes, as `ros2 launch` would. It imports without ROS."""

import ctypes
import json
import os
import queue
import re
import signal
import subprocess
import sys
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import IO

from fieldcharge.mission.notices import REPLANNED
from fieldcharge.model.errors import Failure
from fieldcharge.ros.launching.launcher import new_launch
from fieldcharge.ros.lineup import NodeSpec, default_parameters
from fieldcharge.ros.rehearsal.isolation import Isolation
from fieldcharge.ros.settings import LIVE_NOTICE
from fieldcharge.sim.simulator import MONITOR

_LOG_LINE = re.compile(r"\[(?P<level>[A-Z]+)\] (?P<text>.*)")
_PR_SET_PDEATHSIG = 1
_GRACE_S = 10.0


def command_of(spec: NodeSpec, namespace: str) -> list[str]:
    """Return the command that starts a node, as `ros2 run` would."""
    where = "/" + "/".join(filter(None, [namespace.strip("/"), spec.namespace]))
    command = [sys.executable, "-m", "fieldcharge", "node", spec.executable, "--ros-args"]
    command += ["--disable-external-lib-logs", "--params-file", str(default_parameters())]
    for name, target in {"__ns": where, **spec.remappings}.items():
        command += ["-r", f"{name}:={target}"]
    for name, value in spec.parameters.items():
        # Values are read as YAML, and JSON's quotes keep text as text.
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return command


def commands_of(specs: Sequence[NodeSpec], namespace: str) -> dict[str, list[str]]:
    return {s.namespace or f"base/{s.executable}": command_of(s, namespace) for s in specs}


class Supervisor:
    """Starts the commands, carries out the field's faults on them, and leaves none behind."""

    def __init__(
        self,
        commands: Mapping[str, list[str]],
        isolation: Isolation,
        say: Callable[[str], None],
        warn: Callable[[str], None],
        progress: Callable[[float, float, float], None],
        command_for_charger: Callable[[str], list[str]],
    ) -> None:
        """`command_for_charger` is for one that an edit of the site adds."""
        self._command_for_charger = command_for_charger
        self._commands, self._say, self._warn, self._progress = commands, say, warn, progress
        self._environment = isolation.environment | {
            **new_launch(),
            "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] {message}",
            "RCUTILS_COLORIZED_OUTPUT": "0",
            "RCUTILS_LOGGING_USE_STDOUT": "0",
            "OPENBLAS_NUM_THREADS": "1",
        }
        self._given_up = False
        self._processes: dict[str, subprocess.Popen[str]] = {}
        self._lines: queue.SimpleQueue[tuple[str, str | None, object]] = queue.SimpleQueue()
        self._last_words: dict[str, deque[str]] = defaultdict(lambda: deque(maxlen=15))

    def run(self) -> None:
        """Return when the monitor has written the mission up. A crash raises a `Failure`."""
        try:
            for name in self._commands:
                self._start(name)
            while not self._given_up:
                name, line, process = self._lines.get()
                if line is not None:
                    self._read(name, line)
                elif process is self._processes.get(name):
                    if (code := self._processes[name].wait()) == 0 and name == MONITOR:
                        return
                    raise Failure(self._obituary(name, code))
        finally:
            self._stop_all()

    def _start(self, name: str) -> None:
        self._processes[name] = process = subprocess.Popen(
            self._commands.get(name) or self._command_for_charger(name),
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            start_new_session=True,
            preexec_fn=_die_with_parent,  # noqa: PLW1509 - it takes no lock that a thread may hold.
        )
        threading.Thread(
            target=self._pump, args=(name, process.stdout, process), daemon=True
        ).start()

    def _pump(self, name: str, output: IO[str], process: object) -> None:
        with output:
            for line in output:
                self._lines.put((name, line.rstrip(), process))
        self._lines.put((name, None, process))

    def _read(self, name: str, line: str) -> None:
        if name == "base/field" and line.startswith("{"):
            news = json.loads(line)
            if "progress" in news:
                self._progress(*news["progress"])
            elif "give_up" in news:
                self._warn("the mission is long past its deadline and not over; giving it up")
                self._given_up = True
            elif "start" in news:
                self._start(news["start"])
            elif process := self._processes.pop(news["kill"], None):
                _kill(process)
            return
        self._last_words[name].append(line)
        logged = _LOG_LINE.match(line)
        if logged and logged["level"] in ("WARN", "ERROR", "FATAL"):
            self._warn(f"{name.removeprefix('base/')}: {logged['text']}")
        elif logged and logged["text"].startswith((LIVE_NOTICE, REPLANNED)):
            self._say(logged["text"])

    def _obituary(self, name: str, code: int) -> str:
        how = (
            f"was killed by {signal.Signals(-code).name}"
            if code < 0
            else f"exited with code {code}"
        )
        words = "".join(f"\n  {line}" for line in self._last_words[name])
        return f"{name.removeprefix('base/')} {how}{words}"

    def _stop_all(self) -> None:
        try:
            # The field adds the truth to the summary, so the monitor must have written that.
            _interrupt([p for name, p in self._processes.items() if name == MONITOR])
            _interrupt(list(self._processes.values()))
        finally:
            for process in self._processes.values():
                _kill(process)


def _interrupt(processes: "list[subprocess.Popen[str]]") -> None:
    for process in processes:
        process.send_signal(signal.SIGINT)
    deadline_s = time.monotonic() + _GRACE_S
    while time.monotonic() < deadline_s and any(p.poll() is None for p in processes):
        time.sleep(0.02)


def _kill(process: "subprocess.Popen[str]") -> None:
    """End a process and any of its own, which share its group."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


_prctl = getattr(ctypes.CDLL(None), "prctl", None)


def _die_with_parent() -> None:
    """Even if the rehearsal itself is killed outright, its nodes must end."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
