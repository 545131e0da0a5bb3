"""The results of a job, held in memory or opened from a saved folder."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
from pyproj import CRS

from ...errors import InputError
from ...layers.export.geopackage import read_geopackage
from ...layers.export.geotiff import read_geotiff
from ...layers.export.saving import recover
from ...layers.export.summary import GridSummary, Summary
from ...layers.grid.grid import Grid

FORMAT = 1


class Rasters(Mapping[str, np.ndarray]):
    """A mapping of names to arrays, each of which is loaded when it is asked for."""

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
    """The results of `screen`, `classify_terrain`, `resource` or `assess`.

    Attributes
    ----------
    summary
        The content of `summary.json`: totals, warnings, settings and checksums.
    grid
        The working grid of the rasters, with its `crs`, `transform`, `shape` and `cell_m`.
    layers
        Every layer of `results.gpkg` by name, as a GeoDataFrame in the grid's CRS.
    rasters
        Every raster by name, as an array that is loaded on request. Off the land, a raster of
        real numbers holds NaN, and a raster of classes holds the largest value of its type.
    folder
        The folder that the results are saved in, or None if they were not saved.

    Raises
    ------
    KeyError
        If you ask for a layer that the job does not make, such as the `sites` of `resource`.

    Examples
    --------
    >>> results = windward.screen("island/project.toml")
    >>> bool(results.sites["turbines"].sum() == len(results.turbines))
    True
    >>> results.rasters["wind_speed"].shape == results.grid.shape
    True
    """

    summary: Summary = field(repr=False)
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
        """The position, wind and AEP of each turbine."""
        return self.layers["turbines"]

    @property
    def masts(self) -> gpd.GeoDataFrame:
        """The measurement masts proposed for each site."""
        return self.layers["masts"]

    @property
    def eligible(self) -> gpd.GeoDataFrame:
        """The land where a turbine may stand."""
        return self.layers["eligible"]

    @property
    def points(self) -> gpd.GeoDataFrame:
        """The points that `assess` judged."""
        return self.layers["points"]


def describe_grid(grid: Grid) -> GridSummary:
    """Return the working grid's entry in the summary."""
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
    """Open the saved results of `screen`, `classify_terrain`, `resource` or `assess`.

    Parameters
    ----------
    folder
        The folder that the job saved into, or any file at its top level.

    Returns
    -------
    Results
        The summary and the layers. Each raster is read when it is asked for.

    Raises
    ------
    InputError
        If the folder holds no results, or results in the format of a later version.

    Examples
    --------
    >>> windward.open_results("results").summary["command"]
    'screen'
    """
    folder = Path(folder).absolute()
    folder = folder.parent if folder.is_file() else folder
    recover(folder)
    try:
        summary: Summary = json.loads((folder / "summary.json").read_text("utf-8"))
        if summary["format"] > FORMAT:
            raise InputError(f"{folder} was saved by a later Windward. Upgrade to open it.")
        saved = summary["grid"]
        place = saved["west"], saved["north"], saved["cell_m"], saved["rows"], saved["cols"]
        grid, names = Grid(CRS(saved["crs"]), *place), list(summary["rasters"])
        layers = read_geopackage(folder / "results.gpkg") if summary["layers"] else {}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{folder} holds no Windward results: its summary.json is missing or not ours. "
            "Name the folder that `windward screen --out` wrote."
        ) from error
    rasters = Rasters(names, lambda name: read_geotiff(folder / "rasters" / f"{name}.tif"))
    return Results(summary, grid, layers, rasters, folder)
