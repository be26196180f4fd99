"""Shapefiles and GeoPackages, by way of fiona. It is imported only for them, as it loads GDAL."""

import logging
import sys
import tempfile
from collections.abc import Iterator, Mapping
from itertools import islice
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from fieldcharge.files.geography.projection import WGS84, is_same
from fieldcharge.files.layers.feature import Feature, Layer
from fieldcharge.files.layers.shapefile import check_rows, require_whole, unstated_encoding
from fieldcharge.files.reading.document import Value, suggestion
from fieldcharge.files.reading.notes import note
from fieldcharge.files.reading.text import read_bytes
from fieldcharge.files.reading.yaml_tree import Node
from fieldcharge.files.tables.doubt import Doubt
from fieldcharge.model.errors import InputError

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".gpkg", ".gpkg-wal")
_SHAPEFILE = "ESRI Shapefile"
_MOST_FEATURES = 200_000
"""A GeoPackage's layer may be a query, which need never end."""


def files_beside(path: Path) -> dict[str, bytes]:
    """Return the parts of a shapefile or GeoPackage, which share its name."""
    named = (each for each in path.parent.iterdir() if each.stem == path.stem)
    return {each.name: read_bytes(each) for each in named if each.suffix.lower() in _PARTS}


def gis_layer(
    files: Mapping[str, bytes],
    file: str,
    chosen: Value | None,
    kind: str,
    encoding: str | None = None,
) -> Layer:
    """Return the `chosen` layer, or the only one whose type of geometry matches `kind`."""
    try:
        import fiona
    except ImportError:
        raise InputError(
            f"{file}: needs fiona; install python3-fiona, or convert the file to GeoJSON"
        ) from None
    # What GDAL has to say of a damaged file is in the error.
    logging.getLogger("fiona").addHandler(logging.NullHandler())
    # Copies under plain names, since GDAL reads meanings into a path, and writes beside its files.
    with tempfile.TemporaryDirectory() as folder, fiona.Env(SHAPE_RESTORE_SHX="YES"):
        try:
            sources = dict(_sources(fiona, files, Path(folder)))
            types = {}
            for name, source in sources.items():
                if source["driver"] == _SHAPEFILE:
                    require_whole(source["fp"], file)
                with fiona.open(**source) as layer:
                    types[name] = str(layer.schema["geometry"])
            return _read(fiona, sources[_choice(types, file, chosen, kind)], file, encoding)
        except InputError:
            raise
        except Exception as error:  # noqa: BLE001 - a damaged file raises nearly anything
            cause = str(error).replace(folder, "")[:150]
            raise InputError(f"{file}: can't be read ({cause}); export it again") from None


def _sources(fiona: Any, files: Mapping[str, bytes], folder: Path) -> Iterator[tuple[str, Any]]:
    stems = list(dict.fromkeys(Path(name).with_suffix("") for name in files))
    for name, data in files.items():
        if (suffix := Path(name).suffix.lower()) in _PARTS:
            (folder / f"{stems.index(Path(name).with_suffix(''))}{suffix}").write_bytes(data)
    for index, stem in enumerate(stems):
        if (path := folder / f"{index}.shp").exists():
            yield stem.name, {"fp": path, "driver": _SHAPEFILE}
        if (path := folder / f"{index}.gpkg").exists() and path.read_bytes().startswith(b"SQLite"):
            for name in fiona.listlayers(path):
                yield name, {"fp": path, "driver": "GPKG", "layer": name}


def _choice(types: Mapping[str, str], file: str, chosen: Value | None, kind: str) -> str:
    if chosen:
        if chosen.text() not in types:
            raise chosen.refuse(f"{file} has no such layer; {suggestion(chosen.text(), types)}")
        return chosen.text()
    shaped = [name for name in types if types[name] != "None"]
    kinds = (*kind.split(), "Unknown", "GeometryCollection")
    names = [name for name in shaped if types[name].endswith(kinds)] or shaped[:1]
    if not names:
        raise InputError(f"{file}: has no layer of shapes; check that it is the right file")
    if len(names) > 1:
        raise Doubt(
            InputError(f"{file}: any of the layers {names} may be meant"),
            f"choose one beside the file's name in the scenario, as in 'layer: {names[0]}'",
            "layer",
            names[0],
        )
    return names[0]


def _read(fiona: Any, source: Mapping[str, Any], file: str, encoding: str | None) -> Layer:
    if source["driver"] != _SHAPEFILE:
        with fiona.open(**source) as layer:
            return _layer(layer, file, None)
    encoding = encoding or unstated_encoding(source["fp"], file)
    # Latin-1 hands the bytes over as they are. GDAL knows encodings by other names than Python.
    with fiona.open(**source, encoding=encoding and "ISO-8859-1") as layer:
        check_rows(source["fp"], file, len(layer))
        return _layer(layer, file, encoding)


def _layer(layer: Any, file: str, encoding: str | None) -> Layer:
    def recoded(cell: Any) -> Any:
        is_raw = encoding and isinstance(cell, str)
        return cell.encode("latin-1").decode(encoding, "replace") if is_raw else cell

    features = []
    for number, each in enumerate(_all_of(layer), 1):
        place = Value(Node("", number), file, counted_in="feature")
        properties = {recoded(name): recoded(cell) for name, cell in each.properties.items()}
        features.append(Feature.of(place, _shapes(each.geometry), properties))
    if len(features) > _MOST_FEATURES:
        raise InputError(f"{file}: is past the limit of {_MOST_FEATURES:,} features; clip it first")
    # A GeoPackage has two stand-ins for no system at all.
    if not layer.crs or not (layer.crs.is_projected or layer.crs.is_geographic):
        note(file, "does not say what its coordinates are in; export it with a .prj, or a CRS")
        return Layer(file, features, says_crs=False)
    crs = f"EPSG:{code}" if (code := layer.crs.to_epsg()) else layer.crs.to_wkt()
    return Layer(file, features, None if is_same(crs, WGS84) else crs)


def _all_of(layer: Any) -> list[Any]:
    """At a damaged record GDAL only logs an error, and ends as if that were the last."""
    errors, logger = BufferingHandler(capacity=sys.maxsize), logging.getLogger("fiona")
    errors.setLevel(logging.ERROR)
    logger.addHandler(errors)
    try:
        features = list(islice(layer, _MOST_FEATURES + 1))
    finally:
        logger.removeHandler(errors)
    if errors.buffer:
        raise ValueError(errors.buffer[0].getMessage().rpartition(" : ")[2])
    return features


def _shapes(geometry: Any) -> Iterator[tuple[str, Any]]:
    if geometry and geometry.type == "GeometryCollection":
        for part in geometry.geometries:
            yield from _shapes(part)
    elif geometry:
        yield geometry.type, geometry.coordinates
