import shapely
from visualization_msgs.msg import Marker

from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.ros.nodes.markers import markers_of
from fieldcharge.sim.faults import Faults
from fieldcharge.sim.rehearsal import Rehearsal
from small_fields import field


def boundary_marker(boundary):
    rehearsal = Rehearsal(field(boundary=boundary), PlannerSettings(), Faults())
    markers = markers_of(rehearsal.monitor.account(next(iter(rehearsal.ticks())))).markers
    return next(marker for marker in markers if marker.ns == "boundary")


def test_every_edge_of_a_boundary_is_drawn_and_none_without_one():
    plot = shapely.box(-5, -9, 50, 9) - shapely.box(28, -2, 32, 2)
    assert len(boundary_marker(plot).points) == 16
    assert boundary_marker(None).action == Marker.DELETE
