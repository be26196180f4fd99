"""What the drive needs of whatever moves a robot on to its dock and off it."""

from typing import NamedTuple, Protocol


class Ending(NamedTuple):
    """How a move ended."""

    failure: str = ""
    """Why it failed. It is empty after a success."""
    is_midway: bool = False
    """Whether it failed at an unknown point, so that the robot may be touching its dock."""


class DockServer(Protocol):
    """No method waits for an answer."""

    is_docked: bool | None
    """By the robot's own sensor. None if it has none."""

    def missing(self) -> list[str]:
        """Name each of its services and topics that is absent."""

    def start(self, *, docks: bool) -> None:
        """Begin to dock or to undock, and forget any earlier move."""

    def cancel(self) -> None:
        """Ask for the move to stop. It is called again and again until the move has ended."""

    def poll(self) -> Ending | None:
        """Return how the move has ended, or None while it is under way."""
