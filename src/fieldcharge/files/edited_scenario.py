"""Reading a scenario file as an edit of a site that runs.

Two things that a file may leave unsaid follow its sensors: the origin of its metres, and the base.
Adding a sensor must move neither, as robots know where they are by them.
"""

from dataclasses import replace
from typing import Any

import shapely

from fieldcharge.files.geography.projection import is_same, to_degrees, to_metres
from fieldcharge.files.scenario import ScenarioFile
from fieldcharge.model.arrays import Floats, as_path, as_points
from fieldcharge.model.errors import InputError
from fieldcharge.model.scenario import Scenario


def as_edit_of(running: Scenario, source: ScenarioFile) -> Scenario:
    edited = source.scenario
    try:
        if running.crs and edited.crs and not is_same(running.crs, edited.crs):
            edited = _in_frame(edited, running.crs)
        bases = {c.id: c.base for c in running.chargers if c.id in source.without_base}
        chargers = (replace(c, base=bases.get(c.id, c.base)) for c in edited.chargers)
        return replace(edited, chargers=tuple(chargers))
    except InputError as error:
        raise InputError(f"{source.inputs[0]}, as an edit of the site: {error}") from None


def _in_frame(scenario: Scenario, crs: str) -> Scenario:
    def moved(points: Floats) -> Floats:
        return to_metres(crs, to_degrees(str(scenario.crs), points))

    def redrawn(areas: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(replace(a, polygon=shapely.transform(a.polygon, moved)) for a in areas)

    places = as_path(moved(scenario.sensor_points))
    bases = as_path(moved(as_points([charger.base for charger in scenario.chargers])))
    return replace(
        scenario,
        crs=crs,
        sensors=tuple(
            replace(s, x=x, y=y) for s, (x, y) in zip(scenario.sensors, places, strict=True)
        ),
        chargers=tuple(replace(c, base=at) for c, at in zip(scenario.chargers, bases, strict=True)),
        zones=redrawn(scenario.zones),
        obstacles=redrawn(scenario.obstacles),
        boundary=scenario.boundary and shapely.transform(scenario.boundary, moved),
    )
