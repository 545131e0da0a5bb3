"""Read a layer's features in their own CRS, from any kind of file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
import pandas as pd
from pyproj import CRS

from ...errors import InputError
from ..access.conditions import check_condition, matching_rows
from ..access.vector_files import StoredLayer, choose_layers, vector_members
from ..grid.crs import WGS84, Bounds, grid_window, layer_crs, wrap_period
from ..grid.grid import Grid
from ..tables.columns import match_name
from .kml import read_kml
from .point_tables import is_table, read_point_table
from .protected_areas import is_wdpa, points_as_circles


class LayerSource(Protocol):
    """The settings that locate a layer, as `screening.settings.base.Layer` has them."""

    @property
    def path(self) -> Path: ...
    @property
    def layer(self) -> str | None: ...
    @property
    def where(self) -> str | None: ...
    @property
    def crs(self) -> str | None: ...


@dataclass(frozen=True)
class Features:
    """Fields and geometries, row for row. If only a window was read, `source` has the rest."""

    fields: pd.DataFrame
    geometries: np.ndarray
    crs: CRS
    source: StoredLayer | None = None


def read_features(
    layer: LayerSource,
    grid: Grid | None = None,
    margin_m: float = 0,
    columns: Sequence[str] | None = None,
    whole: bool = False,
) -> Features:
    """Return the features that meet `where`: at least those near the grid, or all if `whole`."""
    path, where = Path(layer.path), (layer.where or "").strip() or None
    if where:
        check_condition(where, path)
    if is_table(path):
        fields, geometries, crs = read_point_table(path, grid, layer.crs)
    elif (files := vector_members(path))[0].suffix == ".kml":
        fields, geometries = read_kml([f for f in files if f.suffix == ".kml"], layer.layer)
        crs = layer_crs(WGS84, layer.crs, path)
    else:
        stored = choose_layers(files, layer.layer)
        return _read_stored(stored, layer, where, None if whole else grid, margin_m, columns)
    if where and len(fields):
        rows = matching_rows(fields, where, path)
        fields, geometries = fields.iloc[rows], geometries[rows]
    return Features(fields, geometries, crs)


def layer_title(layer: LayerSource) -> str:
    """Return the name by which a message refers to the layer."""
    return f"{layer.path.name} ({layer.layer})" if layer.layer else layer.path.name


def pick_columns(fields: pd.DataFrame, columns: Sequence[str], title: str) -> pd.DataFrame:
    """Return the fields in `columns`, matched in any letter case and renamed as asked for."""
    picked = pd.DataFrame(index=fields.index)
    for column in columns:
        name = match_name(fields.columns, [column])
        if name is None and len(fields):
            raise InputError(
                f"{title} has no field `{column}`. Its fields are {', '.join(fields) or 'none'}."
            )
        picked[column] = fields[name] if name else []
    return picked


def _read_stored(
    stored: Sequence[StoredLayer],
    layer: LayerSource,
    where: str | None,
    grid: Grid | None,
    margin_m: float,
    columns: Sequence[str] | None,
) -> Features:
    first = stored[0]
    source = f"{first.file} ({first.name})" if first.name else str(first.file)
    bbox, has_circles = None, False
    if grid is not None and first.indexed:
        info = first.info()
        has_circles = is_wdpa(info["fields"])
        if len(stored) == 1 and not (has_circles and "Point" in str(info["geometry_type"])):
            stated = layer_crs(info["crs"], layer.crs, source)
            bbox = _search_box(info["total_bounds"], stated, grid, margin_m)
    parts = [part.read(where, None if columns or has_circles else columns, bbox) for part in stored]
    crs = layer_crs(parts[0][2], layer.crs, source)
    if any(layer_crs(part[2], layer.crs, source) != crs for part in parts[1:]):
        raise InputError(f"The layers of {layer.path} differ in CRS. Set `layer` to one of them.")
    fields, geometries = parts[0][:2]
    if len(parts) > 1:
        # A GPX file has dozens of standard fields, of which few are ever filled.
        filled = [part[0].dropna(axis=1, how="all") for part in parts]
        fields = pd.concat(filled, ignore_index=True)
        geometries = np.concatenate([part[1] for part in parts])
    if has_circles:
        points_as_circles(geometries, fields, crs, layer_title(layer))
    return Features(fields, geometries, crs, first if bbox else None)


def _search_box(extent: Bounds | None, crs: CRS, grid: Grid, margin_m: float) -> Bounds | None:
    """Return the box to read, or None if it holds most of the layer, as reading all is faster."""
    window = grid_window(grid, crs, margin_m + grid.cell_m)
    if window is None:
        return None
    west, south, east, north = window
    period = wrap_period(crs)
    if period and (max(-west, east) > 0.45 * period or extent is None or extent[2] > period / 2):
        west, east = -2 * period, 2 * period
    if extent is not None:
        width = min(east, extent[2]) - max(west, extent[0])
        height = min(north, extent[3]) - max(south, extent[1])
        if min(width, height) > 0 and 2 * width * height > np.prod(
            np.subtract(extent[2:], extent[:2])
        ):
            return None
    return west, south, east, north
