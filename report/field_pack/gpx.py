"""Write `sites.gpx` for hand-held GPS units: GPX 1.1, with points as waypoints and outlines as
tracks.
"""

import math
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from ...layers.export.qml import element
from ..content.markup import as_text
from ..content.outlines import single_parts

# The symbols' names are Garmin's, which most other devices know too.
_WAYPOINTS = {
    "centre": "Flag, Red",
    "mast": "Tall Tower",
    "alternative": "Short Tower",
    "turbine": "Pin, Blue",
    "photo": "Scenic Area",
}
_TRACKS = ("site", "footprint", "access", "connection")


def write_gpx(waypoints: gpd.GeoDataFrame, title: str, path: Path) -> None:
    """Write the table that `list_waypoints` returns as a GPX file."""
    rows = waypoints.to_crs(4326).to_dict("records")
    root = element(
        "gpx",
        element("metadata", element("name", as_text(title))),
        *(_waypoint(row) for row in rows if row["kind"] in _WAYPOINTS),
        *(_track(row) for row in rows if row["kind"] in _TRACKS),
        version="1.1",
        creator="Windward",
        xmlns="http://www.topografix.com/GPX/1/1",
    )
    path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n', encoding="utf-8")


def _waypoint(row: dict[str, Any]) -> str:
    height = "" if math.isnan(row["elevation_m"]) else element("ele", f"{row['elevation_m']:.1f}")
    symbol = element("sym", _WAYPOINTS[row["kind"]])
    place = _place(row["geometry"].x, row["geometry"].y)
    return element("wpt", height, _words(row), symbol, element("type", row["kind"]), **place) + "\n"


def _track(row: dict[str, Any]) -> str:
    shape = row["geometry"]
    lines = single_parts([shape.boundary if shapely.get_dimensions(shape) == 2 else shape])
    segments = (
        element(
            "trkseg", *(element("trkpt", **_place(*at)) for at in shapely.get_coordinates(line))
        )
        for line in lines
    )
    return element("trk", _words(row), element("type", row["kind"]), *segments) + "\n"


def _words(row: dict[str, Any]) -> str:
    return element("name", as_text(row["name"])) + element("desc", as_text(row["about"]))


def _place(lon: float, lat: float) -> dict[str, str]:
    """Return a point's `lat` and `lon` attributes. GPX allows a longitude of -180 but not 180."""
    return {"lat": f"{lat:.7f}", "lon": f"{(round(lon, 7) + 180) % 360 - 180:.7f}"}
