"""Tell where a wind record was made: over the open sea, on an airfield, or elsewhere on land."""

import re
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import Transformer

from ...layers.records.records import read_record
from ..resource.wind_input import Source, WindInput
from ..topography.ground import Ground
from .rasters import name_words
from .state import Found

_SEA_WORDS = r"\b(buoys?|ndbc|offshore|open sea|ocean|sea winds)\b|^\d{5} h \d{4}\b"
"""The last alternative is the name of a yearly file from a buoy of the US NDBC."""
_AIRFIELD_WORDS = r"\b(air ?(port|field|strip)|aerodrome|intl|ap|afb|metar|asos)\b"
_OPEN_SEA_M = 5000
_AIRFIELD_M = 1000
_ROUNDING_M = 3000
"""Station lists often round a position to a minute of arc, or give that of the town."""
_HEIGHT_TOLERANCE_M = 40


@dataclass(frozen=True)
class Station:
    """A wind file, and what is known of its place. `note` explains a corrected position."""

    found: Found
    wind: WindInput
    name: str
    lonlat: tuple[float, float] | None = None
    at_sea: bool = False
    on_airfield: bool = False
    lacks_height: bool = False
    note: str = ""


def describe_station(
    found: Found, wind: WindInput, ground: Ground, airports: np.ndarray
) -> Station:
    """Place a wind file. `airports` are the mapped runways and aerodromes, in the grid's CRS."""
    if wind.source not in (Source.SERIES, Source.TABLE):
        return Station(found, wind, found.path.name)
    record = read_record(found.path) if wind.source is Source.SERIES else None
    stated_name = record.station.name if record else None
    elevation_m = record.station.elevation_m if record else None
    name = stated_name or found.path.name.partition(".")[0]
    words = name_words(f"{found.path.name} {stated_name or ''}")
    at_sea = bool(re.search(_SEA_WORDS, f"{words} {name_words(found.path.parent.name)}"))
    on_airfield, lonlat, note = bool(re.search(_AIRFIELD_WORDS, words)), wind.lonlat, ""
    if lonlat and wind.cell:
        to_grid = Transformer.from_crs(4326, ground.grid.crs, always_xy=True)
        point = shapely.Point(to_grid.transform(*lonlat))
        at_sea = _distance_to_land_m(point, ground) > _OPEN_SEA_M
        if not at_sea and (fault := _misfit(point, elevation_m, ground)):
            moved = _airfield_near(point, elevation_m, ground, airports)
            note = f"The position that {found} states {fault}."
            if moved:
                note += f" It was moved {point.distance(moved) / 1000:.1f} km, to the airfield."
                lon, lat = ground.grid.lonlat(moved.x, moved.y)
                point, lonlat = moved, (float(lon), float(lat))
        on_airfield = on_airfield or bool(shapely.dwithin(airports, point, _AIRFIELD_M).any())
    lacks_height = record is not None and not record.height_m
    return Station(found, wind, name, lonlat, at_sea, on_airfield, lacks_height, note)


def _distance_to_land_m(point: shapely.Point, ground: Ground) -> float:
    x, y = ground.grid.xy(*np.nonzero(ground.land))
    return float(np.hypot(x - point.x, y - point.y).min())


def _misfit(point: shapely.Point, elevation_m: float | None, ground: Ground) -> str:
    """Say how the ground at a point contradicts a station's elevation, or return ""."""
    if _distance_to_land_m(point, ground) > 2 * ground.grid.cell_m:
        return "lies in the sea"
    ground_m = float(ground.elevation_m[ground.grid.cells(point.x, point.y)])
    # Files often give an elevation of 0 where nobody entered one.
    if elevation_m and abs(ground_m - elevation_m) > _HEIGHT_TOLERANCE_M:
        return f"lies {ground_m:.0f} m above the sea, but the station stands at {elevation_m:.0f} m"
    return ""


def _airfield_near(
    point: shapely.Point, elevation_m: float | None, ground: Ground, airports: np.ndarray
) -> shapely.Point | None:
    """Find the middle of a nearby runway, or else aerodrome, that has the station's elevation."""
    near = airports[shapely.dwithin(airports, point, _ROUNDING_M)]
    for dimension in (1, 2, 0):
        shapes = near[shapely.get_dimensions(near) == dimension]
        for middle in sorted(shapely.centroid(shapes), key=point.distance):
            if not _misfit(middle, elevation_m, ground):
                return middle
    return None
