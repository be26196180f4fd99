"""Archives, shapefiles and GeoPackages to read."""

import io
import zipfile

import pytest
import shapely

from fieldcharge.files.geography.projection import to_metres

UTM = "EPSG:32719"


def zipped(**files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in files.items():
            file.writestr(name if "." in name else name.replace("_", "."), content)
    return packed.getvalue()


def gis_file(path, kind, shapes, name="é", more=(), **options):
    fiona = pytest.importorskip("fiona")
    schema = {"geometry": kind, "properties": {"name": "str", "soc_pct": "int"}}
    schema["properties"] |= dict.fromkeys(more, "int")
    with fiona.open(path, "w", schema=schema, crs=UTM, **options) as layer:
        for number, shape in enumerate(shapes):
            metres = shapely.transform(shape, lambda points: to_metres(UTM, points))
            properties = {"name": f"{name}{number}", "soc_pct": 40} | dict.fromkeys(more, 25)
            layer.write({"geometry": metres.__geo_interface__, "properties": properties})
