import json

import pytest

from fieldcharge.cli import backends
from fieldcharge.cli.main import main
from fieldcharge.files.atomic import sole_use_of
from fieldcharge.ros.bootstrap.environment import RosUnavailable


def rehearse(scenario, folder, *flags):
    assert main(["rehearse", str(scenario), "--out", str(folder), *flags]) == 0
    return json.loads((folder / "summary.json").read_text())


def assert_went_as_planned(summary):
    assert summary["true_utility"] >= 0.98 * summary["planned_utility"] > 0
    assert summary["achieved_utility"] == pytest.approx(summary["true_utility"], rel=0.001)
    assert summary["replans"] <= 2
    for outcome in summary["chargers"].values():
        assert outcome["home"]
        assert outcome["energy_j"] > 0
        assert outcome["finished_s"] <= summary["deadline_s"]


@pytest.mark.parametrize("name", ["paper", "example", "powercast"])
def test_each_example_goes_as_planned(name, tmp_path):
    assert_went_as_planned(rehearse(name, tmp_path, "--backend", "in-process"))


def test_the_intel_lab_goes_as_planned(shared_data, tmp_path):
    (tmp_path / "lab.yaml").write_text(f"""
deadline_s: 5500
charging: {{alpha: 90, beta: 10, range_m: 3}}
sensors:
  file: {shared_data}/fields/intel_mote_locs.txt
  defaults: {{capacity_j: 12000, sensing_radius_m: 4, quality: 0.8}}
chargers:
  - {{id: c1, capacity_j: 120000, travel_j_per_m: 50, power_w: 15, speed_mps: 1}}
  - {{id: c2, capacity_j: 100000, travel_j_per_m: 30, power_w: 12, speed_mps: 1}}
""")
    assert_went_as_planned(rehearse(tmp_path / "lab.yaml", tmp_path, "--backend", "in-process"))


def test_a_second_rehearsal_into_one_folder_is_refused(tmp_path, capsys):
    with sole_use_of(tmp_path, ""):
        assert main(["rehearse", "powercast", "--out", str(tmp_path)]) == 2
    assert "another rehearsal is writing there" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_without_ros_it_says_so_and_gives_the_in_process_result(tmp_path, monkeypatch, capsys):
    def no_ros(_):
        raise RosUnavailable("rclpy is not installed")

    asked_for = rehearse("powercast", tmp_path, "--backend", "in-process", "--seed", "3")
    monkeypatch.setattr(backends, "ros_environment", no_ros)
    assert rehearse("powercast", tmp_path, "--seed", "3") == asked_for
    assert "in-process, without ROS" in capsys.readouterr().err
    assert main(["rehearse", "powercast", "--out", str(tmp_path), "--backend", "ros"]) == 1
