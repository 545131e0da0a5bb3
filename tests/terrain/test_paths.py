import itertools
import math

import numpy as np
import pytest
import shapely
from scipy.sparse import dok_array
from scipy.sparse.csgraph import dijkstra

from windward.terrain.paths import STEEP_PENALTY, least_cost_paths, step_gradients

CELL_M = 30


def search(friction, starts, goals, elevation_m=None, limit=np.inf, groups=None):
    starts, goals = (np.ravel_multi_index(np.transpose(c), friction.shape) for c in (starts, goals))
    elevation_m = np.zeros(friction.shape) if elevation_m is None else elevation_m
    groups = np.arange(len(goals)) if groups is None else np.array(groups)
    return least_cost_paths(
        friction, elevation_m, CELL_M, limit, starts, np.zeros(len(starts)), goals, groups
    )


def line(path, shape):
    return shapely.LineString(np.column_stack(np.unravel_index(path, shape)))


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
        excess = rise / (apart * CELL_M) / limit
        cost = apart * CELL_M * np.mean([friction[c] for c in (a, b, *beside)])
        if np.isfinite(cost):
            graph[i, j] = graph[j, i] = cost * (STEEP_PENALTY * excess if excess > 1 else 1)
    return graph.tocsr()


@pytest.mark.parametrize("seed", range(4))
def test_paths_cost_what_scipy_finds_on_the_same_graph(seed):
    random = np.random.default_rng(seed)
    friction = np.where(random.random((9, 11)) < 0.2, np.inf, random.uniform(1, 5, (9, 11)))
    elevation_m = random.uniform(0, 12, friction.shape)
    open_cells = np.argwhere(np.isfinite(friction))
    starts, goals = open_cells[[3, -9]], open_cells[::4]
    graph = obvious_graph(friction, elevation_m, 0.12)
    least = dijkstra(graph, indices=np.ravel_multi_index(starts.T, (9, 11)), min_only=True)
    paths = search(friction, starts, goals, elevation_m, 0.12)
    for n, goal in enumerate(np.ravel_multi_index(goals.T, (9, 11))):
        cost = sum(graph[a, b] for a, b in itertools.pairwise(paths[n])) if n in paths else np.inf
        assert cost == pytest.approx(least[goal], rel=1e-5)


def test_on_even_ground_a_path_is_within_3_pct_of_the_straight_line():
    goals = [(60, col) for col in range(61)]
    for n, path in search(np.ones((61, 61)), [(0, 0)], goals).items():
        assert 1 - 1e-9 <= line(path, (61, 61)).length / math.hypot(60, n) < 1.028


def test_no_step_slips_through_a_diagonal_wall():
    friction = np.where(np.eye(12), np.inf, 1)
    assert search(friction, [(0, 11)], [(11, 0)]) == {}


def test_a_road_climbs_a_20_pct_hillside_at_a_slant():
    elevation_m = 0.2 * CELL_M * np.indices((21, 41))[0]
    (path,) = search(np.ones((21, 41)), [(0, 20)], [(20, 20)], elevation_m, 0.1).values()
    assert step_gradients(elevation_m, CELL_M, path).max() <= 0.1
    assert line(path, (21, 41)).length * CELL_M >= 120 / 0.1


def test_a_group_is_joined_at_its_nearest_goal():
    goals = [(0, 9), (0, 4), (5, 9)]
    paths = search(np.ones((6, 10)), [(0, 0)], goals, groups=[0, 0, 1])
    assert [(path[0], path[-1]) for path in paths.values()] == [(4, 0), (59, 0)]
