"""Read the boundary and the mapped coastline, and correct the DEM's shore by them."""

import numpy as np
import shapely
from rasterio.features import rasterize

from ...errors import InputError
from ...layers.grid.grid import Grid
from ...layers.vector.vectors import read_vector
from ...terrain.arrays.distance import cells_within
from ...terrain.arrays.gaps import dilate
from ..settings.base import Layer

SHORE_ERROR_M = 150.0
"""A DEM's shore can lie this far from the true one, as SRTM's does on St Croix."""
_REACH_M = 2 * SHORE_ERROR_M


def read_polygons(layer: Layer, grid: Grid, key: str) -> np.ndarray:
    """Return a layer's polygons, and those that its lines enclose, for the project key `key`.

    A boundary's lines are used only if it has no polygon, since they may be roads or borders.
    """
    geometries = read_vector(layer, grid).geometry.to_numpy()
    dimensions = shapely.get_dimensions(geometries)
    polygons = geometries[dimensions == 2]
    if not len(polygons) or key == "area.coastline":
        lines = shapely.union_all(geometries[dimensions == 1])
        polygons = np.append(polygons, shapely.get_parts(shapely.polygonize([lines])))
    if not len(polygons):
        raise InputError(
            f"{layer.path} has no polygon or closed line on the DEM, so it cannot be "
            f"`{key}`. Draw a polygon round the land."
        )
    return polygons


def cells_inside(polygons: np.ndarray, grid: Grid) -> np.ndarray:
    """Return a mask of the cells whose centres lie in the polygons."""
    return rasterize(polygons, grid.shape, transform=grid.transform, dtype=np.uint8).view(bool)


def offshore(coastline: np.ndarray, sea: np.ndarray, grid: Grid) -> np.ndarray:
    """Return the cells just outside the coastline and near the DEM's sea, which are sea as well.

    Land farther away is kept, since it may be an island that the coastline omits.
    """
    near = cells_within(coastline, _REACH_M, grid.west, grid.north, grid.cell_m, grid.shape)
    return near & ~cells_inside(coastline, grid) & _near(sea, grid)


def coast_points(polygons: np.ndarray, sea: np.ndarray, grid: Grid) -> np.ndarray | None:
    """Return close points along those edges of the polygons that follow the DEM's shore.

    Returns None if there are none, as for a boundary that is drawn inland or out at sea.
    """
    edges = shapely.segmentize(shapely.union_all(polygons).boundary, grid.cell_m / 2)
    xy = shapely.get_coordinates(edges)
    xy = xy[grid.contains(*xy.T)]
    xy = xy[(_near(sea, grid) & _near(~sea, grid))[grid.cells(*xy.T)]]
    return xy if len(xy) else None


def _near(mask: np.ndarray, grid: Grid) -> np.ndarray:
    return dilate(mask, max(1, round(_REACH_M / grid.cell_m)))
