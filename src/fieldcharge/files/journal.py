"""A node's journal, from which it restarts into the same mission.

Each line is a checksum and a JSON record that holds the node's whole state, so the last line that
is intact is all that a restart needs.
"""

import hashlib
import json
import os
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from fieldcharge.files import uptime
from fieldcharge.files.records import decoded, encodable
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario

FORMAT = 1
_LONGEST_BYTES = 1_000_000

State = TypeVar("State")


class Journal(Generic[State]):
    """A journal that can't be written brings a warning, and is tried again at the next record."""

    def __init__(
        self,
        path: Path,
        kind: type[State],
        scenario: Scenario,
        warn: Callable[[str], None],
        *,
        durable: bool = True,
    ) -> None:
        self.path = path
        self.saved_s = 0.0
        """The node's clock at the record that was recovered."""
        self.age_s = 0.0
        """How old that record was."""
        self._kind, self._warn, self._durable = kind, warn, durable
        self._field = _fingerprint(scenario)
        # The first record replaces the file, and so does one after a failure: no torn line stays.
        self._size: int | None = None
        self._failing = False

    def recover(self) -> State | None:
        """Return the last intact state. A journal that is of no use is set aside, never lost."""
        try:
            lines = self.path.read_bytes().splitlines()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise InputError(
                f"{self.path}: {error.strerror}; make it readable, or move it"
            ) from None
        why = "has no intact record"
        for text in filter(None, map(_checked, reversed(lines))):
            try:
                if (state := self._state_in(json.loads(text))) is not None:
                    return state
            except InputError:
                raise
            except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
                continue
            why = "is of another field"
            break
        self._warn(f"{self.path} {why}; starting afresh, and keeping it as {self.archive()}")
        return None

    def write(self, now_s: float, state: State) -> None:
        record = {"format": FORMAT, "field": self._field, "at_s": now_s, "state": state}
        record["written"] = uptime.moment()
        text = json.dumps(record, default=encodable, separators=(",", ":")).encode()
        line = b"%08x %s\n" % (zlib.crc32(text), text)
        try:
            if self._size is None or self._size > max(_LONGEST_BYTES, 4 * len(line)):
                fresh = self.path.with_suffix(".new")
                fresh.parent.mkdir(parents=True, exist_ok=True)
                self._put(fresh, "wb", line)
                fresh.replace(self.path)
                self._size = 0
            else:
                self._put(self.path, "ab", line)
        except OSError as error:
            if not self._failing:
                self._warn(
                    f"can't write {self.path}: {error.strerror}. The mission goes on, but a "
                    "restart would lose what happens from now"
                )
            self._size, self._failing = None, True
        else:
            self._size, self._failing = self._size + len(line), False

    def archive(self) -> Path:
        """Move the journal aside, so that the node's next start is a new mission."""
        aside = self.path.with_name(
            f"{self.path.name}.{time.strftime('%Y%m%dT%H%M%S')}.{os.getpid()}"
        )
        try:
            self.path.replace(aside)
        except FileNotFoundError:
            pass
        except OSError as error:
            self._warn(f"can't move {self.path} aside: {error.strerror}")
        self._size = None
        return aside

    def _state_in(self, record: dict[str, Any]) -> State | None:
        if record["format"] > FORMAT:
            raise InputError(
                f"{self.path}: format is {record['format']}, and this version reads {FORMAT}; "
                "upgrade fieldcharge, or move the journal away to start a new mission"
            )
        if record["field"] != self._field:
            return None
        state: State = decoded(self._kind, record["state"])
        self.saved_s = float(record["at_s"])
        self.age_s = uptime.since_s(record.get("written", {"wall_s": self.saved_s}))
        return state

    def _put(self, path: Path, mode: str, line: bytes) -> None:
        with path.open(mode) as file:
            file.write(line)
            if self._durable:
                file.flush()
                os.fsync(file.fileno())


def _checked(line: bytes) -> bytes | None:
    checksum, _, text = line.partition(b" ")
    return text if checksum == b"%08x" % zlib.crc32(text) else None


def _fingerprint(scenario: Scenario) -> str:
    """Only ids and positions count, so that mending a scenario does not end its mission."""
    sensors = sorted((s.id, round(s.x * 10), round(s.y * 10)) for s in scenario.sensors)
    return hashlib.sha256(json.dumps(sensors).encode()).hexdigest()[:16]
