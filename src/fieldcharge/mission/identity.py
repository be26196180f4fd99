"""What tells one field from another, and one mission from another."""

import re
from collections.abc import Iterable
from typing import TypeAlias

import shapely

from fieldcharge.model.digest import digest_of, places_of
from fieldcharge.model.scenario import Scenario

Fingerprint: TypeAlias = tuple[tuple[str, str], ...]
"""The name and digest of each part of a scenario by which a robot moves."""
REHEARSAL = "rehearsal"
ANTENNAS = "the chargers' antenna_deg"
_TAGGED = re.compile(rf"\d{{8}}T\d{{6}}Z-\w{{4}}-f(\w{{6}})(-r\d+)?(-{REHEARSAL})?")
_ROUND = re.compile(r"-r\d{7}\b")


def fingerprint_of(scenario: Scenario) -> Fingerprint:
    """Leave out what only the planner reads, so that a zone or alpha can be mended at the base."""
    chargers = sorted(scenario.chargers, key=lambda charger: charger.id)
    parts = {
        "the sensors' positions": places_of(scenario.sensor_points),
        "the obstacles": sorted(
            places_of(shapely.get_coordinates(obstacle.polygon)) for obstacle in scenario.obstacles
        ),
        "the chargers' bases": [(charger.id, places_of([charger.base])) for charger in chargers],
        "the chargers' figures": [
            _figures([c.capacity_j, c.travel_j_per_m, c.power_w, c.speed_mps, c.halt_s])
            # Earlier releases lack these two, and must arrive at the same digest without them.
            + _figures([c.idle_w, c.transmitter_w or 0] * bool(c.idle_w or c.transmitter_w))
            for c in chargers
        ],
        "clearance_m or stop_tolerance_m": _figures(
            [scenario.clearance_m, scenario.stop_tolerance_m]
        ),
        "the boundary": places_of(shapely.get_coordinates(scenario.boundary)),
    }
    if scenario.charging.beam_deg:
        # Only a charger that can aim has this part, which is how a planner knows that it can.
        parts[ANTENNAS] = _figures(charger.antenna_deg for charger in chargers)
    return tuple((name, digest_of(part)) for name, part in parts.items())


def difference(ours: Fingerprint, theirs: Fingerprint) -> str:
    """Name the parts that differ. One that only a later release knows is not compared."""
    known = dict(theirs)
    return " and ".join(name for name, digest in ours if known.get(name, digest) != digest)


def has_beam(field: Fingerprint) -> bool:
    return ANTENNAS in dict(field)


def mission_id(began: str, token: str, field: Fingerprint, *, rehearsal: bool) -> str:
    """The id is in every route, so what it says can't be overtaken by one, or lost on the way."""
    return f"{began}-{token}-f{tag_of(field)}" + f"-{REHEARSAL}" * rehearsal


def round_id(series: str, number: int) -> str:
    """Later rounds sort later, as chargers of the first release need."""
    stem = series.removesuffix(REHEARSAL)
    if stem == series:
        return f"{series}-r{number:07}"
    return f"{stem.rstrip('-') or 'series'}-r{number:07}-{REHEARSAL}"


def series_of(mission: str) -> str:
    return _ROUND.sub("", mission)


def is_rehearsal(mission: str) -> bool:
    return mission.endswith(REHEARSAL)


def tag_in(mission: str) -> str:
    """Return the tag of the layout that a mission began with. The first release's ids have none."""
    return tagged[1] if (tagged := _TAGGED.fullmatch(mission)) else ""


def is_of_field(mission: str, field: Fingerprint) -> bool:
    return tag_in(mission) in ("", tag_of(field))


def tag_of(field: Fingerprint) -> str:
    """Return a short name for a layout of the site."""
    return digest_of(field)[:6]


def _figures(values: Iterable[float]) -> list[str]:
    return [f"{value:.6g}" for value in values]
