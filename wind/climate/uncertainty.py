"""The parts of a modelled mean speed's standard uncertainty, in per cent. They add as squares.

The year-to-year part is from Wegley et al. (1980). The model's parts are calibrated so that the
island benchmark's stations lie within one deviation about two times in three, and so that its
farms make their P90.
"""

import numpy as np

YEAR_TO_YEAR_PCT = 6.1
"""One year's mean is within 10 % of the long-term mean, nine times in ten (their Table 14)."""
ANEMOMETER_PCT = 3.0
UNDATED_PCT = 7.0
"""A table of frequencies does not say how long it was measured for. One year is assumed."""
MODELLED_PCT = 10.0
"""For a wind atlas or a supplied map."""
STATED_PCT = 15.0
"""For a mean speed that comes with no record."""
OFF_MAP_PCT = 20.0
"""For a land station that is not on the map, whose surroundings are unknown."""
OPEN_SEA_PCT = 4.0
"""For the difference between the sea wind where it was measured and at the island."""

PER_DOUBLED_HEIGHT_PCT = 2.5
LOCAL_PCT = 10.0
"""The flow model's error at a place, even on level ground."""
TERRAIN_PCT = 30.0
"""This much of the change that terrain makes to the speed is in doubt."""
SEPARATION_PCT = 50.0
"""This much of the speed that separation takes is in doubt, besides."""
PER_RIX_POINT_PCT = 0.5
SHELTER_PCT = 8.0
"""The effect at 10 m of hedges, trees and buildings that no map shows."""


def record_pct(years: float) -> float:
    """Return the uncertainty of the long-term mean, from a record of some length.

    Part of a year is biased by its season.

    >>> round(record_pct(1), 1), round(record_pct(0.25), 1)
    (6.8, 12.6)
    """
    return float(np.hypot(ANEMOMETER_PCT, YEAR_TO_YEAR_PCT / np.sqrt(max(years, 1 / 25))))


def height_pct(from_height_m: float, height_m: float) -> float:
    """Return the uncertainty of moving a speed over land from one height to another."""
    return PER_DOUBLED_HEIGHT_PCT * abs(float(np.log2(height_m / from_height_m)))


def shelter_pct(height_m: float | np.ndarray) -> np.ndarray:
    """Return the uncertainty from unmapped shelter, which falls in proportion to height."""
    return SHELTER_PCT * 10 / np.maximum(height_m, 5)
