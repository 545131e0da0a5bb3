"""Least-cost paths over a raster, from a network to many sites in one search (Dijkstra's).

A path steps to any of 16 neighbours, so that on even ground it is at most 2.8 % longer than the
straight line, and a road can climb a hillside at a slant. Cells are given by their flat index.
"""

import heapq

import numpy as np
from numba import njit

STEPS = np.array(
    [(down, right) for down in range(-2, 3) for right in range(-2, 3) if np.gcd(down, right) == 1]
)
"""Rows and columns to each neighbour: a king's moves and a knight's."""
STEEP_PENALTY = 10_000.0
"""A step over the gradient limit counts this many times, so it is taken only as a last resort."""

_HALVES = np.fix(STEPS / 2).astype(np.int64)
_BETWEEN = np.column_stack([_HALVES, STEPS - _HALVES])[:, [0, 3, 2, 1]]
"""Row and column of the two cells between which a step passes; for a straight step, its ends."""
_START = len(STEPS)
_SETTLED, _GOAL = 1, 2


def least_cost_paths(
    friction: np.ndarray,
    elevation_m: np.ndarray,
    cell_m: float,
    max_gradient: float,
    starts: np.ndarray,
    start_costs: np.ndarray,
    goals: np.ndarray,
    groups: np.ndarray,
) -> dict[int, np.ndarray]:
    """For each group of goals that can be reached, the cells from its cheapest goal to a start.

    `friction` is the cost of a metre in each cell; a path never touches a cell where it is
    infinite. `groups` numbers each goal's group, from 0.
    """
    order = np.argsort(goals, kind="stable")
    state, came_by = np.zeros(friction.size, np.uint8), np.full(friction.size, _START, np.uint8)
    cost = np.full(friction.size, np.inf)
    state[goals] = _GOAL
    np.minimum.at(cost, starts, start_costs)
    reached = np.full(groups.max(initial=-1) + 1, -1, np.int64)
    if len(starts) and len(goals):
        _search(
            *(np.ascontiguousarray(a, np.float32).ravel() for a in (friction, elevation_m)),
            friction.shape[1],
            float(cell_m),
            float(max_gradient),
            *(a.astype(np.int64) for a in (starts, goals[order], groups[order])),
            cost,
            state,
            came_by,
            reached,
        )
    strides = (STEPS @ (friction.shape[1], 1)).tolist()
    paths = {}
    for group in np.flatnonzero(reached >= 0).tolist():
        cells = [int(reached[group])]
        while (step := came_by[cells[-1]]) != _START:
            cells.append(cells[-1] - strides[step])
        paths[group] = np.array(cells)
    return paths


def step_gradients(elevation_m: np.ndarray, cell_m: float, path: np.ndarray) -> np.ndarray:
    """The gradient of each step of a path, as the search judges it."""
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


@njit(cache=True)
def _search(
    friction: np.ndarray,
    elevation_m: np.ndarray,
    cols: int,
    cell_m: float,
    max_gradient: float,
    starts: np.ndarray,
    goals: np.ndarray,
    groups: np.ndarray,
    cost: np.ndarray,
    state: np.ndarray,
    came_by: np.ndarray,
    reached: np.ndarray,
) -> None:
    """Settle cells, cheapest first, until every group has a settled goal. `goals` is sorted."""
    rows, waiting = len(friction) // cols, len(reached)
    heap = [(cost[cell], cell) for cell in starts]
    heapq.heapify(heap)
    while heap and waiting:
        so_far, cell = heapq.heappop(heap)
        if state[cell] == _SETTLED:
            continue
        if state[cell] == _GOAL:
            for index in range(len(goals)):
                if goals[index] == cell and reached[groups[index]] < 0:
                    reached[groups[index]] = cell
                    waiting -= 1
        state[cell] = _SETTLED
        row, col = cell // cols, cell % cols
        for step in range(len(STEPS)):
            down, right = STEPS[step, 0], STEPS[step, 1]
            to = cell + down * cols + right
            if not (0 <= row + down < rows and 0 <= col + right < cols) or state[to] == _SETTLED:
                continue
            one = cell + _BETWEEN[step, 0] * cols + _BETWEEN[step, 1]
            other = cell + _BETWEEN[step, 2] * cols + _BETWEEN[step, 3]
            length_m = cell_m * np.sqrt(down * down + right * right)
            mean = 0.25 * (friction[cell] + friction[to] + friction[one] + friction[other])
            if so_far + length_m * mean >= cost[to]:
                continue
            rise = abs(elevation_m[to] - elevation_m[cell])
            if abs(down * right) == 2:
                middle = 0.5 * (elevation_m[one] + elevation_m[other])
                rise = 2 * max(abs(middle - elevation_m[cell]), abs(elevation_m[to] - middle))
            if rise > max_gradient * length_m:
                mean *= STEEP_PENALTY * rise / (max_gradient * length_m)
            if so_far + length_m * mean < cost[to]:
                cost[to], came_by[to] = so_far + length_m * mean, step
                heapq.heappush(heap, (cost[to], to))
