"""What a column's header says: which key it holds, and in what unit."""

import re
import unicodedata
from typing import NamedTuple

from fieldcharge.files.tables.quantities import PERCENT, UNITS, with_feet_respelt

POSITIONS = ("latitude", "longitude", "x", "y")
_AMOUNTS = ("capacity_j", "energy_j", "sensing_radius_m", "quality", "drain_w", "harvest_w")
KEYS = ("id", *POSITIONS, *_AMOUNTS, "required_fraction", "required_by_s")
NETWORK_KEYS = ("device", "battery_field")
"""These hold text, which only the gateway needs."""
FIELD_UNIT_WORDS = {
    **dict.fromkeys(("v", "volt", "volts", "voltage"), "volts"),
    **dict.fromkeys(PERCENT, "percent"),
}
"""The unit of a `battery_field`, for each way in which a table may spell it."""
SIDE_KEYS = ("start", "end", "status", "datum")
"""These tell about a row, and give its sensor no value."""

# The patterns match a header without its case, accents and punctuation. An earlier one wins.
_THINGS = ("sensor", "mote", "node", "station", "point", "device", "logger", "site", "location")
AXES = {
    "latitude": "lat|latitude|latitud|latitudine|breite|breitengrad|纬度|緯度|широта",
    "longitude": "lon|lng|long|longitude|longitud|longitudine|langengrad|lange|经度|経度|долгота",
    "x": "x|eastings?|rechtswert",
    "y": "y|northings?|hochwert",
}
_AROUND = (
    r"(?:gps|geo|wgs|nad|\d|decimal|dec|dd|dms|coordinate|coord|position|pos|location|loc|point"
    r"|site|station|sensor|node|local|utm|zone|in|degrees|degree|degs|deg|°){0,12}"
)
_STORED = "(?:battery|batt|sensor)?"
_AT_FIRST = "(?:initial|start|starting|current|remaining|residual|stored)?"
_DATED = "(?:{0})(?:date|time|datetime|year|on|at)?(?:utc)?|(?:date|year)(?:of)?(?:{0})"
_NAMES = {
    "id": (
        "id",
        *(f"{thing}(?:id|code|number|no|nr)" for thing in _THINGS),
        *(f"{thing}(?:name)?" for thing in _THINGS[:-1]),
        "name|label|nom|nombre|编号|名称",
        "code|tag|serial(?:number|no)?|waypoint|ident",
        "featureid|objectid|fid",
    ),
    "latitude": (f"{_AROUND}(?:{AXES['latitude']}){_AROUND}(?:d|n|s|north|south)?",),
    "longitude": (f"{_AROUND}(?:{AXES['longitude']}){_AROUND}(?:d|e|w|east|west)?",),
    "x": (f"{_AROUND}x{_AROUND}", f"{_AROUND}(?:{AXES['x']}|east|e){_AROUND}"),
    "y": (f"{_AROUND}y{_AROUND}", f"{_AROUND}(?:{AXES['y']}|north|n){_AROUND}"),
    "capacity_j": (f"{_STORED}(?:energy)?(?:capacity|cap)|max(?:imum)?energy", "battery(?:size)?"),
    "energy_j": (
        f"{_AT_FIRST}{_STORED}(?:energy|charge)(?:level|left|remaining)?",
        f"{_STORED}(?:soc|stateofcharge)|batt(?:ery)?(?:level|remaining)?",
        "(?:bat|akku|batterie|bateria)(?:level|stand)?(?=%|pe?r?c)",
    ),
    "sensing_radius_m": ("(?:sensing|detection|coverage)(?:radius|range)|sensorradius", "radius"),
    "quality": ("(?:sensing)?quality",),
    "drain_w": ("(?:power)?(?:drain|draw|consumption)",),
    "harvest_w": ("(?:solar)?harvest(?:ed|ing)?(?:power)?",),
    # Both need a unit, since a bare 'Required' may hold yes or no, and 'Required by' a date.
    "required_fraction": ("required(?:charge|level|fraction)?(?=.)",),
    "required_by_s": ("requiredby(?=.)",),
    "battery_field": (f"batt(?:ery)?field(?:(?:in)?(?:{'|'.join(FIELD_UNIT_WORDS)}))?",),
    "start": (_DATED.format("start|begin|install|installed|installation|deployed|deployment|on"),),
    "end": (
        _DATED.format("end|stop|closed?|closure|removed|removal|decommissioned|retired|off"),
        "valid(?:to|until)",
    ),
    "status": ("(?:station|site|sensor|operational|operating|current)?status", "state"),
    "datum": ("(?:horizontal|horiz|geodetic|map|coord|coordinate|deccoord|gps|utm)?datum(?:cd)?",),
    "device": (
        "(?:lora|lorawan|zigbee)?(?:(?:dev|device)?eui(?:64)?|ieee(?:addr|address)?)(?:hex|msb)?",
        "device(?:name|id)?|friendlyname",
    ),
}
# These come with a coordinate, and are not one.
_ABOUT_A_POSITION = re.compile(
    "err(or)?|acc(uracy)?|sd|std|stdev|sigma|uncertainty|precision|offset|delta|ref|dir|direction"
    "|hemisphere|min|minutes|sec|seconds|max|name|term|rms|residual"
)


class Meaning(NamedTuple):
    rank: int
    """Of several columns for one key, the lowest rank wins."""
    unit: str
    """Empty where the header has none."""


def words(header: str) -> list[str]:
    # Two small letters must come before a capital, so that 'kJ' and 'mWh' stay whole.
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:200].replace("º", "°"))
    # Without its case, mega would read as milli.
    spaced = re.sub(r"(?<![A-Za-z])M(?=(J|Wh?|WH)\b)", "mega", spaced)
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+|[%°]", with_feet_respelt(plain))


def bare(header: str) -> str:
    return "".join(words(header))


def meaning(header: str, key: str) -> Meaning | None:
    """Tell whether a header names `key`."""
    # In a header of capitals, 'MW' is milliwatts: no sensor has a panel of megawatts.
    parts = words(header.lower() if key == "harvest_w" and header.isupper() else header)
    text = "".join(parts)
    units = "|".join(UNITS.get(key, ()))
    for rank, name in enumerate(_NAMES[key]):
        if match := re.fullmatch(f"(?:{name})(?:(?:in)?({units}))?", text):
            return Meaning(rank, match[1] or "")
    if key in AXES and _mentions(parts, key):
        return Meaning(len(_NAMES[key]), unit_in(header, key))
    if key == "id" and parts[-1:] == ["id"]:
        return Meaning(len(_NAMES[key]), "")
    return None


def unit_in(header: str, key: str) -> str:
    """Return the last word of any header that is a unit for `key`."""
    return next((word for word in reversed(words(header)) if word in UNITS.get(key, ())), "")


def names_position(header: str) -> bool:
    return any(meaning(header, key) for key in POSITIONS)


def _mentions(parts: list[str], key: str) -> bool:
    named = [axis for axis, name in AXES.items() if any(re.fullmatch(name, p) for p in parts)]
    if key in ("x", "y") and {"e", "east"} & set(parts) and "utm" in parts:
        named.append("x")
    elif key in ("x", "y") and parts[-1:] in (["n"], ["north"]) and "utm" in parts and not named:
        named.append("y")
    # 'Latitude (Y)' names one coordinate, and 'lat, lon' two.
    named = [axis for axis in named if axis not in ("x", "y")] or named
    return set(named) == {key} and not any(map(_ABOUT_A_POSITION.fullmatch, parts))
