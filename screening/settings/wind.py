"""The `[wind]` table."""

from typing import Self

from pydantic import Field, model_validator

from .base import FILE, RASTER, InputPath
from .records import RecordFormat


class OffshoreSettings(RecordFormat):
    """The undisturbed wind over the open sea, from a buoy, a reanalysis point or a satellite rose.

    It is enough alone. With it, `wind.record` is a station that corrects the map.
    """

    record: InputPath = Field(json_schema_extra=FILE)
    """A time series, a table of frequencies or sector Weibulls, or a `.tab` file. Choose a place
    upwind of the island, and well away from any land."""
    height_m: float | None = Field(default=None, ge=1, le=500)
    """The height of the record above the sea. By default what its file says, or else 10 m."""


class WindSettings(RecordFormat):
    """What is known of the wind: the open sea's record, a station's, or at least a direction."""

    record: InputPath | None = Field(default=None, json_schema_extra=FILE)
    """A time series, a table of frequencies or sector Weibulls, or a `.tab`, `.lib`, `.wrg` or
    `.rsf` file."""
    height_m: float | None = Field(default=None, ge=1, le=500)
    """The height above ground of the record (by default what its file says, or else 10 m) or of
    `mean_speed_ms` (by default the hub's)."""
    location: tuple[float, float] | None = None
    """Where the record was measured, as `[longitude, latitude]`. By default what its file says,
    or else level open land."""
    roughness_m: float | None = Field(default=None, ge=0.00001, le=5)
    """The roughness length of the land within 1 km of the anemometer, or under `mean_speed_ms`. By
    default, from the land cover for a record made on the map, and otherwise that of open land."""
    direction_deg: float | None = Field(default=None, ge=0, le=360)
    """Where the prevailing wind comes from, clockwise from true north."""
    mean_speed_ms: float | None = Field(default=None, gt=0, le=30)
    """The mean of the undisturbed wind over level open land, at `height_m`."""
    weibull_k: float = Field(default=2.0, ge=1, le=10)
    """The Weibull shape of the stated wind, or of a record of daily or monthly means: about 3 in
    the trades and 2 in mid-latitudes."""
    map: InputPath | None = Field(default=None, json_schema_extra=RASTER)
    """A raster of mean speed in m/s, which sets the level of the wind map. With
    `[wind.offshore]`, the two are weighed together."""
    map_height_m: float | None = Field(default=None, ge=1, le=500)
    """The height above ground of `map`."""
    crs: str | None = None
    """The CRS of a `.wrg` or `.rsf` record (by default the working one), or of a `map` that states
    none."""
    inversion_m: float | None = Field(default=None, ge=200, le=6000)
    """The height of the trade-wind inversion above the sea. High ground then blocks the wind."""
    separation: bool = True
    """Whether the wind leaves the ground behind steep slopes. Turn it off only to compare with a
    purely linear model, such as WAsP's."""
    temperature_c: float | None = Field(default=None, ge=-40, le=40)
    """The mean air temperature at sea level, for air density. By default from the record, or else
    15 °C."""

    offshore: OffshoreSettings | None = None

    @model_validator(mode="after")
    def _check_keys_agree(self) -> Self:
        if self.record is None and self.offshore is None and self.direction_deg is None:
            raise ValueError(
                "give `record`, `[wind.offshore]`, or `direction_deg` (where the wind comes from)"
            )
        if self.offshore is not None and self.mean_speed_ms is not None:
            raise ValueError("give `[wind.offshore]` or `mean_speed_ms`, not both")
        if self.record is not None and self.mean_speed_ms is not None:
            raise ValueError("give `record` or `mean_speed_ms`, not both")
        if self.map is not None and self.map_height_m is None:
            raise ValueError("give `map_height_m`, the height above ground that `map` is for")
        if self.location and (abs(self.location[0]) > 360 or abs(self.location[1]) > 90):
            raise ValueError("`location` must be [longitude, latitude], in degrees")
        return self
