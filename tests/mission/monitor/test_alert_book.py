from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from fieldcharge.mission.monitor.alerts.book import AlertBook, AlertRecord

HOLD_S = 100
SPELLS = st.lists(st.tuples(st.sampled_from([True, False, None]), st.integers(1, 9)), max_size=20)


@given(SPELLS, st.sets(st.integers(0, 100), max_size=4))
def test_raising_and_clearing_alternate_and_each_waits_for_its_time(spells, restarts):
    """A condition holds, does not, or can't be told, at looks that are 20 s apart."""
    looks = [holds for holds, count in spells for _ in range(count)]
    book, news = AlertBook(AlertRecord(), HOLD_S), []
    for step, holds in enumerate(looks):
        if step in restarts:
            book = AlertBook(book.record, HOLD_S)
        survey = book.new_survey()
        if holds:
            survey.find("robot_lost", "c1", "text")
        elif holds is None:
            survey.cannot_tell(("robot_lost",))
        for alert in book.enter(survey, 20.0 * step, 20.0 * step):
            news.append(alert)
            assert looks[step - 5 : step + 1] == [alert.cleared_s is None] * 6
        if step >= 5 and not restarts and looks[step - 5 : step + 1] in ([True] * 6, [False] * 6):
            assert bool(book.record.standing) == holds
    assert all((a.cleared_s is None) != (b.cleared_s is None) for a, b in pairwise(news))
    assert list(book.record.unsent) == news
