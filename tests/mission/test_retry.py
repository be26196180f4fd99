from fieldcharge.mission.retry import Backoff, Retry


def test_each_failure_doubles_the_wait_up_to_the_limit_and_a_success_starts_afresh():
    retry, waits_s = Retry(Backoff(5, 60)), []
    assert retry.is_due(0)
    for _ in range(2000):
        retry.fail(100)
        waits_s.append(retry.due_s - 100)
    assert waits_s[:6] == [5, 10, 20, 40, 60, 60]
    assert waits_s[-1] == 60
    assert (retry.is_due(159), retry.is_due(160)) == (False, True)
    retry.reset()
    retry.fail(0)
    assert retry.due_s == 5
