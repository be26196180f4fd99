"""Each sensor's drain and harvest: as stated, until what has been learnt plainly beats that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fieldcharge.mission.belief import kalman
from fieldcharge.mission.belief.priors import DRAIN_SPREAD_PER_S, LARGE, SIGMAS, SWING, UNSURE
from fieldcharge.mission.belief.table import DRAIN, HARVEST, OFFSET, Life, Table
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.scenario import Sensor
from fieldcharge.model.sun import DAY_S, MEAN_BRIGHTNESS


class Rates(NamedTuple):
    """Both are levels in a second, and the harvest is that at noon."""

    drain: Floats
    harvest: Floats

    @classmethod
    def stated(cls, sensors: Sequence[Sensor]) -> "Rates":
        figures = np.array([(s.drain_w, s.harvest_w, s.capacity_j) for s in sensors]).reshape(-1, 3)
        return cls(*(figures[:, :2] / figures[:, 2:]).T)

    @property
    def net_drain(self) -> Floats:
        """The mean over a day. It is negative where the sun gives more than is used."""
        return self.drain - MEAN_BRIGHTNESS * self.harvest


def as_stated(sensors: Sequence[Sensor], *, is_series: bool) -> Table:
    """Return the belief about sensors that nothing has been heard of."""
    rows, (drain, harvest) = Table.blank(len(sensors)), Rates.stated(sensors)
    rows.level = rows.fallback = rows.held = [s.energy_j / s.capacity_j for s in sensors]
    rows.life, every = [Life.BROKEN * s.failed for s in sensors], np.ones(len(sensors), bool)
    kalman.restart_level(rows, every)
    kalman.restart_efficiency(rows, every)
    kalman.restart(rows, every, OFFSET, 0.0, SWING**2)
    kalman.restart(
        rows, every, DRAIN, drain, np.maximum(drain, DRAIN_SPREAD_PER_S * is_series) ** 2
    )
    # A panel that nobody has stated is worth fitting only if it can make up for the drain.
    spread = np.where(harvest > 0, harvest, drain / MEAN_BRIGHTNESS * is_series)
    kalman.restart(rows, every, HARVEST, harvest, spread**2)
    rows.earlier_filters[:] = rows.filters
    return rows


def learnt(table: Table, stated: Rates) -> Rates:
    """Return the rates to go by.

    A value counts only once the gauge has gone on from it, and only while the readings since have
    not gone back on it.
    """
    earlier = _learnt_by(*table.unpacked(table.earlier_filters), stated)
    latest = _learnt_by(table.mean, table.covariance, stated)
    is_upheld = (earlier.drain - stated.drain) * (latest.drain - stated.drain) > 0
    return Rates(np.where(is_upheld, earlier.drain, stated.drain), earlier.harvest)


def _learnt_by(mean: Floats, covariance: Floats, stated: Rates) -> Rates:
    found = Rates(*mean[:, DRAIN : HARVEST + 1].T)
    error = np.sqrt(np.maximum(0, covariance[:, HARVEST, HARVEST]))
    # The day's heat looks just like a small panel, so such a one only lessens the net drain.
    has_panel = found.harvest > np.maximum(SIGMAS * error, LARGE / MEAN_BRIGHTNESS / DAY_S)
    is_unlike = np.abs(found.harvest - stated.harvest) > SIGMAS * error
    has_panel = np.where(stated.harvest > 0, is_unlike, has_panel)
    harvest = np.where(has_panel, np.maximum(0, found.harvest), stated.harvest)
    # Condition the drain on the harvest that is gone by, as far as the two are confounded.
    is_periodic = np.abs(covariance[:, DRAIN, HARVEST]) > 0
    slope = np.divide(covariance[:, DRAIN, HARVEST], error**2, out=0 * error, where=is_periodic)
    drain = found.drain + slope * (harvest - found.harvest)
    variance = covariance[:, DRAIN, DRAIN] - slope * covariance[:, DRAIN, HARVEST]
    beats = (drain - stated.drain) ** 2 > SIGMAS * variance
    return Rates(np.where(beats, np.maximum(0, drain), stated.drain), harvest)


def sun_is_enough(table: Table, stated: Rates, rates: Rates) -> Bools:
    """Whether a sensor's panel gives more than it uses, and its charge will last the night."""
    weights = np.array([1, -MEAN_BRIGHTNESS])
    both = slice(DRAIN, HARVEST + 1)
    variance = table.covariance[:, both, both] @ weights @ weights
    is_seen = table.mean[:, both] @ weights < -SIGMAS * np.sqrt(np.maximum(0, variance))
    has_surplus = np.where(rates.harvest > 0, rates.net_drain <= 0, is_seen & (stated.drain > 0))
    # The panel gives less than the drain for somewhat more than half of a day.
    return np.asarray(has_surplus & (table.level > UNSURE + rates.drain * DAY_S * 2 / 3))
