"""What was assumed or left out in reading a file. Each note is a warning through `logging`."""

import logging
from collections.abc import Sequence

from fieldcharge.mission.notices import listed

LOG = logging.getLogger("fieldcharge.files")
_MOST_NAMED = 10


def note(file: str, text: str) -> None:
    LOG.warning("%s: %s", file, text)


def some_of(names: Sequence[str]) -> str:
    return listed(names, _MOST_NAMED)
