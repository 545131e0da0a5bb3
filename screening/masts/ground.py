"""Find the spots where a mast may stand, and describe the wind and the ground at each."""

import math

import geopandas as gpd
import numpy as np
import shapely

from ...terrain.roughness.fetch import shore_rays_m
from ...wind.climate.rose import CENTRES_DEG
from ..constraints.construction import side_slope_pct
from ..constraints.exclusions import cells_near
from ..constraints.land import Land
from ..resource.wind_map import Resource
from ..settings.siting import MastSettings
from ..topography.terrain import Terrain
from .choice import CoverNeeds
from .tower import Tower

INLAND_M = 3000.0
"""Distances to the upwind shore are capped here. Wegley et al. (1980) call land beyond it inland.
"""
ON_RIDGE_M = 200.0
"""A spot this near a crest line is on that ridge."""
ROADSIDE_M = 10.0
"""No mast stands this near the centre line of a road."""
_COARSE_M = 120
"""Distances from the shore and from roads are found once for each square of about this size."""
_LINE_STEP_M = 50

SPOT = np.dtype(
    [(name, float) for name in ("x", "y", "speed_ms", "elevation_m", "exposure_m", "shore_m")]
    + [("road_m", float), ("slope_pct", float), ("ridge", int)]
    + [("forest", bool), ("roomy", bool), ("accepted", bool)]
)
"""The record of one spot. `ridge` is a `ridge_id` or -1. `roomy` says whether a guyed tower fits,
and `slope_pct` is then the steepest slope under its footprint."""


class _Lines:
    """An index that finds the nearest line to many points quickly, to within half a step."""

    def __init__(self, lines: np.ndarray) -> None:
        from scipy.spatial import KDTree

        steps = shapely.segmentize(lines, _LINE_STEP_M)
        points, owners = shapely.get_coordinates(steps, return_index=True)
        self._tree = KDTree(points, balanced_tree=False, compact_nodes=False)
        self._owners = np.append(owners, -1)

    def nearest(self, xy: np.ndarray, reach_m: float = np.inf) -> tuple[np.ndarray, np.ndarray]:
        """Return the distance to the nearest line, and its index (-1 if none is in reach)."""
        distance_m, index = self._tree.query(xy, distance_upper_bound=reach_m)
        return distance_m, self._owners[index]


