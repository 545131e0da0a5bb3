"""The stage that reads `[wind]`: the open sea's record, a station's, a stated wind and a map."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError, warn
from ...layers.grid.grid import Grid
from ...wind.climate import air, uncertainty
from ...wind.climate.climate import from_direction
from ...wind.climate.profile import OPEN_SEA_M, log_law
from ..settings.wind import OffshoreSettings, WindSettings
from ..topography.ground import Ground
from .atlas import read_speed_map
from .wind_files import RECORD_KEYS, read_wind_file, warn_if_given
from .wind_input import (
    FAR_SEA_M,
    STANDARD_HEIGHT_M,
    Source,
    WindInput,
    check_agreement,
    check_distance,
    check_mean,
    station_cell,
)

_TROPICS_DEG = 30


def read_wind(settings: WindSettings, ground: Ground) -> WindInput:
    """Read the open sea's wind, the record or the stated wind, and any map that sets the level."""
    if settings.record:
        wind = read_station(settings.record, settings, ground, "[wind]")
    if settings.offshore:
        sea = _read_offshore(settings.offshore, settings, ground)
        wind = _joined(sea, wind) if settings.record else sea
    elif not settings.record:
        wind = _stated(settings)
    if wind.name and wind.climate.stated_deg is None and settings.direction_deg is not None:
        warn(f"{wind.name} has its own directions, so [wind] direction_deg was not used.")
    if settings.map and settings.map_height_m:
        supplied = read_speed_map(settings.map, settings.map_height_m, settings.crs, ground)
        wind = replace(wind, supplied=supplied)
        check_mean(float(np.nanmedian(supplied.speed_ms[ground.area])), settings.map.name)
    elif wind.climate.has_speed:
        check_mean(wind.climate.mean_ms, wind.name or "[wind] mean_speed_ms")
    if settings.temperature_c is not None:
        wind = replace(wind, sea_level_c=settings.temperature_c)
    tropical = abs(ground.grid.centre_lonlat[1]) < _TROPICS_DEG
    if wind.has_speed and wind.sea_level_c is None and tropical:
        warn(
            f"Air density assumes {air.STANDARD_TEMPERATURE_C:g} °C at sea level. Tropical air is "
            "thinner, and yields 2 to 3 % less. Set [wind] temperature_c."
        )
    return replace(wind, inversion_m=settings.inversion_m, separation=settings.separation)


def read_station(path: Path, settings: WindSettings, ground: Ground, table: str) -> WindInput:
    """Read a wind file with its height and place. Messages name the keys as in `table`."""
    wind = read_wind_file(path, settings, ground, table)
    wind = replace(wind, name=path.name, roughness_m=settings.roughness_m)
    if wind.source in (Source.SERIES, Source.TABLE):
        wind = _with_place(_with_height(wind, settings, table), settings, ground.grid, table)
    return wind


def _read_offshore(offshore: OffshoreSettings, settings: WindSettings, ground: Ground) -> WindInput:
    path, table = offshore.record, "[wind.offshore]"
    keys = dict(offshore) | settings.model_dump(include={"direction_deg", "weibull_k"})
    own = WindSettings.model_construct(**keys)
    sea = replace(read_wind_file(path, own, ground, table), name=path.name, roughness_m=OPEN_SEA_M)
    if sea.source not in (Source.SERIES, Source.TABLE):
        raise InputError(
            f"{path} is a {sea.source}, not one place's wind over the open sea. Give it as "
            "[wind] record."
        )
    if sea.lonlat and (cell := station_cell(sea.lonlat, ground.grid)) and ground.land[cell]:
        warn(
            f"{path.name} says that it was measured on the island, but {table} takes it for the "
            "open sea's wind. If it is a land station, give it as [wind] record."
        )
    if sea.lonlat:
        check_distance(sea.lonlat, ground.grid, path.name, FAR_SEA_M)
    return _with_height(sea, own, table)


def _joined(sea: WindInput, other: WindInput) -> WindInput:
    """Return the open sea's wind together with `[wind] record`: a station, an atlas or a map."""
    sea_level_c = sea.sea_level_c if other.sea_level_c is None else other.sea_level_c
    sea = replace(sea, sea_level_c=sea_level_c, supplied=other.supplied)
    if other.cell:
        check_mean(other.climate.mean_ms, other.name)
        return replace(sea, station=other)
    if other.atlas and sea.height_m:
        height_m = float(np.clip(sea.height_m, *other.atlas.height_m[[0, -1]]))
        atlas_ms = other.atlas.climate(OPEN_SEA_M, height_m).mean_ms
        ratio = atlas_ms * float(log_law(sea.height_m, height_m, OPEN_SEA_M)) / sea.climate.mean_ms
        check_agreement(ratio, other.name)
        weight = sea.uncertainty_pct**2 / (sea.uncertainty_pct**2 + other.uncertainty_pct**2)
        return replace(sea, climate=sea.climate.scaled(ratio**weight), atlas=other.atlas)
    if not other.supplied:
        warn(
            f"{other.name} has no place on the map, so it cannot correct the open sea's wind and "
            "was not used. Check [wind] location."
        )
    return sea


def _stated(settings: WindSettings) -> WindInput:
    warn_if_given(settings, RECORD_KEYS, "a stated wind, which is in m/s from true north")
    climate = from_direction(
        settings.direction_deg or 0, settings.mean_speed_ms, settings.weibull_k
    )
    height_m = settings.height_m if climate.has_speed else None
    if climate.has_speed and height_m is None and settings.map is None:
        warn("[wind] has no height_m, so mean_speed_ms was taken to hold at the hub's height.")
    wind = WindInput(climate, Source.STATED, height_m, uncertainty.STATED_PCT)
    return replace(wind, roughness_m=settings.roughness_m)


def _with_height(wind: WindInput, settings: WindSettings, table: str) -> WindInput:
    """Settle the anemometer's height, and warn if it had to be assumed."""
    height_m, given_m = wind.height_m, settings.height_m
    if given_m and (wind.source is Source.TABLE or not height_m):
        if height_m and abs(height_m / given_m - 1) > 0.02:
            warn(f"{wind.name} is for {height_m:g} m, not {given_m:g}: `height_m` overrules it.")
        height_m = given_m
    if not height_m:
        height_m = STANDARD_HEIGHT_M
        warn(f"{wind.name} states no height, so {height_m:g} m was assumed. Set {table} height_m.")
    return replace(wind, height_m=height_m)


def _with_place(wind: WindInput, settings: WindSettings, grid: Grid, table: str) -> WindInput:
    """Find the station on the map, and warn if the map's wind must rest on one that is not."""
    lonlat = settings.location or wind.lonlat
    cell = lonlat and station_cell(lonlat, grid)
    if settings.location and not cell and station_cell(settings.location[::-1], grid):
        lat, lon = settings.location
        raise InputError(
            f"{table} location has latitude and longitude swapped. Write it as [{lon}, {lat}]."
        )
    wind = replace(wind, lonlat=lonlat, cell=cell)
    if cell or (wind.at_sea and not lonlat) or settings.offshore or table != "[wind]":
        return wind
    level = f"level ground of roughness {settings.roughness_m} m"
    assumed = f"taken for the wind over {level if settings.roughness_m else 'level open land'}"
    assumed += " far from the sea. If it stands at a coast, the map may be up to 40 % too fast"
    if lonlat is None:
        warn(f"{wind.name} has no place, so it was {assumed}. Set [wind] location if you know it.")
    else:
        warn(f"{wind.name} was measured off the map, so it was {assumed}.")
        check_distance(lonlat, grid, wind.name)
    return wind
