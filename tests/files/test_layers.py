"""Files of GPS units and GIS programs, as sensors, zones, obstacles and a boundary."""

from pathlib import Path

import pytest
import shapely

from fieldcharge import InputError, evaluate, load_scenario, plan
from fieldcharge.cli.main import main
from fieldcharge.files.reading import archive
from files.gis import gis_file, zipped
from files.tables import DEGREES, POINTS, collection, feature

ORDINARY = Path(__file__).parent / "ordinary"
PLOT = [(-70.756, -33.516), (-70.749, -33.516), (-70.749, -33.509), (-70.756, -33.509)]
SHED = [(-70.753, -33.512), (-70.7528, -33.512), (-70.7528, -33.5118), (-70.753, -33.512)]


def test_a_geopackage_gives_each_key_its_own_layer(tmp_path, scenario_of):
    path = tmp_path / "farm.gpkg"
    gis_file(path, "Point", shapely.points(POINTS), layer="sensors")
    gis_file(path, "Polygon", [shapely.Polygon(PLOT)], layer="plot")
    gis_file(path, "Polygon", [shapely.Polygon(SHED)], layer="sheds")
    top = "boundary: {file: farm.gpkg, layer: plot}\nobstacles: {file: farm.gpkg, layer: sheds}"
    scenario = scenario_of(path.read_bytes(), top=top)
    assert (len(scenario.sensors), scenario.obstacles[0].id) == (3, "é0")
    assert scenario.boundary.area == pytest.approx(505_000, rel=0.01)
    with pytest.raises(InputError, match="'layer: plot'"):
        scenario_of(DEGREES, top="obstacles: {file: farm.gpkg}")


def test_a_damaged_geopackage_loses_no_sensor_in_silence(tmp_path, sensors_of):
    path, (x, y) = tmp_path / "farm.gpkg", POINTS[0]
    gis_file(path, "Point", shapely.points([(x + n / 1e5, y) for n in range(400)]), name="s")
    data = path.read_bytes()
    page = data.index(b"s250") // 4096 * 4096
    with pytest.raises(InputError, match=r"can't be read .*malformed"):
        sensors_of(data[:page] + bytes(4096) + data[page + 4096 :])


@pytest.mark.parametrize("stated", [2, 5])
def test_tsplib_nodes_that_are_missing_are_counted(sensors_of, caplog, stated):
    assert len(sensors_of(f"DIMENSION : {stated}\nNODE_COORD_SECTION\n1 0 0\n2 9 5")) == 2
    assert ("has 2 nodes, but its DIMENSION is 5" in caplog.text) == (stated == 5)


def test_a_table_in_a_placemarks_description_gives_columns(sensors_of):
    """ArcGIS exports a layer's columns so."""
    rows = "<tr bgcolor='#fff'>\n<td>Battery (%)</td>\n<td>40</td></tr>"
    rows += "<tr><td>Drain (mW)</td><td>&lt;Null&gt;</td></tr>"
    [sensor] = sensors_of(
        "<kml><Placemark><name>a</name><description><![CDATA[<table><tr><td>a</td></tr><tr><td>"
        f"<table>{rows}</table></td></tr></table>]]></description>"
        "<Point><coordinates>8.04,46.6</coordinates></Point></Placemark></kml>"
    )
    assert (sensor.id, sensor.energy_j, sensor.drain_w) == ("a", 40, 0)


def test_a_walk_round_the_plot_is_a_boundary(write, scenario_of):
    walk = "".join(f'<trkpt lon="{x}" lat="{y}"/>' for x, y in [*PLOT, (-70.756, -33.5159)])
    write(f"<gpx version='1.1'><trk><trkseg>{walk}</trkseg></trk></gpx>", "walk.gpx")
    boundary = scenario_of(DEGREES, top="boundary: {file: walk.gpx}").boundary
    assert boundary.area == pytest.approx(505_000, rel=0.01)


def test_tsplib_on_the_globe_counts_minutes(sensors_of):
    nodes = "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n 1 38.59 20.42\n 2 39.00 20.42\nEOF"
    one, other = sensors_of(nodes)
    assert other.y - one.y == pytest.approx(1850, abs=5)


def test_a_plan_comes_back_from_its_kml_and_gpx(tmp_path, write, scenario_of):
    write(collection(feature("Polygon", [SHED], name="<b>shed & co")), "shed.geojson")
    table = DEGREES.replace("a,", "]]><a>&\x01,")
    original = scenario_of(table, top="obstacles: {file: shed.geojson}")
    kml, gpx, field = (str(tmp_path / name) for name in ("p.kml", "p.gpx", "field.yaml"))
    assert main(["plan", field, "--kml", kml, "--gpx", gpx]) == 0
    top = f"crs: {original.crs}\nobstacles: {{file: p.kml, layer: obstacle}}"
    again = scenario_of(Path(kml).read_bytes(), "layer: sensor", top=top)
    assert again.sensor_points == pytest.approx(original.sensor_points, abs=1e-3)
    assert (again.sensors[0].id, again.obstacles[0].id) == ("]]><a>&", "<b>shed & co")
    assert {"A1 c1 1", "A0 c1 base", "b"} < {
        s.id for s in scenario_of(Path(gpx).read_bytes()).sensors
    }


