import numpy as np
import pytest

from fieldcharge.mission.belief.efficiency import share_blame


def blamed(error=0.02, **ratios_by_charger):
    pairs = [(z, r) for z, ratios in enumerate(ratios_by_charger.values()) for r in ratios]
    chargers, ratios = np.array(pairs).T
    return share_blame(ratios, np.full(len(ratios), error**-2), chargers.astype(int))


def test_what_all_sensors_share_is_the_fields():
    learnt = blamed(c1=[0.6] * 4, c2=[0.6] * 4)
    assert learnt.field == pytest.approx(0.6, abs=0.02)
    assert learnt.chargers == pytest.approx({0: 1, 1: 1}, abs=0.02)


def test_what_one_chargers_sensors_share_is_that_chargers():
    learnt = blamed(c1=[1] * 5, c2=[1] * 5, c3=[0.4] * 5)
    assert learnt.chargers[2] / learnt.chargers[0] == pytest.approx(0.4, abs=0.05)
    assert list(learnt.sensors.values()) == pytest.approx([1] * 15, abs=0.06)


def test_what_one_sensor_has_alone_is_its_own():
    learnt = blamed(c1=[0.3, 1, 1, 1, 1], c2=[1] * 5)
    assert (learnt.field, learnt.sensors[0]) == pytest.approx((1, 0.3), abs=0.02)


def test_the_scenario_stands_while_the_evidence_fits_it():
    learnt = blamed(0.24, c1=[1.2, 1.05])
    assert (learnt.field, learnt.sensors) == (pytest.approx(1), pytest.approx({0: 1, 1: 1}))
    assert blamed(c1=[1.2, 1.05]).field > 1.05
