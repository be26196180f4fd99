import pytest

from fieldcharge.mission.messages import Phase
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from small_fields import charger, field, sensor

WHOLE_SENSOR = pytest.approx(12.566, rel=0.01)
TWO_SIDES = field(
    [sensor("east", 20, 0), sensor("west", -20, 0)],
    [charger("c1", base=(15, 5)), charger("c2", base=(-15, 5))],
    deadline_s=900,
)


class Outcome:
    def __init__(self, scenario, *events, replan=True, **faults):
        self.warnings = []
        faults = Faults(events=events, **faults)
        rehearsal = Rehearsal(
            scenario, PlannerSettings(replan=replan), faults, self.warnings.append
        )
        self.phases = {s: rehearsal.planner.phase for s in rehearsal.ticks() if rehearsal.planner}
        self.summary = rehearsal.final_monitor().account(rehearsal.now_s).summary
        self.status = rehearsal.final_monitor().status
        self.truth = rehearsal.simulator.truth()
        self.utility = self.truth.utility
        self.reasons = "; ".join(replan.reason for replan in self.status.latest_replans)


def test_without_faults_it_does_not_replan():
    outcome = Outcome(TWO_SIDES)
    assert (outcome.utility / 2, outcome.summary.replans) == (WHOLE_SENSOR, 0)


def test_another_charger_takes_over_from_one_that_dies():
    death = Fault(at_s=10, kind="charger_dies", charger="c1")
    outcome = Outcome(TWO_SIDES, death, Fault(at_s=50, kind="planner_restarts"), report_loss=0.2)
    assert outcome.utility / 2 == WHOLE_SENSOR
    assert not outcome.summary.chargers["c1"].home
    assert Outcome(TWO_SIDES, death, replan=False).utility < 0.6 * outcome.utility


def test_a_restarted_planner_does_not_count_on_a_charger_that_it_had_lost():
    death = Fault(at_s=10, kind="charger_dies", charger="c1")
    outcome = Outcome(TWO_SIDES, death, Fault(at_s=150, kind="planner_restarts"))
    assert outcome.reasons == "charger silent: c1"


def test_a_drained_sensor_is_charged_again():
    outcome = Outcome(
        field(deadline_s=900), Fault(at_s=240, kind="sensors_drained", sensors=("s1", "s2"))
    )
    assert outcome.truth.energies_j == pytest.approx({"s1": 1000, "s2": 1000}, rel=0.02)
    assert "sensors drained" in outcome.reasons


def test_a_sensor_that_joins_is_charged_and_counted():
    outcome = Outcome(field(), Fault(at_s=50, kind="sensor_joins", sensor=sensor("s3", 30, 15)))
    assert outcome.utility / 3 == WHOLE_SENSOR
    assert "sensors joined: s3" in outcome.reasons


def test_it_learns_how_the_field_really_charges_and_says_so():
    outcome = Outcome(TWO_SIDES, charging={"alpha": 45})
    assert outcome.status.alpha == pytest.approx(45, rel=0.1)
    assert outcome.utility / 2 == WHOLE_SENSOR
    assert any("as if alpha were" in warning for warning in outcome.warnings)


def test_a_silent_charger_is_taken_back_when_it_speaks():
    outcome = Outcome(
        field(deadline_s=1200),
        Fault(at_s=10, kind="link_down", charger="c1", for_s=500),
        Fault(at_s=300, kind="sensors_drained", sensors=("s1",)),
    )
    assert "charger back: c1" in outcome.reasons
    assert outcome.utility / 2 == WHOLE_SENSOR


def test_a_pause_survives_a_restart_of_the_planner():
    kinds = {20: "pause", 40: "planner_restarts", 220: "resume"}
    outcome = Outcome(TWO_SIDES, *(Fault(at_s=at_s, kind=kind) for at_s, kind in kinds.items()))
    paused_s = [at_s for at_s, phase in outcome.phases.items() if phase is Phase.PAUSED]
    assert paused_s == [at_s for at_s in outcome.phases if paused_s[0] <= at_s <= paused_s[-1]]
    assert paused_s[-1] - paused_s[0] > 180
    assert outcome.utility / 2 == WHOLE_SENSOR


def test_a_refusal_that_no_plan_can_mend_does_not_hold_the_mission_open():
    rehearsal = Rehearsal(field(deadline_s=5000), PlannerSettings(), Faults())
    refused = False
    for _ in rehearsal.ticks():
        progress, authority = rehearsal.chargers["c1"]._progress, rehearsal.planner.authority
        if progress.slot_done_s and not refused:
            authority.dispatcher.repeat(["c1"])
            progress.refuse(authority.dispatcher.sent["c1"])
            refused = True
    assert rehearsal.final_monitor().status.elapsed_s < 1000
    assert rehearsal.simulator.truth().utility / 2 == WHOLE_SENSOR


def test_hmtsas_plan_is_discounted_for_drain_as_the_plan_is():
    sensors = [sensor(f"s{i}", 12 * i, 0, energy_j=12, drain_w=0.1) for i in range(1, 7)]
    summary = Outcome(field(sensors, deadline_s=1000)).summary
    assert 0.9 < summary.hmtsa_utility / summary.planned_utility <= 1 + 1e-9
