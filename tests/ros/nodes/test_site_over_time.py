"""A site that keeps hours, is edited and is restarted, with the real nodes over DDS.

The robots' own file is never touched. What they do is judged by their bodies' own emissions.
"""

import json
import os
import shutil
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import shapely

msg = pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge_ros import srv

from fieldcharge import Rounds, Zone, load_scenario, save_scenario
from fieldcharge.files.scenario_text import scenario_json
from fieldcharge.ros import conversion, topics
from ros.nodes.fleet import REPORT, STATUS, Fleet
from small_fields import charger, field, sensor, wall
from wall_clock import is_within_hours, unix_s

pytestmark = pytest.mark.slow
SENSORS = (sensor("s1", 60, 0, capacity_j=300, drain_w=0.1), sensor("s2", 20, 20, capacity_j=100))
SITE = field(SENSORS, deadline_s=400, rounds=Rounds(every_s=5000))


class Site(Fleet):
    def __init__(self, stack, scenario=SITE):
        super().__init__(stack, scenario)
        self.file, self.robots_file = stack.folder / "field.yaml", stack.folder / "robots.yaml"
        shutil.copy(self.file, self.robots_file)
        self.series = stack.collect(msg.SeriesStatus, topics.SERIES, topics.LATEST)
        self.sites = stack.collect(msg.Site, topics.SITE, topics.LATEST)
        self.clock.stride_s = 4

    def charger(self, name="c1", **parameters):
        return super().charger(name, **{"scenario": str(self.robots_file)} | parameters)

    def apply(self, scenario, *flags):
        save_scenario(scenario, path := self.stack.folder / "edited.yaml")
        return self.command("apply", str(path), *flags)

    def command(self, *words):
        return self.stack.command(*words, "--timeout", "30", each=self.clock.hold)

    def finish_round(self, number):
        self.until(lambda: self.statuses and self.series and self.series[-1].round == number)
        mission = self.series[-1].mission_id
        self.until(
            lambda: (
                (self.statuses[-1].mission_id, self.statuses[-1].phase)
                == (mission, STATUS.FINISHED)
            )
        )

    @contextmanager
    def slowly(self):
        """Let little of a round's time pass while nodes start, however slow the machine."""
        self.clock.stride_s = 0.5
        yield
        self.clock.stride_s = 4

    def leap_to_next_round(self):
        self.stack.until(
            lambda: self.series[-1].header.stamp.sec >= self.clock.now_s - 1, each=self.clock.hold
        )
        self.clock.now_s += self.series[-1].next_in_s - 20

    def places(self, since_s=0, truth=None, radiating=False):
        return [
            (each.position.x, each.position.y)
            for each in (self.truth if truth is None else truth)
            if conversion.from_stamp(each.header.stamp) > since_s
            and (each.radiated_j or not radiating)
        ]

    def has_charged(self, point, since_s=0, truth=None):
        places = self.places(since_s, truth, radiating=True)
        return any(shapely.Point(place).distance(shapely.Point(point)) < 5 for place in places)

    def learnt(self, node="planner"):
        line = (self.stack.folder / f"{node}.journal").read_text().splitlines()[-1]
        return json.loads(line.partition(" ")[2])["state"]


def every_kind_of_change():
    """A sensor is added, one moved and one retired; and all else that a scenario has is changed."""
    return replace(
        SITE,
        sensors=(replace(SENSORS[0], y=8), sensor("s3", 45, -20, capacity_j=2500)),
        zones=(Zone(id="beds", utility_per_m2=2, polygon=shapely.box(0, -40, 90, 40)),),
        obstacles=(wall(28, -12, 30, 14),),
        boundary=shapely.box(-5, -30, 70, 17),
        chargers=(charger(speed_mps=1.2, idle_w=1), charger("c2", base=(0, -10))),
        charging=replace(SITE.charging, alpha=80, beam_deg=90),
        rounds=Rounds(every_s=3000),
    )


