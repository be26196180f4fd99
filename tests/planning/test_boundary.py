"""Every planner stays inside the boundary, and the bound still holds there."""

from dataclasses import replace

import pytest
import shapely

from fieldcharge import Obstacle, Plan, Route, Stop, evaluate, plan
from fieldcharge.planning.solve import PLANNERS
from fieldcharge.planning.walled_in import walled_in
from plots import random_plot
from small_fields import charger, field, sensor, wall

U = shapely.box(0, 0, 60, 60) - shapely.box(15, 15, 45, 60)
LAWN = shapely.box(0, 0, 40, 30)
each_planner = pytest.mark.parametrize("planner", PLANNERS)


def lawful_plan(scenario, planner="refined"):
    made = plan(scenario, planner=planner)
    assert evaluate(scenario, made).violations == ()
    assert made.utility <= made.upper_bound
    return made


def edge_distance_m(scenario, made):
    path = shapely.LineString(made.routes[0].path)
    assert scenario.boundary.contains(path)
    return scenario.boundary.boundary.distance(path)


@each_planner
def test_a_path_between_the_arms_of_a_u_goes_round_the_bay(planner):
    sensors = [sensor("west", 7, 55), sensor("east", 53, 55)]
    scenario = field(sensors, [charger(base=(5, 5), capacity_j=1e6)], boundary=U, deadline_s=3e4)
    made = lawful_plan(scenario, planner)
    assert edge_distance_m(scenario, made) >= 0.5
    assert min(evaluate(scenario, made).sensor_energy_j.values()) > 0


@each_planner
def test_a_hedge_that_meets_the_edge_is_rounded_at_its_other_end(planner):
    hedge = (wall(19, 0, 21, 24),)
    scenario = field([sensor("a", 35, 3)], [charger(base=(5, 3))], boundary=LAWN, obstacles=hedge)
    made = lawful_plan(scenario, planner)
    assert edge_distance_m(scenario, made) >= 0.5
    assert made.utility > 0


@each_planner
def test_a_sensor_outside_is_charged_from_inside_or_else_is_unreachable(planner):
    sensors = [sensor("just in reach", 44.249, 11.3), sensor("just out", 20, 34.26)]
    scenario = field(sensors, [charger(base=(5, 3))], boundary=LAWN)
    made = lawful_plan(scenario, planner)
    assert made.unreachable == ("just out",)
    assert evaluate(scenario, made).sensor_energy_j["just in reach"] > 0
    assert walled_in(scenario, made) == []


def test_the_bound_counts_no_stop_outside_or_on_a_plot_without_a_charger():
    sensors = [sensor("in", 20, 10), sensor("out", 20, 40), sensor("next door", 70, 10)]
    plots = LAWN | shapely.box(50, 0, 90, 30)
    made = lawful_plan(field(sensors, [charger(base=(5, 3))], boundary=plots))
    assert made.utility >= 0.999 * made.upper_bound


@each_planner
@pytest.mark.parametrize("position", [(-0.3, 10), (0.2, 10), (-2, -2), (16, 40)])
def test_a_charger_at_or_past_the_edge_drives_straight_in(planner, position):
    scenario = field([sensor("a", 50, 8)], [charger(base=(5, 5), position=position)], boundary=U)
    made = lawful_plan(scenario, planner)
    assert made.utility > 0
    assert U.buffer(-0.499).contains(shapely.LineString(made.routes[0].path[1:]))


def test_a_charger_with_no_way_home_is_not_sent_across_the_outside():
    plots = LAWN | shapely.box(50, 0, 90, 30)
    scenario = field(chargers=[charger(base=(5, 5), position=(60, 5))], boundary=plots)
    made = plan(scenario)
    assert set(made.routes[0].path) == {(60, 5)}
    assert evaluate(scenario, made).violations == ("c1: the path does not end at the base [5, 5]",)


