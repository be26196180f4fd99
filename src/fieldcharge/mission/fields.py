"""Fields of dataclasses that are known outside the code: as parameters, or as a journal's keys."""

from dataclasses import MISSING, field
from typing import Any


def setting(default: Any, description: str) -> Any:
    """Declare a field of a settings class, with the words that describe its parameter."""
    return field(default=default, metadata={"description": description})


def stored_as(key: str, default: Any = MISSING) -> Any:
    """Declare a field that released journals hold under another key."""
    return field(default=default, metadata={"key": key})
