"""Valley floors, or low ground between two walls: Wegley et al. (1980), section 4.2.1."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ..arrays.compass import bearing, dot, unit
from ..arrays.roses import RoseField
from ..arrays.surface import Surface, widening_steps_m
from ..arrays.threads import in_threads
from .forms import Landform, Patch, Scales
from .profiles import LEAST_SLOPE, first_true

ALIGNED_DEG = 35.0
WIDE_M, LONG_M = 500.0, 2000.0
"""Our choice: a useful valley is at least this wide at half its depth, and at least this long."""
FLOOR_SHARE = 0.15
_NARROWING = 0.75
_MOUTH_M = 500.0
_SADDLE_SLOPE = 0.15
_VOTE_M = 200.0
_WALL_SEARCHES = 2
_SECTION_DEG = np.arange(0, 180, 22.5)


@dataclass(frozen=True)
class Floors:
    """The cells of valley floors, each with the size of its steepest cross-section."""

    cells: np.ndarray
    depth_m: np.ndarray
    width_m: np.ndarray
    above_m: np.ndarray
    """The cell's height above the section's lowest point."""
    axis: np.ndarray
    """Unit vectors along the valley."""

    def on_grid(self, values: np.ndarray, surface: Surface) -> np.ndarray:
        """Return the floor cells' values as an array of the surface's shape, with 0 elsewhere."""
        whole = np.zeros(surface.shape, np.float32)
        whole.ravel()[self.cells] = values
        return whole

    def mostly(self, flags: np.ndarray, surface: Surface) -> np.ndarray:
        """Return the majority flag of the floor around each cell, as single sections are noisy."""
        votes = self.on_grid(np.where(flags, 1, -1), surface)
        return surface.blurred(votes, _VOTE_M).ravel()[self.cells] > 0


def find_floors(surface: Surface, scales: Scales) -> Floors:
    """Find the cells that lie near the bottom of a cross-section with a wall on both sides."""
    # Ground that stands above its surroundings is no floor, unless it is the level of a saddle.
    low = (surface.exposure_m(scales.search_m / 4) < 1) | (surface.slope < _SADDLE_SLOPE)
    cells = np.flatnonzero(surface.land & low)
    distances_m = widening_steps_m(surface.cell_m, _WALL_SEARCHES * scales.search_m, 1.3)
    reach = surface.cells(distances_m[-1]) + 1
    # No wall lies beyond the map. Continuing the edge would make one on any slanting slope.
    z = np.pad(surface.height_m, reach, constant_values=-np.inf)
    steps = np.rint(unit(_SECTION_DEG)[:, None] * distances_m[:, None] / surface.cell_m)
    offsets = (steps @ (z.shape[1], 1)).astype(np.int64)
    rows, cols = np.divmod(cells, surface.shape[1])
    sections = np.zeros((len(cells), 5), np.float32)
    in_threads(
        _cut_sections,
        len(cells),
        z.ravel(),
        (rows + reach) * z.shape[1] + cols + reach,
        offsets,
        np.hypot(steps[..., 0], steps[..., 1]) * surface.cell_m,
        unit(2 * _SECTION_DEG),
        2.0 * scales.min_height_m,
        sections,
    )
    floor = (sections[:, 0] > 0) & (sections[:, 2] <= FLOOR_SHARE * sections[:, 0])
    depth_m, width_m, above_m, south, east = sections[floor].T
    return Floors(cells[floor], depth_m, width_m, above_m, unit(bearing(south, east) / 2 + 90))


def divide_valleys(surface: Surface, floors: Floors, roses: RoseField) -> Patch:
    """Class each floor cell as a channel, a funnel or sheltered, by its size and the local wind."""
    local = surface.roses_at(roses, surface.points(floors.cells))
    aligned = np.abs(dot(floors.axis, local.upwind)) >= np.cos(np.radians(ALIGNED_DEG))
    n = np.flatnonzero(aligned)
    points, width_m = surface.points(floors.cells[n]), floors.on_grid(floors.width_m, surface)
    distances_m = np.linspace(0, LONG_M, 9)[1:]
    widths_m, lengths_m, mouth = [], [], np.zeros(len(n), bool)
    for toward in (floors.axis[n], -floors.axis[n]):
        ahead = surface.cells_at(points[:, None] + toward[:, None] * distances_m[:, None])
        ahead_m = width_m.ravel()[ahead]
        # A straight line may clip one bend of the floor.
        gone = ahead_m == 0
        steps = first_true(gone & np.column_stack([gone[:, 1:], gone[:, -1]]))
        lengths_m.append((steps + 0.5) * distances_m[0])
        widths_m.append((ahead_m * (np.arange(len(distances_m)) < steps[:, None])).max(axis=1))
        rise_m = -surface.drops_m(points, toward, np.array([0, _MOUTH_M, 2 * _MOUTH_M])).min(axis=1)
        mouth |= (lengths_m[-1] <= _MOUTH_M) & (rise_m <= FLOOR_SHARE * floors.depth_m[n])
    here_m = floors.width_m[n]
    narrows = (here_m <= _NARROWING * np.minimum(*widths_m)) & (np.minimum(*widths_m) >= WIDE_M)
    useful, funnels = np.zeros((2, len(floors.cells)), bool)
    useful[n] = (np.add(*lengths_m) >= LONG_M) & ((here_m >= WIDE_M) | narrows)
    funnels[n] = narrows | mouth
    useful, funnels = (floors.mostly(flags, surface) for flags in (useful, funnels))
    form = np.select(
        [~useful, funnels],
        [Landform.VALLEY_SHELTERED, Landform.VALLEY_FUNNEL],
        Landform.VALLEY_CHANNEL,
    )
    return Patch(floors.cells, form, local.share_along(floors.axis, ALIGNED_DEG))


@njit(cache=True, nogil=True)
def _cut_sections(
    first: int,
    stop: int,
    z: np.ndarray,
    cells: np.ndarray,
    offsets: np.ndarray,
    distances_m: np.ndarray,
    doubled: np.ndarray,
    least_m: float,
    sections: np.ndarray,
) -> None:
    """Fill `sections` with each cell's depth, width, height above the floor, and direction.

    The direction is the weighted vector sum of the sections' doubled angles, in two columns.
    """
    for n in range(first, stop):
        steepest = LEAST_SLOPE
        for axis in range(len(offsets)):
            depth_m = np.inf
            for side in (1, -1):
                if depth_m >= least_m:
                    depth_m = min(depth_m, _wall_m(z, cells[n], offsets[axis], side, least_m))
            if depth_m < least_m:
                continue
            width_m, lowest_m = 0.0, 0.0
            for side in (1, -1):
                before_m = 0.0
                for m in range(1, offsets.shape[1]):
                    rise_m = z[cells[n] + side * offsets[axis, m]] - z[cells[n]]
                    if rise_m >= depth_m / 2:
                        gap_m = distances_m[axis, m] - distances_m[axis, m - 1]
                        beyond = (rise_m - depth_m / 2) / (rise_m - before_m)
                        width_m += distances_m[axis, m] - beyond * gap_m
                        break
                    before_m, lowest_m = rise_m, min(lowest_m, rise_m)
            steepness = depth_m / width_m
            sections[n, 3] += steepness**2 * doubled[axis, 0]
            sections[n, 4] += steepness**2 * doubled[axis, 1]
            if steepness > steepest:
                steepest = steepness
                sections[n, 0], sections[n, 1], sections[n, 2] = depth_m, width_m, -lowest_m


@njit(inline="always")
def _wall_m(z: np.ndarray, cell: int, offsets: np.ndarray, side: int, least_m: float) -> float:
    """Return the height of the first wall along a ray, or 0 if the ground drops away first."""
    highest_m = 0.0
    for offset in offsets:
        rise_m = z[cell + side * offset] - z[cell]
        if rise_m < highest_m - least_m:
            break
        highest_m = max(highest_m, rise_m)
    return highest_m
