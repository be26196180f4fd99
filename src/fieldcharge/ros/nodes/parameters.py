"""Declare a settings class as a node's parameters, and read it back checked."""

import dataclasses
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from fieldcharge.files.reading.document import suggestion
from fieldcharge.model.errors import InputError
from fieldcharge.ros.launching.parameter_file import PATHS, expanded, read_parameter_file
from fieldcharge.ros.settings import LISTS

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Settings = TypeVar("Settings", bound="DataclassInstance")
_WANTED = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


def declared(node: Node, kind: type[Settings]) -> Settings:
    values = {}
    for field in dataclasses.fields(kind):
        # With a static type, rclpy would refuse `speed:=2` for a float, and with a traceback.
        descriptor = ParameterDescriptor(
            description=field.metadata["description"], read_only=True, dynamic_typing=True
        )
        if not node.has_parameter(field.name):
            node.declare_parameter(field.name, field.default, descriptor)
        value = node.get_parameter(field.name).value
        values[field.name] = _as_type_of(field.default, field.name, value)
        if field.name in PATHS:
            values[field.name] = expanded(values[field.name])
    try:
        return kind(**values)
    except InputError as error:
        raise InputError(f"parameter {error}") from None


def misspelt(node: Node) -> list[str]:
    """Return a warning for each parameter that was given but never declared."""
    known = list(node._parameters)
    given = node._parameter_overrides
    return [
        f"ignoring unknown parameter {n!r}; {suggestion(n, known)}" for n in given if n not in known
    ]


def unused_files(node: Node, arguments: list[str]) -> list[str]:
    """Return a warning for each `--params-file` that has nothing for this node."""
    name, warnings = node.get_fully_qualified_name(), []
    for path in (path for flag, path in pairwise(arguments) if flag == "--params-file"):
        # ROS has taken the file, so one that we can't read is no reason to stop.
        with suppress(InputError):
            file = read_parameter_file(Path(path))
            if not any(section.matches(name) for section in file.sections):
                warnings.append(file.sets_nothing([name]))
    return warnings


def _as_type_of(default: Any, name: str, value: Any) -> Any:
    wanted = type(default)
    if name in LISTS and not isinstance(value, str):
        # An empty list arrives as a parameter with no value.
        names = [] if value is None else value
        if not (isinstance(names, list) and all(isinstance(each, str) for each in names)):
            raise InputError(f"parameter {name} is {value!r}; give a name, or a list of names")
        return ",".join(names)
    if type(value) is wanted or (type(value) is int and wanted in (float, str)):
        return wanted(value)
    if wanted is int and type(value) is float and value.is_integer():
        return int(value)
    raise InputError(f"parameter {name} is {value!r}; give {_WANTED[wanted]}")
