"""Flow separation behind steep slopes, which a linear model leaves out.

Air cannot follow a lee slope much steeper than 0.3, and separates from the ground. This has two
effects. The wind above flows over the separation bubble as if it were ground, so the hill acts as a
gentler one. A shear layer also descends from the crest, with slow air below it, until it
reattaches.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

CRITICAL_SLOPE = 0.3
"""The steepest lee slope to which the flow stays attached."""
ONSET_SLOPES = (0.2, 0.4)
"""Separation is intermittent between these slopes: absent at the first, and constant at the
second."""
ONSET_RUN_M = 30.0
"""Slopes are averaged over about this distance, so that a kink in a fine DEM causes no
separation."""
WAKE_SLOPE = 1 / 7
"""The slope of the shear layer, which reattaches to level ground seven heights behind a step."""
DEEPEST_LOSS = 0.7
"""The share of the mean speed that is lost deep in a wake. Eddies maintain the rest."""


@dataclass(frozen=True)
class Lee:
    """The depth of the separation bubble, and the share of speed lost at each requested height."""

    bubble_m: np.ndarray
    loss: np.ndarray


def trace_lee(
    elevation_m: np.ndarray, cell_m: float, from_deg: Sequence[float], heights_m: Sequence[float]
) -> Lee:
    """Return the separation bubble and the speed loss, averaged over the given grid bearings."""
    ground = np.ascontiguousarray(elevation_m, np.float32)
    bubble_m = np.zeros(ground.shape, np.float32)
    loss = np.zeros((len(heights_m), *ground.shape), np.float32)
    heights = np.array(heights_m, float)
    for angle in np.radians(from_deg):
        south, east = math.cos(angle), -math.sin(angle)
        _sweep(ground, float(cell_m), south, east, heights, 1 / len(from_deg), bubble_m, loss)
    return Lee(bubble_m, loss)


@njit(cache=True, nogil=True, fastmath=True)
def _sweep(
    ground: np.ndarray,
    cell_m: float,
    south: float,
    east: float,
    heights_m: np.ndarray,
    weight: float,
    bubble_m: np.ndarray,
    loss: np.ndarray,
) -> None:
    """Add one direction's bubble depth and speed loss, visiting cells from upwind to downwind.

    Each cell interpolates its state between two upwind neighbours: the diagonal one, and the one in
    its row or column that is nearer to the wind. Only two rows of state are stored.
    """
    rows, cols = ground.shape
    down, right = (1 if south > 0 else -1), (1 if east > 0 else -1)
    by_rows = abs(south) >= abs(east)
    diagonal = min(abs(south), abs(east)) / max(abs(south), abs(east))
    straight = 1 - diagonal
    step_m = cell_m / max(abs(south), abs(east))
    forgets = 1 - math.exp(-step_m / ONSET_RUN_M)
    gentle, steep = ONSET_SLOPES
    state = np.zeros((2, cols, 4))
    for i in range(rows):
        row = i if down > 0 else rows - 1 - i
        before = row - down if i else row
        for j in range(cols):
            col = j if right > 0 else cols - 1 - j
            beside = col - right if j else col
            now, last = i % 2, (i + 1) % 2 if i else 0
            near_row, near_col, near = (before, col, last) if by_rows else (row, beside, now)
            upwind_m = straight * ground[near_row, near_col] + diagonal * ground[before, beside]
            fall_m = upwind_m - ground[row, col]
            wake_m = straight * state[near, near_col, 0] + diagonal * state[last, beside, 0]
            wake_m += fall_m - WAKE_SLOPE * step_m
            if wake_m <= 0:
                for part in range(4):
                    state[now, col, part] = 0.0
                continue
            dead_m = straight * state[near, near_col, 1] + diagonal * state[last, beside, 1]
            dead_m = max(dead_m + fall_m - CRITICAL_SLOPE * step_m, 0.0)
            slope = straight * state[near, near_col, 2] + diagonal * state[last, beside, 2]
            slope = max(slope, WAKE_SLOPE)
            slope += forgets * (fall_m / step_m - slope)
            share = straight * state[near, near_col, 3] + diagonal * state[last, beside, 3]
            share = max(share, min((slope - gentle) / (steep - gentle), 1.0))
            state[now, col, 0], state[now, col, 1] = wake_m, dead_m
            state[now, col, 2], state[now, col, 3] = slope, share
            bubble_m[row, col] += weight * dead_m
            for n in range(len(heights_m)):
                if wake_m > heights_m[n] / 3:
                    # A Gaussian wake profile, which has half its loss at the shear layer.
                    profile = math.exp(-math.log(2) * (heights_m[n] / wake_m) ** 2)
                    loss[n, row, col] += weight * DEEPEST_LOSS * share * profile
