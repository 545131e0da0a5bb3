"""Find the cells whose centres lie within an exact distance of some geometries.

Nothing is rasterised first, so a house smaller than a cell keeps its exact setback, and features
beyond the grid reach into it. The work is in cell units: x runs along the columns, y runs down the
rows, and the centre of cell (row, col) is at (col, row).
"""

import numpy as np
import shapely
from numba import njit

from .threads import in_threads

_BAND_ROWS = 256
"""Each thread fills bands of this many rows, so that no two write to one cell."""


def cells_within(
    geometries: np.ndarray,
    distance_m: float,
    west: float,
    north: float,
    cell_m: float,
    shape: tuple[int, int],
) -> np.ndarray:
    """Return a mask of the cells whose centre is inside a geometry or within
    `distance_m` of one."""
    parts = _single_parts(np.asarray(geometries, dtype=object))
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    marked, bands = np.zeros(shape, bool), -(-shape[0] // _BAND_ROWS)

    def segments(paths: np.ndarray) -> np.ndarray:
        points, path = shapely.get_coordinates(paths, return_index=True)
        return _segments((points - (west, north)) / (cell_m, -cell_m) - 0.5, path)

    # The reach of its edges covers the whole of a polygon that is narrower than twice that reach.
    bounds = shapely.bounds(parts)
    narrow = (bounds[:, 2:] - bounds[:, :2]).min(axis=1, initial=np.inf) <= 2 * distance_m
    needs_rings = is_polygon & (~narrow | (shapely.get_num_interior_rings(parts) > 0))
    edges = segments(shapely.get_rings(shapely.orient_polygons(parts[needs_rings])))
    if len(edges):
        in_threads(_mark_insides, bands, marked, edges)
    if distance_m > 0:
        every = np.vstack([edges, segments(parts[~needs_rings])])
        in_threads(_mark_near, bands, marked, every, distance_m / cell_m)
    return marked


def _single_parts(geometries: np.ndarray) -> np.ndarray:
    multiple = shapely.get_type_id(geometries) >= shapely.GeometryType.MULTIPOINT
    if not multiple.any():
        return geometries
    nested = _single_parts(shapely.get_parts(geometries[multiple]))
    return np.concatenate([geometries[~multiple], nested])


def _segments(points: np.ndarray, path: np.ndarray) -> np.ndarray:
    """Return rows of x0, y0, x1, y1. A path of one point gives a segment of zero length."""
    starts = np.flatnonzero(path[1:] == path[:-1])
    alone = np.flatnonzero(np.bincount(path)[path] == 1)
    ends = np.column_stack([np.append(starts, alone), np.append(starts + 1, alone)])
    return points.take(ends, axis=0).reshape(-1, 4)


@njit(cache=True, nogil=True)
def _mark_insides(first_band: int, stop_band: int, marked: np.ndarray, edges: np.ndarray) -> None:
    """Fill oriented rings by their winding number, so that overlapping polygons unite."""
    rows, cols = marked.shape
    for band in range(first_band, stop_band):
        top = band * _BAND_ROWS
        bottom = min(top + _BAND_ROWS, rows)
        steps = np.empty((bottom - top, cols + 1), np.int32)
        steps.fill(0)
        for edge in range(len(edges)):
            x0, y0, x1, y1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
            first, stop = max(np.ceil(min(y0, y1)), top), min(np.ceil(max(y0, y1)), bottom)
            for row in range(int(first), int(stop)):
                x = np.ceil(x0 + (row - y0) * (x1 - x0) / (y1 - y0))
                steps[row - top, int(min(max(x, 0), cols))] += 1 if y1 > y0 else -1
        for row in range(top, bottom):
            winding = 0
            for col in range(cols):
                winding += steps[row - top, col]
                marked[row, col] = winding != 0


@njit(cache=True, nogil=True)
def _mark_near(
    first_band: int, stop_band: int, marked: np.ndarray, segments: np.ndarray, reach: float
) -> None:
    """Mark the cells within `reach` of each segment, one row's span at a time."""
    rows, cols = marked.shape
    for band in range(first_band, stop_band):
        top = band * _BAND_ROWS
        bottom = min(top + _BAND_ROWS, rows)
        # The farthest end of the spans that start at each cell; spans are filled once, at the end.
        ends = np.empty((bottom - top, cols), np.int32)
        ends.fill(-1)
        for index in range(len(segments)):
            y0, y1 = segments[index, 1], segments[index, 3]
            if min(y0, y1) - reach >= bottom or max(y0, y1) + reach < top:
                continue
            x0, x1 = segments[index, 0], segments[index, 2]
            dx, dy = x1 - x0, y1 - y0
            scale = reach / max(np.sqrt(dx * dx + dy * dy), 1e-300) if dy else 0.0
            side_x, side_y, run = dy * scale, -dx * scale, dx / dy if dy else 0.0
            first = int(max(np.ceil(min(y0, y1) - reach), top))
            last = int(min(np.floor(max(y0, y1) + reach), bottom - 1))
            for row in range(first, last + 1):
                left, right = np.inf, -np.inf
                for x, y in ((x0, y0), (x1, y1)):
                    square = reach * reach - (row - y) ** 2
                    if square >= 0:
                        half = np.sqrt(square)
                        left, right = min(left, x - half), max(right, x + half)
                for sign in (-1.0, 1.0):
                    down = row - y0 - sign * side_y
                    if down * (dy - down) > 0:
                        x = x0 + sign * side_x + down * run
                        left, right = min(left, x), max(right, x)
                if left <= cols - 1 and right >= 0:
                    start = int(np.ceil(max(left, 0)))
                    ends[row - top, start] = max(ends[row - top, start], int(min(right, cols)))
        for row in range(top, bottom):
            end = -1
            for col in range(cols):
                end = max(end, ends[row - top, col])
                marked[row, col] |= col <= end
