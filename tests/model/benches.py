"""Noisy bench tables, drawn from laws that `calibrate` is not told."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fieldcharge.model.calibration import Readings

KINDS = ("formula", "threshold", "cut-off", "rectifier")


class Bench(NamedTuple):
    readings: Readings
    true_share: Callable
    beam_deg: float
    """Between the two angles at which half as much is received as straight ahead."""
    antenna_deg: float
    """The antenna's own width, which a rectifier makes seem narrower."""


def random_bench(seed, kind, noise=0.05, repeats=3):
    """The rectifier acts on what reaches the antenna, so it also narrows the beam that is seen."""
    rng = np.random.default_rng(seed)
    near_m, beta, beam_deg = rng.uniform(0.1, 0.4), rng.uniform(0.02, 0.5), rng.uniform(40, 100)
    distances_m = np.geomspace(near_m, near_m * rng.uniform(8, 20), rng.integers(10, 17)).round(3)
    top = rng.uniform(0.005, 0.05)

    def at_antenna(distance_m):
        return top * ((near_m + beta) / (distance_m + beta)) ** 2

    knee = top * rng.uniform(0.01, 0.06)
    # A hard edge can be placed no better than at a reading.
    edge = at_antenna(distances_m[-3]) * 0.999
    converted = {
        "formula": lambda power: power,
        "threshold": lambda power: np.maximum(0, power - knee),
        "cut-off": lambda power: power * (power >= edge),
        "rectifier": lambda power: power / (1 + (knee / power) ** 2 + power / (4 * top)),
    }[kind]
    places = [(m, 0) for m in distances_m]
    places += [(distances_m[1], side * deg) for deg in (15, 30, 45, 60) for side in (-1, 1)]
    distance_m, angle_deg = np.repeat(places, repeats, axis=0).T
    shares = converted(at_antenna(distance_m) * 10 ** (-1.2 * (angle_deg / beam_deg) ** 2))
    shares *= rng.lognormal(0, noise, len(shares))
    readings = Readings(distance_m, angle_deg, shares)
    angles_deg = np.linspace(0, beam_deg, 2000)
    swept = converted(at_antenna(distances_m[1]) * 10 ** (-1.2 * (angles_deg / beam_deg) ** 2))
    seen_deg = 2 * angles_deg[swept >= swept[0] / 2].max()
    return Bench(readings, lambda m: converted(at_antenna(m)), seen_deg, beam_deg)


def worst_error(law, true_share, distances_m):
    """Between the readings too, wherever the power is over 1% of the nearest reading's."""
    between_m = np.geomspace(distances_m.min(), distances_m.max(), 300)
    truth = true_share(between_m)
    fitted = law.share(between_m) * (between_m <= law.range_m * 1.002)
    counted = truth > truth[0] / 100
    return np.abs(fitted[counted] / truth[counted] - 1).max()
