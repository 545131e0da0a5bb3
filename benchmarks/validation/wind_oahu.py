"""The wind map of Oahu beside its two weather stations and the wind farms really built."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from windward.layers.grid.grid import Grid
from windward.layers.records.records import read_record
from windward.screening.commands.inputs import read_inputs
from windward.screening.commands.stages import read_terrain
from windward.screening.pipeline.job import Job
from windward.screening.resource.wind_input import WindInput, station_xy
from windward.screening.resource.wind_map import map_wind, speed_at
from windward.screening.settings.project_file import load_project

BUILDABLE_SLOPE_PCT = 30
STATIONS = {"Honolulu": "wind_honolulu_airport.csv", "Kaneohe": "wind_kaneohe_airfield.csv"}


class Figures(NamedTuple):
    """Each station's modelled and measured mean at 10 m, and each farm's percentile."""

    stations_ms: dict[str, tuple[float, float]]
    percentiles: pd.Series


def farm_percentiles(
    data: Path, speed_ms: np.ndarray, slope_pct: np.ndarray, grid: Grid
) -> pd.Series:
    """Where the mean speed of each real farm's turbines falls among the land under 30 % slope."""
    turbines = pd.read_csv(data / "oahu/turbines_uswtdb.csv")
    farms = turbines.p_name.replace({"Klondike I": "Na Pua Makani", "Kawailoa Wind": "Kawailoa"})
    cells = grid.cells(*station_xy((turbines.xlong.to_numpy(), turbines.ylat.to_numpy()), grid))
    buildable = speed_ms[slope_pct < BUILDABLE_SLOPE_PCT]
    means_ms = pd.Series(speed_ms[cells]).groupby(farms).mean()
    return means_ms.map(lambda mean_ms: 100 * (buildable < mean_ms).mean())


def with_and_without_blocking(data: Path) -> tuple[Figures, Figures]:
    project, job = load_project(data / "oahu/project.toml"), Job()
    inputs = read_inputs(project, job, for_siting=False)
    terrain, ground = read_terrain(project, inputs, job), inputs.ground
    surface = ground, terrain.cover, terrain.shelter, terrain.relief.rix_pct
    records = {name: read_record(data / "oahu" / file) for name, file in STATIONS.items()}
    slope_pct = np.where(ground.area, ground.slope_pct, np.nan)

    def figures(wind: WindInput) -> Figures:
        resource, stations_ms = map_wind(wind, *surface, project.turbine.hub_m), {}
        for name, record in records.items():
            assert record.station.lonlat
            cell = ground.grid.cells(*station_xy(record.station.lonlat, ground.grid))
            modelled_ms = speed_at(resource, wind, ground, terrain.cover, *cell, 10)
            stations_ms[name] = float(modelled_ms), float(np.nanmean(record.speed_ms))
        return Figures(
            stations_ms, farm_percentiles(data, resource.speed_ms, slope_pct, ground.grid)
        )

    return figures(inputs.wind), figures(replace(inputs.wind, inversion_m=None))
