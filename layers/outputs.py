"""What a stage hands over for saving: rasters with their units and looks, vectors and figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import numpy as np


@dataclass(frozen=True)
class Classes:
    """A legend of named classes: value -> (label, colour as #rrggbb or #rrggbbaa)."""

    entries: Mapping[int, tuple[str, str]]


@dataclass(frozen=True)
class Ramp:
    """A matplotlib colour map between two values; by default, the data's own range."""

    colours: str
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Raster:
    """Values on the working grid, as (rows, cols) or (bands, rows, cols).

    Cells outside the land are saved as nodata, unless `over_sea` is set.
    """

    values: np.ndarray
    title: str
    unit: str
    style: Classes | Ramp
    band_names: tuple[str, ...] = ()
    over_sea: bool = False


@dataclass(frozen=True)
class Outputs:
    """A stage's share of `rasters/`, `results.gpkg` and `summary.json`, each by name."""

    rasters: Mapping[str, Raster] = field(default_factory=dict)
    vectors: Mapping[str, gpd.GeoDataFrame] = field(default_factory=dict)
    summary: Mapping[str, Any] = field(default_factory=dict)
