"""Relative blade fatigue from a fast wind series (WMO's tropical prospecting guidelines, 7.8)."""

import numpy as np
import rainflow
from numpy.typing import ArrayLike

EXPONENT = 10
BLOCK_S = 600
LONGEST_STEP_S = 10
"""A slower series misses the gusts that bend a blade."""
COMMON_MS = 10.0
ENOUGH_BLOCKS = 15
"""As many as the guidelines' own survey took at each site."""


def count_cycles(values: ArrayLike) -> np.ndarray:
    """Rainflow cycles by ASTM E1049, as rows of range, mean and count (a half or a whole)."""
    cycles = [cycle[:3] for cycle in rainflow.extract_cycles(np.asarray(values, float).tolist())]
    return np.array(cycles, float).reshape(-1, 3)


def damage(speed_ms: ArrayLike) -> float:
    """The sum over cycles of mean speed x amplitude to the tenth power. Only ratios count."""
    span, mean, count = count_cycles(speed_ms).T
    return float(np.sum(count * mean * (span / 2) ** EXPONENT))


def damage_rate(seconds: np.ndarray, speed_ms: np.ndarray, step_s: float) -> float:
    """The mean damage of ten minutes, on terms that let two series be compared.

    The series is averaged to `step_s` and scaled to a mean of 10 m/s, so that neither the logger
    nor the day's weather counts. A block that is less than half full is passed over; NaN if all
    are.
    """
    known = np.isfinite(speed_ms)
    if not speed_ms[known].sum() > 0:
        return np.nan
    speed_ms = speed_ms * COMMON_MS / speed_ms[known].mean()
    steps = np.floor((seconds[known] - seconds[0]) / step_s + 1e-6)
    steps, members = np.unique(steps, return_inverse=True)
    means = np.bincount(members, speed_ms[known]) / np.bincount(members)
    blocks = np.split(means, np.flatnonzero(np.diff(steps * step_s // BLOCK_S)) + 1)
    shares = [len(block) * step_s / BLOCK_S for block in blocks]
    rates = [damage(b) / share for b, share in zip(blocks, shares, strict=True) if share >= 0.5]
    return float(np.mean(rates)) if rates else np.nan
