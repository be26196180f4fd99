import json

import pytest
import shapely
from shapely.geometry import mapping

from fieldcharge import InputError, load_scenario, plan, save_scenario
from fieldcharge.files.plan_geojson import plan_geojson
from fieldcharge.files.scenario import read_scenario_file

FIELD = """\
deadline_s: 3000
charging: {alpha: 3, beta: 3, range_m: 4}
sensors:
  - {id: west, x: 7, y: 55, capacity_j: 500, sensing_radius_m: 5}
  - {id: east, x: 53, y: 55, capacity_j: 500, sensing_radius_m: 5}
chargers:
  - {id: c1, capacity_j: 120000, travel_j_per_m: 20, power_w: 15, speed_mps: 1}
"""
CORNERS = [[0, 0], [60, 0], [60, 60], [45, 60], [45, 15], [15, 15], [15, 60], [0, 60]]
U = shapely.Polygon(CORNERS)
FROM_FILE = FIELD + "boundary: {file: plot.geojson}"


def layer(*shapes):
    features = [{"type": "Feature", "properties": {}, "geometry": mapping(s)} for s in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize("name", ["saved.yaml", "saved.json"])
@pytest.mark.parametrize(
    "shape", [U, U - shapely.box(20, 3, 25, 8), U | shapely.box(70, 0, 80, 9)], ids=lambda s: s.area
)
def test_a_boundary_from_a_file_is_an_input_and_is_saved_inline(write, tmp_path, shape, name):
    plot = write(layer(shape), "plot.geojson")
    source = read_scenario_file(write(FROM_FILE))
    assert plot in source.inputs
    assert source.scenario.boundary.equals(shape)
    save_scenario(source.scenario, tmp_path / name)
    assert load_scenario(tmp_path / name) == source.scenario


@pytest.mark.parametrize("gap_m", [-5, 0, 1e-7, 0.03])
def test_features_are_joined_across_a_seam(write, gap_m):
    write(layer(shapely.box(0, 0, 30, 60), shapely.box(30 + gap_m, 0, 60, 60)), "plot.geojson")
    boundary = load_scenario(write(FROM_FILE)).boundary
    assert boundary.geom_type == "Polygon"
    assert boundary.area == pytest.approx(3600)


def test_corners_may_be_in_degrees_and_are_exported_in_them(write):
    text = FIELD.replace("x: 7, y: 55", "latitude: 52.0001, longitude: 5.0001")
    text = text.replace("x: 53, y: 55", "latitude: 52.0002, longitude: 5.0008")
    corners = [(5, 52), (5.001, 52), (5.001, 52.001), (5, 52.001)]
    listed = ", ".join(f"{{latitude: {north}, longitude: {east}}}" for east, north in corners)
    scenario = load_scenario(write(f"{text}boundary: [{listed}]"))
    assert scenario.boundary.area == pytest.approx(68.7 * 111.3, rel=0.01)
    features = json.loads(plan_geojson(scenario, plan(scenario)))["features"]
    (exported,) = (f["geometry"] for f in features if f["properties"]["kind"] == "boundary")
    assert shapely.geometry.shape(exported).hausdorff_distance(shapely.Polygon(corners)) < 1e-7


def test_the_default_base_is_inside_with_room_to_spare(write):
    (charger,) = load_scenario(write(f"{FIELD}boundary: {CORNERS}")).chargers
    assert U.buffer(-0.75).contains(shapely.Point(charger.base))


def test_a_base_outside_is_refused_by_name_and_line(write):
    text = f"{FIELD}boundary: {CORNERS}\n"
    with pytest.raises(InputError, match=r"line 9: base \[30.0, 50.0\] lies 15 m outside the bou"):
        load_scenario(write(text + "base: [30, 50]"))
    with pytest.raises(InputError, match=r"line 7.*of charger 'c1' lies 15 m outside"):
        load_scenario(write(text.replace("id: c1", "id: c1, base: [30, 50]")))


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("", "give its corners"),
        ("[]", "give its corners"),
        ("plot.geojson", "{file: plot.geojson}"),
        ("[{file: plot.geojson}]", "one file"),
        ("{file: absent.geojson}", "there is no file"),
        ("[[0, 0], [60, 60]]", "three or more"),
        ("[[0, 0], [60, 60], [60, 0], [0, 60]]", "boundary is not a simple outline"),
        ("[[0, 0], [0.5, 0], [0, 0.5]]", "no spot for a base"),
        (f"{CORNERS}\nobstacles: [{{id: plot, polygon: {CORNERS}}}]", "obstacles cover all"),
    ],
)
def test_a_bad_boundary_is_refused_with_its_line(write, value, words):
    with pytest.raises(InputError, match="line 8") as refusal:
        load_scenario(write(f"{FIELD}boundary: {value}"))
    assert words in str(refusal.value)


def test_a_line_is_no_boundary(write, caplog):
    write(layer(U, shapely.LineString(CORNERS)), "plot.geojson")
    assert load_scenario(write(FROM_FILE)).boundary.equals(U)
    assert "left out LineString (1)" in caplog.text
    write(layer(shapely.LineString(CORNERS)), "plot.geojson")
    with pytest.raises(InputError, match="draw it as a polygon"):
        load_scenario(write(FROM_FILE))


def test_a_bad_feature_is_refused_in_its_own_file(write):
    write(layer(U, shapely.Polygon([(0, 0), (60, 60), (60, 0), (0, 60)])), "plot.geojson")
    with pytest.raises(InputError, match=r"plot.geojson, line 1, in features\[1\].*not a simple"):
        load_scenario(write(FROM_FILE))
