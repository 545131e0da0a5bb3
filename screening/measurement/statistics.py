"""The figures of a cleaned record, as `summary.json` gives them."""

from typing import Any

import numpy as np
import pandas as pd

from ...errors import warn
from ...wind.climate import air, weibull
from ...wind.climate.climate import Climate, from_series
from ...wind.records.mast_statistics import (
    SHEAR_LEAST_RATIO,
    annualised_mean,
    calendar_means,
    density_from_pressure,
    hourly_means,
    pressure_at,
    shear_exponent,
    steadiness,
    turbulence_at_15,
    turbulence_by_speed,
)
from ...wind.records.quality_control import Flag
from ...wind.records.sensors import Quantity, Sensor, levels, nearest
from ...wind.records.steps import recovery_pct
from .cleaning import Cleaned


def wind_climate(cleaned: Cleaned) -> Climate | None:
    """Return the wind climate at the main height, or None if no speed has a direction."""
    speed_ms, direction_deg = cleaned.speed_ms, cleaned.direction_deg
    if not ((speed_ms > 0) & direction_deg.notna()).any():
        return None
    return from_series(speed_ms, direction_deg)


def wind_figures(
    cleaned: Cleaned, climate: Climate | None, elevation_m: float | None
) -> dict[str, Any]:
    """Return the summary's `wind` table, from the mean of the main height's anemometers."""
    speed_ms = cleaned.speed_ms
    density_kgm3, basis = _density(cleaned, elevation_m)
    return {
        "height_m": cleaned.height_m,
        "recovery_pct": recovery_pct(speed_ms.notna()),
        **_speed_figures(speed_ms, cleaned.dated),
        "highest_ms": speed_ms.max(),
        "density_kgm3": density_kgm3.mean(),
        "density_from": basis,
        "power_density_wm2": (0.5 * density_kgm3 * speed_ms**3).mean(),
        "direction_deg": climate and climate.direction_deg,
        "steadiness": steadiness(speed_ms, cleaned.direction_deg),
        "frequency": climate and climate.frequency,
        "power_share": climate and climate.power_share,
        "sector_mean_ms": climate and np.where(climate.frequency, climate.sector_mean_ms, np.nan),
        "monthly_ms": calendar_means(speed_ms) if cleaned.dated else None,
        "hourly_ms": hourly_means(speed_ms) if cleaned.dated else None,
    }


def _density(cleaned: Cleaned, elevation_m: float | None) -> tuple[pd.Series, str]:
    """Return each step's air density in kg/m³, and what it was computed from.

    A pressure that the file gives at sea level is brought up to the anemometer. One that is far
    above the elevation's is passed over. A lower one is believed, since files give 0 for an
    elevation that nobody entered.
    """
    temperature_c, pressure_hpa = (
        _nearest_valid(cleaned, quantity) for quantity in (Quantity.TEMPERATURE, Quantity.PRESSURE)
    )
    ground_m = cleaned.record.station.elevation_m if elevation_m is None else elevation_m
    sea_level_c = temperature_c.mean() + air.LAPSE_C_PER_M * (ground_m or 0)
    warmth = "temperature" if np.isfinite(sea_level_c) else "the standard temperature"
    altitude_m = (ground_m or 0) + (cleaned.height_m or 0)
    usual = air.density_kgm3(altitude_m, np.nan_to_num(sea_level_c, nan=air.STANDARD_TEMPERATURE_C))
    basis = "temperature and pressure"
    if cleaned.record.station.sea_level_pressure:
        pressure_hpa = pressure_at(altitude_m, pressure_hpa, temperature_c.mean())
        basis += " at sea level (assumed)" if ground_m is None else " at sea level, and elevation"
    measured = density_from_pressure(pressure_hpa, temperature_c)
    if measured.count():
        lowest = 0.8 if ground_m else 0.55
        if lowest < measured.mean() / usual < (1.08 if ground_m is None else 1.05):
            return measured.fillna(measured.mean()), basis
        warn(
            f"{cleaned.record.path.name}: its pressure gives an air density of "
            f"{measured.mean():.2f} kg/m³, where {usual:.2f} is expected at {altitude_m:.0f} m "
            "above the sea. The pressure was not used; check it and `elevation_m`."
        )
    basis = f"{warmth} and {'sea level (assumed)' if ground_m is None else 'elevation'}"
    return pd.Series(float(usual), measured.index), basis


