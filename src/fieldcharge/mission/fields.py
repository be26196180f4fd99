"""Fields of dataclasses that users know as parameters."""

from dataclasses import field
from typing import Any


def setting(default: Any, description: str) -> Any:
    """Declare a field of a settings class, with the words that describe its parameter."""
    return field(default=default, metadata={"description": description})
