from dataclasses import replace

import pytest
from selenium.webdriver.support.wait import WebDriverWait

from fieldcharge import Rounds
from fieldcharge.cli.main import main
from fieldcharge.files.scenario import find_scenario, load_scenario, save_scenario
from fieldcharge.mission.monitor.history import SensorRecord
from fieldcharge.views.live import LiveServer
from fieldcharge.views.report import page_of
from fieldcharge.views.series import verdict_words
from sim.series import Series
from small_fields import charger, field, sensor

MARKUP = "<b id=hit>far</b>"
SITE = {"capacity_j": 300, "drain_w": 0.125}
NEAR, FAR = sensor("near", 20, 0, **SITE), sensor(MARKUP, 2000, 0, **SITE)


def rounds(*sensors):
    return field(sensors, [charger()], deadline_s=250, rounds=Rounds(every_s=400, count=4))


@pytest.fixture(scope="module")
def accounts():
    """A series with a sensor out of reach, as the monitor saw it after every tick."""
    seen = []
    Series(rounds(NEAR, FAR), each=lambda run: seen.append(run.monitor.account(run.now_s)))
    return seen


@pytest.fixture(scope="module")
def sustained():
    return Series(rounds(NEAR)).account


@pytest.fixture
def show(page, tmp_path):
    def show(account, **size):
        (tmp_path / "report.html").write_text(page_of(account), encoding="utf-8")
        page.open((tmp_path / "report.html").as_uri(), **size)

    return show


def with_history(account, **changes):
    history = replace(account.series.history, **changes)
    return replace(account, series=replace(account.series, history=history))


def test_the_report_gives_the_verdict_and_the_worst_sensor_first(page, show, accounts):
    show(accounts[-1], width=360)
    assert page.text("#headline") == "This fleet sustains this field."
    assert "1 sensor is out of the chargers' reach" in page.text("#grounds")
    figures = [page.text(name) for name in ("#round", "#next", "#longest", "#longest-of")]
    assert figures == ["4 of 4", "none", "4 rounds", MARKUP]
    assert page.text("#neglect td") == MARKUP
    assert len(page.each("#rounds-utility circle", "cx")) == 4
    assert page.run("return [window.hit, document.documentElement.scrollWidth]") == [None, 360]
    assert not page.complaints()


def test_the_live_page_says_when_the_next_round_starts(page, accounts):
    server = LiveServer("127.0.0.1", 0)
    try:
        server.show(next(a for a in accounts if a.series and a.series.status.elapsed_s > 100))
        page.open(server.url)
        WebDriverWait(page.browser, 60).until(lambda _: page.text("#round") == "1 of 4")
        assert page.text("#next") == "in 5 min"
        assert "not known yet" in page.text("#headline")
        server.show(accounts[-1])
        WebDriverWait(page.browser, 60).until(lambda _: page.text("#latest-title") == "Round 4")
        assert not page.complaints()
    finally:
        page.open("about:blank")
        server.close()


def test_a_page_without_rounds_shows_nothing_of_them(page, show, sustained):
    show(replace(sustained, series=None))
    assert not page.find("#series").is_displayed()
    assert not page.find("#latest").is_displayed()


def test_weeks_of_rounds_have_the_skipped_ones_marked(page, show, sustained):
    first = sustained.series.history.points[0]
    days = (replace(first, number=n, at_s=86400 * n, skipped=n % 10 == 0) for n in range(1, 41))
    show(with_history(sustained, points=tuple(days)))
    assert len(page.each("#rounds-coverage .skipped", "cx")) == 4
    assert "2 weeks" in page.text("#rounds-coverage")


def test_any_of_many_sensors_can_be_found(page, show):
    sensors = [sensor(f"s{i}", 20 + 5 * (i % 20), 5 * (i // 20)) for i in range(250)]
    crowd = Series(replace(rounds(*sensors), rounds=Rounds(every_s=20, count=1), deadline_s=10))
    records = {s.id: SensorRecord(flat_s=3600 * i) for i, s in enumerate(sensors)}
    show(with_history(crowd.account, sensors=records))
    assert page.text("#neglect td") == "s249"
    assert "200 of 250" in page.text("#more")
    page.find("#find").send_keys("S3")
    assert page.text("#neglect tr:last-child") == "s3none3 h"


def test_all_is_well_only_if_no_sensor_is_neglected_or_failed(sustained):
    neglected = with_history(sustained, sensors={"near": SensorRecord(0, 1, 1)})
    failed = replace(neglected, summary=replace(sustained.summary, failed_sensors=("near",)))
    words = [verdict_words(each, each.series) for each in (sustained, neglected, failed)]
    assert [tone for tone, _, _ in words] == ["good", "mixed", "mixed"]
    assert words[1][2].endswith("1 sensor is still neglected.")
    assert words[2][2].endswith("1 sensor has failed.")


def test_a_rehearsal_closes_with_the_series_figures(tmp_path, capsys):
    save_scenario(rounds(NEAR, FAR), path := tmp_path / "field.json")
    assert main(["rehearse", str(path), "--backend", "in-process", "--out", str(tmp_path)]) == 0
    said = capsys.readouterr().out
    assert f"longest neglect  4 rounds ({MARKUP})" in said
    assert "alerts           sensor_unreachable (" in said
    assert "This fleet sustains" in said


def test_the_example_can_be_rehearsed_by_name():
    assert load_scenario(find_scenario("rounds")).rounds.count
