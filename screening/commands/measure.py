"""The `measure` job: quality control, statistics and MCP for one wind record."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import collect_warnings, warn
from ...layers.access.checksums import checksum
from ...layers.records.records import Calendar
from ...wind.climate.climate import Climate
from ...wind.records import extremes
from ...wind.records.faults import STILL_MS
from ...wind.records.mast_statistics import turbulence_at_15
from ...wind.records.mcp import LongTerm, correct_kite
from ...wind.records.sensors import Quantity, levels, measuring
from ...wind.records.steps import LEAST_COVERAGE, usual_step
from ..measurement.cleaning import Cleaned, clean_record
from ..measurement.reference import long_term_of
from ..measurement.statistics import (
    anemometer_figures,
    instrument_figures,
    level_turbulence,
    shear_figures,
    wind_climate,
    wind_figures,
)
from ..measurement.summary import MeasureSummary
from ..pipeline.environment import versions
from ..pipeline.results import FORMAT
from ..pipeline.summary import files_read, plain
from ..settings.records import MeasureSettings

LOWEST_HUB_M = 30
CYCLONE_CAVEAT = (
    "Not valid where tropical cyclones occur: a record of a few years seldom holds one, so the "
    "true 50-year wind can be far higher. Take it from the building code or from cyclone tracks."
)


@dataclass(frozen=True)
class Measurement:
    """A wind record after quality control, with its statistics.

    Attributes
    ----------
    summary
        The content of `summary.json`. Its `read` says which columns were read, and why.
    data
        The readings as they were logged, in m/s, degrees, °C and hPa.
    flags
        The quality-control tests that each reading failed.
    series
        The checked and filled speed at each height, and the direction.
    folder
        Where the results were saved, or None if they were not.
    """

    summary: MeasureSummary = field(repr=False)
    cleaned: Cleaned = field(repr=False)
    climate: Climate | None = field(repr=False)
    long_term: LongTerm | None = field(repr=False)
    folder: Path | None = None

    @property
    def data(self) -> pd.DataFrame:
        """The readings as they were logged, in m/s, degrees, °C and hPa."""
        return self.cleaned.record.data

    @property
    def flags(self) -> pd.DataFrame:
        """For each sensor and time, the tests that the reading failed; empty if none."""
        return self.cleaned.checks.in_words()

    @property
    def series(self) -> pd.DataFrame:
        """The checked and filled speed at each height, and the direction at the main one."""
        speeds_ms: dict[str, pd.Series] = {}
        for level in levels(self.cleaned.record.sensors):
            label = f"{level[0].height_m:g} m" if level[0].height_m else len(speeds_ms) + 1
            speeds_ms[f"speed {label} (m/s)"] = self.cleaned.speed_at(level)
        return pd.DataFrame(speeds_ms | {"direction (deg)": self.cleaned.direction_deg})


def measure_record(settings: MeasureSettings) -> Measurement:
    """Read, check and summarise a record. Its warnings are issued, and kept in the summary."""
    with collect_warnings() as warnings:
        cleaned = clean_record(settings.record, settings)
        record, speed_ms = cleaned.record, cleaned.speed_ms
        climate = wind_climate(cleaned)
        true_ms = correct_kite(speed_ms) if settings.kite else speed_ms
        long_term = long_term_of(true_ms, record, settings) if speed_ms.count() else None
        wind = wind_figures(cleaned, climate, settings.elevation_m)
        turbulence = _turbulence(level_turbulence(cleaned))
        extreme = long_term and _extreme(cleaned, long_term.mean_ms, turbulence)
        _warn_of_lacks(cleaned, climate, wind["recovery_pct"])
    for message in warnings:
        warn(message)
    anemometers = measuring(record.sensors, Quantity.SPEED)
    others = [sensor for sensor in record.sensors if sensor not in anemometers]
    summary = {
        "format": FORMAT,
        "command": "measure",
        "name": record.station.name or record.path.name,
        "read": [asdict(choice) for choice in record.account],
        "record": _record(cleaned),
        "sensors": [anemometer_figures(cleaned, sensor) for sensor in anemometers],
        "other_sensors": [instrument_figures(cleaned, sensor) for sensor in others],
        "wind": wind,
        "shear": shear_figures(cleaned),
        "turbulence": turbulence,
        "long_term": long_term and _long_term(long_term),
        "extreme": extreme,
        "warnings": warnings,
        "versions": versions(),
        "settings": settings.model_dump(mode="json"),
        "inputs": {str(path): checksum(path) for path in files_read(settings)},
    }
    return Measurement(plain(summary), cleaned, climate, long_term)


def _record(cleaned: Cleaned) -> dict[str, Any]:
    record, times = cleaned.record, cleaned.record.data.index
    longitude, latitude = record.station.lonlat or (None, None)
    actual = record.calendar is Calendar.ACTUAL
    return {
        "file": record.path.name,
        "rows": len(times),
        "calendar": str(record.calendar),
        "start": times[0].isoformat() if actual else None,
        "end": times[-1].isoformat() if actual else None,
        "step_s": usual_step(times).total_seconds() if cleaned.dated else None,
        "utc_offset_h": record.station.utc_offset_h,
        "longitude": longitude,
        "latitude": latitude,
    }


def _turbulence(by_speed: pd.DataFrame) -> dict[str, Any] | None:
    if by_speed.empty:
        return None
    return {
        "at_15_pct": 100 * turbulence_at_15(by_speed),
        "representative_15_pct": 100 * turbulence_at_15(by_speed, "representative"),
        "speed_ms": by_speed.index.to_numpy(),
        "mean_pct": 100 * by_speed["mean"].to_numpy(),
        "representative_pct": 100 * by_speed["representative"].to_numpy(),
    }


def _long_term(found: LongTerm) -> dict[str, Any]:
    return {
        "mean_ms": found.mean_ms,
        "uncertainty_pct": found.uncertainty_pct,
        "method": found.method and str(found.method),
        "reference_fault": found.fault,
        "correlation": found.correlation,
        "slope": found.slope,
        "offset_ms": found.offset_ms,
        "reference_mean_ms": found.reference_mean_ms,
        "pairs": len(found.pairs),
        "pair_hours": found.period.total_seconds() / 3600,
        "means_ms": found.means_ms,
        "weibull_k": found.weibull_k,
    }


def _extreme(
    cleaned: Cleaned, mean_ms: float, turbulence: dict[str, Any] | None
) -> dict[str, Any] | None:
    """Return the 50-year wind and IEC class. A typical year has none, as it omits extremes."""
    actual = cleaned.record.calendar is Calendar.ACTUAL
    found = extremes.extreme_wind(cleaned.speed_ms) if actual else None
    if found is None:
        return None
    if cleaned.height_m and cleaned.height_m < LOWEST_HUB_M:
        warn(
            f"The 50-year wind and the IEC class are those at {cleaned.height_m:g} m. At the hub "
            "of a large turbine, the wind may call for a stronger class."
        )
    intensity = turbulence["representative_15_pct"] / 100 if turbulence else np.nan
    return {
        "speed_50_ms": found.speed_ms,
        "error_ms": found.error_ms,
        "maxima_ms": found.maxima_ms,
        "maxima_per_year": found.per_year,
        "iec_class": extremes.wind_class(found.speed_ms, mean_ms),
        "iec_turbulence": extremes.turbulence_category(intensity) if intensity > 0 else None,
        "caveat": CYCLONE_CAVEAT,
    }


def _warn_of_lacks(cleaned: Cleaned, climate: Climate | None, recovery_pct: float) -> None:
    name = cleaned.record.path.name
    if 0 < recovery_pct < 100 * LEAST_COVERAGE:
        warn(
            f"{name}: only {recovery_pct:.0f} % of its steps hold a valid speed. A campaign should "
            "reach 90 %, since gaps can bias the mean."
        )
    if cleaned.speed_ms.max() < STILL_MS:
        warn(f"{name}: the anemometer never turned. Unless it was calm, it was not connected.")
    if not cleaned.dated:
        warn(f"{name} has no column of dates, so gaps and seasons could not be checked.")
    if climate is None:
        warn(f"{name} has no valid direction, so there are no roses and no .tab file.")
    if cleaned.height_m is None:
        warn(f"{name} does not give the anemometer's height. Give it with `--height`.")
