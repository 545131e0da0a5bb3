"""The `[land_cover]`, `[[obstacles]]` and `[terrain]` tables."""

from typing import Literal

from pydantic import Field

from .base import RASTER_OR_VECTOR, InputPath, Layer, Settings


class LandCoverSettings(Settings):
    """What covers the ground, and so how rough it is to the wind."""

    path: InputPath | None = Field(None, json_schema_extra=RASTER_OR_VECTOR)
    """A raster of classes, or polygons."""
    layer: str | None = None
    """Which layer, where the file holds several."""
    where: str | None = None
    """An SQL condition that picks polygons."""
    crs: str | None = None
    """The layer's CRS, where the file states none or a wrong one."""
    legend: Literal["worldcover", "corine", "nlcd"] | InputPath | None = Field(
        None, union_mode="left_to_right"
    )
    """`worldcover`, `corine`, `nlcd`, or a table with the columns `value` and `roughness_m`."""
    roughness_m: float = Field(0.03, gt=0, le=5)
    """The roughness length of all land, where no land cover is given."""


class ObstacleSettings(Layer):
    """Buildings or trees that cast wakes."""

    kind: Literal["building", "shelterbelt", "tree"] = "building"
    """Which of the handbook's wake tables applies."""
    height_m: float | None = Field(None, gt=0)
    """The height of obstacles that have none of their own."""
    height_field: str | None = None
    """The field that holds each obstacle's height in metres."""


class TerrainSettings(Settings):
    """Choices where the siting handbook gives no number."""
