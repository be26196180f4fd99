"""KML: placemarks, with their extended data as properties."""

import html
import re
from collections.abc import Iterator
from typing import Any

from fieldcharge.files.layers.feature import Feature
from fieldcharge.files.reading.document import Value, suggestion
from fieldcharge.files.reading.notes import note
from fieldcharge.files.reading.xml_tree import Element
from fieldcharge.files.reading.yaml_tree import Node

_ROW = re.compile(r"(?i)<tr[^<>]*>\s*<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>")
_RUN_TOGETHER = re.compile(r",(\s*[^\s,]+\s*,){2}\s*[^\s,]")
"""A corner has three numbers at the most."""


def kml_features(top: Element, file: str, folder: Value | None) -> Iterator[Feature]:
    if next(top.within("NetworkLink"), None):
        note(file, "its links to other files are not followed; save their places into this one")
    if folder:
        folders = {each.text_of("name"): each for each in _folders(top)}
        if folder.text() not in folders:
            raise folder.refuse(f"{file} has no such folder; {suggestion(folder.text(), folders)}")
        top = folders[folder.text()]
    for mark in top.within("Placemark"):
        properties = _described(mark.text_of("description"))
        properties["name"] = mark.text_of("name")
        for data in mark.within("Data", "SimpleData"):
            if text := data.text or data.text_of("value"):
                properties[data.attributes.get("name", "")] = text
        place = Value(Node("", mark.line), file)
        if any(_RUN_TOGETHER.search(each.text) for each in mark.within("coordinates")):
            raise place.error("its coordinates have commas between the corners; put spaces there")
        shapes = map(_shape, mark.within("Point", "LineString", "LinearRing", "Polygon", "Track"))
        yield Feature.of(place, shapes, properties)


def _described(description: str) -> dict[str, str]:
    """ArcGIS writes a layer's columns here, as an HTML table of names and values."""
    rows = ([html.unescape(cell).strip() for cell in row] for row in _ROW.findall(description))
    return {name: cell for name, cell in rows if cell != "<Null>"}


def _folders(element: Element) -> Iterator[Element]:
    for folder in element.within("Folder", "Document"):
        yield folder
        yield from _folders(folder)


def _shape(element: Element) -> tuple[str, Any]:
    if element.name == "Track":
        return "LineString", [each.text.split() for each in element.within("coord")]
    outside_first = sorted(element.children, key=lambda child: child.name != "outerBoundaryIs")
    lists = [
        # Hand-written files have spaces after the commas.
        [each.split(",") for each in re.sub(r"\s*,\s*", ",", found.text).split()]
        for child in outside_first
        for found in ([child] if child.name == "coordinates" else child.within("coordinates"))
        if found.text
    ]
    if element.name in ("Polygon", "LinearRing"):
        return "Polygon", lists
    first = lists[0] if lists else []
    return element.name, first[0] if first and element.name == "Point" else first
