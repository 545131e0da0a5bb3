"""The 50-year wind that tropical cyclones bring to a site, or the reason why it is unknown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import warn
from ...layers.export.summary import ClassSummary
from ...layers.grid.grid import Grid
from ...layers.wind_files.cyclone_tracks import read_tracks
from ...wind.climate import cyclones
from ...wind.records.extremes import RETURN_YEARS, gumbel_speed
from ..settings.impacts import CycloneSettings

LEAST_SEASONS = 10
"""A shorter record of tracks gives no 50-year wind."""


@dataclass(frozen=True)
class Storms:
    """The cyclones that passed near the island at hourly steps, and the seasons on record.

    `hours` is None if no tracks were given. `basin` is None outside cyclone waters.
    """

    basin: str | None
    hours: pd.DataFrame | None = None
    seasons: tuple[int, int] = (0, -1)

    @property
    def has_tracks(self) -> bool:
        return self.hours is not None

    @property
    def years(self) -> int:
        return self.seasons[1] - self.seasons[0] + 1

    @property
    def is_unknown(self) -> bool:
        """Whether cyclones come here, but the tracks do not tell how strong they are."""
        has_storms = self.hours is not None and len(self.hours) > 0
        return self.years < LEAST_SEASONS if has_storms else self.basin is not None

    def describe(self) -> str:
        """Return a sentence or two on where the 50-year wind comes from."""
        span = f"{self.seasons[0]} to {self.seasons[1]}" if self.years > 1 else f"{self.seasons[0]}"
        unknown = "so the 50-year wind is unknown, and each IEC class is only the least needed."
        if self.hours is None and self.basin:
            return (
                f"Tropical cyclones visit the {self.basin} and no tracks were given, {unknown} "
                "Add `[cyclones]` with an IBTrACS file."
            )
        if self.hours is not None and self.hours.empty and self.basin:
            return (
                f"No storm in `[cyclones]` ({span}) passes near this part of the {self.basin}, "
                f"{unknown} Give the whole IBTrACS file of that basin."
            )
        if self.is_unknown:
            return (
                f"The tracks in `[cyclones]` cover only {span}, {unknown} Give at least "
                f"{LEAST_SEASONS} seasons."
            )
        if self.hours is None or self.hours.empty:
            return "The 50-year wind is estimated from each turbine's Weibull distribution."
        return (
            f"The 50-year wind is estimated from the cyclone tracks of {span}. It is uncertain "
            "where few storms have passed."
        )

    def summary(self) -> ClassSummary:
        return {"extreme_known": not self.is_unknown, "extreme_basis": self.describe()}

    def warn_if_unknown(self) -> None:
        if self.is_unknown:
            warn(self.describe())

    def extreme_ms(
        self,
        longitude_deg: float,
        latitude_deg: float,
        hub_m: float,
        speedup: np.ndarray,
        ordinary_ms: np.ndarray,
    ) -> tuple[np.ndarray, dict[str, float]]:
        """Return the 50-year wind at the hubs of one site, its gales and its highest wind.

        A year's maximum is at least `ordinary_ms`, which is that of a year without cyclones. If the
        record is too short for a fit, the highest wind stands in as a lower bound.
        """
        if self.hours is None:
            return ordinary_ms, {}
        peaks = cyclones.storm_peaks(self.hours, longitude_deg, latitude_deg)
        seasons = range(self.seasons[0], self.seasons[1] + 1)
        yearly_ms = peaks.groupby("season").speed_ms.max().reindex(seasons).fillna(0).to_numpy()
        at_hubs_ms = np.outer(speedup * (hub_m / 10) ** cyclones.SHEAR_EXPONENT, yearly_ms)
        maxima_ms = np.maximum(at_hubs_ms, ordinary_ms[:, None])
        found = {
            "storms": int((peaks.speed_ms >= cyclones.GALE_MS).sum()),
            "highest_storm_ms": round(float(at_hubs_ms.max()), 1),
        }
        if self.years < LEAST_SEASONS:
            return maxima_ms.max(1), found
        return np.array([gumbel_speed(each, RETURN_YEARS) for each in maxima_ms]), found


def read_storms(settings: CycloneSettings | None, grid: Grid) -> Storms:
    """Read the storms of `[cyclones]` that pass near the working grid."""
    basin = cyclones.cyclone_basin(*grid.centre_lonlat)
    if settings is None:
        return Storms(basin)
    tracks = read_tracks(settings.path if isinstance(settings.path, tuple) else [settings.path])
    seasons = int(tracks.season.min()), int(tracks.season.max())
    return Storms(basin, cyclones.hourly_storms(tracks, *grid.centre_lonlat), seasons)
