"""Basins, after Wegley et al. (1980), section 4.2.2, and the drainage of the ground."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays.resampling import block_mean, block_min, repeat_blocks
from ..arrays.surface import Surface
from ..dem.morphometry import drain
from .forms import Landform, Patch, Scales

LARGE_M, SHALLOW = 3000.0, 0.03
"""Our choice: a usable basin is at least this wide, and no deeper than this share of its width."""
_SMALLEST_M = 300.0
_RIM_SHARE = 0.2
_DRAINAGE_CELL_M = 120.0


@dataclass(frozen=True)
class Drainage:
    """The depth of closed depressions and the upstream catchment area, at the surface's cells."""

    depth_m: np.ndarray
    catchment_km2: np.ndarray


def trace_drainage(surface: Surface) -> Drainage:
    """Route water over the lowest point of each block, so that averaging does not dam a gorge."""
    factor = surface.cells(_DRAINAGE_CELL_M)
    lowest_m = block_min(surface.dem_m, factor * surface.factor)
    depth_m, catchment_km2 = drain(
        lowest_m, block_mean(surface.land, factor) > 0, factor * surface.cell_m
    )
    brim_m = repeat_blocks(
        np.where(depth_m > 0, lowest_m + depth_m, -np.inf), factor, surface.shape
    )
    return Drainage(
        (brim_m - surface.height_m).clip(0), repeat_blocks(catchment_km2, factor, surface.shape)
    )


def find_basins(surface: Surface, drainage: Drainage, scales: Scales) -> Patch:
    """Return the cells of closed depressions, classed as usable or sheltered by their size."""
    number, count = ndimage.label((drainage.depth_m > 1) & surface.land)
    cells = np.flatnonzero(number)
    basin, depth_m = number.ravel()[cells], drainage.depth_m.ravel()[cells]
    deepest_m = np.zeros(count + 1, np.float32)
    np.maximum.at(deepest_m, basin, depth_m)
    width_m = 2 * surface.cell_m * np.sqrt(np.bincount(basin, minlength=count + 1) / np.pi)
    usable = (width_m >= LARGE_M) & (deepest_m <= SHALLOW * width_m)
    form = np.where(usable, Landform.BASIN_SHALLOW, Landform.BASIN_SHELTERED)
    counts = (deepest_m >= scales.min_height_m) & (width_m >= _SMALLEST_M)
    return Patch(cells, form[basin]).only(
        counts[basin] & (depth_m >= _RIM_SHARE * deepest_m[basin])
    )
