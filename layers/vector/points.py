"""Read the user's own points: turbines, masts or places to be assessed."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ...errors import InputError, warn
from ..grid.crs import check_range, describe_miss, reproject
from ..grid.grid import Grid
from .features import read_features
from .geometries import usable
from .point_tables import is_table


@dataclass(frozen=True)
class _Source:
    path: Path
    layer: str | None
    crs: str | None
    where: None = None


def read_points(
    path: Path, grid: Grid, crs: str | None = None, layer: str | None = None
) -> gpd.GeoDataFrame:
    """Return a point in the grid's CRS for every row, in order, with the input's own columns.

    A row with no coordinates is an error. A line or a polygon is replaced by a point on it.
    """
    path = Path(path)
    features = read_features(_Source(path, layer, crs), grid, whole=True)
    fields, geometries = features.fields, features.geometries
    if not len(geometries):
        raise InputError(f"{path} has no points. It should have a row for each.")
    _require_all(usable(geometries), features.fields.index, path, "has no coordinates")
    extent = tuple(shapely.total_bounds(geometries))
    check_range(extent, features.crs, grid, path, "crs")
    shapes = (shapely.get_dimensions(geometries) > 0) | (shapely.get_num_geometries(geometries) > 1)
    if shapes.any():
        warn(f"{path.name}: {shapes.sum():,} features are not points; a point on each was used.")
    points = reproject(shapely.point_on_surface(geometries), features.crs, grid.crs)
    if not grid.contains(*shapely.bounds(points).T[:2]).any():
        warn(describe_miss(extent, features.crs, grid, path.name))
    _require_all(usable(points), fields.index, path, "lies far from the area, or nowhere on Earth")
    fields = fields.rename(columns={"geometry": "geometry_text"}).reset_index(drop=True)
    return gpd.GeoDataFrame(fields, geometry=points, crs=grid.crs)


def _require_all(good: np.ndarray, lines: np.ndarray, path: Path, fault: str) -> None:
    if not good.all():
        first = int(np.argmin(good))
        place = f"line {lines[first]}" if is_table(path) else f"feature {first + 1}"
        raise InputError(f"{path}, {place}, {fault}. Correct it, or delete it.")
