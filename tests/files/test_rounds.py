import json
from dataclasses import replace

import pytest

from fieldcharge import InputError, Rounds, load_scenario, save_scenario
from fieldcharge.cli.main import main
from fieldcharge.files.summary import ROUNDS, add_round, load_summary, save_summary, stored_rounds
from small_fields import charger, field, sensor

SERIES = field(
    [sensor("s1", 15, 0, capacity_j=100, drain_w=0.05)],
    [charger(refill_w=200)],
    deadline_s=100,
    rounds=Rounds(every_s=200, count=2, ageing=0.5),
)


@pytest.fixture
def file(tmp_path):
    save_scenario(SERIES, tmp_path / "field.yaml")
    return tmp_path / "field.yaml"


def test_rounds_are_saved_and_read(file):
    assert load_scenario(file) == SERIES


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("every_s: 200", "every_s: 50", "less than deadline_s"),
        ("count: 2", "count: 0", "count"),
        ("count: 2", "count: 2.5", "count"),
        ("ageing: 0.5", "aging: 1", "ageing"),
        ("refill_w: 200", "refill_w: -1", "refill_w"),
    ],
)
def test_bad_values_are_named(file, old, new, words):
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        load_scenario(file)


def test_a_rehearsal_needs_a_count(file, capsys):
    file.write_text(file.read_text().replace("count: 2, ", ""))
    assert main(["rehearse", str(file), "--out", str(file.parent)]) == 2
    assert "rounds has no count" in capsys.readouterr().err


def test_the_summary_lists_each_round_once_whatever_a_crash_has_left(file):
    out = file.parent
    for _ in range(2):
        assert main(["rehearse", str(file), "--backend", "in-process", "--out", str(out)]) == 0
    rounds = json.loads((out / "summary.json").read_text())["rounds"]
    assert [each["round"] for each in rounds] == [1, 2]
    assert all(each["sensors"]["s1"]["true_energy_j"] > 80 for each in rounds)
    first, second = (out / ROUNDS).read_text().splitlines()
    (out / ROUNDS).write_text("\n".join([first, first, second[:50], second]))
    save_summary(load_summary(out), out)
    assert [r["round"] for r in json.loads((out / "summary.json").read_text())["rounds"]] == [1, 2]


def test_a_sites_records_outlive_a_new_series_and_a_rehearsal_in_their_folder(file):
    out = file.parent
    rehearse = ["rehearse", str(file), "--backend", "in-process", "--out", str(out)]
    assert main(rehearse) == 0
    summary = load_summary(out)
    for name in ("spring-r0000001", "spring-r0000002", "autumn-r0000001"):
        add_round(replace(summary, mission_id=name), out)
    assert main(rehearse) == 0
    kept = {path.parent.name: len(list(stored_rounds(path.parent))) for path in out.rglob(ROUNDS)}
    assert kept == {"spring": 2, "autumn": 1, out.name: 2}
