"""The parts that a vector layer can play in a project, and the signs of each.

Setbacks here are common starting values, not law. Tags are OpenStreetMap's; `fclass` holds them
in Geofabrik's shapefiles.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

POINTS, LINES, POLYGONS = 0, 1, 2
ANY: tuple[str, ...] = ()
HOMES_SETBACK_M = 300

_ROAD_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")
_MAIN_ROADS = (*_ROAD_CLASSES, *(f"{name}_link" for name in _ROAD_CLASSES))
_DRIVABLE = (*_MAIN_ROADS, "unclassified", "residential", "service", "track")
_BUILT_UP = ("residential", "commercial", "retail")
_PROTECTED = ("nature_reserve", "national_park", "protected_area")
_WATER = ("water", "wetland", "reservoir")
_POWER_LINES = ("line", "minor_line")


@dataclass(frozen=True)
class Role:
    """A layer plays it if its name has the `words`, or for those features that have the `tags`.

    `uses` holds the keys to add, by table; `sites.parcels` means that key of that table. If it is
    `selective`, the tags pick features even from a layer so named: roads, but not footpaths.
    """

    name: str
    words: str
    shapes: tuple[int, ...]
    tags: Mapping[str, tuple[str, ...]]
    uses: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    selective: bool = False


def _road_tags(values: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    return dict.fromkeys(("highway", "fclass", "type"), values)


BOUNDARY = Role(
    "the land to screen",
    r"boundar|\bcoast ?(line)?s?\b|outline|\baoi\b|admin|\badm\b|gadm|border|study area"
    r"|\bisland$|^land( polygons)?$",
    (POLYGONS,),
    dict.fromkeys(("name_0", "gid_0", "shapegroup"), ANY),
)

# Where two roles could fill one table, the earlier does.
ROLES = (
    Role(
        "existing turbines",
        r"turbine|wind generator|uswtdb",
        (POINTS,),
        {"generator:source": ("wind",)},
        {"layout.existing": {}},
        selective=True,
    ),
    Role(
        "buildings",
        r"building|\b(house|home|dwelling)s?\b",
        (POINTS, POLYGONS),
        {"building": ANY, "fclass": ("building",)},
        {"exclusions": {"setback_m": HOMES_SETBACK_M}, "obstacles": {"kind": "building"}},
    ),
    Role(
        "settlements",
        r"settlement|urban|village|\btowns?\b|residential|built up",
        (POINTS, POLYGONS),
        {"landuse": _BUILT_UP, "fclass": _BUILT_UP},
        {"exclusions": {"setback_m": HOMES_SETBACK_M}},
    ),
    Role(
        "military land",
        r"military|defen[cs]e",
        (POLYGONS,),
        {"landuse": ("military",), "fclass": ("military",)},
        {"exclusions": {}},
    ),
    Role(
        "protected areas",
        r"protected|\bparks?\b|\breserves?\b|natura 2000|cdda|wdpa|ramsar|conservation|sssi",
        (POLYGONS,),
        {"leisure": _PROTECTED, "boundary": _PROTECTED, "fclass": _PROTECTED, "wdpaid": ANY},
        {"exclusions": {}},
    ),
    Role(
        "airports",
        r"air(port|field|strip)|aerodrome|aeroway|runway",
        (POINTS, LINES, POLYGONS),
        {"aeroway": ("aerodrome", "runway"), "fclass": ("airport", "airfield")},
        {"exclusions": {"setback_m": 3000}},
        selective=True,
    ),
    Role(
        "water and wetland",
        r"\b(water|lakes?|wetlands?)\b",
        (POLYGONS,),
        {"natural": _WATER, "fclass": _WATER},
        {"exclusions": {}},
    ),
    Role(
        "railways",
        r"\brail",
        (LINES,),
        {"railway": ("rail",), "fclass": ("rail",)},
        {"exclusions": {"setback_tip_heights": 1.1}},
        selective=True,
    ),
    Role(
        "main roads",
        r"\broads?\b|highway|street",
        (LINES,),
        _road_tags(_MAIN_ROADS),
        {"exclusions": {"setback_tip_heights": 1.1}},
        selective=True,
    ),
    Role(
        "roads for access",
        r"\broads?\b|highway|street",
        (LINES,),
        _road_tags(_DRIVABLE),
        {"roads": {}},
        selective=True,
    ),
    Role(
        "substations",
        r"substation",
        (POINTS, POLYGONS),
        {"power": ("substation",)},
        {"grid": {}},
        selective=True,
    ),
    Role(
        "power lines",
        r"power|\bgrid\b|transmission",
        (LINES,),
        {"power": _POWER_LINES},
        {"exclusions": {"setback_tip_heights": 1.1}, "grid": {}},
        selective=True,
    ),
    Role(
        "shelterbelts",
        r"shelter ?belt|wind ?break|hedge",
        (LINES, POLYGONS),
        {"natural": ("tree_row",)},
        {"obstacles": {"kind": "shelterbelt"}},
    ),
    Role("parcels", r"parcel|cadast", (POLYGONS,), {}, {"sites.parcels": {}}),
    Role("candidate sites", r"candidate", (POLYGONS,), {}, {"sites.candidates": {}}),
    Role(
        "CORINE land cover",
        r"corine|\bclc\b",
        (POLYGONS,),
        dict.fromkeys(("code_18", "code_12", "code_06"), ANY),
        {"land_cover": {"legend": "corine"}},
    ),
)
