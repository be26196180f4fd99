"""The rules for sensors, and for the network that they speak through."""

import numpy as np

from fieldcharge.mission.belief import silence
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.learnt import takes_no_charge
from fieldcharge.mission.belief.priors import LARGE
from fieldcharge.mission.belief.table import Life
from fieldcharge.mission.monitor.alerts.book import Survey
from fieldcharge.mission.neglect import NEGLECTED_BELOW
from fieldcharge.mission.notices import listed
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.arrays import Bools

_MISSED_REPORTS = 20
"""Of all sensors together. Healthy LoRaWAN sensors have missed 9 in a row, but not all at once."""
_MISSED_PERIODS = 2
"""Sensors may all report at the same moment, so that one period's silence means nothing."""
_FIRST_WORD_S = 25 * 3600.0
"""Some sensors report only once a day."""
_MOST_NAMED = 10
"""When more sensors than this have the same trouble, it has one cause, and gets one alert."""
_WORDS = {
    "sensor_failed": ("has failed, or takes no charge", "have failed", "Repair or replace"),
    "sensor_unreachable": ("is out of every robot's reach", "are out of reach", "Clear a way to"),
    "sensor_low": (
        "is flat, or will be before the next round",
        "are running flat",
        "Charge by hand, and see what keeps the robots from",
    ),
    "bad_gauge": (
        "has a gauge that does not follow its charge",
        "have false gauges",
        "Restart or replace",
    ),
}
"""By kind: what is wrong with one sensor, what with many, and the remedy."""


def survey_gateway(
    survey: Survey, belief: FieldBelief, now_s: float, since_s: float, *, has_network: bool
) -> None:
    """The monitor has listened since `since_s`."""
    table, spoke_s = belief.table, float(belief.table.spoke_s.max())
    silent_s = now_s - max(spoke_s, since_s)
    # Flat sensors are silent, and so are those that speak only on a change.
    is_due = silence.has_clock(table) & (table.life == Life.AWAKE) & (table.level > LARGE)
    missed = silent_s / table.period_s[is_due]
    is_silent = missed.sum() > _MISSED_REPORTS and missed.max() > _MISSED_PERIODS
    if is_silent or (has_network and spoke_s == NEVER_S and silent_s > _FIRST_WORD_S):
        text = (
            "No sensor is heard. Check the gateway node, its broker and the radio gateway. "
            "Robots go on charging by estimates."
        )
        survey.find("gateway_silent", "gateway", text)
    elif spoke_s <= since_s or silent_s > _MISSED_PERIODS * belief.peers.gap_s + survey.hold_s:
        # The sensors may have run flat by now, but only a word from one shows that it is mended.
        survey.cannot_tell(("gateway_silent",))


def survey_sensors(
    survey: Survey, belief: FieldBelief, unreachable: Bools, left_short: Bools | None
) -> None:
    """`left_short` are those that the last round left unable to last until the next.

    It is None while some other alert would explain that.
    """
    table, levels = belief.table, belief.levels()
    is_low, is_awake = levels < NEGLECTED_BELOW, table.life == Life.AWAKE
    is_deaf = takes_no_charge(belief) & is_awake & is_low
    failed, distrusted = belief.failed() | is_deaf, belief.distrusted()
    if survey.has(("gateway_silent",)):
        survey.cannot_tell(("sensor_failed", "bad_gauge"))
    else:
        # A sensor that has failed is tried again now and then, and is not mended by that.
        _note(survey, belief, "sensor_failed", failed, is_low | ~is_awake)
        is_stuck = table.shown == table.false_value
        _note(survey, belief, "bad_gauge", distrusted & ~failed, is_stuck | failed)
    _note(survey, belief, "sensor_unreachable", unreachable & ~failed, failed & unreachable)
    if left_short is None:
        survey.cannot_tell(("sensor_low",))
    else:
        named = {
            subject for kind, subject in (*survey.standing, *survey.found) if kind != "sensor_low"
        }
        is_named = np.array([sensor.id in named for sensor in belief.scenario.sensors])
        is_explained = failed | unreachable | is_named | (table.life > Life.ASLEEP)
        _note(survey, belief, "sensor_low", left_short & ~is_explained, is_low)


def _note(survey: Survey, belief: FieldBelief, kind: str, holds: Bools, unsure: Bools) -> None:
    one, many, remedy = _WORDS[kind]
    sensors, crowd = belief.scenario.sensors, "gateway" if kind == "sensor_failed" else "planner"
    is_crowd = holds.sum() > _MOST_NAMED
    if is_crowd or (survey.stands((kind,), crowd) and (holds.sum() > _MOST_NAMED / 2)):
        names = listed(belief.ids(holds))
        text = f"{holds.sum():,} sensors {many}: {names}. Look for a cause that they share."
        survey.find(kind, crowd, text)
        unsure = unsure | holds
    else:
        for sensor in (sensors[index] for index in np.flatnonzero(holds)):
            text = f"Sensor {sensor.id} at ({sensor.x:.0f}, {sensor.y:.0f}) {one}. {remedy} it."
            survey.find(kind, sensor.id, text)
    if survey.stands((kind,)):
        survey.undecided.update((kind, name) for name in belief.ids(unsure))
        if unsure.sum() > _MOST_NAMED:
            survey.cannot_tell((kind,), crowd)
