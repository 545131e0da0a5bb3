"""Search a site's land for a better layout, by simulated annealing and among regular grids."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import njit

from .plot import Plot, label_groups, marginal_aep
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
from .regular_grids import best_grid

_START_TEMPERATURE = 0.15
"""In the first round, a move may lose this share of a turbine's AEP to escape a local optimum."""
_MULTIPLIER, _DRAWS = 48271, 2**31 - 1
"""Lehmer's generator gives the random noise, which is therefore the same on every machine."""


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
        label_groups(positions, near, count, labels)
        before = marginal_aep(positions, plot, turbines, old, old, -math.inf)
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
                net = marginal_aep(positions, plot, turbines, old, position, to_beat - noise)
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
