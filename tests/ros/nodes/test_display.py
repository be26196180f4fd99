import re

import pytest

pytest.importorskip("rclpy")
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Path
from visualization_msgs.msg import MarkerArray

from browser import chromium
from fieldcharge.ros import topics
from small_fields import field, wall


@pytest.mark.slow
def test_a_running_mission_shows_in_a_browser_in_rviz_topics_and_in_diagnostics(stack):
    stack.use(field(obstacles=(wall(8, -3, 10, 3),)))
    markers = stack.collect(MarkerArray, "markers", topics.LATEST)
    paths = stack.collect(Path, "c1/path", topics.LATEST)
    lines = stack.collect(DiagnosticArray, "/diagnostics")
    monitor = stack.start("monitor", use_sim_time=True)
    stack.start("planner", use_sim_time=True)
    stack.start("charger", "c1", use_sim_time=True)
    url = stack.until(lambda: re.search(r"http://127\.0\.0\.1:\d+/", monitor.said()))[0]
    with chromium() as page:
        stack.until(lambda: len({line.status[0].name for line in lines}) == 3)
        assert {line.status[0].level for line in lines} == {DiagnosticStatus.ERROR}
        page.open(url)
        stack.start("field", speed=8)
        stack.until(lambda: page.text("#phase") == "running" and page.text("#achieved") != "0", 180)
        first = float(page.text("#achieved"))
        stack.until(lambda: float(page.text("#achieved")) > first)

    def well():
        return {
            line.status[0].name for line in lines if line.status[0].level != DiagnosticStatus.ERROR
        }

    stack.until(lambda: paths and well() == {"/field", "/planner", "/monitor", "/c1/charger"})
    assert len(paths[-1].poses) > 4
    assert (paths[-1].header.frame_id, paths[-1].poses[-1].pose.position.x) == ("field", 0)

    def drawn():
        return {marker.ns: marker for marker in markers[-1].markers} if markers else {}

    stack.until(lambda: "routes" in drawn() and any(c.r < 1 for c in drawn()["sensors"].colors))
    assert [point.x for point in drawn()["sensors"].points] == [20, 40]
    assert len(drawn()["obstacles"].points) == 8
    stack.interrupt(monitor)
    assert '"complete":false' in (stack.folder / "report.html").read_text()
