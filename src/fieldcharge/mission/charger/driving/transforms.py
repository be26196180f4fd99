"""The latest of a robot's tf transforms, on flat ground."""

from typing import NamedTuple

from fieldcharge.mission.charger.driving.pose import Pose

_STALE_S = 2.0
"""Localisers repeat a transform ten times a second or more. Less would fail a busy computer."""
_MOST_FRAMES = 1000
"""Robots have dozens. More could only come from a flood."""


class _Link(NamedTuple):
    parent: str
    pose: Pose
    stamp_s: float
    heard_s: float | None
    """None if it is static."""


class Transforms:
    def __init__(self) -> None:
        self._links: dict[str, _Link] = {}

    def take(
        self, heard_s: float | None, stamp_s: float, parent: str, child: str, pose: Pose
    ) -> None:
        child = child.lstrip("/")
        if child in self._links or len(self._links) < _MOST_FRAMES:
            self._links[child] = _Link(parent.lstrip("/"), pose, stamp_s, heard_s)

    def look_up(self, now_s: float, outer: str, inner: str) -> tuple[float, Pose] | None:
        """Return the stamp and pose of one frame within another, if no link between is stale.

        The stamp is the innermost, as a localiser dates its own link ahead.
        """
        frame, pose, stamp_s = inner.lstrip("/"), Pose(), 0.0
        for _ in self._links:
            link = self._links.get(frame)
            if link is None or (link.heard_s is not None and now_s > link.heard_s + _STALE_S):
                return None
            frame, pose = link.parent, link.pose.of(pose)
            stamp_s = stamp_s or link.stamp_s * (link.heard_s is not None)
            if frame == outer.lstrip("/"):
                return stamp_s, pose
        return None
