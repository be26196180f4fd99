"""Progress and warnings on standard error: one moving line on a terminal, a few lines in a log."""

import sys
import time

_BAR = 24
_TELLING_S = 3.0
"""The time left is estimated only after this much work, as a start is unlike the rest."""


class Progress:
    def __init__(self, lines: int = 5) -> None:
        self._live, self._lines = sys.stderr.isatty(), lines
        self._shown = -1
        self._first: tuple[float, float] | None = None
        """The time and the share done when progress was first shown."""

    def show(self, share: float, text: str) -> None:
        share = min(1.0, share)
        step = int(share * (500 if self._live else self._lines))
        if step != self._shown:
            self._shown = step
            text += self._time_left(share)
            if self._live:
                bar = ("#" * round(share * _BAR)).ljust(_BAR, "-")
                print(f"\r\033[K[{bar}] {text}", end="", file=sys.stderr, flush=True)
            else:
                self.say(text)

    def _time_left(self, share: float) -> str:
        first_s, first_share = self._first = self._first or (time.monotonic(), share)
        if (took_s := time.monotonic() - first_s) < _TELLING_S or not first_share < share < 1:
            return ""
        left_s = took_s * (1 - share) / (share - first_share)
        return f", about {left_s / 60:.0f} min left" if left_s > 90 else f", {left_s:.0f} s left"

    def say(self, text: str) -> None:
        self.clear()
        if self._live:
            # The moving line has been wiped, so it is drawn again at the next call.
            self._shown = -1
        print(text, file=sys.stderr, flush=True)

    def warn(self, text: str) -> None:
        self.say(f"warning: {text}")

    def clear(self) -> None:
        if self._live:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
