"""Measurements along rays over the ground: where a slope ends, and how steep its top part is."""

from dataclasses import dataclass

import numpy as np

from ..arrays.surface import Surface, widening_steps_m
from .forms import Scales

LEAST_SLOPE = 0.025
"""The least mean slope of the flank of a ridge or a hill."""
_FLANK_SEARCHES = 6
_FOOT_SLOPE_SHARE = 0.15
"""A flank ends where its slope has eased to this share of its steepest slope."""
DEM_STEP_M = 15.0
_FOOT_SHARE = 0.9


@dataclass(frozen=True)
class Flanks:
    """For each ray, how far the ground falls from its start to the foot, and over what length."""

    fall_m: np.ndarray
    run_m: np.ndarray
    deepest_m: np.ndarray
    """The greatest fall anywhere along the ray, including beyond the foot."""


def measure_flanks(
    surface: Surface, points: np.ndarray, toward: np.ndarray, scales: Scales
) -> Flanks:
    """Follow a ray down from each point to the foot of the slope, and measure that flank."""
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
    """Return the distances upwind of a top at which `crest_slope_pct` needs heights."""
    return np.arange(0, scales.grade_length_m + 1, DEM_STEP_M)


def crest_slope_pct(heights_m: np.ndarray, foot_m: np.ndarray, scales: Scales) -> np.ndarray:
    """Return the least-squares slope over the last stretch to each top, or from a nearer foot.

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
    """Return the distance at which each ray has first fallen by `level_m`, or infinity."""
    after = first_true(drops_m >= np.reshape(level_m, (-1, 1)))
    reached = after < len(distances_m)
    after = after.clip(1, len(distances_m) - 1)
    low_m, high_m = pick(drops_m, after - 1), pick(drops_m, after)
    share = ((level_m - low_m) / np.maximum(high_m - low_m, 1e-6)).clip(0, 1)
    return np.where(
        reached, distances_m[after - 1] + share * np.diff(distances_m)[after - 1], np.inf
    )


def first_true(flags: np.ndarray) -> np.ndarray:
    """Return the first true column of each row, or the number of columns if there is none."""
    first = flags.argmax(axis=1)
    return np.where(pick(flags, first), first, flags.shape[1])


def pick(table: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return one value from each row of a table, at that row's entry in `columns`."""
    return table[np.arange(len(table)), columns]