@pytest.mark.parametrize("when", ["in mid-round", "between rounds"])
def test_every_kind_of_change_is_applied_to_a_running_site(stack, when):
    site, edited = Site(stack), every_kind_of_change()
    of_c2 = stack.collect(msg.Emission, "c2/emission", topics.BACKLOG)
    tallies = stack.collect(msg.SensorTally, topics.SENSOR_TALLY, topics.LATEST)
    site.charger(), site.planner(), stack.start("monitor", use_sim_time=True, live=False)
    if when == "in mid-round":
        with site.slowly():
            site.until(lambda: site.truth and site.truth[-1].position.x > 4)
    else:
        site.finish_round(1)
    series, applied_s = site.series[-1].mission_id.rpartition("-")[0], site.clock.now_s
    code, said = site.apply(edited)
    assert (code, "revision 2" in said, "c1 " in said.partition("warning")[2]) == (
        0,
        True,
        False,
    ), said
    for words in (
        "s1: moved",
        "s3: added",
        "s2: removed",
        "beds: added",
        "wall: added",
        "c2: added",
    ):
        assert words in said
    for words in (
        "boundary added",
        "speed_mps from 1 to 1.2",
        "alpha from 90",
        "every_s from 5000",
    ):
        assert words in said
    site.charger("c2")
    with site.slowly():
        site.until(lambda: of_c2)
    if when == "between rounds":
        assert site.series[-1].next_in_s < 3000
        site.leap_to_next_round()
    for point in ((45, -20), (60, 8)):
        site.until(lambda point=point: site.has_charged(point, applied_s, site.truth + of_c2))
    site.until(lambda: site.places(truth=of_c2, radiating=True))
    for truth in (site.truth, of_c2):
        track = shapely.LineString(site.places(applied_s, truth))
        assert (track.intersects(edited.obstacles[0].polygon), edited.boundary.covers(track)) == (
            False,
            True,
        )
    assert site.series[-1].mission_id == f"{series}-r000000{1 + (when == 'between rounds')}"
    assert tallies[-1].mission_id.startswith(series)
    assert load_scenario(stack.folder / "monitor.site.yaml").sensors == edited.sensors
    assert load_scenario(site.robots_file) == SITE
    assert not any(
        "Traceback" in each.said() or "differs" in each.said() for each in stack.processes
    )


def test_a_dry_run_or_a_bad_file_changes_nothing_and_a_restart_undoes_no_apply(stack):
    long = replace(SITE, deadline_s=4000)
    site, edited = Site(stack, long), replace(long, obstacles=(wall(28, -12, 30, 14),))
    robot, planner = site.charger(), site.planner()
    with site.slowly():
        site.until_it_is(REPORT.DRIVING)
    assert site.apply(edited, "--dry-run") == (
        0,
        "Changes to revision 1:\n  obstacle wall: added\nnothing was applied\n",
    )
    assert site.apply(replace(SITE, rounds=None))[0] == 2
    (bad := stack.folder / "bad.yaml").write_text(site.file.read_text().replace("4000", "soon"))
    assert site.command("apply", str(bad))[0] == 2
    client = stack.node.create_client(srv.Apply, topics.APPLY)
    stack.until(client.service_is_ready)
    for request in ({"scenario": "{"}, {"scenario": scenario_json(edited), "based_on": 7}):
        call = client.call_async(srv.Apply.Request(**request))
        stack.until(call.done, each=site.clock.hold)
        assert (call.result().success, call.result().revision) == (False, 1)

    site.kill(robot)
    assert site.apply(edited)[0] == 0
    site.kill(planner)
    planner, back_s = site.planner(), site.clock.now_s
    site.until(lambda: "going on with revision 2" in planner.said())
    site.charger()
    site.until(lambda: site.has_charged((60, 0), back_s))
    assert not shapely.LineString(site.places(back_s)).intersects(edited.obstacles[0].polygon)


def test_a_kill_at_any_moment_of_an_apply_leaves_the_old_revision_or_the_new_one(stack):
    site = Site(stack, held := replace(SITE, deadline_s=4000))
    site.charger()
    planner = site.planner()
    with site.slowly():
        site.until_it_is(REPORT.DRIVING)
    assert site.operate("pause")[0] == 0
    stored_path = stack.folder / "planner.site.yaml"
    for number, moment in enumerate(["in storing", "before its journal", "after all"]):
        crate = wall(30 + 3 * number, -9, 31 + 3 * number, 9, f"w{number}")
        edited = replace(held, obstacles=(*held.obstacles, crate))
        journal, draft = stack.folder / "planner.journal", stored_path.with_suffix(".new")
        before = journal.read_bytes()
        if moment == "in storing":
            # The planner is held up as it opens this pipe, and leaves a torn draft behind.
            os.mkfifo(draft)
        code, said = site.apply(edited)
        assert (code, "nothing was changed" in said) == (moment == "in storing",) * 2, said
        site.kill(planner)
        if moment == "in storing":
            draft.unlink()
            draft.write_text(scenario_json(edited)[:200])
        elif moment == "before its journal":
            journal.write_bytes(before)
        site.sites.clear()
        planner = site.planner()
        site.until(lambda: site.sites)
        held = held if moment == "in storing" else edited
        assert (load_scenario(stored_path), site.sites[-1].scenario) == (held, scenario_json(held))
    site.where_it_rests()
    assert site.operate("resume")[0] == 0
    site.until(lambda: site.has_charged((60, 0)))
    assert site.series[-1].round == 1


