"""A running site's records on disk, where a write that fails is owed until it works."""

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

from fieldcharge.files.summary import add_round, amend_round, folder_name
from fieldcharge.mission.messages import DISK_FULL, Alert
from fieldcharge.mission.monitor.summary import Account, Summary
from fieldcharge.model.errors import InputError
from fieldcharge.views.report import write_up

_RETRY_S = 30.0


class RecordKeeper:
    def __init__(self, out: str, journals: Path, warn: Callable[[str], None]) -> None:
        """Without `out`, each mission or series gets a folder of its own under `journals`."""
        self._out, self._journals, self._warn = out, journals, warn
        self._owed: deque[Callable[[], None]] = deque()
        self.trouble = ""
        """Why the last write failed, if it did."""
        self.due_s = math.inf
        """When `write` should be called again."""

    def folder(self, mission_id: str) -> Path:
        if self._out:
            return Path(self._out).expanduser()
        return self._journals / folder_name(mission_id)

    def add_round(self, summary: Summary) -> None:
        self._owed.append(partial(add_round, summary, self.folder(summary.mission_id)))
        self.due_s = -math.inf

    def amend_round(self, mission_id: str, alerts: tuple[Alert, ...]) -> None:
        """The next round has begun, but the report stays that of the round which has ended."""
        self._owed.append(partial(amend_round, self.folder(mission_id), mission_id, alerts))
        try:
            self._write_rounds()
        except InputError:
            self.due_s = -math.inf

    def write(self, now_s: float, account: Account) -> bool:
        """Write the rounds that are owed, in order, and then the summary and the report."""
        errors = []
        for write in (
            self._write_rounds,
            partial(write_up, account, self.folder(account.summary.mission_id)),
        ):
            try:
                write()
            except InputError as error:
                errors.append(str(error))
        if errors and not self.trouble:
            self._warn(errors[0])
        self.trouble = f"{DISK_FULL} its records: {errors[0]}" if errors else ""
        self.due_s = now_s + _RETRY_S if errors else math.inf
        return not errors

    def _write_rounds(self) -> None:
        while self._owed:
            self._owed[0]()
            self._owed.popleft()
