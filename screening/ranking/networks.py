"""Cost-distance surfaces: the cheapest route from every cell to the power grid, and to a road.

They depend on no site and no setback, so a rerun that changes those finds them in the cache.
"""

from dataclasses import dataclass
from enum import StrEnum

import geopandas as gpd
import numpy as np
import shapely

from ...layers.grid.grid import Grid
from ...terrain.arrays.paths import CostSurface, accumulate_cost
from ..constraints.construction import side_slope_pct
from ..constraints.exclusions import cells_near
from ..settings.ranking import CostSettings
from ..topography.ground import Ground
from .costs import OVERSEA_FACTOR, road_factor, slope_factor

SHORE_REACH_CELLS = 3
"""A substation that the DEM puts this far out to sea is taken to stand on the shore."""
_ROWS_AT_ONCE = 128


class RouteKind(StrEnum):
    GRID = "grid"
    ROAD = "road"


@dataclass(frozen=True)
class Network:
    """The features of the grid or the roads, and the least cost of reaching them from each cell."""

    kind: RouteKind
    features: np.ndarray
    max_gradient: float
    surface: CostSurface


def cost_factors(
    kind: RouteKind, ground: Ground, rows: np.ndarray, cols: np.ndarray, settings: CostSettings
) -> np.ndarray:
    """Return the cost of a metre of line or road at cells, divided by that on level ground."""
    if kind is RouteKind.ROAD:
        return road_factor(side_slope_pct(ground, rows, cols), settings)
    return slope_factor(ground.slope_pct[rows, cols], settings)


def cost_distance(
    ground: Ground,
    avoid: np.ndarray,
    no_go: np.ndarray,
    grid_lines: gpd.GeoDataFrame | None,
    roads: gpd.GeoDataFrame | None,
    settings: CostSettings,
) -> tuple[Network, ...]:
    """Return a network for each layer that has features.

    Routes avoid exclusions, except along an existing road.
    """
    grid, layers = ground.grid, {RouteKind.GRID: grid_lines, RouteKind.ROAD: roads}
    given = {k: f.geometry.to_numpy() for k, f in layers.items() if f is not None and len(f)}
    if not given:
        return ()
    touched = {kind: _touched(features, grid) for kind, features in given.items()}
    avoided = avoid & ~touched.get(RouteKind.ROAD, np.False_)
    is_open = ground.land & ~no_go
    networks = []
    for kind, features in given.items():
        friction = np.full(grid.shape, np.inf, np.float32)
        for top in range(0, grid.rows, _ROWS_AT_ONCE):
            rows, cols = np.nonzero(is_open[top : top + _ROWS_AT_ONCE])
            friction[rows + top, cols] = cost_factors(kind, ground, rows + top, cols, settings)
        friction[avoided] *= settings.detour_factor
        on = np.flatnonzero(touched[kind] & is_open)
        ends = [
            (on, np.zeros(len(on))),
            _ashore(features, ground, is_open),
            _beyond_map(features, grid, is_open),
        ]
        starts, start_costs = map(np.concatenate, zip(*ends, strict=True))
        limit = settings.max_road_gradient_pct / 100 if kind is RouteKind.ROAD else np.inf
        surface = accumulate_cost(
            friction, ground.elevation_m, grid.cell_m, limit, starts, start_costs
        )
        networks.append(Network(kind, features, limit, surface))
    return tuple(networks)


def _touched(features: np.ndarray, grid: Grid) -> np.ndarray:
    """Return a mask of the cells that hold a part of a feature."""
    touched = cells_near(features, grid.cell_m / 2, grid)
    x, y = shapely.get_coordinates(features).T
    inside = grid.contains(x, y)
    touched[grid.cells(x[inside], y[inside])] = True
    return touched


def _ashore(features: np.ndarray, ground: Ground, is_open: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the shore cells beside substations at sea, and the cost of the gap from each."""
    grid, yards = ground.grid, features[shapely.get_dimensions(features) != 1]
    x, y = shapely.get_coordinates(shapely.point_on_surface(yards)).T
    afloat = yards[~ground.land[grid.cells(x, y)]]
    cells = np.empty(0, int)
    if len(afloat):
        cells = np.flatnonzero(cells_near(afloat, SHORE_REACH_CELLS * grid.cell_m, grid) & is_open)
    return cells, OVERSEA_FACTOR * _distances_m(cells, afloat, grid)


def _beyond_map(features: np.ndarray, grid: Grid, is_open: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the land cells on the map's edge, and their distance to the features beyond it."""
    rim, cells = is_open.copy(), np.empty(0, int)
    rim[1:-1, 1:-1] = False
    if rim.any():
        features = features[~shapely.intersects(features, shapely.box(*grid.bounds))]
        cells = np.flatnonzero(rim & (len(features) > 0))
    return cells, _distances_m(cells, features, grid)


def _distances_m(cells: np.ndarray, features: np.ndarray, grid: Grid) -> np.ndarray:
    if not len(cells):
        return np.empty(0)
    centres = shapely.points(*grid.xy(*np.divmod(cells, grid.cols)))
    return shapely.STRtree(features).query_nearest(centres, None, True, all_matches=False)[1]
