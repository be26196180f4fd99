from fieldcharge.mission.messages import ChargerReport, State
from fieldcharge.mission.monitor.replay import FRAMES, Frame, Replay


def report(x, state=State.DRIVING):
    return ChargerReport(
        charger="c1", sequence=1, stamp_s=0, state=state, position=(x, 0), energy_j=1
    )


def test_a_stay_keeps_only_its_ends():
    replay = Replay(period_s=1)
    for at_s in range(100):
        replay.add_report(at_s, report(5, State.DWELLING), None)
    assert [mark[0] for mark in replay.tracks["c1"]] == [0, 99]


def test_a_long_mission_is_thinned_and_keeps_its_start_and_its_changes_of_state():
    replay = Replay(period_s=1)
    for at_s in range(6000):
        replay.add_report(at_s, report(at_s, State.PAUSED if at_s == 77 else State.DRIVING), None)
        if replay.wants_frame(at_s):
            replay.add_frame(Frame(at_s, 0, 0, 0, ""))
    times_s = [mark[0] for mark in replay.tracks["c1"]]
    assert len(times_s) <= 1500
    assert {0, 77, 78, 5999} <= set(times_s)
    assert FRAMES <= len(replay.frames) <= 2 * FRAMES
    assert replay.frames[0].at_s == 0
