"""The simulated world against hand arithmetic, where it differs from the scenario."""

import json
import math

import pytest

from fieldcharge import Rounds, save_scenario
from fieldcharge.cli.main import main
from fieldcharge.mission.charger.robot import Command, Goal, Motion
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.field import Field
from fieldcharge.sim.fleet import body_of
from fieldcharge.sim.robot import SimulatedRobot
from small_fields import IDEAL, charger, field, sensor


def rehearsed(folder, scenario, faults, *flags):
    save_scenario(scenario, folder / "field.yaml")
    (folder / "faults.yaml").write_text(faults)
    words = ["rehearse", folder / "field.yaml", "--faults", folder / "faults.yaml", "--out", folder]
    assert main([*map(str, words), "--backend", "in-process", *flags]) == 0
    return json.loads((folder / "summary.json").read_text())


def test_a_true_law_and_robot_unlike_the_stated_ones_give_what_hand_arithmetic_gives(tmp_path):
    scenario = field([sensor("s1", 20, 0, capacity_j=900)], **IDEAL)
    faults = """
truth:
  charging: {alpha: 32, beta: 8}
  chargers: {c1: {travel_j_per_m: 25, speed_mps: 0.5, capacity_j: 40000}}
"""
    summary = rehearsed(tmp_path, scenario, faults, "--no-replan")
    # By the stated law, a robot on top of the sensor sends it 90 / 10² of 10 W, and so fills it in
    # 100 s. It truly gets 32 / 8² of those 1,000 J, and sees 5/9 of its disk's 4π m².
    assert summary["sensors"]["s1"]["true_energy_j"] == pytest.approx(500, rel=1e-3)
    assert summary["true_utility"] == pytest.approx(4 * math.pi * 5 / 9, rel=1e-3)
    # The robot drives 40 m at 25 J/m and 0.5 m/s. Its gauge gives a share of the stated 50 kJ.
    robot = summary["chargers"]["c1"]
    assert robot["true_energy_j"] == robot["true_lowest_j"] == pytest.approx(38_000, abs=2)
    assert robot["energy_j"] == pytest.approx(47_500, rel=0.005)
    assert (robot["finished_s"], robot["stranded"]) == (pytest.approx(180, abs=3), False)


def test_a_sensor_beyond_the_true_range_gets_nothing():
    truth = Field(field([sensor("s1", 3, 0), sensor("s2", 1, 0)]), Faults(charging={"range_m": 2}))
    truth.radiate((0, 0), 121)
    assert truth.batteries.held_j.tolist() == pytest.approx([0, 90])


def test_a_sensor_that_the_scenario_calls_failed_takes_no_charge():
    truth = Field(
        field([sensor("s1", 0, 0, failed=True, energy_j=5), sensor("s2", 0, 0)]), Faults()
    )
    truth.radiate((0, 0), 100)
    assert truth.batteries.held_j.tolist() == pytest.approx([0, 90])


def test_a_robot_whose_battery_runs_out_stops_there_and_is_stranded():
    stated = charger(capacity_j=1000)
    robot = SimulatedRobot(stated, 0, body_of(stated, truth={"travel_j_per_m": 40}))
    robot.act(0, Command(dock=False))
    robot.act(0, Command(Goal(((0, 0), (20, 0), (20, 30)))))
    reading = robot.sense(100)
    assert (reading.position, reading.motion) == (pytest.approx((20, 5)), Motion.FAILED)
    robot.act(100, Command(transmit=True))
    assert (robot.sense(200).transmitting, robot.body.is_stranded) == (False, True)


def test_sensors_drain_although_the_first_round_is_skipped_and_flat_time_is_exact(tmp_path):
    sensors = [sensor("s1", 20, 0, energy_j=1000), sensor("s2", 40, 0, energy_j=1000)]
    scenario = field(sensors, rounds=Rounds(every_s=5000, count=2))
    faults = "truth: {drain_w: {s1: 0.01, s2: 1}, efficiency: {s1: 0, s2: 0}}"
    first, second = rehearsed(tmp_path, scenario, faults)["rounds"]
    assert first["skipped"]
    # Neither takes any charge, so what s1 has lost tells the time. s2 was empty after 1,000 s.
    elapsed_s = (1000 - second["sensors"]["s1"]["true_energy_j"]) / 0.01
    assert 5000 - 15 <= elapsed_s <= 5000 + 600 + 15
    assert second["sensors"]["s2"]["true_flat_s"] == pytest.approx(elapsed_s - 1000)
    assert second["sensors"]["s1"]["true_flat_s"] == 0


def test_the_base_refills_at_its_true_rate_and_the_lowest_energy_is_each_rounds_own(tmp_path):
    sensors = [sensor("s1", 20, 0, drain_w=0.1)]
    scenario = field(sensors, [charger(refill_w=100)], rounds=Rounds(every_s=5000, count=2))
    rounds = rehearsed(tmp_path, scenario, "truth: {chargers: {c1: {refill_w: 0.1}}}")["rounds"]
    for robot in (each["chargers"]["c1"] for each in rounds):
        parked_s = 600 - robot["finished_s"]
        assert robot["true_energy_j"] - robot["true_lowest_j"] == pytest.approx(
            0.1 * parked_s, abs=1
        )
    assert (
        rounds[1]["chargers"]["c1"]["true_lowest_j"] < rounds[0]["chargers"]["c1"]["true_lowest_j"]
    )
