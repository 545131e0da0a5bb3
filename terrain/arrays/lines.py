"""Trace continuous lines through marked cells, and measure along them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numba import njit
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from .compass import bearing, dot

_TANGENT_POINTS = 3
_BEND_POINTS, _LEAST_BEND_M = 10, 20.0
"""A line is concave or convex where it strays this far from its chord over about 1.2 km."""


@dataclass(frozen=True)
class Features:
    """Shapely geometries with attribute columns. Their x and y are metres south and east."""

    shapes: np.ndarray
    columns: dict[str, np.ndarray]


@dataclass(frozen=True)
class Lines:
    """Polylines, stored as one array of points: each line's points in order, line after line."""

    points: np.ndarray
    number: np.ndarray
    """The index of each point's line, from 0."""
    forks: np.ndarray
    """For each line, the point on another line from which it branches, or NaN."""

    @cached_property
    def starts(self) -> np.ndarray:
        return np.searchsorted(self.number, np.arange(len(self.forks)))

    @cached_property
    def ends(self) -> np.ndarray:
        return np.searchsorted(self.number, np.arange(len(self.forks)), side="right") - 1

    @cached_property
    def along_m(self) -> np.ndarray:
        """The distance of each point from the start of its line."""
        total_m = np.cumsum(np.hypot(*(self.points - self.points[self.beside(-1)]).T))
        return total_m - total_m[self.starts][self.number]

    @property
    def length_m(self) -> np.ndarray:
        return self.along_m[self.ends]

    @cached_property
    def normals(self) -> np.ndarray:
        """Unit vectors across the lines."""
        ahead, behind = (self.points[self.beside(side * _TANGENT_POINTS)] for side in (1, -1))
        angle = np.arctan2(*(ahead - behind).T)
        return np.column_stack([-np.cos(angle), np.sin(angle)])

    def beside(self, steps: int | np.ndarray) -> np.ndarray:
        """Return the index of the point `steps` further along each line, stopping at its ends."""
        index = np.arange(len(self.number)) + steps
        return np.clip(index, self.starts[self.number], self.ends[self.number])

    def smooth(self, values: np.ndarray, steps: int) -> np.ndarray:
        """Return a running mean along each line, over `steps` points on either side."""
        total = values.copy()
        for n in range(1, steps + 1):
            total += values[self.beside(n)]
            total += values[self.beside(-n)]
        return total / (2 * steps + 1)

    def moved_to(self, points: np.ndarray) -> "Lines":
        return replace(self, points=points)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Return the mean of the points' values for each line."""
        count = len(self.forks)
        return np.bincount(self.number, values, count) / np.bincount(self.number, minlength=count)

    def median(self, values: np.ndarray) -> np.ndarray:
        """Return the median of the points' values for each line."""
        return values[np.lexsort((values, self.number))][(self.starts + self.ends) // 2]

    def only(self, kept: np.ndarray) -> "Lines":
        """Return the lines with only the kept points. A line with no point left is dropped."""
        lines, number = np.unique(self.number[kept], return_inverse=True)
        return Lines(self.points[kept], number, self.forks[lines])

    def without_doubles(self, within_m: float) -> "Lines":
        """Drop the lines that run within `within_m` of a longer line for most of their length."""
        pairs, _ = neighbours(self.points, within_m)
        first_m, second_m = self.length_m[self.number[pairs]]
        beside_longer = np.zeros(len(self.number))
        beside_longer[pairs[0, first_m < second_m]] = beside_longer[
            pairs[1, second_m < first_m]
        ] = 1
        return self.only((self.mean(beside_longer) <= 0.5)[self.number])

    def concavity(self, upwind: np.ndarray) -> np.ndarray:
        """Return 1 at points where a line is concave to the wind, -1 if convex, otherwise 0."""
        index = np.arange(len(self.number))
        room = np.minimum(self.beside(_BEND_POINTS) - index, index - self.beside(-_BEND_POINTS))
        chord = (self.points[index + room] + self.points[index - room]) / 2
        bend_m = dot(chord - self.points, self.normals) * dot(self.normals, upwind)
        return (np.sign(bend_m) * (np.abs(bend_m) >= _LEAST_BEND_M)).astype(np.int8)

    def features(
        self, upwind: np.ndarray, concavity: np.ndarray, **columns: np.ndarray
    ) -> Features:
        """Return the lines as features, adding their length, axis, wind angle and concavity."""
        doubled = np.radians(2 * bearing(*self.normals.T))
        normal_deg = np.degrees(np.arctan2(self.mean(np.sin(doubled)), self.mean(np.cos(doubled))))
        across = np.abs(dot(self.normals, upwind)).clip(0, 1)
        bend = np.rint(self.mean(concavity)).astype(int)
        forked = ~np.isnan(self.forks[:, 0])
        points = np.insert(self.points, self.starts[forked], self.forks[forked], axis=0)
        number = np.insert(self.number, self.starts[forked], np.flatnonzero(forked))
        shapes = shapely.linestrings(points, indices=number) if len(number) else np.empty(0, object)
        measures = {
            "length_m": self.length_m,
            "axis_deg": (normal_deg / 2 + 90) % 180,
            "wind_angle_deg": self.mean(np.degrees(np.arcsin(across))),
            "concavity": np.array(["convex", "straight", "concave"])[bend + 1],
        }
        return Features(shapes, columns | measures)


def neighbours(points: np.ndarray, within_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of points within a distance, as (2, n), and the distance of each pair."""
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    pairs = tree.query_pairs(within_m, output_type="ndarray").T.astype(np.int32)
    gap = points[pairs[0]] - points[pairs[1]]
    return pairs, np.sqrt(dot(gap, gap))


def trace_lines(
    points: np.ndarray, weight: np.ndarray, pairs: np.ndarray, cost: np.ndarray, least: int
) -> tuple[Lines, np.ndarray]:
    """Thin points to lines, and return the lines with the original index of each of their points.

    The points are joined in a minimum spanning tree by `cost`, which must be positive. The path of
    greatest total `weight` is the first line, and the heaviest path of each branch is another. A
    line needs at least `least` points of positive weight. Points of zero weight only bridge gaps.
    """
    if not weight.any():
        return Lines(np.zeros((0, 2)), np.zeros(0, int), np.zeros((0, 2))), np.zeros(0, int)
    graph = sparse.csr_array((cost, tuple(pairs.astype(np.int32))), (len(points),) * 2)
    distance, parent = _root_at_tips(csgraph.minimum_spanning_tree(graph).tocoo(), weight)
    order = np.argsort(distance, kind="stable")
    head = _line_heads(order, parent.astype(np.int64), weight.astype(float))
    order = order[head[order] >= 0]
    long_enough = np.bincount(head[order], weight[order] > 0) >= max(least, 2)
    order = order[long_enough[head[order]]]
    order = order[np.argsort(head[order], kind="stable")]
    heads, number = np.unique(head[order], return_inverse=True)
    forks = np.where(parent[heads, None] >= 0, points[parent[heads].clip(0)], np.nan)
    return Lines(points[order], number, forks), order


def _root_at_tips(tree: sparse.coo_array, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Root each tree at an end of its heaviest path, and return each node's distance and parent."""
    tree.data = weight[tree.row] + weight[tree.col] + 1e-3
    graph = tree.tocsr()
    _, group = csgraph.connected_components(graph, directed=False)
    roots = np.unique(group, return_index=True)[1]
    distance = csgraph.dijkstra(graph, directed=False, indices=roots, min_only=True)
    by_distance = np.argsort(np.where(weight > 0, -distance, 1), kind="stable")
    roots = by_distance[np.unique(group[by_distance], return_index=True)[1]]
    distance, parent, _ = csgraph.dijkstra(
        graph, directed=False, indices=roots, min_only=True, return_predecessors=True
    )
    return distance, parent


@njit(cache=True)
def _line_heads(order: np.ndarray, parent: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Return the first node of each node's line, or -1 if the node leads to no marked cell."""
    heaviest, heir, head = weight.copy(), parent.copy(), parent.copy()
    for node in order:
        heir[node] = -1
    for n in range(len(order) - 1, -1, -1):
        node = order[n]
        above = parent[node]
        if above >= 0 and weight[above] + heaviest[node] > heaviest[above]:
            heaviest[above], heir[above] = weight[above] + heaviest[node], node
    for node in order:
        if heaviest[node] == 0:
            head[node] = -1
        elif parent[node] >= 0 and heir[parent[node]] == node:
            head[node] = head[parent[node]]
        else:
            head[node] = node
    return head