def _nearest_valid(cleaned: Cleaned, quantity: Quantity) -> pd.Series:
    values = pd.Series(np.nan, cleaned.valid.index)
    for sensor in nearest(cleaned.record.sensors, quantity, cleaned.height_m):
        values = values.fillna(cleaned.valid[sensor.name])
    return values


def _speed_figures(speed_ms: pd.Series, dated: bool) -> dict[str, float]:
    """Return the means, and the Weibull fit that keeps both mean speed and power density."""
    varies = speed_ms.max() > speed_ms.min()
    a, k = weibull.fit_moments(speed_ms.mean(), (speed_ms**3).mean()) if varies else [np.nan] * 2
    return {
        "mean_ms": speed_ms.mean(),
        "annualised_mean_ms": annualised_mean(speed_ms) if dated else np.nan,
        "weibull_a": float(a),
        "weibull_k": float(k),
    }


def anemometer_figures(cleaned: Cleaned, sensor: Sensor) -> dict[str, Any]:
    """Return an anemometer's figures. Its mean includes readings filled from its partner."""
    raw_ms, filled_ms = cleaned.record.data[sensor.name], cleaned.filled[sensor.name]
    return {
        **instrument_figures(cleaned, sensor),
        "boom_deg": sensor.boom_deg,
        "raw_mean_ms": raw_ms.mean(),
        **_speed_figures(filled_ms, cleaned.dated),
        "filled": int(filled_ms.count() - cleaned.valid[sensor.name].count()),
        "turbulence_15_pct": 100 * turbulence_at_15(_turbulence(cleaned, [sensor])),
    }


def instrument_figures(cleaned: Cleaned, sensor: Sensor) -> dict[str, Any]:
    """Return a sensor's counts and recovery. A reading in tower shadow counts as recovered."""
    present = cleaned.record.data[sensor.name].notna()
    flagged, rejected = cleaned.checks.flagged[sensor.name], cleaned.checks.rejected[sensor.name]
    return {
        "name": sensor.name,
        "quantity": str(sensor.quantity),
        "height_m": sensor.height_m,
        "readings": int(present.sum()),
        "present_pct": recovery_pct(present),
        "recovery_pct": recovery_pct(present & rejected.isin([0, Flag.SHADOW])),
        "flagged": _counts(flagged),
        "rejected": _counts(rejected),
    }


def _counts(flags: pd.Series) -> dict[str, int]:
    return {flag.label: int(np.count_nonzero(flags.to_numpy() & flag.value)) for flag in Flag}


def level_turbulence(cleaned: Cleaned) -> pd.DataFrame:
    """Return turbulence intensity by speed at the main height."""
    return _turbulence(cleaned, list(cleaned.level))


def _turbulence(cleaned: Cleaned, sensors: list[Sensor]) -> pd.DataFrame:
    """Return turbulence intensity by speed, from valid sensors only and not filled steps."""
    logged = {sensor.name: sensor.std_column for sensor in sensors if sensor.std_column}
    speeds_ms = cleaned.valid[list(logged)]
    stds_ms = cleaned.record.data[list(logged.values())].set_axis(list(logged), axis=1)
    both = speeds_ms.notna() & (stds_ms > 0) & (stds_ms < speeds_ms)
    return turbulence_by_speed(speeds_ms[both].mean(axis=1), stds_ms[both].mean(axis=1))


def shear_figures(cleaned: Cleaned) -> dict[str, Any] | None:
    """Fit the shear to the mean of each height's anemometers, so tower shadow loses no sector.

    A height that has lost half of its readings is left out, since the fit uses concurrent steps
    only.
    """
    speeds_ms = {
        level[0].height_m: cleaned.speed_at(level)
        for level in levels(cleaned.record.sensors)
        if level[0].height_m
    }
    sound = {m: ms for m, ms in speeds_ms.items() if ms.count() >= cleaned.speed_ms.count() / 2}
    concurrent_ms = pd.DataFrame(sound).dropna()
    exponent = shear_exponent(concurrent_ms, list(sound))
    if np.isnan(exponent):
        return None
    return {
        "exponent": exponent,
        "heights_m": list(sound),
        "means_ms": concurrent_ms.mean().to_numpy(),
        "reliable": max(sound) >= SHEAR_LEAST_RATIO * min(sound),
    }
