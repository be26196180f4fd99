import time
from dataclasses import replace

import pytest

from fieldcharge import InputError
from fieldcharge.mission.messages import Alert
from fieldcharge.views.webhook import Webhook
from receiver import SECRET, receiver

LOST = Alert("sensor_failed", "<!channel> & co", "Sensor <!channel> & co has failed.", 12.5)


def test_it_tries_again_until_the_alert_is_taken_once_and_ids_stay_text():
    with receiver(503) as server:
        webhook = Webhook(server.url)
        assert webhook.has_sent(LOST, 60)
        assert webhook.has_sent(replace(LOST, cleared_s=99.0), 60)
    text = "Sensor &lt;!channel&gt; &amp; co has failed."
    raised = {"kind": LOST.kind, "subject": LOST.subject, "raised_s": 12.5, "cleared_s": None}
    assert server.taken == [
        raised | {"text": text},
        raised | {"text": f"Cleared: {text}", "cleared_s": 99.0},
    ]


def test_a_message_that_is_refused_for_good_does_not_hold_up_the_rest():
    with receiver(400) as server:
        webhook = Webhook(server.url)
        assert webhook.has_sent(LOST, 60)
    assert (len(server.refused), server.taken) == (1, [])
    assert "dropped" in webhook.trouble


def test_no_message_repeats_the_address():
    with receiver() as server:
        webhook = Webhook(server.url)
    while not webhook.trouble:
        assert not webhook.has_sent(LOST)
        time.sleep(0.01)
    webhook.close()
    assert "can't be reached" in webhook.trouble
    with pytest.raises(InputError, match="no address") as refusal:
        Webhook(f"hooks/{SECRET}")
    assert SECRET not in webhook.trouble + str(refusal.value)
