"""How far a sender's clock is from ours, told apart from messages that were held up."""

import math
from collections import deque

# Delivery varies by a few seconds. Much more, and a slow backlog would pass for a clock.
_JITTER_S = 10.0
# Well above the jitter, so that a time which is merely repeated can't pass for a running clock.
_STEADY_S = 60.0
# More wrong clocks than a site has LoRa gateways, so that only a flood of odd times meets it.
_MOST_OFFSETS = 32


class SenderClock:
    """A wrong clock makes every message late by the same amount. A backlog or a cache does not."""

    def __init__(self, *, prompt: bool) -> None:
        self.behind_s = 0.0
        self._trusts_next = prompt
        self._suspected_s = self._since_s = 0.0

    def compare(self, sent_s: float, now_s: float) -> None:
        """Learn from a message that was not retained."""
        late_s = now_s - sent_s
        if self._trusts_next and late_s > _JITTER_S:
            self.behind_s = late_s
        self._trusts_next = False
        if abs(late_s - self._suspected_s) > _JITTER_S:
            self._suspected_s, self._since_s = late_s, now_s
        elif now_s - self._since_s >= _STEADY_S and abs(late_s - self.behind_s) > _JITTER_S:
            self.behind_s = late_s

    def ours(self, time_s: float, now_s: float) -> float:
        """Return one of the sender's times by our clock. It is never in the future."""
        return min(time_s + self.behind_s, now_s)


class RadioClocks:
    """The clocks of a network's LoRa gateways, of which any may have timed a live message.

    A message need not say which gateway timed it, so each clock is known only by how far it is
    behind ours. A message is fresh if it is late by one of those amounts. It is also fresh if it
    seems older than one that arrived before it, because a backlog keeps its order.
    """

    def __init__(self) -> None:
        self._behind_s: deque[float] = deque(maxlen=_MOST_OFFSETS)
        self._latest_stamp_s = -math.inf

    def stamp_s(self, radio_s: float, likely_s: float, now_s: float, *, sure: bool) -> float:
        """Return when a live message was sent, by our clock.

        `likely_s` is the answer by the server's clock, which is `sure` if the server timed it.
        """
        is_out_of_order = likely_s < self._latest_stamp_s - _JITTER_S
        is_fresh = not sure and (is_out_of_order or self._explains(now_s - radio_s))
        stamp_s = now_s if is_fresh else likely_s
        if not self._explains(stamp_s - radio_s):
            self._behind_s.append(stamp_s - radio_s)
        self._latest_stamp_s = stamp_s
        return stamp_s

    def _explains(self, late_s: float) -> bool:
        return any(abs(late_s - behind_s) <= _JITTER_S for behind_s in (0, *self._behind_s))
