"""The boundary as a limit on any program's plan."""

import pytest
import shapely

from fieldcharge import InputError, Route, Stop, Zone
from fieldcharge.model.limits import broken_limits
from fieldcharge.model.straying import outside_zones_m
from small_fields import charger, field, sensor

U = shapely.box(0, 0, 60, 60) - shapely.box(15, 15, 45, 60)
HOME = (5, 50)


def faults(*path, stops=(), **changes):
    chargers = [charger(base=HOME, position=path[0])]
    scenario = field([sensor("s", 30, 3)], chargers, boundary=U, **changes)
    route = Route("c1", tuple(Stop(*point, 1) for point in stops), (*path, HOME))
    return [fault.removeprefix("c1: ") for fault in broken_limits(scenario, [route])]


@pytest.mark.parametrize("clearance_m", [0, 0.5])
def test_a_short_cut_over_a_bay_is_measured(clearance_m):
    found = faults(HOME, (55, 50), clearance_m=clearance_m)
    assert found == ["the path leaves the boundary for 60 m"]


def test_a_stop_outside_is_named():
    assert "stop 1 lies outside the boundary" in faults(HOME, (16, 50), stops=[(16, 50)])


def test_the_clearance_is_kept_from_the_edge():
    assert faults(HOME, (14.5, 50)) == []
    assert faults(HOME, (14.6, 50)) == ["comes within the clearance of 0.5 m of the boundary"]


def test_a_charger_outside_may_drive_in_but_not_across_or_out_again():
    assert faults((16, 50), (14, 50)) == []
    assert faults((16, 50), (50, 50), (50, 10), (5, 10)) == [
        "the path leaves the boundary for 29 m"
    ]
    assert faults((-1, 50), (50, 50), (50, 10), (5, 10)) == [
        "the path leaves the boundary for 30 m"
    ]


def test_a_scenario_refuses_a_base_outside_and_a_twisted_boundary():
    with pytest.raises(InputError, match="of charger 'c1' lies 15 m outside the boundary"):
        field(chargers=[charger(base=(30, 50))], boundary=U)
    with pytest.raises(InputError, match="boundary is not a simple outline"):
        field(boundary=shapely.Polygon([(0, 0), (9, 9), (9, 0), (0, 9)]))


@pytest.mark.parametrize(
    ("path", "outside_m"),
    [
        ([HOME, (55, 50), HOME], 60),
        ([(0, 0), (60, 0), (0, 0)], 0),
        ([(-40, 50), (-20, 40), HOME, (-40, 50)], 0),
        ([(-40, 50), (55, 50), (-40, 50)], 60),
        ([HOME, HOME], 0),
    ],
)
def test_straying_from_the_zones_leaves_out_the_way_from_a_base_outside(path, outside_m):
    scenario = field(zones=(Zone(id="plot", utility_per_m2=1, polygon=U),))
    found_m = outside_zones_m(scenario, [Route("c1", (), tuple(path))])
    assert found_m == pytest.approx(outside_m, abs=0.05)
