import dataclasses
import xml.etree.ElementTree as ET

import shapely

from fieldcharge import Plan, Zone, plan
from fieldcharge.views.picture import picture_of
from small_fields import field


def test_the_map_names_zones_as_they_were_typed():
    ring = shapely.box(0, -9, 50, 9) - shapely.box(25, -2, 30, 2)
    scenario = field(zones=(Zone(id="_$a^$ <b>", utility_per_m2=3, polygon=ring),))
    words = list(ET.fromstring(picture_of(scenario, plan(scenario), ".svg")).itertext())
    assert "_$a^$ <b>: 3 per m²" in words
    assert "A: c1" in words


def test_an_empty_plan_for_one_sensor_has_a_map_too():
    scenario = dataclasses.replace(field(), sensors=field().sensors[:1])
    assert picture_of(scenario, Plan(routes=()), ".png").startswith(b"\x89PNG")


def test_the_map_shows_a_boundary_where_there_is_one():
    for boundary in (None, shapely.box(-5, -9, 50, 9)):
        picture = picture_of(field(boundary=boundary), Plan(routes=()), ".svg")
        assert ("boundary" in ET.fromstring(picture).itertext()) == (boundary is not None)
