"""`init --map` and `plan --keepout`."""

from pathlib import Path

import pytest

from drawn_maps import cluttered, save_map
from fieldcharge import load_scenario
from fieldcharge.cli.main import main
from fieldcharge.files.maps.grid import read_grid

INIT = ["init", "table.csv", "--map", "map.yaml", "-o", "site/field.yaml"]


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_map(tmp_path, cluttered(1))
    Path("table.csv").write_text("id,x,y\na,1,1\nb,7,7\nc,1,6\nd,8.5,1\n")


def test_a_scenario_started_from_a_map_plans_and_gives_a_mask(capsys):
    assert main(INIT) == 0
    assert "1 of 4 sensors lie beyond the edge" in capsys.readouterr().err
    assert "map: ../map.yaml" in Path("site/field.yaml").read_text()
    assert load_scenario("site/field.yaml").boundary.bounds == (0, 0, 8, 8)
    assert main(["plan", "site/field.yaml", "--planner", "edf", "--keepout", "mask.yaml"]) == 0
    assert "the mask" not in capsys.readouterr().err
    assert read_grid(Path("mask.yaml")).free.any()


@pytest.mark.parametrize("table", ["id,x,y\na,100,100\n", "id,latitude,longitude\na,4.5,4.5\n"])
def test_sensors_in_another_frame_are_refused(table, capsys):
    Path("table.csv").write_text(table)
    assert main(INIT) == 2
    assert "in the map's frame" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["map.yaml", "map.yml", "mask.pgm"])
def test_a_mask_never_overwrites_the_map(name):
    before = Path("map.pgm").read_bytes()
    assert main(INIT) == 0
    assert main(["plan", "site/field.yaml", "--keepout", name]) == 2
    assert Path("map.pgm").read_bytes() == before
