"""What a page says first, and that it can be used while it changes."""

from dataclasses import replace

import pytest
import shapely
from selenium.webdriver import ActionChains
from selenium.webdriver.support.wait import WebDriverWait

from fieldcharge import Rounds
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.views import palette
from fieldcharge.views.live import LiveServer
from fieldcharge.views.report import page_of
from fieldcharge.views.shortfall import left_uncharged
from sim.series import Series
from small_fields import charger, field, sensor

PHONE = {"width": 360, "height": 640}
SENSORS = [sensor(f"s{i}", 20 * i, 0, capacity_j=300, drain_w=0.05) for i in (1, 2, 3)]


def accounts_of(*events, count=2, robots=1):
    """Return how the monitor saw a series after every tick."""
    rounds = Rounds(every_s=1500, count=count, timezone="Europe/Zurich")
    fleet = [charger(f"c{z + 1}") for z in range(robots)]
    site, seen = field(SENSORS, fleet, deadline_s=400, rounds=rounds), []
    Series(site, Faults(events=events), lambda run: seen.append(run.monitor.account(run.now_s)))
    return seen


def at(accounts, elapsed_s):
    return next(account for account in accounts if account.elapsed_s >= elapsed_s)


@pytest.fixture(scope="module")
def healthy():
    return accounts_of()


@pytest.fixture(scope="module")
def death():
    return accounts_of(Fault(at_s=30, kind="charger_dies", charger="c1"))


@pytest.fixture
def live(page):
    server = LiveServer("127.0.0.1", 0)

    def show(account):
        server.show(account)
        page.open(server.url, **PHONE)
        until(page, lambda: page.text("#mission"))
        return server

    yield show
    page.open("about:blank").complaints()
    server.close()


def until(page, condition):
    return WebDriverWait(page.browser, 60, 0.1).until(lambda _: condition())


def is_in_view(page, selector):
    box = page.run("return document.querySelector(arguments[0]).getBoundingClientRect()", selector)
    return 0 <= box["top"] < box["bottom"] <= PHONE["height"]


def test_a_healthy_mission_ends_on_finished_with_its_last_figures(page, live, healthy):
    server = live(at(healthy, 20))
    assert page.text("#attention-headline") == "All is well."
    assert "left of this round" in page.text("#outlook")
    assert not page.find("#rounds-utility").is_displayed()
    assert "Next round: in 25 min" in page.text("#outlook")
    server.show_last(healthy[-1])
    server.close()
    until(page, lambda: page.text("#phase") == "finished")
    page.run("madeAt -= 600000; attend()")
    assert page.text("#attention-headline").startswith("Finished")
    assert page.text("#round") == "2 of 2"
    assert page.find("#rounds-utility").is_displayed()
    assert page.each("#attention", "class") == ["good"]


def test_a_dead_planner_is_the_first_thing_on_a_phone(page, live):
    live(at(accounts_of(Fault(at_s=30, kind="planner_restarts", for_s=900)), 800))
    assert "The planner can't be heard" in page.text("#troubles")
    assert (page.text("#phase"), page.each("#phase", "class")) == ("no planner heard", ["bad"])
    assert page.text("#next") == "not known"
    assert is_in_view(page, "#attention")


def test_a_chargers_trouble_leads_the_page_before_it_is_an_alert(page, live):
    stop = Fault(at_s=10, kind="emergency_stop", charger="c1", for_s=60)
    live(at(accounts_of(stop, count=1), 50))
    assert "its emergency stop" in page.text("#troubles")
    assert page.each("#attention", "class") == ["mixed"]


def test_a_robot_that_died_stays_where_it_was_last_heard_in_later_rounds(page, live, death):
    outcome = death[-1].summary.chargers["c1"]
    assert (death[-1].summary.round, outcome.home) == (2, False)
    assert outcome.last_position[0] > 10
    live(at(death, 1700))
    assert "Robot c1 can't be heard" in page.text("#troubles")
    assert is_in_view(page, "#attention")
    place = page.run("return mission.at(mission.end).chargers[0].place")
    assert place == pytest.approx(outcome.last_position, abs=0.01)


def test_a_recall_is_on_the_timeline_and_the_forecast_follows(page, live):
    account = at(accounts_of(Fault(at_s=30, kind="recall"), count=1), 45)
    live(account)
    assert "the operator recalled the fleet" in page.text("#replans")
    assert "first plan has held" not in page.text("#replans")
    assert len(page.each("#utility .order", "d")) == 1
    assert account.status.forecast_utility < account.summary.planned_utility / 2


def test_a_pause_between_rounds_is_shown_in_place_of_a_countdown(page, live):
    orders = (Fault(at_s=700, kind="pause"), Fault(at_s=1200, kind="resume"))
    live(at(accounts_of(*orders), 720))
    assert "Paused" in page.text("#troubles")
    assert (page.text("#phase"), page.text("#next")) == ("on hold", "on hold")


def test_an_update_keeps_a_click_the_focus_and_an_open_group(page, live, healthy):
    early, later = at(healthy, 5), at(healthy, 60)
    server = live(early)
    assert "awaiting their turn" in page.text("#uncharged")
    page.find("#uncharged summary").click()
    last = page.find("#uncharged .link:last-child")
    ActionChains(page.browser).click_and_hold(last).perform()
    server.show(at(healthy, 7))
    until(page, lambda: page.run("return mission.end") >= 7)
    ActionChains(page.browser).release().perform()
    assert page.text("#picked").startswith(last.text.split()[0])
    server.show(later)
    waiting = sum(map(len, left_uncharged(later).values()))
    assert 0 < waiting < 3
    until(page, lambda: len(page.each("#uncharged .link", "class")) == waiting)
    assert page.each("#uncharged details", "open") == [""]
    assert page.run("return document.activeElement.isConnected && document.activeElement.className")


def test_a_map_says_how_old_it_is_once_the_link_has_dropped(page, live, healthy):
    live(at(healthy, 20)).close()
    page.run("document.getElementById('map').scrollIntoView({block: 'center'})")
    until(page, lambda: page.text("#stale"))
    assert "s old" in page.text("#stale")
    assert is_in_view(page, "#stale")
    assert page.text("#phase") == "no contact with the monitor"


def test_the_smaller_things(page, tmp_path):
    account = accounts_of(count=1, robots=3)[-1]
    account = replace(account, summary=replace(account.summary, deadline_s=50), series=None)
    (tmp_path / "report.html").write_text(page_of(account), encoding="utf-8")
    page.open((tmp_path / "report.html").as_uri())
    assert page.text("#clock").startswith("50 of 50 s")
    boxes = page.run("return [...document.querySelectorAll('.name')].map(e => e.getBBox())")
    labels = [shapely.box(b["x"], b["y"], b["x"] + b["width"], b["y"] + b["height"]) for b in boxes]
    assert shapely.union_all(labels).area == pytest.approx(shapely.area(labels).sum(), rel=0.05)
    assert len(labels) == 3
    assert len({palette.charger_colour(z) for z in range(12)}) == 12
    page.find("#find-any").send_keys("S2")
    assert page.find("#uncharged .link").text.startswith("s2 (")
    for scheme, is_dark in (("dark", True), ("light", False)):
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
        colour = page.run("return getComputedStyle(document.body).backgroundColor")
        assert (int(colour[4:].split(",")[0]) < 128) == is_dark
