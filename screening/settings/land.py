"""The tables that take land away: `[[exclusions]]`, `[grid]`, `[roads]` and `[sites]`."""

from typing import Self

from pydantic import Field, model_validator

from .base import RASTER_OR_VECTOR, InputPath, Layer, LayerOrPath, Settings


class ExclusionSettings(Layer):
    """Land where no turbine or mast may stand."""

    name: str = Field(min_length=1)
    """The rule's name in the results."""
    path: InputPath = Field(json_schema_extra=RASTER_OR_VECTOR)
    """A vector file or a raster of classes, relative to the project file."""
    values: tuple[float, ...] | None = Field(None, min_length=1)
    """The raster classes to exclude. By default, every value but 0."""
    setback_m: float | None = Field(None, ge=0, le=100_000)
    """The distance to keep from the features."""
    setback_tip_heights: float | None = Field(None, ge=0, le=200)
    """The same, in heights of the blade tip."""
    no_go: bool | None = None
    """Whether new lines and roads must go round the features themselves. By default they do
    where they can; `true` forbids a crossing, and `false` allows it freely."""

    @model_validator(mode="after")
    def _one_setback(self) -> Self:
        if self.setback_m is not None and self.setback_tip_heights is not None:
            raise ValueError("give setback_m or setback_tip_heights, not both")
        return self


class RoadSettings(Layer):
    """Existing roads, from which access is routed."""

    max_distance_m: float | None = Field(None, gt=0)
    """Land farther than this from a road is not eligible."""


class GridSettings(Layer):
    """The power lines or substations that a farm could connect to."""

    max_distance_m: float | None = Field(None, gt=0)
    """Land farther than this from the grid is not eligible."""
    peak_load_mw: float | None = Field(None, gt=0)
    """The grid's peak load. A site above 10 % of it is flagged."""


class PlaceSettings(Layer):
    """Named places, such as villages, with a column `name`. A site is named after the nearest."""


class SiteSettings(Settings):
    """The ground that a site may use, and its size."""

    max_slope_pct: float = Field(25, gt=0)
    """Steeper land is not eligible."""
    max_rix_pct: float = Field(25, ge=0, le=100)
    """Land with a higher ruggedness index (RIX) is not eligible. Of 4,013 megawatt turbines on US
    coasts and islands, none stands above 25.3 %."""
    shore_setback_m: float | None = Field(None, ge=0, le=100_000)
    """The distance that turbines keep from the shore. By default, one rotor diameter."""
    min_speed_ms: float | None = Field(None, ge=0)
    """Land with a lower mean wind at hub height is not eligible."""
    min_mw: float | None = Field(None, ge=0)
    """The smallest site worth listing. By default, one turbine."""
    max_mw: float = Field(30, gt=0)
    """The largest site. More good land than this becomes several sites."""
    shortlist: int = Field(10, ge=1)
    """How many of the best sites lead the maps, panel, report and atlas. Tables list them all."""
    candidates: LayerOrPath | None = None
    """Your own candidate polygons, to be laid out and ranked in place of ours."""
    parcels: LayerOrPath | None = None
    """Land parcels, to be drawn on the field maps."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_mw is not None and self.min_mw > self.max_mw:
            raise ValueError(f"min_mw ({self.min_mw:g}) is above max_mw ({self.max_mw:g})")
        return self
