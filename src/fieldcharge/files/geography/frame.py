"""The frame of a scenario: what its x and y are in, and how other positions get there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from fieldcharge.files.geography.degrees import read_degrees
from fieldcharge.files.geography.projection import (
    MOST_SCALE_ERROR,
    is_in_degrees,
    is_same,
    local_crs,
    read_crs,
    scale_errors,
    to_degrees,
    to_metres,
)
from fieldcharge.files.geography.suspects import middle, require_near
from fieldcharge.files.reading.document import Value
from fieldcharge.files.tables.survey import Survey
from fieldcharge.model.arrays import Floats, Point, as_path, as_points

_NEAR_DEGREES = 0.1
_SMALLEST_M = 0.05


@dataclass(frozen=True, eq=False)
class Frame:
    crs: str | None
    sensor_points: Floats
    fixed: bool = True
    """False if the origin follows the sensors, so that a position in metres has no meaning."""

    def positions(self, values: Sequence[Value]) -> list[Point]:
        """Read positions that are each [x, y], or a mapping of latitude and longitude."""
        return [self._position(value) for value in values]

    def from_degrees(self, places: Sequence[Value], degrees: Floats) -> Floats:
        crs = self._require_crs(places[0])
        require_near(places, degrees, *self._middle, degrees=True)
        return to_metres(crs, degrees)

    def differs_from(self, crs: str) -> bool:
        return not (self.crs and is_same(crs, self.crs))

    def takes_for_degrees(self, points: Floats) -> bool:
        """A field in plain metres has its outlines in them too, unless that makes them specks."""
        if self.crs:
            return bool(np.abs(points).max() <= 360)
        return bool(0 < np.ptp(points, axis=0).max() < _SMALLEST_M)

    def placed(self, place: Value, shapes: Any, crs: str | None) -> Any:
        """Return a file's shapes in this frame, however far off. `crs` is what it says of them."""
        points = shapely.get_coordinates(shapes if self.crs else shapes[0])
        if not (self.differs_from(crs) if crs else self.takes_for_degrees(points)):
            self.require_metres(place, as_path(points[0])[0])
            return shapes
        own = self._require_crs(place)
        return shapely.transform(
            shapes, lambda corners: to_metres(own, to_degrees(crs, corners) if crs else corners)
        )

    def require_metres(self, place: Value, point: Point) -> None:
        """Refuse metres that have no origin, or that are degrees in disguise."""
        if self.crs is None:
            return
        if all(round(axis, 2) != axis for axis in point) and any(
            math.dist(pair, self._middle[0]) < _NEAR_DEGREES for pair in (point, point[::-1])
        ):
            raise place.error(
                f"{list(point)} looks like degrees, where metres belong; write "
                "{latitude: ..., longitude: ...}"
            )
        if not self.fixed:
            raise place.error(
                f"{list(point)} is in metres, the sensors are in degrees, and no origin ties them; "
                f"write {{latitude: ..., longitude: ...}}, or add 'crs: {self.crs}'"
            )

    def _require_crs(self, place: Value) -> str:
        if self.crs is None:
            raise place.error(
                "is on the globe, and the sensors are in plain metres; give metres here too, or "
                "say what the sensors' x and y are in, as in 'crs: EPSG:32611'"
            )
        return self.crs

    @cached_property
    def _middle(self) -> tuple[Point, float]:
        return middle(to_degrees(str(self.crs), self.sensor_points), degrees=True)

    def _position(self, value: Value) -> Point:
        if value.is_mapping:
            return as_path(self.from_degrees([value], as_points(_degrees(value))))[0]
        self.require_metres(value, point := value.point())
        return point


def stated_crs(value: Value | None) -> str | None:
    if value is None or value.is_null:
        return None
    if is_in_degrees(crs := read_crs(value)):
        raise value.refuse(
            "that is in degrees, and x and y are metres; remove it, since latitude and longitude "
            "need no crs"
        )
    return crs


def choose_frame(survey: Survey, stated: Value | None, base: Value | None) -> Frame:
    """Return the frame that is stated, or the sensors' own if it is true enough, or a local one.

    A local frame starts at a base that is given in degrees, and otherwise amid the sensors.
    """
    crs = stated_crs(stated)
    if not survey.in_degrees and (survey.crs is None or (crs and is_same(crs, survey.crs))):
        return _true_to_scale(Frame(crs, survey.points), survey, stated)
    degrees = survey.points if survey.in_degrees else to_degrees(str(survey.crs), survey.points)
    for index in np.flatnonzero(~np.isfinite(degrees).all(axis=1)):
        raise survey.places[index].error(
            f"{survey.points[index].tolist()} is off the map of {survey.crs}; correct one of them"
        )
    if crs:
        return _true_to_scale(Frame(crs, to_metres(crs, degrees)), survey, stated)
    if survey.crs:
        points = to_metres(survey.crs, degrees) if survey.in_degrees else survey.points
        if scale_errors(survey.crs, points).max() <= MOST_SCALE_ERROR:
            return Frame(survey.crs, points)
    centre, limit_m = middle(degrees, degrees=True)
    origin, fixed = (round(centre[0], 3), round(centre[1], 3)), False
    if base and base.is_mapping:
        origin, fixed = _degrees(base), True
        require_near([base], as_points(origin), centre, limit_m, degrees=True)
    crs = local_crs(origin)
    return _true_to_scale(Frame(crs, to_metres(crs, degrees), fixed), survey, None)


def _degrees(value: Value) -> Point:
    record = value.record(("latitude", "longitude"))
    return read_degrees(record["latitude"], record["longitude"])


def _true_to_scale(frame: Frame, survey: Survey, stated: Value | None) -> Frame:
    if frame.crs is None:
        return frame
    errors = scale_errors(frame.crs, frame.sensor_points)
    if errors.max() <= MOST_SCALE_ERROR:
        return frame
    place = survey.places[errors.argmax()]
    if stated is None:
        raise place.error(
            f"lies too far from the others for one flat map to be true to {MOST_SCALE_ERROR:.1%}; "
            "correct it, or split the field"
        )
    fault = f"is {errors.max():.2%} out of scale" if errors.max() < 10 else "does not reach"
    raise stated.refuse(
        f"its map {fault} at the sensor of {place.file}, {place.where}, and plans need metres "
        f"true to {MOST_SCALE_ERROR:.1%}; remove it, or if it is what a table's x and y are in, "
        "move it under sensors"
    )
