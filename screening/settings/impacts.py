"""The tables on neighbours and hazards: receptors, noise, flicker, cyclones and airfields."""

from pydantic import Field

from .base import FILE, InputPath, Layer, Settings


class ReceptorSettings(Layer):
    """Homes, schools and the like, at which noise, shadow flicker and visibility are estimated."""

    height_m: float = Field(4, gt=0, le=200)
    """The height at which noise is estimated. Flicker and visibility are estimated at 2 m."""


class NoiseSettings(Settings):
    """The limit on noise at the receptors, and how sound travels to them (ISO 9613-2)."""

    limit_db: float | None = Field(None, ge=10, le=100)
    """The A-weighted level that `screen` keeps every receptor within. 40 is a usual limit at
    night. Without a limit, noise is reported but does not shape the layout."""
    ground: float = Field(0.5, ge=0, le=1)
    """The land's ground factor, from 0 for hard to 1 for porous. Water is always hard."""
    temperature_c: float = Field(10, ge=-20, le=50)
    """The air temperature for the absorption of sound. Cool air carries sound farther."""
    humidity_pct: float = Field(70, ge=10, le=100)
    """The relative humidity for the absorption of sound."""


class FlickerSettings(Settings):
    """The limit on worst-case shadow flicker at the receptors."""

    limit_h: float | None = Field(None, ge=0, le=4400)
    """The hours a year that `screen` keeps every receptor within. 30 is a usual limit. Without a
    limit, flicker is reported but does not shape the layout."""
    calendar: str | None = Field(None, coerce_numbers_to_str=True)
    """The receptor whose days and times of flicker are listed: its name, or its number from 1.
    Without one, the calendar is that of the receptor with the most flicker."""


class CycloneSettings(Settings):
    """Tracks of tropical cyclones, from which the 50-year wind is estimated."""

    path: InputPath | tuple[InputPath, ...] = Field(json_schema_extra=FILE)
    """An IBTrACS file in CSV, or several near the border of two basins."""


class AirfieldSettings(Layer):
    """Runways, as lines or outlines. No blade tip may pierce their obstacle surfaces (ICAO)."""

    code: int | None = Field(None, ge=1, le=4)
    """The ICAO code number of all the runways. By default, each one's follows from its length."""
    precision: bool | None = None
    """Whether runways of codes 3 and 4 have a precision approach, which reaches 15 km. By default,
    those of code 4 do."""
