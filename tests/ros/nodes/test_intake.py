import pytest

pytest.importorskip("fieldcharge_ros.msg")
from fieldcharge.ros.nodes import intake


@pytest.mark.parametrize("message_s", [0.001, 0.05, 1.0])
def test_a_flood_leaves_a_computer_of_any_speed_half_of_its_time(monkeypatch, message_s):
    wall_s, turns_s = 0.0, []
    monkeypatch.setattr(intake, "time", type("Clock", (), {"monotonic": lambda: wall_s}))
    bucket = intake.Intake(0.0)
    while wall_s < 300:
        began_s = wall_s
        while bucket.is_open:
            with bucket.metered():
                wall_s += message_s
        turns_s.append(wall_s - began_s)
        wall_s += 0.5
        bucket.refill(wall_s)
    # The operator's commands wait for 10 s.
    assert max(turns_s) < 10
    assert 0.25 < sum(turns_s) / wall_s < 0.5
