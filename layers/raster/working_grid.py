"""Choose the working grid: a CRS that is true to scale, a cell size and an extent."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from pyproj import CRS
from shapely.affinity import translate

from ...errors import InputError, warn
from ..access import limits
from ..access.raster_files import Tile
from ..grid.crs import (
    DEGREE_M,
    EARTH,
    WGS84,
    Bounds,
    layer_crs,
    nearest_turn,
    overlaps,
    transformer,
    turns,
    unit_m,
)
from ..grid.grid import Grid
from .mosaic import cell_sides_m

SURROUNDINGS_M = 10_000.0
"""How much ground beyond the area is kept, since it shapes the wind inside."""
_TRUE_TO_SCALE = 0.002
_TOLERABLE_SCALE = 0.01
_UPRIGHT_DEG = 15
_FEWEST_CELLS = 3


def choose_grid(
    tiles: Sequence[Tile], focus: Bounds | None, crs: str | None, cell_m: float | None
) -> Grid:
    """Return the grid of `plan_grid`, or raise an error if it has too many cells or too few."""
    grid = plan_grid(tiles, focus, crs, cell_m)
    _check_size(grid.rows, grid.cols, grid.cell_m, tiles[0])
    return grid


def plan_grid(
    tiles: Sequence[Tile], focus: Bounds | None, crs: str | None = None, cell_m: float | None = None
) -> Grid:
    """Return a grid over the DEM, or over its part round `focus`, which is in degrees.

    A DEM that is true to scale keeps its own cells, and so its own values.
    """
    footprints = _footprints(tiles, focus)
    tiles = [tile for tile, part in zip(tiles, footprints, strict=True) if not part.is_empty]
    outline = shapely.segmentize(footprints[~shapely.is_empty(footprints)], 0.02)
    lon, lat = shapely.get_coordinates(outline).T
    if max(np.ptp(lon) * math.cos(math.radians(lat.mean())), np.ptp(lat)) > limits.MAX_SPAN_DEG:
        raise InputError(
            f"{tiles[0].file} and any other tiles span {np.ptp(lon):.0f} by {np.ptp(lat):.0f} "
            f"degrees; the limit is {limits.MAX_SPAN_DEG * DEGREE_M / 1000:,.0f} km. "
            "Set `area.boundary` to a polygon round the island."
        )
    working = _stated_crs(crs, lon, lat) if crs else _local_crs(tiles[0].crs, lon, lat)
    x, y = transformer(WGS84, working).transform(lon, lat)
    west, south, east, north = x.min(), y.min(), x.max(), y.max()
    first = tiles[0].transform
    own = tiles[0].crs == working and first.is_rectilinear and first.b == 0
    if cell_m is None:
        square = own and math.isclose(abs(first.a), abs(first.e), rel_tol=1e-6)
        cell_m = abs(first.a) if square else _rounded_cell_m(tiles[0])
    origin_x, origin_y = (tiles[0].bounds[0], tiles[0].bounds[3]) if own else (0, 0)
    # An edge that covers less than half a cell holds no cell's centre.
    west = origin_x + cell_m * round((west - origin_x) / cell_m)
    north = origin_y + cell_m * round((north - origin_y) / cell_m)
    rows, cols = round((north - south) / cell_m), round((east - west) / cell_m)
    return Grid(working, float(west), float(north), float(cell_m), rows, cols)


def _footprints(tiles: Sequence[Tile], focus: Bounds | None) -> np.ndarray:
    """Return each tile's part round the focus, in degrees that continue past 180."""
    outlines = [_outline(tile) for tile in tiles]
    if focus is None:
        centres = np.array([outline.centroid.x for outline in outlines])
        shifts = nearest_turn(centres, centres[0], 360) - centres
        return np.array([translate(o, by) for o, by in zip(outlines, shifts, strict=True)])
    west, south, east, north = focus
    if not any(overlaps(outline.bounds, focus, 360) for outline in outlines):
        swapped = any(overlaps(o.bounds, (south, west, north, east), 360) for o in outlines)
        cure = (
            "Its latitude and longitude are swapped." if swapped else "Check both, and their CRS."
        )
        raise InputError(
            f"`area.boundary`, at longitude {(west + east) / 2:.2f}, latitude "
            f"{(south + north) / 2:.2f}, misses the DEM {tiles[0].file}, at longitude "
            f"{outlines[0].centroid.x:.2f}, latitude {outlines[0].centroid.y:.2f}. {cure}"
        )
    up = SURROUNDINGS_M / DEGREE_M
    side = up / max(math.cos(math.radians(max(abs(south), abs(north)))), 0.05)
    near = shapely.box(west - side, south - up, east + side, north + up)
    shifts = turns(360 if east - west < 180 else None)
    return np.array(
        [shapely.union_all([translate(o, by) & near for by in shifts]) for o in outlines]
    )


