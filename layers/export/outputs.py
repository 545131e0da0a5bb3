"""The outputs that a stage hands over for saving: styled rasters, vectors and figures."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, cast

import geopandas as gpd
import numpy as np

from .summary import Summary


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


class Values(Protocol):
    """An array, or bands that are made one at a time because all together would be too large."""

    @property
    def dtype(self) -> np.dtype: ...
    @property
    def ndim(self) -> int: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Any]: ...
    def __getitem__(self, index: Any, /) -> Any: ...


@dataclass(frozen=True)
class Raster:
    """Values on the working grid, as (rows, cols) or (bands, rows, cols).

    Cells outside the land are saved as nodata, unless `over_sea` is set.
    """

    values: Values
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
    summary: Summary = field(default_factory=Summary)


def merge(parts: Iterable[Outputs]) -> Outputs:
    """Combine outputs. A later part replaces an earlier one, but summary tables are merged."""
    rasters: dict[str, Raster] = {}
    vectors: dict[str, gpd.GeoDataFrame] = {}
    summary: dict[str, Any] = {}
    for part in parts:
        rasters |= dict(part.rasters)
        vectors |= dict(part.vectors)
        for key, value in part.summary.items():
            both_tables = isinstance(value, dict) and isinstance(summary.get(key), dict)
            summary[key] = summary[key] | value if both_tables else value
    return Outputs(rasters, vectors, cast(Summary, summary))
