"""The obstacle limitation surfaces of a runway: ICAO Annex 14, volume I, tables 4-1 and 4-2."""

from dataclasses import dataclass, replace

import numpy as np

INNER_HORIZONTAL_M = 45.0
CONE_SLOPE = 0.05
REACH_M = 15_500.0
"""No surface reaches farther than this from the runway."""
CODE_LENGTHS_M = (800, 1200, 1800)
"""A runway shorter than the first has code 1, and one at least as long as the last has code 4."""
_STEEPER_FROM_M, _STEEPER_SLOPE, _LEVEL_AT_M = 3000, 0.025, 150
_TAKE_OFF_HALF_M, _TAKE_OFF_SPLAY, _TAKE_OFF_WIDEST_HALF_M = 90, 0.125, 600
_TAKE_OFF_SLOPE, _TAKE_OFF_M = 0.02, 15_000


@dataclass(frozen=True)
class Surfaces:
    """The dimensions of one kind of runway's surfaces. The approach starts `gap_m` from its end."""

    inner_radius_m: float
    cone_m: float
    approach_m: float
    approach_slope: float
    width_m: float
    splay: float
    side_slope: float
    gap_m: float = 60
    has_take_off: bool = False
    """Whether there is a take-off surface, which for codes 1 and 2 lies within the approach."""


VISUAL = {
    1: Surfaces(2000, 35, 1600, 0.05, 60, 0.10, 0.2, gap_m=30),
    2: Surfaces(2500, 55, 2500, 0.04, 80, 0.10, 0.2),
    3: Surfaces(4000, 75, 3000, 0.0333, 150, 0.10, 0.143, has_take_off=True),
    4: Surfaces(4000, 100, 3000, 0.025, 150, 0.10, 0.143, has_take_off=True),
}
PRECISION = replace(VISUAL[4], approach_m=15_000, approach_slope=0.02, width_m=280, splay=0.15)


def runway_code(length_m: float) -> int:
    """Return the ICAO code number that a runway's length suggests."""
    return 1 + sum(length_m >= least_m for least_m in CODE_LENGTHS_M)


def ceiling_m(surfaces: Surfaces, ends: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the height of the lowest surface above the aerodrome, or infinity where none lies.

    `ends` holds the x and y of the runway's two ends.
    """
    length_m = float(np.hypot(*(ends[1] - ends[0])))
    (east, north), (middle_x, middle_y) = (ends[1] - ends[0]) / length_m, ends.mean(0)
    past_m = abs((x - middle_x) * east + (y - middle_y) * north) - length_m / 2
    aside_m = abs((x - middle_x) * north - (y - middle_y) * east)

    cone_m = CONE_SLOPE * (np.hypot(past_m.clip(0), aside_m) - surfaces.inner_radius_m).clip(0)
    lowest = np.where(cone_m <= surfaces.cone_m, INNER_HORIZONTAL_M + cone_m, np.inf)

    out_m = (past_m - surfaces.gap_m).clip(0)
    approach_m = np.minimum(
        surfaces.approach_slope * out_m.clip(max=_STEEPER_FROM_M)
        + _STEEPER_SLOPE * (out_m - _STEEPER_FROM_M).clip(0),
        _LEVEL_AT_M,
    )
    # The transitional surface rises from the sides of the strip and of the approach.
    beside_m = (aside_m - surfaces.width_m / 2 - surfaces.splay * out_m).clip(0)
    sloping_m = approach_m + surfaces.side_slope * beside_m
    under = (out_m <= surfaces.approach_m) & ((beside_m == 0) | (sloping_m < INNER_HORIZONTAL_M))
    lowest = np.where(under, np.minimum(lowest, sloping_m), lowest)

    half_m = np.minimum(_TAKE_OFF_HALF_M + _TAKE_OFF_SPLAY * out_m, _TAKE_OFF_WIDEST_HALF_M)
    under = surfaces.has_take_off & (out_m > 0) & (out_m <= _TAKE_OFF_M) & (aside_m <= half_m)
    return np.where(under, np.minimum(lowest, _TAKE_OFF_SLOPE * out_m), lowest)
