"""Where the terrain makes the air, or the ground, unsafe for a turbine (PNL 4 and 7)."""

import numpy as np

from .arrays.compass import GridRose
from .arrays.surface import Surface, grown, views_toward, widening_steps_m
from .landforms.classify import Landforms
from .landforms.forms import SEPARATION_PCT, Hazard, Landform, Scales, any_of

_LEES = (Landform.RIDGE_LEE, Landform.HILL_LEE, Landform.MOUNTAIN_LEE)
_BASINS = (Landform.BASIN_SHALLOW, Landform.BASIN_SHELTERED)
_VALLEYS = (Landform.VALLEY_CHANNEL, Landform.VALLEY_FUNNEL, Landform.VALLEY_SHELTERED)
_POOLING_SLOPE = 0.15
"""Cold air drains from a steeper valley floor."""
_SUNKEN_M = 3.0
"""On level ground a DEM cannot say where water runs, so a flood path must lie in a hollow."""


def flag_hazards(
    forms: Landforms, rose: GridRose, scales: Scales, flood_catchment_km2: float
) -> np.ndarray:
    """`Hazard` flags on the DEM's grid."""
    surface, cells = forms.surface, forms.cells
    behind_top = cells.graded | any_of(cells.form, *_LEES)
    shadowed = surface.spread(_in_shadow(surface, rose.principal_deg, scales))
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


def _in_shadow(surface: Surface, from_deg: float, scales: Scales) -> np.ndarray:
    """Below a line that sinks at 30 % from higher ground upwind, which the flow cannot follow."""
    z = surface.height_m
    distances = widening_steps_m(surface.cell_m, 3 * scales.search_m, 1.25)[1:] / surface.cell_m
    line_m = z.copy()
    for cells, upwind_m in zip(distances, views_toward(z, from_deg, distances), strict=True):
        sunk_m = np.float32(cells * surface.cell_m * SEPARATION_PCT / 100)
        np.maximum(line_m, upwind_m - sunk_m, out=line_m)
    return line_m > z + scales.min_height_m
