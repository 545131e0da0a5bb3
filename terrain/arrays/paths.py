"""Least-cost paths over a raster, from a network to every cell in one search.

A path steps to any of 16 neighbours, so that on even ground it is at most 2.8 % longer than the
straight line, and a road can climb a hillside at a slant. Cells are given by their flat index.

The search is Dijkstra's, with Dial's buckets in place of a heap. A bucket spans the cost of the
cheapest possible step, so no cell can improve another in its own bucket and the result is exact.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

STEPS = np.array(
    [(down, right) for down in range(-2, 3) for right in range(-2, 3) if np.gcd(down, right) == 1]
)
"""The row and column offset of each neighbour: a chess king's moves and a knight's."""
STEEP_PENALTY = 100_000.0
"""A step above the gradient limit costs this many times the length of the hairpins that would keep
the limit, so it is taken only as a last resort."""

_LENGTHS = np.hypot(*STEPS.T)
_HALVES = np.trunc(STEPS / 2).astype(np.int64)
_BETWEEN = np.column_stack([_HALVES, STEPS - _HALVES])[:, [0, 3, 2, 1]]
"""The offsets of the two cells between which each step passes. For a straight step, its ends."""
_START = len(STEPS)
_BORDER = 2
_BUCKETS = 2**15
"""The buckets form a ring, so a cell with a much higher cost waits for a later lap."""


@dataclass(frozen=True)
class CostSurface:
    """The least cost from every cell to a start (infinite if there is no path), and the
    first step."""

    cost: np.ndarray
    came_by: np.ndarray

    def path_from(self, cell: int) -> np.ndarray:
        """Return the flat indices of the cells on the cheapest path from `cell` to a start."""
        strides, came_by = (STEPS @ (self.cost.shape[1], 1)).tolist(), self.came_by.ravel()
        cells = [int(cell)]
        while (step := came_by[cells[-1]]) != _START:
            cells.append(cells[-1] - strides[step])
        return np.array(cells)


def accumulate_cost(
    friction: np.ndarray,
    elevation_m: np.ndarray,
    cell_m: float,
    max_gradient: float,
    starts: np.ndarray,
    start_costs: np.ndarray,
) -> CostSurface:
    """Return the least cost of reaching every cell from the `starts`.

    `friction` is the cost of a metre in each cell: 1 or more, and infinite where no path may go.
    """
    rows, cols = friction.shape
    wide, inner = cols + 2 * _BORDER, np.s_[_BORDER:-_BORDER, _BORDER:-_BORDER]
    ground = np.full((rows + 2 * _BORDER, wide, 2), np.inf, np.float32)
    ground[inner][..., 0], ground[inner][..., 1] = friction, elevation_m / np.float32(cell_m)
    cost = np.full(ground.shape[:2], np.inf)
    np.minimum.at(cost[inner], np.divmod(starts, cols), start_costs / cell_m)
    came_by = np.full(cost.shape, _START, np.uint8)
    strides = np.column_stack([part @ (wide, 1) for part in (STEPS, *np.hsplit(_BETWEEN, 2))])
    lists = np.full((cost.size + _BUCKETS, 2), -1, np.int32)
    _search(
        ground.reshape(-1, 2), float(max_gradient), strides, lists, cost.ravel(), came_by.ravel()
    )
    return CostSurface(np.multiply(cost[inner], cell_m, dtype=np.float32), came_by[inner].copy())


def step_gradients(elevation_m: np.ndarray, cell_m: float, path: np.ndarray) -> np.ndarray:
    """Return the gradient of each step of a path, measured as the search measures it."""
    heights, cols = elevation_m.ravel(), elevation_m.shape[1]
    down, right = np.diff(np.divmod(path, cols))
    first, last = heights[path[:-1]].astype(float), heights[path[1:]].astype(float)
    between = _BETWEEN[
        (np.column_stack([down, right])[:, None] == STEPS).all(axis=2).argmax(axis=1)
    ]
    one, other = (path[:-1] + half @ (cols, 1) for half in np.hsplit(between, 2))
    middle = (heights[one].astype(float) + heights[other]) / 2
    halves = 2 * np.maximum(np.abs(middle - first), np.abs(last - middle))
    rise = np.where(np.abs(down * right) == 2, halves, np.abs(last - first))
    return rise / (cell_m * np.hypot(down, right))


@njit(cache=True, nogil=True)
def _search(
    ground: np.ndarray,
    max_gradient: float,
    strides: np.ndarray,
    lists: np.ndarray,
    cost: np.ndarray,
    came_by: np.ndarray,
) -> None:
    """Spread out from the cells that have a cost, cheapest first. Lengths and heights
    are in cells."""
    queued, due = 0, 0
    for cell in range(len(cost)):
        if cost[cell] < np.inf:
            _enlist(lists, cell, cost[cell])
            queued += 1
    while queued:
        cell, due = lists[len(cost) + due % _BUCKETS, 0], due + 1
        while cell >= 0:
            so_far = cost[cell]
            if so_far >= due:
                cell = lists[cell, 0]
                continue
            for step in range(len(STEPS)):
                to = cell + strides[step, 0]
                if cost[to] <= so_far:
                    continue
                total = so_far + _step_cost(ground, cell, strides, step, max_gradient)
                if total < cost[to]:
                    if cost[to] < np.inf:
                        _delist(lists, to)
                    else:
                        queued += 1
                    cost[to], came_by[to] = total, step
                    _enlist(lists, to, total)
            _delist(lists, cell)
            cell, queued = lists[cell, 0], queued - 1


@njit(cache=True, inline="always")
def _step_cost(
    ground: np.ndarray, cell: int, strides: np.ndarray, step: int, max_gradient: float
) -> float:
    to, one, other = cell + strides[step, 0], cell + strides[step, 1], cell + strides[step, 2]
    length = _LENGTHS[step]
    cost = length * 0.25 * (ground[cell, 0] + ground[to, 0] + ground[one, 0] + ground[other, 0])
    rise = abs(ground[to, 1] - ground[cell, 1])
    if length > 2:
        middle = 0.5 * (ground[one, 1] + ground[other, 1])
        rise = 2 * max(abs(middle - ground[cell, 1]), abs(ground[to, 1] - middle))
    if rise > max_gradient * length:
        return cost + STEEP_PENALTY * rise / max_gradient
    return cost


@njit(cache=True, inline="always")
def _enlist(lists: np.ndarray, cell: int, cost: float) -> None:
    """Put a cell in its bucket. Rows of `lists` are doubly linked, and the last rows
    are the heads."""
    head = len(lists) - _BUCKETS + int(cost) % _BUCKETS
    first = lists[head, 0]
    lists[cell, 0], lists[cell, 1], lists[head, 0] = first, head, cell
    if first >= 0:
        lists[first, 1] = cell


@njit(cache=True, inline="always")
def _delist(lists: np.ndarray, cell: int) -> None:
    after, before = lists[cell, 0], lists[cell, 1]
    lists[before, 0] = after
    if after >= 0:
        lists[after, 1] = before
