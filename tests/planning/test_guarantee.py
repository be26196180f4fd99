import dataclasses

import pytest

from fieldcharge.model.random_field import Setting, random_field
from fieldcharge.planning.guarantee import papers_guarantee


def test_the_papers_guarantee_at_its_own_setting_is_about_five_percent():
    # A slot lasts 3,000 J / 12 W = 250 s, so n0 = ceil((27500 - 141) / (1250 + 141)) = 20.
    scenario = random_field(Setting(sensor_capacity_j=(15e3, 15e3), power_w=(12, 12)), 0)
    assert papers_guarantee(scenario) == pytest.approx((1 / 6, 0.05131), abs=1e-5)
    assert papers_guarantee(dataclasses.replace(scenario, deadline_s=20)) == (0, 0)
