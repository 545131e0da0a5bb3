"""The stage that combines terrain, obstacles and roughness into one suitability score.

Wegley et al. (1980), chapter 4, rank kinds of site but give no scores. The numbers here are our
own, chosen to keep that ranking.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...layers.export.outputs import Classes, Outputs, Ramp, Raster
from ...terrain.arrays.roses import RoseField
from ...terrain.landforms.forms import TOO_STEEP_PCT, Grade, Hazard, Landform, any_of, grade_of
from ...terrain.roughness.lengths import WATER_M, upwind_roughness_m
from ..settings.energy import TurbineSettings
from ..settings.terrain import TerrainSettings
from .cover import Cover
from .ground import Ground
from .relief import Relief
from .shelter import Shelter


class Reason(IntEnum):
    """The factor that has the largest effect on a cell's score."""

    CREST = 1
    UPPER_SLOPE = 2
    CLIFF_TOP = 3
    CHANNEL = 4
    COAST = 5
    OPEN_GROUND = 6
    POOR_GRADE = 7
    SHELTERED = 8
    HAZARD = 9
    OBSTACLES = 10
    ROUGH = 11


REASONS = Classes(
    {
        Reason.CREST: ("Crest or top: the wind speeds up", "#003f8a"),
        Reason.UPPER_SLOPE: ("Exposed shoulder or upper slope", "#0072b2"),
        Reason.CLIFF_TOP: ("Behind a cliff that faces the wind", "#7b52d1"),
        Reason.CHANNEL: ("Pass or valley that channels the wind", "#009e73"),
        Reason.COAST: ("Windward shore or island corner", "#56b4e9"),
        Reason.OPEN_GROUND: ("Open ground: no help, no harm", "#f2f0e6"),
        Reason.POOR_GRADE: ("Crest too steep or too gentle", "#cc79a7"),
        Reason.SHELTERED: ("Sheltered by the terrain", "#999999"),
        Reason.HAZARD: ("Terrain hazard", "#d55e00"),
        Reason.OBSTACLES: ("In the wake of obstacles", "#000000"),
        Reason.ROUGH: ("Rough ground upwind", "#e69f00"),
    }
)

OPEN_SCORE = 50.0
# Each form's score where `facing` is 0, its score where `facing` is 1, and its reason.
LANDFORM_SCORES = {
    Landform.PLAIN: (OPEN_SCORE, OPEN_SCORE, Reason.OPEN_GROUND),
    Landform.OPEN_SLOPE: (35, 52, Reason.OPEN_GROUND),
    Landform.LEE_SLOPE: (30, 52, Reason.SHELTERED),
    Landform.WINDWARD_SHORE: (OPEN_SCORE, 65, Reason.COAST),
    Landform.ISLAND_CORNER: (70, 70, Reason.COAST),
    Landform.RIDGE_CREST: (70, 92, Reason.CREST),
    Landform.RIDGE_SHOULDER: (62, 68, Reason.UPPER_SLOPE),
    Landform.RIDGE_WINDWARD: (20, 58, Reason.UPPER_SLOPE),
    Landform.RIDGE_FOOT: (20, 30, Reason.SHELTERED),
    Landform.RIDGE_LEE: (15, 45, Reason.SHELTERED),
    Landform.RIDGE_FLANK: (40, 54, Reason.UPPER_SLOPE),
    Landform.FLAT_TOP: (62, 62, Reason.UPPER_SLOPE),
    Landform.HILL_TOP: (80, 80, Reason.CREST),
    Landform.HILL_FLANK: (68, 68, Reason.UPPER_SLOPE),
    Landform.HILL_WINDWARD: (20, 56, Reason.UPPER_SLOPE),
    Landform.HILL_FOOT: (20, 30, Reason.SHELTERED),
    Landform.HILL_LEE: (15, 45, Reason.SHELTERED),
    Landform.MOUNTAIN_TOP: (70, 78, Reason.CREST),
    Landform.MOUNTAIN_FLANK: (64, 64, Reason.UPPER_SLOPE),
    Landform.MOUNTAIN_WINDWARD: (20, 54, Reason.UPPER_SLOPE),
    Landform.MOUNTAIN_FOOT: (20, 30, Reason.SHELTERED),
    Landform.MOUNTAIN_LEE: (15, 45, Reason.SHELTERED),
    Landform.CLIFF_BAND: (OPEN_SCORE, 82, Reason.CLIFF_TOP),
    Landform.CLIFF_FACE: (5, 5, Reason.HAZARD),
    Landform.CLIFF_BASE: (8, 8, Reason.HAZARD),
    Landform.VALLEY_CHANNEL: (25, 60, Reason.CHANNEL),
    Landform.VALLEY_FUNNEL: (25, 70, Reason.CHANNEL),
    Landform.VALLEY_SHELTERED: (15, 25, Reason.SHELTERED),
    Landform.PASS_OPEN: (60, 90, Reason.CHANNEL),
    Landform.PASS_SHELTERED: (25, 35, Reason.SHELTERED),
    Landform.BASIN_SHALLOW: (45, 45, Reason.OPEN_GROUND),
    Landform.BASIN_SHELTERED: (12, 12, Reason.SHELTERED),
}
GRADE_GAINS = {
    Grade.NONE: 1.0,
    Grade.AVOID: 0.1,
    Grade.FAIR: 0.45,
    Grade.GOOD: 0.65,
    Grade.VERY_GOOD: 0.85,
    Grade.IDEAL: 1.0,
}
"""For each slope grade, the share that a ridge, hill or pass keeps of its score above open
ground."""
TOO_STEEP_FACTOR = 0.8
FULL_SHELTER_PCT = 13.0
"""The foot and lee of a rise lose fewer points if its windward slope is well below this."""
HAZARD_FACTORS = {
    Hazard.LEE_SEPARATION: 0.6,
    Hazard.CLIFF_TURBULENCE: 0.85,
    Hazard.FLAT_TOP_SHEAR: 0.9,
    Hazard.COLD_AIR: 0.9,
    Hazard.FLOOD_PATH: 0.8,
}
CONCAVE_POINTS = 3.0
HEIGHT_POINTS, FULL_HEIGHT_M = 5.0, 100.0
"""A cell gains up to this many points, in full at this height above its surroundings."""
OBSTACLE_WEIGHT, ROUGHNESS_WEIGHT = 0.5, 0.2
"""The largest shares of a score that obstacles and roughness can remove."""
_ROUGHEST_M = 1.5
_FETCH_HUB_HEIGHTS = 20.0
_TOPS = (Landform.RIDGE_CREST, Landform.HILL_TOP, Landform.MOUNTAIN_TOP, Landform.PASS_OPEN)


