"""Formats that we don't read, named for what they are."""

import re
from collections.abc import Collection

from fieldcharge.model.errors import InputError

_OGR = "convert it in QGIS, or with 'ogr2ogr -f GeoJSON out.geojson FILE'"
_BABEL = "convert it to GPX, as GPSBabel does"
_CSV = "save its table as CSV"
_UNPACK = "unpack it first"
_PICTURE = "draw on it in QGIS and save that as GeoJSON, or name a Nav2 map's YAML as 'map'"
_STARTS = (
    (rb"%PDF", "a PDF", _CSV),
    (rb"PAR1", "a Parquet table", _CSV),
    (rb"\x89HDF|CDF[\x01\x02\x05]", "a NetCDF or HDF5 file", _CSV),
    (rb"MATLAB \d", "a MATLAB file", _CSV),
    (rb"SQLite format 3", "an SQLite database", f"{_CSV}, or its layer as a GeoPackage"),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|.{257}ustar", "a compressed archive", _UNPACK),
    (rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|P[25]\s+[#\d]", "a picture", _PICTURE),
    (rb"fgb\x03", "a FlatGeobuf file", _OGR),
    (rb"LASF", "a LAS point cloud", "pick the sensors' points, and save them as CSV"),
    (rb"AC10\d\d", "a DWG drawing", f"save it as DXF, and {_OGR}"),
    (rb"\s*(999\s.*?\s)?0\s+SECTION\s", "a DXF drawing", _OGR),
    (rb".{4,8}OSMHeader", "an OpenStreetMap PBF file", f"{_OGR}, or 'osmium export'"),
    (rb".{8}\.FIT|MsRc[df]", "a Garmin FIT or GDB file", _BABEL),
    (rb"\$G[A-Z]{4},", "an NMEA log", _BABEL),
    (rb"!table|(?i:version \d+\s+charset)", "a MapInfo file", _OGR),
    (rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{2,3}\0", "a dBase table", "give the .shp beside it"),
    (rb"(PROJCS|GEOGCS)\[", "a shapefile's projection", "give the .shp beside it"),
    (rb'.{0,3}\{\s*"type"\s*:\s*"Topology"', "TopoJSON", _OGR),
    (rb'.{0,3}\{.*"geometryType"\s*:\s*"esri', "Esri's JSON", _OGR),
    (rb'.{0,3}\{.*"generator"\s*:\s*"Overpass', "Overpass's raw JSON", "export it as GeoJSON"),
    (rb'.{0,3}\[\s*\{\s*"', "a JSON list", _CSV),
    (rb"\x1e?\{[^\n]*\}\s*\n\x1e?\{", "a file of one JSON record to a line", _OGR),
)
_XML = {
    "osm": ("OpenStreetMap's XML", "convert it with 'osmium export', or export GeoJSON instead"),
    "featurecollection": ("GML", _OGR),
    "landxml": ("LandXML", "export its points as CSV"),
    "trainingcenterdatabase": ("a Garmin TCX file", _BABEL),
    "fdsnstationxml": ("StationXML", "ask its service for format=text"),
    "workbook": ("an Excel 2003 XML workbook", "save it as .xlsx or CSV"),
    "qgis": ("a QGIS project", "export its layer as GeoJSON"),
    "html": ("a web page", "download the file itself"),
}
_IN_ARCHIVES = {
    ".gdbtable": ("a File Geodatabase", _OGR),
    ".qgs": _XML["qgis"],
    ".iwa": ("a Numbers spreadsheet", _CSV),
    "content.xml": ("an OpenDocument file", "save it as .xlsx or CSV"),
    "word/document.xml": ("a Word document", _CSV),
}


def refuse_foreign(data: bytes, file: str) -> None:
    for start, what, remedy in _STARTS:
        if re.match(start, data[:1000], re.DOTALL):
            raise _error(file, what, remedy)


def foreign_xml(root: str, file: str) -> InputError:
    return _error(file, *_XML.get(root.lower(), (f"XML of the kind <{root[:40]}>", _OGR)))


def foreign_archive(names: Collection[str], file: str) -> InputError:
    for ending, (what, remedy) in _IN_ARCHIVES.items():
        if any(name.endswith(ending) for name in names):
            return _error(file, what, remedy)
    return _error(file, "a zip archive with no shapefile, GeoPackage or KML in it", _UNPACK)


def _error(file: str, what: str, remedy: str) -> InputError:
    return InputError(f"{file}: is {what}, which fieldcharge does not read; {remedy}")
