"""How each charger stands at the end of a mission, and what is wrong with any now."""

from collections.abc import Iterator

from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.monitor.alerts.book import AlertBook
from fieldcharge.mission.monitor.replay import Replay
from fieldcharge.mission.monitor.summary import ChargerOutcome
from fieldcharge.model.energy import radiated_j


def outcome_of(
    name: str, fleet: FleetBelief, replay: Replay, mission_id: str, deadline_s: float
) -> ChargerOutcome:
    report, charger = fleet.reports.get(name), fleet.chargers[name]
    dwell_s, finished_s = 0.0, None
    if report is None or report.mission_id != mission_id:
        # It has had no part in this mission, and may still lie where an earlier one left it.
        finished_s = 0.0 if report is None or report.is_home else None
    else:
        dwell_s = report.dwell_done_s
        if report.spare_s is not None:
            finished_s = max(0.0, deadline_s - report.spare_s)
    return ChargerOutcome(
        energy_j=report.energy_j if report else charger.energy_j,
        home=finished_s is not None,
        finished_s=finished_s,
        radiated_j=radiated_j(charger, dwell_s),
        driven_m=round(replay.driven_m.get(name, 0.0), 2),
        sorties=len(replay.sorties_s.get(name, ())),
        last_position=report.position if report and finished_s is None else None,
    )


def troubles_of(fleet: FleetBelief, book: AlertBook) -> Iterator[str]:
    """Yield what is wrong and has no alert yet, be it only in a charger's own words."""
    yield from book.pending.values()
    named = {subject for _, subject in book.pending} | {a.subject for a in book.record.standing}
    for name, report in fleet.in_contact.items():
        # A robot that is charging has got over whatever hindered it on the way.
        if report.trouble and name not in named and not report.transmitting:
            yield f"Robot {name}: {report.trouble[:300]}."
