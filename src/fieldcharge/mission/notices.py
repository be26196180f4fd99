"""Warnings for the operator, which a flood of bad input can't turn into a flood of its own."""

from collections import Counter, deque
from collections.abc import Iterable

_MOST_OF_A_KIND = 10
"""Enough to show a pattern; more would bury other warnings, and grow with a flood."""
REPLANNED = "replanned at"


class Notices:
    """Holds warnings until the shell around a machine takes them."""

    def __init__(self) -> None:
        self._waiting: deque[str] = deque(maxlen=100)
        self._news: deque[str] = deque(maxlen=100)
        self._said: set[tuple[str, str]] = set()
        self._counts: Counter[str] = Counter()

    def warn(self, text: str) -> None:
        self._waiting.append(text)

    def tell(self, text: str) -> None:
        """Keep something for the log that nobody needs to act on."""
        self._news.append(text)

    def take_news(self) -> list[str]:
        return [self._news.popleft() for _ in range(len(self._news))]

    def warn_once(self, kind: str, subject: str, text: str) -> None:
        """Warn once for each subject, and for only the first few subjects of a kind."""
        if self._counts[kind] < _MOST_OF_A_KIND and (kind, subject) not in self._said:
            self._said.add((kind, subject))
            self._counts[kind] += 1
            last = self._counts[kind] == _MOST_OF_A_KIND
            self.warn(text + (" (further warnings of this kind are left out)" if last else ""))

    def take(self) -> list[str]:
        taken = list(self._waiting)
        self._waiting.clear()
        return taken


def listed(names: Iterable[str], most: int = 8, separator: str = ", ") -> str:
    """Join names for a message, cutting a long list short."""
    every = list(names)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return separator.join(every[:most]) + rest
