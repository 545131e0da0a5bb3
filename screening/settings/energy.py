"""The `[turbine]` and `[energy]` tables."""

from pydantic import Field

from .base import FILE, InputPath, Settings


class TurbineSettings(Settings):
    """The machine to site."""

    rotor_m: float = Field(80, gt=0, le=400)
    """The rotor's diameter."""
    hub_m: float = Field(80, gt=0, le=400)
    """The hub's height above ground."""
    rated_kw: float = Field(2000, gt=0)
    """The rated power."""
    power_curve: InputPath | None = Field(None, json_schema_extra=FILE)
    """A `.wtg`, `.pow` or CSV power curve. By default, a generic curve from rotor and rating."""


class EnergySettings(Settings):
    """How gross energy becomes net energy."""
