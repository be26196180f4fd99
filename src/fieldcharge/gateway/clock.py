"""How far a sender's clock is from ours, told apart from messages that were held up."""

# Delivery varies by a few seconds. Much more, and a slow backlog would pass for a clock.
_JITTER_S = 10.0
# Well above the jitter, so that a time which is merely repeated can't pass for a running clock.
_STEADY_S = 60.0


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
