"""Measures of the ground along rays: where a slope ends, and how steep it is below its top."""

from dataclasses import dataclass

import numpy as np

from ..arrays.surface import Surface, widening_steps_m
from .forms import Scales

LEAST_SLOPE = 0.025
"""A gentler rise is no flank of a ridge or a hill."""
_FLANK_SEARCHES = 6
_FOOT_SLOPE_SHARE = 0.15
"""A flank ends where it has eased to this share of its steepest."""
DEM_STEP_M = 15.0
_FOOT_SHARE = 0.9


@dataclass(frozen=True)
class Flanks:
    """For each ray, how far the ground falls from its start to the foot, and over what length."""

    fall_m: np.ndarray
    run_m: np.ndarray
    deepest_m: np.ndarray
    """The greatest fall anywhere along the ray, past the foot too."""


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
    return Flanks(pick(drops_m, foot).clip(0), distances_m[foot], drops_m.max(axis=1))


def grade_distances_m(scales: Scales) -> np.ndarray:
    """Where `crest_slope_pct` wants its heights, counted to windward of the top."""
    return np.arange(0, scales.grade_length_m + 1, DEM_STEP_M)


def crest_slope_pct(heights_m: np.ndarray, foot_m: np.ndarray, scales: Scales) -> np.ndarray:
    """The least-squares slope over the last stretch to the top, or from the foot if that is nearer.

    `heights_m` is (n, m), at `grade_distances_m`; `foot_m` is the elevation of each flank's foot.
    """
    steps, drops_m = np.arange(heights_m.shape[1]), heights_m[:, :1] - heights_m
    at_foot_m = np.maximum(_FOOT_SHARE * (heights_m[:, 0] - foot_m), scales.min_height_m)
    last = first_true(drops_m >= at_foot_m[:, None]).clip(3, steps[-1])[:, None]
    # On a short flank, the DEM's rounding of the top would count for too much.
    first = np.where(last < steps[-1] / 2, 1, 0)
    lever = np.where((steps >= first) & (steps <= last), steps - (first + last) / 2, 0)
    return 100 * ((lever * drops_m).sum(1) / (lever**2).sum(1) / DEM_STEP_M).clip(0)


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
