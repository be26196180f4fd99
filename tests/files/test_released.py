"""Files as each release stored them. They are never rewritten: a new release gets a new folder."""

import json
import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from fieldcharge import evaluate, load_plan, load_scenario
from fieldcharge.files import summary
from fieldcharge.files.faults import load_faults
from fieldcharge.files.journal.codec import encoded
from fieldcharge.files.journal.file import Journal
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.charger.route_progress import Hold, Stage
from fieldcharge.mission.messages import Order, Phase
from fieldcharge.mission.monitor.machine import MonitorMachine
from fieldcharge.mission.monitor.memory import MonitorMemory
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.memory import PlannerMemory
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.mission.timing import NEVER_S
from fieldcharge.model.version import VERSION
from mission.belief.reports import new_belief

KINDS = {"planner": PlannerMemory, "monitor": MonitorMemory, "charger_c1": ChargerMemory}
RELEASED = Path(__file__).with_name("released")
FIRST, SECOND = [RELEASED / "1"], sorted(RELEASED.glob("2-*"))


def only(folders):
    return pytest.mark.parametrize("folder", folders, ids=lambda path: path.name, indirect=True)


@pytest.fixture(params=FIRST + SECOND, ids=lambda path: path.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "released")


def journal(folder, node):
    scenario = load_scenario(folder / "scenario.yaml")
    return Journal(folder / f"{node}.journal", KINDS[node], scenario, pytest.fail)


def stored(folder, node):
    last = (folder / f"{node}.journal").read_text().splitlines()[-1]
    return json.loads(last.partition(" ")[2])["state"]


def restored(folder, memory):
    belief = new_belief(scenario=load_scenario(folder / "scenario.yaml"))
    belief.restore(memory.sensors)
    return belief


def values_in(value, left_out=()):
    """Count every number and text, whatever key it is under."""
    if isinstance(value, dict):
        value = [item for key, item in value.items() if key not in left_out]
    if isinstance(value, list):
        return sum((values_in(item, left_out) for item in value), Counter())
    return Counter([value])


def test_the_plan_is_still_lawful_and_worth_what_it_was(folder):
    plan = load_plan(folder / "plan.json")
    evaluation = evaluate(load_scenario(folder / "scenario.yaml"), plan)
    assert (evaluation.utility, evaluation.violations) == (pytest.approx(plan.utility), ())


@pytest.mark.parametrize("node", KINDS)
def test_a_journal_opens_whole_and_is_stored_again_without_loss(folder, node):
    before, memory = stored(folder, node), journal(folder, node).recover()
    # The next tests check these: the lists by position, the states as numbers or flags, and what
    # was learnt of each sensor.
    restated = ("ids", "energies_j", "heard", "beliefs", "order", "state", "phase")
    restated += ("announced", "finished", "still_paused")
    assert not values_in(before, restated) - values_in(encoded(memory))
    journal(folder, node).write(1, memory)
    assert journal(folder, node).recover() == memory


@pytest.mark.parametrize("node", ["planner", "monitor"])
def test_each_sensor_and_charger_keeps_its_own_past(folder, node):
    before, memory = stored(folder, node), journal(folder, node).recover()
    ledger, belief = before["ledger"], restored(folder, memory)
    energies_j = dict(zip(memory.sensors.beliefs, belief.energies_j(), strict=True))
    assert energies_j == pytest.approx(dict(zip(ledger["ids"], ledger["energies_j"], strict=True)))
    assert belief.ids(belief.table.heard_s > NEVER_S) == ledger["heard"]
    states = {name: report.state for name, report in memory.reports.items()}
    assert states == {report["charger"]: report["state"] for report in before["reports"]}


