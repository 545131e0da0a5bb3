"""The flat test of the PNL siting handbook (chapter 3 and Figure 4)."""

from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from .arrays.compass import GridRose, bearing, step
from .arrays.resampling import block_mean, block_min, repeat_blocks
from .arrays.surface import Surface, views_toward, widening_steps_m
from .arrays.tiles import map_tiles

MAX_DIFFERENCE_M = 61.0
MAX_GRADE = 0.03
_MOST_OF_RELIEF = 0.75
"""A slope holds "the largest difference" of the terrain when it spans this share of it."""
_BLOCK_M = 120.0
_RAY_DEG = range(0, 360, 30)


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
    factor = surface.cells(_BLOCK_M)
    block_m = factor * surface.cell_m
    reach = max(int(radius_m / block_m), 1)
    rows, cols = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    disc = np.hypot(rows, cols) <= max(radius_m / block_m, 1)
    matters = rose.sectors_that_matter(negligible_pct)[rose.sector_of(bearing(rows, cols))]
    upwind = disc & (matters | (np.hypot(rows, cols) < 2))

    def failures(z: np.ndarray) -> tuple[np.ndarray, ...]:
        mean_m, tops_m, hollows_m = (
            block_mean(z, factor),
            -block_min(-z, factor),
            block_min(z, factor),
        )
        steep_m = _steep_fall_m(mean_m, block_m, radius_m)
        layers = np.stack([tops_m, -hollows_m, mean_m, -mean_m, steep_m])
        flags = []
        for footprint in (disc, upwind):
            top_m, depth_m, high_m, low_m, steepest_m = highest_within(layers, footprint)
            relief_m = high_m + low_m
            too_steep = (steepest_m >= _MOST_OF_RELIEF * relief_m) & (relief_m > noise_m)
            top_m, depth_m, too_steep = (
                repeat_blocks(values, factor, z.shape) for values in (top_m, depth_m, too_steep)
            )
            too_high = np.maximum(top_m - z, depth_m + z) >= MAX_DIFFERENCE_M
            flags.append(
                too_high * np.uint8(FlatFailure.HEIGHT) | too_steep * np.uint8(FlatFailure.GRADE)
            )
        return tuple(flags)

    overlap = (2 * reach + 4) * factor
    strict, rose_aware = map_tiles(failures, [surface.height_m], surface.land, overlap, factor)
    # Looking at less ground can only excuse a site.
    return Flatness(surface.spread(strict), surface.spread(rose_aware * (strict > 0)))


def highest_within(values: np.ndarray, footprint: np.ndarray) -> np.ndarray:
    """The maximum of each layer of (layers, rows, cols) under a centred footprint of any shape.

    Each run of the footprint is covered by two windows of a power-of-two length, so the cost
    grows with the footprint's height and not with its area.
    """
    reach, (height, width) = len(footprint) // 2, values.shape[1:]
    change = np.diff(np.pad(footprint, ((0, 0), (1, 1))).astype(np.int8))
    (rows, starts), (_, stops) = np.nonzero(change > 0), np.nonzero(change < 0)
    powers = np.log2(stops - starts).astype(int)
    highest = np.full_like(values, -np.inf)
    for layer, best in zip(values, highest, strict=True):
        windows = np.pad(layer, reach, mode="edge")
        for power in range(powers.max() + 1):
            length, now = 2**power, powers == power
            for row, start, stop in zip(rows[now], starts[now], stops[now], strict=True):
                for col in {start, stop - length}:
                    np.maximum(best, windows[row : row + height, col : col + width], out=best)
            windows = np.maximum(windows[:, :-length], windows[:, length:])
    return highest


def _steep_fall_m(z: np.ndarray, cell_m: float, reach_m: float) -> np.ndarray:
    """The largest fall from each cell that starts at 3 % or steeper, and averages that too."""
    distances = widening_steps_m(cell_m, max(reach_m, cell_m), 1.3)[1:] / cell_m
    largest_m = np.zeros_like(z)
    for toward_deg in _RAY_DEG:
        lengths = np.hypot(*np.rint(np.outer(step(toward_deg), distances)))
        least_m = (MAX_GRADE * cell_m * lengths).astype(np.float32)
        views = list(views_toward(z, toward_deg, distances))
        top_m = np.where(z - views[0] >= least_m[0], z, -np.inf)
        for there, steep_m in zip(views, least_m, strict=True):
            fall_m = top_m - there
            np.maximum(largest_m, fall_m, out=largest_m, where=fall_m >= steep_m)
    return largest_m
