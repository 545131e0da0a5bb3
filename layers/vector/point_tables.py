"""Read tables with coordinates: find the columns, parse the degrees and decide the CRS."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...errors import InputError, warn
from ..access.offline import members
from ..grid.crs import WGS84, grid_window, layer_crs, overlaps
from ..grid.grid import Grid
from ..tables.columns import BLANKS, column_unit, find_column, numbers, parse_number
from ..tables.tables import read_table

_TABLE_SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods"})
_LONGITUDES = (
    "longitude", "lon", "long", "lng", "xlong", "lon_deg", "longitude_deg", "lon_dd",
    "decimal_longitude", "gps_longitude", "longitud",
)  # fmt: skip
_LATITUDES = (
    "latitude", "lat", "ylat", "lat_deg", "latitude_deg", "lat_dd",
    "decimal_latitude", "gps_latitude", "latitud",
)  # fmt: skip
_EASTINGS = ("x", "easting", "east", "x_m", "easting_m", "xcoord", "point_x", "utm_x", "utm_e")
_NORTHINGS = ("y", "northing", "north", "y_m", "northing_m", "ycoord", "point_y", "utm_y", "utm_n")
_WKT = ("wkt", "geometry", "geom", "the_geom", "wkt_geom")
_ANGLE = re.compile(
    r"(?P<before>[NSEW+-]?)\s*(?P<degrees>\d+(?:[.,]\d+)?)\s*[°ºd:]?"
    r"(?:(?<![\d.,])\s*(?P<minutes>\d+(?:[.,]\d+)?)\s*['′’:]?"
    r"(?:(?<![\d.,])\s*(?P<seconds>\d+(?:[.,]\d+)?)\s*(?:[\"″”]|'')?)?)?\s*(?P<after>[NSEW]?)",
    re.ASCII,
)
_NEAR_M = 50_000


def is_table(path: Path) -> bool:
    """Return whether the file is a CSV table or a workbook, which may be in an archive."""
    files = members(path)
    return len(files) == 1 and files[0].suffix in _TABLE_SUFFIXES


def read_point_table(
    path: Path, grid: Grid | None, stated: str | None
) -> tuple[pd.DataFrame, np.ndarray, CRS]:
    """Return the table as text by line number, each row's geometry (None if blank), and the CRS."""
    table = read_table(path, [_LONGITUDES + _EASTINGS, _LATITUDES + _NORTHINGS])
    crs = layer_crs(None, stated, path) if stated else None
    lon, lat = find_column(table, *_LONGITUDES), find_column(table, *_LATITUDES)
    east, north = find_column(table, *_EASTINGS), find_column(table, *_NORTHINGS)
    if lon and lat and not (east and north and crs and crs.is_projected):
        geometries = _points(_degrees(table, lon, "EW"), _degrees(table, lat, "NS"))
        crs = crs if crs and (crs.is_geographic or not _fits_degrees(geometries)) else WGS84
    elif east and north:
        geometries = _points(numbers(table, east), numbers(table, north))
    elif wkt := find_column(table, *_WKT):
        with np.errstate(invalid="ignore"):
            geometries = shapely.force_2d(shapely.from_wkt(table[wkt].to_numpy(), "ignore"))
    else:
        raise InputError(
            f"{path} has no coordinates; its columns are {', '.join(table.columns[:30])}. "
            "Name two of them `longitude` and `latitude`, or `x` and `y`."
        )
    return table, geometries, crs or _likely_crs(geometries, grid, path)


def parse_angle(text: str, hemispheres: str) -> float:
    """Return the degrees in a text that may have minutes, seconds and a hemisphere, or else NaN.

    >>> parse_angle("157°58'30\\" W", "EW"), parse_angle("S 21 30", "NS")
    (-157.975, -21.5)
    """
    found = _ANGLE.fullmatch(text.strip().upper().replace("D", "d").replace("−", "-"))
    if found is None:
        return np.nan
    side = found["before"] + found["after"]
    degrees, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if side not in ("", "+", "-", *hemispheres) or max(minutes, seconds) > 60:
        return np.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "S", "W") else 1)


def _degrees(table: pd.DataFrame, column: str, hemispheres: str) -> np.ndarray:
    """Parse a column of angles. A single comma is a decimal mark, since no angle has thousands."""
    values = np.full(len(table), np.nan)
    for row, (line, cell) in enumerate(table[column].items()):
        if cell.lower() in BLANKS:
            continue
        value = parse_angle(cell, hemispheres)
        if not abs(value) <= 360.001:
            value = parse_number(cell, "," if cell.count(",") == 1 and "." not in cell else ".")
        if np.isnan(value):
            raise InputError(
                f"{table.attrs['path']}, line {line}, column `{column}`: `{cell[:40]}` is not a "
                "coordinate of that kind. Write it in decimal degrees, such as -157.9735."
            )
        values[row] = value
    if column_unit(column).removeprefix("deg").strip("° ") in ("w", "s"):
        return -np.abs(values)
    return values


def _points(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    points = shapely.points(x, y)
    points[np.isnan(x) | np.isnan(y)] = None
    return points


def _fits_degrees(geometries: np.ndarray) -> bool:
    return bool((np.abs(shapely.get_coordinates(geometries)) <= 360.001).all())


def _likely_crs(geometries: np.ndarray, grid: Grid | None, path: Path) -> CRS:
    """Return WGS 84 if the numbers can be degrees, or the working CRS if they lie near the grid."""
    if _fits_degrees(geometries):
        return WGS84
    west, south, east, north = shapely.total_bounds(geometries)
    window = grid_window(grid, grid.crs, _NEAR_M) if grid else None
    either_way = (west, south, east, north), (south, west, north, east)
    if grid is None or not any(overlaps(bounds, window) for bounds in either_way):
        raise InputError(
            f"{path} has coordinates that are neither degrees nor near the area in the working "
            "CRS. Set its `crs`, such as `EPSG:32604`."
        )
    warn(f"{path.name} has no `crs`, so its x and y were taken to be in {grid.crs.name}.")
    return grid.crs
