"""The `[turbine]` and `[energy]` tables."""

from typing import Literal

from pydantic import Field

from .base import FILE, InputPath, Settings


class TurbineSettings(Settings):
    """The turbine to site. A power curve file supplies any dimensions that you leave out."""

    rotor_m: float = Field(default=80, ge=0.5, le=400)
    """The rotor's diameter."""
    hub_m: float = Field(default=80, gt=0, le=400)
    """The hub's height above ground."""
    rated_kw: float = Field(default=2000, gt=0, le=50_000)
    """The rated power."""
    power_curve: InputPath | None = Field(default=None, json_schema_extra=FILE)
    """A `.wtg`, `.pow` or CSV power curve. By default, a generic curve is estimated from the
    rotor's diameter and the rated power."""
    control: Literal["pitch", "stall"] | None = None
    """How the turbine limits its power, which decides the correction for air density. The
    default is `stall` if the power curve falls after its peak, and otherwise `pitch`."""


class EnergySettings(Settings):
    """The wake model and the losses that turn gross energy into net energy."""

    wake_model: Literal["park", "gaussian"] = "park"
    """The model of the turbines' wakes."""
    wake_decay: float | None = Field(default=None, ge=0.005, le=0.3)
    """How fast a wake widens, in metres per metre downwind. The defaults are onshore values:
    0.075 for `park` and 0.05 for `gaussian`."""
    availability_loss_pct: float = Field(default=5, ge=0, lt=100)
    """Energy lost while turbines or the grid are down. Repairs take longer on islands."""
    electrical_loss_pct: float = Field(default=2, ge=0, lt=100)
    """Energy lost in cables and transformers."""
    other_loss_pct: float = Field(default=3, ge=0, lt=100)
    """Energy lost to dirty blades, storm shutdowns and curtailment."""
    uncertainty_pct: float = Field(default=6, ge=0, le=50)
    """The combined standard uncertainty of the power curve, wakes and losses, used for P90. The
    uncertainty of the wind speed comes from the wind map and is added to it."""
