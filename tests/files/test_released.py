"""Files as each release stored them. They are never rewritten: a new format gets a new folder."""

import json
import shutil
from pathlib import Path

import pytest

from fieldcharge import evaluate, load_plan, load_scenario
from fieldcharge.files.journal import Journal
from fieldcharge.files.records import encodable
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.messages import Phase
from fieldcharge.mission.monitor.machine import MonitorMemory
from fieldcharge.mission.planner.machine import PlannerMachine
from fieldcharge.mission.planner.memory import PlannerMemory
from fieldcharge.mission.planner.settings import PlannerSettings

KINDS = {"planner": PlannerMemory, "monitor": MonitorMemory, "charger_c1": ChargerMemory}


@pytest.fixture(params=sorted(Path(__file__).with_name("released").iterdir()), ids=lambda p: p.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "released")


def recovered(folder, node):
    scenario = load_scenario(folder / "scenario.yaml")
    return Journal(folder / f"{node}.journal", KINDS[node], scenario, pytest.fail).recover()


def holds(now, then):
    if isinstance(then, dict):
        return all(holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return all(holds(*pair) for pair in zip(now, then, strict=True))
    return now == then


def test_the_plan_is_still_lawful_and_worth_what_it_was(folder):
    plan = load_plan(folder / "plan.json")
    evaluation = evaluate(load_scenario(folder / "scenario.yaml"), plan)
    assert (evaluation.utility, evaluation.violations) == (pytest.approx(plan.utility), ())


@pytest.mark.parametrize("node", KINDS)
def test_a_journal_opens_whole(folder, node):
    stored = json.loads((folder / f"{node}.journal").read_text().partition(" ")[2])["state"]
    assert holds(json.loads(json.dumps(recovered(folder, node), default=encodable)), stored)


@pytest.mark.parametrize("folder", [Path(__file__).with_name("released") / "1"], indirect=True)
def test_the_planner_restarts_into_the_same_paused_mission(folder):
    scenario, memory = load_scenario(folder / "scenario.yaml"), recovered(folder, "planner")
    status = PlannerMachine(scenario, PlannerSettings(), "another", 70, memory).status(70)
    assert (status.mission_id, status.phase, status.replans) == ("rehearsal", Phase.PAUSED, 1)
