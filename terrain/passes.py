"""Passes, saddles and gaps (PNL 4.2.3): a valley floor that opens out both ways."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from .compass import GridRose, bearing, dot, unit
from .forms import Landform, Patch, Scales
from .lines import Features
from .profiles import crest_slope_pct, first_true, grade_distances_m, measure_flanks
from .surface import Surface, grown
from .valleys import FLOOR_SHARE, Floors

OPEN_DEG = 45.0
CANYON_SLOPE = 0.7
HIGH_SIDES_M = 100.0
"""Ours: a pass is open within this angle of the wind, canyon-like with walls this steep, and
gains fully with sides this high."""
_LEAST_WALL_SLOPE = 0.05
_LEVEL_M = 2.0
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

    def wind_angle_deg(self, rose: GridRose) -> np.ndarray:
        return np.degrees(np.arccos(dot(self.upwind, rose.upwind).clip(0, 1)))

    def are_open(self, rose: GridRose) -> np.ndarray:
        return (self.wind_angle_deg(rose) <= OPEN_DEG) & (
            self.depth_m < CANYON_SLOPE * self.width_m
        )

    def features(self, rose: GridRose) -> Features:
        columns = {
            "height_m": self.depth_m,
            "elevation_m": self.elevation_m,
            "width_m": self.width_m,
            "slope_pct": self.slope_pct,
            "axis_deg": bearing(*self.upwind.T) % 180,
            "wind_angle_deg": self.wind_angle_deg(rose),
            "open": self.are_open(rose),
        }
        return Features(shapely.points(self.points), columns)


def find_passes(surface: Surface, floors: Floors, rose: GridRose, scales: Scales) -> Passes:
    n = _middles(surface, floors, np.flatnonzero(_opens_both_ways(surface, floors, scales)))
    points, axis = surface.points(floors.cells[n]), floors.axis[n]
    upwind = np.where(dot(axis, rose.upwind)[:, None] < 0, -axis, axis)
    heights_m = np.mean(
        [
            surface.dem_along(points, unit(bearing(*upwind.T) + turn), grade_distances_m(scales))
            for turn in (-8, 0, 8)
        ],
        axis=0,
    )
    fall_m = measure_flanks(surface, points, upwind, scales).fall_m
    elevation_m = surface.dem_along(points, upwind, np.zeros(1))[:, 0]
    slope_pct = crest_slope_pct(heights_m, fall_m, scales)
    return Passes(points, upwind, elevation_m, floors.depth_m[n], floors.width_m[n], slope_pct)


def divide_passes(surface: Surface, passes: Passes, rose: GridRose) -> list[Patch]:
    forms = np.where(passes.are_open(rose), Landform.PASS_OPEN, Landform.PASS_SHELTERED)
    gain = rose.share_along(passes.upwind, OPEN_DEG) * np.minimum(passes.depth_m / HIGH_SIDES_M, 1)
    patches = []
    for n, radius_m in enumerate(np.clip(passes.width_m / 4, *_RADIUS_M)):
        cells = surface.cells_round(passes.points[n], radius_m).ravel()
        cells = cells[np.hypot(*(surface.points(cells) - passes.points[n]).T) <= radius_m]
        patches.append(Patch(cells, forms[n], gain[n], passes.slope_pct[n], graded=True))
    return patches


def _opens_both_ways(surface: Surface, floors: Floors, scales: Scales) -> np.ndarray:
    """Over a saddle the floor falls away. Through a gap it stays low, and the walls end."""
    points, distances_m = surface.points(floors.cells), np.linspace(0, scales.search_m, 9)
    depth_m = floors.on_grid(floors.depth_m, surface)
    saddle = floors.depth_m >= _LEAST_WALL_SLOPE * floors.width_m
    gap = saddle & (floors.depth_m >= HIGH_SIDES_M / 2)
    for toward in (floors.axis, -floors.axis):
        drops_m = surface.drops_m(points, toward, distances_m)
        saddle &= first_true(drops_m >= scales.min_height_m) < first_true(drops_m < -_LEVEL_M)
        gap &= drops_m.min(axis=1) >= -np.maximum(_LEVEL_M, FLOOR_SHARE / 3 * floors.depth_m)
        beyond_m = surface.along(depth_m, points, toward, scales.search_m * np.array([1, 1.5]))
        gap &= beyond_m.max(axis=1) == 0
    return saddle | gap


def _middles(surface: Surface, floors: Floors, found: np.ndarray) -> np.ndarray:
    """Of each cluster of these floor cells, the one nearest its middle."""
    cells, mask = floors.cells[found], np.zeros(surface.shape, bool)
    mask.ravel()[cells] = True
    cluster = ndimage.label(grown(mask, 1))[0].ravel()[cells] - 1
    points, count = surface.points(cells), np.bincount(cluster)
    middles = np.column_stack([np.bincount(cluster, axis) / count for axis in points.T])
    order = np.argsort(np.hypot(*(points - middles[cluster]).T), kind="stable")
    return found[order[np.unique(cluster[order], return_index=True)[1]]]
