"""Which robots can't do their work, so that the verdict names them and blames no lack of power."""

from collections.abc import Collection

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.monitor.verdict import Fault
from fieldcharge.model.energy import refill_j
from fieldcharge.model.scenario import Charger
from fieldcharge.model.words import power

BROKEN_BELOW = 0.5
"""Of what is stated. A dock or a transmitter that gives less is faulty, and not just overrated."""


def dock_fault(fleet: FleetBelief, name: str) -> str:
    """Say what is wrong with a robot's dock, if anything is."""
    stated = fleet.chargers[name]
    seen = fleet.with_its_dock(stated)
    given_j, due_j = (refill_j(each, 1.0, is_new_round=True) for each in (seen, stated))
    if given_j >= BROKEN_BELOW * due_j:
        return ""
    return f"the dock of {name} " + (
        f"gives only {power(given_j)}" if given_j else "does not charge"
    )


def fleet_and_faults(
    fleet: FleetBelief, sensors: FieldBelief, recalled: Collection[str]
) -> tuple[list[Charger], dict[str, Fault]]:
    """Return the robots as they would be if they were in order, and the faults by robot."""
    mended, faults = [], {}
    for name in fleet.chargers:
        measured, report = fleet.as_measured(name), fleet.in_contact.get(name)
        docked, told = fleet.with_its_dock(measured), fleet.readiness.get(name)
        if report is None:
            faults[name] = Fault("robot", f"robot {name} is not heard")
        elif report.energy_j <= 0 and not report.is_home:
            faults[name] = Fault("robot", f"robot {name} is stranded")
        elif text := dock_fault(fleet, name):
            faults[name] = Fault("refill", text, docked)
        elif told and told.unfit:
            faults[name] = Fault("robot", f"robot {name} can't work, as {told.unfit[:200]}")
        elif name in recalled:
            faults[name] = Fault("robot", f"robot {name} is out of service")
        elif sensors.charger_factor(name) < BROKEN_BELOW:
            faults[name] = Fault("robot", f"the transmitter of {name} is weak or dead", docked)
        mended.append(measured if name in faults else docked)
    return mended, faults