TABLE = "id,x,y,End date\ns1,60,0,\ns2,20,20,{}\n"


@pytest.mark.parametrize("edit", ["added, moved and retired", "an end date passes"])
def test_a_restart_with_other_sensors_keeps_the_pause_the_series_and_what_was_learnt(stack, edit):
    site, table = Site(stack), stack.folder / "sensors.csv"
    defaults = "{capacity_j: 300, sensing_radius_m: 2, drain_w: 0.1}"
    text = site.file.read_text().partition("sensors:")[0]
    site.file.write_text(f"{text}sensors: {{file: sensors.csv, defaults: {defaults}}}\n")
    table.write_text(TABLE.format(datetime.now(UTC).date() + timedelta(days=2)))
    save_scenario(load_scenario(site.file), site.robots_file)
    out = stack.node.create_publisher(msg.SensorReports, topics.SENSOR_REPORTS, topics.BACKLOG)
    nodes = site.charger(), site.planner(), stack.start("monitor", use_sim_time=True, live=False)
    site.finish_round(1)
    for energy_j in (280.0, 250.0, 220.0):
        site.clock.now_s += 300
        report = msg.SensorReport(
            id="s1", stamp=conversion.to_stamp(site.clock.now_s), energy_j=energy_j
        )
        site.until(lambda: site.statuses[-1].header.stamp.sec > site.clock.now_s - 9)
        out.publish(msg.SensorReports(reports=[report]))
    assert site.operate("pause")[0] == 0
    site.leap_to_next_round()
    site.until(lambda: site.series[-1].round == 2 and site.statuses[-1].elapsed_s)
    before, mission = site.learnt()["field"]["sensors"]["s1"], site.series[-1].mission_id
    assert before["figures"]["periods"] >= 1
    site.kill(*nodes)

    if edit == "an end date passes":
        stack.environment |= faked_date("+5d")
    else:
        table.write_text("id,x,y\ns1,60,0\ns3,9,9\n")
    site.series.clear()
    site.charger(), stack.start("monitor", use_sim_time=True, live=False)
    planner = site.planner()
    with site.slowly():
        site.until(lambda: site.series and "sensor s2: removed" in planner.said())
        assert site.where_it_rests() == (0, 0)
    assert (site.statuses[-1].phase, site.series[-1].mission_id) == (STATUS.PAUSED, mission)
    after = site.learnt()["field"]["sensors"]
    assert "s2" not in after
    assert after["s1"]["learnt"]["drain"] == pytest.approx(before["learnt"]["drain"])
    assert after["s1"]["figures"]["period_s"] == before["figures"]["period_s"]
    assert [point["number"] for point in site.learnt("monitor")["history"]["points"]] == [1]
    since_s = site.clock.now_s
    assert site.operate("resume")[0] == 0
    site.until(lambda: site.has_charged((60, 0), since_s))


def faked_date(offset):
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    if library is None:
        pytest.skip("there is no libfaketime")
    return {"LD_PRELOAD": str(library), "FAKETIME": offset, "FAKETIME_DONT_FAKE_MONOTONIC": "1"}


@pytest.mark.parametrize("order", ["pause", "recall"])
def test_an_order_outlives_journals_that_are_lost_and_a_file_of_another_field(stack, order):
    site = Site(stack)
    nodes = site.charger(), site.planner()
    site.finish_round(1)
    assert site.operate(order)[0] == 0
    site.kill(*nodes)
    (stack.folder / "planner.journal").write_text("torn")
    (stack.folder / "charger_c1.journal").unlink()
    save_scenario(
        field([sensor("x", 9, 9)], rounds=SITE.rounds), other := stack.folder / "other.yaml"
    )
    site.reports.clear()
    site.charger(scenario=str(other))
    planner = site.planner(scenario=str(other))
    site.until(lambda: site.reports and "was left" in planner.said())
    assert site.where_it_rests() == (0, 0)
    assert site.operate("resume")[0] == 0
    site.until(lambda: site.has_charged((9, 9)))


