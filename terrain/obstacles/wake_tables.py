"""The wake tables of Wegley et al. (1980), Tables 3 to 5, for any size of obstacle.

Values are interpolated linearly between rows and columns. The first column also applies at shorter
distances. Beyond the last column, losses fade to zero at one and a half times its distance.
"""

from enum import IntEnum

import numpy as np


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
"""Our choice: a crown is dense up to the first of these porosities, and thin from the second."""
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
"""The least height of a disturbed zone, from Wegley et al. (1980), Figure 11. It is also the
height of the zone behind a forest, from IRENA (2015), section 6.2."""
UPWIND_HEIGHTS = 2.0
BELT_UPWIND_HEIGHTS = 5.0
SPREAD = 0.1
"""Our choice: a building's or a belt's wake widens by 1 in 10, as fast as a building's wake
rises."""

# The rules for scattered obstacles: Wegley et al. (1980), section 3.3.4.
TALLEST_UPWIND_HEIGHTS = 3.0
NEARBY_M = 152.0
NEARBY_CLEARANCE_M = 7.6


STEP = 5.0
"""Every distance in the tables is a multiple of this, so `WAKES` needs no finer columns."""


def _resampled(
    distances: np.ndarray, losses_pct: np.ndarray, tops: np.ndarray, widths: np.ndarray
) -> np.ndarray:
    steps = np.arange(0, FADED_AT * TREE_DISTANCE_WIDTHS[-1] + 2 * STEP, STEP)
    fading = np.append(distances, FADED_AT * distances[-1])
    rows = [
        [np.interp(steps, fading, np.append(column, 0)) for column in row.T]
        + [np.interp(steps, distances, size) for size in (tops, widths)]
        for row in losses_pct
    ]
    return np.array(rows).transpose(0, 2, 1)


_AS_WIDE = np.ones(3)
_TABLES = {
    ObstacleKind.BUILDING: _resampled(
        DISTANCE_HEIGHTS, BUILDING_PCT, BUILDING_TOP_HEIGHTS, _AS_WIDE
    ),
    ObstacleKind.SHELTERBELT: _resampled(DISTANCE_HEIGHTS, BELT_PCT, BELT_TOP_HEIGHTS, _AS_WIDE),
    ObstacleKind.TREE: _resampled(TREE_DISTANCE_WIDTHS, TREE_PCT, TREE_WAKE_SIZES, TREE_WAKE_SIZES),
    ObstacleKind.FOREST_EDGE: _resampled(
        DISTANCE_HEIGHTS, BELT_PCT, np.full(3, ZONE_TOP_HEIGHTS), _AS_WIDE
    ),
}
WAKES = np.ascontiguousarray(np.concatenate([*_TABLES.values()]))
"""All tables as (row, distance / `STEP`, quantity). The quantities are speed loss, power loss and
turbulence rise in percent, the wake's top in heights, and its width in widths."""


def table_rows(kind: np.ndarray, width_heights: np.ndarray, porosity_pct: np.ndarray) -> np.ndarray:
    """Return each obstacle's row of `WAKES`. A fraction means interpolation between two rows."""

    def among(knots: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.interp(values, knots, np.arange(len(knots)))

    first_rows = np.cumsum([0, *map(len, _TABLES.values())])
    return first_rows[kind] + np.select(
        [kind == ObstacleKind.BUILDING, kind == ObstacleKind.TREE],
        [among(BUILDING_WIDTH_HEIGHTS, width_heights), among(TREE_POROSITY_PCT, porosity_pct)],
        among(BELT_POROSITY_PCT, porosity_pct),
    )