@dataclass(frozen=True)
class Suitability:
    """`score` runs from 0 to 100, and `reason` holds `Reason` values. Both are 0 at sea."""

    score: np.ndarray
    reason: np.ndarray

    def outputs(self) -> Outputs:
        rasters = {
            "suitability": Raster(
                self.score, "Terrain suitability", "0-100", Ramp("viridis", 0, 100)
            ),
            "suitability_reason": Raster(self.reason, "What decides the suitability", "", REASONS),
        }
        return Outputs(rasters)


def judge_suitability(
    ground: Ground,
    cover: Cover,
    relief: Relief,
    shelter: Shelter,
    roses: RoseField,
    turbine: TurbineSettings,
    settings: TerrainSettings,
) -> Suitability:
    """Score each cell by its landform, reduced for its grade, hazards, wakes and roughness."""
    land, grid = ground.land, ground.grid
    landform, slope_pct = relief.landform[land], relief.windward_slope_pct[land]
    worst, best, reason = (column.take(landform) for column in _landform_table())
    points = worst + (best - worst) * relief.facing[land]
    points += np.float32(CONCAVE_POINTS) * relief.concavity[land]
    lead = points - OPEN_SCORE
    gain = np.array([*GRADE_GAINS.values()], np.float32).take(grade_of(slope_pct))
    shelters = np.fmin(slope_pct / FULL_SHELTER_PCT + 0.25, 1)
    points = OPEN_SCORE + lead * np.where(lead > 0, gain, shelters)
    points[slope_pct > TOO_STEEP_PCT] *= TOO_STEEP_FACTOR
    reason[(reason == Reason.CREST) & (relief.ridge_grade[land] == Grade.AVOID)] = Reason.POOR_GRADE
    points += HEIGHT_POINTS * np.clip(relief.exposure[land] / FULL_HEIGHT_M, -1, 1)
    # A separation bubble lies behind a crest, which is flagged for it but stands clear of it.
    hazards = relief.hazards[land]
    hazards[any_of(landform, *_TOPS)] &= np.uint8(~Hazard.LEE_SEPARATION)
    roses = roses.on_grid(grid.convergence_deg)
    reach_m = _FETCH_HUB_HEIGHTS * turbine.hub_m
    upwind_m = upwind_roughness_m(cover.roughness_m, grid.cell_m, roses, reach_m)[land]
    rough = np.clip(np.log(upwind_m / WATER_M) / np.float32(np.log(_ROUGHEST_M / WATER_M)), 0, 1)
    waked = np.maximum(shelter.loss_pct[land] / 100, shelter.disturbance[land])
    factors = {
        Reason.HAZARD: _hazard_table().take(hazards),
        Reason.OBSTACLES: 1 - OBSTACLE_WEIGHT * waked,
        Reason.ROUGH: 1 - ROUGHNESS_WEIGHT * rough**2,
    }
    # The reason is whatever moves the score farthest from that of open ground.
    moved = np.maximum(np.abs(points - OPEN_SCORE), 0.12 * OPEN_SCORE)
    for cause, factor in factors.items():
        lost = points * (1 - factor)
        decides = lost > moved
        reason[decides], moved[decides] = cause, lost[decides]
        points -= lost
    reason[shelter.disturbed[land] & (reason <= Reason.POOR_GRADE)] = Reason.OBSTACLES
    score, reasons = np.zeros(grid.shape, np.float32), np.zeros(grid.shape, np.uint8)
    score[land], reasons[land] = np.clip(points, 0, 100).round(1), reason
    return Suitability(score, reasons)


def _landform_table() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    table = np.zeros((max(Landform) + 1, 3), np.float32)
    table[list(LANDFORM_SCORES)] = list(LANDFORM_SCORES.values())
    return table[:, 0], table[:, 1], table[:, 2].astype(np.uint8)


def _hazard_table() -> np.ndarray:
    """Return the score's factor for every combination of `Hazard` flags."""
    combinations = map(Hazard, range(2 ** len(HAZARD_FACTORS)))
    factors = [np.prod([HAZARD_FACTORS[hazard] for hazard in flags]) for flags in combinations]
    return np.array(factors, np.float32)
