"""A site's records, on a disk that fails for a while."""

import math

import pytest

from fieldcharge import Rounds
from fieldcharge.files.summary import ROUNDS, stored_rounds
from fieldcharge.mission.messages import Alert
from fieldcharge.views.record_keeper import RecordKeeper
from sim.series import Series
from small_fields import field, sensor

LOST = Alert(kind="robot_lost", subject="c1", text="Robot c1 can't be heard.", raised_s=1.0)


@pytest.fixture(scope="module")
def account():
    rounds = Rounds(every_s=200, count=1)
    return Series(field([sensor("s1", 5, 0, capacity_j=50)], deadline_s=100, rounds=rounds)).account


def test_what_is_owed_is_written_in_order_and_the_trouble_then_ends(account, tmp_path):
    warnings = []
    keeper = RecordKeeper(str(tmp_path), tmp_path, warnings.append)
    (tmp_path / ROUNDS).mkdir()
    keeper.add_round(account.summary)
    keeper.amend_round(account.summary.mission_id, (LOST,))
    assert [keeper.write(now_s, account) for now_s in (0, 30)] == [False, False]
    assert (len(warnings), ROUNDS in keeper.trouble, keeper.due_s) == (1, True, 60)
    (tmp_path / ROUNDS).rmdir()
    assert keeper.write(60, account)
    assert (keeper.trouble, keeper.due_s) == ("", math.inf)
    assert [each["alerts"][0]["kind"] for each in stored_rounds(tmp_path)] == ["robot_lost"]


def test_late_alerts_ask_for_no_report_of_a_round_that_has_only_begun(account, tmp_path):
    keeper = RecordKeeper(str(tmp_path), tmp_path, pytest.fail)
    keeper.add_round(account.summary)
    keeper.write(0, account)
    keeper.amend_round(account.summary.mission_id, (LOST,))
    assert keeper.due_s == math.inf
    assert next(stored_rounds(tmp_path))["alerts"]
