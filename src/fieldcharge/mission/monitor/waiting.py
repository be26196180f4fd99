"""Which reports are still due once a mission is over."""

import numpy as np

from fieldcharge.mission.belief import gauge, silence
from fieldcharge.mission.belief.conditions import conditions_of
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.readings import is_charging
from fieldcharge.mission.messages import Condition
from fieldcharge.mission.timing import NEVER_S

_PERIODS = 2.2
"""Of a sensor, to wait for its last word: enough for one lost report. More delays each write-up."""


def awaits_reports(
    field: FieldBelief,
    since_s: float,
    waited_s: float,
    least_s: float,
    most_s: float,
    *,
    has_network: bool,
) -> bool:
    """Whether a sensor that has given no clear reading since `since_s` may be about to."""
    if waited_s > most_s:
        return False
    table, conditions = field.table, conditions_of(field)
    may_report = has_network or bool((table.heard_s > NEVER_S).any())
    # A charger that was last heard at work, or whose dwell was missed, may have gone anywhere.
    has_news = (conditions == Condition.ESTIMATED) | (table.spoke_s < field.unplaced_s)
    has_news |= field.is_being_charged
    is_asleep = (conditions == Condition.ASLEEP) & ~has_news & (table.dosed_s <= table.spoke_s)
    is_clear = np.abs(table.level - table.shown / table.top) < 1e-9
    is_clear |= (gauge.noises(table) == 0) & ~is_charging(table, table.read_s)
    has_spoken = (table.read_s >= since_s) & is_clear
    counts, own_s = silence.usual_gaps(table)
    period_s = np.where(counts > 0, own_s, field.peers.gap_s)
    # Where no period is known yet, only a sensor that has news is worth the longest wait.
    is_due = (period_s == 0) & has_news & may_report
    is_due |= waited_s <= np.maximum(least_s, _PERIODS * period_s)
    return bool((is_due & ~has_spoken & ~is_asleep & (conditions != Condition.FAILED)).any())
