"""The 50-year wind by Gumbel's distribution, and the IEC 61400-1 class that it points to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .steps import usual_step

RETURN_YEARS = 50
LEAST_YEARS = 7
"""With fewer whole years, monthly maxima are used."""
LEAST_MONTHS = 10
LEAST_COVERAGE = 0.7
REFERENCE_MS = {"III": 37.5, "II": 42.5, "I": 50.0}
MEAN_SHARE = 0.2
"""A class's annual mean speed, as a share of its reference speed."""
TURBULENCE = {"C": 0.12, "B": 0.14, "A": 0.16}
SPECIAL = "S"


@dataclass(frozen=True)
class Extreme:
    """The 50-year wind, and the maxima that it was fitted to."""

    speed_ms: float
    error_ms: float
    """The standard error that comes from having few maxima."""
    maxima_ms: np.ndarray
    per_year: int


def gumbel_speed(maxima_ms: ArrayLike, periods: ArrayLike) -> np.ndarray:
    """Return the speed reached once in T periods: mean + 0.78 (ln T - 0.577) x deviation."""
    maxima = np.asarray(maxima_ms, float)
    return maxima.mean() + _frequency_factor(periods) * maxima.std(ddof=1)


def return_periods(count: int) -> np.ndarray:
    """Return the return period of each of `count` maxima in rising order (Gringorten's rule)."""
    return -1 / np.log((np.arange(1, count + 1) - 0.44) / (count + 0.12))


def _frequency_factor(periods: ArrayLike) -> np.ndarray:
    return 0.78 * (np.log(periods) - 0.577)


def extreme_wind(speed_ms: pd.Series) -> Extreme | None:
    """Return the 50-year wind at the record's own averaging time, or None if it is too short."""
    step = usual_step(speed_ms.index)
    for period, per_year, least in (("Y", 1, LEAST_YEARS), ("M", 12, LEAST_MONTHS)):
        blocks = speed_ms.groupby(speed_ms.index.to_period(period)).agg(["max", "count"])
        steps = (blocks.index.end_time - blocks.index.start_time) / step
        maxima = blocks["max"][blocks["count"] >= LEAST_COVERAGE * steps].to_numpy()
        if len(maxima) >= least:
            k = _frequency_factor(RETURN_YEARS * per_year)
            error = maxima.std(ddof=1) * np.sqrt((1 + 1.14 * k + 1.1 * k**2) / len(maxima))
            speed = gumbel_speed(maxima, RETURN_YEARS * per_year)
            return Extreme(float(speed), float(error), maxima, per_year)
    return None


def wind_class(extreme_ms: float, mean_ms: float) -> str:
    """Return the lowest IEC class that covers both the 50-year wind and the mean, or else S."""
    needed_ms = max(extreme_ms, mean_ms / MEAN_SHARE)
    return next((name for name, ms in REFERENCE_MS.items() if needed_ms <= ms), SPECIAL)


def turbulence_category(representative: float) -> str:
    """Return the lowest IEC category that covers a representative intensity at 15 m/s, or S."""
    limits = {name: normal_turbulence(intensity, 15) for name, intensity in TURBULENCE.items()}
    return next((name for name, limit in limits.items() if representative <= limit), SPECIAL)


def normal_turbulence(reference: float, speed_ms: ArrayLike) -> np.ndarray:
    """Return the intensity of IEC's normal turbulence model: Iref (0.75 + 5.6 / speed)."""
    return reference * (0.75 + 5.6 / np.asarray(speed_ms))
