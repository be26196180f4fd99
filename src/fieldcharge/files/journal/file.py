"""A node's journal, from which it restarts into the same mission.

Each line is a checksum and a JSON record that holds the node's whole state, so the last line that
is intact is all that a restart needs.
"""

import json
import os
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from fieldcharge.files import uptime
from fieldcharge.files.journal.codec import decoded, encoded
from fieldcharge.files.journal.migrations import migrated
from fieldcharge.files.journal.schema import FORMAT
from fieldcharge.files.journal.writer import LineWriter
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario

State = TypeVar("State")


class Journal(Generic[State]):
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
        self.has_rebooted = False
        """Whether the computer has been off since, so that the age rests on its wall clock."""
        self.is_behind = False
        """Whether the node had more to store than that record, and could not."""
        self._kind, self._scenario, self._warn = kind, scenario, warn
        self._writer = LineWriter(path, durable=durable)

    @property
    def trouble(self) -> str:
        """Say why the latest record is not stored, for as long as it is not."""
        return self._writer.trouble("its latest orders and progress")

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
        for text in filter(None, map(_checked, reversed(lines))):
            try:
                return self._state_in(json.loads(text))
            except InputError:
                raise
            except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
                continue
        self.set_aside("has no intact record")
        return None

    def set_aside(self, why: str) -> None:
        self._warn(f"{self.path} {why}; starting afresh, and keeping it as {self.archive()}")

    def write(self, now_s: float, state: State) -> None:
        record = {"format": FORMAT, "at_s": now_s, "state": encoded(state)}
        record["written"] = uptime.moment()
        text = json.dumps(record, separators=(",", ":")).encode()
        self._writer.write(b"%08x %s\n" % (zlib.crc32(text), text))

    def archive(self) -> Path:
        """Move the journal aside, so that the node's next start is a new mission."""
        aside = self.path.with_name(
            f"{self.path.name}.{time.strftime('%Y%m%dT%H%M%S')}.{os.getpid()}"
        )
        self._writer.start_afresh()
        try:
            self.path.replace(aside)
        except FileNotFoundError:
            pass
        except OSError as error:
            self._warn(f"can't move {self.path} aside: {error.strerror}")
        return aside

    def _state_in(self, record: dict[str, Any]) -> State:
        if record["format"] > FORMAT:
            raise InputError(
                f"{self.path}: format is {record['format']}, and this version reads {FORMAT}; "
                "upgrade fieldcharge, or move the journal away to start a new mission"
            )
        stored = migrated(record["state"], record["format"], self._scenario)
        state: State = decoded(self._kind, stored)
        self.is_behind = self._writer.was_behind()
        self.saved_s = float(record["at_s"])
        written = record.get("written", {"wall_s": self.saved_s})
        self.age_s, self.has_rebooted = uptime.since_s(written), not uptime.is_this_boot(written)
        return state


def _checked(line: bytes) -> bytes | None:
    checksum, _, text = line.partition(b" ")
    return text if checksum == b"%08x" % zlib.crc32(text) else None
