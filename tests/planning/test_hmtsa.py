import dataclasses

import numpy as np
import pytest

from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.planning.discretisation import discretise
from fieldcharge.planning.hmtsa import hmtsa
from fieldcharge.planning.problem import Problem
from fieldcharge.planning.routes import routes_of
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
        np.testing.assert_allclose([dataclasses.astuple(stop) for stop in route.stops], stops)
