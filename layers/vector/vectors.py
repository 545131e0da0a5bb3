"""Read vector layers onto the working grid."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from ...errors import InputError, warn
from ..access.raster_files import find_tiles
from ..grid.crs import (
    WGS84,
    Bounds,
    check_range,
    describe_miss,
    grid_window,
    nearest_turn,
    reproject,
    transformer,
    wrap_period,
)
from ..grid.grid import Grid
from ..raster.rasters import is_raster
from .features import Features, LayerSource, layer_title, pick_columns, read_features
from .geometries import clip_far_parts, join_across_180, meeting, repair, usable
from .point_tables import is_table

_WHOLE_WITHIN_M = 200_000
"""A feature is cut off this far beyond the margin."""


def read_vector(
    layer: LayerSource, grid: Grid, margin_m: float = 0, columns: Sequence[str] | None = ()
) -> gpd.GeoDataFrame:
    """Return the features that may come within `margin_m` of the grid, valid, 2D and in its CRS.

    `columns` names the fields to keep, or is None for all. What is repaired or skipped is counted
    in a warning, and a layer that yields nothing says why.
    """
    title = layer_title(layer)
    features = read_features(layer, grid, margin_m, columns)
    crs, period = features.crs, wrap_period(features.crs)
    rows = np.flatnonzero(usable(features.geometries))
    skipped = len(features.geometries) - len(rows)
    geometries = features.geometries[rows]
    extent = _extent(geometries)
    if extent is not None:
        check_range(extent, crs, grid, layer.path, "crs")
    join_across_180(geometries, period)

    window = grid_window(grid, crs, margin_m + grid.cell_m)
    near = meeting(geometries, window, period) if window else np.zeros(len(rows), bool)
    rows, geometries = rows[near], geometries[near]
    repaired = repair(geometries)
    if reach := grid_window(grid, crs, margin_m + _WHOLE_WITHIN_M):
        clip_far_parts(geometries, reach, period)
    if crs != grid.crs:
        geometries = reproject(geometries, crs, grid.crs)
        _mend_rounding(geometries)
    west, south, east, north = grid.bounds
    near = meeting(
        geometries, (west - margin_m, south - margin_m, east + margin_m, north + margin_m)
    )

    if repaired:
        warn(f"{title}: invalid geometries were repaired: {repaired:,}.")
    if skipped:
        warn(f"{title}: features with an empty or damaged geometry were skipped: {skipped:,}.")
    if not near.any():
        warn(_why_nothing(layer, features, extent, grid))
    fields = features.fields.iloc[rows[near]].reset_index(drop=True)
    fields = fields if columns is None else pick_columns(fields, columns, title)
    fields = fields.drop(columns="geometry", errors="ignore")
    return gpd.GeoDataFrame(fields, geometry=gpd.array.GeometryArray(geometries[near], grid.crs))


def check_layer(layer: LayerSource) -> None:
    """Raise the errors in a vector or raster layer that can be found before there is a grid."""
    if is_raster(layer.path):
        find_tiles([layer.path], layer.crs)
    elif not is_table(layer.path):
        read_features(layer, columns=())


def read_lonlat_bounds(layer: LayerSource) -> Bounds:
    """Return a whole layer's bounds in degrees, which continue past 180 if it lies across that."""
    features = read_features(layer, columns=())
    geometries = features.geometries[usable(features.geometries)]
    extent = _extent(geometries)
    if extent is None:
        picked = " that `where` picks" if layer.where else ""
        raise InputError(f"{layer.path} has no features{picked}, so it cannot bound the area.")
    check_range(extent, features.crs, None, layer.path, "crs")
    lon, lat = transformer(features.crs, WGS84).transform(*shapely.get_coordinates(geometries).T)
    if not np.isfinite([lon, lat]).all():
        raise InputError(f"{layer.path} lies nowhere on Earth in its CRS. Set its `crs`.")
    turned = nearest_turn(lon, lon[0], 360)
    west, east = (turned.min(), turned.max()) if 0 < np.ptp(turned) < 60 else (lon.min(), lon.max())
    return west, lat.min(), east, lat.max()


def _mend_rounding(geometries: np.ndarray) -> None:
    """Repair the rings that touched, and that rounding in the reprojection has made cross."""
    intricate = np.flatnonzero(shapely.get_num_coordinates(geometries) > 12)
    mended = geometries[intricate]
    repair(mended)
    geometries[intricate] = mended


def _extent(geometries: np.ndarray) -> Bounds | None:
    return tuple(shapely.total_bounds(geometries)) if len(geometries) else None


def _why_nothing(layer: LayerSource, features: Features, extent: Bounds | None, grid: Grid) -> str:
    title = layer_title(layer)
    if features.source is not None:
        info = features.source.info(force_total_bounds=True, force_feature_count=True)
        extent = info["total_bounds"] if info["features"] else None
        if extent is not None:
            check_range(extent, features.crs, grid, layer.path, "crs")
    picks = f" Check `where`, which is {layer.where!r}." if layer.where else ""
    if extent is None:
        return f"{title} has no features that match.{picks}" if picks else f"{title} is empty."
    return describe_miss(extent, features.crs, grid, title) + picks
