"""Turn any kind of wind file into a climate: a time series, a table, an atlas or a grid."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from ...errors import InputError, warn
from ...layers.grid.grid import Grid
from ...layers.records.records import Record, is_record, read_record
from ...layers.wind_files.climate_tables import read_climate_table
from ...layers.wind_files.wasp import read_lib, read_tab
from ...layers.wind_files.wasp_grids import read_wrg
from ...wind.climate import air, uncertainty, weibull
from ...wind.climate.climate import Climate, from_series, from_speeds
from ...wind.climate.profile import OPEN_LAND_M
from ..settings.wind import WindSettings
from ..topography.ground import Ground
from .atlas import locate_points, map_of_points
from .wind_input import (
    Source,
    WindInput,
    check_distance,
    station_cell,
)

RECORD_KEYS = ("speed_unit", "direction_offset_deg")
_LEAST_YEARS = 0.9
_AVERAGED_DAYS = 0.9
_ATLAS_HEIGHT_M = 100.0


def warn_if_given(settings: WindSettings, keys: Sequence[str], wind: str) -> None:
    """Warn of each of some keys that was set, since none applies to this kind of wind."""
    for key in keys:
        if getattr(settings, key) not in (None, 0, "m/s"):
            warn(f"[wind] {key} does not apply to {wind}, and was not used.")


def read_wind_file(path: Path, settings: WindSettings, ground: Ground, table: str) -> WindInput:
    """Read a wind file by its kind. Messages name the keys as in `table`."""
    suffixes = {suffix.lower() for suffix in path.suffixes}
    if ".lib" in suffixes:
        warn_if_given(settings, (*RECORD_KEYS, "height_m", "roughness_m"), path.name)
        return _from_atlas(path, ground.grid)
    if suffixes & {".wrg", ".rsf"}:
        warn_if_given(settings, RECORD_KEYS, path.name)
        return _from_points(path, settings, ground)
    if ".tab" in suffixes:
        warn_if_given(settings, ["speed_unit"], path.name)
        tab = read_tab(path)
        climate = tab.climate.turned(settings.direction_offset_deg)
        return WindInput(climate, Source.TABLE, tab.height_m, uncertainty.UNDATED_PCT, tab.lonlat)
    is_series = settings.speed_column or is_record(path)
    if not is_series and (given := read_climate_table(path, settings.speed_unit)):
        climate = given.turned(settings.direction_offset_deg)
        return WindInput(climate, Source.TABLE, None, uncertainty.UNDATED_PCT)
    return _from_record(read_record(path, settings, settings.height_m), settings, ground, table)


def _from_record(record: Record, settings: WindSettings, ground: Ground, table: str) -> WindInput:
    speed_ms, name = record.speed_ms, record.path.name
    if not (speed_ms > 0).any():
        raise InputError(f"{record.path} has no wind speed above 0. Check the file and its units.")
    if np.isfinite(record.direction_deg[speed_ms > 0]).any():
        climate = from_series(speed_ms, record.direction_deg)
    elif settings.direction_deg is not None:
        climate = from_speeds(speed_ms, settings.direction_deg)
    else:
        raise InputError(
            f"{record.path} has speeds but no directions. In {table}, set `direction_column`, or "
            "give the prevailing wind as [wind] direction_deg."
        )
    steps_days = _steps_days(record)
    years = None
    if len(steps_days):
        step_days = float(np.median(steps_days))
        # Gaps of more than a day do not count as time covered.
        years = float(np.minimum(steps_days, max(1, step_days)).sum() / 365.25)
        if step_days >= _AVERAGED_DAYS:
            climate = _widened(climate, settings.weibull_k, name)
    if years is not None and years < _LEAST_YEARS:
        warn(
            f"{name} holds only {365.25 * years:.0f} days of wind. The seasons differ, so its mean "
            "may be far from the long-term one; `windward measure` can correct it."
        )
    level_pct = uncertainty.UNDATED_PCT if years is None else uncertainty.record_pct(years)
    lonlat = settings.location or record.station.lonlat
    sea_level_c = _sea_level_c(record, lonlat, ground)
    wind = WindInput(climate, Source.SERIES, record.height_m, level_pct, lonlat)
    return replace(wind, sea_level_c=sea_level_c, account=tuple(map(asdict, record.account)))


def _steps_days(record: Record) -> np.ndarray:
    """Return the days between readings, or nothing if the record has no times."""
    times = record.data.index.to_numpy()[np.isfinite(record.speed_ms)]
    return np.diff(times) / np.timedelta64(1, "D") if times.dtype.kind == "M" else np.empty(0)


def _widened(climate: Climate, weibull_k: float, name: str) -> Climate:
    """Give daily means a stated Weibull shape, since they hide the hours of strong wind."""
    warn(
        f"{name} has one reading a day or fewer, which hides how the wind varies. Its means were "
        f"kept, with a Weibull shape of {weibull_k:g} ([wind] weibull_k). An hourly record gives a "
        "truer yield and rose."
    )
    weibull_a = weibull.scale_for_mean(climate.sector_mean_ms, weibull_k)
    shapes = np.full_like(weibull_a, weibull_k)
    return replace(climate, weibull_a=weibull_a, weibull_k=shapes, histogram=None)


def _sea_level_c(
    record: Record, lonlat: tuple[float, float] | None, ground: Ground
) -> float | None:
    temperature_c = record.temperature_c
    if not np.isfinite(temperature_c).any():
        return None
    cell = lonlat and station_cell(lonlat, ground.grid)
    altitude_m = ground.elevation_m[cell] if cell else record.station.elevation_m or 0
    return float(np.nanmean(temperature_c) + air.LAPSE_C_PER_M * altitude_m)


def _from_atlas(path: Path, grid: Grid) -> WindInput:
    atlas = read_lib(path)
    if atlas.lonlat:
        check_distance(atlas.lonlat, grid, path.name)
    height_m = float(np.clip(_ATLAS_HEIGHT_M, atlas.height_m[0], atlas.height_m[-1]))
    climate = atlas.climate(OPEN_LAND_M, height_m)
    return WindInput(climate, Source.ATLAS, height_m, uncertainty.MODELLED_PCT, atlas=atlas)


def _from_points(path: Path, settings: WindSettings, ground: Ground) -> WindInput:
    """Read a resource file: many points as a map, and one point or any off the map as a station."""
    points = locate_points(read_wrg(path), settings.crs, settings.height_m, ground.grid, path)
    height_m = float(points.height_m[0])
    supplied = map_of_points(points, ground, path) if len(points.x) > 1 else None
    if supplied and supplied.climates:
        climate = supplied.climates.pooled()
        return WindInput(
            climate, Source.POINTS, height_m, uncertainty.MODELLED_PCT, supplied=supplied
        )
    lonlat = None
    if len(points.x) == 1 and ground.grid.contains(points.x[0], points.y[0]):
        lon, lat = ground.grid.lonlat(points.x[0], points.y[0])
        lonlat = float(lon), float(lat)
    elif settings.location is None:
        warn(
            f"The points of {path.name}, near x = {points.x[0]:,.0f}, y = {points.y[0]:,.0f}, miss "
            "the land, so only their mean climate was used. If they belong on it, set [wind] crs."
        )
    climate = points.climates.pooled()
    return WindInput(climate, Source.TABLE, height_m, uncertainty.UNDATED_PCT, lonlat)