def test_plain_metres_have_no_gpx(tmp_path, capsys):
    assert main(["plan", "example", "--gpx", str(tmp_path / "p.gpx")]) == 2
    assert "plain metres" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"%PDF-1.7", "is a PDF"),
        (b"<?xml version='1.0'?><osm/>", "OpenStreetMap's XML.*osmium"),
        (b"  0\r\nSECTION\r\n", "DXF.*ogr2ogr"),
        (b"<!DOCTYPE html><html><br>", "a web page"),
        (zipped(content_xml=""), "OpenDocument"),
        (zipped(inner_zip=zipped(doc_kml="")), "unpack it first"),
        (b"<!DOCTYPE kml [<!ENTITY a 'aa'>]><kml>&a;</kml>", "declares XML entities"),
        (b"<kml>" + b"<Folder>" * 100, "limit of 32 levels"),
        (b'[{"id": "a", "lat": 46.6, "lon": 8}]', "a JSON list"),
        (b'{"type": "Feature"}\n{"type": "Feature"}', "one JSON record.*ogr2ogr"),
        (b"EDGE_WEIGHT_TYPE: EXPLICIT", "distances alone"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(sensors_of, data, words):
    with pytest.raises(InputError, match=words):
        sensors_of(data)


def test_what_else_an_archive_holds_is_named(sensors_of, caplog):
    gpx = (ORDINARY / "waypoints.gpx").read_bytes()
    shadow = {"._a.gpx": b"\0\5\x16\7"}
    assert sensors_of(zipped(**shadow, a_gpx=gpx, b_gpx=gpx)) == sensors_of(gpx)
    assert "only 'a.gpx' is read, and not ['b.gpx']" in caplog.text


def test_an_archive_that_unpacks_too_far_is_refused(sensors_of, monkeypatch):
    monkeypatch.setattr(archive, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="past the limit"):
        sensors_of(zipped(doc_kml=" " * 1001))


@pytest.mark.parametrize(
    ("name", "count", "words"),
    [
        ("with_point", 1, "left out points (1)"),
        ("with_fence_line", 2, ""),
        ("far_building", 1, "left out 1 that"),
        ("bow_tie", 2, "mended the outline at line 3"),
    ],
)
def test_an_export_of_openstreetmap_plans(name, count, words, caplog):
    scenario = load_scenario(ORDINARY / f"obstacles_{name}.yaml")
    result = plan(scenario)
    assert (len(scenario.obstacles), evaluate(scenario, result).violations) == (count, ())
    assert (result.utility > 0, words in caplog.text) == (True, True)


@pytest.fixture
def obstacles_of(write, scenario_of):
    def load(*features, keys=""):
        write(collection(*features), "osm.geojson")
        return scenario_of(DEGREES, top=f"obstacles: {{file: osm.geojson{keys}}}").obstacles

    return load


@pytest.mark.parametrize(
    ("kind", "tags", "area_m2"),
    [
        ("Polygon", {}, 206),
        ("Polygon", {"amenity": "parking", "building": "garage"}, 206),
        ("Polygon", {"tags": {"landuse": "grass"}}, 0),
        ("Polygon", {"landuse": "grass", "barrier": "fence"}, 14),
        ("LineString", {"other_tags": '"highway"=>"footway"'}, 0),
        ("Polygon", {"landcover": "grass"}, 0),
        ("Polygon", {"golf": "green"}, 0),
        ("Polygon", {"golf": "water_hazard"}, 206),
        ("LineString", {"highway": "path", "surface": "asphalt", "place": "east"}, 0),
        ("Polygon", {"@id": "way/7", "landuse": "animal_keeping"}, 0),
        ("LineString", {"footway": "sidewalk"}, 0),
        ("Polygon", {"public_transport": "platform"}, 206),
        ("Polygon", {"place": "neighbourhood"}, 0),
        ("LineString", {"boundary": "administrative"}, 0),
        # A user's own columns may have the names of tags.
        ("Polygon", {"place": "yard"}, 206),
        ("Polygon", {"landuse": "Slurry pit"}, 206),
        ("Polygon", {"natural": "yes"}, 206),
        ("Polygon", {"route": 2}, 206),
        ("Polygon", {"surface": "concrete"}, 206),
        ("Polygon", {"building": "no", "water": "no"}, 206),
        ("Polygon", {"building": "Shed 2", "landuse": "farmyard"}, 206),
        ("Polygon", {"tunnel": "yes", "building": "greenhouse"}, 206),
        ("Polygon", {"location": "underground", "building": "parking"}, 0),
        ("LineString", {"boundary": "hedge"}, 14),
        ("LineString", {"waterway": "ditch"}, 14),
        ("LineString", {"waterway": "ditch", "tunnel": "culvert"}, 0),
    ],
)
def test_tags_say_what_blocks(obstacles_of, kind, tags, area_m2):
    shape = feature(kind, [SHED] if kind == "Polygon" else SHED, **tags)
    nothing = {"type": "Feature", "geometry": None, "properties": None}
    assert sum(o.polygon.area for o in obstacles_of(shape, nothing)) == pytest.approx(
        area_m2, abs=1
    )
    assert obstacles_of(shape, keys=", everything: true")


def test_what_lies_far_off_counts_towards_no_limit(obstacles_of, monkeypatch):
    monkeypatch.setattr("fieldcharge.model.size.MOST_OBSTACLE_CORNERS", 100)
    far = [feature("Polygon", [[(x + 0.03 + n / 1000, y) for x, y in SHED]]) for n in range(50)]
    assert len(obstacles_of(feature("Polygon", [SHED]), *far)) == 1


def test_no_way_leads_round_the_cut_end_of_a_river(obstacles_of):
    river = feature("LineString", [(-70.754, -34.5), (-70.754, -32.5)], waterway="river")
    walls = shapely.union_all([obstacle.polygon for obstacle in obstacles_of(river)])
    assert (len(walls.interiors), walls.bounds[3] - walls.bounds[1] < 2000) == (2, True)
