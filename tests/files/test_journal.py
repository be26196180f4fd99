import dataclasses
import json
import os
import time
import zlib

import pytest

from fieldcharge import InputError
from fieldcharge.files.journal.codec import encoded
from fieldcharge.files.journal.file import Journal
from fieldcharge.files.journal.schema import ATTRIBUTES, FORMAT
from fieldcharge.mission.belief.table import COLUMNS
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.messages import Replan
from fieldcharge.mission.monitor.machine import MonitorMachine
from fieldcharge.mission.monitor.memory import MonitorMemory
from fieldcharge.mission.monitor.settings import TallySettings
from fieldcharge.mission.planner.memory import PlannerMemory
from fieldcharge.mission.planner.settings import PlannerSettings
from fieldcharge.sim.faults import Fault, Faults
from fieldcharge.sim.rehearsal import Rehearsal
from small_fields import field, sensor


def journal(path, kind=Replan, scenario=None, warnings=None):
    return Journal(
        path,
        kind,
        scenario or field(),
        ([] if warnings is None else warnings).append,
        durable=False,
    )


def eventually(condition):
    """The timeout only ends a test that has failed."""
    end_s = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < end_s
        time.sleep(0.02)


@pytest.mark.parametrize("kind", ATTRIBUTES, ids=lambda kind: kind.__name__)
def test_the_schema_states_all_that_a_stored_class_holds(kind):
    assert sorted(ATTRIBUTES[kind].values()) == sorted(f.name for f in dataclasses.fields(kind))


def test_a_scenario_that_lists_its_sensors_in_another_order_gets_each_ones_own_past():
    scenario = field([sensor("s1", 20, 0), sensor("s2", 40, 0, energy_j=400)])
    rehearsal = Rehearsal(scenario, PlannerSettings(), Faults())
    next(now_s for now_s in rehearsal.ticks() if now_s > 80)
    before, memory = rehearsal.monitor, rehearsal.monitor.memory(1e6)
    assert list(json.loads(json.dumps(encoded(memory)))["field"]["sensors"]) == ["s1", "s2"]
    turned = dataclasses.replace(scenario, sensors=scenario.sensors[::-1])
    after = MonitorMachine(turned, TallySettings(), 80, memory)
    assert after.sensors.levels().tolist() == before.sensors.levels().tolist()[::-1]
    assert after.replay.frames[0].percentages().tolist() == [40, 0]


def test_each_node_gets_back_what_it_wrote_in_mid_mission(tmp_path):
    joins = Fault(at_s=20, kind="sensor_joins", sensor=sensor("s3", 30, 15))
    rehearsal = Rehearsal(field(), PlannerSettings(), Faults(events=(joins,)))
    next(now_s for now_s in rehearsal.ticks() if now_s > 150)
    for kind, machine in [
        (PlannerMemory, rehearsal.planner),
        (MonitorMemory, rehearsal.monitor),
        (ChargerMemory, rehearsal.chargers["c1"]),
    ]:
        memory = machine.memory(1e6)
        journal(tmp_path / "j", kind).write(150, memory)
        assert journal(tmp_path / "j", kind).recover() == memory


def test_cut_at_any_byte_it_gives_the_last_whole_record(tmp_path):
    writer = journal(path := tmp_path / "j")
    for at_s in (1, 2):
        writer.write(at_s, Replan(at_s, "why"))
    whole = path.read_bytes()
    for cut in range(whole.index(b"\n"), len(whole) - 1):
        path.write_bytes(whole[:cut])
        assert journal(path).recover() == Replan(1, "why")


def test_a_record_written_after_a_torn_one_is_found(tmp_path):
    journal(path := tmp_path / "j").write(1, Replan(1, "a"))
    path.write_bytes(path.read_bytes() + b'0000 {"form\0\0\0')
    journal(path).write(2, Replan(2, "b"))
    assert journal(path).recover() == Replan(2, "b")


def test_it_stays_small(tmp_path):
    writer = journal(path := tmp_path / "j")
    for at_s in range(300):
        writer.write(at_s, Replan(at_s, "x" * 10_000))
    assert path.stat().st_size < 1_100_000
    assert journal(path).recover().at_s == 299


def test_a_record_that_a_full_disk_refused_is_stored_once_there_is_room(tmp_path):
    journal(path := tmp_path / "j").write(1, Replan(1, ""))
    writer = journal(path)
    (full := path.with_suffix(".new")).symlink_to("/dev/full")
    writer.write(2, Replan(2, ""))
    eventually(lambda: "No space left" in writer.trouble)
    assert ((reader := journal(path)).recover().at_s, reader.is_behind) == (1, True)
    full.unlink()
    eventually(lambda: not writer.trouble)
    assert ((reader := journal(path)).recover().at_s, reader.is_behind) == (2, False)


def test_a_disk_that_hangs_holds_no_node_up(tmp_path):
    writer = journal(path := tmp_path / "j")
    # Opening a pipe that nobody reads blocks, as a dead card or a lost mount does.
    os.mkfifo(path.with_suffix(".new"))
    for at_s in range(1000):
        writer.write(at_s, Replan(at_s, ""))
    assert "does not answer" in writer.trouble


def test_a_journal_opens_under_a_scenario_with_other_sensors(tmp_path):
    journal(tmp_path / "j").write(1, Replan(1, ""))
    edited = field([sensor("s9", 1, 2)])
    assert journal(tmp_path / "j", scenario=edited).recover() == Replan(1, "")


def test_a_later_format_is_refused_and_left_alone(tmp_path):
    text = b'{"format": %d}' % (FORMAT + 1)
    (path := tmp_path / "j").write_bytes(b"%08x %s\n" % (zlib.crc32(text), text))
    with pytest.raises(InputError, match="upgrade"):
        journal(path).recover()
    assert path.exists()


def test_no_figure_of_a_sensor_that_journals_hold_has_been_renamed():
    stored = (
        "level fallback held read_level read_s full_s dosed_s rate assumed_s round_dose shown "
        "divisions least_move has_moved has_stepped rounding unshown sunk false_value false_s "
        "noise surprise moves climb swing top peak excess spoke_s heard_s gap_s gaps period_s "
        "periods woke_at has_woken unanswered due_s may_have_answered strikes"
    )
    assert set(stored.split()) <= COLUMNS.keys()
