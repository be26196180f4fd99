"""What the launch files decide. None of it needs ROS."""

import signal
import subprocess

import pytest

from fieldcharge import InputError
from fieldcharge.mission.parking import with_parking
from fieldcharge.ros import lineup
from fieldcharge.ros.launching import launcher
from fieldcharge.ros.launching.arguments import Arguments, LeftOver, refuse_near_misses
from fieldcharge.ros.launching.parameter_file import read_parameter_file
from fieldcharge.ros.launching.respawn import Respawn
from fieldcharge.ros.rehearsal.isolation import isolated

HAULER = {"scenario": "example", "charger": "hauler"}


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))

    def write(values, key="/**/charger"):
        (tmp_path / "own.yaml").write_text(f"{key}: {{ros__parameters: {{{values}}}}}")
        return {"params_file": "~/own.yaml"}

    return write


def robot(given, **parent):
    """Return the charger's namespace, its parameters, and the launch's warnings."""
    arguments = Arguments(given, ["charger"], **parent)
    own = arguments.chosen("charger", "drive", "check_only", "use_sim_time", "journals")
    spec = lineup.robot(arguments.shared, arguments.charger, own)
    return arguments.namespace_of(spec), arguments.parameters_of(spec), arguments.warnings([spec])


@pytest.mark.parametrize("key", ["/**/charger", "charger", "/**", "/hauler/charger", "/*/charger"])
def test_a_file_beats_a_default_and_an_argument_beats_the_file(file, key):
    given = HAULER | file("check_only: true, use_sim_time: true, drive: nav2", key)
    _, got, warnings = robot(given)
    assert (got["check_only"], got["use_sim_time"], got["drive"]) == (True, True, "nav2")
    assert not warnings
    _, got, _ = robot(given | {"check_only": "False", "drive": "cmd_vel"})
    assert (got["check_only"], got["use_sim_time"], got["drive"]) == (False, True, "cmd_vel")


def test_the_file_may_name_the_scenario_and_the_charger(file, tmp_path):
    namespace, got, _ = robot(file("scenario: example, charger: rover, journals: ~/j"))
    assert (namespace, got["journals"]) == ("/rover", f"{tmp_path}/j")
    assert got["scenario"].endswith("config/example.yaml")
    assert robot(HAULER | file("charger: rover"))[1]["charger"] == "hauler"
    with pytest.raises(InputError, match="scenario is not set"):
        robot(file("charger: rover"))
    with pytest.raises(InputError, match="charger is ''; use one of: hauler"):
        robot({"scenario": "example"})


def test_a_parents_parameters_beat_the_defaults_but_not_the_file(file):
    inherited = [("drive", "nav2"), ("stuck_s", 3.0)]
    _, got, _ = robot(HAULER | file("stuck_s: 4"), inherited=inherited)
    assert (got["drive"], got["stuck_s"]) == ("nav2", 4)


def test_a_file_that_sets_nothing_is_named_and_leaves_the_drive_unchosen(file):
    _, got, (warning,) = robot(HAULER | file("drive: nav2", "/rover/charger"))
    assert "own.yaml sets nothing for /hauler/charger" in warning
    assert "it has parameters for /rover/charger" in warning
    assert not got["drive"]


def test_another_robots_simulated_drive_is_not_this_ones_choice(file):
    given = HAULER | {"drive": LeftOver("simulated"), "check_only": LeftOver("false")}
    assert not robot(given)[1]["drive"]
    assert robot(given | file("check_only: true"))[1]["check_only"]


@pytest.mark.parametrize(
    ("given", "pushed", "namespace"),
    [
        ({"namespace": "north"}, "", "/north/hauler"),
        ({"namespace": "hauler"}, "", "/hauler"),
        ({"namespace": "hauler"}, "/hauler", "/hauler"),
        ({"namespace": "/north/hauler"}, "/north/hauler", "/north/hauler"),
        ({"namespace": "north"}, "/north", "/north/hauler"),
        ({"namespace": "north"}, "/farm", "/farm/north/hauler"),
        ({"namespace": "robot7", "fleet_namespace": "/"}, "/robot7", "/hauler"),
    ],
)
def test_a_robot_and_a_base_station_agree_on_a_parents_namespace(given, pushed, namespace):
    assert robot(HAULER | given, pushed=pushed)[0] == namespace
    assert Arguments(HAULER | given, ["planner"], pushed).namespace + "/hauler" == namespace


def test_values_have_the_types_that_ros_gives_them(file, tmp_path):
    file("a: 1e3, b: '1', c: 2, d: Off, e: {f: [x, y1]}, g: '', c: 3")
    got = read_parameter_file(tmp_path / "own.yaml").values_for("/charger")
    assert got == {"a": 1000.0, "b": "1", "c": 3, "d": False, "e.f": ["x", "y1"], "g": ""}
    for values in ("check_only: ", "a: ["):
        with pytest.raises(InputError, match=r"own\.yaml is not valid"):
            robot(HAULER | file(values))


def test_no_file_makes_a_rehearsal_real(file):
    values = "rehearsal: false, takeover: true, drive: nav2, robot_namespace: /hauler"
    arguments = Arguments({"scenario": "example"} | file(values, "/**"), ["field"])
    scenario = with_parking(arguments.scenario)
    specs = lineup.rehearsal(scenario, arguments.shared, {}, {}, {"gazebo": "harmonic"})
    field, planner, _, *chargers = specs
    assert all(arguments.parameters_of(spec)["rehearsal"] for spec in specs)
    assert not arguments.parameters_of(planner)["takeover"]
    for spec in chargers:
        assert arguments.parameters_of(spec)["robot_namespace"] == ""
        for name in ("cmd_vel", "transmitter", "dock", "battery_state", "emergency_stop"):
            private = f"{spec.namespace}/{spec.remappings[name]}"
            assert field.remappings[f"{spec.namespace}/{name}"] == private


def test_a_rehearsal_has_neither_the_fleets_keys_nor_its_routers():
    fleets = dict.fromkeys(["ROS_SECURITY_KEYSTORE", "ZENOH_SESSION_CONFIG_URI", "PATH"], "x")
    with isolated(fleets) as isolation:
        assert set(fleets) & set(isolation.environment) == {"PATH"}


@pytest.mark.parametrize(
    "slip", ["checkonly", "check-only", "Check_Only", "chek_only", "check_olny"]
)
def test_a_near_miss_of_an_argument_is_refused_unless_a_parent_declares_it(slip):
    typed, ours = [f"{slip}:=true", "map:=a.yaml", "planner:=x"], ["check_only", "drive"]
    with pytest.raises(InputError, match=f"no argument {slip}; write check_only"):
        refuse_near_misses(typed, ours, ours)
    refuse_near_misses(typed, ours, [*ours, slip])


def test_a_crash_is_followed_by_ever_longer_waits_until_the_node_has_worked_again():
    respawn = Respawn()
    assert [respawn.delay_s(1, 2) for _ in range(7)] == [1, 2, 4, 8, 16, 30, 30]
    assert respawn.delay_s(-signal.SIGKILL, 600) == 1
    assert [respawn.delay_s(code, 2) for code in (0, 2, 130)] == [None] * 3
    limited = Respawn(most=1)
    assert [limited.delay_s(1, 2) for _ in range(2)] == [1, None]


def test_a_launch_ends_its_own_nodes_and_no_namesake():
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as node:
        launcher.end_nodes([f"{node.pid}:0", ""])
        assert node.poll() is None
        launcher.end_nodes([launcher.identity(node.pid)])
        assert node.wait(30) == -signal.SIGTERM
