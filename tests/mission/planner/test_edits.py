"""A site that is edited while it runs, and orders to a single robot, in one process."""

from dataclasses import replace

import pytest
import shapely

from fieldcharge import ChargingLaw, Rounds
from fieldcharge.mission.belief.field import FieldBelief
from fieldcharge.mission.messages import Order
from fieldcharge.mission.notices import Notices
from fieldcharge.mission.planner.restart import restart_from
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.mission.planner.standing_orders import StandingOrders
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from sim.series import Series
from small_fields import charger, field, sensor, wall

pytestmark = pytest.mark.slow

SENSORS = [sensor(f"s{n}", 40 * n, 0, drain_w=0.05, energy_j=300) for n in (1, 2, 3)]
SITE = field(SENSORS, deadline_s=1200, rounds=Rounds(every_s=3600, count=4))


def edit(at_s, **changes):
    return Fault(at_s=at_s, kind="apply", scenario=replace(SITE, **changes))


def track_of(*events, site=SITE, name="c1"):
    track = []

    def note(run):
        if run.simulator.start_s and name in run.robots:
            track.append((run.now_s - run.simulator.start_s, run.robots[name].position))

    return Series(site, Faults(events=events), note), track


@pytest.mark.parametrize("at_s", [100, 2500])
def test_a_sensor_that_is_added_is_charged_in_the_same_series_and_a_retired_one_is_not(at_s):
    added = sensor("s4", 30, 30)
    run = Rehearsal(
        SITE, PlannerSettings(), Faults(events=(edit(at_s, sensors=(*SENSORS[:2], added)),))
    )
    furthest_m = max(run.robots["c1"].position[0] for now_s in run.ticks() if now_s > at_s + 400)
    ended = run.monitor.take_ended_rounds()
    assert [each.round for each in ended] == [1, 2, 3, 4]
    assert ended[at_s > 1200].sensor_energy_j["s4"] > 900
    assert run.simulator.truth().energies_j.keys() == ended[-1].sensor_energy_j.keys()
    assert furthest_m < 90
    assert set(run.monitor.history.sensors) == {"s1", "s2", "s4"}
    assert all(each.achieved_utility <= each.upper_bound + 1e-9 for each in ended[:1])


@pytest.mark.parametrize("planner_is_gone", [False, True])
def test_a_new_obstacle_holds_at_once_for_a_robot_that_is_heading_into_it(planner_is_gone):
    crate, far = wall(20, -6, 24, 6), replace(SITE, sensors=tuple(SENSORS[2:]))
    events = [edit(10, sensors=far.sensors, obstacles=(crate,))]
    events += [Fault(at_s=15, kind="planner_restarts", for_s=2000)] * planner_is_gone
    series, track = track_of(*events, site=far)
    assert not shapely.LineString([at for _, at in track]).intersects(crate.polygon)
    assert series.levels[int(planner_is_gone), 0] > 0.9


def test_a_robot_that_a_smaller_boundary_leaves_outside_comes_in_and_stays_in():
    plot, far = shapely.box(-5, -10, 50, 10), replace(SITE, sensors=(SENSORS[0], SENSORS[2]))
    _, before = track_of(site=far)
    at_s = next(at_s for at_s, (x, _) in before if x > 100)
    series, track = track_of(edit(at_s, sensors=far.sensors, boundary=plot), site=far)
    assert max(x for now_s, (x, _) in track if now_s > at_s + 80) < 50
    assert series.rehearsal.robots["c1"].body.is_docked
    assert series.levels[-1, 0] > 0.8


def test_a_robot_that_was_out_of_reach_catches_up_before_it_works():
    crate = wall(20, -6, 24, 6)
    gap = Fault(at_s=2000, kind="link_down", charger="c1", for_s=1800)
    series, track = track_of(
        gap, edit(2500, obstacles=(crate,)), edit(2600, obstacles=(crate,), deadline_s=1100)
    )
    later = shapely.LineString([at for now_s, at in track if now_s > 2500])
    assert (later.length > 200, later.intersects(crate.polygon)) == (True, False)
    assert not any("differs" in text for text in series.warnings)


def test_a_charger_that_is_added_works_and_one_that_is_removed_goes_home():
    series, track = track_of(edit(60, chargers=(charger("c2", base=(0, 10)),)))
    assert {at for now_s, at in track if now_s > 200} == {(0, 0)}
    assert series.levels[0].min() > 0.8
    assert list(series.summaries[-1].chargers) == ["c2"]


@pytest.mark.parametrize(("every_s", "third_s"), [(7200, 10_800), (1200, 6000)])
def test_a_new_period_counts_from_the_last_round_and_loses_none(every_s, third_s):
    series, _ = track_of(edit(6000, rounds=Rounds(every_s=every_s, count=4)))
    assert [each.round for each in series.summaries] == [1, 2, 3, 4]
    hours, minutes = map(int, series.summaries[2].started_at[11:16].split(":"))
    assert 3600 * hours + 60 * minutes == pytest.approx(third_s, abs=61)


