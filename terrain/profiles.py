"""Measures of the ground along rays: where a slope ends, and how steep it is below its top."""

from dataclasses import dataclass

import numpy as np

from .forms import Scales
from .surface import Surface, widening_steps_m

LEAST_SLOPE = 0.025
"""A gentler rise is no flank of a ridge or a hill."""
_FLANK_SEARCHES = 6
_FOOT_SLOPE_SHARE = 0.15
"""A flank ends where it has eased to this share of its steepest."""
_DEM_STEP_M = 15.0
_TOP_SEARCH_M, _TOP_GAIN_M = 90.0, 2.0
"""Smoothing moves a lopsided crest. The DEM's own top counts, if it is higher by more than noise."""
_FOOT_SHARE = 0.9


@dataclass(frozen=True)
class Flanks:
    """For each ray, how far the ground falls from its start to the foot, and over what length."""

    fall_m: np.ndarray
    run_m: np.ndarray


def measure_flanks(
    surface: Surface, points: np.ndarray, toward: np.ndarray, scales: Scales
) -> Flanks:
    distances_m = widening_steps_m(surface.cell_m, _FLANK_SEARCHES * scales.search_m, 1.15)
    drops_m = surface.drops_m(points, toward, distances_m)
    slopes = np.diff(drops_m) / np.diff(distances_m).astype(np.float32)
    eased = slopes <= _FOOT_SLOPE_SHARE * np.maximum.accumulate(slopes, axis=1)
    ended = (eased & (drops_m[:, :-1] >= scales.min_height_m)) | (
        drops_m[:, 1:] < -scales.min_height_m
    )
    foot = first_true(ended)
    return Flanks(pick(drops_m, foot).clip(0), distances_m[foot])


def grade_distances_m(scales: Scales) -> np.ndarray:
    """Where `crest_slope_pct` wants its heights, counted to windward of the top."""
    return np.arange(-_TOP_SEARCH_M, scales.grade_length_m + _TOP_SEARCH_M + 1, _DEM_STEP_M)


def crest_slope_pct(heights_m: np.ndarray, fall_m: np.ndarray, scales: Scales) -> np.ndarray:
    """The least-squares slope over the last stretch to the top, or from the foot if that is nearer.

    `heights_m` is (n, m), at `grade_distances_m`; `fall_m` is the whole height of each flank.
    """
    middle, count = round(_TOP_SEARCH_M / _DEM_STEP_M), round(scales.grade_length_m / _DEM_STEP_M)
    top = heights_m[:, : 2 * middle + 1].argmax(axis=1)
    top[pick(heights_m, top) < heights_m[:, middle] + _TOP_GAIN_M] = middle
    steps = np.arange(count + 1)
    stretch = np.take_along_axis(
        heights_m, (top[:, None] + steps).clip(max=heights_m.shape[1] - 1), 1
    )
    drops_m = stretch[:, :1] - stretch
    at_foot = drops_m >= np.maximum(_FOOT_SHARE * fall_m, scales.min_height_m)[:, None]
    last = first_true(at_foot).clip(2, count)[:, None]
    lever = np.where(steps <= last, steps - last / 2, 0)
    return 100 * ((lever * drops_m).sum(1) / (lever**2).sum(1) / _DEM_STEP_M).clip(0)


def distance_to_drop_m(
    drops_m: np.ndarray, distances_m: np.ndarray, level_m: np.ndarray
) -> np.ndarray:
    """Where each ray has first fallen by a level; infinite if it never does."""
    after = first_true(drops_m >= np.reshape(level_m, (-1, 1)))
    reached = after < len(distances_m)
    after = after.clip(1, len(distances_m) - 1)
    low_m, high_m = pick(drops_m, after - 1), pick(drops_m, after)
    share = ((level_m - low_m) / np.maximum(high_m - low_m, 1e-6)).clip(0, 1)
    return np.where(
        reached, distances_m[after - 1] + share * np.diff(distances_m)[after - 1], np.inf
    )


def first_true(flags: np.ndarray) -> np.ndarray:
    """The first true column of each row, or the number of columns."""
    first = flags.argmax(axis=1)
    return np.where(pick(flags, first), first, flags.shape[1])


def pick(table: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """One column of each row."""
    return table[np.arange(len(table)), columns]
