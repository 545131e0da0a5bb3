"""Separation behind steep slopes, which a linear model lacks.

Air cannot follow a lee slope much steeper than 0.3. It leaves the ground, and two things follow.
The wind above rides over the dead air as if it were ground, so the hill acts as a gentler one. And
a shear layer runs down from the crest, with slow air below it, until it meets the ground again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

CRITICAL_SLOPE = 0.3
"""The steepest fall that the wind follows."""
ONSET_SLOPES = (0.2, 0.4)
"""Separation comes and goes with the gusts: never on the first slope, always on the second."""
ONSET_RUN_M = 30.0
"""A slope counts as its mean over about this run, so that a kink in a fine DEM sets off nothing."""
WAKE_SLOPE = 1 / 7
"""The fall of the shear layer, which meets level ground seven heights behind a step."""
DEEPEST_LOSS = 0.7
"""The share of the mean speed that is lost deep in a wake. Eddies keep the rest."""


@dataclass(frozen=True)
class Lee:
    """The depth of dead air, and the share of the speed lost at each of some heights."""

    bubble_m: np.ndarray
    loss: np.ndarray


def trace_lee(
    elevation_m: np.ndarray, cell_m: float, from_deg: Sequence[float], heights_m: Sequence[float]
) -> Lee:
    """Follow the wind over the ground, and average over some grid bearings."""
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
    """Visit the cells from upwind. Each takes its state from between two upwind neighbours: the
    diagonal one, and the nearer of those in its row and column. Two rows of state are enough.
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
