"""Protected areas from the World Database on Protected Areas (WDPA) that have no boundary."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...errors import warn
from ..grid.crs import EARTH, WGS84, nearest_turn, transformer

_AREA = "REP_AREA"
"""The field that holds the area which a country reports, in km²."""
_CORNERS = 64


def is_wdpa(fields: Iterable[str]) -> bool:
    """Return whether a layer with these fields comes from the WDPA."""
    names = set(fields)
    return _AREA in names and bool(names & {"WDPAID", "WDPA_PID", "SITE_ID", "SITE_PID"})


def points_as_circles(geometries: np.ndarray, fields: pd.DataFrame, crs: CRS, title: str) -> None:
    """Replace each point by a circle of its reported area, in place, and warn of the guess."""
    if _AREA not in fields:
        return
    area_km2 = pd.to_numeric(fields[_AREA], errors="coerce").to_numpy(float)
    is_point = (shapely.get_dimensions(geometries) == 0) & ~shapely.is_empty(geometries)
    rows = np.flatnonzero(is_point & (area_km2 > 0))
    for row in rows:
        centres = shapely.get_coordinates(geometries[row])
        radius_m = 1000 * np.sqrt(area_km2[row] / len(centres) / np.pi)
        circles = [_circle(x, y, radius_m, crs) for x, y in centres]
        geometries[row] = circles[0] if len(circles) == 1 else shapely.MultiPolygon(circles)
    if len(rows):
        warn(
            f"{title}: protected areas that are mapped only as points were drawn as circles of "
            f"their reported area: {len(rows):,}. Their true boundaries may differ."
        )


def _circle(x: float, y: float, radius_m: float, crs: CRS) -> shapely.Polygon:
    lon, lat = transformer(crs, WGS84).transform(x, y)
    bearings_deg = np.linspace(0, 360, _CORNERS, endpoint=False)
    each = np.ones(_CORNERS)
    ring_lon, ring_lat, _ = EARTH.fwd(lon * each, lat * each, bearings_deg, radius_m * each)
    ring = transformer(WGS84, crs).transform(nearest_turn(ring_lon, lon, 360), ring_lat)
    return shapely.Polygon(np.column_stack(ring))
