"""The `[costs]` and `[ranking]` tables."""

from typing import Literal, Self

from pydantic import Field, model_validator

from .base import Settings


class CostSettings(Settings):
    """The assumptions behind the cost of energy. The defaults are our own round figures in US
    dollars, for turbines of megawatt size on an island: replace them with local prices."""

    currency: str = Field("USD", min_length=1, max_length=12)
    """The name of the currency. Nothing is converted: give every price in it."""
    turbine_per_kw: float = Field(2000, gt=0)
    """A turbine, shipped and erected on its foundation."""
    fixed_per_site: float | None = Field(None, ge=0)
    """What a project costs whatever its size: studies, permits, the crane's voyage, switchgear.
    By default, half the price of one turbine."""
    line_per_km: float = Field(200_000, ge=0)
    """The line from a site to the grid, on level ground."""
    road_per_km: float = Field(150_000, ge=0)
    """The access road and the tracks between turbines, on level ground. Earthworks for roads and
    crane pads are priced in proportion to it."""
    cable_per_km: float = Field(80_000, ge=0)
    """The cable between turbines, on level ground."""
    running_per_kw_year: float = Field(60, ge=0)
    """Operation, maintenance, insurance and rent."""
    discount_rate_pct: float = Field(7, ge=0, le=50)
    """The yearly cost of capital, net of inflation."""
    life_years: int = Field(20, ge=1, le=100)
    """The years over which the capital is paid back."""
    doubling_slope_pct: float = Field(30, ge=5)
    """The slope of the ground on which a line, road or cable costs twice as much, before a road's
    earthworks. The extra cost grows with the square of the slope."""
    surcharge_factor: float = Field(1, ge=0, le=10)
    """Scales what turbulence, ruggedness and terrain hazards add to the price of a turbine. With 0
    they add nothing."""
    max_road_gradient_pct: float = Field(12, ge=1, le=100)
    """The steepest access road. A site that no such road can reach is flagged."""
    detour_factor: float = Field(20, ge=1, le=1000)
    """A route goes this many metres round an exclusion to save one metre through it."""


class WeightSettings(Settings):
    """How much each quality counts. Only the ratios matter, and one that you leave out counts for
    nothing."""

    wind: float = Field(0, ge=0)
    """A high mean wind speed."""
    capacity: float = Field(0, ge=0)
    """Room for many turbines."""
    grid: float = Field(0, ge=0)
    """A cheap line to the grid."""
    access: float = Field(0, ge=0)
    """A cheap access road."""
    terrain: float = Field(0, ge=0)
    """A high suitability of the ground."""
    hazards: float = Field(0, ge=0)
    """Few turbines in turbulent places."""

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        if not any(self.model_dump().values()):
            raise ValueError("give at least one weight above 0")
        return self


class RankingSettings(Settings):
    """How sites are put in order."""

    by: Literal["cost", "weights", "return"] | None = None
    """Cost of energy, your weights, or relative return: energy allowing for salt and fatigue. By
    default `weights` if you give any, and otherwise `cost`. With no wind speed, `cost` gives way
    to relative wind and suitability."""
    weights: WeightSettings | None = None
    """Your weights, such as `{ wind = 3, grid = 1 }`."""
    draws: int = Field(1000, ge=10, le=20_000)
    """How many times the sites are ranked again with the wind, costs and weights varied."""
    spread_pct: float = Field(25, ge=0, le=100)
    """The standard deviation of each cost and weight in those draws."""
    seed: int = Field(0, ge=0)
    """The seed of those draws."""
