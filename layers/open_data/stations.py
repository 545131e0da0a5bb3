"""Fetch the records of nearby weather stations from NOAA's GHCNh, and reduce them to hours."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ..grid.crs import DEGREE_M, EARTH
from ..records.formats.services import GHCN_BAD
from .region import MARGIN_M, Region
from .sources import Fetched, Plan, plain_text, years_text
from .web.client import AbsentError, ServiceError
from .web.store import Remote, Store

SERVER = "https://www.ncei.noaa.gov/oa/global-historical-climatology-network/hourly"
LIST_URL = f"{SERVER}/doc/ghcnh-station-list.csv"
MOST_STATIONS, YEARS = 3, 3
_MOST_TRIED, _YEARS_SEARCHED = 12, 6
_ON_THE_MAP_M, _FURTHEST_M = MARGIN_M / 2, 100_000
_SAME_STATION_M = 2000
_YEAR_BYTES, _LIMIT_BYTES = 10e6, 100e6
_FEWEST_HOURS = 24
_READINGS = {"wind_speed": (0, 75), "wind_direction": (0, 360), "temperature": (-70, 60)}
_FEW_REPORTS_SHARE, _MOST_THIN_HOURS = 0.1, 4


@dataclass(frozen=True)
class Station:
    """A row of the station list. `distance_m` is from the region's outline."""

    code: str
    name: str
    lonlat: tuple[float, float]
    elevation_m: float
    country: str
    distance_m: float


def nearby_stations(region: Region, store: Store) -> list[Station]:
    """Return the stations within 100 km, nearest first. Their stated country plays no part."""
    table = store.remote(LIST_URL, 50e6).parsed(_read_list)
    west, south, east, north = np.add(region.bounds, [-3, -1, 3, 1])
    lon, lat = region.near(table["lon"].to_numpy()), table["lat"].to_numpy()
    stations = []
    for row in np.flatnonzero((lon > west) & (lon < east) & (lat > south) & (lat < north)):
        ends = shapely.shortest_line(region.outline, shapely.Point(lon[row], lat[row])).coords
        code, _, _, elevation_m, name, country = table.iloc[row]
        distance_m = EARTH.inv(*ends[0], *ends[1])[2]
        # A spreadsheet would take a name that starts with a sign for a formula.
        name = plain_text(name, 60).lstrip("=+-@ ").title() or code
        lonlat = float(table["lon"].iloc[row]), float(lat[row])
        if distance_m <= _FURTHEST_M and re.fullmatch(r"[A-Z0-9][A-Z0-9_-]{4,15}", code):
            stations.append(Station(code, name, lonlat, elevation_m, country, distance_m))
    # The third letter of a code is its network. These are those of airports and the WMO.
    return sorted(stations, key=lambda s: (round(s.distance_m / 2000), s.code[2] not in "IWMUA"))


def plan_stations(stations: list[Station], is_only_wind: bool, store: Store) -> Plan:
    """Plan three years from up to three stations on the map.

    A station off the map is taken only if there is no other record of the wind.
    """
    on_the_map = [station for station in stations if station.distance_m <= _ON_THE_MAP_M]
    tried = (stations if is_only_wind else on_the_map)[:_MOST_TRIED]
    years = range(date.today().year - 1, date.today().year - 1 - _YEARS_SEARCHED, -1)

    def remote(station: Station, year: int) -> Remote:
        url = f"{SERVER}/access/by-year/{year}/psv/GHCNh_{station.code}_{year}.psv"
        return store.remote(url, _LIMIT_BYTES)

    def read(station: Station, gaps: list[str]) -> dict[int, pd.DataFrame]:
        found: dict[int, pd.DataFrame] = {}
        for year in years:
            try:
                hours = remote(station, year).parsed(read_hours)
            except AbsentError:
                continue
            except ServiceError as error:
                gaps.append(f"The record of {station.name} lacks {year} and before: {error}.")
                break
            if len(hours) < _FEWEST_HOURS and not found:
                break  # The station measures no wind.
            found[year] = hours
            if len(found) == YEARS:
                break
        return found

    def fetch(folder: Path) -> Fetched:
        kept: dict[Station, Path] = {}
        spanned: list[int] = []
        faults: list[str] = []
        gaps = []
        for station in tried:
            is_enough = len(kept) >= (MOST_STATIONS if station in on_the_map else 1)
            if is_enough or len(faults) > 1 or any(_is_same(station, other) for other in kept):
                continue
            if found := read(station, faults):
                hours = pd.concat(found.values()).sort_index()
                hours = hours[~hours.index.duplicated()]
                if _misses_the_night(hours):
                    gaps.append(
                        f"{station.name} reports for only part of the day, so its mean wind is "
                        "biased."
                    )
                kept[station] = _save(station, hours, folder)
                spanned += found
        if tried and not kept:
            absent = (
                f"no nearby station has a record of wind since {years[-1]} ({len(tried)} tried)"
            )
            raise ServiceError(faults[0].partition(": ")[2].rstrip(".") if faults else absent)
        edition = years_text(spanned) if kept else "no station lies on the map"
        return Fetched(list(kept.values()), edition, faults + gaps)

    files = [remote(station, year) for station in tried[:MOST_STATIONS] for year in years[:YEARS]]
    return Plan(_YEAR_BYTES * sum(not file.is_known() for file in files), fetch)


