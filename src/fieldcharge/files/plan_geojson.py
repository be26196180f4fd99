"""A field and its plan as GeoJSON, for GIS programs."""

import json
from collections.abc import Iterator
from typing import Any

import shapely
from shapely.geometry import mapping
from shapely.geometry.polygon import orient

from fieldcharge.files.geography.projection import DECIMALS, to_degrees
from fieldcharge.model.arrays import Floats
from fieldcharge.model.evaluation import levels_after
from fieldcharge.model.itinerary import arrivals_s
from fieldcharge.model.plan import Plan
from fieldcharge.model.scenario import Scenario

# Without it, QGIS would take plain metres for degrees.
_PLAIN_METRES = {"type": "name", "properties": {"name": 'LOCAL_CS["field",UNIT["metre",1]]'}}


def plan_geojson(scenario: Scenario, plan: Plan) -> str:
    """Return features that `kind` tells apart: in WGS 84 if the field has a `crs`, else metres."""
    features = []
    for shape, properties in plan_features(scenario, plan, in_degrees=bool(scenario.crs)):
        feature = {"type": "Feature", "properties": properties, "geometry": mapping(shape)}
        features.append(json.dumps(feature, allow_nan=False, default=float))
    crs = "" if scenario.crs else f'"crs": {json.dumps(_PLAIN_METRES)}, '
    return f'{{"type": "FeatureCollection", {crs}"features": [\n' + ",\n".join(features) + "\n]}\n"


def plan_features(
    scenario: Scenario, plan: Plan, *, in_degrees: bool
) -> Iterator[tuple[Any, dict[str, Any]]]:
    for shape, properties in _features(scenario, plan):
        yield _wound(_on_the_globe(shape, str(scenario.crs)) if in_degrees else shape), properties


def _features(scenario: Scenario, plan: Plan) -> Iterator[tuple[Any, dict[str, Any]]]:
    # GDAL wants a property 'id' to be unique in the file, and ours are only within a kind.
    if scenario.boundary is not None:
        yield scenario.boundary, {"kind": "boundary"}
    for zone in scenario.zones:
        yield zone.polygon, {"kind": "zone", "name": zone.id, "utility_per_m2": zone.utility_per_m2}
    for obstacle in scenario.obstacles:
        yield obstacle.polygon, {"kind": "obstacle", "name": obstacle.id}
    chargers = {charger.id: charger for charger in scenario.chargers}
    for route in plan.routes:
        own = {"charger": route.charger}
        if route.length_m > 0:
            sums = {"length_m": route.length_m, "dwell_s": route.dwell_s}
            yield shapely.LineString(route.path), {"kind": "route", **own, **sums}
        arrivals = arrivals_s(scenario, chargers[route.charger], route)
        for number, (stop, arrival_s) in enumerate(arrivals, 1):
            details = {"stop": number, "dwell_s": stop.dwell_s, "arrival_s": round(arrival_s, 1)}
            if stop.heading_deg is not None:
                details["heading_deg"] = stop.heading_deg
            yield shapely.Point(stop.point), {"kind": "stop", **own, **details}
    for charger in scenario.chargers:
        yield shapely.Point(charger.base), {"kind": "base", "charger": charger.id}
    for sensor, level in zip(scenario.sensors, levels_after(scenario, plan.routes), strict=True):
        details = {key: getattr(sensor, key) for key in ("capacity_j", "energy_j")}
        details["planned_energy_j"] = level * sensor.capacity_j
        details["sensing_radius_m"] = sensor.sensing_radius_m
        yield shapely.Point(sensor.x, sensor.y), {"kind": "sensor", "name": sensor.id, **details}


def _on_the_globe(shape: Any, crs: str) -> Any:
    """Return a shape in degrees, cut where it crosses the antimeridian, as the standard asks."""
    placed = shapely.transform(shape, lambda points: to_degrees(crs, points).round(DECIMALS))
    west, _, east, _ = placed.bounds
    if east - west <= 180:
        return placed
    whole = shapely.make_valid(shapely.transform(placed, _eastward))
    parts = []
    for shift in (0, 360):
        half = shapely.intersection(whole, shapely.box(shift - 180, -90, shift + 180, 90))
        moved = shapely.transform(half, lambda points, shift=shift: points - (shift, 0))
        pieces = shapely.get_parts(moved)
        parts += list(pieces[shapely.get_dimensions(pieces) == shapely.get_dimensions(shape)])
    return shapely.MultiPolygon(parts) if shape.area else shapely.MultiLineString(parts)


def _eastward(degrees: Floats) -> Floats:
    degrees[degrees[:, 0] < 0, 0] += 360
    return degrees


def _wound(shape: Any) -> Any:
    """The standard has outlines run anticlockwise, and holes clockwise."""
    if isinstance(shape, shapely.MultiPolygon):
        return shapely.MultiPolygon([orient(part) for part in shape.geoms])
    return orient(shape) if isinstance(shape, shapely.Polygon) else shape
