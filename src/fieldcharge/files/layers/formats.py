"""Telling a file of shapes by its content, and reading it."""

import re
from pathlib import Path

from fieldcharge.files.layers.feature import Layer
from fieldcharge.files.layers.foreign import foreign_archive, foreign_xml, refuse_foreign
from fieldcharge.files.layers.geojson import geojson_layer, is_geojson
from fieldcharge.files.layers.gis import files_beside, gis_layer
from fieldcharge.files.layers.gpx import gpx_features
from fieldcharge.files.layers.kml import kml_features
from fieldcharge.files.reading.archive import is_archive, unpacked
from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.notes import note
from fieldcharge.files.reading.text import decode, read_bytes
from fieldcharge.files.reading.xml_tree import parse_xml
from fieldcharge.model.errors import InputError

_XML = re.compile(rb"[\s\xef\xbb\xbf\xfe\xff]*<(\?xml|!|[\w:]+(\s+[\w:]+=|>\s*<))")


def read_layer(path: Path, chosen: Value | None, kind: str) -> Layer:
    """`kind` has the types of geometry that are wanted, as in 'Polygon LineString'."""
    if layer := layer_in(read_bytes(path), path, chosen, kind):
        return layer
    raise InputError(
        f"{path}: holds no shapes; give GeoJSON, KML, KMZ, GPX, a shapefile or a GeoPackage"
    )


def layer_in(
    data: bytes, path: Path, chosen: Value | None, kind: str, encoding: str | None = None
) -> Layer | None:
    """Return None for what may be a table: a workbook, or any other text."""
    layer = _layer(data, path, chosen, kind, encoding)
    if layer and not layer.features:
        raise InputError(f"{path}: has no features; export the layer again, with at least one")
    return layer


def _layer(
    data: bytes, path: Path, chosen: Value | None, kind: str, encoding: str | None
) -> Layer | None:
    file = str(path)
    if is_archive(data):
        return _in_archive(unpacked(data, file), file, chosen, kind, encoding)
    if data.startswith(b"\0\0\x27\x0a"):
        return gis_layer(
            {f"{path.stem}.shp": data} | files_beside(path), file, chosen, kind, encoding
        )
    if data.startswith(b"SQLite format 3") and data[68:70] == b"GP":
        log = {name: part for name, part in files_beside(path).items() if name.endswith("-wal")}
        return gis_layer({f"{path.stem}.gpkg": data, **log}, file, chosen, kind)
    refuse_foreign(data, file)
    if _XML.match(data[:1000].replace(b"\0", b"")):
        return _in_xml(data, file, chosen, kind)
    if chosen:
        raise chosen.refuse(f"{file} has no layers, so remove this key")
    if (
        b"{" in data[:1000]
        and data[:1] != b"\xd0"
        and is_geojson(text := decode(data, file, encoding))
    ):
        return geojson_layer(text, file)
    return None


def _in_archive(
    files: dict[str, bytes], file: str, chosen: Value | None, kind: str, encoding: str | None
) -> Layer | None:
    if any(name.startswith("xl/") for name in files):
        return None
    if any(name.lower().endswith((".shp", ".gpkg")) for name in files):
        return gis_layer(files, file, chosen, kind, encoding)
    # As Google Earth does, it takes the first that is at the top.
    documents = [name for name in files if name.lower().endswith((".kml", ".gpx"))]
    if not documents:
        raise foreign_archive(files, file)
    first, *others = sorted(documents, key=lambda name: "/" in name)
    if others:
        note(file, f"only {first!r} is read, and not {others[:5]}; unpack it to use another")
    return _in_xml(files[first], file, chosen, kind)


def _in_xml(data: bytes, file: str, chosen: Value | None, kind: str) -> Layer:
    if re.search(rb"(?i)<(!doctype )?html", data[:1000]):
        raise foreign_xml("html", file)
    top = parse_xml(data, file)
    if top.name in ("kml", "Document", "Folder"):
        return Layer(file, list(kml_features(top, file, chosen)))
    if top.name != "gpx":
        raise foreign_xml(top.name, file)
    if chosen:
        raise chosen.refuse(f"{file} has no layers, so remove this key")
    return Layer(file, list(gpx_features(top, file, as_outlines=kind == "Polygon")))
