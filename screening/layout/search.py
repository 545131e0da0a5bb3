"""Search a site's land for better layouts: by annealing, and among regular grids."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import njit

from .pair_losses import PairLosses, pair_loss
from .positions import Count, Places, apart_m, block_at, mark, mark_all, square, violates_spacing

_START_HEAT = 0.15
"""In the first round a turbine may give up as much as this share of its energy, to escape a rut."""
_MULTIPLIER, _DRAWS = 48271, 2**31 - 1
"""Lehmer's generator gives the luck: the same on every machine, and with no state to share."""

_TURNS = 12
_STAGGERS_AND_SHIFTS = np.array(list(itertools.product((0, 0.5), (0, 0.5), (0, 1 / 3, 2 / 3))))


class Plot(NamedTuple):
    """A site's land: as places, and as a flag on every place. `worth` is energy with no wakes."""

    land: np.ndarray
    owned: np.ndarray
    worth: np.ndarray
    losses: PairLosses


class Choice(NamedTuple):
    """A layout, its energy, and that of its greedy start and of the best grid; NaN for none."""

    turbines: np.ndarray
    chosen: float
    greedy: float
    grid: float


def choose_layout(
    places: Places,
    plot: Plot,
    clashes: np.ndarray,
    start: np.ndarray,
    rounds: int,
    energy: Callable[[np.ndarray], float],
) -> Choice:
    """The best by `energy` of a start, the best regular grid, and the better of them annealed.

    `clashes` counts the turbines of other sites, and is left as it was found.
    """
    grid = best_grid(places, plot, len(start))
    greedy_energy, grid_energy = energy(start), math.nan if grid is None else energy(grid)
    best, most = start, greedy_energy
    if grid is not None and grid_energy > most:
        best, most = grid, grid_energy
    moved = anneal(places, plot, clashes, best, rounds)
    if not np.array_equal(moved, best) and (moved_energy := energy(moved)) > most:
        best, most = moved, moved_energy
    return Choice(best, most, greedy_energy, grid_energy)


def anneal(
    places: Places, plot: Plot, clashes: np.ndarray, start: np.ndarray, rounds: int
) -> np.ndarray:
    """The best layout met while moving one turbine at a time, ever less at random."""
    heat = _START_HEAT * plot.worth[start].mean() * np.linspace(1, -0.2, rounds).clip(0) ** 2
    turbines, best = start.copy(), start.copy()
    mark_all(places, clashes, turbines, 1)
    _anneal(places, plot, clashes, turbines, heat, best, *np.empty((2, len(start)), np.int64))
    mark_all(places, clashes, turbines, -1)
    return best


def best_grid(places: Places, plot: Plot, count: int) -> np.ndarray | None:
    """The best `count` turbines on a square, oblong or staggered grid, if any such grid fits."""
    x, y = places.x[plot.land], places.y[plot.land]
    east, north = np.array([x.min() + x.max(), y.min() + y.max()]) / 2
    radius_m = np.hypot(x - east, y - north).max() + places.block_m
    wind = math.atan2(places.sine[plot.land[0]], places.cosine[plot.land[0]])
    pitches_m = _pitches_m(places, len(x) * places.block_m**2 / count)
    turns = wind + np.arange(_TURNS) * np.pi / _TURNS
    shifts = _STAGGERS_AND_SHIFTS[:: 1 if count < 100 else 7].copy()
    best, chosen, labels = np.empty((3, count), np.int64)
    scratch = np.empty(len(x), np.int64), chosen, labels
    found = _best_grid(
        places, plot, pitches_m, turns, shifts, east, north, radius_m, best, *scratch
    )
    return best if found else None


def _pitches_m(places: Places, share_m2: float) -> np.ndarray:
    """Steps along and between rows: the tightest, and those that give a turbine about its share."""
    tight_m = np.array([places.crosswind_m, places.downwind_m]) + places.block_m
    pitches_m = [tuple(tight_m), tuple(1.15 * tight_m)] + [
        (math.sqrt(share_m2 * fill) / stretch, math.sqrt(share_m2 * fill) * stretch)
        for fill, stretch in itertools.product((0.6, 0.8, 1.0, 1.3, 1.7), (1.0, 1.4, 2.0))
    ]
    clipped = np.clip(pitches_m, places.crosswind_m, max(places.gap_m, places.crosswind_m))
    roomy = clipped.prod(1) >= 0.8 * places.crosswind_m * places.downwind_m
    return np.array(sorted(set(map(tuple, clipped[roomy])) | {tuple(tight_m)}))


@njit(cache=True)
def _net(
    places: Places, plot: Plot, turbines: np.ndarray, skipped: int, place: int, floor: float
) -> float:
    """What a place adds to the turbines but one; cut short once that is below `floor`."""
    net = plot.worth[place]
    for index in range(len(turbines)):
        other = turbines[index]
        if other != skipped:
            east_m, north_m = places.x[place] - places.x[other], places.y[place] - places.y[other]
            net -= pair_loss(plot.losses, east_m, north_m, plot.worth[place], plot.worth[other])
            if net < floor:
                break
    return net


