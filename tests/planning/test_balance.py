"""The balance of power and the size of a fleet, against arithmetic."""

import json
from dataclasses import replace

import pytest

from fieldcharge import ChargingLaw, Rounds
from fieldcharge.cli.main import main
from fieldcharge.files.scenario import save_scenario
from fieldcharge.model.timetable import Timetable
from fieldcharge.planning.balance.power import balance_of
from fieldcharge.planning.balance.proof import fewest_robots
from fieldcharge.planning.balance.sizing import with_fleet
from sim.random_sites import random_site
from small_fields import charger, field, sensor, wall

HOUR_S = 3600
LAW = ChargingLaw(alpha=0.1, beta=0.5, range_m=2)
"""From the clearance of 0.5 m, a sensor receives a tenth of the 10 W that a robot radiates."""


def site(used_w, rounds=None, store_j=1e7, **robot):
    """Eight sensors near the base, and rounds of 6 hours in every 24."""
    figures = {"capacity_j": store_j, "drain_w": used_w / 8}
    sensors = [sensor(f"s{i}", 5 + 5 * (i % 4), 5 * (i // 4), **figures) for i in range(8)]
    robot = charger(**{"capacity_j": 1e7, "travel_j_per_m": 1, **robot})
    rounds = rounds or Rounds(every_s=24 * HOUR_S)
    return field(sensors, [robot], deadline_s=6 * HOUR_S, charging=LAW, rounds=rounds)


@pytest.fixture
def command(tmp_path, capsys):
    def command(verb, scenario, *options):
        save_scenario(scenario, path := tmp_path / "site.json")
        code = main([verb, str(path), *options])
        return code, *capsys.readouterr()

    return command


WEEKDAYS = Rounds(hours="20:00-23:00", days=("mon", "tue", "wed", "thu", "fri"), timezone="UTC")


@pytest.mark.parametrize(
    ("changes", "dwell_h", "limit", "remedy"),
    [
        ({}, 6, "time", "longer hours"),
        ({"rounds": WEEKDAYS}, 3 * 5 / 7, "time", "longer hours"),
        # 95% of the battery, at 10 W for the transmitter and 9 W for the computer.
        ({"capacity_j": 40 * HOUR_S, "idle_w": 9}, 2, "battery", "a larger battery"),
        # The dock's 2 W in the hours at home pay for 10 W in the others.
        ({"refill_w": 2}, 4, "refill", "a stronger dock"),
        # One battery, and what the dock adds between sorties: 10 t = 9.5 + 10 (6 - t).
        ({"capacity_j": 10 * HOUR_S, "refill_w": 10}, 3.475, "refill", "longer hours"),
    ],
)
def test_size_agrees_with_arithmetic(command, changes, dwell_h, limit, remedy):
    scenario = site(2.5 * dwell_h / 24, **changes)
    answer = json.loads(command("size", scenario, "--json")[1])
    assert answer.pop("margin") == pytest.approx(3 / 2.5, rel=0.04)
    assert answer == {"chargers": 3, "at_least": 3, "limit": limit, "unreachable": []}
    text = command("size", scenario)[1]
    assert text.split("the best first:")[1].strip().startswith(remedy)
    assert "     2    0." in text


def test_unlike_robots_add_up_and_each_serves_what_it_can_get_to():
    scenario = site(0.25)
    far = replace(scenario.sensors[0], id="far", x=200, drain_w=0.25)
    pen = [wall(190, y, 210, y + 1, f"h{y}") for y in (-10, 9)]
    pen += [wall(x, -10, x + 1, 10, f"v{x}") for x in (190, 209)]
    scenario = replace(scenario, sensors=(*scenario.sensors, far), obstacles=tuple(pen))
    assert balance_of(scenario).unreachable == ("far",)
    weak = replace(scenario.chargers[0], id="weak", power_w=5, base=(195, 0))
    balance = balance_of(replace(scenario, chargers=(*with_fleet(scenario, 3).chargers, weak)))
    assert (balance.unreachable, balance.margin) == ((), pytest.approx(0.5, rel=0.03))


def test_sensors_that_are_out_of_reach_or_fed_by_the_sun_need_no_robot(command):
    scenario = site(0.2)
    hungry = replace(scenario.sensors[0], drain_w=5)
    others = [
        replace(hungry, id="in the lake", x=100),
        replace(hungry, id="solar", y=30, harvest_w=16),
    ]
    scenario = replace(
        scenario, sensors=(*scenario.sensors, *others), obstacles=(wall(90, -10, 110, 10),)
    )
    answer = json.loads(command("size", scenario, "--json")[1])
    assert (answer["chargers"], answer["unreachable"]) == (1, ["in the lake"])


def test_no_fleet_helps_a_store_that_runs_out_between_rounds(command):
    scenario = site(0.08, store_j=0.01 * 17 * HOUR_S)
    answer = json.loads(command("size", scenario, "--json")[1])
    assert (answer["chargers"], answer["limit"]) == (None, "store")
    assert "Fit stores of 1,080 J" in command("check", scenario)[2]


@pytest.mark.slow
def test_a_store_that_only_just_lasts_is_rehearsed(command):
    def answer(lasts_s):
        scenario = site(0.016, store_j=0.002 * lasts_s)
        rounds, sensors = Rounds(every_s=2000), scenario.sensors[:2]
        scenario = replace(scenario, deadline_s=1000, rounds=rounds, sensors=sensors)
        return json.loads(command("size", scenario, "--json")[1])

    assert answer(2900)["chargers"] == 1
    assert (answer(1010)["chargers"], answer(1010)["limit"]) == (None, "store")


def test_no_fleet_is_shown_for_a_sensor_that_needs_more_robots_than_fit_round_it(command):
    scenario = site(8)
    answer = json.loads(
        command("size", replace(scenario, sensors=scenario.sensors[:1]), "--json")[1]
    )
    assert (answer["chargers"], answer["at_least"] >= 4, answer["limit"]) == (None, True, "reach")


def test_check_warns_only_of_a_fleet_that_is_not_enough(command):
    code, _, warnings = command("check", site(0.5))
    assert (code, "cannot sustain this field" in warnings) == (0, True)
    assert "warning" not in command("check", site(0.2))[2]


@pytest.mark.parametrize(
    ("scenario", "key"), [(replace(site(1), rounds=None), "rounds"), (site(0), "drain_w")]
)
def test_size_names_the_key_that_it_lacks(command, scenario, key):
    code, _, error = command("size", scenario)
    assert (code, key in error) == (2, True)


def test_a_weeks_cycle_has_the_weekend_in_it():
    cycle = Timetable.of(site(1, WEEKDAYS)).cycle()
    assert cycle.period_s == pytest.approx(7 / 5 * 24 * HOUR_S)
    assert cycle.longest_wait_s == pytest.approx(75 * HOUR_S, abs=61)


@pytest.mark.parametrize("seed", range(12))
def test_no_schedule_beats_the_proof_and_margins_grow_with_the_fleet(seed):
    scenario = with_fleet(random_site(seed)[0], 1)
    one, two = balance_of(scenario), balance_of(with_fleet(scenario, 2))
    assert one.margin <= one.best_margin <= (1 + 1e-6) / fewest_robots(scenario)
    assert two.margin == pytest.approx(min(2 * one.margin, one.most_margin))
