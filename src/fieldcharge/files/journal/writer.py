"""Writing a journal's lines in a thread of their own, so that no disk can hold a node up."""

import os
import threading
from contextlib import suppress
from pathlib import Path

from fieldcharge.mission.messages import DISK_FULL

_LONGEST_BYTES = 1_000_000
_WAIT_S = 0.5
"""How long a node waits for a line to be stored. A healthy SD card takes a tenth of this."""
_RETRY_S = 1.0
_HUNG = "the disk does not answer"


class LineWriter:
    """Stores the latest line, and tries again until it has. Each line makes earlier ones obsolete.

    While a line is not stored, an empty file beside the journal says so to the next start. A full
    disk still has room for that.
    """

    def __init__(self, path: Path, *, durable: bool, appends: bool = True) -> None:
        """Unless it `appends`, each line replaces the file, and may have line breaks in it."""
        self._path, self._durable, self._appends = path, durable, appends
        self._marker = path.with_suffix(".behind")
        self._changed = threading.Condition()
        self._line: bytes | None = None
        self._thread: threading.Thread | None = None
        self._size: int | None = None
        """None if the next line replaces the file: at first, and after a line may have torn."""
        self.failure = ""
        """Why the latest line is not stored. Empty if it is."""

    def trouble(self, contents: str) -> str:
        """Say why the latest line, which holds `contents`, is not stored, while it is not."""
        return self.failure and (
            f"{DISK_FULL} {self._path}: {self.failure}. It keeps trying, but has not stored "
            f"{contents}"
        )

    def was_behind(self) -> bool:
        """Whether the node that last wrote this file may have failed to store its last line."""
        return self._marker.exists() or not os.access(self._path, os.W_OK)

    def write(self, line: bytes, wait_s: float = _WAIT_S) -> None:
        """Return once the line is stored, or is known to be late."""
        with self._changed:
            self._line = line
            if self._thread is None:
                self._thread = threading.Thread(target=self._work, daemon=True)
                self._thread.start()
            if not self._changed.wait_for(lambda: self._line is None or self.failure, wait_s):
                self.failure = _HUNG

    def start_afresh(self) -> None:
        """Forget a line that is waiting, as the file is about to be moved away."""
        with self._changed:
            self._line = self._size = None
            self.failure = ""
        with suppress(OSError):
            self._marker.unlink()

    def _work(self) -> None:
        while True:
            with self._changed:
                if (line := self._line) is None:
                    self._thread = None
                    return
            failure = self._try_to_store(line)
            with self._changed:
                if not failure and self._line is line:
                    self._line = None
                if failure or self._line is None:
                    self.failure = failure
                self._changed.notify_all()
                if failure:
                    self._changed.wait(_RETRY_S)

    def _try_to_store(self, line: bytes) -> str:
        try:
            if self._size is None or self._size > max(_LONGEST_BYTES, 4 * len(line)):
                fresh = self._path.with_suffix(".new")
                fresh.parent.mkdir(parents=True, exist_ok=True)
                self._put(fresh, "wb", line)
                fresh.replace(self._path)
                self._marker.unlink(missing_ok=True)
                self._size = len(line) if self._appends else None
            else:
                self._size += len(line)
                self._put(self._path, "ab", line)
        except OSError as error:
            self._size = None
            with suppress(OSError):
                self._marker.touch()
            return error.strerror or str(error)
        return ""

    def _put(self, path: Path, mode: str, line: bytes) -> None:
        with path.open(mode) as file:
            file.write(line)
            if self._durable:
                file.flush()
                os.fsync(file.fileno())
