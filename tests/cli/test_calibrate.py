import json
import math

import pytest
import yaml

from fieldcharge import load_scenario, plan
from fieldcharge.cli.main import main

PLACES = [(m, 0) for m in (0.2, 0.3, 0.45, 0.7, 1, 1.5)] + [(0.3, a) for a in (-30, 15, 30, 45)]
ROWS = [(m, a, 3000 * 0.0024 / (m + 0.05) ** 2 * 10 ** (-1.2 * (a / 60) ** 2)) for m, a in PLACES]
LAW = {"alpha": 0.0024, "beta": 0.05, "range_m": 1.5, "beam_deg": 60}


def lines(header, row):
    return "\n".join([header, *(row(*each) for each in ROWS)]) + "\n"


CLEAN = lines("distance_m,angle_deg,received_mw", lambda m, a, mw: f"{m},{a},{mw:.4f}")
TABLES = {
    "clean": CLEAN,
    "centimetres and dBm": lines(
        "Distance (cm)\tAngle [°]\tRx power (dBm)",
        lambda m, a, mw: f"{100 * m:g}\t{a}\t{10 * math.log10(mw):.3f}",
    ),
    "capitals": CLEAN.upper(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "repeated rows": CLEAN + CLEAN.partition("\n")[2],
    "repeated columns": lines(
        "distance_m,angle_deg,run 1 (mW),run 2 (mW)", lambda m, a, mw: f"{m},{a},{mw:.4f},{mw:.4f}"
    ),
    "zeros beyond the range": CLEAN + "1.6,0,0\n2,0,0\n",
    "units in the cells, and angles to 360": lines(
        "distance,angle,received", lambda m, a, mw: f"{100 * m:g} cm,{a % 360}°,{1000 * mw:.0f} uW"
    ),
}


@pytest.fixture
def calibrate(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "bench.csv").write_text(text)
        code = main(["calibrate", str(tmp_path / "bench.csv"), "--power-w", "3", *flags])
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("name", TABLES)
def test_a_table_as_people_save_it_gives_its_law_as_all_of_standard_output(calibrate, name):
    code, out, err = calibrate(TABLES[name], "--json")
    assert (code, json.loads(out)) == (0, pytest.approx(LAW, rel=0.01))
    assert "readings are typically 0% off this formula" in err


def test_the_printed_curve_goes_into_a_scenario_and_the_plot_is_drawn(calibrate, tmp_path):
    distances_m = (0.2, 0.3, 0.45, 0.7, 0.9, 1.1, 1.3, 1.5, 2)
    rows = (f"{m},{max(0, 7.2 / (m + 0.05) ** 2 - 3.5):.3f}" for m in distances_m)
    plot = tmp_path / "fit.png"
    code, out, _ = calibrate("\n".join(["distance_m,received_mw", *rows]), "--plot", str(plot))
    assert (code, set(yaml.safe_load(out)["charging"])) == (0, {"curve", "range_m"})
    assert plot.read_bytes().startswith(b"\x89PNG")
    (tmp_path / "site.yaml").write_text(
        f"{out}deadline_s: 600\nclearance_m: 0.2\nstop_tolerance_m: 0.05\n"
        "sensors: [{id: s, x: 5, y: 0, capacity_j: 10, sensing_radius_m: 1}]\n"
        "chargers: [{id: c, capacity_j: 5000, travel_j_per_m: 1, power_w: 3, speed_mps: 1,"
        " base: [0, 0]}]\n"
    )
    assert plan(load_scenario(tmp_path / "site.yaml")).utility == pytest.approx(math.pi, rel=0.01)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("received_mw", "received"), "has no unit"),
        (CLEAN.replace("received_mw", "received_w"), "more than the 3 W"),
        (TABLES["centimetres and dBm"].replace("dBm", "mW") + "300\t0\t-9\n", "in dBm"),
        (
            lines("distance_m,angle_deg,received_dbm", lambda m, a, mw: f"{m},{a},{-9 * m}")
            + "3,0,0\n",
            "0 dBm is 1 mW",
        ),
        ("distance_m,received_mw\n0.5,20\n1,6\n", "4 or more distances"),
        ("distance_m,received_mw\n", "no readings"),
        ("a,b\n1,2\n", "no header names the distance"),
    ],
)
def test_a_table_that_cannot_tell_gets_a_message_with_the_cause(calibrate, text, cause):
    code, out, err = calibrate(text, "--json")
    assert (code != 0, out) == (True, "")
    assert cause in err
