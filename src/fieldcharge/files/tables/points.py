"""The points of a layer, as a sheet."""

from fieldcharge.files.layers.feature import Layer, axes
from fieldcharge.files.tables.headers import names_position
from fieldcharge.files.tables.sheet import Row, Sheet

_MOST_PROPERTIES = 256


def point_sheet(layer: Layer) -> Sheet:
    """Return a row for each point, with its feature's properties as further columns."""
    features = layer.only("Point", "; give a file of points, one for each sensor")
    every = dict.fromkeys(name for feature in features for name in feature.properties)
    # Properties often repeat the position, and go stale when a point is dragged on a map.
    names = [name for name in every if not names_position(name)][:_MOST_PROPERTIES]
    body = []
    for feature in features:
        cells = [
            str(value.node.content).strip() if (value := feature.properties.get(name)) else ""
            for name in names
        ]
        for kind, coordinates in feature.shapes:
            points = [coordinates] if kind == "Point" else coordinates.items()
            for point in points:
                place = [axis.text() for axis in axes(point)]
                height = "".join(str(each.node.content) for each in point.items()[2:3])
                body.append(Row(feature.whole.node.line, [*place, *cells, height]))
    position = ["longitude", "latitude"] if layer.says_crs else ["x", "y"]
    if layer.crs or all(abs(float(row.cells[1])) > 360 for row in body):
        position = ["x (m)", "y (m)"]
    first = features[0].whole
    header = Row(first.node.line, [*position, *names, "altitude"])
    return Sheet(layer.file, header, body, first.counted_in, typed=True, crs=layer.crs)
