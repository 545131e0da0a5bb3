"""What a job gives back, in memory or from a saved folder."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
from pyproj import CRS

from ...errors import InputError
from ...layers.export.geopackage import read_geopackage
from ...layers.export.geotiff import read_geotiff
from ...layers.export.saving import recover
from ...layers.grid.grid import Grid

FORMAT = 1


class Rasters(Mapping[str, np.ndarray]):
    """Arrays by name, each made when it is asked for."""

    def __init__(self, names: Iterable[str], load: Callable[[str], np.ndarray]) -> None:
        self._names, self._load = tuple(names), load

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._names:
            raise KeyError(name)
        return self._load(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@dataclass(frozen=True)
class Results:
    """The content of `summary.json`, `results.gpkg` and `rasters/`.

    Off the land, rasters of real numbers hold NaN and rasters of classes their type's largest
    value. `folder` is None when nothing was saved.
    """

    summary: dict[str, Any] = field(repr=False)
    grid: Grid = field(repr=False)
    layers: Mapping[str, gpd.GeoDataFrame] = field(repr=False)
    rasters: Mapping[str, np.ndarray] = field(repr=False)
    folder: Path | None = None

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """The sites, best first."""
        return self.layers["sites"]

    @property
    def turbines(self) -> gpd.GeoDataFrame:
        return self.layers["turbines"]

    @property
    def masts(self) -> gpd.GeoDataFrame:
        return self.layers["masts"]

    @property
    def eligible(self) -> gpd.GeoDataFrame:
        """The land where a turbine may stand."""
        return self.layers["eligible"]

    @property
    def points(self) -> gpd.GeoDataFrame:
        """The points that `assess` judged."""
        return self.layers["points"]


def describe_grid(grid: Grid) -> dict[str, Any]:
    """The working grid's entry in the summary."""
    authority = grid.crs.to_authority(min_confidence=100)
    return {
        "crs": ":".join(authority) if authority else grid.crs.to_wkt(),
        "crs_name": grid.crs.name,
        "west": grid.west,
        "north": grid.north,
        "cell_m": grid.cell_m,
        "rows": grid.rows,
        "cols": grid.cols,
        "convergence_deg": round(grid.convergence_deg, 4),
    }


def open_results(folder: str | Path) -> Results:
    """Open the saved results of `screen`, `terrain`, `resource` or `assess`."""
    folder = Path(folder).absolute()
    folder = folder.parent if folder.is_file() else folder
    recover(folder)
    try:
        summary = json.loads((folder / "summary.json").read_text("utf-8"))
        if summary["format"] > FORMAT:
            raise InputError(f"{folder} was saved by a later Windward. Upgrade to open it.")
        saved = summary["grid"]
        place = (saved[key] for key in ("west", "north", "cell_m", "rows", "cols"))
        grid, names = Grid(CRS(saved["crs"]), *place), list(summary["rasters"])
        layers = read_geopackage(folder / "results.gpkg") if summary["layers"] else {}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{folder} holds no Windward results: its summary.json is missing or not ours. "
            "Name the folder that `windward screen --out` wrote."
        ) from error
    rasters = Rasters(names, lambda name: read_geotiff(folder / "rasters" / f"{name}.tif"))
    return Results(summary, grid, layers, rasters, folder)
