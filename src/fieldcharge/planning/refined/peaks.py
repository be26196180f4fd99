"""The most that a radiated joule can earn anywhere in the plane, by branch and bound.

A joule radiated at p earns the sum, over sensors in reach, of each one's price times its gain. On
a square cell that is at most the sum taken at the cell's nearest point to each sensor. Cells that
might beat the best point found near them are quartered; the rest keep their ceiling.

With a beam, a cell also has a range of headings, which is halved along with its sides. Each
sensor's gain is then taken at the least angle that any of the cell's points and headings leave.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from fieldcharge.model.arrays import Bools, Floats, Ints, angles_between, as_points, bearings, norms
from fieldcharge.model.scenario import Scenario
from fieldcharge.planning.aiming import aims_of, stand_off_m

_QUARTERS = np.array([(-1, -1, 0), (-1, 1, 0), (1, -1, 0), (1, 1, 0)])
_EIGHTHS = np.array(list(product((-1, 1), repeat=3)))
"""Where the parts of a cell lie, in x, y and heading."""

_TOLERANCE = 1e-4
"""How far a ceiling may exceed its peak. More loosens the bound as much; less splits longer."""
_DEPTH = 20
"""Ends at a millionth of the reach. Less loosens the bound; more leaves it as it is."""
_SECTORS = 4
"""Of headings, in the first cells. Each is then about as wide as such a cell looks from afar."""
_SLACK_M = 2e-6
"""Off the clearance. Less could rule out a stop on its very edge; more loosens the bound."""


@dataclass(frozen=True, eq=False)
class Peaks:
    ceilings: Floats
    """By sensor: no lawful point in its reach earns more for a joule."""
    aims: Floats
    """The best points and headings found that earn more than the floor."""


class Capped(NamedTuple):
    """By sensor: a second price, which is paid on no more than this share of the power."""

    prices: Floats
    shares: Floats


def _half_seen_rad(away_m: Floats, radius_m: float) -> Floats:
    """Return how far a sensor's bearing can differ between a disk's centre and the rest of it."""
    half_rad = np.arcsin(radius_m / np.maximum(away_m, radius_m))
    return np.where(away_m > radius_m, half_rad, np.pi)


class PeakSearch:
    def __init__(self, scenario: Scenario, level_per_j: Floats) -> None:
        self._scenario, self._level_per_j = scenario, level_per_j
        self._reach_m = scenario.reach_m * (1 + 1e-8)
        self._clearance_m = max(0.0, scenario.clearance_m - _SLACK_M)
        self._has_beam = scenario.charging.beam_deg is not None

    def search(self, prices: Floats, floor: float, capped: Capped | None = None) -> Peaks:
        """Find the peaks. Those below `floor` are of no interest, and are left rough."""
        scenario, law = self._scenario, self._scenario.charging
        weight = prices * self._level_per_j
        second, caps = capped or np.zeros((2, len(prices)))
        second = second * self._level_per_j * (caps > 0)

        def earning(sensors: Ints, share: Floats) -> Floats:
            earned = weight[sensors] * share
            return earned + second[sensors] * np.minimum(share, caps[sensors]) if capped else earned

        ceilings, found = np.zeros(len(weight)), np.full(len(weight), floor)
        best = np.full((len(weight), 3), np.nan)
        centres, cell, sensor = self._first_cells(np.flatnonzero(weight + second > 0))
        half_m, half_rad = self._reach_m / 2, np.pi / _SECTORS
        parts, most_pairs = _EIGHTHS if self._has_beam else _QUARTERS, 3000 + 100 * len(weight)
        nearest_stop_m = max(self._clearance_m, stand_off_m(scenario))
        for depth in range(_DEPTH):
            towards = scenario.sensor_points[sensor] - centres[cell, :2]
            offset = np.abs(towards)
            nearest_m = norms(np.maximum(0, offset - half_m))
            lawless = self._covered(centres[:, :2], half_m)
            lawless[cell[norms(offset + half_m) < self._clearance_m]] = True
            kept = (nearest_m <= self._reach_m) & ~lawless[cell]
            cell, sensor, towards = cell[kept], sensor[kept], towards[kept]
            if not len(cell):
                break
            centre_m = norms(towards)
            most = law.share(np.maximum(nearest_m[kept], self._clearance_m))
            at_centre = law.share(centre_m) * (centre_m <= scenario.reach_m)
            if self._has_beam:
                off_rad = angles_between(bearings(towards), centres[cell, 2])
                slack_rad = half_rad + _half_seen_rad(centre_m, half_m * 2**0.5)
                most *= law.lobe(np.maximum(0, off_rad - slack_rad))
                at_centre *= law.lobe(off_rad)
            upper = np.bincount(cell, earning(sensor, most), len(centres))
            earned = np.where(centre_m < nearest_stop_m, -np.inf, earning(sensor, at_centre))
            lower = np.bincount(cell, earned, len(centres))
            lower[self._covered(centres[:, :2], 0.0)] = 0
            better = np.flatnonzero(lower[cell] > found[sensor])
            better = better[np.argsort(lower[cell[better]])]
            found[sensor[better]], best[sensor[better]] = lower[cell[better]], centres[cell[better]]

            to_beat = np.full(len(centres), floor)
            np.maximum.at(to_beat, cell, found[sensor])
            # Nor is there any use in going below ceilings that other cells have already set.
            conceded = np.full(len(centres), np.inf)
            np.minimum.at(conceded, cell, ceilings[sensor])
            promise = (upper - np.maximum(to_beat * (1 + _TOLERANCE), conceded))[cell]
            least = np.partition(promise, -most_pairs)[-most_pairs] if len(cell) > most_pairs else 0
            split = (promise > max(0, least)) & (depth < _DEPTH - 1)
            np.maximum.at(ceilings, sensor[~split], upper[cell[~split]])
            parents, cell = np.unique(cell[split], return_inverse=True)
            half_m, half_rad, count = half_m / 2, half_rad / 2, len(parts)
            centres = (centres[parents, None] + parts * (half_m, half_m, half_rad)).reshape(-1, 3)
            cell = (count * cell[:, None] + np.arange(count)).ravel()
            sensor = np.repeat(sensor[split], count)
        return Peaks(ceilings, np.unique(best[~np.isnan(best[:, 0])], axis=0))

    def _first_cells(self, sensors: Ints) -> tuple[Floats, Ints, Ints]:
        """Return cells as wide as the reach, and each pair of a cell and a sensor that may meet."""
        around = np.mgrid[-1:2, -1:2].reshape(2, -1).T
        own = np.floor(self._scenario.sensor_points[sensors] / self._reach_m)
        squares, cell = np.unique(
            (own[:, None] + around).reshape(-1, 2), axis=0, return_inverse=True
        )
        count = _SECTORS if self._has_beam else 1
        headings_rad = np.tile(np.arange(count) * 2 * np.pi / count, len(squares))
        centres = aims_of(np.repeat((squares + 0.5) * self._reach_m, count, axis=0), headings_rad)
        cell = (count * cell.reshape(-1, 1) + np.arange(count)).ravel()
        return centres, cell, np.repeat(sensors, count * len(around))

    def _covered(self, centres: Floats, half_m: float) -> Bools:
        """Return which cells lie wholly on ground where no charger can ever stand."""
        if self._solid is None:
            return np.zeros(len(centres), dtype=bool)
        # With a beam, many cells differ only in their headings.
        places, cell = np.unique(centres @ (1, 1j), return_inverse=True)
        centres = np.column_stack([places.real, places.imag])
        covered: Bools = shapely.contains_xy(self._solid, centres)
        if half_m:
            squares = shapely.box(*(centres[covered] - half_m).T, *(centres[covered] + half_m).T)
            covered[covered] = shapely.contains(self._solid, squares)
        return covered[cell]

    @cached_property
    def _solid(self) -> shapely.Geometry | None:
        """Walls, their clearance, and enclosures that no charger can get into. It errs small."""
        scenario = self._scenario
        if not scenario.obstacles and scenario.boundary is None:
            return None
        outlines = shapely.union_all([obstacle.polygon for obstacle in scenario.obstacles])
        grown = outlines.buffer(scenario.clearance_m - _SLACK_M)
        if scenario.boundary is not None:
            grown = shapely.union_all([grown, *self._outside(scenario.boundary)])
        ends = shapely.multipoints(as_points([(c.start, c.base) for c in scenario.chargers]))
        enclosures = [
            shapely.Polygon(ring) for part in shapely.get_parts(grown) for ring in part.interiors
        ]
        shut = [
            enclosure
            for enclosure in enclosures
            if enclosure.distance(ends) > 3 * scenario.clearance_m
        ]
        solid = grown if self._may_slip_through(outlines) else shapely.union_all([grown, *shut])
        shapely.prepare(solid)
        return solid

    def _outside(self, boundary: shapely.Geometry) -> list[shapely.Geometry]:
        """Return shapes that cover the outside and its clearance, as far as any cell lies."""
        sensors = shapely.multipoints(self._scenario.sensor_points)
        around = shapely.GeometryCollection([boundary, sensors]).envelope.buffer(3 * self._reach_m)
        rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(boundary)))
        edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
        # Edge by edge: a whole outline is smoothed before it is grown, and so errs large.
        strips = shapely.buffer(shapely.linestrings(edges), self._clearance_m)
        return [around.difference(boundary).buffer(-_SLACK_M), *strips]

    def _may_slip_through(self, outlines: shapely.Geometry) -> bool:
        """Tell whether some charger may lawfully get into an enclosure that is far from it.

        One that starts and ends crowded, as in a sharp corner or by a gate, is excused the
        clearance on its first and last straights, however long they are.
        """
        scenario = self._scenario
        ends = shapely.points(as_points([(c.start, c.base) for c in scenario.chargers]))
        crowded = np.zeros(len(ends), dtype=bool)
        things = [outlines, shapely.multipoints(scenario.sensor_points)]
        if scenario.boundary is not None:
            crowded |= ~shapely.intersects(scenario.boundary, ends)
            things.append(scenario.boundary.boundary)
        for thing in things:
            crowded |= shapely.distance(thing, ends) < 1.5 * scenario.clearance_m
        return bool(crowded.reshape(-1, 2).all(axis=1).any())
