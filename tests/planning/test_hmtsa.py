import dataclasses

import numpy as np
import pytest
import shapely

from fieldcharge import plan
from fieldcharge.mission.planner.job import Job
from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.model.scenario import Obstacle
from fieldcharge.planning.discretisation import discretise
from fieldcharge.planning.hmtsa import hmtsa
from fieldcharge.planning.hmtsa_in_time import COARSE, coarse_hmtsa, estimated_s
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.routes import routes_of
from fieldcharge.planning.solve import PLANNERS
from fieldcharge.planning.stopwatch import Stopwatch
from planning.plain_hmtsa import PlainHmtsa

SMALL = Setting(sensors=8, chargers=3, side_m=40, deadline_s=1800)


@pytest.mark.parametrize(
    ("seed", "setting"),
    [
        (0, SMALL),
        (1, dataclasses.replace(SMALL, spread_bases=True)),
        (2, dataclasses.replace(SMALL, charger_capacity_j=(5000, 12000))),
        (3, dataclasses.replace(SMALL, sensors=3, deadline_s=5500)),
    ],
)
def test_it_gives_the_same_plan_as_the_plain_version(seed, setting):
    scenario = random_field(setting, seed)
    problem = Problem(scenario)
    candidates = discretise(problem, seed, epsilon=0.6)
    routes = routes_of(problem, hmtsa(problem, candidates, Stopwatch()))
    plain = PlainHmtsa(scenario, candidates.points, candidates.slots).hmtsa()
    assert any(plain)
    for route, stops in zip(routes, plain, strict=True):
        np.testing.assert_allclose([(*stop.point, stop.dwell_s) for stop in route.stops], stops)


def test_chargers_that_are_alike_get_the_plain_versions_plan():
    usual = random_field(SMALL, 4)
    alike = tuple(dataclasses.replace(usual.chargers[0], id=name) for name in "ab")
    scenario = dataclasses.replace(usual, chargers=(alike[0], usual.chargers[1], alike[1]))
    problem = Problem(scenario)
    candidates = discretise(problem, 0, epsilon=0.6)
    routes = routes_of(problem, hmtsa(problem, candidates, Stopwatch()))
    plain = PlainHmtsa(scenario, candidates.points, candidates.slots).hmtsa()
    for route, stops in zip(routes, plain, strict=True):
        np.testing.assert_allclose([(*stop.point, stop.dwell_s) for stop in route.stops], stops)


def test_out_of_time_it_says_so_and_leaves_no_charger_idle():
    result = plan(random_field(Setting(), 0), planner="hmtsa", time_limit_s=1e-6)
    assert COARSE in result.notes
    assert all(route.stops for route in result.routes)


def test_the_coarse_plan_is_nearly_as_good_as_the_full_one():
    problem = Problem(random_field(Setting(sensors=30, chargers=2, side_m=120), 0))
    full = hmtsa(problem, discretise(problem, 0), Stopwatch())
    assert problem.value(coarse_hmtsa(problem, Stopwatch())) > 0.9 * problem.value(full)


@pytest.mark.parametrize("planner", PLANNERS)
def test_a_missions_first_plan_tells_what_hmtsa_makes_of_it(planner):
    scenario = random_field(SMALL, 0)
    job = Job(scenario=scenario, planner=planner, seed=0, blocked=(), earlier=None)
    assert job.run(None).hmtsa_utility == pytest.approx(plan(scenario, planner="hmtsa").utility)


def orchard():
    places = 5.0 * np.mgrid[1:9, 1:9].reshape(2, -1).T
    trees = [
        Obstacle(id=f"t{i}", polygon=shapely.box(*spot, *spot + 1)) for i, spot in enumerate(places)
    ]
    return dataclasses.replace(random_field(SMALL, 0), obstacles=tuple(trees))


def test_among_many_corners_it_stops_within_a_pick_when_time_is_up(monkeypatch):
    problem, watch, priced = Problem(orchard()), Stopwatch(1e6), set()
    candidates, distances_m = discretise(problem, 0), problem.ground.distances_m

    def counted(starts, ends):
        priced.update(map(tuple, starts))
        return distances_m(starts, ends)

    monkeypatch.setattr(problem.ground, "distances_m", counted)
    monkeypatch.setattr(watch, "expired", lambda: len(priced) > 10)
    hmtsa(problem, candidates, watch)
    assert 10 < len(priced) < 200


def test_its_estimate_counts_the_lines_of_sight():
    scenario = orchard()
    one_tree = dataclasses.replace(scenario, obstacles=scenario.obstacles[:1])
    assert estimated_s(Problem(scenario)) > estimated_s(Problem(one_tree)) + 2
