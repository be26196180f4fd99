"""Which revision of a site a node starts with, and how an edited file is read."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldcharge import InputError, Rounds, load_scenario, save_scenario
from fieldcharge.files.edited_scenario import as_edit_of
from fieldcharge.files.scenario import read_scenario_file
from fieldcharge.files.scenario_text import scenario_json
from fieldcharge.files.site import SiteStore, parse_site
from fieldcharge.mission.edits import edits_between
from fieldcharge.mission.identity import fingerprint_of, tag_of
from small_fields import charger, field, rough_field, sensor, wall

FIRST = field()
SECOND = field(obstacles=(wall(8, -3, 9, 3),))
TOP = """
deadline_s: 600
charging: {alpha: 90, beta: 10, range_m: 5}
chargers: [{id: c1, capacity_j: 5000, travel_j_per_m: 1, power_w: 3, speed_mps: 1}]
"""


@pytest.fixture
def start(tmp_path):
    """Start a planner's store with this scenario in this file, as its node does."""

    def started(scenario, name="field.yaml", warn=pytest.fail):
        save_scenario(scenario, tmp_path / name)
        source = read_scenario_file(tmp_path / name)
        store = SiteStore(tmp_path / "planner.site.yaml", source, warn, durable=False)
        store.store(store.site, was_handed=store.was_handed)
        store.archive()
        return store

    return started


def apply(store, scenario):
    store.commit(store.site.succeeded_by(scenario))


def test_an_edited_file_is_a_new_revision_and_an_unchanged_one_is_none(start):
    assert [start(each).site.revision.number for each in (FIRST, FIRST, SECOND)] == [1, 1, 2]
    store = start(SECOND)
    assert (store.site.scenario, store.remark) == (SECOND, "")
    assert store.site.revision.lineage == (tag_of(fingerprint_of(FIRST)),)


def test_the_old_file_does_not_undo_an_apply_and_says_so_at_every_start(start):
    apply(start(FIRST), SECOND)
    for name in ("field.yaml", "renamed.yaml"):
        store = start(FIRST, name)
        assert store.site.scenario == SECOND
        assert "going on with revision 2" in store.remark


def test_an_edit_of_the_old_file_names_what_it_undoes_and_keeps_that(start):
    apply(start(FIRST), SECOND)
    store = start(replace(FIRST, deadline_s=700))
    assert "obstacle wall: removed" in store.remark
    assert load_scenario(store.archive_of(2)) == SECOND


@pytest.mark.parametrize("name", ["field.yaml", "orchard.yaml"])
def test_only_another_file_with_other_sensors_is_another_site(start, name):
    start(FIRST)
    store = start(field([sensor("s1", 3, 3)]), name)
    assert store.is_another_site == (name != "field.yaml") == (not store.site.revision.lineage)


def test_a_damaged_revision_is_kept_and_named(start, tmp_path):
    path, warnings = start(FIRST).path, []
    path.write_bytes(path.read_bytes()[:-40])
    assert start(SECOND, warn=warnings.append).site.scenario == SECOND
    assert ("is damaged" in warnings[0], path.with_suffix(".damaged").exists()) == (True, True)


@given(st.integers(0, 500))
def test_a_site_is_the_same_after_it_has_been_handed_on(seed):
    rounds = Rounds(hours="19:00-06:00", days=("mon", "fri"), timezone="Europe/Zurich")
    scenario = rough_field(seed, rounds=rounds)
    handed = parse_site(scenario_json(scenario), "a message")
    assert (fingerprint_of(handed), handed.rounds) == (fingerprint_of(scenario), rounds)
    assert edits_between(scenario, handed) == []


@pytest.mark.parametrize(
    "entry", ["sensors: s.csv", "boundary: {file: b.kml}", "obstacles: [{map: m.yaml}]"]
)
def test_a_scenario_in_a_message_may_name_no_file(entry):
    with pytest.raises(InputError, match="names other files"):
        parse_site(TOP + entry, "a message")


def test_a_new_sensor_moves_neither_the_origin_nor_a_base_that_was_left_open(tmp_path):
    path, rows = tmp_path / "field.yaml", ["id,latitude,longitude", "a,47.1,8.1", "b,47.1002,8.1"]
    path.write_text(TOP + "sensors: {file: s.csv, defaults: {capacity_j: 9, sensing_radius_m: 2}}")
    (tmp_path / "s.csv").write_text("\n".join(rows))
    running = load_scenario(path)
    (tmp_path / "s.csv").write_text(
        "\n".join([*rows, "c,47.104,8.105", "d,47.104,8.106", "e,47.1,8.106"])
    )
    source = read_scenario_file(path)
    assert source.scenario.crs != running.crs
    assert edits_between(running, as_edit_of(running, source)) == ["sensors c, d, e: added"]


@pytest.mark.parametrize("release", ["2-mid-round", "1"])
def test_a_released_scenario_starts_as_revision_one(tmp_path, release):
    shutil.copy(Path(__file__).parent / "released" / release / "scenario.yaml", tmp_path)
    source = read_scenario_file(tmp_path / "scenario.yaml")
    store = SiteStore(tmp_path / "planner.site.yaml", source, pytest.fail, durable=False)
    assert (store.site.scenario, store.site.revision.number) == (source.scenario, 1)


def test_each_kind_of_edit_has_its_line():
    edited = field(
        [sensor("s1", 20, 3, capacity_j=1500), sensor("s3", 5, 5)],
        [charger(base=(1, 0))],
        obstacles=SECOND.obstacles,
        charging=replace(FIRST.charging, alpha=45),
        deadline_s=900,
    )
    assert edits_between(FIRST, edited) == [
        "sensor s1: moved by 3.00 m, capacity_j from 1000 to 1500",
        "sensor s3: added",
        "sensor s2: removed",
        "charger c1: base from [0, 0] to [1, 0]",
        "obstacle wall: added",
        "deadline_s from 600 to 900",
        "charging: alpha from 90 to 45",
    ]


@pytest.mark.parametrize(
    ("hours", "days"),
    [
        ('"19:00-06:00"', "[mon, tue, sun]"),
        ("19:00-6:00", "[Sunday, Mon, TUES]"),
        ("19.00 \u2013 06.00", "sun-tue"),
        ("19h00 to 06h00", "mon, tue, sun"),
    ],
)
def test_hours_and_days_as_people_type_them(tmp_path, hours, days):
    rounds = f"rounds:\n  hours: {hours}\n  days: {days}\n  timezone: Europe/Zurich\n"
    sensors = "sensors: [{id: a, x: 1, y: 1, capacity_j: 9, sensing_radius_m: 2}]"
    (path := tmp_path / "field.yaml").write_text(TOP + rounds + sensors, encoding="utf-8")
    clean = Rounds(hours="19:00-06:00", days=("mon", "tue", "sun"), timezone="Europe/Zurich")
    assert load_scenario(path).rounds.open_hours == clean.open_hours
