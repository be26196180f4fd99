"""Shapefiles, whose parts get lost, cut short and mixed up."""

import pytest
import shapely

from fieldcharge import InputError
from fieldcharge.files.geography.projection import to_metres
from files.gis import UTM, gis_file, zipped
from files.tables import POINTS


@pytest.fixture
def parts_of(tmp_path):
    def written(points=POINTS, **options):
        (folder := tmp_path / str(len(list(tmp_path.iterdir())))).mkdir()
        gis_file(folder / "a.shp", "Point", shapely.points(points), **options)
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    return written


def test_a_shapefile_plain_or_zipped(tmp_path, sensors_of):
    gis_file(tmp_path / "table.shp", "Point", shapely.points(POINTS), encoding="utf-8")
    parts = {f"in/a_{path.suffix[1:]}": path.read_bytes() for path in tmp_path.glob("table.*")}
    for data in (parts["in/a_shp"], zipped(**parts)):
        sensors = sensors_of(data)
        assert [(s.id, s.energy_j) for s in sensors] == [("é0", 40), ("é1", 40), ("é2", 40)]
        assert (sensors[0].x, sensors[0].y) == pytest.approx(to_metres(UTM, POINTS[0])[0])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Müller", "utf-8"), ("Müller", "cp1252"), ("Скважина", "cp1251"), ("传感器", "utf-8")],
)
def test_ids_are_right_without_a_cpg(parts_of, sensors_of, name, encoding):
    parts = parts_of(name=name, encoding=encoding)
    del parts["a.cpg"]
    assert sensors_of(zipped(**parts))[0].id == f"{name}0"


def test_a_guess_at_the_code_page_is_named_and_the_scenario_settles_it(
    parts_of, sensors_of, caplog
):
    parts = parts_of(name="Brčko", encoding="cp1250")
    del parts["a.cpg"]
    assert sensors_of(zipped(**parts), "encoding: cp1250")[0].id == "Brčko0"
    assert not caplog.text
    sensors_of(zipped(**parts))
    assert "is read as cp1252" in caplog.text


@pytest.mark.parametrize(("part", "lost"), [("a.dbf", 90), ("a.dbf", 5), ("a.shp", 28)])
def test_a_part_that_is_cut_short_loses_no_sensor_in_silence(parts_of, sensors_of, part, lost):
    parts = parts_of()
    with pytest.raises(InputError, match=f"its {part[1:]} is cut short"):
        sensors_of(zipped(**parts | {part: parts[part][:-lost]}))


@pytest.mark.parametrize("count", [2, 4])
def test_parts_of_two_exports_are_refused(parts_of, sensors_of, count):
    other = parts_of([*POINTS, POINTS[0]][:count])
    with pytest.raises(InputError, match=f"3 shapes, but its .dbf has {count} rows"):
        sensors_of(zipped(**parts_of() | {"a.dbf": other["a.dbf"]}))


def test_a_row_that_is_marked_as_deleted_is_no_fault(parts_of, sensors_of):
    parts = parts_of(name="s")
    parts["a.dbf"] = parts["a.dbf"].replace(b" s1 ", b"*s1 ")
    assert [sensor.id for sensor in sensors_of(zipped(**parts))] == ["s0", "s2"]


def test_a_missing_table_is_named(parts_of, sensors_of, caplog):
    parts = parts_of()
    del parts["a.dbf"]
    assert len(sensors_of(zipped(**parts))) == 3
    assert "has no .dbf" in caplog.text


@pytest.mark.parametrize("header", ["sensing_radius_m", "detection_range_m"])
def test_a_radius_whose_name_is_cut_to_ten_letters_is_named(parts_of, sensors_of, caplog, header):
    data, key = zipped(**parts_of(more=[header])), f"columns: {{sensing_radius_m: {header[:10]}}}"
    assert sensors_of(data, key)[0].sensing_radius_m == 25
    assert key not in caplog.text
    assert sensors_of(data)[0].sensing_radius_m != 25
    assert key in caplog.text
