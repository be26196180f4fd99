import dataclasses

import pytest

from fieldcharge import ChargingLaw, load_scenario, save_scenario
from fieldcharge.mission.identity import difference, fingerprint_of, is_of_field, mission_id
from small_fields import charger, field, rough_field, sensor, wall


@pytest.mark.parametrize("seed", range(5))
def test_order_comments_and_the_files_name_do_not_count(seed, tmp_path):
    scenario = rough_field(seed)
    turned = {key: getattr(scenario, key)[::-1] for key in ("sensors", "obstacles", "chargers")}
    save_scenario(dataclasses.replace(scenario, **turned), file := tmp_path / "copy.yaml")
    file.write_text(f"# A copy\n{file.read_text()}")
    assert fingerprint_of(load_scenario(file)) == fingerprint_of(scenario)


@pytest.mark.parametrize(
    ("changes", "part"),
    [
        ({"sensors": [sensor("s1", 20, 0), sensor("s2", 40, 0.1)]}, "the sensors' positions"),
        ({"obstacles": (wall(5, 5, 6, 6),)}, "the obstacles"),
        ({"chargers": [charger(base=(1, 0))]}, "the chargers' bases"),
        ({"chargers": [charger(speed_mps=2)]}, "the chargers' figures"),
        ({"boundary": wall(-9, -9, 50, 9).polygon}, "the boundary"),
        ({"clearance_m": 0.2}, "clearance_m or stop_tolerance_m"),
        ({"charging": ChargingLaw(alpha=50, beta=10, range_m=5), "deadline_s": 9}, ""),
    ],
)
def test_only_what_a_robot_moves_by_differs_and_a_missions_id_shows_it(changes, part):
    ours, theirs = fingerprint_of(field()), fingerprint_of(field(**changes))
    assert difference(ours, theirs) == part
    mission = mission_id("20260101T000000Z", "ab12", theirs, rehearsal=False)
    assert is_of_field(mission, ours) == (not part)
