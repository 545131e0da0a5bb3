"""Obstacles from map layers, each with a height: its own, its storeys', or the default."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd

from ..errors import InputError, warn
from ..layers.columns import find_column, parse_number
from ..layers.vectors import read_vector
from .ground import Ground
from .settings.terrain import ObstacleSettings

DEFAULT_HEIGHT_M = {"building": 6.0, "shelterbelt": 10.0, "tree": 10.0}
DEFAULT_POROSITY_PCT = {"building": 0.0, "shelterbelt": 20.0, "tree": 0.0}
_HEIGHT_FIELDS = ("height_m", "height", "building:height")
_STOREYS_FIELDS = ("building:levels", "storeys", "stories", "levels", "floors", "num_floors")
_HIGHEST_M = 900.0
_MARGIN_M = 1500.0
"""Obstacles this far beyond the grid are read, as their wakes may reach into it."""
_MEASURE = re.compile(r"\s*([\d.,]+)\s*(ft|feet|'|m|metres|meters)?\s*", re.IGNORECASE)


def read_obstacles(settings: tuple[ObstacleSettings, ...], ground: Ground) -> gpd.GeoDataFrame:
    """All layers as one, with `kind`, `height_m`, `porosity_pct` and `width_m` (for points)."""
    if settings:
        return pd.concat([_read_layer(layer, ground) for layer in settings], ignore_index=True)
    numbers = {name: np.zeros(0) for name in ("height_m", "porosity_pct", "width_m")}
    return gpd.GeoDataFrame(
        {"kind": pd.Series(dtype=str), **numbers}, geometry=[], crs=ground.grid.crs
    )


def _read_layer(layer: ObstacleSettings, ground: Ground) -> gpd.GeoDataFrame:
    features = read_vector(layer, ground.grid, _MARGIN_M, columns=None)
    height_m = _measures(features, layer, "height_field", layer.height_field, _HEIGHT_FIELDS)
    if layer.kind == "building" or layer.storeys_field:
        storeys = _measures(features, layer, "storeys_field", layer.storeys_field, _STOREYS_FIELDS)
        height_m = np.where(np.isnan(height_m), storeys * layer.storey_m, height_m)
    unknown = np.isnan(height_m)
    default_m = layer.height_m or DEFAULT_HEIGHT_M[layer.kind]
    if unknown.any() and (layer.height_m is None or layer.height_field or layer.storeys_field):
        warn(
            f"{layer.path.name}: {unknown.sum():,} of {len(features):,} obstacles have no usable "
            f"height, and were taken as {default_m:g} m high (`obstacles.height_m`)."
        )
    porosity_pct = layer.porosity_pct
    columns = {
        "kind": layer.kind,
        "height_m": np.where(unknown, default_m, height_m),
        "porosity_pct": DEFAULT_POROSITY_PCT[layer.kind] if porosity_pct is None else porosity_pct,
        "width_m": layer.width_m or np.nan,
    }
    return gpd.GeoDataFrame(columns, geometry=features.geometry.to_numpy(), crs=ground.grid.crs)


def _measures(
    features: gpd.GeoDataFrame,
    layer: ObstacleSettings,
    key: str,
    stated: str | None,
    usual: tuple[str, ...],
) -> np.ndarray:
    """The numbers of the stated field or else of a usual one; NaN where missing or absurd."""
    field = find_column(features, *([stated] if stated else usual))
    if field is None and stated and len(features):
        names = ", ".join(name for name in features.columns if name != "geometry")
        raise InputError(
            f"{layer.path} has no field `{stated}`. Set `obstacles.{key}` to one of: {names}."
        )
    if field is None:
        return np.full(len(features), np.nan)
    places, texts = pd.factorize(features[field])
    values = np.array([*(_metres(str(text)) for text in texts), np.nan])[places]
    return np.where((values > 0) & (values <= _HIGHEST_M), values, np.nan)


def _metres(text: str) -> float:
    """A number, with or without a unit as OpenStreetMap writes them."""
    found = _MEASURE.fullmatch(text)
    if found is None:
        return np.nan
    in_feet = (found[2] or "m")[0].lower() != "m"
    return parse_number(found[1]) * (0.3048 if in_feet else 1)
