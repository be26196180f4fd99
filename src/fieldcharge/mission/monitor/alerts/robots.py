"""The rules for robots and their docks."""

from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.belief.fleet import FleetBelief
from fieldcharge.mission.messages import (
    CANNOT_DOCK,
    DISK_FULL,
    NO_TRANSMITTER,
    NOT_CHARGING,
    RUNNING_FLAT,
    STOPPED_BY,
    ChargerReport,
)
from fieldcharge.mission.monitor.alerts.book import Survey
from fieldcharge.mission.monitor.fleet_faults import BROKEN_BELOW, dock_fault
from fieldcharge.model.arrays import norms
from fieldcharge.model.scenario import Scenario
from fieldcharge.model.words import capitalised

_HALTED = ("robot_stranded", "robot_stopped", "robot_running_down")
_DOCK, _TRANSMITTER = ("not_refilling",), ("transmitter_failed",)
ROBOT_KINDS = ("robot_lost", *_HALTED, *_DOCK, *_TRANSMITTER)


def survey_robots(
    survey: Survey, fleet: FleetBelief, sensors: FieldBelief, since_s: float, late: list[str]
) -> None:
    """The monitor has listened since `since_s`. The `late` robots should be home by now."""
    for name in fleet.chargers:
        report = fleet.reports.get(name)
        if report is None or name in fleet.silent:
            _survey_silent(survey, name, report, sensors.scenario)
        elif fleet.heard_s[name] <= since_s:
            survey.cannot_tell((*ROBOT_KINDS, "disk_full"), name)
        else:
            _survey_motion(survey, report, fleet, sensors.scenario, is_late=name in late)
            _survey_hardware(survey, report, fleet, sensors)


def _survey_silent(
    survey: Survey, name: str, report: ChargerReport | None, scenario: Scenario
) -> None:
    survey.cannot_tell((*ROBOT_KINDS, "disk_full"), name)
    # A robot that has run down, in the field or on a dead dock, falls silent for that cause.
    if survey.stands(_HALTED + _DOCK * bool(report and report.is_home), name):
        return
    last = f"It was last {_where(report, scenario)}" if report else "It has never been heard"
    text = f"Robot {name} can't be heard. {last}. Go to it, and check its power and its link."
    survey.find("robot_lost", name, text)


def _survey_motion(
    survey: Survey, report: ChargerReport, fleet: FleetBelief, scenario: Scenario, *, is_late: bool
) -> None:
    name, told, is_out = report.charger, fleet.readiness.get(report.charger), not report.is_home
    where, level = _where(report, scenario), report.energy_j / fleet.chargers[name].capacity_j
    unfit = told.unfit if told and NO_TRANSMITTER not in told.unfit else ""
    if survey.stands(_HALTED, name) and is_out and level <= 0:
        survey.cannot_tell(_HALTED, name)
    elif is_out and level <= 0:
        text = f"Robot {name} is stranded {where}, with an empty battery. Carry it to its dock."
        survey.find("robot_stranded", name, text)
    elif unfit or is_late or STOPPED_BY in report.trouble:
        why = (report.trouble or unfit or "it should be home by now")[:300]
        text = f"Robot {name} is stopped {where}: {why}. Go to it, and free it or mend it."
        survey.find("robot_stopped", name, text)
    elif is_out and (RUNNING_FLAT in report.trouble or level < scenario.reserve_fraction / 2):
        text = (
            f"Robot {name} is running down {where}, at {level:.0%}. "
            f"Run `fieldcharge resume` or `fieldcharge recall`, or bring it to its dock."
        )
        survey.find("robot_running_down", name, text, at_once=RUNNING_FLAT in report.trouble)


def _survey_hardware(
    survey: Survey, report: ChargerReport, fleet: FleetBelief, sensors: FieldBelief
) -> None:
    name, trouble = report.charger, report.trouble
    if (fault := dock_fault(fleet, name)) or CANNOT_DOCK in trouble or NOT_CHARGING in trouble:
        what = fault or f"robot {name} is home, but {trouble[:300]}"
        text = f"{capitalised(what)}. Check the dock's power, its contacts and the way on."
        survey.find("not_refilling", name, text)
    elif not report.is_home:
        survey.cannot_tell(_DOCK, name)
    if NO_TRANSMITTER in trouble or sensors.charger_factor(name) < BROKEN_BELOW:
        text = f"The transmitter of robot {name} gives little or nothing. Check it and its antenna."
        survey.find("transmitter_failed", name, text)
    elif not report.dwell_done_s or not (report.transmitting or report.is_home):
        # It can only be tried at a stop.
        survey.cannot_tell(_TRANSMITTER, name)
    if DISK_FULL in trouble:
        why = trouble[trouble.index(DISK_FULL) :][:300]
        survey.find("disk_full", name, f"Robot {name} {why}. Make room on its disk.")


def _where(report: ChargerReport, scenario: Scenario) -> str:
    if report.is_home:
        return "at its base"
    away_m, (x, y) = norms(scenario.sensor_points - report.position), report.position
    nearest = scenario.sensors[int(away_m.argmin())].id
    return f"at ({x:.0f}, {y:.0f}), {away_m.min():.0f} m from sensor {nearest}"