@only(SECOND)
@pytest.mark.parametrize("node", ["planner", "monitor"])
def test_what_the_second_release_had_learnt_of_each_sensor_is_carried_over(folder, node):
    belief = restored(folder, journal(folder, node).recover())
    before = stored(folder, node)["ledger"]["beliefs"]
    assert belief.failed().tolist() == [each["failed"] for each in before]
    assert belief.table.period_s.tolist() == [b["habits"]["resting"]["mean_s"] for b in before]
    assert belief.table.shown[0] == before[0]["charge"]["gauge"]["last"]
    drains = {
        i: b["drain"]["past_rate"] for i, b in enumerate(before) if b["drain"]["past_weight"] > 1e10
    }
    receptions = [each["charge"]["reception"] for each in before]
    ratios = {i: r["past_ratio"] for i, r in enumerate(receptions) if r["past_weight"] > 100}
    assert drains
    assert ratios
    assert belief.rates.drain[list(drains)] == pytest.approx(list(drains.values()), rel=0.1)
    assert belief.efficiencies()[list(ratios)] == pytest.approx(list(ratios.values()), abs=0.1)


def test_a_charger_keeps_its_order_and_what_it_knew_of_its_mission(folder):
    progress = journal(folder, "charger_c1").recover().progress
    order, stage = {
        Order.PAUSE: (Order.PAUSE, Stage.UNANNOUNCED),
        Order.RUN: (Order.RUN, Stage.OPEN if progress.spare_s is None else Stage.FINISHED),
    }[stored(folder, "charger_c1")["logbook"]["route"]["order"]]
    assert (progress.order, progress.stage, progress.hold) == (order, stage, Hold.NONE)


@pytest.mark.parametrize(
    ("folder", "ending", "phase"),
    [
        (FIRST[0], "rehearsal", Phase.PAUSED),
        (SECOND[0], "r0000002", Phase.FINISHED),
        (SECOND[1], "r0000003", Phase.RUNNING),
    ],
    indirect=["folder"],
)
def test_the_planner_restarts_into_the_same_mission(folder, ending, phase):
    scenario, memory = load_scenario(folder / "scenario.yaml"), journal(folder, "planner").recover()
    status = PlannerMachine(scenario, PlannerSettings(), "another", 70, memory).status(70)
    assert (status.mission_id.endswith(ending), status.phase) == (True, phase)
    assert (
        journal(folder, "monitor").recover().status.phase
        == stored(folder, "monitor")["status"]["phase"]
    )


@only(SECOND)
def test_a_summary_and_its_rounds_open_whole(folder):
    before = json.loads((folder / summary.NAME).read_text())
    summary.save_summary(summary.load_summary(folder), folder)
    assert json.loads((folder / summary.NAME).read_text()) == before | {"version": VERSION}
    assert [each["round"] for each in before["rounds"]] == [1, 2]


@only(SECOND)
def test_a_file_of_faults_means_what_it_did(folder):
    faults = load_faults(folder / "faults.yaml", load_scenario(folder / "scenario.yaml"))
    assert (faults.charging, faults.efficiency) == ({"alpha": 80}, {"deaf": 0})


@pytest.mark.parametrize("name", ["1", "2-mid-round", "2-between-rounds"])
def test_released_journals_go_on_under_a_scenario_that_has_lost_and_gained_a_sensor(name, tmp_path):
    shutil.copytree(Path(__file__).parent / "released" / name, tmp_path, dirs_exist_ok=True)
    stated = load_scenario(tmp_path / "scenario.yaml")
    added = replace(stated.sensors[0], id="added", x=stated.sensors[0].x + 3)
    edited = replace(stated, sensors=(added, *stated.sensors[1:]))

    def levels(node, scenario):
        memory = Journal(tmp_path / f"{node}.journal", KINDS[node], scenario, pytest.fail).recover()
        if node == "planner":
            return PlannerMachine(scenario, PlannerSettings(), "", 1e4, memory).sensors.levels()
        return MonitorMachine(scenario, TallySettings(), 1e4, memory).sensors.levels()

    for node in ("planner", "monitor"):
        assert levels(node, edited)[1:].tolist() == levels(node, stated)[1:].tolist()
