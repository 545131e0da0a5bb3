"""How many turbines each cell sees over bare ground, with the earth's curvature and refraction.

The sweep moves outwards from each turbine, and takes a cell's horizon from those of the two cells
before it on the line of sight (the XDraw method). Every cell is therefore visited once.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from ..arrays.threads import thread_map
from .surface import Surface, as_rows

EARTH_RADIUS_M = 6_371_000.0
REFRACTION = 0.13
EYE_M = 2.0
RANGE_M = 30_000.0
_NO_HORIZON = -1e9


def count_visible(
    surface: Surface,
    targets: ArrayLike,
    eye_m: float = EYE_M,
    range_m: float = RANGE_M,
    refraction: float = REFRACTION,
) -> np.ndarray:
    """Return how many targets each cell sees. A row of `targets` is x, y and height above ground.

    A target counts as standing at the centre of its cell. One that is off the grid is left out.
    """
    x, y, above_m = as_rows(targets, 3).T
    rows = np.floor((surface.north - y) / surface.cell_m).astype(int)
    cols = np.floor((x - surface.west) / surface.cell_m).astype(int)
    shape = surface.height_m.shape
    inside = (rows >= 0) & (rows < shape[0]) & (cols >= 0) & (cols < shape[1])
    drop_m = (1 - refraction) * surface.cell_m**2 / (2 * EARTH_RADIUS_M)
    sight = float(eye_m), range_m / surface.cell_m, drop_m

    def sweep_side(right: int) -> np.ndarray:
        side = np.zeros(shape, np.uint16)
        for row, col, height_m in zip(rows[inside], cols[inside], above_m[inside], strict=True):
            for down in (1, -1):
                _sweep(surface.height_m, row, col, height_m, down, right, *sight, side)
        return side

    east, west = thread_map(sweep_side, (1, -1))
    return east + west


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _sweep(
    height_m: np.ndarray,
    row: int,
    col: int,
    above_m: float,
    down: int,
    right: int,
    eye_m: float,
    range_cells: float,
    drop_m: float,
    counts: np.ndarray,
) -> None:
    """Count one target in one quadrant. A horizon is held as the rise for each ring of cells.

    `drop_m` is how far the earth curves away over one cell. The quadrants share their axes, which
    only those that go down and right count.
    """
    target_z = height_m[row, col] + above_m
    rows = min(height_m.shape[0] - 1 - row if down > 0 else row, int(range_cells))
    cols = min(height_m.shape[1] - 1 - col if right > 0 else col, int(range_cells))
    inverse = np.zeros(max(rows, cols) + 1)
    for ring in range(1, len(inverse)):
        inverse[ring] = 1 / ring
    before, horizons = np.empty(cols + 1), np.empty(cols + 1)
    before[:] = _NO_HORIZON
    for i in range(rows + 1):
        heights, seen = height_m[row + down * i], counts[row + down * i]
        horizon, diagonal = _NO_HORIZON, before[0]
        for j in range(min(cols, int(math.sqrt(range_cells * range_cells - i * i))) + 1):
            per_ring = inverse[max(i, j)]
            share = min(i, j) * per_ring
            horizon = (1 - share) * (before[j] if j <= i else horizon) + share * diagonal
            diagonal, at = before[j], np.uint64(col + right * j)
            rise = (heights[at] - target_z - drop_m * (i * i + j * j)) * per_ring
            if (i or down > 0) and (j or right > 0):
                seen[at] += rise + eye_m * per_ring >= horizon
            if i or j:
                horizon = max(horizon, rise)
            horizons[j] = horizon
        before, horizons = horizons, before
