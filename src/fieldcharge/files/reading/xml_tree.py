"""XML as a tree that keeps each element's line, within limits.

Namespaces are not looked up, since GPS units and hand-edited files often fail to declare theirs.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXParseException

import defusedxml
import defusedxml.sax

from fieldcharge.files.reading.text import decode
from fieldcharge.files.reading.yaml_tree import MOST_DEPTH
from fieldcharge.model.errors import InputError

MOST_ELEMENTS = 1_000_000
_DECLARATION = re.compile(r"<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")


@dataclass(slots=True)
class Element:
    name: str
    """Without its prefix."""
    line: int
    attributes: dict[str, str]
    children: list[Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def text_of(self, name: str) -> str:
        return next((child.text for child in self.children if child.name == name), "")

    def within(self, *names: str) -> Iterator[Element]:
        """Yield the outermost elements below it that have one of these names."""
        for child in self.children:
            yield from [child] if child.name in names else child.within(*names)


def parse_xml(data: bytes, file: str) -> Element:
    text = _DECLARATION.sub("", decode(data, file, _declared_encoding(data)), count=1)
    builder = _Builder(file)
    try:
        defusedxml.sax.parseString(text.encode(errors="replace"), builder)
    except defusedxml.DefusedXmlException:
        raise InputError(f"{file}: declares XML entities; remove its DOCTYPE") from None
    except SAXParseException as error:
        raise InputError(
            f"{file}, line {error.getLineNumber()}: is not sound XML ({error.getMessage()}); "
            "export it again"
        ) from None
    return builder.open[0].children[0]


def _declared_encoding(data: bytes) -> str | None:
    """Editors convert a file and leave its declaration, so that of Unicode is no guide."""
    try:
        name = codecs.lookup(match[1].decode()).name if (match := _ENCODING.match(data)) else "utf"
        b"id".decode(name.replace("utf", "utf-8", name == "utf"), errors="replace")
    except (LookupError, ValueError):
        return None
    return None if name.startswith("utf") else name


class _Builder(ContentHandler):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.open = [Element("", 1, {})]
        self._file, self._count = file, 0

    def setDocumentLocator(self, locator: Any) -> None:  # noqa: N802
        self._place = locator

    def startElement(self, name: str, attrs: Any) -> None:  # noqa: N802
        element = Element(name.rpartition(":")[2], self._place.getLineNumber(), dict(attrs))
        self._count += 1
        if len(self.open) > MOST_DEPTH or self._count > MOST_ELEMENTS:
            raise InputError(
                f"{self._file}, line {element.line}: is past the limit of {MOST_DEPTH} levels or "
                f"{MOST_ELEMENTS:,} elements; save the part that you need by itself"
            )
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:  # noqa: N802
        self.open.pop()

    def characters(self, content: str) -> None:
        self.open[-1].pieces.append(content)
