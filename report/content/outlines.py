"""Turn geometries and contours into plain arrays of coordinates for drawing."""

import math
from typing import Any

import numpy as np
import shapely

from ...layers.grid.grid import Grid
from .hillshade import Bounds

POLYGON, LINES, POINT = 3, (1, 2), 0


def single_parts(geometries: Any) -> np.ndarray:
    """Split collections and multi-part geometries into single points, lines and polygons."""
    parts = shapely.get_parts(shapely.get_parts(np.asarray(geometries, dtype=object)))
    return parts[~shapely.is_empty(parts)]


def points_of(geometries: Any) -> np.ndarray:
    """Return the coordinates of those geometries that are points."""
    parts = single_parts(geometries)
    return shapely.get_coordinates(parts[shapely.get_type_id(parts) == POINT])


def trace(geometries: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the vertices of all lines and rings, and a mask of the first vertex of each.

    Holes run the opposite way to outer rings, so that a fill leaves them empty.
    """
    parts = single_parts(geometries)
    kinds = shapely.get_type_id(parts)
    rings = shapely.get_rings(shapely.orient_polygons(parts[kinds == POLYGON]))
    runs = np.concatenate([rings, parts[np.isin(kinds, LINES)]])
    vertices, run = shapely.get_coordinates(runs, return_index=True)
    return vertices, np.diff(run, prepend=-1) != 0


def crop(geometries: Any, bounds: Bounds, tolerance_m: float) -> np.ndarray:
    """Clip geometries to `bounds`, and remove detail finer than the tolerance."""
    geometries = np.asarray(geometries, dtype=object)
    west, south, east, north = shapely.bounds(geometries).reshape(-1, 4).T
    near = (west <= bounds[2]) & (east >= bounds[0]) & (south <= bounds[3]) & (north >= bounds[1])
    try:
        clipped = shapely.clip_by_rect(geometries[near], *bounds)
    except shapely.errors.GEOSException:  # The fast clip gives up on some touching rings.
        clipped = geometries[near]
    return shapely.simplify(clipped, tolerance_m, preserve_topology=False)


def round_off(zone: shapely.Geometry, cell_m: float) -> np.ndarray:
    """Smooth the stair steps of a zone traced from raster cells, moving no edge by a whole cell."""
    parts = single_parts([zone])
    parts = shapely.segmentize(parts[shapely.get_type_id(parts) == POLYGON], cell_m / 2)
    if not len(parts):
        return parts
    kind, xy, offsets = shapely.to_ragged_array(parts)
    first, last = offsets[0][:-1], offsets[0][1:] - 1
    before, after = np.arange(len(xy)) - 1, np.arange(len(xy)) + 1
    before[first], after[last] = last - 1, first + 1
    for _ in range(3):
        xy = (xy[before] + xy + xy[after]) / 3
    return shapely.from_ragged_array(kind, xy, offsets)


def round_step(least: float, steps: tuple[float, ...] = (1, 2, 5)) -> float:
    """Round `least` up to one of `steps` times a power of ten."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (*steps, 10) if step * power >= least * (1 - 1e-9))


def trace_contours(
    elevation_m: np.ndarray, grid: Grid, bounds: Bounds, gap_m: float
) -> tuple[float, dict[float, list[np.ndarray]]]:
    """Return a round contour interval in metres, and the contour lines of each level.

    The interval is chosen to keep neighbouring lines `gap_m` apart on 85 % of the slopes.
    """
    from contourpy import contour_generator
    from scipy.ndimage import gaussian_filter

    west, south, east, north = bounds
    (top, bottom), (left, right) = grid.cells([west, east], [north, south])
    step = max(1, int(gap_m / 2 / grid.cell_m))
    rows = np.arange(max(top - 3, 0), min(bottom + 4, grid.rows), step)
    cols = np.arange(max(left - 3, 0), min(right + 4, grid.cols), step)
    heights = elevation_m[np.ix_(rows, cols)]
    land = np.isfinite(heights)
    if min(heights.shape) < 2 or not land.any():
        return 10, {}
    # A light blur takes out the DEM's noise, which would otherwise fray the lines on level ground.
    weights = gaussian_filter(land.astype(float), 0.9)
    smooth = gaussian_filter(np.nan_to_num(heights).astype(float), 0.9) / weights.clip(1e-6)
    slopes = np.hypot(*np.gradient(smooth, step * grid.cell_m))[land]
    low, high = smooth[land].min(), smooth[land].max()
    finest = max(grid.cell_m / 10, 1)  # The DEM is too coarse for a smaller interval.
    interval = round_step(max(np.percentile(slopes, 85) * gap_m, (high - low) / 60, finest))
    lines: Any = contour_generator(*grid.xy(rows, cols), np.ma.array(smooth, mask=~land))
    levels = np.arange(math.ceil(low / interval), math.floor(high / interval) + 1) * interval
    return interval, {
        float(level): [line for line in lines.lines(level) if len(line) > 9]
        for level in levels
        if level != 0
    }
