"""What the ground does to construction: the shore setback, crane pads, earthworks and surcharges.

The geometry of the cuts is exact for a plane hillside. The sizes and percentages are ours.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import shapely

from ...terrain.arrays.patches import beside
from ...terrain.landforms.forms import Hazard
from ..settings.land import SiteSettings
from ..topography.ground import Ground
from .exclusions import Rule, cells_near

PAD_ROTORS = 0.5
"""The side of a crane pad, and of a turning platform at a hairpin, is one blade length."""
PAD_EDGE_SLOPES = 2
"""No pad fits where the ground one blade away rises or falls by this many times the slope limit."""
ROAD_BENCH_M = 7.0
"""The width of the bench that is cut for a road and its ditch."""
BATTER_PCT = 150.0
"""The slope of a cut face."""
STEEPEST_CUT_PCT = 100.0
"""On steeper ground, walls replace the cut face, so the volume stops growing."""

FREE_TURBULENCE_PCT, SURCHARGE_PER_TURBULENCE_PCT = 12.0, 1.5
"""A turbine costs more for each point of turbulence above that of IEC 61400-1 category C."""
FREE_RIX_PCT, SURCHARGE_PER_RIX_PCT = 5.0, 1.0
"""Haulage and erection cost more for each point of RIX above that of rolling country."""
RARE_RIX_PCT, SURCHARGE_PER_RARE_RIX_PCT = 12.0, 3.0
"""Only 1 % of the megawatt turbines on US coasts and islands stand above this RIX. Each further
point costs this much more, so that land has lost its appeal before the limit excludes it."""
HAZARD_SURCHARGE_PCT = {
    Hazard.LEE_SEPARATION: 10.0,
    Hazard.CLIFF_TURBULENCE: 10.0,
    Hazard.FLAT_TOP_SHEAR: 2.0,
    Hazard.FLOOD_PATH: 3.0,
}


def construction_limits(
    settings: SiteSettings, ground: Ground, rix_pct: np.ndarray, rotor_m: float
) -> Iterator[Rule]:
    """Yield the limits on ruggedness, the shore and crane pads, where they take any land."""
    setback_m = rotor_m if settings.shore_setback_m is None else settings.shore_setback_m
    rules = (
        Rule(f"ruggedness (RIX) above {settings.max_rix_pct:g} %", rix_pct > settings.max_rix_pct),
        Rule(f"within {setback_m:,.0f} m of the shore", _near_shore(ground, setback_m)),
        Rule("no room for a crane pad", _without_pad(ground, settings.max_slope_pct, rotor_m)),
    )
    yield from (rule for rule in rules if (rule.taken & ground.area).any())


def _near_shore(ground: Ground, setback_m: float) -> np.ndarray:
    """Return the land within the setback of the DEM's shore or of a mapped coastline."""
    grid = ground.grid
    if not setback_m:
        return np.zeros(grid.shape, bool)
    # The DEM's shore lies half a cell inland of the centres of the last sea cells.
    sea = shapely.points(*grid.xy(*np.nonzero(beside(ground.land) & ~ground.land)))
    near = cells_near(sea, setback_m + grid.cell_m / 2 - 1e-6, grid)
    if ground.coast_xy is not None:
        near |= cells_near(shapely.points(ground.coast_xy), setback_m, grid)
    return near & ground.land


def _without_pad(ground: Ground, max_slope_pct: float, rotor_m: float) -> np.ndarray:
    """Return the knife edges and ledges: cells that pass the slope limit only at their centre."""
    grid, height_m = ground.grid, ground.elevation_m
    rows, cols = np.nonzero(ground.area & (ground.slope_pct <= max_slope_pct))
    here_m, edge = height_m[rows, cols], np.zeros(len(rows), bool)
    for down, right in set(itertools.product((-1, 0, 1), repeat=2)) - {(0, 0)}:
        step_m = math.hypot(down, right) * grid.cell_m
        steps = max(1, round(PAD_ROTORS * rotor_m / step_m))
        there_m = _heights_m(ground, rows + steps * down, cols + steps * right)
        edge |= abs(there_m - here_m) > PAD_EDGE_SLOPES * max_slope_pct / 100 * steps * step_m
    taken = np.zeros(grid.shape, bool)
    taken[rows[edge], cols[edge]] = True
    return taken


def side_slope_pct(ground: Ground, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """Return the slope that earthworks meet at cells, from the mean fall to either side.

    On a plane this is the ordinary slope. On a sharp crest or in a gully, where the ordinary slope
    is near 0, it is the slope of the flanks.
    """
    here_m = ground.elevation_m[rows, cols]

    def fall_m(down: int, right: int) -> np.ndarray:
        ahead, behind = (_heights_m(ground, rows + s * down, cols + s * right) for s in (1, -1))
        return abs(ahead - here_m) + abs(behind - here_m)

    return np.hypot(fall_m(1, 0), fall_m(0, 1)) * np.float32(50 / ground.grid.cell_m)


def _heights_m(ground: Ground, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    grid = ground.grid
    return ground.elevation_m[rows.clip(0, grid.rows - 1), cols.clip(0, grid.cols - 1)]


def bench_m2(width_m: float, slope_pct: np.ndarray) -> np.ndarray:
    """Return the cross-section of a level bench that is cut wholly into a hillside.

    >>> round(float(bench_m2(10, np.array(30.0))), 2)
    18.75
    """
    slope_pct = np.minimum(slope_pct, STEEPEST_CUT_PCT)
    return width_m**2 / 2 * slope_pct / 100 / (1 - slope_pct / BATTER_PCT)


def pad_m3(rotor_m: float, slope_pct: np.ndarray) -> np.ndarray:
    """Return the volume dug for a square pad that is half cut and half filled."""
    side_m = PAD_ROTORS * rotor_m
    return side_m * bench_m2(side_m / 2, slope_pct)


def surcharge_pct(
    turbulence_pct: np.ndarray, rix_pct: np.ndarray, hazards: np.ndarray
) -> np.ndarray:
    """Return what turbulence, rugged country and terrain hazards add to a turbine's price."""
    total = SURCHARGE_PER_TURBULENCE_PCT * np.fmax(turbulence_pct - FREE_TURBULENCE_PCT, 0)
    total += SURCHARGE_PER_RIX_PCT * np.fmax(rix_pct - FREE_RIX_PCT, 0)
    total += SURCHARGE_PER_RARE_RIX_PCT * np.fmax(rix_pct - RARE_RIX_PCT, 0)
    for hazard, extra_pct in HAZARD_SURCHARGE_PCT.items():
        total += np.float32(extra_pct) * (hazards & int(hazard) > 0)
    return total
