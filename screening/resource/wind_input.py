"""The stage that reads what is known of the wind, and where and how high that holds."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Geod, Transformer

from ...errors import InputError, warn
from ...layers.grid.grid import Grid
from ...layers.records.records import Record, is_record, read_record
from ...layers.wind_files.climate_tables import read_climate_table
from ...layers.wind_files.wasp import Atlas, read_lib, read_tab
from ...layers.wind_files.wasp_grids import read_wrg
from ...wind.climate import air, uncertainty, weibull
from ...wind.climate.climate import Climate, from_direction, from_series, from_speeds
from ...wind.climate.profile import OPEN_LAND_M, OPEN_SEA_M, log_law
from ..settings.wind import OffshoreSettings, WindSettings
from ..topography.ground import Ground
from .atlas import SuppliedMap, locate_points, map_of_points, read_speed_map

STANDARD_HEIGHT_M = 10.0
FAR_STATION_M, FAR_SEA_M = 100_000, 1_000_000
DISAGREEING = 0.25
"""Two sources disagree when the logarithm of their speeds' ratio is larger than this."""
_USUAL_MEAN_MS = (1.5, 16.0)
_LEAST_YEARS = 0.9
_AVERAGED_DAYS = 0.9
_ATLAS_HEIGHT_M = 100.0
_TROPICS_DEG = 30
_ROUGHEST_SEA_M = 0.001
_FOR_RECORDS = ("speed_unit", "direction_offset_deg")


class Source(StrEnum):
    """What kind of input the climate came from."""

    SERIES = "time series"
    TABLE = "climate table"
    ATLAS = "wind atlas"
    POINTS = "resource grid"
    STATED = "stated wind"


@dataclass(frozen=True)
class WindInput:
    """The wind as it was given. With no `height_m`, it holds at the hub.

    `cell` is the row and column of a station on the map. Any other wind is that over level ground
    of `roughness_m`, or over open land. The open sea's wind may come with a `station`.
    """

    climate: Climate
    source: Source
    height_m: float | None
    uncertainty_pct: float
    lonlat: tuple[float, float] | None = None
    cell: tuple[int, int] | None = None
    roughness_m: float | None = None
    atlas: Atlas | None = None
    supplied: SuppliedMap | None = None
    inversion_m: float | None = None
    separation: bool = True
    sea_level_c: float | None = None
    name: str = ""
    station: "WindInput | None" = None
    account: tuple[dict[str, Any], ...] = ()
    """How the record was read: which columns, height, unit and clock, and why."""

    @property
    def has_speed(self) -> bool:
        return self.climate.has_speed or self.supplied is not None

    @property
    def at_sea(self) -> bool:
        """Whether this is the undisturbed wind over open water."""
        over_water = self.roughness_m is not None and self.roughness_m <= _ROUGHEST_SEA_M
        return over_water and self.cell is None and self.source in (Source.SERIES, Source.TABLE)

    @property
    def rests_on_station(self) -> bool:
        """Whether one station on the map sets the level of the whole wind map."""
        return self.cell is not None and self.supplied is None

    @property
    def temperature_c(self) -> float:
        """The mean air temperature at sea level, known or assumed."""
        return air.STANDARD_TEMPERATURE_C if self.sea_level_c is None else self.sea_level_c

    def describe(self) -> str:
        """Return a sentence that says what the wind map rests on."""
        height = f"{self.height_m:g} m" if self.height_m else "hub height"
        given = f"A {self.source} of {self.climate.mean_ms:.1f} m/s at {height}"
        if self.at_sea:
            joined = " and a supplied map" if self.supplied or self.atlas else ""
            return f"{given} over the open sea{joined}, carried over the island by the flow model."
        if self.supplied:
            return (
                f"A supplied map at {self.supplied.height_m:g} m sets the level; the flow model "
                "adds the detail finer than its cells."
            )
        if not self.has_speed:
            return "A stated direction with no speed, so speeds are relative and there is no yield."
        if self.cell:
            return f"{given} at one station, from which the wind over the open sea was inferred."
        ground = f"ground of roughness {self.roughness_m:g} m" if self.roughness_m else "open land"
        return f"{given}, taken for the wind over level {ground}."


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
        _check_mean(float(np.nanmedian(supplied.speed_ms[ground.area])), settings.map.name)
    elif wind.climate.has_speed:
        _check_mean(wind.climate.mean_ms, wind.name or "[wind] mean_speed_ms")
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
    wind = _read_file(path, settings, ground, table)
    wind = replace(wind, name=path.name, roughness_m=settings.roughness_m)
    if wind.source in (Source.SERIES, Source.TABLE):
        wind = _with_place(_with_height(wind, settings, table), settings, ground.grid, table)
    return wind


