"""Crest lines: where the ground falls away on both sides, with their height and slope."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ..arrays.compass import dot
from ..arrays.lines import Lines, neighbours, trace_lines
from ..arrays.roses import LocalRoses, RoseField
from ..arrays.surface import Surface, grown
from .forms import Scales
from .profiles import (
    DEM_STEP_M,
    LEAST_SLOPE,
    crest_slope_pct,
    grade_distances_m,
    measure_flanks,
    pick,
)

ALONG_WIND_DEG = 30.0
"""A crest within this angle of the wind acts as a hill: Wegley et al. (1980), Figure 18 C."""
_SHORTEST_M, _HOOK_M = 420.0, 120.0
_APART_M = 150.0
_NEAR_TOP_M, _NOISE_M = np.arange(-6, 7) * DEM_STEP_M, 2.0
_SIDE_M, _SIDE_SHARE = 180.0, 0.4
"""At this distance, a crest's sides must fall by at least this share of the slope along the
crest. This rules out the rounded flank of a hill."""
_BRIDGE_M, _LEAP_M, _DIP_M = 180.0, 270.0, 5.0
_AXES = np.array([(1, 0), (0, 1), (1, 1), (1, -1)])
_TOP_OF_SECTION, _CREST = 1, 2


@dataclass(frozen=True)
class Crests:
    """Crest lines. The arrays have one value for each point of the lines.

    `fall_m` and `run_m` are the height and horizontal length of the flanks. They have two columns:
    the side to which the line's normal points, and then the other side.
    """

    lines: Lines
    top_m: np.ndarray
    fall_m: np.ndarray
    run_m: np.ndarray
    relief_m: np.ndarray
    """The height above the lowest ground within the search distance, on the side where that is
    higher."""
    slope_pct: np.ndarray
    """The windward slope. It is measured across the crest, or into the wind where `along_wind`
    is true."""
    along_wind: np.ndarray
    roses: LocalRoses

    @property
    def height_m(self) -> np.ndarray:
        """The crest's height above the foot of its shorter flank."""
        return self.fall_m.min(axis=1)


def mark_crests(surface: Surface, wanted: np.ndarray, scales: Scales) -> np.ndarray:
    """Mark the cells that are the highest point of a cross-section.

    The mark is 2 if that is the cell's most sharply peaked section, as on a crest, and otherwise 1.
    """
    marks = np.zeros(surface.shape, np.uint8)
    lengths_m = np.hypot(*_AXES.T) * surface.cell_m
    reach, side = (
        np.rint(m / lengths_m).clip(1).astype(np.int64) for m in (scales.search_m, _SIDE_M)
    )
    axes = np.column_stack([_AXES, reach, side])
    fall_m = float(scales.min_height_m)
    _mark(surface.height_m, surface.slope, wanted, axes, side * lengths_m, fall_m, marks)
    return marks


def trace_crests(surface: Surface, marks: np.ndarray, roses: RoseField, scales: Scales) -> Crests:
    """Join the marked cells into crest lines, and measure their flanks and windward slopes."""
    lines = _centred(_join(surface, marks), surface).without_doubles(_APART_M)
    sides = [measure_flanks(surface, lines.points, s * lines.normals, scales) for s in (1, -1)]
    fall_m = lines.smooth(np.column_stack([side.fall_m for side in sides]), 1)
    run_m = lines.smooth(np.column_stack([side.run_m for side in sides]), 1).clip(surface.cell_m)
    kept = (lines.median((fall_m / run_m).max(axis=1)) >= LEAST_SLOPE)[lines.number]
    lines, fall_m, run_m = lines.only(kept), fall_m[kept], run_m[kept]
    top_m = surface.along(surface.height_m, lines.points, lines.normals, np.zeros(1))[:, 0]
    local = surface.roses_at(roses, lines.points)
    toward_wind = dot(lines.normals, local.upwind)
    along_wind = lines.smooth(np.abs(toward_wind), 2) < np.sin(np.radians(ALONG_WIND_DEG))

    def slope_toward(direction: np.ndarray, flank_m: np.ndarray) -> np.ndarray:
        heights_m = surface.dem_along(lines.points, direction, grade_distances_m(scales))
        return lines.smooth(crest_slope_pct(lines.smooth(heights_m, 2), top_m - flank_m, scales), 2)

    slope_pct = np.select(
        [along_wind, toward_wind > 0],
        [slope_toward(local.upwind, fall_m.max(axis=1)), slope_toward(lines.normals, fall_m[:, 0])],
        slope_toward(-lines.normals, fall_m[:, 1]),
    )
    relief_m = np.minimum(*(side.deepest_m for side in sides))[kept]
    return Crests(lines, top_m, fall_m, run_m, relief_m, slope_pct, along_wind, local)


def summit_shift_m(surface: Surface, points: np.ndarray, toward: np.ndarray) -> np.ndarray:
    """Return the vector from each point to the top of a parabola through it and its neighbours."""
    offsets_m = np.array([-1, 0, 1]) * surface.cell_m
    before, here, after = surface.along(surface.height_m, points, toward, offsets_m).T
    cells = (after - before) / np.maximum(2 * (2 * here - before - after), 1e-3)
    return cells.clip(-0.5, 0.5)[:, None] * surface.cell_m * toward


