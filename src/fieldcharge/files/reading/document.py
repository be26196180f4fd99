"""Strict reading of YAML and JSON files. Every value knows its place, so every error names it.

The reader says what type it wants. Nothing is guessed from spelling, so `1e5` is a number where
a number belongs, and `001` or `no` stay as typed where an id belongs.
"""

from __future__ import annotations

import difflib
import math
import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from fieldcharge.files.reading.code_pages import UNDECODED
from fieldcharge.files.reading.text import read_text
from fieldcharge.files.reading.yaml_tree import Node, parse_tree
from fieldcharge.model.arrays import Point
from fieldcharge.model.errors import InputError

FORMAT = 1
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NULLS = ("", "~", "null", "Null", "NULL")


def read_document(path: str | os.PathLike[str]) -> Value:
    """Read a file and return its top value. A newer `format` is refused before anything else."""
    return parse_document(read_text(Path(path)), os.fspath(path))


def parse_document(text: str, file: str) -> Value:
    top = Value(parse_tree(text, file), file)
    if top.is_mapping and (version := top.entries().get("format")):
        if version.integer() > FORMAT:
            raise version.refuse(f"this version reads format {FORMAT}, so upgrade fieldcharge")
        if version.integer() < 1:
            raise version.refuse(f"write 'format: {FORMAT}'")
    return top


def suggestion(word: str, known: Collection[str]) -> str:
    """Return the remedy for a word that is not one of `known`."""
    longer = [name for name in known if name.startswith(f"{word.lower()}_")]
    spelt = {name.lower(): name for name in known}
    close = [spelt[name] for name in difflib.get_close_matches(word.lower(), spelt, n=1)]
    if nearest := longer or close:
        return f"did you mean {nearest[0]!r}?"
    names = ", ".join(list(known)[:20]) + (", ..." if len(known) > 20 else "")
    return f"use one of: {names}" if known else "remove it"


class Value(NamedTuple):
    """A value at a place in a file. Its methods return it as a type, or raise an `InputError`."""

    node: Node
    file: str
    parent: str = ""
    name: str = ""
    counted_in: str = "line"
    """A workbook has rows instead."""

    @property
    def where(self) -> str:
        return f"{self.counted_in} {self.node.line}"

    @property
    def path(self) -> str:
        return f"{self.parent}.{self.name}" if self.parent else self.name

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.node.content, dict)

    @property
    def is_list(self) -> bool:
        return isinstance(self.node.content, list)

    @property
    def is_null(self) -> bool:
        return not self.node.quoted and self.node.content in _NULLS

    def error(self, message: str, within: str | None = None) -> InputError:
        """Return an error at this value's line. `within` is the path to name, if not its own."""
        path = self.path if within is None else within
        place = f"{self.file}, {self.where}" + (f", in {path}" if path else "")
        return PlacedError(f"{place}: {message}")

    def refuse(self, remedy: str) -> InputError:
        """Return an error that says what this value is, and then the remedy."""
        content = self.node.content
        if isinstance(content, str):
            shown = repr(content[:60] + "..." * (len(content) > 60)) if content else "empty"
        else:
            shown = f"a list of {len(content)}" if isinstance(content, list) else "a mapping"
        return self.error(f"{self.name or 'the file'} is {shown}; {remedy}", self.parent)

    def respelt(self, text: str) -> Value:
        """Return another value at the same place."""
        return self._replace(node=Node(text, self.node.line))

    def text(self) -> str:
        content = self.node.content
        if not isinstance(content, str) or not content.strip():
            raise self.refuse("give a name")
        if UNDECODED in content:
            raise self.refuse("its bytes are not UTF-8, so save the file as UTF-8")
        return content

    def choice(self, known: Collection[str]) -> str:
        if (word := self.text()) not in known:
            raise self.refuse(suggestion(word, known))
        return word

    def number(self) -> float:
        content = self.node.content
        try:
            # Word processors and web pages have a minus sign of their own.
            number = float(content.replace("\u2212", "-")) if isinstance(content, str) else math.nan
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.refuse("give a finite number without a unit, such as 12000 or 0.5")
        return number

    def integer(self) -> int:
        if not (number := self.number()).is_integer():
            raise self.refuse("give a whole number")
        return int(number)

    def flag(self) -> bool:
        if not isinstance(self.node.content, str) or self.node.content.lower() not in _FLAGS:
            raise self.refuse("give true or false")
        return _FLAGS[self.node.content.lower()]

    def point(self) -> Point:
        if not isinstance(self.node.content, list) or len(self.node.content) != 2:
            raise self.refuse("give [x, y] in metres")
        x, y = self.items()
        return (x.number(), y.number())

    def items(self) -> list[Value]:
        """Return a list's items. A key with nothing under it is an empty list."""
        if self.is_null:
            return []
        if not isinstance(self.node.content, list):
            raise self.refuse("give a list, in [brackets] or with '- ' before each item")
        return [
            Value(node, self.file, self.parent, f"{self.name}[{index}]", self.counted_in)
            for index, node in enumerate(self.node.content)
        ]

    def entries(self) -> dict[str, Value]:
        """Return a mapping whose keys are the user's to choose."""
        if not isinstance(self.node.content, dict):
            raise self.refuse("give keys and values, as in 'key: value'")
        path = self.path
        return {key: Value(node, self.file, path, key) for key, node in self.node.content.items()}

    def record(
        self,
        required: Collection[str] = (),
        optional: Collection[str] = (),
        *,
        ignore_unknown: bool = False,
    ) -> Record:
        """Return a mapping that has all the `required` keys, and otherwise only `optional` ones."""
        entries = self.entries()
        for key, value in entries.items():
            if not (ignore_unknown or key in required or key in optional):
                remedy = suggestion(key, [*required, *optional])
                if key[:1].isdigit() and value.is_null:
                    remedy = "a comma ends a value, so write numbers as 12000 or 0.5"
                raise value.error(f"unknown key {key!r}; {remedy}", self.path)
        for key in required:
            if key not in entries:
                raise self.error(f"{key} is missing; add '{key}: ...'")
        return Record(self, entries)


@dataclass(frozen=True)
class Record:
    """A mapping whose keys have been checked."""

    whole: Value
    values: Mapping[str, Value]

    def __getitem__(self, key: str) -> Value:
        return self.values[key]

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def get(self, key: str) -> Value | None:
        return self.values.get(key)

    def mapping(self, key: str, keys: Collection[str]) -> Mapping[str, Value]:
        """Return an optional mapping, which may have any of `keys`."""
        value = self.values.get(key)
        return {} if value is None or value.is_null else value.record((), keys).values

    def number(self, key: str, default: float) -> float:
        return self.values[key].number() if key in self.values else default

    def items(self, key: str) -> list[Value]:
        """Return the items of an optional list."""
        return self.values[key].items() if key in self.values else []

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Give a place to errors of the model, whose messages start with the key at fault."""
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            message = str(error)
            if culprit := self.values.get(message.partition(" ")[0]):
                raise culprit.error(message, culprit.parent) from None
            raise self.whole.error(message) from None


class PlacedError(InputError):
    """Bad input whose message already names the place."""
