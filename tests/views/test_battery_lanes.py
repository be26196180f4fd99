"""Each robot's battery and sorties on the pages, in a real browser, against the world's truth."""

import re
from itertools import groupby

import numpy as np
import pytest
from selenium.webdriver.support.wait import WebDriverWait

from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.sim.reporting import Reporting
from fieldcharge.views.live import LiveServer
from fieldcharge.views.report import write_up
from small_fields import charger, field, sensor

pytestmark = pytest.mark.slow

NIGHT_S, CAPACITY_J, RESERVE = 40_000, 93_600, 0.25
BOXES = """
const lane = document.querySelector(".lane").getBoundingClientRect();
return [...document.querySelectorAll(arguments[0])].map((e) => e.getBoundingClientRect())
  .map((box) => [(box.left - lane.left) / lane.width, (box.right - lane.left) / lane.width]);
"""


@pytest.fixture(scope="module")
def night():
    """Return the monitor's last account, and rows of the true time, charge and being docked."""
    draws = {"power_w": 3, "transmitter_w": 5, "idle_w": 12, "refill_w": 40}
    robot = charger(capacity_j=CAPACITY_J, speed_mps=0.22, **draws)
    sensors = [sensor(f"s{i}", 10, 12 * i, capacity_j=500_000) for i in range(3)]
    scenario = field(sensors, [robot], deadline_s=NIGHT_S, reserve_fraction=RESERVE)
    rehearsal = Rehearsal(scenario, PlannerSettings(), Faults(reporting=Reporting(period_s=600)))
    body = rehearsal.robots["c1"].body
    truth = [(now_s, body.held_j / CAPACITY_J, body.is_docked) for now_s in rehearsal.ticks()]
    account = rehearsal.final_monitor().account(truth[-1][0])
    return account, np.array(truth) - (rehearsal.simulator.start_s, 0, 0)


@pytest.fixture(scope="module")
def report(night, tmp_path_factory):
    write_up(night[0], folder := tmp_path_factory.mktemp("night"))
    return (folder / "report.html").as_uri()


def times_out_s(truth):
    stays = [list(rows) for is_docked, rows in groupby(truth, lambda row: row[2]) if not is_docked]
    return np.array([(rows[0][0], rows[-1][0]) for rows in stays])


def share_at(height):
    """A lane's drawing has a full battery 3 units from its top, and an empty one 97."""
    return (97 - height) / 94


@pytest.mark.parametrize("width", [1280, 360])
def test_sorties_are_numbered_where_the_robot_was_out_with_refills_between(
    page, report, night, width
):
    page.open(report, width=width)
    out_s = times_out_s(night[1])
    assert 5 <= len(out_s) <= 8
    assert page.text(".sorties") == "12345678"[: len(out_s)]
    assert np.array(page.run(BOXES, ".sorties i")) == pytest.approx(out_s / NIGHT_S, abs=0.005)
    between = out_s.ravel()[1:-1].reshape(-1, 2) / NIGHT_S
    refills = np.array(page.run(BOXES, ".lane .refilling"))
    assert refills[: len(between)] == pytest.approx(between, abs=0.005)
    assert page.run("return document.documentElement.scrollWidth") <= width
    assert not page.complaints()


def test_the_lines_are_the_true_battery_and_the_reserve(page, report, night):
    page.open(report)
    (line,), (level,) = page.each(".lane .battery", "d"), page.each(".lane .reserve", "d")
    across, heights = np.array(re.findall(r"([\d.]+),([\d.]+)", line), float).T
    # The replay's clock stops when the robot is home for the last time.
    times_s, shares, _ = night[1][night[1][:, 0] <= times_out_s(night[1])[-1, 1]].T
    drawn = np.interp(times_s, across / 1000 * NIGHT_S, share_at(heights))
    assert drawn == pytest.approx(shares, abs=0.02)
    assert share_at(float(level[3:].partition("H")[0])) == pytest.approx(RESERVE)
    assert page.text("#reserve") == "reserve, 25%"


def test_the_live_page_names_the_sortie_or_refill_at_the_slider(page, night):
    def words_at(time_s):
        slide = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        page.run(slide, page.find("#slider"), round(time_s))
        return page.text(".charger span")

    server, out_s = LiveServer("127.0.0.1", 0), times_out_s(night[1])
    try:
        server.show(night[0])
        page.open(server.url)
        WebDriverWait(page.browser, 60).until(lambda _: page.each(".sorties i", "title"))
        assert f" · sortie 3 of {len(out_s)} · " in words_at(out_s[2].mean())
        assert words_at((out_s[2, 1] + out_s[3, 0]) / 2).startswith("refilling · after sortie 3")
    finally:
        page.open("about:blank")
        server.close()
