"""RIX, the ruggedness index of WAsP (Bowen and Mortensen, 1996)."""

import numpy as np
from numba import njit, prange

from .compass import step
from .horizons import shifted_row, wanted_span
from .resampling import block_mean, enlarge
from .tiles import map_tiles

RAYS = 72
RADIUS_M = 3500.0
CRITICAL_SLOPE = 0.3
_BLOCK_M = 100.0
"""Steep ground is found on the DEM's own cells, and summed along the rays in blocks of this size."""


def rix_pct(elevation_m: np.ndarray, land: np.ndarray, cell_m: float) -> np.ndarray:
    """The share of the length of 72 rays of 3,500 m whose slope along the ray exceeds 0.3."""
    factor = max(round(_BLOCK_M / cell_m), 1)
    samples = max(round(RADIUS_M / (factor * cell_m)), 1)
    along = (np.arange(-samples, samples) + 0.5) * RADIUS_M / (samples * factor * cell_m)
    axes = np.column_stack(step(np.arange(RAYS // 2) * 360 / RAYS))
    offsets = np.rint(axes[:, None] * along[:, None]).astype(np.int64)

    def index(heights: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray]:
        steep = _steep_shares(heights, cell_m, factor, axes.astype(np.float32))
        blocks = block_mean(wanted, factor) > 0
        # Interpolation at the shore reads one block out to sea.
        blocks[1:] |= blocks[:-1].copy()
        blocks[:-1] |= blocks[1:].copy()
        return (enlarge(100 * _mean_along(steep, blocks, offsets), factor, wanted.shape),)

    heights = np.ascontiguousarray(elevation_m, np.float32)
    return map_tiles(index, [heights, land], land, (samples + 3) * factor, factor)[0]


@njit(cache=True, parallel=True)
def _steep_shares(z: np.ndarray, cell_m: float, factor: int, axes: np.ndarray) -> np.ndarray:
    """For each axis, the share of each block that is too steep along it."""
    rows, cols = z.shape
    shares = np.empty((len(axes), -(-rows // factor), -(-cols // factor)), np.float32)
    for block_row in prange(shares.shape[1]):
        counts = np.empty(len(axes), np.float32)
        for block_col in range(shares.shape[2]):
            counts.fill(0)
            for row in range(block_row * factor, min((block_row + 1) * factor, rows)):
                up, down = max(row - 1, 0), min(row + 1, rows - 1)
                for col in range(block_col * factor, min((block_col + 1) * factor, cols)):
                    left, right = max(col - 1, 0), min(col + 1, cols - 1)
                    south = (z[down, col] - z[up, col]) / (max(down - up, 1) * cell_m)
                    east = (z[row, right] - z[row, left]) / (max(right - left, 1) * cell_m)
                    if south * south + east * east > CRITICAL_SLOPE**2:
                        for axis in range(len(axes)):
                            along = south * axes[axis, 0] + east * axes[axis, 1]
                            counts[axis] += abs(along) > CRITICAL_SLOPE
            for axis in range(len(axes)):
                shares[axis, block_row, block_col] = counts[axis] / factor**2
    return shares


@njit(cache=True, parallel=True)
def _mean_along(shares: np.ndarray, wanted: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    mean = np.empty_like(shares[0])
    weight = np.float32(1 / (offsets.shape[0] * offsets.shape[1]))
    for row in prange(mean.shape[0]):
        mean[row].fill(0)
        first, stop = wanted_span(wanted[row])
        first = max(first - 1, 0)
        total = mean[row, first : stop + 1]
        there = np.empty_like(total)
        for axis in range(offsets.shape[0]):
            for n in range(offsets.shape[1]):
                shift = first + offsets[axis, n, 1]
                shifted_row(shares[axis], row + offsets[axis, n, 0], shift, there)
                for col in range(len(total)):
                    total[col] += weight * there[col]
    return mean
