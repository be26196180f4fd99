"""The `zones` and `obstacles` of a scenario: listed there, or from files."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

import shapely

from fieldcharge.files.geography.frame import Frame
from fieldcharge.files.geography.obstacles import obstacles_in
from fieldcharge.files.geography.outlines import outline_of
from fieldcharge.files.geography.polygons import read_polygon
from fieldcharge.files.layers.feature import Feature
from fieldcharge.files.layers.formats import read_layer
from fieldcharge.files.maps.layer import MapLayer, names_map
from fieldcharge.files.reading.document import Record, Value
from fieldcharge.files.reading.references import referenced_file
from fieldcharge.files.tables.headers import bare
from fieldcharge.model.arrays import Floats

# A shapefile cuts names to ten characters.
_PROPERTIES = {
    "id": ("id", "name", "zone", "label", "featureid"),
    "utility_per_m2": ("utilityperm2", "utilitype", "utility"),
}


class Area(NamedTuple):
    record: Record
    polygon: shapely.Polygon | shapely.MultiPolygon


def read_areas(
    value: Value | None,
    keys: Sequence[str],
    frame: Frame,
    maps: Sequence[MapLayer] = (),
    places: Floats | None = None,
) -> list[Area]:
    """Return each outline, with a record of its `keys`. Items are outlines, files or `maps`.

    Obstacles come with the `places` that chargers must get to, round which a file is clipped.
    """
    areas: list[Area] = []
    for item in _items(value):
        if layer := next((layer for layer in maps if layer.item.node is item.node), None):
            areas += _from_map(layer, frame, {area.record["id"].text() for area in areas})
        elif _is_file(item):
            taken = {area.record["id"].text() for area in areas}
            areas += _from_file(item, keys, frame, places, taken)
        else:
            record = item.record((*keys, "polygon"))
            areas.append(Area(record, read_polygon(record["polygon"], frame.positions)))
    return areas


def area_files(value: Value | None) -> list[Path]:
    return [referenced_file(item.entries()["file"]) for item in _items(value) if _is_file(item)]


def _items(value: Value | None) -> list[Value]:
    if value is None:
        return []
    return [value] if _is_file(value) or names_map(value) else value.items()


def _is_file(value: Value) -> bool:
    return value.is_mapping and "file" in value.entries()


def _from_map(layer: MapLayer, frame: Frame, taken: set[str]) -> Iterator[Area]:
    if not frame.fixed:
        raise layer.item.error(
            "the map is in metres, the sensors are in degrees, and no origin ties them; give the "
            "sensors' x and y on the map, or add the 'crs' that the map is in"
        )
    stem = layer.files[0].stem
    names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
    spare = layer.item.respelt(next(name for name in names if name not in taken))
    if not layer.solid.is_empty:
        yield Area(Record(layer.item, {"id": layer.item.entries().get("id", spare)}), layer.solid)


def _from_file(
    item: Value, keys: Sequence[str], frame: Frame, places: Floats | None, taken: set[str]
) -> Iterator[Area]:
    optional = ("columns", "defaults", "layer", "classes" if places is None else "everything")
    source = item.record(("file",), optional)
    chosen, defaults = source.mapping("columns", keys), source.mapping("defaults", keys[1:])
    path = referenced_file(source["file"])
    if places is None:
        layer = read_layer(path, source.get("layer"), "Polygon")
        features = layer.only("Polygon", ", which has no area; buffer it into a polygon")
        outlines = [(feature, outline_of(feature, layer.crs, frame)) for feature in features]
    else:
        layer = read_layer(path, source.get("layer"), "Polygon LineString")
        everything = "everything" in source and source["everything"].flag()
        outlines = obstacles_in(layer, frame, places, everything=everything)
    for key, name in chosen.items():
        if not name.is_null and not any(_property(f, key, chosen) for f in layer.features):
            raise name.refuse(f"no feature of {path} has that property, so check its spelling")
    # Only a zone's id is referred to, so obstacles that share a name are just numbered.
    kind = "zone" if len(keys) > 1 else "obstacle"
    spare = (made for number in count(1) if (made := f"{kind}_{number}") not in taken)
    classes = source["classes"].entries() if "classes" in source else {}
    for feature, outline in outlines:
        values = dict(defaults)
        values |= {key: found for key in keys if (found := _property(feature, key, chosen))}
        if classes and (worth := _worth_of_class(feature, classes, chosen, defaults)):
            values["utility_per_m2"] = worth
        if "id" not in values or (kind == "obstacle" and values["id"].text() in taken):
            values["id"] = feature.whole.respelt(next(spare))
        taken.add(values["id"].text())
        for key in set(keys) - set(values):
            raise feature.whole.error(
                f"{key} is missing; add it to the feature's properties, or add "
                f"'defaults: {{{key}: ...}}' beside the file's name in the scenario, or give each "
                "class of zone a worth there, as in 'classes: {High: 10, Low: 1}'"
            )
        yield Area(Record(feature.whole, values), outline)


def _worth_of_class(
    feature: Feature,
    classes: Mapping[str, Value],
    chosen: Mapping[str, Value],
    defaults: Mapping[str, Value],
) -> Value | None:
    """The class is in the column that is named for the utility, or else in any that holds one."""
    by_name = {name.strip().casefold(): worth for name, worth in classes.items()}
    cells = list(feature.properties.values())
    if "utility_per_m2" in chosen:
        cells = list(filter(None, [_property(feature, "utility_per_m2", chosen)]))
    found = {str(cell.node.content).strip().casefold() for cell in cells} & by_name.keys()
    if len(found) > 1:
        raise feature.whole.error(
            f"its properties hold the classes {' and '.join(sorted(found))}; name the one that "
            "counts, as in 'columns: {utility_per_m2: hazard}'"
        )
    if not found and "utility_per_m2" not in defaults:
        held = ", ".join(repr(str(cell.node.content)[:30]) for cell in cells[:8])
        raise feature.whole.error(
            f"none of its properties ({held}) is among the classes {', '.join(classes)}; give its "
            "class a worth too"
        )
    return by_name[found.pop()] if found else defaults["utility_per_m2"]


def _property(feature: Feature, key: str, chosen: Mapping[str, Value]) -> Value | None:
    filled = {bare(k): v for k, v in feature.properties.items() if str(v.node.content).strip()}
    if key in chosen:
        return None if chosen[key].is_null else filled.get(bare(chosen[key].text()))
    return next((filled[name] for name in _PROPERTIES[key] if name in filled), None)
