"""What is known of the wind, and where and how high that holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from pyproj import Geod, Transformer

from ...errors import warn
from ...layers.grid.grid import Grid
from ...layers.wind_files.wasp import Atlas
from ...wind.climate import air
from ...wind.climate.climate import Climate
from .atlas import SuppliedMap

STANDARD_HEIGHT_M = 10.0
FAR_STATION_M, FAR_SEA_M = 100_000, 1_000_000
DISAGREEING = 0.25
"""Two sources disagree when the logarithm of their speeds' ratio is larger than this."""
_USUAL_MEAN_MS = (1.5, 16.0)
_ROUGHEST_SEA_M = 0.001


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


def station_xy(lonlat: Sequence[Any], grid: Grid) -> tuple[Any, Any]:
    """Return longitudes and latitudes in the working CRS, as infinity where it cannot hold them."""
    return Transformer.from_crs(4326, grid.crs, always_xy=True).transform(lonlat[0], lonlat[1])


def station_cell(lonlat: tuple[float, ...], grid: Grid) -> tuple[int, int] | None:
    """Return the row and column of a longitude and latitude, or None off the map."""
    x, y = station_xy(lonlat, grid)
    if not grid.contains(x, y):
        return None
    row, col = grid.cells(x, y)
    return int(row), int(col)


def check_distance(
    lonlat: tuple[float, float], grid: Grid, name: str, far_m: float = FAR_STATION_M
) -> None:
    """Warn if a wind is for a place more than `far_m` beyond the map."""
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


def check_mean(mean_ms: float, name: str) -> None:
    """Warn of a mean speed so rare that its unit is probably wrong."""
    if not _USUAL_MEAN_MS[0] <= mean_ms <= _USUAL_MEAN_MS[1]:
        warn(f"{name} gives a mean wind of {mean_ms:.1f} m/s, which is rare. Check its unit.")
