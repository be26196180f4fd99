"""A node's memory to JSON values and back, with the keys that the schema states."""

import types
from collections.abc import Mapping
from enum import Enum
from functools import cache
from typing import Any, Union, get_args, get_origin, get_type_hints

from fieldcharge.files.journal.schema import ATTRIBUTES

_hints = cache(get_type_hints)


def encoded(value: Any) -> Any:
    if attributes := ATTRIBUTES.get(type(value)):
        return {key: encoded(getattr(value, name)) for key, name in attributes.items()}
    if isinstance(value, Enum):
        return value.name.lower()
    if isinstance(value, tuple):
        return list(map(encoded, value))
    if isinstance(value, Mapping):
        return {key: encoded(item) for key, item in value.items()}
    return value


def decoded(kind: Any, value: Any) -> Any:
    """Rebuild a value of type `kind`. Keys that a record lacks take their defaults."""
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
    if attributes := ATTRIBUTES.get(kind):
        named = {attributes[key]: item for key, item in value.items()}
        return kind(**{name: decoded(_hints(kind)[name], item) for name, item in named.items()})
    if issubclass(kind, Enum):
        return kind[value.upper()]
    if not isinstance(value, str if kind is str else float | int):
        raise TypeError(f"{value!r} is no {kind.__name__}")
    return value
