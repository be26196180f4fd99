"""Which robots can't do their work, so that the verdict names them and blames no lack of power."""

from collections.abc import Collection

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.messages import State
from fieldcharge.mission.monitor.verdict import Fault
from fieldcharge.model.energy import refill_j
from fieldcharge.model.scenario import Charger
from fieldcharge.model.words import power

_BROKEN_BELOW = 0.5
"""Of what is stated. A dock or a transmitter that gives less is faulty, and not just overrated."""


def fleet_and_faults(
    fleet: FleetBelief, sensors: FieldBelief, recalled: Collection[str]
) -> tuple[list[Charger], dict[str, Fault]]:
    """Return the robots as they would be if they were in order, and the faults by robot."""
    mended, faults = [], {}
    for name in fleet.chargers:
        measured, report = fleet.as_measured(name), fleet.in_contact.get(name)
        docked, told = fleet.with_its_dock(measured), fleet.readiness.get(name)
        given_j, due_j = (refill_j(each, 1.0, is_new_round=True) for each in (docked, measured))
        if report is None:
            faults[name] = Fault("robot", f"robot {name} is not heard")
        elif report.energy_j <= 0 and report.state not in (State.HOME, State.WAITING):
            faults[name] = Fault("robot", f"robot {name} is stranded")
        elif given_j < _BROKEN_BELOW * due_j:
            gives = f"gives only {power(given_j)}" if given_j else "does not charge"
            faults[name] = Fault("refill", f"the dock of {name} {gives}", docked)
        elif told and told.unfit:
            faults[name] = Fault("robot", f"robot {name} can't work, as {told.unfit[:200]}")
        elif name in recalled:
            faults[name] = Fault("robot", f"robot {name} is out of service")
        elif sensors.charger_factor(name) < _BROKEN_BELOW:
            faults[name] = Fault("robot", f"the transmitter of {name} is weak or dead", docked)
        mended.append(measured if name in faults else docked)
    return mended, faults
