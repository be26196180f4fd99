"""How the belief about each sensor is shown: what vouches for it, and in one word."""

import numpy as np

from fieldcharge.mission.belief import gauge
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.priors import TRIFLE
from fieldcharge.mission.belief.table import Life
from fieldcharge.mission.messages import Condition
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Floats, Ints


def confirmed_levels(field: FieldBelief) -> Floats:
    """Return the level that each one's own last reading vouches for."""
    table = field.table
    vouches = (table.life == Life.AWAKE) & (table.shown != table.false_value)
    return np.asarray(np.minimum(field.levels(), np.maximum(0, table.shown / table.top)) * vouches)


def conditions_of(field: FieldBelief) -> Ints:
    table, levels = field.table, field.levels()
    off = np.abs(levels - table.shown / table.top) - 2 * gauge.noises(table) - table.swing
    is_flat = (levels <= 0) & ((table.shown > 0) | (table.heard_s == NEVER_S))
    conditions = np.full(len(table), int(Condition.CONFIRMED))
    conditions[(off > TRIFLE) | (table.shown == table.false_value)] = Condition.ESTIMATED
    conditions[is_flat | ((table.life > Life.AWAKE) & (levels <= table.held))] = Condition.ASLEEP
    conditions[field.failed()] = Condition.FAILED
    return conditions
