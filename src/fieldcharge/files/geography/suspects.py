"""Positions that are well formed, and too far from the field to be meant."""

from collections.abc import Sequence

import numpy as np

from fieldcharge.files.geography.projection import along_the_ground_m, in_space
from fieldcharge.files.reading.document import PlacedError, Value
from fieldcharge.model.arrays import Floats, Point
from fieldcharge.model.errors import InputError

FAR_M = 50_000
_TIMES_THE_USUAL = 10


class FarApart(PlacedError):
    """`is_slip` is whether a swap or a lost sign explains it."""

    def __init__(
        self, cause: InputError, points: Floats, *, in_degrees: bool, is_slip: bool
    ) -> None:
        super().__init__(str(cause))
        self.points, self.in_degrees, self.is_slip = points, in_degrees, is_slip


def middle(points: Floats, *, degrees: bool) -> tuple[Point, float]:
    """Return the point nearest the median, and the distance past which another is suspect."""
    spots = in_space(points) if degrees else points
    median = np.quantile(spots, 0.5, axis=0, method="lower")
    index = np.linalg.norm(spots - median, axis=1).argmin()
    usual_m = np.quantile(np.linalg.norm(spots - spots[index], axis=1), 0.5, method="lower")
    x, y = points[index].tolist()
    return (x, y), max(FAR_M, _TIMES_THE_USUAL * float(usual_m))


def require_together(places: Sequence[Value], points: Floats, *, degrees: bool) -> None:
    require_near(places, points, *middle(points, degrees=degrees), degrees=degrees)


def require_near(
    places: Sequence[Value], points: Floats, centre: Point, limit_m: float, *, degrees: bool
) -> None:
    """Refuse the first point that is too far from `centre`, with the slip that explains it."""

    def distances_m(others: Floats) -> Floats:
        both = np.vstack([centre, others])
        spots = in_space(both) if degrees else both
        return np.asarray(np.linalg.norm(spots[1:] - spots[0], axis=1))

    far = np.flatnonzero(distances_m(points) > limit_m)
    if not far.size:
        return
    x, y = points[far[0]].tolist()
    first, second = ("longitude", "latitude") if degrees else ("x", "y")
    slips = {
        f"{first} and {second} look swapped, so swap them back": (y, x),
        f"the sign of {first} looks wrong, so change it": (-x, y),
        f"the sign of {second} looks wrong, so change it": (x, -y),
        "both signs look wrong, so change them": (-x, -y),
    }
    mended = distances_m(np.array(list(slips.values()))) <= limit_m
    cause = next((slip for slip, near in zip(slips, mended, strict=True) if near), None)
    if x == y == 0:
        cause = "0, 0 stands for a missing position, so give the true one"
    gap_m = float(distances_m(points[far[:1]])[0])
    gap_km = (along_the_ground_m(gap_m) if degrees else gap_m) / 1000
    shown = f"latitude {y:.9g}, longitude {x:.9g}" if degrees else f"x {x:.9g}, y {y:.9g}"
    others = f", as are {far.size - 1:,} more" if far.size > 1 else ""
    error = places[far[0]].error(
        f"{shown} is {gap_km:,.0f} km from the rest of the field{others}; "
        f"{cause or 'correct it, or remove it if it belongs to another field'}"
    )
    raise FarApart(error, points, in_degrees=degrees, is_slip=cause is not None)
