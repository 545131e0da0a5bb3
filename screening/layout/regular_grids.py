"""Find the best square, oblong or staggered grid of turbines that fits a site's land."""

import itertools
import math

import numpy as np
from numba import njit

from .plot import Plot, label_groups, marginal_aep
from .positions import (
    Count,
    Positions,
    violates_spacing,
)

_TURNS = 12
_STAGGERS_AND_SHIFTS = np.array(list(itertools.product((0, 0.5), (0, 0.5), (0, 1 / 3, 2 / 3))))


def best_grid(positions: Positions, plot: Plot, count: int) -> np.ndarray | None:
    """Return the best `count` turbines on a square, oblong or staggered grid; None if none fits."""
    x, y = positions.x[plot.land], positions.y[plot.land]
    east, north = np.array([x.min() + x.max(), y.min() + y.max()]) / 2
    radius_m = np.hypot(x - east, y - north).max() + positions.block_m
    wind = math.atan2(positions.sine[plot.land[0]], positions.cosine[plot.land[0]])
    pitches_m = _pitches_m(positions, len(x) * positions.block_m**2 / count)
    turns = wind + np.arange(_TURNS) * np.pi / _TURNS
    shifts = _STAGGERS_AND_SHIFTS[:: 1 if count < 100 else 7].copy()
    best, chosen, labels = np.empty((3, count), np.int64)
    scratch = np.empty(len(x), np.int64), chosen, labels
    found = _best_grid(
        positions, plot, pitches_m, turns, shifts, east, north, radius_m, best, *scratch
    )
    return best if found else None


def _pitches_m(positions: Positions, share_m2: float) -> np.ndarray:
    """Return the grid steps to try, along and between rows, from the tightest to the roomiest."""
    tight_m = np.array([positions.crosswind_m, positions.downwind_m]) + positions.block_m
    pitches_m = [tuple(tight_m), tuple(1.15 * tight_m)] + [
        (math.sqrt(share_m2 * fill) / stretch, math.sqrt(share_m2 * fill) * stretch)
        for fill, stretch in itertools.product((0.6, 0.8, 1.0, 1.3, 1.7), (1.0, 1.4, 2.0))
    ]
    clipped = np.clip(pitches_m, positions.crosswind_m, max(positions.gap_m, positions.crosswind_m))
    roomy = clipped.prod(1) >= 0.8 * positions.crosswind_m * positions.downwind_m
    return np.array(sorted(set(map(tuple, clipped[roomy])) | {tuple(tight_m)}))


@njit(cache=True)
def _best_grid(
    positions: Positions,
    plot: Plot,
    pitches_m: np.ndarray,
    turns: np.ndarray,
    shifts: np.ndarray,
    x: float,
    y: float,
    radius_m: float,
    best: np.ndarray,
    nodes: np.ndarray,
    chosen: np.ndarray,
    labels: np.ndarray,
) -> bool:
    """Try each pitch, turn and shift of a grid over a circle. Return whether `best` was filled."""
    most = -math.inf
    for trial in range(len(pitches_m) * len(turns) * len(shifts)):
        shift, rest = trial % len(shifts), trial // len(shifts)
        turn, pitch = turns[rest % len(turns)], rest // len(turns)
        along_m, between_m = pitches_m[pitch, 0], pitches_m[pitch, 1]
        sine, cosine, found = math.sin(turn), math.cos(turn), np.int64(0)
        lines = int(radius_m / between_m) + 1
        for line in range(-lines, lines):
            up_m = (line + shifts[shift, 2]) * between_m
            if abs(up_m) > radius_m:
                continue
            steps = int(math.sqrt(radius_m * radius_m - up_m * up_m) / along_m) + 1
            for step in range(-steps, steps):
                right_m = (step + abs(shifts[shift, 1] - (line & 1) * shifts[shift, 0])) * along_m
                row = (positions.north - y - up_m * cosine + right_m * sine) / positions.block_m
                col = (x + up_m * sine + right_m * cosine - positions.west) / positions.block_m
                if 0 <= row < positions.slots.shape[0] and 0 <= col < positions.slots.shape[1]:
                    position = positions.slots[int(row), int(col)]
                    if position >= 0 and plot.owned[position] and found < len(nodes):
                        nodes[found] = position
                        found += 1
        if not _pick_best(positions, plot, nodes, found, chosen):
            continue
        total = 0.0
        for index in range(len(chosen)):
            position = chosen[index]
            total += (
                plot.gross_aep[position]
                + marginal_aep(positions, plot, chosen, position, position, -math.inf)
            ) / 2
        if total > most and label_groups(positions, chosen, len(chosen), labels) == 1:
            most = total
            for index in range(len(chosen)):
                best[index] = chosen[index]
    return most > -math.inf


@njit(cache=True)
def _pick_best(
    positions: Positions, plot: Plot, nodes: np.ndarray, left: Count, chosen: np.ndarray
) -> bool:
    """Fill `chosen` with the best of the first `left` nodes that keep the spacing, if enough do."""
    size = 0
    while size < len(chosen) <= size + left:
        top = 0
        for index in range(1, left):
            if plot.gross_aep[nodes[index]] > plot.gross_aep[nodes[top]]:
                top = index
        left -= 1
        chosen[size], nodes[top] = nodes[top], nodes[left]
        other = 0
        while other < size and not violates_spacing(positions, chosen[size], chosen[other]):
            other += 1
        size += other == size
    return size == len(chosen)
