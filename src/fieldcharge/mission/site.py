"""A site as it changes over time: its scenario, in numbered revisions."""

import math
from dataclasses import dataclass

from fieldcharge.mission.identity import fingerprint_of, tag_of
from fieldcharge.mission.parking import with_parking
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario

SAME_PLACE_M = 0.01
"""Projections and rounding move a position by less, so a smaller difference is no edit."""
_MOST_REMEMBERED = 1000
"""Earlier layouts. A robot that has been away for more must be given the scenario by hand."""


@dataclass(frozen=True)
class Revision:
    number: int = 1
    lineage: tuple[str, ...] = ()
    """The tags of the layouts that the site has had. A robot takes a revision only if it
    holds one of them, so that no planner can hand it the map of some other field."""


@dataclass(frozen=True)
class Site:
    scenario: Scenario
    revision: Revision = Revision()

    @property
    def layouts(self) -> tuple[str, ...]:
        """The tags of its earlier layouts, and last that of its own."""
        own = tag_of(fingerprint_of(with_parking(self.scenario)))
        return (*(tag for tag in self.revision.lineage if tag != own), own)[-_MOST_REMEMBERED:]

    def succeeded_by(self, edited: Scenario) -> "Site":
        return Site(edited, Revision(self.revision.number + 1, self.layouts))


def share_a_sensor(one: Scenario, other: Scenario) -> bool:
    """Whether any sensor has the same id and place in both."""
    places = {sensor.id: (sensor.x, sensor.y) for sensor in one.sensors}
    return any(
        math.dist(places[sensor.id], (sensor.x, sensor.y)) < SAME_PLACE_M
        for sensor in other.sensors
        if sensor.id in places
    )


def require_applicable(running: Scenario, edited: Scenario) -> None:
    """Raise an `InputError` unless a running mission can go on with the edited scenario."""
    if bool(running.rounds) != bool(edited.rounds):
        has, lacks = ("running site", "file") if running.rounds else ("file", "running site")
        raise InputError(
            f"the {has} has rounds and the {lacks} has none, which makes another mission; "
            "restart the base station with the file, which keeps the operator's orders"
        )
    with_parking(edited)
