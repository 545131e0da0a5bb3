"""The statistics of a wind record. Equation numbers are those of IRENA (2015), section 13.1."""

import numpy as np
import pandas as pd

from ..climate.air import LAPSE_C_PER_M

MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
LEAST_MONTHS = 10
SHEAR_LEAST_MS = 3.0
SHEAR_LEAST_RATIO = 1.5
"""Between heights that are nearer than this, small errors swamp the shear."""
GAS_CONSTANT = 287.05
GRAVITY = 9.80665
_LEAST_IN_BIN = 10


def calendar_means(speed_ms: pd.Series) -> np.ndarray:
    """Return the mean of each calendar month, January first, with NaN where it has no reading."""
    return speed_ms.groupby(speed_ms.index.month).mean().reindex(range(1, 13)).to_numpy()


def hourly_means(speed_ms: pd.Series) -> np.ndarray:
    """Return the mean of each hour of the day, by the record's clock."""
    return speed_ms.groupby(speed_ms.index.hour).mean().reindex(range(24)).to_numpy()


def annualised_mean(speed_ms: pd.Series) -> float:
    """Return the mean of the calendar months' means, weighted by their days (equation 13-4).

    One or two missing months are taken to be like their neighbours; with more, this is NaN. A
    month counts as missing if it has a quarter of the readings of a usual one, or fewer.
    """
    counts = speed_ms.groupby(speed_ms.index.month).count().reindex(range(1, 13), fill_value=0)
    known = np.flatnonzero(counts > counts.median() / 4)
    if len(known) < LEAST_MONTHS:
        return np.nan
    means = np.interp(np.arange(12), known, calendar_means(speed_ms)[known], period=12)
    return float(np.average(means, weights=MONTH_DAYS))


def shear_exponent(speeds_ms: pd.DataFrame, heights_m: list[float]) -> float:
    """Fit the power-law shear exponent to the steps in which every height exceeds 3 m/s."""
    concurrent = speeds_ms[(speeds_ms > SHEAR_LEAST_MS).all(axis=1)]
    if len(concurrent) < _LEAST_IN_BIN or len(set(heights_m)) < 2:
        return np.nan
    return float(np.polyfit(np.log(heights_m), np.log(concurrent.mean()), 1)[0])


def turbulence_by_speed(speed_ms: pd.Series, std_ms: pd.Series) -> pd.DataFrame:
    """Return turbulence intensity in bins of 1 m/s: `mean`, `representative` and `count`.

    The representative value is the mean plus 1.28 deviations, which nine steps in ten stay under.
    """
    intensity = (std_ms / speed_ms)[(speed_ms >= 2.5) & (std_ms > 0)]
    bins = np.floor(speed_ms[intensity.index] + 0.5).astype(int)
    table = intensity.groupby(bins).agg(["mean", "std", "count"])
    table["representative"] = table["mean"] + 1.28 * table.pop("std")
    return table[table["count"] >= _LEAST_IN_BIN]


def turbulence_at_15(by_speed: pd.DataFrame, statistic: str = "mean") -> float:
    """Return the turbulence intensity in the 15 m/s bin, or NaN if that has too few readings."""
    return float(by_speed[statistic].get(15, np.nan))


def density_from_pressure(pressure_hpa: pd.Series, temperature_c: pd.Series) -> pd.Series:
    """Return the density of dry air in kg/m³ (equation 13-9)."""
    return 100 * pressure_hpa / (GAS_CONSTANT * (temperature_c + 273.15))


def pressure_at(altitude_m: float, sea_level_hpa: pd.Series, temperature_c: float) -> pd.Series:
    """Return the pressure at an altitude from that at sea level, by the hypsometric equation."""
    below_k = temperature_c + 273.15 + LAPSE_C_PER_M * altitude_m / 2
    return sea_level_hpa * np.exp(-GRAVITY * altitude_m / (GAS_CONSTANT * below_k))


def steadiness(speed_ms: pd.Series, direction_deg: pd.Series) -> float:
    """Return the speed of the mean wind vector divided by the mean speed: 1 if it never turns."""
    vectors = (speed_ms * np.exp(1j * np.radians(direction_deg))).dropna()
    total = vectors.abs().sum()
    return float(abs(vectors.sum()) / total) if total > 0 else np.nan
