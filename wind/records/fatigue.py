"""Relative blade fatigue from a fast wind series, after WMO (undated), section 7.8."""

import numpy as np
import pandas as pd
import rainflow
from numpy.typing import ArrayLike

EXPONENT = 10
BLOCK_S = 600
LONGEST_STEP_S = 10
"""A slower series misses the gusts that bend a blade."""
COMMON_MS = 10.0
SPIKE_DEVIATIONS = 5
ENOUGH_BLOCKS = 15
"""As many as the guidelines' own survey took at each site."""


def count_cycles(values: ArrayLike) -> np.ndarray:
    """Count rainflow cycles by ASTM E1049. Each row is a range, a mean and a count (0.5 or 1)."""
    cycles = [cycle[:3] for cycle in rainflow.extract_cycles(np.asarray(values, float).tolist())]
    return np.array(cycles, float).reshape(-1, 3)


def damage(speed_ms: ArrayLike) -> float:
    """Return the sum over cycles of mean speed x amplitude^10. Only ratios of it have meaning."""
    span, mean, count = count_cycles(speed_ms).T
    return float(np.sum(count * mean * (span / 2) ** EXPONENT))


def spikes(speed_ms: pd.Series) -> pd.Series:
    """Find the single readings that differ from their neighbours by more than any gust would."""
    around_ms = speed_ms.rolling(5, center=True, min_periods=1).median()
    return (speed_ms - around_ms).abs() > SPIKE_DEVIATIONS * speed_ms.std()


def block_damages(speed_ms: pd.Series, step_s: float) -> pd.Series:
    """Return the relative damage in each ten minutes of a series that is indexed by seconds.

    The series is averaged to `step_s` and scaled to a mean of 10 m/s, so that sites can be compared
    whatever the logger and the day's weather. A block that is less than half full is left out.
    """
    known_ms = speed_ms.dropna()
    steps_ms = known_ms.groupby(np.floor(known_ms.index / step_s + 1e-6)).mean()
    blocks = (steps_ms * COMMON_MS / steps_ms.mean()).groupby(steps_ms.index * step_s // BLOCK_S)
    shares = blocks.count() * step_s / BLOCK_S
    return (blocks.agg(damage) / shares)[shares >= 0.5]
