"""Resampling between fine and coarse arrays. Beyond an array's edge, the edge value continues."""

import numpy as np
from numba import njit


def block_mean(values: np.ndarray, factor: int) -> np.ndarray:
    """Return means of square blocks as float32. The last row and column fill partial blocks."""
    return _fold_blocks(np.add, values, factor) / factor**2


def block_min(values: np.ndarray, factor: int) -> np.ndarray:
    """Return the minimum of each square block, as float32."""
    return _fold_blocks(np.minimum, values, factor)


def repeat_blocks(values: np.ndarray, factor: int, shape: tuple[int, ...]) -> np.ndarray:
    """Give each fine cell its block's value."""
    return values.take(np.arange(shape[1]) // factor, 1).repeat(factor, 0)[: shape[0]]


def enlarge(values: np.ndarray, factor: int, shape: tuple[int, ...]) -> np.ndarray:
    """Interpolate block values bilinearly back to the fine grid of `shape`."""
    for axis in (1, 0):
        last = values.shape[axis] - 1
        position = np.clip((np.arange(shape[axis]) + 0.5) / factor - 0.5, 0, last)
        before = position.astype(int)
        low, values = values.take(before, axis), values.take(np.minimum(before + 1, last), axis)
        values -= low
        values *= np.expand_dims(position - before, 1 - axis).astype(np.float32)
        values += low
    return values


def sample(values: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """Return bilinearly interpolated values at n fractional rows and columns."""
    return sample_rays(values, np.column_stack([rows, cols]), np.zeros(2), np.zeros(1))[:, 0]


def sample_rays(
    values: np.ndarray, starts: np.ndarray, steps: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """Return bilinear values at `starts + count * steps`, as (n, m) for n starts and m counts."""
    starts, steps = (np.array(v, float, order="C") for v in np.broadcast_arrays(starts, steps))
    samples = np.empty((len(starts), len(counts)), np.float32)
    values = np.require(values, np.float32, ["C", "W"])
    _sample_rays(values, starts, steps, np.array(counts, float), samples)
    return samples


def _fold_blocks(fold: np.ufunc, values: np.ndarray, factor: int) -> np.ndarray:
    values = np.pad(values, [(0, -length % factor) for length in values.shape], mode="edge")
    rows = values[::factor].astype(np.float32)
    for start in range(1, factor):
        fold(rows, values[start::factor], out=rows)
    blocks = rows[:, ::factor].copy()
    for start in range(1, factor):
        fold(blocks, rows[:, start::factor], out=blocks)
    return blocks


@njit(cache=True)
def _sample_rays(
    values: np.ndarray, starts: np.ndarray, steps: np.ndarray, counts: np.ndarray, out: np.ndarray
) -> None:
    last_row, last_col = values.shape[0] - 1, values.shape[1] - 1
    for n in range(len(starts)):
        for m in range(len(counts)):
            row = min(max(starts[n, 0] + counts[m] * steps[n, 0], 0.0), last_row)
            col = min(max(starts[n, 1] + counts[m] * steps[n, 1], 0.0), last_col)
            top, left = int(row), int(col)
            low, right = min(top + 1, last_row), min(left + 1, last_col)
            upper = values[top, left] + (col - left) * (values[top, right] - values[top, left])
            lower = values[low, left] + (col - left) * (values[low, right] - values[low, left])
            out[n, m] = upper + (row - top) * (lower - upper)
