"""Whether a fleet sustains its field in the long run.

There are two witnesses: the balance of power on the learnt figures, and the trend of the charge
over the latest rounds. The balance sees through a store that hides a shortage for years, and the
trend catches a figure that is wrong. While they disagree, the answer is not known.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.learnt import as_learnt
from fieldcharge.mission.monitor.evidence import Entry, Evidence, can_gauges_tell, doubt_j
from fieldcharge.mission.notices import listed
from fieldcharge.model.arrays import Bools
from fieldcharge.model.scenario import Charger
from fieldcharge.model.timetable import Timetable
from fieldcharge.model.words import counted, power
from fieldcharge.planning.balance.power import Balance, Demand, balance_of, demand_of
from fieldcharge.planning.balance.words import LIMITS

_FEWEST_ROUNDS = 3
"""Of evidence. The first round gives none, as it is when the sensors are first heard."""
_TRIFLE = 0.05
"""Of the power that the sensors use. A smaller shortfall is within the error of its estimate."""
_RUNNING_DOWN = 0.05
"""Of the robots' batteries. A smaller fall is within a gauge's error."""
_UNKNOWN = "It is not known yet whether this fleet sustains this field."
_SHORT = "This fleet does not sustain this field"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """It is about the sensors that work and can be reached. `sustains` is None while unknown."""

    sustains: bool | None = None
    missing_w: float = 0.0
    """As the sensors would receive it, and with every robot and dock in order."""
    limit: str | None = None
    """What bounds the fleet: `time`, `battery`, `refill`, `reach`, `store` or `robot`."""
    text: str = f"{_UNKNOWN} That takes {_FEWEST_ROUNDS + 1} rounds at least."


class Fault(NamedTuple):
    """Why a robot can't do its work, and the robot as it can work meanwhile, if it can at all."""

    limit: str
    text: str
    charger: Charger | None = None


def stated_fleets_demand(belief: FieldBelief) -> Demand:
    """Which sensors can be reached goes by the robots as stated, whatever state they are in."""
    return demand_of(as_learnt(belief, belief.scenario.chargers))


def judge(
    belief: FieldBelief, fleet: list[Charger], faults: Mapping[str, Fault], evidence: Evidence
) -> Verdict:
    """`fleet` has the robots as they would be if these faults were mended."""
    mended = balance_of(as_learnt(belief, fleet))
    if not mended.needed_w:
        unknown = "There is no telling whether this fleet sustains this field."
        return Verdict(text=f"{unknown} No working sensor in reach is known to use any power.")
    balance, causes = mended, "; ".join(fault.text for fault in faults.values())
    if faults:
        able = [
            c for each in fleet if (c := faults[each.id].charger if each.id in faults else each)
        ]
        balance = balance_of(as_learnt(belief, able)) if able else replace(mended, best_margin=0)
        if balance.best_margin < 1 - _TRIFLE:
            missing_w = mended.missing_w * (mended.best_margin < 1 - _TRIFLE)
            more = f" Even then, {power(missing_w)} would be missing." * bool(missing_w)
            text = f"{_SHORT}: {causes}. That needs a person.{more}"
            limit = next(iter(faults.values())).limit
            return Verdict(sustains=False, missing_w=missing_w, limit=limit, text=text)
    entries = [entry for entry in evidence.entries if entry.faulty == evidence.faulty]
    if len(entries) < _FEWEST_ROUNDS:
        rounds = counted(_FEWEST_ROUNDS - len(entries), "more round")
        return Verdict(limit=balance.limit, text=f"{_UNKNOWN} The fleet must work for {rounds}.")
    verdict = _weigh(belief, balance, entries, evidence.at_s)
    return replace(verdict, text=verdict.text + f" Meanwhile, {causes}." * bool(faults))


def _weigh(belief: FieldBelief, balance: Balance, entries: list[Entry], run_s: float) -> Verdict:
    sensors, needed_w = stated_fleets_demand(belief).best_gains > 0, balance.needed_w
    seconds, closed_s = (
        sum(e.seconds for e in entries),
        Timetable.of(belief.scenario).cycle().closed_s,
    )
    lost_w = sum(entry.unmet_j - entry.gained_j for entry in entries) / seconds
    # After a weekend, sensors hold less than before it.
    doubt_w = (doubt_j(belief, sensors) + needed_w * float(np.ptp(closed_s))) / seconds
    is_losing, is_holding = lost_w > doubt_w + _TRIFLE * needed_w, lost_w < _TRIFLE * needed_w
    flats = [entry.unmet_j > 0 for entry in entries[-_FEWEST_ROUNDS:]]
    are_robots_sinking = sum(entry.fleet_gained for entry in entries) < -_RUNNING_DOWN
    can_tell = can_gauges_tell(belief, sensors, run_s)
    is_contradicted = can_tell and is_holding and not are_robots_sinking and not any(flats)

    def unknown(why: str) -> Verdict:
        return Verdict(limit=balance.limit, text=f"{_UNKNOWN} {why}")

    def short(missing_w: float) -> Verdict:
        text = (
            f"{_SHORT}: {power(missing_w)} is missing, of the {power(needed_w)} that its sensors "
            f"use. The limit is {LIMITS[balance.limit]}; `fieldcharge size` says what would help."
        )
        return Verdict(sustains=False, missing_w=missing_w, limit=balance.limit, text=text)

    if balance.best_margin < 1 - _TRIFLE:
        doubts = {
            "The figures say that it does not, but the charge has held so far.": is_contradicted,
            "A few sensors seem to receive too little, and the rest are not measured yet.": (
                not any(flats) and _rests_on_few(belief, balance, sensors)
            ),
        }
        why = next(filter(doubts.get, doubts), "")
        return unknown(why) if why else short(balance.missing_w)
    if stores := balance.too_small or (all(flats) and balance.barely_lasting):
        text = (
            f"{_SHORT}: a full charge does not last {listed(stores)} from one visit to the next. "
            "Fit a larger store, or hold rounds more often."
        )
        return Verdict(sustains=False, limit="store", text=text)
    if is_losing and (balance.margin < 1 or all(flats)):
        return short(min(lost_w, needed_w))
    if is_losing or any(flats):
        return unknown("The figures say that it could, but sensors have lately lost ground.")
    # Comfort against the figures needs charge that has held by more than the gauges can be wrong.
    if balance.margin < 1 and not (is_contradicted and lost_w + doubt_w < _TRIFLE * needed_w):
        return unknown("It has little or nothing to spare.")
    if not can_tell:
        return unknown(
            "The figures say that it does, but the gauges are too coarse to show it yet."
        )
    spare = f", and it could bring them {balance.margin:.2g} times that" * (
        1.05 < balance.margin < 99
    )
    text = f"This fleet sustains this field. Its sensors use {power(needed_w)}{spare}."
    return Verdict(sustains=True, limit=balance.limit, text=text)


def _rests_on_few(belief: FieldBelief, balance: Balance, counted: Bools) -> bool:
    """Whether power is missing only if all sensors receive as poorly as a measured minority.

    One stuck gauge looks just like that.
    """
    drains_w = belief.drains_w() * counted
    is_minority = drains_w[list(belief.efficiency.sensors)].sum() < drains_w.sum() / 2
    return bool(is_minority and balance.best_margin / belief.efficiency.field >= 1)
