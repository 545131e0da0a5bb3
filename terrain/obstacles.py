"""The wake tables of the PNL siting handbook (Tables 3 to 5), for any size of obstacle.

Values are interpolated linearly between rows and columns. Nearer than the first column they hold,
and past the last they fade to nothing at one and a half times its distance.
"""

from enum import IntEnum

import numpy as np
from numba import njit


class ObstacleKind(IntEnum):
    BUILDING = 0
    SHELTERBELT = 1
    TREE = 2
    FOREST_EDGE = 3


# Each entry is speed loss, power loss and turbulence rise, in percent.
DISTANCE_HEIGHTS = np.array([5.0, 10.0, 20.0])
BUILDING_WIDTH_HEIGHTS = np.array([0.0, 0.25, 0.33, 1.0, 3.0, 4.0])
BUILDING_PCT = np.array(
    [
        [(0, 0, 0), (0, 0, 0), (0, 0, 0)],
        [(2, 6, 3), (1, 3, 1), (0, 0, 0)],
        [(3, 7, 3), (1, 4, 1), (0, 0, 0)],
        [(11, 29, 4), (5, 14, 1), (2, 6, 0)],
        [(24, 56, 15), (11, 29, 5), (4, 12, 1)],
        [(36, 74, 25), (14, 36, 7), (5, 14, 1)],
    ],
    float,
)
BUILDING_TOP_HEIGHTS = np.array([1.5, 2.0, 3.0])

BELT_POROSITY_PCT = np.array([0.0, 20.0, 40.0, 100.0])
BELT_PCT = np.array(
    [
        [(40, 78, 18), (15, 39, 18), (3, 9, 15)],
        [(80, 99, 9), (40, 78, 0), (12, 32, 0)],
        [(70, 97, 34), (55, 90, 0), (20, 49, 0)],
        [(0, 0, 0), (0, 0, 0), (0, 0, 0)],
    ],
    float,
)
BELT_TOP_HEIGHTS = np.array([2.5, 3.0, 3.5])

TREE_DISTANCE_WIDTHS = np.array([5.0, 10.0, 15.0, 20.0, 30.0])
TREE_POROSITY_PCT = np.array([20.0, 40.0])
"""Ours: a crown is dense up to the first of these, and thin from the second."""
TREE_PCT = np.array(
    [
        [(20, 49, 0), (9, 25, 0), (6, 17, 0), (4, 13, 0), (3, 9, 0)],
        [(16, 41, 0), (7, 18, 0), (4, 12, 0), (3, 8, 0), (2, 6, 0)],
    ],
    float,
)
TREE_WAKE_SIZES = np.array([1.5, 2.0, 2.5, 3.0, 3.5])
"""The wake's height in tree heights, and its width in tree widths."""

FADED_AT = 1.5
ZONE_TOP_HEIGHTS = 2.0
"""The least height of a disturbed zone (PNL Figure 11), and that of a forest's (IRENA 6.2)."""
UPWIND_HEIGHTS = 2.0
BELT_UPWIND_HEIGHTS = 5.0
SPREAD = 0.1
"""Ours: the sides of a building's or a belt's wake spread as a building's wake rises, 1 in 10."""

# Among scattered obstacles (PNL 3.3.4).
TALLEST_UPWIND_HEIGHTS = 3.0
NEARBY_M = 152.0
NEARBY_CLEARANCE_M = 7.6


@njit(cache=True)
def wake_pct(
    kind: int, height_m: float, width_m: float, porosity_pct: float, behind_m: float
) -> tuple[float, float, float]:
    """Speed loss, power loss and turbulence rise inside a wake."""
    if kind == ObstacleKind.TREE:
        row = _position(TREE_POROSITY_PCT, porosity_pct)
        return _look_up(TREE_PCT, row, TREE_DISTANCE_WIDTHS, behind_m / width_m)
    if kind == ObstacleKind.BUILDING:
        row = _position(BUILDING_WIDTH_HEIGHTS, width_m / height_m)
        return _look_up(BUILDING_PCT, row, DISTANCE_HEIGHTS, behind_m / height_m)
    row = _position(BELT_POROSITY_PCT, porosity_pct)
    return _look_up(BELT_PCT, row, DISTANCE_HEIGHTS, behind_m / height_m)


@njit(cache=True)
def wake_top_m(kind: int, height_m: float, width_m: float, behind_m: float) -> float:
    """The wake's top above the obstacle's base."""
    if kind == ObstacleKind.FOREST_EDGE:
        return ZONE_TOP_HEIGHTS * height_m
    if kind == ObstacleKind.TREE:
        return height_m * _between(TREE_DISTANCE_WIDTHS, TREE_WAKE_SIZES, behind_m / width_m)
    if kind == ObstacleKind.BUILDING:
        return height_m * _between(DISTANCE_HEIGHTS, BUILDING_TOP_HEIGHTS, behind_m / height_m)
    return height_m * _between(DISTANCE_HEIGHTS, BELT_TOP_HEIGHTS, behind_m / height_m)


@njit(cache=True)
def wake_width_m(kind: int, width_m: float, behind_m: float) -> float:
    if kind == ObstacleKind.TREE:
        return width_m * _between(TREE_DISTANCE_WIDTHS, TREE_WAKE_SIZES, behind_m / width_m)
    return width_m + 2 * SPREAD * behind_m


@njit(cache=True)
def _position(knots: np.ndarray, value: float) -> float:
    """The fractional index of a value among rising knots, held at both ends."""
    if value <= knots[0]:
        return 0.0
    for n in range(1, len(knots)):
        if value < knots[n]:
            return n - (knots[n] - value) / (knots[n] - knots[n - 1])
    return len(knots) - 1.0


@njit(cache=True)
def _between(knots: np.ndarray, values: np.ndarray, value: float) -> float:
    position = _position(knots, value)
    n = min(int(position), len(knots) - 2)
    return values[n] + (position - n) * (values[n + 1] - values[n])


@njit(cache=True)
def _look_up(
    table: np.ndarray, row: float, distances: np.ndarray, distance: float
) -> tuple[float, float, float]:
    col = _position(distances, distance)
    fade = min(max((FADED_AT - distance / distances[-1]) / (FADED_AT - 1), 0.0), 1.0)
    i, j = min(int(row), len(table) - 2), min(int(col), len(distances) - 2)
    speed = power = turbulence = 0.0
    for di in range(2):
        for dj in range(2):
            weight = fade * (1 - abs(row - i - di)) * (1 - abs(col - j - dj))
            speed += weight * table[i + di, j + dj, 0]
            power += weight * table[i + di, j + dj, 1]
            turbulence += weight * table[i + di, j + dj, 2]
    return speed, power, turbulence