def _read_offshore(offshore: OffshoreSettings, settings: WindSettings, ground: Ground) -> WindInput:
    path, table = offshore.record, "[wind.offshore]"
    keys = dict(offshore) | settings.model_dump(include={"direction_deg", "weibull_k"})
    own = WindSettings.model_construct(**keys)
    sea = replace(_read_file(path, own, ground, table), name=path.name, roughness_m=OPEN_SEA_M)
    if sea.source not in (Source.SERIES, Source.TABLE):
        raise InputError(
            f"{path} is a {sea.source}, not one place's wind over the open sea. Give it as "
            "[wind] record."
        )
    if sea.lonlat and (cell := _cell(sea.lonlat, ground.grid)) and ground.land[cell]:
        warn(
            f"{path.name} says that it was measured on the island, but {table} takes it for the "
            "open sea's wind. If it is a land station, give it as [wind] record."
        )
    if sea.lonlat:
        _check_distance(sea.lonlat, ground.grid, path.name, FAR_SEA_M)
    return _with_height(sea, own, table)


def _joined(sea: WindInput, other: WindInput) -> WindInput:
    """Return the open sea's wind together with `[wind] record`: a station, an atlas or a map."""
    sea_level_c = sea.sea_level_c if other.sea_level_c is None else other.sea_level_c
    sea = replace(sea, sea_level_c=sea_level_c, supplied=other.supplied)
    if other.cell:
        _check_mean(other.climate.mean_ms, other.name)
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


def _warn_if_given(settings: WindSettings, keys: Sequence[str], wind: str) -> None:
    for key in keys:
        if getattr(settings, key) not in (None, 0, "m/s"):
            warn(f"[wind] {key} does not apply to {wind}, and was not used.")


def _stated(settings: WindSettings) -> WindInput:
    _warn_if_given(settings, _FOR_RECORDS, "a stated wind, which is in m/s from true north")
    climate = from_direction(
        settings.direction_deg or 0, settings.mean_speed_ms, settings.weibull_k
    )
    height_m = settings.height_m if climate.has_speed else None
    if climate.has_speed and height_m is None and settings.map is None:
        warn("[wind] has no height_m, so mean_speed_ms was taken to hold at the hub's height.")
    wind = WindInput(climate, Source.STATED, height_m, uncertainty.STATED_PCT)
    return replace(wind, roughness_m=settings.roughness_m)


def _read_file(path: Path, settings: WindSettings, ground: Ground, table: str) -> WindInput:
    suffixes = {suffix.lower() for suffix in path.suffixes}
    if ".lib" in suffixes:
        _warn_if_given(settings, (*_FOR_RECORDS, "height_m", "roughness_m"), path.name)
        return _from_atlas(path, ground.grid)
    if suffixes & {".wrg", ".rsf"}:
        _warn_if_given(settings, _FOR_RECORDS, path.name)
        return _from_points(path, settings, ground)
    if ".tab" in suffixes:
        _warn_if_given(settings, ["speed_unit"], path.name)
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
    cell = lonlat and _cell(lonlat, ground.grid)
    altitude_m = ground.elevation_m[cell] if cell else record.station.elevation_m or 0
    return float(np.nanmean(temperature_c) + air.LAPSE_C_PER_M * altitude_m)


def _from_atlas(path: Path, grid: Grid) -> WindInput:
    atlas = read_lib(path)
    if atlas.lonlat:
        _check_distance(atlas.lonlat, grid, path.name)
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
    cell = lonlat and _cell(lonlat, grid)
    if settings.location and not cell and _cell(settings.location[::-1], grid):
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
        _check_distance(lonlat, grid, wind.name)
    return wind


def station_xy(lonlat: Sequence[Any], grid: Grid) -> tuple[Any, Any]:
    """Return longitudes and latitudes in the working CRS, as infinity where it cannot hold them."""
    return Transformer.from_crs(4326, grid.crs, always_xy=True).transform(lonlat[0], lonlat[1])


def _cell(lonlat: tuple[float, ...], grid: Grid) -> tuple[int, int] | None:
    x, y = station_xy(lonlat, grid)
    if not grid.contains(x, y):
        return None
    row, col = grid.cells(x, y)
    return int(row), int(col)


def _check_distance(
    lonlat: tuple[float, float], grid: Grid, name: str, far_m: float = FAR_STATION_M
) -> None:
    distance_m = Geod(ellps="WGS84").inv(*lonlat, *grid.centre_lonlat)[2]
    if distance_m > far_m + max(grid.shape) * grid.cell_m / 2:
        warn(
            f"{name} is for a place {distance_m / 1000:,.0f} km away (longitude {lonlat[0]:g}, "
            f"latitude {lonlat[1]:g}), whose wind may be nothing like the island's."
        )


def check_agreement(ratio: float, name: str) -> None:
    """Warn if an atlas or a map gives `ratio` times the wind that the open sea's record does."""
    if abs(np.log(ratio)) > DISAGREEING:
        warn(
            f"{name} gives {ratio:.2f} times the wind that [wind.offshore] does. The two were "
            "weighed together, but one is probably wrong: check their units and heights."
        )


def _check_mean(mean_ms: float, name: str) -> None:
    if not _USUAL_MEAN_MS[0] <= mean_ms <= _USUAL_MEAN_MS[1]:
        warn(f"{name} gives a mean wind of {mean_ms:.1f} m/s, which is rare. Check its unit.")
