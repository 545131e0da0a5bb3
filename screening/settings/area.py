"""The `[area]` table."""

from typing import Literal

from pydantic import Field

from .base import RASTER, InputPath, LayerOrPath, Settings


class AreaSettings(Settings):
    """The ground to screen, and the working grid."""

    dem: InputPath | tuple[InputPath, ...] = Field(json_schema_extra=RASTER)
    """The elevation model: a file, a list of tiles, or a pattern such as `tiles/*.tif`."""
    boundary: LayerOrPath | None = None
    """Polygons round the land to screen. By default, all land in the DEM."""
    coastline: LayerOrPath | None = None
    """Land polygons, or coast lines that close into rings. A DEM's shore can be 150 m out, so its
    land just outside these is taken for sea. A boundary that follows the coast also serves."""
    cell_m: float | None = Field(None, ge=0.001)
    """The side of a working cell. By default, the DEM's."""
    crs: str | None = None
    """The working CRS. By default the DEM's if it is true to scale, or else a local metric one."""
    dem_crs: str | None = None
    """The DEM's CRS, where the file states none or a wrong one."""
    dem_unit: Literal["m", "ft", "us-ft"] | None = None
    """The unit of the DEM's heights. By default what the file states, or else metres."""
    dem_is_surface: bool = False
    """Whether the DEM's heights include trees and roofs, as Copernicus's do. The ground is then
    lowered by the land cover's displacement height and by the mapped buildings, so that these are
    not counted twice."""
    sea: Literal["zero", "nodata", "below-zero", "none"] | None = None
    """How the DEM shows the sea, or `none` if all of it is land. By default this is worked out."""
