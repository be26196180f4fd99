"""Which reports are still due once a mission is over."""

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.messages import Condition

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
    may_report = has_network or any(belief.is_heard for belief in field.beliefs)
    # A charger that was last heard at work may have gone on to any sensor.
    is_unsure = field.is_being_charged
    for belief in field.beliefs:
        has_news = belief.condition is Condition.ESTIMATED or belief.may_be_full or is_unsure
        asleep = belief.condition is Condition.ASLEEP and not (belief.unanswered or has_news)
        has_spoken = belief.charge.read_s >= since_s and not belief.charge.is_in_doubt
        if has_spoken or belief.failed or asleep:
            continue
        gaps = belief.habits.gaps if belief.habits.gaps.count else field.peers.gaps
        period_s = max(gaps.mean_s, belief.reading_gap_s * bool(belief.habits.resting.count))
        # Where no period is known yet, only a sensor that has news is worth the longest wait.
        unknown = not gaps.count and may_report and has_news
        if unknown or waited_s <= max(least_s, _PERIODS * period_s):
            return True
    return False
