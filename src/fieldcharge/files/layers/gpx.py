"""GPX: waypoints as points, and tracks and routes as lines."""

import math
from collections.abc import Iterator

from fieldcharge.files.layers.feature import Feature
from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.xml_tree import Element
from fieldcharge.files.reading.yaml_tree import Node

_CLOSED = 0.1
"""The gap of a walk round a plot, of its length. With more, an L-shaped walk would pass for one."""


def gpx_features(top: Element, file: str, *, as_outlines: bool) -> Iterator[Feature]:
    """GPX has no polygons. If `as_outlines`, a track that ends near its start is one."""
    for element in top.within("wpt", "rte", "trk"):
        place = Value(Node("", element.line), file)
        if element.name == "wpt":
            yield Feature.of(place, [("Point", _position(element))], _properties(element))
        elif len(line := [_position(point) for point in element.within("rtept", "trkpt")]) > 1:
            is_outline = as_outlines and _is_closed(line)
            shape = ("Polygon", [line]) if is_outline else ("LineString", line)
            yield Feature.of(place, [shape], {"name": element.text_of("name")})


def _position(point: Element) -> list[str]:
    return [point.attributes.get(name, "") for name in ("lon", "lat")]


def _properties(element: Element) -> dict[str, str]:
    """Extensions count too, as GIS programs put a table's columns there."""
    found: dict[str, str] = {}
    for child in element.children:
        found |= _properties(child) if child.children else {child.name: child.text}
    return found | {"name": name} if (name := element.text_of("name")) else found


def _is_closed(line: list[list[str]]) -> bool:
    try:
        points = [(float(x), float(y)) for x, y in line]
    except ValueError:
        return False
    return math.dist(points[0], points[-1]) < _CLOSED * sum(map(math.dist, points, points[1:]))