def test_a_recalled_robot_stays_out_of_service_through_all_but_its_own_resume():
    pair = replace(SITE, chargers=(charger(), charger("c2", base=(0, 10))))
    events = [
        Fault(at_s=30, kind="recall", charger="c2"),
        Fault(at_s=2000, kind="pause"),
        Fault(at_s=2100, kind="resume"),
        Fault(at_s=2200, kind="planner_restarts"),
        Fault(at_s=2300, kind="apply", scenario=replace(pair, deadline_s=1100)),
        Fault(at_s=6000, kind="recall", charger="c1"),
        Fault(at_s=6100, kind="resume", charger="c2"),
    ]
    series, track = track_of(*events, site=pair, name="c2")
    assert {at for now_s, at in track if 100 < now_s < 6100} == {(0, 10)}
    radiated = [[bool(c.radiated_j) for c in each.chargers.values()] for each in series.summaries]
    assert radiated[:3] == [[True, False], [True, False], [False, True]]
    assert series.levels[:3].min() > 0.8


def test_resuming_one_robot_does_not_lift_the_fleets_pause():
    events = [Fault(at_s=20, kind="pause"), Fault(at_s=40, kind="resume", charger="c1")]
    events.append(Fault(at_s=500, kind="resume"))
    _, track = track_of(*events, site=replace(SITE, rounds=Rounds(every_s=1200, count=2)))
    assert len({at for now_s, at in track if 30 < now_s < 500}) == 1


@pytest.fixture(scope="module")
def learnt():
    """The planner after four rounds, in a field that drains more and charges less than stated."""
    faults = Faults(charging={"alpha": 45}, drain_w={each.id: 0.1 for each in SENSORS})
    return Series(SITE, faults).rehearsal.planner


def restored(planner, **changes):
    belief = FieldBelief(replace(SITE, **changes), Notices(), 300)
    belief.restore(planner.sensors.memory())
    return belief


@pytest.mark.parametrize(
    ("changes", "drain_w", "knows_efficiency"),
    [
        ({"sensing_radius_m": 3}, 0.1, True),
        ({"y": 9}, 0.1, False),
        ({"capacity_j": 4000}, 0.1, True),
        ({"device": "a8:40"}, 0.05, False),
    ],
)
def test_an_edited_sensor_forgets_only_what_no_longer_holds(
    learnt, changes, drain_w, knows_efficiency
):
    belief = restored(learnt, sensors=(SENSORS[2], replace(SENSORS[0], **changes)))
    assert belief.drains_w() == pytest.approx([0.1, drain_w], rel=0.05)
    assert belief.efficiencies()[0] == pytest.approx(0.5, rel=0.05)
    assert (1 in belief.efficiency.sensors) == knows_efficiency


def test_a_law_that_is_corrected_to_what_was_learnt_is_not_corrected_twice(learnt):
    belief = restored(learnt, charging=ChargingLaw(alpha=45, beta=10, range_m=5))
    assert belief.efficiencies() == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize(
    ("rounds", "late_s", "goes_on", "order"),
    [
        (SITE.rounds, 0, True, Order.RECALL),
        (Rounds(every_s=3600, count=1), 0, True, Order.RECALL),
        (None, 0, False, Order.RECALL),
        (SITE.rounds, 1e6, False, Order.RUN),
    ],
)
def test_a_recall_outlives_every_edit_but_not_its_series(rounds, late_s, goes_on, order):
    orders = Fault(at_s=1300, kind="recall"), Fault(at_s=1300, kind="recall", charger="c1")
    run = Rehearsal(SITE, PlannerSettings(), Faults(events=orders))
    now_s = next(now_s for now_s in run.ticks() if now_s > 1400)
    scenarios = [replace(SITE, rounds=rounds), SITE]
    restart = restart_from(run.planner.memory(now_s), None, scenarios, now_s + late_s, "")
    assert restart.orders == StandingOrders(order=order, out_of_service=("c1",))
    assert (not restart.why_afresh) == goes_on


def test_a_robot_whose_route_was_withdrawn_is_not_sent_home_through_a_wall():
    hedge = wall(20, -15, 21, 15)
    site = replace(SITE, obstacles=(hedge,), rounds=Rounds(every_s=3600, count=1))
    moved = replace(site, sensors=(*SENSORS[:2], replace(SENSORS[2], y=5)))
    run = Rehearsal(
        site, PlannerSettings(), Faults(events=(Fault(at_s=200, kind="apply", scenario=moved),))
    )
    sent = {
        r.waypoints for _ in run.ticks() for r in run.planner.authority.dispatcher.sent.values()
    }
    assert not any(shapely.LineString(way).intersects(hedge.polygon) for way in sent - {()})
    assert run.simulator.truth().held_j.min() > 900


def test_a_robot_that_has_never_had_a_route_takes_an_edit_between_rounds():
    full = replace(SITE, sensors=tuple(replace(s, energy_j=1000, drain_w=0) for s in SENSORS))
    crate = Fault(at_s=500, kind="apply", scenario=replace(full, obstacles=(wall(20, -6, 24, 6),)))
    series = Series(full, Faults(events=(crate,)))
    assert series.summaries[0].skipped
    assert not any("differs" in text for text in series.warnings)
