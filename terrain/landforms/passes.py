"""Passes, saddles and gaps, after Wegley et al. (1980), sections 4.2.3 and 4.2.4.

Each is found as a valley floor that opens out in both directions.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from ..arrays.compass import bearing, dot, unit
from ..arrays.lines import Features
from ..arrays.roses import LocalRoses, RoseField
from ..arrays.surface import Surface, grown, widening_steps_m
from .crests import summit_shift_m
from .forms import Landform, Patch, Scales
from .profiles import crest_slope_pct, first_true, grade_distances_m, measure_flanks
from .valleys import Floors

OPEN_DEG = 45.0
CANYON_SLOPE = 0.7
HIGH_SIDES_M = 100.0
"""Our choices: a pass is open within `OPEN_DEG` of the wind, is a canyon if its walls are as
steep as `CANYON_SLOPE`, and gets its full score if its sides are this high."""
_LEAST_WALL_SLOPE = 0.05
_LEVEL_M, _BUMP_SHARE = 2.0, 0.04
"""A floor counts as level to within this height, or this share of the height of its walls."""
_MERGED_M = 400.0
_RADIUS_M = (90.0, 400.0)


@dataclass(frozen=True)
class Passes:
    points: np.ndarray
    upwind: np.ndarray
    """Unit vectors through each pass, toward its windward side."""
    elevation_m: np.ndarray
    depth_m: np.ndarray
    width_m: np.ndarray
    slope_pct: np.ndarray
    roses: LocalRoses

    def wind_angle_deg(self) -> np.ndarray:
        return np.degrees(np.arccos(dot(self.upwind, self.roses.upwind).clip(0, 1)))

    def are_open(self) -> np.ndarray:
        """Return which passes lie along the wind and are not canyons."""
        return (self.wind_angle_deg() <= OPEN_DEG) & (self.depth_m < CANYON_SLOPE * self.width_m)

    def features(self) -> Features:
        columns = {
            "height_m": self.depth_m,
            "elevation_m": self.elevation_m,
            "width_m": self.width_m,
            "slope_pct": self.slope_pct,
            "axis_deg": bearing(*self.upwind.T) % 180,
            "wind_angle_deg": self.wind_angle_deg(),
            "open": self.are_open(),
        }
        return Features(shapely.points(self.points), columns)


def find_passes(surface: Surface, floors: Floors, roses: RoseField, scales: Scales) -> Passes:
    """Find the middle of each pass, and measure its size and its windward slope."""
    n = _middles(surface, floors, np.flatnonzero(_opens_both_ways(surface, floors, scales)))
    points, axis = surface.points(floors.cells[n]), floors.axis[n]
    points += summit_shift_m(surface, points, axis)
    local = surface.roses_at(roses, points)
    upwind = np.where(dot(axis, local.upwind)[:, None] < 0, -axis, axis)
    heights_m = np.mean(
        [
            surface.dem_along(points, unit(bearing(*upwind.T) + turn), grade_distances_m(scales))
            for turn in (-8, 0, 8)
        ],
        axis=0,
    )
    fall_m = measure_flanks(surface, points, upwind, scales).fall_m
    elevation_m = surface.dem_along(points, upwind, np.zeros(1))[:, 0]
    slope_pct = crest_slope_pct(heights_m, elevation_m - fall_m, scales)
    return Passes(
        points, upwind, elevation_m, floors.depth_m[n], floors.width_m[n], slope_pct, local
    )


def divide_passes(surface: Surface, passes: Passes) -> list[Patch]:
    """Return a round patch of cells for each pass, classed as open or sheltered."""
    forms = np.where(passes.are_open(), Landform.PASS_OPEN, Landform.PASS_SHELTERED)
    gain = passes.roses.share_along(passes.upwind, OPEN_DEG)
    gain = gain * np.minimum(passes.depth_m / HIGH_SIDES_M, 1)
    patches = []
    for n, radius_m in enumerate(np.clip(passes.width_m / 4, *_RADIUS_M)):
        cells = surface.cells_round(passes.points[n], radius_m).ravel()
        cells = cells[np.hypot(*(surface.points(cells) - passes.points[n]).T) <= radius_m]
        patches.append(Patch(cells, forms[n], gain[n], passes.slope_pct[n], graded=True))
    return patches


def _opens_both_ways(surface: Surface, floors: Floors, scales: Scales) -> np.ndarray:
    """Return which floor cells are in a saddle or a gap.

    From a saddle, the floor falls away in both directions. In a gap, the floor stays low and the
    walls end in both directions.
    """
    points = surface.points(floors.cells)
    distances_m = widening_steps_m(2 * surface.cell_m, 2 * scales.search_m, 1.4)
    beyond_m = scales.search_m * np.array([1, 1.5])
    depth_m = floors.on_grid(floors.depth_m, surface)
    fall_m = (scales.min_height_m + floors.above_m)[:, None]
    bump_m = np.maximum(_LEVEL_M, _BUMP_SHARE * floors.depth_m)[:, None]
    saddle = floors.depth_m >= _LEAST_WALL_SLOPE * floors.width_m
    gap = saddle & (floors.depth_m >= HIGH_SIDES_M / 2) & (floors.above_m <= _LEVEL_M)
    for toward in (floors.axis, -floors.axis):
        drops_m = surface.drops_m(points, toward, distances_m)
        blocked = first_true(drops_m < -bump_m)
        saddle &= first_true(drops_m >= fall_m) < blocked
        gap &= (blocked == len(distances_m)) & surface.contains(points + beyond_m[-1] * toward)
        gap &= ~surface.along(depth_m, points, toward, beyond_m).any(axis=1)
    return saddle | gap


def _middles(surface: Surface, floors: Floors, found: np.ndarray) -> np.ndarray:
    """Return the cell nearest to the middle of each cluster of these floor cells."""
    cells, mask = floors.cells[found], np.zeros(surface.shape, bool)
    mask.ravel()[cells] = True
    cluster = ndimage.label(grown(mask, surface.cells(_MERGED_M / 2)))[0].ravel()[cells] - 1
    points, count = surface.points(cells), np.bincount(cluster)
    middles = np.column_stack([np.bincount(cluster, axis) / count for axis in points.T])
    order = np.argsort(np.hypot(*(points - middles[cluster]).T), kind="stable")
    return found[order[np.unique(cluster[order], return_index=True)[1]]]
