"""Terrain hazards to a turbine, after Wegley et al. (1980), chapters 4 and 7."""

import numpy as np
from numba import njit

from .arrays.roses import RoseField
from .arrays.surface import Surface, grown, widening_steps_m
from .landforms.classify import Landforms
from .landforms.forms import SEPARATION_PCT, Hazard, Landform, Scales, any_of

_LEES = (Landform.RIDGE_LEE, Landform.HILL_LEE, Landform.MOUNTAIN_LEE)
_BASINS = (Landform.BASIN_SHALLOW, Landform.BASIN_SHELTERED)
_VALLEYS = (Landform.VALLEY_CHANNEL, Landform.VALLEY_FUNNEL, Landform.VALLEY_SHELTERED)
_POOLING_SLOPE = 0.15
"""Cold air pools on valley floors that slope less than this, and drains from steeper ones."""
_SUNKEN_M = 3.0
"""A flood path must lie this far below its surroundings. On level ground, a DEM cannot show
drainage."""


def flag_hazards(
    forms: Landforms, roses: RoseField, scales: Scales, flood_catchment_km2: float
) -> np.ndarray:
    """Return the `Hazard` flags of each cell of the DEM."""
    surface, cells = forms.surface, forms.cells
    behind_top = cells.graded | any_of(cells.form, *_LEES)
    shadowed = surface.spread(_in_shadow(surface, roses, scales))
    level = surface.spread(grown(surface.slope < _POOLING_SLOPE, 1))
    sunken = surface.exposure_m(scales.search_m) < -_SUNKEN_M
    found = {
        Hazard.LEE_SEPARATION: shadowed | (behind_top & (cells.slope_pct > SEPARATION_PCT)),
        Hazard.CLIFF_TURBULENCE: forms.cliff_turbulence,
        Hazard.FLAT_TOP_SHEAR: cells.form == Landform.FLAT_TOP,
        Hazard.COLD_AIR: any_of(cells.form, *_BASINS) | (any_of(cells.form, *_VALLEYS) & level),
        Hazard.FLOOD_PATH: surface.spread(
            sunken & (forms.drainage.catchment_km2 >= flood_catchment_km2)
        ),
    }
    flags = np.zeros(cells.form.shape, np.uint8)
    for hazard, where in found.items():
        flags |= where * np.uint8(hazard)
    return flags * surface.dem_land


def _in_shadow(surface: Surface, roses: RoseField, scales: Scales) -> np.ndarray:
    """Return the land that lies below a line falling at 30 % from higher ground upwind.

    The flow cannot follow a steeper fall. Each cell looks into its own prevailing wind.
    """
    z, cells = surface.height_m, np.flatnonzero(surface.land)
    distances_m = widening_steps_m(surface.cell_m, 3 * scales.search_m, 1.25)[1:]
    upwind = surface.roses_at(roses, surface.points(cells)).upwind
    falls_m = (distances_m * SEPARATION_PCT / 100).astype(np.float32)
    line_m = z.copy()
    _raise_shadow_line(z, cells, upwind, distances_m / surface.cell_m, falls_m, line_m)
    return line_m > z + scales.min_height_m


@njit(cache=True, nogil=True)
def _raise_shadow_line(
    z: np.ndarray,
    cells: np.ndarray,
    upwind: np.ndarray,
    distances: np.ndarray,
    falls_m: np.ndarray,
    line_m: np.ndarray,
) -> None:
    rows, cols = z.shape
    for n in range(len(cells)):
        row, col = divmod(cells[n], cols)
        for m in range(len(distances)):
            up_row = min(max(row + int(np.rint(distances[m] * upwind[n, 0])), 0), rows - 1)
            up_col = min(max(col + int(np.rint(distances[m] * upwind[n, 1])), 0), cols - 1)
            line_m[row, col] = max(line_m[row, col], z[up_row, up_col] - falls_m[m])
