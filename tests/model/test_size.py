import pytest
import shapely

from fieldcharge.model.arrays import compass
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import ChargingLaw, Obstacle, Zone
from fieldcharge.model.size import require_plannable_size
from model.fields import charger, field, sensor


def row_of_sensors(count, spacing_m, **changes):
    return tuple(sensor(f"s{i}", i * spacing_m, **changes) for i in range(count))


def circle(corners):
    return shapely.Polygon(50 * compass(corners) + (0, 100))


def test_sensors_are_accepted_up_to_the_limit_and_no_further():
    sensors = row_of_sensors(20_001, 10)
    require_plannable_size(field(sensors=sensors[1:]))
    with pytest.raises(InputError, match="20,001 sensors are past the limit of 20,000"):
        require_plannable_size(field(sensors=sensors))


def test_too_many_chargers_are_refused():
    with pytest.raises(InputError, match="1,001 chargers"):
        require_plannable_size(field(chargers=tuple(charger(f"c{i}") for i in range(1001))))


def test_too_detailed_obstacles_are_refused():
    with pytest.raises(InputError, match=r"obstacle corners.*simplify"):
        require_plannable_size(field(obstacles=(Obstacle(id="o", polygon=circle(70_004)),)))


def test_too_detailed_zones_are_refused():
    zones = (Zone(id="z", utility_per_m2=1, polygon=circle(200_004)),)
    with pytest.raises(InputError, match=r"zone corners.*simplify"):
        require_plannable_size(field(zones=zones))


def test_more_than_500_disks_that_all_overlap_point_to_the_unit_of_the_radius():
    sensors = row_of_sensors(501, 10, sensing_radius_m=10_000)
    require_plannable_size(field(sensors=sensors[1:]))
    with pytest.raises(InputError, match="unit of sensing_radius_m"):
        require_plannable_size(field(sensors=sensors))


def test_a_range_that_spans_a_large_field_points_to_its_unit():
    law = ChargingLaw(alpha=1, beta=1, range_m=10_000)
    with pytest.raises(InputError, match="unit of range_m"):
        require_plannable_size(field(sensors=row_of_sensors(1100, 10), charging=law))