def test_the_bound_holds_for_a_base_deep_in_a_sharp_corner():
    wedge = shapely.Polygon([(0, 0), (60, -4), (60, 4)])
    assert lawful_plan(field([sensor("a", 50, 0)], [charger(base=(1, 0))], boundary=wedge)).utility


def test_the_bound_holds_for_a_lawful_plan_that_ours_would_not_find():
    plot = shapely.box(0, 0, 4, 4) | shapely.box(4, 1.7, 20, 2.3) | shapely.box(20, -9, 40, 9)
    scenario = field([sensor("a", 30, 2)], [charger(base=(3.9, 2))], boundary=plot)
    dash = Route("c1", (Stop(29, 2, 200),), ((3.9, 2), (29, 2), (3.9, 2)))
    score = evaluate(scenario, Plan(routes=(dash,)))
    assert score.violations == ()
    assert 0 < score.utility <= plan(scenario).upper_bound


@pytest.mark.parametrize("seed", range(4))
def test_on_random_plots_no_path_leaves_and_no_plan_beats_any_bound(seed):
    scenario = random_plot(seed, sensors=6)
    plans = [lawful_plan(scenario, planner) for planner in PLANNERS]
    assert 0 < max(made.utility for made in plans) <= min(made.upper_bound for made in plans)
    for route in (route for made in plans for route in made.routes if route.stops):
        assert scenario.boundary.contains(shapely.LineString(route.path))
        between = shapely.multipoints(route.path[1:-1])
        assert scenario.boundary.boundary.distance(between) >= scenario.clearance_m


def yards(gate_m):
    gate = shapely.box(9, 5 - gate_m / 2, 13, 5 + gate_m / 2)
    return shapely.box(0, 0, 10, 10) | gate | shapely.box(12, -20, 60, 20)


@pytest.mark.parametrize(("gate_m", "clearances_m"), [(0, [None]), (0.8, [0.5]), (1.2, [])])
def test_a_base_is_walled_in_by_a_narrow_gate_or_by_none(gate_m, clearances_m):
    plot = shapely.MultiPolygon([p for p in shapely.get_parts(yards(gate_m)) if p.area])
    scenario = field(chargers=[charger(base=(5, 5))], boundary=plot)
    assert [base.clearance_m for base in walled_in(scenario, plan(scenario))] == clearances_m


def test_a_walled_in_charger_is_named_though_another_does_its_work():
    scenario = field(chargers=[charger(base=(5, 5)), charger("c2", base=(30, 9))])
    scenario = replace(scenario, boundary=yards(0.8))
    assert [base.chargers for base in walled_in(scenario, plan(scenario))] == [("c1",)]


def test_a_sensor_in_a_pen_does_not_make_the_base_walled_in():
    sensors = [sensor("penned", 2, 5), sensor("free", 40, 0)]
    scenario = field(sensors, [charger(base=(30, 9))], boundary=yards(0.8))
    made = plan(scenario)
    assert (made.unreachable, walled_in(scenario, made)) == (("penned",), [])


@each_planner
def test_a_plot_with_no_room_for_the_clearance_walls_its_base_in(planner):
    scenario = field(boundary=shapely.box(-1, -0.4, 50, 0.4))
    made = lawful_plan(scenario, planner)
    assert [base.sensors for base in walled_in(scenario, made)] == [("s1", "s2")]


def test_the_bound_holds_for_a_dash_through_a_narrow_gate_without_a_boundary():
    fence = shapely.box(4, -11, 42, 11) - shapely.box(20, -9, 40, 9) - shapely.box(3, 1.7, 21, 2.3)
    obstacles = (Obstacle(id="fence", polygon=fence),)
    scenario = field([sensor("a", 30, 2)], [charger(base=(3.9, 2))], obstacles=obstacles)
    dash = Route("c1", (Stop(29, 2, 200),), ((3.9, 2), (29, 2), (3.9, 2)))
    score = evaluate(scenario, Plan(routes=(dash,)))
    assert score.violations == ()
    assert 0 < score.utility <= plan(scenario).upper_bound