class MastGround:
    """The island's rasters and features, prepared for the search for mast spots."""

    def __init__(
        self,
        land: Land,
        terrain: Terrain,
        resource: Resource,
        settings: MastSettings,
        height_m: float,
        roads: np.ndarray,
        keep_off: gpd.GeoDataFrame,
        accepted_xy: np.ndarray,
    ) -> None:
        """`keep_off` holds points, each with the `radius_m` within which no mast may stand."""
        ground, grid = terrain.ground, land.grid
        self._grid, self._terrain, self._resource, self._settings = (
            grid,
            terrain,
            resource,
            settings,
        )
        self._firm = ground.area & ~land.excluded & ~terrain.cover.water
        self._firm &= ground.slope_pct <= settings.max_slope_pct
        self._allowed = self._firm & ~terrain.shelter.mast_disturbed
        self._allowed &= ~cells_near(roads, ROADSIDE_M, grid)
        for radius_m, points in keep_off.groupby("radius_m"):
            self._allowed &= ~cells_near(points.geometry.to_numpy(), radius_m, grid)
        self._accepted = np.zeros(grid.shape, bool)
        self._accepted[grid.cells(*accepted_xy[grid.contains(*accepted_xy.T)].T)] = True
        rules = [rule.exclusion for rule in land.rules if rule.exclusion]
        features = [rule.geometries for rule in rules if rule.setback_m < height_m]
        features += [roads, terrain.shelter.obstacles.geometry.to_numpy()]
        self._cramped = cells_near(np.concatenate(features), height_m, grid)
        self._roads = _Lines(roads) if len(roads) else None
        ridges = terrain.relief.ridges
        self._ridges = _Lines(ridges.geometry.to_numpy())
        self._ridge_ids = np.append(ridges["ridge_id"].to_numpy(int), -1)
        self._stride = max(1, round(_COARSE_M / grid.cell_m))
        self._coarse_land = np.ascontiguousarray(ground.land[:: self._stride, :: self._stride])
        self._shore_m, self._road_m = np.full((2, self._coarse_land.size), np.nan, np.float32)

    def describe(self, xy: np.ndarray, ridges: bool = True) -> np.ndarray:
        """Return `SPOT` records for any points. Off the land, the wind and the ground are NaN."""
        terrain, cells = self._terrain, self._grid.cells(*xy.T)
        spots = np.zeros(len(xy), SPOT)
        spots["x"], spots["y"] = xy.T
        known = self._grid.contains(*xy.T) & terrain.ground.land[cells]
        for name, values in {
            "speed_ms": self._resource.speed_ms,
            "elevation_m": terrain.ground.elevation_m,
            "exposure_m": terrain.relief.exposure,
            "slope_pct": terrain.ground.slope_pct,
        }.items():
            spots[name] = np.where(known, values[cells], np.nan)
        spots["shore_m"], spots["road_m"] = self._distances_m(*cells)
        spots["ridge"] = self._ridge_ids[self._ridges.nearest(xy, ON_RIDGE_M)[1]] if ridges else -1
        spots["forest"], spots["accepted"] = terrain.cover.forest[cells], self._accepted[cells]
        return spots

    def spots(self, needs: CoverNeeds, margin_m: float, most: int, tower: Tower) -> np.ndarray:
        """Return the cells where a mast may stand, within a margin of a site's bounding box.

        They are thinned evenly to about `most`. Spots that the field team accepted are all kept.
        """
        x, y = needs.turbines["x"], needs.turbines["y"]
        corners = [x.min() - margin_m, x.max() + margin_m], [y.max() + margin_m, y.min() - margin_m]
        (top, bottom), (left, right) = self._grid.cells(*corners)
        allowed = self._allowed[top : bottom + 1, left : right + 1]
        step = math.ceil(math.sqrt(max(np.count_nonzero(allowed) / most, 1)))
        offered = allowed & self._accepted[top : bottom + 1, left : right + 1]
        offered[::step, ::step] = allowed[::step, ::step]
        rows, cols = np.divmod(np.flatnonzero(offered), offered.shape[1])
        rows, cols = rows + top, cols + left
        # A knife edge is level at the cell's centre alone, and no crew can work on it.
        level = side_slope_pct(self._terrain.ground, rows, cols) <= self._settings.max_slope_pct
        rows, cols = rows[level], cols[level]
        spots = self.describe(np.column_stack(self._grid.xy(rows, cols)), len(needs.ridges) > 0)
        spots["roomy"], steepest_pct = self._room(rows, cols, tower)
        spots["slope_pct"] = np.where(spots["roomy"], steepest_pct, spots["slope_pct"])
        return spots

    def _room(self, rows: np.ndarray, cols: np.ndarray, tower: Tower) -> tuple[np.ndarray, ...]:
        """Return whether the tower's footprint fits at each cell, and the steepest
        slope under it."""
        offsets, (height, width) = tower.cells_under(self._grid.cell_m), self._grid.shape
        (top, left), (bottom, right) = -offsets.min(0), (height, width) - offsets.max(0)
        roomy = (rows >= top) & (rows < bottom) & (cols >= left) & (cols < right)
        roomy &= ~self._cramped[rows, cols]
        under = (offsets @ (width, 1))[:, None] + rows * width + cols
        roomy &= self._firm.take(under, mode="clip").all(0)
        return roomy, self._terrain.ground.slope_pct.take(under, mode="clip").max(0)

    def _distances_m(self, rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each cell's distance to the upwind shore and to the nearest road.

        The first is a mean over the main sectors of the local rose, weighted by their energy.
        """
        stride, width = self._stride, self._coarse_land.shape[1]
        squares = rows // stride * width + cols // stride
        if (missing := np.isnan(self._shore_m[squares])).any():
            # One cell of each square lends it its local rose.
            new, first = np.unique(squares[missing], return_index=True)
            shares = self._resource.climates_at(
                rows[missing][first], cols[missing][first]
            ).power_share
            weights = np.nan_to_num(shares) + 1e-9
            weights *= weights >= weights.max(1, keepdims=True) / 3
            rows, cols, main = *np.divmod(new, width), weights.any(0)
            from_deg = CENTRES_DEG[main] - self._grid.convergence_deg
            rays_m = shore_rays_m(
                self._coarse_land, stride * self._grid.cell_m, rows, cols, from_deg
            )
            self._shore_m[new] = np.average(np.minimum(rays_m, INLAND_M), 1, weights[:, main])
            middles = np.column_stack(
                self._grid.xy(rows * stride + stride // 2, cols * stride + stride // 2)
            )
            self._road_m[new] = self._roads.nearest(middles)[0] if self._roads else 0
        return self._shore_m[squares], self._road_m[squares]
