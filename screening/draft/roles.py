"""The roles that a vector layer can have in a project, and how each is recognised.

The setbacks are common starting values, not law. The tags are OpenStreetMap's; `fclass` holds them
in Geofabrik's shapefiles.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

POINTS, LINES, POLYGONS = 0, 1, 2
ANY: tuple[str, ...] = ()
"""In place of a tag's values: every value counts."""
EVERY_SHAPE = (POINTS, LINES, POLYGONS)
HOMES_SETBACK_M = 300

_ROAD_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")
_MAIN_ROADS = (*_ROAD_CLASSES, *(f"{name}_link" for name in _ROAD_CLASSES))
_DRIVABLE = (*_MAIN_ROADS, "unclassified", "residential", "service", "track")
_BUILT_UP = ("residential", "commercial", "retail")
_PROTECTED = ("nature_reserve", "national_park", "protected_area")
_WATER = ("water", "wetland", "reservoir")
_POWER_LINES = ("line", "minor_line")
_ISLANDS = ("island", "islet")
_TOWNS = ("city", "town", "village")
_PLACES = (*_TOWNS, "hamlet", "suburb", "neighbourhood", "locality")
_NO_NAME = r"(?!)"


@dataclass(frozen=True)
class Role:
    """A layer has a role if its name matches `words`. So do single features that have `tags`.

    `shapes` are the geometries that count. `uses` maps each table that the role fills to further
    keys for it; a dotted name such as `sites.parcels` is one key of a table. In a `selective` role
    the tags filter even a layer with a matching name, so that footpaths are not taken for roads.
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

COAST = Role(
    "the coast",
    r"\b(coast|shore) ?(line)?s?$|^land polygons$",
    (LINES, POLYGONS),
    {"natural": ("coastline",), "place": _ISLANDS, "fclass": _ISLANDS},
    selective=True,
)
ISLAND_NAMES = Role(
    "names of islands", _NO_NAME, (POINTS,), {"place": _ISLANDS, "fclass": _ISLANDS}
)
TOWNS = Role("towns and villages", _NO_NAME, (POINTS,), {"place": _TOWNS, "fclass": _TOWNS})
PLACES = Role(
    "named places",
    r"\bplaces?\b|gazetteer|toponym|localit",
    (POINTS,),
    {"place": _PLACES, "fclass": _PLACES},
    selective=True,
)
# GDAL reads the outline of a substation in an OpenStreetMap extract as a closed line.
SUBSTATIONS = Role(
    "substations", r"substation", EVERY_SHAPE, {"power": ("substation",)}, selective=True
)
POWER_STATIONS = Role(
    "power stations",
    r"power (station|plant|house)",
    EVERY_SHAPE,
    {"power": ("plant",)},
    selective=True,
)
GENERATORS = Role("generators", _NO_NAME, EVERY_SHAPE, {"power": ("generator",)})
POWER_LINES = Role(
    "power lines",
    r"power|\bgrid\b|transmission",
    (LINES,),
    {"power": _POWER_LINES},
    {"exclusions": {"setback_tip_heights": 1.1}},
    selective=True,
)
AIRPORTS = Role(
    "airports",
    r"air(port|field|strip)|aerodrome|aeroway|runway",
    EVERY_SHAPE,
    {"aeroway": ("aerodrome", "runway"), "fclass": ("airport", "airfield")},
    {"exclusions": {"setback_m": 3000}},
    selective=True,
)
BUILDINGS = Role(
    "buildings",
    r"building|\b(house|home|dwelling)s?\b",
    (POINTS, POLYGONS),
    {"building": ANY, "fclass": ("building",)},
    {
        "exclusions": {"setback_m": HOMES_SETBACK_M},
        "obstacles": {"kind": "building"},
        "receptors": {},
    },
)
SETTLEMENTS = Role(
    "settlements",
    r"settlement|urban|village|\btowns?\b|residential|built up",
    (POINTS, POLYGONS),
    {"landuse": _BUILT_UP, "fclass": _BUILT_UP},
    {"exclusions": {"setback_m": HOMES_SETBACK_M}},
)

# A layer's name gives it only the first of these roles that it matches.
ROLES = (
    Role(
        "existing turbines",
        r"turbine|wind generator|uswtdb",
        (POINTS,),
        {"generator:source": ("wind",)},
        {"layout.existing": {}},
        selective=True,
    ),
    POWER_STATIONS,
    BUILDINGS,
    SETTLEMENTS,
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
    AIRPORTS,
    Role("runways", _NO_NAME, (LINES, POLYGONS), {"aeroway": ("runway",)}, {"airfields": {}}),
    Role(
        "cemeteries, landfills and golf courses",
        r"cemeter|landfill|\bgolf\b",
        (POLYGONS,),
        {
            "landuse": ("cemetery", "landfill"),
            "leisure": ("golf_course",),
            "fclass": ("cemetery", "golf_course"),
        },
        {"exclusions": {}},
    ),
    Role(
        "industrial land",
        r"industrial|refiner|quarr",
        (POLYGONS,),
        dict.fromkeys(("landuse", "fclass"), ("industrial", "quarry")),
        {"exclusions": {}},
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
    SUBSTATIONS,
    POWER_LINES,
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
    PLACES,
)
