"""A plan as GPX, for a handheld GPS, and as KML, for Google Earth. The scenario needs a `crs`."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import shapely

from fieldcharge.files.geography.projection import DECIMALS, to_degrees
from fieldcharge.files.plan_geojson import plan_features
from fieldcharge.model.arrays import Point
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.words import tour_letter

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COLOURS = {"boundary": "ff00ffff", "zone": "ff00c000", "obstacle": "ff404040", "route": "ff0060ff"}
"""As KML writes them: opacity, blue, green, red."""


def plan_gpx(scenario: Scenario, plan: Plan) -> str:
    """Return waypoints for bases, stops and sensors, and a route and a track for each robot.

    Many receivers keep six characters of a name, so those are different in each.
    """
    top = Element("gpx", version="1.1", creator="fieldcharge")
    top.set("xmlns", "http://www.topografix.com/GPX/1/1")

    def places(points: Sequence[Point]) -> Iterator[dict[str, str]]:
        for east, north in to_degrees(str(scenario.crs), points).tolist():
            yield {"lat": f"{north:.{DECIMALS}f}", "lon": f"{east:.{DECIMALS}f}"}

    marks: dict[tuple[str, int], Element] = {}
    short_name = _short_names(scenario)
    for shape, properties in plan_features(scenario, plan, in_degrees=False):
        if isinstance(shape, shapely.Point):
            waypoint = SubElement(top, "wpt", *places([(shape.x, shape.y)]))
            marks[properties.get("charger", ""), properties.get("stop", 0)] = waypoint
            _text(waypoint, "name", short_name(properties))
            if "dwell_s" in properties:
                _text(waypoint, "desc", _work_at(properties))
            _text(waypoint, "type", properties["kind"])
    driven = [route for route in plan.routes if route.length_m > 0]
    for route in driven:
        _text(way := SubElement(top, "rte"), "name", route.charger)
        for number in (0, *range(1, len(route.stops) + 1), 0):
            mark = marks[route.charger, number]
            SubElement(way, "rtept", mark.attrib).extend(mark)
    for route in driven:
        _text(track := SubElement(top, "trk"), "name", route.charger)
        segment = SubElement(track, "trkseg")
        segment.extend(Element("trkpt", place) for place in places(route.path))
    return _document(top)


def plan_kml(scenario: Scenario, plan: Plan) -> str:
    """Return a folder for each kind of feature. Details are data, since a description is HTML."""
    top = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document, folders = SubElement(top, "Document"), {}
    for kind, colour in _COLOURS.items():
        style = SubElement(document, "Style", id=kind)
        _text(line := SubElement(style, "LineStyle"), "color", colour)
        _text(line, "width", "2")
        _text(SubElement(style, "PolyStyle"), "color", f"40{colour[2:]}")
    for shape, properties in plan_features(scenario, plan, in_degrees=True):
        if (kind := properties["kind"]) not in folders:
            folders[kind] = SubElement(document, "Folder")
            _text(folders[kind], "name", kind)
        _text(mark := SubElement(folders[kind], "Placemark"), "name", _name(properties))
        if kind in _COLOURS:
            _text(mark, "styleUrl", f"#{kind}")
        data = SubElement(mark, "ExtendedData")
        for key in (key for key in properties if key != "name"):
            _text(SubElement(data, "Data", name=key), "value", str(properties[key]))
        parts = shapely.get_parts(shape)
        holder = SubElement(mark, "MultiGeometry") if len(parts) > 1 else mark
        for part in parts:
            _geometry(SubElement(holder, part.geom_type), part)
    return _document(top)


def _geometry(element: Element, shape: Any) -> None:
    if isinstance(shape, shapely.Polygon):
        for index, ring in enumerate(shapely.get_rings(shape)):
            side = SubElement(element, "innerBoundaryIs" if index else "outerBoundaryIs")
            _geometry(SubElement(side, "LinearRing"), ring)
        return
    if not isinstance(shape, shapely.Point):
        # Without it, Google Earth draws a long straight through a hill.
        _text(element, "tessellate", "1")
    corners = (f"{east:.{DECIMALS}f},{north:.{DECIMALS}f}" for east, north in shape.coords)
    _text(element, "coordinates", " ".join(corners))


def _work_at(stop: dict[str, Any]) -> str:
    """A person with a handheld GPS goes by the compass, which counts clockwise from north."""
    text = f"arrives {timedelta(seconds=round(stop['arrival_s']))} after the start, "
    text += f"dwell {stop['dwell_s']:.0f} s"
    if "heading_deg" in stop:
        text += f", beam on bearing {round(90 - stop['heading_deg']) % 360:03}°"
    return text


def _short_names(scenario: Scenario) -> Callable[[dict[str, Any]], str]:
    """A stop's name starts with its mark on the map. Sensors are numbered if their ids need it."""
    letters = {charger.id: tour_letter(z) for z, charger in enumerate(scenario.chargers)}
    numbers = {sensor.id: number for number, sensor in enumerate(scenario.sensors, 1)}
    are_alike = len({name[:6].casefold() for name in numbers}) < len(numbers)

    def short_name(properties: dict[str, Any]) -> str:
        name = _name(properties)
        if charger := properties.get("charger"):
            return f"{letters[charger]}{properties.get('stop', 0)} {name}"
        return f"{numbers[name]} {name}" if are_alike else name

    return short_name


def _name(properties: dict[str, Any]) -> str:
    if "charger" in properties:
        return f"{properties['charger']} {properties.get('stop', properties['kind'])}"
    return str(properties.get("name", properties["kind"]))


def _text(parent: Element, name: str, text: str) -> None:
    SubElement(parent, name).text = _NOT_IN_XML.sub(" ", text)


def _document(top: Element) -> str:
    indent(top, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(top, "unicode")}\n'
