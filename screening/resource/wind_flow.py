"""The flow model of a project's island, and the wind with the station's surroundings taken out."""

from dataclasses import dataclass

import numpy as np

from ...errors import warn
from ...terrain.flow.blocking import ALOFT_SPEED, Blocking, block_wind
from ...terrain.flow.model import FlowModel, typical_roughness_m
from ...wind.climate.climate import Climate
from ...wind.climate.profile import OPEN_LAND_M, equilibrium_speed
from ..topography.cover import Cover
from ..topography.ground import Ground
from ..topography.shelter import Shelter
from .sector_wind import Sheltered
from .wind_input import WindInput

STATION_GROUNDS_M = 1000.0
"""How far round the anemometer `[wind] roughness_m` holds: a hundred times its usual height."""
TRUSTED_STATION_SPEEDUP = (0.7, 1.6)
LEAST_STATION_SPEEDUP = 0.5
"""A sector in which the model puts the station in a deeper lee is at most doubled. The others make
up the station's mean, by a factor of up to `_MOST_MADE_UP`."""
_MOST_MADE_UP = 1.25
_SAME_HEIGHT = 0.25
"""Obstacle wakes are traced at the hub. They serve a station within this share of its height."""


@dataclass(frozen=True)
class FreeWind:
    """The climate that, times the model's speed in each sector, gives the wind at any place."""

    climate: Climate
    station_speedup: float


def find_blocking(wind: WindInput, ground: Ground) -> Blocking | None:
    """How high ground turns the wind under the project's inversion, if it has one."""
    if wind.inversion_m is None:
        return None
    grid = ground.grid
    if above := np.count_nonzero((ground.elevation_m > wind.inversion_m) & ground.area):
        warn(
            f"{above * grid.cell_km2:,.1f} km² of land lie above the inversion. The trades do not "
            f"reach there, and the wind was assumed to be {ALOFT_SPEED:g} times theirs."
        )
    heights = ground.elevation_m, ground.slope_pct
    return block_wind(*heights, grid.cell_m, wind.inversion_m, grid.convergence_deg)


def flow_model(
    wind: WindInput, ground: Ground, cover: Cover, blocking: Blocking | None
) -> FlowModel:
    """The station's stated roughness goes on the map, so that its wind comes back unchanged."""
    grid, roughness_m, displacement_m = ground.grid, cover.roughness_m, cover.displacement_m
    if wind.cell and wind.roughness_m:
        rows, cols = (
            np.arange(length) - at for length, at in zip(grid.shape, wind.cell, strict=True)
        )
        reach_squared = (STATION_GROUNDS_M / grid.cell_m) ** 2
        grounds = (cols**2 <= reach_squared - rows[:, None] ** 2) & ~cover.water
        roughness_m = np.where(grounds, np.float32(wind.roughness_m), roughness_m)
        displacement_m = np.where(grounds, np.float32(0), displacement_m)
    return FlowModel(
        ground.elevation_m,
        roughness_m,
        displacement_m,
        typical_roughness_m(cover.roughness_m, ground.land),
        grid.cell_m,
        grid.convergence_deg,
        blocking,
        wind.separation,
    )


def _level_climate(wind: WindInput, land_roughness_m: float, hub_m: float) -> Climate:
    """The wind, in units of `equilibrium_speed`, if it was given for level ground."""
    if wind.atlas:
        roughness_m = float(np.clip(land_roughness_m, *wind.atlas.roughness_m[[0, -1]]))
        climate, height_m = wind.atlas.climate(roughness_m, hub_m), hub_m
    else:
        roughness_m = wind.roughness_m or min(OPEN_LAND_M, land_roughness_m)
        climate, height_m = wind.climate, wind.height_m or hub_m
    return climate.scaled(1 / float(equilibrium_speed(max(height_m, 3 * roughness_m), roughness_m)))


def free_wind(wind: WindInput, model: FlowModel, shelter: Shelter, hub_m: float) -> FreeWind:
    """Take out of the given wind what its own surroundings did to it."""
    if wind.cell is None or wind.height_m is None:
        return FreeWind(_level_climate(wind, model.roughness_m, hub_m), 1.0)
    rows, cols = np.transpose([wind.cell])
    (speed,), (speedup,) = model.at(rows, cols, wind.height_m)
    if abs(wind.height_m / hub_m - 1) <= _SAME_HEIGHT:
        speed = speed * Sheltered.of(shelter).factors(rows, cols)[0]
    elif shelter.mast_disturbed[wind.cell]:
        warn(
            "The wind station stands in the wake of mapped obstacles, which was not taken out. "
            "If it reads low, so does the whole map."
        )
    shares = wind.climate.frequency * wind.climate.sector_mean_ms / wind.climate.mean_ms
    terrain = float(1 / (shares @ (1 / speedup)))
    if not TRUSTED_STATION_SPEEDUP[0] <= terrain <= TRUSTED_STATION_SPEEDUP[1]:
        warn(
            f"The terrain gives the wind station {terrain:.2f} times the undisturbed wind. So "
            "large a correction is doubtful, and the whole map rests on it. Check [wind] "
            "location, or use a more open station."
        )
    believed = np.minimum(speedup / LEAST_STATION_SPEEDUP, 1)
    made_up = min(1 / float(shares @ believed), _MOST_MADE_UP)
    return FreeWind(wind.climate.scaled(believed * made_up / speed), terrain)
