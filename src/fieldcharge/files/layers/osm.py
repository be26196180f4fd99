"""Which features stop a robot, going by OpenStreetMap's tags. One without such tags does."""

import re
from enum import Enum, auto

from fieldcharge.files.layers.feature import Feature

# For each key, the values that a robot can't cross; or after '!', those that it can.
_BLOCKING = {
    "building": "! no",
    "building:part": "! no",
    "barrier": "! no kerb entrance cattle_grid toll_booth height_restrictor",
    "natural": "water wetland bay cliff scrub rock stone bare_rock scree tree_row glacier gully",
    "water": "! no",
    "waterway": "! no",
    "leisure": "swimming_pool bleachers stadium marina",
    "landuse": "basin reservoir salt_pond aquaculture quarry construction flowerbed railway",
    "amenity": "! parking parking_space bicycle_parking school university college hospital",
    "man_made": "! works wastewater_plant cutline survey_point bridge pier",
    "power": "! line minor_line cable",
    "railway": "rail light_rail narrow_gauge subway",
    "highway": "steps motorway trunk",
    "area:highway": "steps",
    "tourism": "artwork",
    "aeroway": "hangar terminal",
    "boundary": "",
    "place": "",
    "route": "",
}
_OTHER_TAG = re.compile(r'"([^"]*)"=>"([^"]*)"')


class Blocks(Enum):
    NOTHING = auto()
    OUTLINE = auto()
    """As a fence round a lawn."""
    ALL = auto()


def blocks(feature: Feature) -> tuple[Blocks, str]:
    """Return what of a line or polygon is in the way, and the tag that best describes it."""
    tags = {name: str(value.node.content) for name, value in feature.properties.items()}
    # GDAL gathers the tags that have no column of their own in one.
    tags |= dict(_OTHER_TAG.findall(tags.get("other_tags", "")))
    known = {key: tags[key] for key in _BLOCKING if tags.get(key)}
    if not known:
        return Blocks.ALL, ""
    label = "{}={}".format(*next(iter(known.items())))
    is_buried = tags.get("tunnel", "no") != "no" or tags.get("location") in (
        "underground",
        "overhead",
    )
    blocking = {
        key
        for key, value in known.items()
        if (value in _BLOCKING[key].split()) != _BLOCKING[key].startswith("!")
    }
    if is_buried or not blocking:
        return Blocks.NOTHING, label
    is_fence = blocking == {"barrier"} and (len(known) > 1 or tags.get("area") != "yes")
    return Blocks.OUTLINE if is_fence else Blocks.ALL, label
