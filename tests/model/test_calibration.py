import numpy as np
import pytest

from fieldcharge import InputError
from fieldcharge.model.calibration import Readings, calibrate
from model.benches import KINDS, random_bench, worst_error


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_table_gives_its_law_within_15_percent_and_4_degrees(seed, kind):
    bench = random_bench(seed, kind)
    law = calibrate(bench.readings).law
    assert worst_error(law, bench.true_share, bench.readings.distance_m) <= 0.15
    assert law.beam_deg == pytest.approx(bench.beam_deg, abs=4)


def test_it_gives_a_formula_where_that_fits_and_a_curve_where_it_does_not():
    formula, threshold = (random_bench(0, kind, noise=0) for kind in ("formula", "threshold"))
    assert calibrate(formula.readings).law.curve is None
    fit = calibrate(threshold.readings)
    assert fit.law.curve
    assert fit.worst_error < 0.1 < fit.formula_error


def test_one_mistyped_reading_does_not_spoil_the_fit():
    bench = random_bench(1, "formula")
    bench.readings.share[13] *= 10
    law = calibrate(bench.readings).law
    assert worst_error(law, bench.true_share, bench.readings.distance_m) <= 0.15


@pytest.mark.parametrize(
    ("places", "advice"),
    [
        ([(0.5, 0), (1, 0)], "4 or more distances"),
        ([(1, 0), (1, 30), (1, 60), (1, 90)], "4 or more distances"),
        ([(m, 30) for m in (0.3, 0.5, 1, 2)], "0, 15, 30, 45 and 60 degrees"),
        ([(m, 0) for m in (0.3, 0.5, 1, 2, 3)] + [(0.5, 3)], "0, 15, 30, 45 and 60 degrees"),
    ],
)
def test_a_table_too_small_to_tell_says_what_to_measure(places, advice):
    distance_m, angle_deg = np.array(places, dtype=float).T
    shares = 0.002 / (distance_m + 0.1) ** 2 * 10 ** (-1.2 * (angle_deg / 60) ** 2)
    with pytest.raises(InputError, match=advice):
        calibrate(Readings(distance_m, angle_deg, shares))
