"""Fetch hourly wind from NASA POWER, for a cell of MERRA-2 that lies over the sea, upwind."""

import io
import re
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from ..grid.crs import EARTH
from .region import Region, wrapped
from .sources import Fetched, Plan, years_text
from .web.client import ServiceError
from .web.store import Remote, Store

YEARS = 10
_CELL_DEG = np.array([0.625, 0.5])
_YEAR_BYTES, _LIMIT_BYTES = 350e3, 20e6
_SETTLED_DAYS = 120
"""POWER's more recent months come from another model, so they are left out."""
_SEA_LEVEL_M = 2.0
"""A cell whose mean elevation is higher than this holds land."""
_SEARCH_CELLS = 3
_MOST_TRIALS = 4
_NO_SUCH_YEAR = (404, 422)
_FILL = -999
_LEAST_SHARE = 0.9

Cell = tuple[float, float]


@dataclass(frozen=True)
class _Year:
    header: str
    rows: pd.DataFrame

    @property
    def elevation_m(self) -> float:
        found = re.search(r"(?i)elevation.*=\s*(-?[\d.]+)", self.header)
        return float(found[1]) if found else 0.0

    @property
    def direction_deg(self) -> float:
        """The direction from which most of the wind's energy comes."""
        rows = self.rows[(self.rows["WS50M"] >= 0) & (self.rows["WD50M"] >= 0)]
        pull = (rows["WS50M"] ** 3 * np.exp(1j * np.radians(rows["WD50M"]))).sum()
        return float(np.degrees(np.angle(pull)) % 360)


def hourly_url(lon: float, lat: float, first: str, last: str) -> str:
    """Return the address of a point's hourly weather in UTC, between two days as YYYYMMDD."""
    return (
        "https://power.larc.nasa.gov/api/temporal/hourly/point?parameters=WS50M,WD50M,T2M,PS"
        f"&community=RE&longitude={wrapped(lon):g}&latitude={lat:g}&start={first}&end={last}"
        "&format=CSV&time-standard=UTC"
    )


def plan_sea_wind(region: Region, land: np.ndarray, store: Store) -> Plan:
    """Plan ten years of wind. `land` holds (n, 2) points on all the land in and round the region.

    One year at the nearest cell of sea shows which way is upwind.
    """
    last = (date.today() - timedelta(_SETTLED_DAYS)).year - 1
    years = list(range(last, last - YEARS, -1))
    cells = _sea_cells(region, land)

    def remote(cell: Cell, year: int) -> Remote:
        return store.remote(hourly_url(*cell, f"{year}0101", f"{year}1231"), _LIMIT_BYTES)

    def first_year(cell: Cell) -> tuple[int, _Year]:
        for year in years:
            try:
                return year, remote(cell, year).parsed(_read_year)
            except ServiceError as error:
                # A refusal is not repeated for every year, in case the request itself is at fault.
                if error.status not in _NO_SUCH_YEAR or year <= last - 2:
                    raise
        raise AssertionError

    year, trial = first_year(cells[0])
    upwind = sorted(cells, key=lambda cell: _detour_m(cell, region, trial.direction_deg))
    heights_m = {}
    for cell in upwind[:_MOST_TRIALS]:
        heights_m[cell] = abs(remote(cell, year).parsed(_read_year).elevation_m)
        if heights_m[cell] <= _SEA_LEVEL_M:
            break
    chosen = min(heights_m, key=heights_m.__getitem__)
    remotes = {each: remote(chosen, each) for each in years if each <= year}

    def fetch(folder: Path) -> Fetched:
        found, gaps, fault = {}, [], ""
        for each, file in remotes.items():
            try:
                found[each] = file.parsed(_read_year)
            except ServiceError as error:
                fault = str(error)
                if error.status not in _NO_SUCH_YEAR:
                    break
        if fault:
            gaps.append(f"NASA POWER gave only {len(found)} of {YEARS} years of wind: {fault}.")
        if heights_m[chosen] > _SEA_LEVEL_M:
            gaps.append(
                "No cell of NASA POWER near the island is all sea. The one that was taken lies "
                f"{heights_m[chosen]:.0f} m high on average, so its wind is probably too weak."
            )
        path = _save(list(found.values()), folder / "nasa_power_offshore.csv")
        return Fetched([path], years_text(list(found)), gaps)

    return Plan(_YEAR_BYTES * sum(not file.is_known() for file in remotes.values()), fetch)


def _sea_cells(region: Region, land: np.ndarray) -> list[Cell]:
    """Return the centres of the nearby cells that hold none of the known land, nearest first."""
    taken = set(map(tuple, np.unique(np.round(land / _CELL_DEG).astype(int), axis=0).tolist()))
    low, high = np.round(np.reshape(region.bounds, (2, 2)) / _CELL_DEG).astype(int)
    cells = [
        (float(col * _CELL_DEG[0]), float(row * _CELL_DEG[1]))
        for col in range(low[0] - _SEARCH_CELLS, high[0] + _SEARCH_CELLS + 1)
        for row in range(max(low[1] - _SEARCH_CELLS, -179), min(high[1] + _SEARCH_CELLS + 1, 180))
        if (col, row) not in taken
    ]
    return sorted(cells, key=lambda cell: EARTH.inv(*region.centre, *cell)[2])


def _detour_m(cell: Cell, region: Region, wind_deg: float) -> float:
    """Return a cell's distance, doubled at 30° from upwind and about 16 times it downwind."""
    bearing_deg, _, distance_m = EARTH.inv(*region.centre, *cell)
    return float(distance_m * (1 + 7.5 * (1 - np.cos(np.radians(bearing_deg - wind_deg)))))


def _read_year(path: Path) -> _Year:
    header, table = re.split(r"(?i)-END HEADER-\s*", path.read_text("utf-8"), maxsplit=1)
    rows = pd.read_csv(io.StringIO(table))
    wind = rows[["YEAR", "MO", "DY", "HR", "WS50M", "WD50M"]].astype(float)
    if rows.isna().any(axis=None) or not (wind["WS50M"] != _FILL).mean() >= _LEAST_SHARE:
        raise ValueError("the table is cut, or holds too little wind")
    return _Year(header, rows)


def _save(years: list[_Year], path: Path) -> Path:
    """Join the years under one header, which states their place and their clock."""
    clock = ["YEAR", "MO", "DY", "HR"]
    rows = pd.concat([year.rows for year in years]).drop_duplicates(clock).sort_values(clock)
    first, last = ("{1:02}/{2:02}/{0}".format(*rows[clock].iloc[n].astype(int)) for n in (0, -1))
    header = re.sub(r"[\d/]{10} through [\d/]{10}", f"{first} through {last}", years[0].header)
    table = rows.to_csv(index=False, lineterminator="\n")
    path.write_text(f"{header}-END HEADER-\n{table}", "utf-8")
    return path
