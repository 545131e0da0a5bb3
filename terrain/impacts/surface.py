"""The ground that sound and light pass over, in the form that the compiled kernels take."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from ..arrays.threads import in_threads

_PAIRS_FOR_THREADS = 50_000


class Surface(NamedTuple):
    """Heights and open water on a grid with its outer corner at `west` and `north`.

    Beyond the grid, the ground continues as it is at the nearest edge.
    """

    height_m: np.ndarray
    water: np.ndarray
    west: float
    north: float
    cell_m: float
    highest_m: float


def make_surface(
    height_m: np.ndarray, water: np.ndarray, west: float, north: float, cell_m: float
) -> Surface:
    """Return a surface whose arrays always have the same types, so that kernels compile once."""
    heights = np.ascontiguousarray(height_m, np.float32).view()
    wet = np.ascontiguousarray(water, bool).view()
    heights.flags.writeable = wet.flags.writeable = False
    return Surface(heights, wet, float(west), float(north), float(cell_m), float(heights.max()))


def as_rows(values: ArrayLike, width: int) -> np.ndarray:
    """Return a copy of values as rows of floats, the one type of array that the kernels take."""
    return np.array(values, float, order="C").reshape(-1, width)


def for_each_point(kernel: Callable[..., None], points: int, turbines: int, *values: Any) -> None:
    """Run a kernel over all points, in threads if the work repays starting them."""
    if points * turbines < _PAIRS_FOR_THREADS:
        kernel(0, points, *values)
    else:
        in_threads(kernel, points, *values)


@njit(cache=True, inline="always")
def place_on(surface: Surface, x: float, y: float) -> tuple[float, float]:
    """Return the fractional row and column of a point, which are whole at a cell's centre."""
    return (surface.north - y) / surface.cell_m - 0.5, (x - surface.west) / surface.cell_m - 0.5


@njit(cache=True, fastmath=True)
def height_at(height_m: np.ndarray, row: float, col: float) -> float:
    """Return the height at a fractional row and column, by bilinear interpolation."""
    last_row, last_col = height_m.shape[0] - 1, height_m.shape[1] - 1
    row, col = min(max(row, 0.0), last_row), min(max(col, 0.0), last_col)
    top, left = int(row), int(col)
    bottom, right = min(top + 1, last_row), min(left + 1, last_col)
    upper = height_m[top, left] + (col - left) * (height_m[top, right] - height_m[top, left])
    lower = height_m[bottom, left] + (col - left) * (
        height_m[bottom, right] - height_m[bottom, left]
    )
    return upper + (row - top) * (lower - upper)
