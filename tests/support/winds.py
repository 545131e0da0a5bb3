"""Wind maps of made-up ground, from the wind stages alone."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windward.errors import collect_warnings
from windward.screening.resource.regional_wind import model_region
from windward.screening.resource.wind_input import WindInput
from windward.screening.resource.wind_map import Resource, map_wind
from windward.screening.resource.wind_reading import read_wind
from windward.screening.settings.energy import TurbineSettings
from windward.screening.settings.terrain import LandCoverSettings, TerrainSettings
from windward.screening.settings.wind import WindSettings
from windward.screening.topography.cover import Cover, read_cover
from windward.screening.topography.obstacles import read_obstacles
from windward.screening.topography.shelter import cast_wakes
from windward.terrain.ruggedness import rix_pct

from .islands import make_grid, make_ground, offsets_m


class Mapped(NamedTuple):
    resource: Resource
    wind: WindInput
    cover: Cover
    warnings: str


def map_of(ground, hub_m=50, land_roughness_m=0.03, obstacles=(), **keys):
    """`keys` are those of `[wind]`."""
    with collect_warnings() as warnings:
        wind = read_wind(WindSettings(**keys), ground)
        cover = read_cover(LandCoverSettings(roughness_m=land_roughness_m), ground)
        turbine = TurbineSettings(hub_m=hub_m, rotor_m=hub_m / 2)
        blocks = read_obstacles(obstacles, ground)
        region = model_region(wind, ground, cover, hub_m)
        shelter = cast_wakes(blocks, ground, cover, region.roses(hub_m), turbine, TerrainSettings())
        rix = rix_pct(ground.elevation_m, ground.land, ground.grid.cell_m)
        resource = map_wind(wind, region, ground, cover, shelter, rix, hub_m)
    return Mapped(resource, wind, cover, "\n".join(warnings))


def plain(cells=21, cell_m=100.0):
    return make_ground(np.full((cells, cells), 5.0), cell_m)


def hill(top_m=100.0, width_m=500.0, cells=121, cell_m=50.0):
    """A Gaussian hill on a plain, with its top in the middle cell."""
    distance_m = np.hypot(*offsets_m(make_grid((cells, cells), cell_m)))
    return make_ground(5 + top_m * np.exp(-0.5 * (distance_m / width_m) ** 2), cell_m)


def lonlat(ground, row, col):
    return tuple(map(float, ground.grid.lonlat(*ground.grid.xy(row, col))))


def write_series(path, speed_ms, direction_deg=None, **more):
    """An hourly record from 1 January 2021."""
    columns = {"speed": speed_ms, "direction": direction_deg, **more}
    times = pd.date_range("2021-01-01", periods=len(speed_ms), freq="h", name="time")
    pd.DataFrame({k: v for k, v in columns.items() if v is not None}, times).to_csv(path)
    return path