def read_hours(path: Path) -> pd.DataFrame:
    """Return the mean speed, direction and temperature of each clock hour that has a wind speed.

    Reports crowd in bad weather, so their plain mean would be too high.
    """
    wanted = {"date", "year", "month", "day", "hour", *_READINGS}
    wanted |= {f"{name}_quality_code" for name in _READINGS}
    table = pd.read_csv(
        path, sep="|", usecols=lambda name: name.lower() in wanted, dtype=str, quoting=3,
        encoding_errors="replace", index_col=False,
    ).rename(columns=str.lower)  # fmt: skip
    times = table["date"] if "date" in table else table[["year", "month", "day", "hour"]]
    hour = pd.to_datetime(times, utc=True).dt.tz_localize(None).dt.floor("h")
    values = {}
    for name, (low, high) in _READINGS.items():
        missing = pd.Series(np.nan, table.index)
        numbers = pd.to_numeric(table.get(name, missing), errors="coerce")
        is_bad = table.get(f"{name}_quality_code", missing).isin(GHCN_BAD)
        values[name] = numbers.where(numbers.between(low, high) & ~is_bad)
    speed_ms, angle = values["wind_speed"], np.radians(values["wind_direction"])
    parts = {"east": speed_ms * np.sin(angle), "north": speed_ms * np.cos(angle)}
    means = pd.DataFrame(values | parts).groupby(hour).mean().dropna(subset="wind_speed")
    direction_deg = np.degrees(np.arctan2(means["east"], means["north"])).round() % 360
    columns = {
        "wind speed (m/s)": means["wind_speed"].round(2),
        "wind direction (degrees)": direction_deg.where(means["wind_speed"] > 0),
        "temperature (C)": means["temperature"].round(1),
    }
    return pd.DataFrame(columns).rename_axis("time (UTC)")


def _read_list(path: Path) -> pd.DataFrame:
    """Read the list by position, since its older editions have no header."""
    cells = pd.read_csv(
        path, header=None, dtype=str, keep_default_na=False, on_bad_lines="skip",
        encoding_errors="replace",
    )  # fmt: skip
    lat, lon, elevation_m = (pd.to_numeric(cells[n], errors="coerce") for n in (1, 2, 3))
    if lat.isna().all():
        raise ValueError("not a list of stations")
    columns = {"code": cells[0], "lon": lon, "lat": lat}
    columns |= {"elevation_m": elevation_m.where(elevation_m > -999), "name": cells[5]}
    return pd.DataFrame(columns).assign(country=cells.get(10, "")).dropna(subset=["lon", "lat"])


def _is_same(station: Station, other: Station) -> bool:
    return bool(np.hypot(*np.subtract(station.lonlat, other.lonlat)) * DEGREE_M < _SAME_STATION_M)


def _misses_the_night(hours: pd.DataFrame) -> bool:
    """Tell whether a station is silent for much of each day. Three-hourly reports pass."""
    counts = np.bincount(pd.DatetimeIndex(hours.index).hour, minlength=24)
    is_thin = counts < _FEW_REPORTS_SHARE * counts.max()
    return bool(np.all([np.roll(is_thin, n) for n in range(2 * _MOST_THIN_HOURS)], axis=0).any())


def _save(station: Station, hours: pd.DataFrame, folder: Path) -> Path:
    place = {"station name": station.name, "longitude": station.lonlat[0]}
    place |= {"latitude": station.lonlat[1], "elevation (m)": station.elevation_m}
    path = folder / f"noaa_ghcnh_{station.code}.csv"
    hours.assign(**place).dropna(axis=1, how="all").to_csv(path, date_format="%Y-%m-%d %H:%M")
    return path
