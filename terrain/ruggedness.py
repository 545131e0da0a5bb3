"""RIX, the ruggedness index of WAsP."""

import numpy as np
from numba import njit

from .arrays.compass import unit
from .arrays.resampling import block_mean, enlarge
from .arrays.surface import grown
from .arrays.threads import in_threads
from .arrays.tiles import map_tiles

RAYS = 72
RADIUS_M = 3500.0
CRITICAL_SLOPE = 0.3
_BLOCK_M = 100.0
"""Steep ground is found on the DEM's own cells, and summed along the rays in blocks this large."""
_WHOLE = 255
"""The steep share of a block is stored in one byte, where this value means all of it."""


def rix_pct(elevation_m: np.ndarray, land: np.ndarray, cell_m: float) -> np.ndarray:
    """Return RIX: the % of the length of 72 rays of 3,500 m whose slope along the ray exceeds 0.3.

    Past the DEM's edge, the ground is taken to be as steep as it is at the edge.
    """
    factor = max(round(_BLOCK_M / cell_m), 1)
    samples = max(round(RADIUS_M / (factor * cell_m)), 1)
    along = (np.arange(-samples, samples) + 0.5) * RADIUS_M / (samples * factor * cell_m)
    # Two opposite rays share one axis, along which the same ground is steep.
    axes = unit(np.arange(RAYS // 2) * 360 / RAYS)
    offsets = np.rint(axes[:, None] * along[:, None]).astype(np.int64)
    reach = int(offsets.max()) + 1

    def index(heights_m: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray]:
        # Interpolation at the shore reads one block out to sea.
        blocks = grown(block_mean(wanted, factor) > 0, 1)
        steep = np.zeros((len(axes), *blocks.shape), np.uint8)
        directions = np.ascontiguousarray(axes.T, np.float32)
        in_threads(_mark_steep, len(blocks), heights_m, float(cell_m), factor, directions, steep)
        steep = np.pad(steep, ((0, 0), (reach, reach), (reach, reach)), mode="edge")
        spans = np.column_stack([blocks.argmax(1), blocks.shape[1] - blocks[:, ::-1].argmax(1)])
        spans *= blocks.any(axis=1, keepdims=True)
        total = np.zeros(blocks.shape, np.int32)
        in_threads(_sum_along, len(blocks), steep, spans, offsets + reach, total)
        share_pct = total.astype(np.float32) * (100 / (_WHOLE * RAYS * samples))
        return (enlarge(share_pct, factor, wanted.shape),)

    heights_m = np.ascontiguousarray(elevation_m, np.float32)
    return map_tiles(index, [heights_m, land], land, (reach + 3) * factor, factor)[0]


@njit(cache=True, nogil=True)
def _mark_steep(
    first: int,
    stop: int,
    z: np.ndarray,
    cell_m: float,
    factor: int,
    axes: np.ndarray,
    steep: np.ndarray,
) -> None:
    """Store, for each axis, the share of each block that is too steep along that axis."""
    rows, cols = z.shape
    counts = axes[0].copy()
    for block_row in range(first, stop):
        for block_col in range(steep.shape[2]):
            cells, any_steep = 0, False
            counts.fill(0)
            for row in range(block_row * factor, min((block_row + 1) * factor, rows)):
                up, down = max(row - 1, 0), min(row + 1, rows - 1)
                for col in range(block_col * factor, min((block_col + 1) * factor, cols)):
                    left, right = max(col - 1, 0), min(col + 1, cols - 1)
                    south = (z[down, col] - z[up, col]) / (max(down - up, 1) * cell_m)
                    east = (z[row, right] - z[row, left]) / (max(right - left, 1) * cell_m)
                    cells += 1
                    if south * south + east * east > CRITICAL_SLOPE**2:
                        any_steep = True
                        for n in range(len(counts)):
                            counts[n] += (
                                abs(south * axes[0, n] + east * axes[1, n]) > CRITICAL_SLOPE
                            )
            for n in range(len(counts) * any_steep):
                steep[n, block_row, block_col] = counts[n] * _WHOLE / cells + 0.5


@njit(cache=True, nogil=True)
def _sum_along(
    first: int,
    stop: int,
    steep: np.ndarray,
    spans: np.ndarray,
    offsets: np.ndarray,
    total: np.ndarray,
) -> None:
    """Sum the steep shares along all rays. Each row's land is one slice, so the loop vectorises."""
    for row in range(first, stop):
        sums = total[row, spans[row, 0] : spans[row, 1]]
        for axis in range(offsets.shape[0]):
            for n in range(offsets.shape[1]):
                there = steep[
                    axis, row + offsets[axis, n, 0], spans[row, 0] + offsets[axis, n, 1] :
                ]
                for col in range(len(sums)):
                    sums[col] += there[col]
