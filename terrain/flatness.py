"""The flat-terrain test of Wegley et al. (1980), chapter 3 and Figure 4."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from ..wind.climate.rose import SECTORS
from .arrays.compass import bearing, step
from .arrays.lattice import Lattice
from .arrays.resampling import block_mean, block_min, repeat_blocks
from .arrays.roses import RoseField
from .arrays.surface import Surface, views_toward, widening_steps_m
from .arrays.tiles import map_tiles

MAX_DIFFERENCE_M = 61.0
MAX_GRADE = 0.03
_MOST_OF_RELIEF = 0.75
"""A slope counts as the handbook's "largest difference" if it spans this share of the local
relief."""
_BLOCK_M = 120.0
_RAY_DEG = range(0, 360, 30)


class FlatFailure(IntFlag):
    """Which of the two conditions a cell fails."""

    NONE = 0
    HEIGHT = 1
    GRADE = 2


@dataclass(frozen=True)
class Flatness:
    """`FlatFailure` flags on the DEM's grid.

    `strict` looks in all directions, and `rose_aware` only into the sectors that matter locally.
    """

    strict: np.ndarray
    rose_aware: np.ndarray


def judge_flatness(
    surface: Surface, roses: RoseField, radius_m: float, noise_m: float, negligible_pct: float
) -> Flatness:
    """Apply the flat test to every cell.

    A cell is flat if all ground within `radius_m` is within 61 m of its height, and the largest
    height difference there has a slope under 3 %.
    """
    factor = surface.cells(_BLOCK_M)
    block_m = factor * surface.cell_m
    reach = max(int(radius_m / block_m), 1)
    rows, cols = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    disc = np.hypot(rows, cols) <= max(radius_m / block_m, 1)
    # Each sector is one bit. The blocks next to the site have all bits, so they always count.
    sector_bits = np.where(np.hypot(rows, cols) < 2, -1, 1 << roses.sector_of(bearing(rows, cols)))
    matters = roses.sectors_that_matter(negligible_pct)
    node_bits = ((1 << np.arange(SECTORS)) @ matters).astype(np.int16)
    cells = Lattice(surface.dem_m.shape, surface.factor)
    wanted_bits = node_bits[roses.nearest_node(cells.centres(0)[:, None], cells.centres(1))]

    def failures(z: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, ...]:
        mean_m, tops_m, hollows_m = (
            block_mean(z, factor),
            -block_min(-z, factor),
            block_min(z, factor),
        )
        steep_m = _steep_fall_m(mean_m, block_m, radius_m)
        layers = np.stack([tops_m, -hollows_m, mean_m, -mean_m, steep_m])
        flags = []
        views = _highest_around(layers, sector_bits * disc, wanted[::factor, ::factor])
        for top_m, depth_m, high_m, low_m, steepest_m in views:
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
    arrays = surface.height_m, wanted_bits
    strict, rose_aware = map_tiles(failures, arrays, surface.land, overlap, factor)
    # A cell that passes the strict test also passes the rose-aware one.
    return Flatness(surface.spread(strict), surface.spread(rose_aware * (strict > 0)))


def highest_within(values: np.ndarray, footprints: Sequence[np.ndarray]) -> np.ndarray:
    """Return the maximum of a grid under each of several centred footprints of one size.

    Each run of a footprint is covered by two windows of a power-of-two length, so the cost
    grows with the footprint's height and not with its area.
    """
    (height, width), windows = values.shape, [np.pad(values, len(footprints[0]) // 2, mode="edge")]
    highest = np.full((len(footprints), height, width), -np.inf, values.dtype)
    for footprint, best in zip(footprints, highest, strict=True):
        change = np.diff(footprint.astype(np.int8), prepend=0, append=0)
        (rows, starts), (_, stops) = np.nonzero(change > 0), np.nonzero(change < 0)
        for row, start, stop in zip(rows, starts, stops, strict=True):
            power = int(stop - start).bit_length() - 1
            while len(windows) <= power:
                half = 2 ** (len(windows) - 1)
                windows.append(np.maximum(windows[-1][:, :-half], windows[-1][:, half:]))
            for col in {start, stop - 2**power}:
                np.maximum(best, windows[power][row : row + height, col : col + width], out=best)
    return highest


def _highest_around(layers: np.ndarray, footprint: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return each layer's maximum under the whole footprint, and under each cell's own sectors.

    `footprint` and `wanted` hold one bit for each sector. Sectors that the same cells want are
    searched together, so a uniform rose needs only two searches.
    """
    patterns = np.unique(wanted)
    groups: dict[bytes, int] = defaultdict(int)
    for sector in range(SECTORS):
        groups[(patterns >> sector & 1).tobytes()] |= 1 << sector
    parts = [footprint & bits > 0 for bits in groups.values()]
    hidden = np.array([np.where(wanted & bits, 0, np.float32(np.inf)) for bits in groups.values()])
    views = np.empty((2, *layers.shape), layers.dtype)
    for n, layer in enumerate(layers):
        highest = highest_within(layer, parts)
        views[0, n] = highest.max(axis=0)
        highest -= hidden
        views[1, n] = highest.max(axis=0)
    return views


def _steep_fall_m(z: np.ndarray, cell_m: float, reach_m: float) -> np.ndarray:
    """Return the largest fall from each cell whose initial and mean slopes are at least 3 %."""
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