@njit(cache=True)
def _label_groups(places: Places, turbines: np.ndarray, count: Count, labels: np.ndarray) -> int:
    """Number the groups that hang together among the first `count` turbines, and count them."""
    groups = 0
    for index in range(count):
        labels[index] = index
        groups += 1
        for other in range(index):
            joining, joined = labels[index], labels[other]
            if (
                joining != joined
                and apart_m(places, turbines[index], turbines[other]) <= places.gap_m
            ):
                groups -= 1
                for each in range(index + 1):
                    labels[each] = joined if labels[each] == joining else labels[each]
    return groups


@njit(cache=True)
def _holds_together(
    places: Places, old: int, new: int, near: np.ndarray, count: Count, labels: np.ndarray
) -> bool:
    """Whether a new place touches every group of neighbours that the old one touches."""
    for index in range(count):
        if apart_m(places, old, near[index]) <= places.gap_m:
            touched = False
            for other in range(count):
                if labels[other] == labels[index]:
                    touched |= apart_m(places, new, near[other]) <= places.gap_m
            if not touched:
                return False
    return True


@njit(cache=True)
def _anneal(
    places: Places,
    plot: Plot,
    clashes: np.ndarray,
    turbines: np.ndarray,
    heat: np.ndarray,
    best: np.ndarray,
    near: np.ndarray,
    labels: np.ndarray,
) -> None:
    """Each turbine in turn takes the place, within a gap, whose gain plus luck is greatest."""
    gained, most, draw = 0.0, 0.0, 1
    for move in range(len(heat) * len(turbines)):
        temperature, old = heat[move // len(turbines)], turbines[move % len(turbines)]
        count = np.int64(0)
        for index in range(len(turbines)):
            if (
                turbines[index] != old
                and apart_m(places, old, turbines[index]) <= 2.5 * places.gap_m
            ):
                near[count] = turbines[index]
                count += 1
        _label_groups(places, near, count, labels)
        before = _net(places, plot, turbines, old, old, -math.inf)
        new, new_net, to_beat = old, before, before + temperature * draw / _DRAWS + 1e-9
        row, col = block_at(places, old, old, 0.0)
        top, bottom, left, right = square(places, row, col, places.gap_m)
        for row in range(top, bottom):
            for col in range(left, right):
                place = places.slots[row, col]
                if place < 0 or not plot.owned[place] or clashes[place] > 1:
                    continue
                if clashes[place] and not violates_spacing(places, place, old):
                    continue
                draw = draw * _MULTIPLIER % _DRAWS
                luck = temperature * draw / _DRAWS
                net = _net(places, plot, turbines, old, place, to_beat - luck)
                if net + luck > to_beat and _holds_together(
                    places, old, place, near, count, labels
                ):
                    new, new_net, to_beat = place, net, net + luck
        if new != old:
            mark(places, clashes, old, np.int64(-1))
            mark(places, clashes, new, np.int64(1))
            turbines[move % len(turbines)] = new
            gained += new_net - before
        if gained > most:
            most = gained
            for index in range(len(turbines)):
                best[index] = turbines[index]


@njit(cache=True)
def _best_grid(
    places: Places,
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
    """Try each pitch, turn and shift of a grid over a circle. Say whether `best` was filled."""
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
                row = (places.north - y - up_m * cosine + right_m * sine) / places.block_m
                col = (x + up_m * sine + right_m * cosine - places.west) / places.block_m
                if 0 <= row < places.slots.shape[0] and 0 <= col < places.slots.shape[1]:
                    place = places.slots[int(row), int(col)]
                    if place >= 0 and plot.owned[place] and found < len(nodes):
                        nodes[found] = place
                        found += 1
        if not _pick_best(places, plot, nodes, found, chosen):
            continue
        total = 0.0
        for index in range(len(chosen)):
            place = chosen[index]
            total += (plot.worth[place] + _net(places, plot, chosen, place, place, -math.inf)) / 2
        if total > most and _label_groups(places, chosen, len(chosen), labels) == 1:
            most = total
            for index in range(len(chosen)):
                best[index] = chosen[index]
    return most > -math.inf


@njit(cache=True)
def _pick_best(
    places: Places, plot: Plot, nodes: np.ndarray, left: Count, chosen: np.ndarray
) -> bool:
    """Fill `chosen` with the worthiest of the first `left` nodes that keep the spacing."""
    size = 0
    while size < len(chosen) <= size + left:
        top = 0
        for index in range(1, left):
            if plot.worth[nodes[index]] > plot.worth[nodes[top]]:
                top = index
        left -= 1
        chosen[size], nodes[top] = nodes[top], nodes[left]
        other = 0
        while other < size and not violates_spacing(places, chosen[size], chosen[other]):
            other += 1
        size += other == size
    return size == len(chosen)
