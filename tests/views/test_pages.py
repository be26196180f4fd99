import http.client
import re
from urllib.parse import urlsplit

import pytest
import shapely
from selenium.webdriver import Keys
from selenium.webdriver.support.wait import WebDriverWait

from fieldcharge import Zone
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.views.live import LiveServer
from fieldcharge.views.report import write_up
from fieldcharge.views.shortfall import left_uncharged
from small_fields import charger, field, sensor, wall

HOSTILE = "</script><script>window.hit=1</script><img src=x onerror=window.hit=1>/* data */"
SCENARIO = field(
    [
        sensor("near", 20, 0),
        sensor(HOSTILE, 10, 10),
        sensor("far", 40, 0),
        sensor("out of reach", 2000, 0),
        sensor("worthless", 30, -30),
        sensor("drained", 5, -10, energy_j=1000),
    ],
    [charger(capacity_j=4500)],
    zones=(Zone(id=HOSTILE, utility_per_m2=2, polygon=shapely.box(0, -20, 2100, 20)),),
    obstacles=(wall(28, -3, 30, 3, HOSTILE),),
)
FAULTS = Faults(
    events=(
        Fault(at_s=1, kind="sensors_fail", sensors=(HOSTILE,)),
        Fault(at_s=30, kind="sensor_joins", sensor=sensor(f"{HOSTILE}2", 22, 6)),
        Fault(at_s=100, kind="monitor_restarts"),
        Fault(at_s=150, kind="sensors_drained", sensors=("drained",)),
    )
)


@pytest.fixture(scope="module")
def accounts():
    """The mission as the monitor saw it after every tick."""
    rehearsal = Rehearsal(SCENARIO, PlannerSettings(replan_gain=0), FAULTS)
    return [rehearsal.monitor.account(now_s) for now_s in rehearsal.ticks() if rehearsal.monitor]


@pytest.fixture(scope="module")
def report(accounts, tmp_path_factory):
    write_up(accounts[-1], folder := tmp_path_factory.mktemp("report"))
    return folder / "report.html"


@pytest.fixture
def server():
    server = LiveServer("127.0.0.1", 0)
    yield server
    server.close()


def figure(page, selector):
    return float(page.text(selector).replace(",", ""))


def test_the_slider_replays_the_mission_from_before_the_monitor_restarted(page, report, accounts):
    page.open(report.as_uri())
    summary = accounts[-1].summary
    assert figure(page, "#achieved") == pytest.approx(summary.achieved_utility, rel=1e-3)
    assert figure(page, "#replan-count") == summary.replans > 0
    assert "home" in page.text("#chargers")
    assert figure(page, "#achieved") >= float(page.text("#confirmed").split()[0]) > 0
    assert "asleep" in page.text("#conditions")
    assert len(page.each(".sensor.asleep", "cx")) == len(summary.asleep_sensors) > 0
    fills, at_home = page.each(".sensor", "fill"), page.each(".robot", "d")

    page.find("#slider").send_keys(Keys.HOME + Keys.RIGHT * 10)
    assert page.text("#clock") == "10 of 600 s"
    assert figure(page, "#achieved") == pytest.approx(2 * 12.566, rel=1e-3)
    assert figure(page, "#replan-count") == 0
    assert "driving" in page.text("#chargers")
    assert page.each(".sensor", "fill") != fills
    assert page.each(".robot", "d") != at_home
    assert not page.complaints()


def test_ids_stay_text_and_the_report_needs_no_network(page, report):
    page.open(report.as_uri())
    assert all(HOSTILE in page.text(where) for where in ("#legend", "#replans", "#map"))
    assert page.run("return [window.hit, document.images.length, document.scripts.length]") == [
        None,
        0,
        2,
    ]
    assert not re.search("https?:", report.read_text())


def test_it_fits_a_phone(page, report):
    page.open(report.as_uri(), width=360, height=700)
    assert page.run("return document.documentElement.scrollWidth") == 360


def test_the_live_page_follows_the_mission_until_the_slider_is_moved(page, server, accounts):
    def shows(account):
        server.show(account)
        end = str(-int(-account.replay.frames[-1].at_s // 1))
        WebDriverWait(page.browser, 60).until(lambda _: page.each("#slider", "max") == [end])
        return figure(page, "#achieved")

    page.open(server.url)
    assert shows(accounts[0]) == pytest.approx(accounts[0].summary.achieved_utility, rel=1e-3)
    assert shows(accounts[25]) == pytest.approx(accounts[25].summary.achieved_utility, rel=1e-3)
    assert accounts[25].summary.achieved_utility > accounts[0].summary.achieved_utility
    page.find("#slider").send_keys(Keys.HOME)
    shows(accounts[-1])
    assert page.text("#clock") == "0 of 600 s"
    page.find("#follow").click()
    assert figure(page, "#achieved") == pytest.approx(
        accounts[-1].summary.achieved_utility, rel=1e-3
    )
    assert page.run("return window.hit") is None
    assert not page.complaints()
    page.open("about:blank").complaints()


@pytest.mark.parametrize(
    ("method", "path", "host", "status"),
    [
        ("GET", "/", "localhost:1", 200),
        ("GET", "/mission.json", "[::1]:1", 200),
        ("GET", "/summary.json", "localhost", 404),
        ("POST", "/", "localhost", 501),
        ("GET", "/mission.json", "elsewhere.example", 403),
    ],
)
def test_the_server_only_shows_the_mission_and_only_by_its_own_name(
    server, method, path, host, status
):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc)
    connection.request(method, path, headers={"Host": host})
    assert connection.getresponse().status == status


def reasons(account):
    sensors = account.scenario.sensors
    return {sensors[i].id: why for why, which in left_uncharged(account).items() for i in which}


def test_each_sensor_left_uncharged_has_its_reason(accounts):
    why = reasons(accounts[-1])
    assert "near" not in why
    assert "near enough" in why["out of reach"]
    assert "no worth" in why["worthless"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (Fault(at_s=1, kind="charger_dies", charger="c1"), "not charged as planned"),
        (Fault(at_s=50, kind="sensors_fail", sensors=("s1",)), "Failed"),
        (Fault(at_s=280, kind="sensors_drained", sensors=("s1",)), "lost it"),
    ],
)
def test_a_fault_shows_in_the_reason(fault, words):
    settings = PlannerSettings(replan=False, sensor_silence_s=100)
    rehearsal = Rehearsal(field(), settings, Faults(events=(fault,)))
    *_, end_s = rehearsal.ticks()
    assert words in reasons(rehearsal.monitor.account(end_s))["s1"]
