import pytest
import shapely

from fieldcharge import Obstacle
from fieldcharge.mission.charger.robot import Motion
from fieldcharge.mission.parking import blockages, with_parking
from mission.charger.driving.wheels import Wheels, drive
from small_fields import charger, field, sensor

SHED = shapely.box(-0.3, -1.3, 10, 1.3) - shapely.box(0, -1, 11, 1)


def lane(*bases):
    chargers = [charger(f"c{z}", base=base) for z, base in enumerate(bases, 1)]
    return field([sensor("s1", 18, 6)], chargers, obstacles=(Obstacle(id="shed", polygon=SHED),))


def test_on_open_ground_the_places_are_on_a_ring():
    parked = with_parking(field(chargers=[charger(f"c{z}") for z in range(3)]))
    assert [c.base for c in parked.chargers] == [(0, 0), (2.5, 0), (1.25, 2.165)]


@pytest.mark.parametrize("base", [(1, 0), (6, 0)])
@pytest.mark.parametrize("last", range(3))
def test_in_a_dead_end_lane_whoever_is_last_still_gets_home(base, last):
    scenario = with_parking(lane(base, base, base))
    assert not list(blockages(scenario))
    robots = [Wheels(scenario, each) for each in scenario.chargers]
    for end in ((16, 4), scenario.chargers[last].base):
        robots[last].send_to(end)
        assert drive(robots)[1] > 0.7
        assert robots[last].pilot.motion is Motion.ARRIVED


def test_bases_that_were_put_one_behind_the_other_are_named():
    (text,) = blockages(lane((1, 0), (5, 0)))
    assert text.startswith("c2, parked at [5, 0], blocks the way of c1")
