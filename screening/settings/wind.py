"""The `[wind]` table."""

from pydantic import Field

from .base import FILE, RASTER, InputPath, Settings


class WindSettings(Settings):
    """What is known of the wind: a record, or at least a direction."""

    record: InputPath | None = Field(None, json_schema_extra=FILE)
    """A time series, a frequency table, or a `.tab`, `.lib`, `.wrg` or `.rsf` file."""
    height_m: float | None = Field(None, gt=0)
    """The height above ground of the record or of `mean_speed_ms`."""
    location: tuple[float, float] | None = None
    """Where the record was measured, as `[longitude, latitude]`."""
    roughness_m: float | None = Field(None, gt=0, le=5)
    """The roughness length round the anemometer. By default, from the land cover."""
    direction_deg: float | None = Field(None, ge=0, le=360)
    """Where the prevailing wind comes from, clockwise from true north."""
    mean_speed_ms: float | None = Field(None, gt=0, le=30)
    """The mean of the undisturbed wind over level open land, at `height_m`."""
    weibull_k: float = Field(2.0, ge=1, le=10)
    """The Weibull shape of the stated wind: about 3 in the trades and 2 in mid-latitudes."""
    map: InputPath | None = Field(None, json_schema_extra=RASTER)
    """A raster of mean speed in m/s, which sets the level of the wind map."""
    map_height_m: float | None = Field(None, gt=0)
    """The height above ground of `map`."""
    inversion_m: float | None = Field(None, gt=0)
    """The height of the trade-wind inversion above the sea. High ground then blocks the wind."""
