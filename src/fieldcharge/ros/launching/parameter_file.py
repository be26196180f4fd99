"""A ROS file of parameters, read so that we know what it gives each node."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from fieldcharge.files.reading.text import read_text
from fieldcharge.model.errors import InputError

PATHS = (
    *("scenario", "journals", "out", "faults", "tracks", "from_plan"),
    *("password_file", "ca_file", "cert_file", "key_file"),
)
"""The parameters in which `~` is the home folder. In a topic's name it is the node."""
_FLAGS = {
    spelt: flag
    for flag, words in ((True, "y yes true on"), (False, "n no false off"))
    for word in words.split()
    for spelt in (word, word.title(), word.upper())
}
_WILDCARDS = {"*": r"/\w+", "**": r"(/\w+)*"}


@dataclass(frozen=True)
class Section:
    key: str
    """The nodes that it is for, as in /**/charger."""
    values: dict[str, Any]

    def matches(self, node: str) -> bool:
        """Whether ROS itself would give it to the node of this full name."""
        parts = filter(None, self.key.split("/"))
        pattern = "".join(_WILDCARDS.get(part, f"/{re.escape(part)}") for part in parts)
        return bool(re.fullmatch(pattern, node))


@dataclass(frozen=True)
class ParameterFile:
    path: Path
    sections: tuple[Section, ...]

    def values_for(self, node: str) -> dict[str, Any]:
        """A key that is just a node's name holds in any namespace, as with Nav2's launch files.

        Sections for every node of that name come first, and the rest override them in order.
        """
        name = node.rpartition("/")[2]
        general = [each for each in self.sections if each.key in (name, f"/**/{name}")]
        rest = [each for each in self.sections if each not in general and each.matches(node)]
        return {key: value for each in general + rest for key, value in each.values.items()}

    def sets_nothing(self, nodes: list[str]) -> str:
        """Return the warning for a file that none of these nodes takes anything from."""
        keys = ", ".join(each.key for each in self.sections[:5]) or "no node"
        return (
            f"{self.path} sets nothing for {', '.join(nodes)}: it has parameters for {keys}; "
            f"put them under '/**/{nodes[0].rpartition('/')[2]}:' and then 'ros__parameters:'"
        )


def expanded(path: str) -> str:
    """Put the home folder for `~`. `Path` would turn "" into ".", and raise for an unknown user."""
    return os.path.expanduser(path)  # noqa: PTH111


def read_parameter_file(path: Path) -> ParameterFile:
    """Take whatever ROS takes, such as a repeated key: the file may be Nav2's too."""
    text = read_text(path)
    try:
        tops = yaml.compose_all(text, yaml.BaseLoader)
        return ParameterFile(path, tuple(each for top in tops for each in _sections(top, "")))
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None


def _sections(node: yaml.Node, key: str) -> Iterator[Section]:
    for name, inner in node.value if isinstance(node, yaml.MappingNode) else ():
        if name.value != "ros__parameters":
            yield from _sections(inner, f"{key}/{name.value}" if key else str(name.value))
        elif key and isinstance(inner, yaml.MappingNode):
            yield Section(key, dict(_values(inner, "")))


def _values(mapping: yaml.MappingNode, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, node in mapping.value:
        if isinstance(node, yaml.MappingNode):
            yield from _values(node, f"{prefix}{name.value}.")
        elif node.value or (isinstance(node, yaml.ScalarNode) and node.style):
            yield f"{prefix}{name.value}", _typed(node)
        elif isinstance(node, yaml.ScalarNode):
            # ROS refuses this too. Passing over an empty `check_only` would send a robot out.
            raise yaml.YAMLError(f"{name.value} has no value, on line {name.start_mark.line + 1}")


def _typed(node: yaml.Node) -> Any:
    """Guess a type from the spelling, as ROS does. Unlike PyYAML, it takes 1e3 for a number."""
    if not isinstance(node, yaml.ScalarNode):
        return [_typed(item) for item in node.value if isinstance(item, yaml.ScalarNode)]
    if node.style:
        return node.value
    if node.value in _FLAGS:
        return _FLAGS[node.value]
    for kind in (int, float) if "_" not in node.value else ():
        with suppress(ValueError):
            return kind(node.value)
    return node.value
