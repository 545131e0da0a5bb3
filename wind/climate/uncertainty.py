"""The standard uncertainty of a modelled mean speed, in per cent. Its parts add as squares.

Only the year-to-year part comes from a publication. The others are our estimates of the errors
usual for linear flow models, and are meant for comparing places.
"""

import math

import numpy as np

YEAR_TO_YEAR_PCT = 6.1
"""One year's mean is within 10 % of the long-term mean, nine times in ten (PNL Table 14)."""
ANEMOMETER_PCT = 3.0
UNDATED_PCT = 7.0
"""A table of frequencies does not say how long it was measured for. One year is assumed."""
MODELLED_PCT = 10.0
"""For a wind atlas or a supplied map."""
STATED_PCT = 15.0
"""For a mean speed that comes with no record."""

PER_DOUBLED_HEIGHT_PCT = 2.5
PER_RIX_POINT_PCT = 0.5
FARTHEST_PCT = 12.0
CORRELATION_M = 10_000.0
STATION_TERRAIN_PCT = 25.0
"""This much of what is taken out of the station's wind for its terrain is in doubt."""
NONLINEAR_PCT = 50.0
"""This much of the change that separation or blocking makes is in doubt."""


def record_pct(years: float) -> float:
    """Of the long-term mean, from a record of some length. Part of a year is biased by season.

    >>> round(record_pct(1), 1), round(record_pct(0.25), 1)
    (6.8, 12.6)
    """
    return float(np.hypot(ANEMOMETER_PCT, YEAR_TO_YEAR_PCT / np.sqrt(max(years, 1 / 25))))


def height_pct(from_height_m: float, height_m: float) -> float:
    """Of moving a speed up or down."""
    return PER_DOUBLED_HEIGHT_PCT * abs(float(np.log2(height_m / from_height_m)))


def distance_pct(distance_m: np.ndarray, station_speedup: float = 1.0) -> np.ndarray:
    """Of moving a speed sideways, and more from a station that the terrain speeds up or slows.

    It grows ever more slowly, as the two winds lose their link.
    """
    farthest_pct = math.hypot(FARTHEST_PCT, STATION_TERRAIN_PCT * math.log(station_speedup))
    return farthest_pct * np.sqrt(-np.expm1(-distance_m / CORRELATION_M))
