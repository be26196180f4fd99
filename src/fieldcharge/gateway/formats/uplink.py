"""What every format's messages come to."""

from dataclasses import dataclass
from typing import Any, Literal

Unit = Literal["joules", "percent", "volts"]


@dataclass(frozen=True)
class Reading:
    path: str
    unit: Unit
    value: float | None
    """None where the field is absent, or the server says that it means nothing."""
    time_s: float | None = None
    """By the sender's clock, if it is not the message's own time."""
    cached: bool = False
    """Whether the server repeats it in later messages."""


@dataclass(frozen=True, kw_only=True)
class Uplink:
    """A message which proves that a device spoke."""

    names: tuple[str, ...]
    eui: str | None = None
    time_s: float | None
    """By the sender's clock."""
    radio_time_s: float | None = None
    """By the clock of a LoRa gateway that heard it. Where the server gives no time of its own,
    this is `time_s` too."""
    readings: tuple[Reading, ...] = ()
    """The format's own battery fields, the best first."""
    content: Any


class Format:
    own_topics: tuple[str, ...]
    prompt = False
    """Whether the server publishes only what it has just heard."""
    one_clock = True
    """Whether times are the server's, and not each device's own."""
    caches = False
    """Whether a message also holds all that the device said before."""
    decoded_at = ""
    """The path under which the device's own values are, if not at the top of a message."""

    def __init__(self, topic: str = "") -> None:
        self.topics = (topic,) if topic else self.own_topics

    def read(self, topic: str, payload: bytes, retained: bool) -> Uplink | None:
        """Return None for the server's own notices. May raise `Malformed`."""
        raise NotImplementedError
