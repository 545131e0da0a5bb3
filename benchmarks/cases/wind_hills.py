"""The flow model on a measured hill, beside WAsP, and on a round mountain under an inversion."""

import tempfile
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import rasterio
from pyproj import CRS
from scipy.ndimage import map_coordinates

import windward
from windward.layers.grid.grid import Grid
from windward.screening.settings.project_file import load_project
from windward.terrain.flow.model import FlowModel

from .made_up import write_project

FROM_210 = 7
FROM_90 = 3


class HillErrors(NamedTuple):
    """Mean absolute errors of the speed-up, and the hill top's as a share."""

    outside_lee: float
    everywhere: float
    top: float


class Mountain(NamedTuple):
    """Speed-ups on the low slopes and the summit, and the height of the windiest place."""

    flank: float
    lee: float
    summit: float
    best_m: float


def sample(values: np.ndarray, grid: Grid, x: Any, y: Any) -> np.ndarray:
    """A raster between its cells' centres."""
    places = [(grid.north - y) / grid.cell_m - 0.5, (x - grid.west) / grid.cell_m - 0.5]
    return map_coordinates(values, places, order=1)


@cache
def askervein(data: Path, *overrides: str) -> windward.Results:
    return windward.resource(data / "askervein/project.toml", overrides=overrides)


def askervein_masts(data: Path, profile: bool = False) -> pd.DataFrame:
    """The 38 readings at 10 m, or those up the hill top's mast from 5 m."""
    masts = pd.read_csv(data / "askervein/measured.csv")
    return masts[((masts.line == "HT_profile") == profile) & (masts.height_m >= 5)]


def askervein_errors(data: Path, *overrides: str) -> HillErrors:
    """From the `speedup` raster of the project file as it stands."""
    results, masts = askervein(data, *overrides), askervein_masts(data)
    band = results.rasters["speedup"][FROM_210]
    return _errors(sample(band, results.grid, masts.x, masts.y), masts)


def askervein_library(data: Path) -> tuple[HillErrors, np.ndarray]:
    """From `FlowModel` on the bare DEM, with the hill top's errors from 5 m up, as shares."""
    grid, masts, profile = askervein(data).grid, askervein_masts(data), askervein_masts(data, True)
    with rasterio.open(data / "askervein/dem.tif") as dem:
        elevation_m = dem.read(1)
        cells = [
            np.array(rasterio.transform.rowcol(dem.transform, m.x, m.y)) for m in (masts, profile)
        ]
    roughness_m = np.full(elevation_m.shape, 0.03)
    model = FlowModel(elevation_m, roughness_m, 0 * roughness_m, 0.03, 10, grid.convergence_deg)
    up_the_mast = [
        model.at(cells[1][0, [n]], cells[1][1, [n]], height_m)[1][0, FROM_210]
        for n, height_m in enumerate(profile.height_m)
    ]
    at_10_m = model.at(cells[0][0], cells[0][1], 10)[1][:, FROM_210]
    return _errors(at_10_m, masts), up_the_mast / profile.speedup.to_numpy() - 1


def _errors(modelled: np.ndarray, masts: pd.DataFrame) -> HillErrors:
    error = modelled - masts.speedup
    top = (error / masts.speedup)[masts.name == "HT"].item()
    return HillErrors(error[~masts.name.str.contains("NE")].abs().mean(), error.abs().mean(), top)


def wasp_differences(data: Path, separation: bool) -> np.ndarray:
    """Our `speedup` less WAsP's, at each of its points in each sector of Parque Ficticio."""
    folder = data / "parque_ficticio"
    tables = {
        "area.dem": str(folder / "dem.tif"),
        "land_cover.roughness_m": 0.1,
        "wind.separation": separation,
        "turbine.hub_m": 70,
    }
    results = windward.resource(load_project(data / "askervein/project.toml", tables))
    with rasterio.open(folder / "wasp_speedup_70m.tif") as file:
        wasp = file.read(masked=True)
        rows, cols = np.nonzero(~np.ma.getmaskarray(wasp).any(0))
        x, y = np.array(file.xy(rows, cols))
    ours = np.array([sample(band, results.grid, x, y) for band in results.rasters["speedup"]])
    differences = ours - wasp.data[:, rows, cols]
    return differences[np.isfinite(differences)]


def round_island(top_m: float, radius_m: float, inversion_m: float | None) -> windward.Results:
    """A bell-shaped island in an easterly, 101 cells across, in the middle of 121."""
    cell_m = radius_m / 50
    grid = Grid(CRS.from_epsg(32604), 500_000 - 60.5 * cell_m, 2_000_000, cell_m, 121, 121)
    reach = np.hypot(*(np.indices(grid.shape) - 60)) / 50
    elevation_m = np.where(reach <= 1, 1 + top_m * np.cos(np.pi / 2 * reach) ** 2, 0)
    wind = {"direction_deg": 90} | ({"inversion_m": inversion_m} if inversion_m else {})
    with tempfile.TemporaryDirectory() as folder:
        return windward.resource(write_project(Path(folder), elevation_m, grid, wind=wind))


def blocked_mountain() -> Mountain:
    """2,500 m high and 30 km across, under an inversion at 1,500 m."""
    results = round_island(2500, 15_000, 1500)
    speedup, speed = results.rasters["speedup"][FROM_90], results.rasters["wind_speed"]
    best_m = results.rasters["elevation"].flat[np.nanargmax(speed)]
    return Mountain(min(speedup[[20, 100], 60]), speedup[60, 20], speedup[60, 60], best_m)


def low_island_change(inversion_m: float) -> float:
    """The most that an inversion changes the wind of an island 100 m high, as a share."""
    free, capped = (round_island(100, 5000, z).rasters["wind_speed"] for z in (None, inversion_m))
    return float(np.nanmax(np.abs(capped / free - 1)))
