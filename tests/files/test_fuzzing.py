"""Damaged files give a result or an `InputError`, and never anything else."""

import re
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldcharge import InputError, load_plan, load_scenario
from fieldcharge.files.journal.file import Journal
from fieldcharge.files.shipped import shipped
from fieldcharge.files.starter import starter_scenario
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.monitor.memory import MonitorMemory
from fieldcharge.mission.planner.memory import PlannerMemory

ORDINARY, RELEASED = (Path(__file__).parent / name for name in ("ordinary", "released/1"))
TABLES = sorted(p for p in ORDINARY.iterdir() if p.suffix not in (".yaml", ".geojson"))
STATED = [
    b"Units: feet\nPoint,Northing,Easting\nA,1000,1000\nB,1100,1200\n",
    b"Datum: NAD27\nid,Lat (DD.MMSS),Lon (DDMM.mmm)\nA,34.064464,-11815.534\nB,34.064,-11815.5\n",
]
_WORDS = (
    "0 -1 1e999 1e300 1e-320 nan -999 90 S 99999999 null [] {} true [[ ] \" ' , ; : < & # % ° é ²"
)
WORDS = st.sampled_from([b"", b"\n", b" ", b"\0", b"\xff", *_WORDS.encode().split()])
EXAMPLES = 150


@st.composite
def damaged(draw, data):
    """Replace, repeat or drop a few of its words and marks, and perhaps cut it short."""
    parts = re.findall(rb"[\w.+-]+|.", data, re.DOTALL)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(parts) - 1))
        parts[at] = draw(WORDS | st.sampled_from(parts))
    return b"".join(parts[: draw(st.sampled_from([None] * 9 + [at]))])


def read(reader, name, files):
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        for each, data in files.items():
            Path(folder, each).write_bytes(data)
        return reader(Path(folder, name))
    return None


@settings(max_examples=4 * EXAMPLES)
@given(st.sampled_from([*(path.read_bytes() for path in TABLES), *STATED]).flatmap(damaged))
def test_tables(data):
    starter = read(lambda path: starter_scenario(path, None), "table", {"table": data})
    assert starter is None or starter.scenario.sensors


@settings(max_examples=EXAMPLES)
@given(st.sampled_from(["bow_tie", "with_fence_line"]), st.booleans(), st.data())
def test_scenarios_and_their_obstacles(name, in_layer, data):
    names = [f"obstacles_{name}.yaml", f"obstacles_{name}.geojson", "obstacle_sensors.csv"]
    files = {each: (ORDINARY / each).read_bytes() for each in names}
    files[names[in_layer]] = data.draw(damaged(files[names[in_layer]]))
    scenario = read(load_scenario, names[0], files)
    assert scenario is None or all(each.polygon.is_valid for each in scenario.obstacles)


@settings(max_examples=EXAMPLES)
@given(damaged(re.sub(rb"#.*", b"", shipped("config/rounds.yaml").read_bytes())))
def test_listed_scenarios(data):
    scenario = read(load_scenario, "field.yaml", {"field.yaml": data})
    assert scenario is None or scenario.sensors


@settings(max_examples=EXAMPLES)
@given(damaged((RELEASED / "plan.json").read_bytes()))
def test_plans(data):
    plan = read(load_plan, "plan.json", {"plan.json": data})
    assert plan is None or all(stop.dwell_s >= 0 for r in plan.routes for stop in r.stops)


@pytest.mark.parametrize(
    ("node", "kind"),
    [("planner", PlannerMemory), ("monitor", MonitorMemory), ("charger", ChargerMemory)],
)
@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_journals_even_with_a_sound_checksum(node, kind, data):
    last = min(RELEASED.glob(f"{node}*.journal")).read_bytes().splitlines()[-1]
    text = data.draw(damaged(last.partition(b" ")[2]))
    files = {"journal": b"%08x %s\n" % (zlib.crc32(text), text)}
    state = read(lambda path: Journal(path, kind, FIELD, print).recover(), "journal", files)
    assert state is None or isinstance(state, kind)


FIELD = load_scenario(min(RELEASED.glob("*.yaml")))