def _outline(tile: Tile) -> shapely.Polygon:
    rows, cols = tile.shape
    ring = shapely.box(0, 0, cols, rows).exterior
    cells = shapely.get_coordinates(shapely.segmentize(ring, max(rows, cols) / 32)).T
    lon, lat = transformer(tile.crs, WGS84).transform(*(tile.transform * cells))
    if not np.isfinite([lon, lat]).all():
        if np.isfinite(cell_sides_m(tile.crs, tile.transform, tile.shape)).all():
            return shapely.box(-180, -90, 180, 90)
        raise InputError(f"{tile.file} lies nowhere on Earth in its CRS. Set `area.dem_crs`.")
    lon = np.unwrap(lon, period=360)
    lon -= 360 * np.round(lon.mean() / 360)
    return shapely.make_valid(shapely.Polygon(np.c_[lon, lat]), method="structure")


def _local_crs(own: CRS, lon: np.ndarray, lat: np.ndarray) -> CRS:
    """Return the DEM's CRS if true to scale, or else the UTM zone, or a local projection."""
    mid_lon = ((lon.min() + lon.max()) / 2 + 180) % 360 - 180
    mid_lat = (lat.min() + lat.max()) / 2
    utm = CRS.from_epsg((32601 if mid_lat >= 0 else 32701) + int((mid_lon + 180) // 6) % 60)
    for crs in (own, utm):
        if _scale_error(crs, lon, lat) <= _TRUE_TO_SCALE:
            return crs
    local = CRS(proj="tmerc", lon_0=round(mid_lon, 2), lat_0=round(mid_lat, 2), datum="WGS84")
    _warn_of_scale(local, _scale_error(local, lon, lat))
    return local


def _stated_crs(text: str, lon: np.ndarray, lat: np.ndarray) -> CRS:
    crs = layer_crs(None, text, "The working grid", "area.crs")
    error = _scale_error(crs, lon, lat)
    if error > _TOLERABLE_SCALE or "Pseudo-Mercator" in crs.name:
        raise InputError(
            f"`area.crs` is {crs.name}, which is not in true metres with north up here, so "
            "setbacks and slopes would be wrong. Remove it, and a local one is chosen."
        )
    _warn_of_scale(crs, error)
    return crs


def _warn_of_scale(crs: CRS, error: float) -> None:
    if error > _TRUE_TO_SCALE:
        warn(
            f"Distances in the working CRS ({crs.name}) are off by up to {100 * error:.1f} % here."
        )


def _scale_error(crs: CRS, lon: np.ndarray, lat: np.ndarray) -> float:
    """Return the map's largest relative error in length, or infinity if it is unfit for a grid.

    A CRS is unfit if it is not in metres, or if its north is far from up.
    """
    if not crs.is_projected or unit_m(crs) != 1:
        return math.inf
    lon, lat = (
        a.ravel() for a in np.meshgrid(*(np.linspace(v.min(), v.max(), 3) for v in (lon, lat)))
    )
    x, y = transformer(WGS84, crs).transform(lon, lat)
    if not np.isfinite([x, y]).all():
        return math.inf
    errors = []
    back = transformer(crs, crs.geodetic_crs)
    for bearing_deg in (0, 45, 90, 135):
        east_m, north_m = (100 * part(math.radians(bearing_deg)) for part in (math.sin, math.cos))
        ends = (*back.transform(x, y), *back.transform(x + east_m, y + north_m))
        true_deg, _, true_m = EARTH.inv(*ends)
        if not (np.abs(true_deg - bearing_deg) < _UPRIGHT_DEG).all():
            return math.inf
        errors.append(np.abs(100 / true_m - 1).max())
    return float(max(errors))


def _rounded_cell_m(tile: Tile) -> float:
    """Return the side of a square with the area of the DEM's cell, to two significant figures."""
    return float(f"{math.sqrt(math.prod(cell_sides_m(tile.crs, tile.transform, tile.shape))):.2g}")


def _check_size(rows: int, cols: int, cell_m: float, tile: Tile) -> None:
    if rows * cols > limits.MAX_GRID_CELLS:
        enough_m = cell_m * math.sqrt(rows * cols / limits.MAX_GRID_CELLS)
        raise InputError(
            f"Cells of {cell_m:g} m over {tile.file} make a grid of {rows * cols:,} cells; the "
            f"limit is {limits.MAX_GRID_CELLS:,}. Set `area.cell_m` to {math.ceil(enough_m)} or "
            "more, or narrow the area with `area.boundary`."
        )
    if min(rows, cols) < _FEWEST_CELLS:
        raise InputError(
            f"Cells of {cell_m:g} m over {tile.file} make a grid of only {rows} by {cols}. "
            "Set a smaller `area.cell_m`, and check `area.dem_crs`."
        )
