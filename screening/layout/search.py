"""Search a site's land for a better layout, by simulated annealing and among regular grids."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import njit

from .pair_losses import PairLosses, pair_loss
from .positions import (
    Count,
    Positions,
    apart_m,
    block_at,
    blocks_around,
    count_all_conflicts,
    count_conflicts,
    violates_spacing,
)

_START_TEMPERATURE = 0.15
"""In the first round, a move may lose this share of a turbine's AEP to escape a local optimum."""
_MULTIPLIER, _DRAWS = 48271, 2**31 - 1
"""Lehmer's generator gives the random noise, which is therefore the same on every machine."""

_TURNS = 12
_STAGGERS_AND_SHIFTS = np.array(list(itertools.product((0, 0.5), (0, 0.5), (0, 1 / 3, 2 / 3))))


class Plot(NamedTuple):
    """The land on which one site's turbines may move.

    `land` lists its positions, and `owned` flags them among all positions. `gross_aep` is in
    proportion to each position's AEP without the wakes of new turbines.
    """

    land: np.ndarray
    owned: np.ndarray
    gross_aep: np.ndarray
    losses: PairLosses


class LayoutChoice(NamedTuple):
    """The chosen layout, and the energy of it, of the greedy start and of the best grid
    (or NaN)."""

    turbines: np.ndarray
    chosen: float
    greedy: float
    grid: float


def choose_layout(
    positions: Positions,
    plot: Plot,
    conflicts: np.ndarray,
    start: np.ndarray,
    rounds: int,
    energy: Callable[[np.ndarray], float],
) -> LayoutChoice:
    """Return the best by `energy` of the start, the best regular grid and an annealed layout.

    Annealing starts from the better of the first two. `conflicts` counts the turbines of other
    sites, and is left unchanged.
    """
    grid = best_grid(positions, plot, len(start))
    greedy_energy, grid_energy = energy(start), math.nan if grid is None else energy(grid)
    best, most = start, greedy_energy
    if grid is not None and grid_energy > most:
        best, most = grid, grid_energy
    moved = anneal(positions, plot, conflicts, best, rounds)
    if not np.array_equal(moved, best) and (moved_energy := energy(moved)) > most:
        best, most = moved, moved_energy
    return LayoutChoice(best, most, greedy_energy, grid_energy)


def anneal(
    positions: Positions, plot: Plot, conflicts: np.ndarray, start: np.ndarray, rounds: int
) -> np.ndarray:
    """Return the best layout met while moving one turbine at a time at a falling temperature."""
    temperatures = (
        _START_TEMPERATURE
        * plot.gross_aep[start].mean()
        * np.linspace(1, -0.2, rounds).clip(0) ** 2
    )
    turbines, best = start.copy(), start.copy()
    count_all_conflicts(positions, conflicts, turbines, 1)
    _anneal(
        positions,
        plot,
        conflicts,
        turbines,
        temperatures,
        best,
        *np.empty((2, len(start)), np.int64),
    )
    count_all_conflicts(positions, conflicts, turbines, -1)
    return best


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
def _marginal_aep(
    positions: Positions,
    plot: Plot,
    turbines: np.ndarray,
    skipped: int,
    position: int,
    floor: float,
) -> float:
    """Return the AEP gained by a turbine at `position`, ignoring turbine `skipped`.

    The sum stops early once it is below `floor`.
    """
    net = plot.gross_aep[position]
    for index in range(len(turbines)):
        other = turbines[index]
        if other != skipped:
            east_m, north_m = (
                positions.x[position] - positions.x[other],
                positions.y[position] - positions.y[other],
            )
            net -= pair_loss(
                plot.losses, east_m, north_m, plot.gross_aep[position], plot.gross_aep[other]
            )
            if net < floor:
                break
    return net


@njit(cache=True)
def _label_groups(
    positions: Positions, turbines: np.ndarray, count: Count, labels: np.ndarray
) -> int:
    """Label the connected groups among the first `count` turbines, and return their number."""
    groups = 0
    for index in range(count):
        labels[index] = index
        groups += 1
        for other in range(index):
            joining, joined = labels[index], labels[other]
            if (
                joining != joined
                and apart_m(positions, turbines[index], turbines[other]) <= positions.gap_m
            ):
                groups -= 1
                for each in range(index + 1):
                    labels[each] = joined if labels[each] == joining else labels[each]
    return groups


@njit(cache=True)
def _holds_together(
    positions: Positions, old: int, new: int, near: np.ndarray, count: Count, labels: np.ndarray
) -> bool:
    """Return whether the new position touches every group of neighbours that the old one does."""
    for index in range(count):
        if apart_m(positions, old, near[index]) <= positions.gap_m:
            touched = False
            for other in range(count):
                if labels[other] == labels[index]:
                    touched |= apart_m(positions, new, near[other]) <= positions.gap_m
            if not touched:
                return False
    return True


@njit(cache=True)
def _anneal(
    positions: Positions,
    plot: Plot,
    conflicts: np.ndarray,
    turbines: np.ndarray,
    temperatures: np.ndarray,
    best: np.ndarray,
    near: np.ndarray,
    labels: np.ndarray,
) -> None:
    """Move each turbine in turn to the nearby position with the greatest gain in AEP plus noise."""
    gained, most, draw = 0.0, 0.0, 1
    for move in range(len(temperatures) * len(turbines)):
        temperature, old = temperatures[move // len(turbines)], turbines[move % len(turbines)]
        count = np.int64(0)
        for index in range(len(turbines)):
            if (
                turbines[index] != old
                and apart_m(positions, old, turbines[index]) <= 2.5 * positions.gap_m
            ):
                near[count] = turbines[index]
                count += 1
        _label_groups(positions, near, count, labels)
        before = _marginal_aep(positions, plot, turbines, old, old, -math.inf)
        new, new_net, to_beat = old, before, before + temperature * draw / _DRAWS + 1e-9
        row, col = block_at(positions, old, old, 0.0)
        top, bottom, left, right = blocks_around(positions, row, col, positions.gap_m)
        for row in range(top, bottom):
            for col in range(left, right):
                position = positions.slots[row, col]
                if position < 0 or not plot.owned[position] or conflicts[position] > 1:
                    continue
                if conflicts[position] and not violates_spacing(positions, position, old):
                    continue
                draw = draw * _MULTIPLIER % _DRAWS
                noise = temperature * draw / _DRAWS
                net = _marginal_aep(positions, plot, turbines, old, position, to_beat - noise)
                if net + noise > to_beat and _holds_together(
                    positions, old, position, near, count, labels
                ):
                    new, new_net, to_beat = position, net, net + noise
        if new != old:
            count_conflicts(positions, conflicts, old, np.int64(-1))
            count_conflicts(positions, conflicts, new, np.int64(1))
            turbines[move % len(turbines)] = new
            gained += new_net - before
        if gained > most:
            most = gained
            for index in range(len(turbines)):
                best[index] = turbines[index]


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
                + _marginal_aep(positions, plot, chosen, position, position, -math.inf)
            ) / 2
        if total > most and _label_groups(positions, chosen, len(chosen), labels) == 1:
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
