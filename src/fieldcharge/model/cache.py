"""Where things that are built or installed once are kept."""

from collections.abc import Mapping
from pathlib import Path


def cache(environment: Mapping[str, str]) -> Path:
    home = Path(environment.get("XDG_CACHE_HOME", ""))
    # The XDG specification has a relative path ignored.
    return (home if home.is_absolute() else Path.home() / ".cache") / "fieldcharge"