def test_one_robot_is_taken_out_of_service_and_the_other_takes_its_work(stack):
    pair = (charger(), charger("c2", base=(0, 20)))
    far = (sensor("s1", 40, -10, capacity_j=400), sensor("s2", 40, 30, capacity_j=400))
    site = Site(stack, replace(SITE, sensors=far, chargers=pair, deadline_s=300))
    of_c2 = stack.collect(msg.Emission, "c2/emission", topics.BACKLOG)
    site.charger(), site.charger("c2")
    planner = site.planner(gather_s=1000, settle_s=1, replan_interval_s=1)
    out = stack.node.create_publisher(msg.SensorReports, topics.SENSOR_REPORTS, topics.BACKLOG)
    flat = msg.SensorReports(reports=[msg.SensorReport(id=each.id) for each in far])
    with site.slowly():
        site.until(lambda: out.publish(flat) or (site.statuses and site.statuses[-1].elapsed_s))
    code, said = site.command("recall", "c3")
    assert (code, "c1" in said or "c2" in said) == (2, True)
    assert site.command("recall", "c2") == (0, "c2 is out of service\n")
    assert site.command("resume") == (
        0,
        "the mission is running; out of service until resumed by name: c2\n",
    )
    site.kill(planner)
    (stack.folder / "planner.journal").unlink()
    site.planner(takeover=True)
    site.until(lambda: site.has_charged((40, -10)) and site.has_charged((40, 30)))
    assert (site.places(truth=of_c2, radiating=True), site.places(truth=of_c2)[-1]) == ([], (0, 20))
    assert "home, recalled" in site.command("status")[1]
    assert site.command("resume", "c2") == (0, "c2 is in service\n")
    assert "recalled" not in site.command("status")[1]


def test_a_period_that_is_doubled_after_30_daily_rounds_counts_from_the_last(stack):
    site = Site(stack, replace(SITE, sensors=SENSORS[1:], rounds=Rounds(every_s=86_400)))
    site.charger()
    planner = site.planner()
    site.finish_round(1)
    site.clock.now_s += 29 * 86_400
    site.finish_round(30)
    site.kill(planner)
    stack.use(replace(SITE, sensors=SENSORS[1:], rounds=Rounds(every_s=2 * 86_400)))
    site.series.clear()
    planner = site.planner()
    site.until(lambda: site.series and "every_s from 86400 to 172800" in planner.said())
    assert site.series[-1].round == 30
    assert 86_400 < site.series[-1].next_in_s <= 2 * 86_400


def test_no_round_of_ten_seconds_is_lost(stack):
    near = [sensor("s1", 1, 0, capacity_j=5000, drain_w=1)]
    site = Site(stack, field(near, deadline_s=10, rounds=Rounds(every_s=10, count=6)))
    site.clock.stride_s = 0.25
    site.charger(report_period_s=1.0), site.planner()
    site.until(lambda: site.series and site.series[-1].is_last)
    assert sorted({each.round for each in site.series}) == [1, 2, 3, 4, 5, 6]


def test_robots_stay_docked_while_staff_are_in_whatever_befalls_the_planner(stack):
    rounds = Rounds(hours="17:00-07:00", timezone="Europe/Zurich")
    hungry = [sensor("s1", 30, 0, capacity_j=1e6, drain_w=1)]
    site = Site(stack, field(hungry, [charger(capacity_j=1e6)], deadline_s=50_000, rounds=rounds))
    site.clock.now_s = unix_s("2027-03-27T06:43", rounds.timezone)
    site.charger()
    planner = site.planner()
    with site.slowly():
        site.until_it_is(REPORT.DWELLING)
    site.kill(planner)
    site.clock.stride_s = 10
    site.until(lambda: not is_within_hours(rounds, site.clock.now_s - 20))
    planner = site.planner()
    site.until(lambda: "round 2 starts Sat 2027-03-27 17:00 CET" in planner.said())
    assert "round 2 starts Sat 2027-03-27 17:00 CET" in site.command("status")[1]
    site.leap_to_next_round()
    since_s = site.clock.now_s
    with site.slowly():
        site.until(lambda: site.has_charged((30, 0), since_s))
    # The clocks go forward in this night, so it has 13 hours.
    assert site.statuses[-1].deadline_s == pytest.approx(13 * 3600 - 60, abs=1)
    by_day = [
        e for e in site.truth if not is_within_hours(rounds, conversion.from_stamp(e.header.stamp))
    ]
    assert (set(site.places(truth=by_day)), site.places(truth=by_day, radiating=True)) == (
        {(0, 0)},
        [],
    )
