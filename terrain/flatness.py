"""The flat test of the PNL siting handbook (chapter 3 and Figure 4)."""

from dataclasses import dataclass
from enum import IntFlag

import numpy as np
from numba import njit, prange

from .compass import GridRose, bearing
from .horizons import shifted_row, steep_relief, wanted_span
from .surface import Surface

MAX_DIFFERENCE_M = 61.0
MAX_GRADE = 0.03
_MOST_OF_RELIEF = 0.75
"""A slope holds "the largest difference" of the terrain when it spans this share of it."""


class FlatFailure(IntFlag):
    """Which of the two conditions a cell fails."""

    NONE = 0
    HEIGHT = 1
    GRADE = 2


@dataclass(frozen=True)
class Flatness:
    """`FlatFailure` flags on the original grid: all round, and toward the winds that matter."""

    strict: np.ndarray
    rose_aware: np.ndarray


def judge_flatness(
    surface: Surface, rose: GridRose, radius_m: float, noise_m: float, negligible_pct: float
) -> Flatness:
    """Flat ground is within 61 m of the site's height, and its largest difference is under 3 %."""
    z, land = surface.height_m, surface.land
    steep_m = steep_relief(z, land, surface.cell_m, radius_m, MAX_GRADE)
    steep_m[surface.slope < MAX_GRADE] = 0

    def failures(footprint: np.ndarray) -> np.ndarray:
        highest, lowest, steepest = (highest_within(v, land, footprint) for v in (z, -z, steep_m))
        relief_m = highest + lowest
        too_high = np.maximum(highest - z, lowest + z) >= MAX_DIFFERENCE_M
        too_steep = (steepest >= _MOST_OF_RELIEF * relief_m) & (relief_m > noise_m) & (steepest > 0)
        flags = too_high * np.uint8(FlatFailure.HEIGHT) | too_steep * np.uint8(FlatFailure.GRADE)
        return surface.spread(flags)

    reach = max(int(radius_m / surface.cell_m), 1)
    rows, cols = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    distance = np.hypot(rows, cols)
    disc = distance <= max(radius_m / surface.cell_m, 1)
    upwind = rose.sectors_that_matter(negligible_pct)[rose.sector_of(bearing(rows, cols))]
    strict = failures(disc)
    if upwind.all():
        return Flatness(strict, strict)
    # Looking at less ground can only excuse a site.
    return Flatness(strict, failures(disc & (upwind | (distance < 2))) * (strict > 0))


def highest_within(values: np.ndarray, wanted: np.ndarray, footprint: np.ndarray) -> np.ndarray:
    """The maximum under a centred footprint of any shape, at the wanted cells.

    Each run of the footprint is covered by two windows of a power-of-two length, so the cost
    grows with the footprint's height and not with its area.
    """
    reach = len(footprint) // 2
    change = np.diff(np.pad(footprint, ((0, 0), (1, 1))).astype(np.int8))
    (rows, starts), (_, stops) = np.nonzero(change > 0), np.nonzero(change < 0)
    powers = np.log2(stops - starts).astype(int)
    windows = np.pad(values, ((0, 0), (reach, reach)), mode="edge")
    highest = values.copy()
    for power in range(powers.max() + 1):
        length, now = 2**power, powers == power
        shifts = np.concatenate([starts[now], stops[now] - length])
        offsets = np.unique(np.column_stack([np.tile(rows[now] - reach, 2), shifts]), axis=0)
        _raise_to(highest, wanted, windows, np.ascontiguousarray(offsets))
        windows = np.maximum(windows[:, :-length], windows[:, length:])
    return highest


@njit(cache=True, parallel=True)
def _raise_to(
    highest: np.ndarray, wanted: np.ndarray, windows: np.ndarray, offsets: np.ndarray
) -> None:
    for row in prange(highest.shape[0]):
        first, stop = wanted_span(wanted[row])
        best = highest[row, first:stop]
        there = np.empty_like(best)
        for n in range(len(offsets)):
            shifted_row(windows, row + offsets[n, 0], first + offsets[n, 1], there)
            for col in range(len(best)):
                best[col] = max(best[col], there[col])
