"""Reports for a belief to take."""

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.messages import ChargerReport, SensorReport, State
from fieldcharge.mission.notices import Notices
from small_fields import field


def new_belief(notices=None, scenario=None):
    return FieldBelief(scenario or field(), notices or Notices(), silence_s=300)


def listen(belief, times_s, energies_j):
    """Let these sensors report at each of the times, and return whether any ever failed."""
    failed = False
    for now_s in times_s:
        belief.take(now_s, [SensorReport(name, now_s, j) for name, j in energies_j.items()])
        belief.update(now_s, now_s)
        failed |= belief.failed().any()
    return failed


def radiate(belief, now_s, position, done_s, name="c1", **more):
    """Report a charger of 10 W, which gives 9 W to a sensor that it stands on."""
    usual = {"state": State.DWELLING, "transmitting": True, "slot_done_s": done_s, "stamp_s": now_s}
    report = ChargerReport(
        charger=name, sequence=1, position=position, energy_j=1, dwell_done_s=done_s, **usual | more
    )
    belief.on_charger_report(now_s, report, None)
