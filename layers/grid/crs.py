"""Read coordinate reference systems (CRS), and transform grids and geometries between them."""

import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from ...errors import InputError
from .grid import Grid

Bounds = tuple[float, float, float, float]
"""West, south, east, north."""

WGS84 = CRS.from_epsg(4326)
EARTH = Geod(ellps="WGS84")
DEGREE_M = 111_320.0
_STRAIGHT_M = 1000.0
"""An edge this long bends by a few centimetres at most when it is reprojected."""


def parse_crs(text: str, key: str) -> CRS:
    """Return the CRS that a user typed as the value of the project key `key`."""
    try:
        if not re.search(r"(grids|init|file)=\S*[/\\]", text):
            return CRS.from_user_input(text.strip())
    except (ProjError, ValueError):
        pass
    raise InputError(f"`{key}` is {text!r:.80}, which is no known CRS. Write it as `EPSG:32604`.")


def layer_crs(found: Any, stated: str | None, source: Path | str, key: str = "crs") -> CRS:
    """Return a layer's horizontal CRS: the one that the user stated, or else its file's."""
    try:
        crs = parse_crs(stated, key) if stated else CRS.from_user_input(found) if found else None
    except ProjError:
        crs = None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if crs is not None and crs.is_compound:
        crs = crs.sub_crs_list[0]
    if crs is None or not _is_on_earth(crs):
        fault = "has no CRS" if crs is None else f"has a local CRS ({crs.name})"
        raise InputError(
            f"{source} {fault}, so its place on Earth is unknown. Set `{key}` for it, "
            "such as `EPSG:4326` for longitude and latitude."
        )
    return crs.to_2d()


def _is_on_earth(crs: CRS) -> bool:
    if not (crs.is_geographic or crs.is_projected) or crs.name.startswith("Undefined"):
        return False
    try:
        return transformer(WGS84, crs) is not None
    except ProjError:
        return False


@lru_cache(maxsize=64)
def transformer(source: CRS, target: CRS) -> Transformer:
    """Return the one transformer for a pair of CRS, so all layers get the same datum shift."""
    return Transformer.from_crs(source, target, always_xy=True)


def unit_m(crs: CRS) -> float:
    """Return the length in metres of one unit of a CRS; for degrees, along a meridian."""
    factor = crs.axis_info[0].unit_conversion_factor
    return float(np.degrees(factor) * DEGREE_M if crs.is_geographic else factor)


@lru_cache(maxsize=64)
def wrap_period(crs: CRS) -> float | None:
    """Return the span of x over 360 degrees of longitude, or None if the map does not repeat."""
    if crs.is_geographic:
        return float(np.round(2 * np.pi / crs.axis_info[0].unit_conversion_factor, 6))
    project = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True, force_over=True)
    x, y = project.transform([0, 90, 360, 0, 360], [10, 10, 10, 50, 50])
    if not np.isfinite([x, y]).all():
        return None
    turn = x[2] - x[0]
    repeats = turn > 1e6 and np.allclose([x[4] - x[3], 4 * (x[1] - x[0])], turn)
    return float(turn) if repeats else None


def nearest_turn(x: np.ndarray, centre: float, period: float | None) -> np.ndarray:
    """Return `x` shifted by whole multiples of `period`, so that it lies nearest to `centre`.

    >>> nearest_turn(np.array([179.0, -179.0]), 180, 360).tolist()
    [179.0, 181.0]
    """
    if period is None:
        return x
    return x - period * np.round(np.nan_to_num((x - centre) / period, posinf=0, neginf=0))


def turns(period: float | None) -> tuple[float, ...]:
    """Return the shifts of x at which a layer must be tried, in case it lies across 180 degrees."""
    return (0.0,) if period is None else (0.0, -period, period)


