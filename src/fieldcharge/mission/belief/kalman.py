"""Each sensor's Kalman filter, which learns its drain, harvest and efficiency from its readings.

Between readings, level += efficiency * dose + harvest * sunshine - drain * time. A reading is the
level plus an offset that wanders with the weather. So a change that the weather could explain
teaches little, and only a trend that outlasts it moves the drain.
"""

import numpy as np

from fieldcharge.mission.belief.priors import FIELD_SPREAD, LARGE, SIGMAS, SWING, UNSURE
from fieldcharge.mission.belief.table import DRAIN, EFFICIENCY, HARVEST, LEVEL, OFFSET, Table
from fieldcharge.model.arrays import Bools, Floats
from fieldcharge.model.sun import DAY_S

_ANY_EFFICIENCY = 2 * FIELD_SPREAD**2
"""The prior's variance. It is loose, as `share_blame` applies the real priors afterwards."""


def restart(
    rows: Table, which: Bools, state: int, mean: Floats | float, variance: Floats | float
) -> None:
    """Forget what has been learnt of one state."""
    if which.any():
        rows.covariance[which, state, :] = rows.covariance[which, :, state] = 0
        rows.mean[:, state] = np.where(which, mean, rows.mean[:, state])
        diagonal = rows.covariance[:, state, state]
        diagonal[:] = np.where(which, variance, diagonal)


def restart_level(rows: Table, which: Bools) -> None:
    """Start again from the estimated level, where what led up to it is not known."""
    restart(rows, which, LEVEL, rows.level, UNSURE**2)
    rows.unread_s[which] = rows.unread_sun_s[which] = rows.unread_dose[which] = 0


def restart_efficiency(rows: Table, which: Bools) -> None:
    restart(rows, which, EFFICIENCY, 1.0, _ANY_EFFICIENCY)


def efficiency_evidence(rows: Table) -> tuple[Floats, Floats]:
    """Return each sensor's ratio of gain to dose without the prior, and one over its variance."""
    precision = 1 / rows.covariance[:, EFFICIENCY, EFFICIENCY]
    weight = np.maximum(1e-9, precision - 1 / _ANY_EFFICIENCY)
    return 1 + (rows.mean[:, EFFICIENCY] - 1) * precision / weight, weight


def scale_efficiency(rows: Table, factor: float) -> None:
    """Restate the evidence for a law that gives `factor` times less. The prior stays as it is."""
    ratio, weight = efficiency_evidence(rows)
    precision = weight / factor**2 + 1 / _ANY_EFFICIENCY
    mean = 1 + (ratio * factor - 1) * weight / factor**2 / precision
    restart(rows, weight > 1e-6, EFFICIENCY, mean, 1 / precision)


def error(rows: Table, state: int) -> Floats:
    return np.asarray(np.sqrt(np.maximum(0, rows.covariance[:, state, state])))


def predict(rows: Table, gap_s: Floats) -> None:
    """Take in all that has happened since the last reading, which was `gap_s` ago."""
    mean, covariance, kept = rows.mean, rows.covariance, np.exp(-gap_s / DAY_S)
    used = np.abs(mean[:, DRAIN]) * rows.unread_s
    covariance[:, DRAIN, DRAIN] += (UNSURE * mean[:, DRAIN]) ** 2 * used
    covariance[:, HARVEST, HARVEST] += (UNSURE * mean[:, HARVEST]) ** 2 * rows.unread_s / DAY_S
    covariance[:, EFFICIENCY, EFFICIENCY] += UNSURE**2 * np.abs(rows.unread_dose)
    step = np.zeros_like(covariance) + np.eye(mean.shape[1])
    step[:, LEVEL, DRAIN], step[:, LEVEL, HARVEST] = -rows.unread_s, rows.unread_sun_s
    step[:, LEVEL, EFFICIENCY], step[:, OFFSET, OFFSET] = rows.unread_dose, kept
    rows.mean[:] = (step @ mean[..., None])[..., 0]
    rows.covariance[:] = step @ covariance @ step.swapaxes(1, 2)
    rows.covariance[:, LEVEL, LEVEL] += rows.unread_variance
    rows.covariance[:, OFFSET, OFFSET] += SWING**2 * (1 - kept**2)
    rows.unread_s = rows.unread_sun_s = rows.unread_dose = rows.unread_variance = 0


def expected(rows: Table) -> tuple[Floats, Floats]:
    """Return the reading that is expected of a perfect gauge, and its variance."""
    with_reading = rows.covariance[:, LEVEL] + rows.covariance[:, OFFSET]
    variance = np.maximum(0, with_reading[:, LEVEL] + with_reading[:, OFFSET])
    return rows.mean[:, LEVEL] + rows.mean[:, OFFSET], variance


def update(rows: Table, surprise: Floats, variance: Floats, *, used: Bools, moved: Bools) -> Bools:
    """Correct by the readings that are `used`, and return which of them were jumps.

    An outlier is put down to the offset if weather could have caused it, and else to a jump in the
    level. A gauge that has not `moved` may be stuck, so it says nothing of drain or harvest.
    """
    is_outlier = used & (surprise**2 > SIGMAS**2 * (expected(rows)[1] + variance))
    is_jump = is_outlier & (np.abs(surprise) > LARGE)
    rows.covariance[:, OFFSET, OFFSET] += surprise**2 * (is_outlier & ~is_jump)
    rows.covariance[:, LEVEL, LEVEL] += is_jump
    with_reading = rows.covariance[:, LEVEL] + rows.covariance[:, OFFSET]
    total = with_reading[:, LEVEL] + with_reading[:, OFFSET] + variance
    gain = with_reading * (used / total)[:, None]
    gain[~moved, DRAIN : HARVEST + 1] = 0
    rows.mean += gain * surprise[:, None]
    # This is Joseph's form, which also holds for a gain that has been cut.
    cross = gain[:, :, None] * (with_reading - gain * total[:, None] / 2)[:, None, :]
    rows.covariance -= cross + cross.swapaxes(1, 2)
    return np.asarray(is_jump)
