"""The `[layout]` and `[masts]` tables."""

from typing import Literal, Self

from pydantic import Field, model_validator

from .base import LayerOrPath, Settings


class LayoutSettings(Settings):
    """How turbines are spaced and grouped."""

    downwind_rotors: float = Field(8, ge=1, le=50)
    """The least distance between turbines along the wind, in rotor diameters."""
    crosswind_rotors: float = Field(4, ge=1, le=50)
    """The least distance between turbines across the wind, in rotor diameters."""
    all_round_rotors: float = Field(6, ge=1, le=50)
    """The least distance in every direction where no wind prevails, in rotor diameters."""
    max_gap_m: float | None = Field(None, gt=0, le=20_000)
    """A turbine farther than this from the rest of its site is stranded. By default 1.5 downwind
    spacings, or more where that is needed to cross a road's setback."""
    suitability_pct: float = Field(20, ge=0, le=90)
    """The layout counts a position's energy this much less at a suitability of 0 than at 100."""
    rounds: int = Field(16, ge=0, le=10_000)
    """How many times each turbine may move to gain energy. With 0 the greedy start is kept."""
    max_improved_turbines: int = Field(500, ge=1)
    """A site with more turbines than this keeps its greedy start, with a warning."""
    existing: LayerOrPath | None = None
    """Turbines already built: new ones keep their distance, and stand in their wakes."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.crosswind_rotors > self.downwind_rotors:
            raise ValueError(
                f"crosswind_rotors ({self.crosswind_rotors:g}) is above downwind_rotors "
                f"({self.downwind_rotors:g})"
            )
        return self


class MastSettings(Settings):
    """How measurement masts are placed."""

    radius: Literal["upper", "lower"] = "upper"
    """Which end of the guideline's range a mast covers: 8, 5 and 3 km in simple, moderate and
    complex terrain, or 5, 3 and 1 km."""
    complexity: Literal["simple", "moderate", "complex"] | None = None
    """One class for every site. By default, each site is classed from its terrain."""
    height_m: float | None = Field(None, ge=2, le=250)
    """The tower's height. By default, the guideline's for the hub height."""
    level_slope_pct: float = Field(10, gt=0)
    """Ground up to this slope is level enough for a tilt-up tower, and is preferred. Above twice
    this slope, a guyed lattice tower is planned instead."""
    max_slope_pct: float = Field(25, gt=0)
    """No mast stands where the ground under its footprint is steeper."""
    ridge_turbines: int = Field(3, ge=1)
    """A ridge that carries this many of a site's turbines is distinct, and gets its own mast."""
    existing: LayerOrPath | None = None
    """Masts already standing. They count towards the cover."""
