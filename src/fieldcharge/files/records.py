"""Dataclasses to JSON values and back, by their type annotations."""

import dataclasses
import types
from collections.abc import Mapping
from enum import Enum
from functools import cache
from typing import Any, Union, get_args, get_origin, get_type_hints


def encodable(value: Any) -> Any:
    """Serve as the `default` of `json.dumps`."""
    if isinstance(value, Mapping):
        return dict(value)
    return {key: getattr(value, name) for key, name in _names(value.__class__).items()}


def decoded(kind: Any, value: Any) -> Any:
    """Rebuild a value of type `kind`. Fields that a record lacks take their defaults."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        if value is None:
            return None
        mappings = [option for option in arguments if get_origin(option) in (dict, Mapping)]
        return decoded(mappings[0] if mappings and isinstance(value, dict) else arguments[0], value)
    if origin in (dict, Mapping):
        return {key: decoded(arguments[1], item) for key, item in value.items()}
    if origin is tuple:
        kinds = arguments[:1] * len(value) if arguments[-1] is Ellipsis else arguments
        return tuple(decoded(*pair) for pair in zip(kinds, value, strict=True))
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        named = {_names(kind)[key]: item for key, item in value.items()}
        return kind(**{name: decoded(_hints(kind)[name], item) for name, item in named.items()})
    if kind in (float, int, bool, str) and not isinstance(
        value, str if kind is str else float | int
    ):
        raise TypeError(f"{value!r} is no {kind.__name__}")
    return kind(value) if issubclass(kind, Enum) else value


@cache
def _names(kind: Any) -> dict[str, str]:
    """Return the names of a dataclass's fields, by the keys that they are stored under."""
    return {f.metadata.get("key", f.name): f.name for f in dataclasses.fields(kind)}


_hints = cache(get_type_hints)
