"""A clock that nobody can set, and how long ago a journal's record was written."""

import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any


def uptime_s() -> float:
    """It runs on while a laptop sleeps, as the robots do."""
    clock = getattr(time, "CLOCK_BOOTTIME", None)
    return time.monotonic() if clock is None else time.clock_gettime(clock)


def moment() -> dict[str, Any]:
    return {"wall_s": time.time(), "boot": _boot(), "uptime_s": uptime_s()}


def is_this_boot(then: dict[str, Any]) -> bool:
    return bool(_boot()) and then.get("boot") == _boot()


def since_s(then: dict[str, Any]) -> float:
    """Across a reboot only the wall clock knows, and one that has gone back is not believed."""
    if is_this_boot(then):
        return max(0.0, uptime_s() - float(then["uptime_s"]))
    return max(0.0, time.time() - float(then["wall_s"]))


@cache
def _boot() -> str:
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip()
    return ""