def _join(surface: Surface, marks: np.ndarray) -> Lines:
    """Join crest cells into lines along the highest route, jumping gaps only where necessary."""
    crest = marks == _CREST
    cells = np.flatnonzero((marks > 0) & grown(crest, surface.cells(_BRIDGE_M)))
    # Four directions cannot all be square to a crest, so its highest cells may lie one aside.
    points, on_crest = surface.points(cells), grown(crest, 1).ravel()[cells]
    level_m = (
        surface.height_m.ravel()[cells]
        - float(surface.height_m.min())
        + 0.01 * crest.ravel()[cells]
    )
    level_m, highest_m = level_m.astype(float), level_m.max(initial=0) + 1
    pairs = neighbours(points, 1.5 * surface.cell_m)[0]
    leaps = np.flatnonzero(crest.ravel()[cells])[_leaps(surface, points[crest.ravel()[cells]])]
    cost = np.concatenate(
        [highest_m - level_m[pairs].mean(axis=0), 2 * highest_m - level_m[leaps].mean(axis=0)]
    )
    pairs = np.concatenate([pairs, leaps], axis=1)
    # Weighting by height squared makes the main line follow the range, not its longest spur.
    weight = on_crest * (1 + level_m) ** 2
    lines, _ = trace_lines(points, weight, pairs, cost, surface.cells(_SHORTEST_M))
    # The heaviest path hooks at its ends to gather cells beside the crest, so trim the ends.
    hook, index = int(_HOOK_M / surface.cell_m), np.arange(len(lines.number))
    forked = ~np.isnan(lines.forks[lines.number, 0])
    return lines.only(
        (lines.beside(hook) == index + hook) & (forked | (lines.beside(-hook) == index - hook))
    )


def _leaps(surface: Surface, points: np.ndarray) -> np.ndarray:
    """Return pairs of crest cells that do not touch, but are near and have no dip between them."""
    pairs, gap_m = neighbours(points, max(_LEAP_M, 2.3 * surface.cell_m))
    pairs = pairs[:, gap_m > 1.5 * surface.cell_m]
    start, end = points[pairs]
    z = surface.along(surface.height_m, start, end - start, np.array([0, 0.5, 1]))
    return pairs[:, z[:, 1] >= np.minimum(z[:, 0], z[:, 2]) - _DIP_M]


def _centred(lines: Lines, surface: Surface) -> Lines:
    """Smooth the grid's steps out of the lines, and move them onto the original DEM's crest."""
    lines = lines.moved_to(lines.smooth(lines.points, 1))
    points = lines.points + summit_shift_m(surface, lines.points, lines.normals)
    lines = lines.moved_to(lines.smooth(points, 1))
    # Smoothing shifts an asymmetric crest. Move to the DEM's top if it stands above the noise.
    heights_m = lines.smooth(surface.dem_along(lines.points, lines.normals, _NEAR_TOP_M), 2)
    top = heights_m.argmax(axis=1)
    higher = pick(heights_m, top) >= heights_m[:, len(_NEAR_TOP_M) // 2] + _NOISE_M
    shift_m = lines.smooth(_NEAR_TOP_M[top] * higher, 2)
    return lines.moved_to(lines.points + shift_m[:, None] * lines.normals)


@njit(cache=True)
def _mark(
    z: np.ndarray,
    slope: np.ndarray,
    wanted: np.ndarray,
    axes: np.ndarray,
    side_m: np.ndarray,
    fall_m: float,
    marks: np.ndarray,
) -> None:
    """Fill `marks`. A row of `axes` is a row step, a column step and two distances in steps.

    The distances are how far to search for a fall, and where to sample the sides.
    """
    for row in range(z.shape[0]):
        for col in range(z.shape[1]):
            if not wanted[row, col]:
                continue
            here, sharpest, mark, tops_sharpest = z[row, col], -np.inf, 0, False
            for n in range(len(axes)):
                down, across, reach, side = axes[n, 0], axes[n, 1], axes[n, 2], axes[n, 3]
                tops = (
                    here >= _at(z, row + down, col + across)
                    and here > _at(z, row - down, col - across)
                    and _falls(z, row, col, down, across, reach, fall_m)
                    and _falls(z, row, col, -down, -across, reach, fall_m)
                )
                sides = _at(z, row + side * down, col + side * across)
                sides += _at(z, row - side * down, col - side * across)
                sharpness = (here - sides / 2) / side_m[n]
                if tops:
                    mark = _TOP_OF_SECTION
                if sharpness > sharpest:
                    sharpest, tops_sharpest = sharpness, tops
            if tops_sharpest and sharpest >= _SIDE_SHARE * slope[row, col]:
                mark = _CREST
            marks[row, col] = mark


@njit(cache=True)
def _falls(
    z: np.ndarray, row: int, col: int, down: int, across: int, reach: int, fall_m: float
) -> bool:
    """Return whether the ground along a ray falls by `fall_m` before it rises above the start."""
    for n in range(1, reach + 1):
        drop_m = z[row, col] - _at(z, row + n * down, col + n * across)
        if drop_m < 0 or drop_m >= fall_m:
            return drop_m > 0
    return False


@njit(cache=True)
def _at(z: np.ndarray, row: int, col: int) -> float:
    return z[min(max(row, 0), z.shape[0] - 1), min(max(col, 0), z.shape[1] - 1)]
