import zlib

import pytest

from fieldcharge import InputError
from fieldcharge.files.journal import Journal
from fieldcharge.mission.charger.memory import ChargerMemory
from fieldcharge.mission.messages import Replan
from fieldcharge.mission.monitor.machine import MonitorMemory
from fieldcharge.mission.planner.machine import PlannerMemory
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


def test_a_full_disk_is_one_warning_and_writing_resumes(tmp_path):
    writer = journal(path := tmp_path / "j", warnings=(warnings := []))
    (full := path.with_suffix(".new")).symlink_to("/dev/full")
    for at_s in (1, 2):
        writer.write(at_s, Replan(at_s, ""))
    full.unlink()
    writer.write(3, Replan(3, ""))
    [warning] = warnings
    assert "No space left" in warning
    assert journal(path).recover().at_s == 3


def test_the_journal_of_another_field_is_set_aside_whole(tmp_path):
    journal(path := tmp_path / "j").write(1, Replan(1, ""))
    before, warnings = path.read_bytes(), []
    assert journal(path, scenario=field([sensor("z", 1, 2)]), warnings=warnings).recover() is None
    assert [kept.read_bytes() for kept in tmp_path.iterdir()] == [before]
    assert "another field" in warnings[0]


def test_a_later_format_is_refused_and_left_alone(tmp_path):
    text = b'{"format": 2}'
    (path := tmp_path / "j").write_bytes(b"%08x %s\n" % (zlib.crc32(text), text))
    with pytest.raises(InputError, match="upgrade"):
        journal(path).recover()
    assert path.exists()