def from_grid(grid: Grid, crs: CRS, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Transform points from the grid's CRS to another, with no jump at 180 degrees."""
    if crs == grid.crs:
        return x, y
    move = transformer(grid.crs, crs)
    west, south, east, north = grid.bounds
    centre, _ = move.transform((west + east) / 2, (south + north) / 2)
    x, y = move.transform(x, y)
    return nearest_turn(x, centre, wrap_period(crs)), y


def grid_window(grid: Grid, crs: CRS, margin_m: float = 0) -> Bounds | None:
    """Return the bounds of the grid and its margin in a CRS, or None if that cannot show them."""
    west, south, east, north = grid.bounds
    x, y = np.meshgrid(
        np.linspace(west - margin_m, east + margin_m, 33),
        np.linspace(south - margin_m, north + margin_m, 33),
    )
    x, y = from_grid(grid, crs, x, y)
    reached = np.isfinite(x) & np.isfinite(y)
    if not reached.any():
        return None
    return x[reached].min(), y[reached].min(), x[reached].max(), y[reached].max()


def overlaps(bounds: Bounds, window: Bounds | None, period: float | None = None) -> bool:
    """Return whether the bounds meet the window, as they are or shifted by one `period`."""
    if window is None or bounds[1] > window[3] or bounds[3] < window[1]:
        return False
    return any(bounds[0] + by <= window[2] and bounds[2] + by >= window[0] for by in turns(period))


def reproject(geometries: np.ndarray, source: CRS, target: CRS) -> np.ndarray:
    """Transform geometries to another CRS, adding vertices so that long edges keep their course."""
    if source == target or not len(geometries):
        return geometries
    step = _STRAIGHT_M / unit_m(source)
    west, south, east, north = shapely.bounds(geometries).T
    long = np.hypot(east - west, north - south) > step
    if long.any():
        geometries = geometries.copy()
        geometries[long] = shapely.segmentize(geometries[long], step)
    return shapely.transform(geometries, transformer(source, target).transform, interleaved=False)


def check_range(bounds: Bounds, crs: CRS, grid: Grid | None, source: Path | str, key: str) -> None:
    """Refuse coordinates that are said to be degrees but lie outside their range."""
    period = wrap_period(crs) if crs.is_geographic else None
    if period is None:
        return
    x, y = np.abs(bounds).reshape(2, 2).max(axis=0)
    if x <= 1.51 * period and y <= 0.26 * period:
        return
    if x <= 0.26 * period and y <= 1.01 * period:
        raise _swapped(source, crs)
    example = f", such as `{grid.crs.to_string()}`" if grid and grid.crs.to_epsg() else ""
    raise InputError(
        f"{source} is taken to be in degrees, but has coordinates up to {max(x, y):,.0f}. "
        f"Set `{key}` to its true CRS{example}."
    )


def describe_miss(bounds: Bounds, crs: CRS, grid: Grid, source: Path | str) -> str:
    """Return a message on where a layer that misses the grid lies. Swapped axes raise an error."""
    west, south, east, north = bounds
    period = wrap_period(crs)
    window = grid_window(grid, crs)
    if overlaps(bounds, window, period):
        return f"{source} has nothing on or near the area."
    if overlaps((south, west, north, east), window, period):
        raise _swapped(source, crs)
    if not crs.is_geographic and overlaps(bounds, grid_window(grid, WGS84), 360):
        raise InputError(
            f"{source} is taken to be in {crs.name}, but its coordinates are the area's longitude "
            "and latitude. Set its `crs` to `EPSG:4326`."
        )
    lon, lat = transformer(crs, WGS84).transform((west + east) / 2, (south + north) / 2)
    place = "nowhere on Earth"
    if np.isfinite([lon, lat]).all():
        away_km = EARTH.inv(lon, lat, *grid.centre_lonlat)[2] / 1000
        place = f"{away_km:,.0f} km away, at longitude {lon:.2f}, latitude {lat:.2f}"
    return f"{source} misses the area: it lies {place}. Check the file and its `crs`."


def _swapped(source: Path | str, crs: CRS) -> InputError:
    axes = "latitude and longitude" if crs.is_geographic else "easting and northing"
    return InputError(
        f"{source} has {axes} swapped, and so misses the area. Swap them: exchange a table's "
        "column names, or run Swap X and Y Coordinates in QGIS."
    )
