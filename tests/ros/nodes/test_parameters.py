import dataclasses

import pytest
import yaml

from fieldcharge.gateway.settings import BrokerSettings, PayloadSettings
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.ros import settings
from fieldcharge.ros.lineup import default_parameters
from small_fields import field

OWN = {
    "planner": [PlannerSettings],
    "monitor": [TallySettings, settings.MonitorSettings],
    "charger": [settings.ChargerSettings, *settings.DRIVE_SETTINGS],
    "gateway": [BrokerSettings, PayloadSettings],
    "field": [settings.FieldSettings],
}


@pytest.mark.parametrize("node", OWN)
def test_the_file_of_defaults_agrees_with_the_code(node):
    text = default_parameters().read_text()
    fields = [f for kind in (settings.NodeSettings, *OWN[node]) for f in dataclasses.fields(kind)]
    assert yaml.safe_load(text)[f"/**/{node}"]["ros__parameters"] == {
        f.name: f.default for f in fields
    }
    assert all(f.metadata["description"] in text for f in fields)


def test_a_bad_parameter_exits_2_with_its_name(stack):
    stack.use(field())
    started = {
        "time_limit_s is -1": stack.start("planner", time_limit_s=-1),
        "speed is 'fast'": stack.start("field", speed="fast"),
        "did you mean 'c1'": stack.start("charger", "c11"),
    }
    for words, process in started.items():
        assert process.wait(60) == 2
        assert words in process.said()
        assert "Traceback" not in process.said()


def test_a_misspelt_parameter_and_a_missing_clock_are_reported(stack):
    stack.use(field())
    monitor = stack.start("monitor", use_sim_time=True, percentage_scal=100)
    stack.until(lambda: "nothing is heard on /clock" in monitor.said())
    assert "did you mean 'percentage_scale'" in monitor.said()


@pytest.mark.parametrize("words", [["--ros-args", "--bogus"], ["--ros-args", "-p", "scenario"]])
def test_arguments_that_ros_refuses_exit_2_without_a_traceback(stack, words):
    code, said = stack.command("node", "monitor", *words)
    assert (code, "Traceback" in said) == (2, False), said
    assert words[-1] in said


def test_a_charger_outside_its_namespace_says_that_no_planner_will_hear_it(stack):
    stack.use(field())
    robot = stack.start("charger", charger="c1")
    stack.until(lambda: "-r __ns:=/c1" in robot.said())
