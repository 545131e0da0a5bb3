"""The `[land_cover]`, `[[obstacles]]` and `[terrain]` tables."""

from typing import Literal

from pydantic import Field

from .base import RASTER, RASTER_OR_VECTOR, InputPath, Layer, Settings


class LandCoverSettings(Settings):
    """The land cover, which gives the ground's roughness length and displacement height."""

    path: InputPath | None = Field(None, json_schema_extra=RASTER_OR_VECTOR)
    """A raster of classes, or polygons."""
    layer: str | None = None
    """The layer to read, if the file holds several."""
    where: str | None = None
    """An SQL condition that picks polygons."""
    crs: str | None = None
    """The layer's CRS, if the file states none or a wrong one."""
    field: str | None = None
    """The polygons' field that holds the class or, with no legend, the roughness in metres."""
    legend: Literal["worldcover", "corine", "nlcd"] | InputPath | None = Field(
        None, union_mode="left_to_right"
    )
    """`worldcover`, `corine`, `nlcd`, or a table with the columns `value` and `roughness_m`."""
    canopy: InputPath | None = Field(None, json_schema_extra=RASTER)
    """A raster of canopy height in metres. Where it shows trees, it overrides the classes."""
    roughness_m: float = Field(0.03, gt=0, le=5)
    """The roughness length of land for which no land cover is given."""


class ObstacleSettings(Layer):
    """Buildings or trees that cast wakes."""

    kind: Literal["building", "shelterbelt", "tree"] = "building"
    """The kind of obstacle, which selects the wake table of Wegley et al. (1980)."""
    height_m: float | None = Field(None, gt=0, le=1000)
    """The height of obstacles that have none of their own. By default 6 m, or 10 m for trees."""
    height_field: str | None = None
    """The field that holds each obstacle's height in metres. By default `height`, if present."""
    storeys_field: str | None = None
    """The field that holds a building's storeys. By default `building:levels`, if present."""
    storey_m: float = Field(3, gt=0, le=20)
    """The height of one storey."""
    width_m: float | None = Field(None, gt=0, le=1000)
    """The width of obstacles that are mapped as points. By default, their height."""
    porosity_pct: float | None = Field(None, ge=0, le=100)
    """The open share of a shelterbelt or a crown. By default 20 for belts, 0 (dense) for trees."""


class TerrainSettings(Settings):
    """Thresholds of the terrain analysis that Wegley et al. (1980) leave open."""

    flat_radius_m: float = Field(4000, ge=500, le=10_000)
    """The radius of the flat test. Wegley et al. (1980) give 2 to 3 miles."""
    noise_m: float = Field(10, ge=0, le=61)
    """Height differences below this are DEM noise, and do not fail the flat test."""
    negligible_power_pct: float = Field(5, ge=0, le=30)
    """The flat test and the obstacle zones ignore each place's weakest wind directions, as long
    as these together carry no more than this share of its wind energy."""
    landform_search_m: float = Field(1000, ge=300, le=5000)
    """The ground must fall within this distance on both sides of a crest."""
    min_height_m: float = Field(12, ge=5, le=300)
    """The least height of a ridge, hill or cliff. Valleys and passes must be at least twice as
    deep."""
    grade_length_m: float = Field(300, ge=100, le=1000)
    """The length of windward slope, up to the crest, that gives a ridge its grade."""
    cliff_slope_pct: float = Field(40, ge=20, le=300)
    """A cliff's face must be steeper than the ground behind it by this much, as the DEM shows
    it."""
    shore_m: float = Field(2000, ge=100, le=10_000)
    """The width of the windward shore, measured from the upwind coast. IRENA (2015) gives 1 to 3
    km."""
    flood_catchment_km2: float = Field(2, gt=0)
    """A stream that drains at least this much land is flagged as a flood path."""
    wake_length_heights: float = Field(20, ge=10, le=30)
    """How far an obstacle's disturbed zone extends downwind, in multiples of the obstacle's
    height."""
    clearance: Literal["wakes", "tallest", "nearby"] = "wakes"
    """What the rotor must clear: the disturbed zones (`wakes`), 3 times the tallest obstacle upwind
    (`tallest`), or only all obstacles within 152 m by 7.6 m (`nearby`)."""
    max_disturbed_pct: float = Field(5, ge=0, le=50)
    """With `clearance = "wakes"`, no turbine stands where this share of its rotor's disc, weighted
    by wind energy, is in the disturbed air of obstacles or forest. A smaller share only costs speed
    and adds turbulence. With 0, the rotor must clear that air wholly."""
