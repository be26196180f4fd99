"""Which features stop a robot, going by OpenStreetMap's tags. One without such tags does."""

import re
from enum import Enum, auto

from fieldcharge.files.layers.feature import Feature

# For each key, the values that a robot can't cross; or after '!', those that it can.
_BLOCKING = {
    "building": "!",
    "building:part": "!",
    "barrier": "! kerb entrance cattle_grid toll_booth height_restrictor",
    "natural": "water wetland bay cliff scrub rock stone bare_rock scree tree_row glacier gully",
    "water": "!",
    "waterway": "!",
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
    "golf": "water_hazard lateral_water_hazard bunker clubhouse",
    "landcover": "water scrub shrubbery flowerbed bare_rock",
    "footway": "",
    "cycleway": "",
    "boundary": "",
    "place": "",
    "route": "",
}
# A user's own columns have these names too. Unless a feature shows that it is OpenStreetMap's, only
# these values say that a robot can cross it.
_EVERYDAY = {
    "natural": "wood grassland grass heath fell moor tundra sand beach shingle valley ridge",
    "landcover": "grass trees meadow greenery gravel sand",
    "leisure": "park garden pitch playground track golf_course nature_reserve common dog_park "
    "recreation_ground sports_centre fitness_station outdoor_seating schoolyard",
    "landuse": "grass meadow forest farmland farmyard orchard vineyard allotments residential "
    "commercial industrial retail education institutional religious cemetery recreation_ground "
    "village_green greenfield brownfield military plant_nursery greenhouse_horticulture",
    "tourism": "camp_site caravan_site picnic_site zoo theme_park attraction",
    "boundary": "administrative protected_area national_park postal_code political census",
    "place": "city town village hamlet suburb quarter neighbourhood locality square island islet",
    "route": "bus foot hiking bicycle mtb road ferry train tram",
}
_IDS = {"@id", "osm_id", "osm_way_id", "osmid", "other_tags"}
_ID = re.compile(r"(way|relation)/\d+")
_WORD = re.compile("[a-z][a-z_;:]*")
_TUNNELLED = {"highway", "railway", "waterway", "water", "natural", "man_made", "power"}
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
    is_osm = bool(_IDS & tags.keys() or _ID.fullmatch(tags.get("id", "")))
    given = {key: tags[key] for key in _BLOCKING if tags.get(key) not in (None, "", "no")}
    blocking = {key for key, value in given.items() if _is_in_the_way(key, value)}
    known = [key for key in given if key in blocking or _is_tag(key, given[key], is_osm=is_osm)]
    if not known:
        return Blocks.ALL, ""
    label = f"{known[0]}={given[known[0]]}"
    if tags.get("tunnel", "no") not in ("no", ""):
        blocking -= _TUNNELLED
    if not blocking or tags.get("location") in ("underground", "overhead"):
        return Blocks.NOTHING, label
    is_fence = blocking == {"barrier"} and (len(known) > 1 or tags.get("area") != "yes")
    return Blocks.OUTLINE if is_fence else Blocks.ALL, label


def _is_in_the_way(key: str, value: str) -> bool:
    return (value in _BLOCKING[key].split()) != _BLOCKING[key].startswith("!")


def _is_tag(key: str, value: str, *, is_osm: bool) -> bool:
    if key in _EVERYDAY and not is_osm:
        return value in _EVERYDAY[key].split()
    return bool(_WORD.fullmatch(value))
