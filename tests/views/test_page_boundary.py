import shapely

from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.rehearsal import Rehearsal
from fieldcharge.views.report import NAME, write_up
from fieldcharge.views.shortfall import left_uncharged
from small_fields import field


def test_the_page_draws_the_boundary_with_its_holes(page, tmp_path):
    plot = shapely.box(-5, -9, 50, 9) - shapely.box(28, -2, 32, 2)
    rehearsal = Rehearsal(field(boundary=plot), PlannerSettings(), Faults())
    *_, end_s = rehearsal.ticks()
    write_up(rehearsal.monitor.account(end_s), tmp_path)
    page.open((tmp_path / NAME).as_uri())
    assert [outline.count("Z") for outline in page.each("#map .boundary", "d")] == [2]
    assert "boundary" in page.text("#legend")
    assert not page.complaints()


def test_a_narrow_gate_is_blamed_instead_of_the_sensors():
    plot = shapely.box(-3, -3, 3, 3) | shapely.box(3, -0.3, 12, 0.3) | shapely.box(12, -9, 50, 9)
    rehearsal = Rehearsal(field(boundary=plot), PlannerSettings(), Faults())
    *_, end_s = rehearsal.ticks()
    ((why, which),) = left_uncharged(rehearsal.monitor.account(end_s)).items()
    assert "too narrow for clearance_m" in why
    assert which == [0, 1]
