"""Carrying out the operator's orders, and the sentence that answers each."""

from typing import NamedTuple

from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.messages import PHASES, Order, Phase
from fieldcharge.mission.notices import listed
from fieldcharge.mission.planner.authority import TAKEOVER_REMEDY, Authority
from fieldcharge.mission.planner.series import Series


class Answer(NamedTuple):
    is_done: bool
    text: str


def end_series(series: Series | None, authority: Authority) -> Answer:
    if series is None:
        return Answer(
            False, "this mission has no rounds; `fieldcharge recall` sends its chargers home"
        )
    series.ended = authority.has_news = True
    return Answer(True, f"round {series.number} is the last")


def answer_for_fleet(phase: Phase, authority: Authority, fleet: FleetBelief) -> Answer:
    """Say how things stand, just after an order to all the chargers."""
    if fleet.reports and not authority.commanded():
        return Answer(False, f"its chargers follow another mission; {TAKEOVER_REMEDY}")
    text, dispatcher = f"the mission is {phase.name.lower()}", authority.dispatcher
    if phase is Phase.FINISHED and dispatcher.order is not Order.RUN:
        text += f", and its chargers are {PHASES[dispatcher.order].name.lower()}"
    out = [name for name in dispatcher.out_of_service if name in fleet.chargers]
    if out and dispatcher.order is Order.RUN:
        text += f"; out of service until resumed by name: {listed(out)}"
    return Answer(True, text + _unheard(sorted(fleet.silent)))


def answer_for_one(name: str, authority: Authority, fleet: FleetBelief) -> Answer:
    """Say how things stand, just after an order to one charger."""
    if name in fleet.reports and authority.bound_to(name):
        return Answer(False, f"{name} follows another mission; {TAKEOVER_REMEDY}")
    order, is_out = authority.dispatcher.order, name in authority.dispatcher.out_of_service
    text = f"{name} is {'out of' if is_out else 'in'} service"
    if order is Order.PAUSE or (order is Order.RECALL and not is_out):
        text += (
            f", but stays {PHASES[order].name.lower()} with the fleet until `fieldcharge resume`"
        )
    return Answer(True, text + _unheard([name] * (name in fleet.silent)))


def _unheard(names: list[str]) -> str:
    return f"; but {listed(names)} can't be heard, and may not get the order" if names else ""
