"""What each cell sees along 16 rays: how far the ground rises and falls, and how steeply.

The rays step on whole cells, so that a row of cells is one run of memory for the processor.
Ray n and ray n + 8 are opposite, and together form axis n.
"""

import numpy as np
from numba import njit, prange

from .compass import bearing

_HALF = [(-1, 0), (-2, 1), (-1, 1), (-1, 2), (0, 1), (1, 2), (1, 1), (2, 1)]
RAY_STEPS = np.array(_HALF + [(-row, -col) for row, col in _HALF])
RAY_DEG = bearing(*RAY_STEPS.T)
AXES = len(_HALF)
_GROWTH = 1.25
"""Each sample along a ray lies this much farther out than the last."""


def ray_samples(reach_m: float, cell_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Row and column offsets (16, n, 2) and distances in metres (16, n), nearest first."""
    reach = max(reach_m / cell_m, 1.0)
    spans = [reach]
    while spans[0] > 1:
        spans.insert(0, min(spans[0] / _GROWTH, spans[0] - 1))
    length = np.hypot(*RAY_STEPS.T)[:, None]
    steps = np.maximum(np.rint(np.array(spans) / length), 1)
    return (steps[..., None] * RAY_STEPS[:, None]).astype(np.int64), steps * length * cell_m


@njit(cache=True)
def shifted_row(values: np.ndarray, row: int, shift: int, out: np.ndarray) -> None:
    """Fill `out[col]` with `values[row, col + shift]`; beyond the array, with its edge."""
    line = values[min(max(row, 0), values.shape[0] - 1)]
    count = len(out)
    first, stop = min(max(-shift, 0), count), min(max(len(line) - shift, 0), count)
    for col in range(first):
        out[col] = line[0]
    source, target = line[first + shift : stop + shift], out[first:stop]
    for col in range(stop - first):
        target[col] = source[col]
    for col in range(max(stop, first), count):
        out[col] = line[-1]


@njit(cache=True)
def wanted_span(wanted: np.ndarray) -> tuple[int, int]:
    """The first wanted cell of a row, and the one after the last."""
    first, stop = 0, len(wanted)
    while first < stop and not wanted[first]:
        first += 1
    while stop > first and not wanted[stop - 1]:
        stop -= 1
    return first, stop


def steep_relief(
    height_m: np.ndarray, land: np.ndarray, cell_m: float, reach_m: float, grade: float
) -> np.ndarray:
    """The largest rise or fall from each cell that is at least as steep as `grade`."""
    return _steep_relief(height_m, land, *ray_samples(reach_m, cell_m), grade)


@njit(cache=True, parallel=True)
def _steep_relief(
    z: np.ndarray, land: np.ndarray, offsets: np.ndarray, distance: np.ndarray, grade: float
) -> np.ndarray:
    result = np.empty_like(z)
    for row in prange(z.shape[0]):
        result[row].fill(0)
        first, stop = wanted_span(land[row])
        here, largest = z[row, first:stop], result[row, first:stop]
        there = np.empty_like(here)
        for ray in range(len(offsets)):
            for n in range(offsets.shape[1]):
                shifted_row(z, row + offsets[ray, n, 0], first + offsets[ray, n, 1], there)
                least = np.float32(grade * distance[ray, n])
                for col in range(len(here)):
                    difference = abs(there[col] - here[col])
                    steep = difference if difference >= least else np.float32(0)
                    largest[col] = max(largest[col], steep)
    return result
