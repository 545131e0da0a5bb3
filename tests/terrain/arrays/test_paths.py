import itertools
import math

import numpy as np
import pytest
from scipy.sparse import dok_array
from scipy.sparse.csgraph import dijkstra

from windward.terrain.arrays.paths import STEEP_PENALTY, accumulate_cost, step_gradients

CELL_M = 30


def search(friction, starts, elevation_m=None, limit=np.inf):
    starts = np.ravel_multi_index(np.transpose(starts), friction.shape)
    elevation_m = np.zeros(friction.shape) if elevation_m is None else elevation_m
    return accumulate_cost(friction, elevation_m, CELL_M, limit, starts, np.zeros(len(starts)))


def obvious_graph(friction, elevation_m, limit):
    """Every step, priced from the cells whose squares its straight line touches."""
    cells = list(np.ndindex(friction.shape))
    graph = dok_array((len(cells), len(cells)))
    for (i, a), (j, b) in itertools.combinations(enumerate(cells), 2):
        if (apart := math.dist(a, b)) == 2 or apart > 2.3:
            continue
        middle = np.add(a, b) / 2
        beside = [c for c in cells if c not in (a, b) and math.dist(c, middle) < 0.75]
        rise = abs(elevation_m[a] - elevation_m[b])
        if apart > 2:
            halfway = np.mean([elevation_m[c] for c in beside])
            rise = 2 * max(abs(halfway - elevation_m[a]), abs(halfway - elevation_m[b]))
        too_steep = rise > limit * apart * CELL_M
        cost = apart * CELL_M * np.mean([friction[c] for c in (a, b, *beside)])
        if np.isfinite(cost):
            graph[i, j] = graph[j, i] = cost + too_steep * STEEP_PENALTY * rise / limit
    return graph.tocsr()


@pytest.mark.parametrize("seed", range(4))
def test_costs_and_paths_are_those_that_scipy_finds_on_the_same_graph(seed):
    random = np.random.default_rng(seed)
    friction = np.where(random.random((9, 11)) < 0.2, np.inf, random.uniform(1, 5, (9, 11)))
    elevation_m = random.uniform(0, 12, friction.shape)
    starts = np.argwhere(np.isfinite(friction))[[3, -9]]
    graph = obvious_graph(friction, elevation_m, 0.12)
    least = dijkstra(graph, indices=np.ravel_multi_index(starts.T, (9, 11)), min_only=True)
    ways = search(friction, starts, elevation_m, 0.12)
    assert ways.cost.ravel() == pytest.approx(least, rel=1e-5)
    for cell in np.flatnonzero(np.isfinite(least)):
        steps = itertools.pairwise(ways.path_from(cell))
        assert sum(graph[step] for step in steps) == pytest.approx(least[cell], rel=1e-5)


def test_on_even_ground_a_way_is_within_3_pct_of_the_straight_line():
    cost = search(np.ones((61, 61)), [(0, 0)]).cost[1:]
    detours = cost / (CELL_M * np.hypot(*np.indices((61, 61))))[1:]
    assert detours.min() > 0.999999 and detours.max() < 1.028


def test_no_step_slips_through_a_diagonal_wall():
    cost = search(np.where(np.eye(12), np.inf, 1), [(0, 11)]).cost
    assert np.array_equal(np.isinf(cost), np.tri(12))


def test_a_road_climbs_a_20_pct_hillside_at_a_slant():
    elevation_m = 0.2 * CELL_M * np.indices((21, 41))[0]
    ways = search(np.ones((21, 41)), [(0, 20)], elevation_m, 0.1)
    assert step_gradients(elevation_m, CELL_M, ways.path_from(20 * 41 + 20)).max() <= 0.1
    assert 120 / 0.1 <= ways.cost[20, 20] < 1.15 * 120 / 0.1
