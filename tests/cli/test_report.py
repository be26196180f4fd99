import csv
import json
import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest

from fieldcharge.cli.main import main

ODD = "=1+1<b>"
LOST = {"kind": "robot_lost", "subject": "c1", "text": f"Near {ODD}", "raised_s": 86_400.0 * 31}


def record(number):
    """One sensor is flat for a minute in each round, from 1 January on."""
    day = date(2027, 1, 1) + timedelta(number - 1)
    alerts = {32: [LOST | {"cleared_s": None}], 33: [LOST | {"cleared_s": 86_400.0 * 32}]}
    return {
        "mission_id": f"m-r{number:07}",
        "round": number,
        "skipped": False,
        "started_at": f"{day}T19:00:00+01:00",
        "sensors": {ODD: {"energy_j": 0.0, "flat_s": 60 * number}, "b": {"energy_j": 5.0}},
        "chargers": {"c1": {"sorties": 2, "driven_m": 100.0, "radiated_j": 1000.0}},
        "alerts": alerts.get(number, []),
    }


@pytest.fixture
def records(tmp_path):
    lines = "".join(json.dumps(record(number)) + "\n" for number in range(1, 70))
    (tmp_path / "rounds.jsonl").write_text(lines + '{"mission_id": "m-r00')
    return tmp_path


def rows(folder, *flags):
    assert main(["report", str(folder), *flags]) == 0
    with (folder / "site-report.csv").open(encoding="utf-8-sig", newline="") as file:
        return {(row["type"], row["id"]): row for row in csv.DictReader(file)}


@pytest.mark.parametrize(
    "span", [("2027-02", "2027-02"), ("2027-02-01", "59"), ("32", "2027-02-28")]
)
def test_a_month_of_a_running_site_is_summed_up(records, span):
    table = rows(records, "--from", span[0], "--to", span[1])
    assert table["sensor", f"'{ODD}"]["flat_s"] == str(28 * 60)
    assert [table["robot", "c1"][key] for key in ("rounds", "driven_m")] == ["28", "2800"]
    alert = table["alert", "c1"]
    assert (alert["raised"], alert["cleared"][:10]) == ("2027-02-01 19:00+01:00", "2027-02-02")
    page = (records / "site-report.html").read_text()
    assert "<b>" not in page
    assert "2027-02-01 to 2027-02-28" in page


def test_records_of_the_second_release_are_read_and_claim_no_time_flat(tmp_path):
    released = Path(__file__).parents[1] / "files/released/2-between-rounds/rounds.jsonl"
    shutil.copy(released, tmp_path)
    assert {row["flat_s"] for (kind, _), row in rows(tmp_path).items() if kind == "sensor"} == {""}
    assert "were not kept" in (tmp_path / "site-report.html").read_text()


@pytest.mark.parametrize(
    ("flags", "words"), [(["--from", "2027-13"], "no day"), (["--from", "2028-01"], "widen")]
)
def test_a_span_without_rounds_is_refused(records, capsys, flags, words):
    assert main(["report", str(records), *flags]) == 2
    assert words in capsys.readouterr().err


def test_a_round_whose_line_is_damaged_is_not_left_out_in_silence(records, capsys):
    path = records / "rounds.jsonl"
    path.write_text(path.read_text().replace('"round": 5,', '"round": 5,,'))
    rows(records)
    assert "no readable line for 1 round" in capsys.readouterr().err
