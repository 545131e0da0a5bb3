"""Each site's grid connection and access road, by least cost over the terrain."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import warn
from ..layers.grid import Grid
from ..layers.outputs import Outputs
from ..terrain.paths import least_cost_paths, step_gradients
from .costs import slope_factor
from .exclusions import cells_near
from .ground import Ground
from .land import Land
from .settings.ranking import CostSettings

if TYPE_CHECKING:
    from .layout import Layout

UNREACHABLE_FACTOR = 5
"""A link that cannot go over land is priced at this many times its straight length."""
SHORE_REACH_CELLS = 3
"""A substation that the DEM puts this far out to sea is taken to stand on the shore."""

_MEASURES = ["length_km", "climb_m", "max_gradient_pct", "steep_m", "excluded_m"]


class RouteKind(StrEnum):
    GRID = "grid"
    ROAD = "road"


@dataclass(frozen=True)
class Routes:
    """`links` has a table by `site_id` for each network that was given.

    Beside the measures of the lines it holds `level_km`, the length on level ground that would
    cost the same, and `reached`. Where that is false, `length_km` is the straight distance.
    """

    lines: gpd.GeoDataFrame
    links: dict[RouteKind, pd.DataFrame]

    def outputs(self) -> Outputs:
        return Outputs(vectors={"routes": self.lines})


def route_sites(
    layout: "Layout",
    ground: Ground,
    land: Land,
    grid_lines: gpd.GeoDataFrame | None,
    roads: gpd.GeoDataFrame | None,
    settings: CostSettings,
) -> Routes:
    """Join each site, at whichever turbine is cheapest, to the grid and to a road."""
    grid, links, lines = ground.grid, {}, []
    given = {RouteKind.GRID: grid_lines, RouteKind.ROAD: roads}
    networks = {k: f.geometry.to_numpy() for k, f in given.items() if f is not None and len(f)}
    if networks and len(layout.turbines):
        touched = {kind: _touched(features, grid) for kind, features in networks.items()}
        friction = _friction(ground, land, touched.get(RouteKind.ROAD), settings)
        # The cells that seal no-go land reach a little beyond it, where a turbine may stand.
        cells = grid.cells(*shapely.get_coordinates(layout.turbines.geometry).T)
        friction[cells] = slope_factor(ground.slope_pct[cells], settings)
        for kind, features in networks.items():
            router = _Router(kind, shapely.STRtree(features), ground, land, settings)
            table = router.link(layout.turbines, friction, touched[kind])
            _warn_of_gaps(kind, table, settings)
            links[kind] = table.drop(columns="geometry")
            lines += table[table.reached].reset_index().assign(kind=kind.value).to_dict("records")
    frame = pd.DataFrame(lines, columns=["site_id", "kind", *_MEASURES, "geometry"])
    frame = frame.astype({"site_id": int} | dict.fromkeys(_MEASURES, float)).round(3)
    return Routes(gpd.GeoDataFrame(frame, geometry="geometry", crs=grid.crs), links)


def _touched(features: np.ndarray, grid: Grid) -> np.ndarray:
    """Cells that hold a part of a feature."""
    touched = cells_near(features, grid.cell_m / 2, grid)
    x, y = shapely.get_coordinates(features).T
    inside = grid.contains(x, y)
    touched[grid.cells(x[inside], y[inside])] = True
    return touched


def _friction(
    ground: Ground, land: Land, on_road: np.ndarray | None, settings: CostSettings
) -> np.ndarray:
    """The cost of a metre. Through an exclusion, a line may follow an existing road freely."""
    friction = slope_factor(ground.slope_pct, settings)
    friction[land.avoid if on_road is None else land.avoid & ~on_road] *= settings.detour_factor
    friction[~ground.land | land.no_go] = np.inf
    return friction


@dataclass(frozen=True)
class _Router:
    kind: RouteKind
    network: shapely.STRtree
    ground: Ground
    land: Land
    settings: CostSettings

    @property
    def max_gradient(self) -> float:
        return self.settings.max_road_gradient_pct / 100 if self.kind is RouteKind.ROAD else np.inf

    def link(
        self, turbines: gpd.GeoDataFrame, friction: np.ndarray, touched: np.ndarray
    ) -> pd.DataFrame:
        grid, points = self.ground.grid, turbines.geometry.to_numpy()
        groups, site_ids = pd.factorize(turbines.site_id)
        goals = np.ravel_multi_index(grid.cells(*shapely.get_coordinates(points).T), grid.shape)
        starts, start_costs = self._starts(np.isfinite(friction), touched)
        terrain = (friction, self.ground.elevation_m, grid.cell_m, self.max_gradient)
        paths = least_cost_paths(*terrain, starts, start_costs, goals, groups)
        rows = [
            self._follow(paths[n], points[(groups == n) & (goals == paths[n][0])][0])
            if n in paths
            else self._leap(points[groups == n])
            for n in range(len(site_ids))
        ]
        columns = [*_MEASURES, "level_km", "reached", "geometry"]
        table = pd.DataFrame(rows, pd.Index(site_ids, name="site_id"), columns)
        if table.reached.any():  # No site is cheaper for being out of reach.
            dearest_km = table.level_km[table.reached].max()
            table["level_km"] = table.level_km.where(table.reached, table.level_km.clip(dearest_km))
        return table

    def _starts(self, is_open: np.ndarray, touched: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cells where a route may end, and the metres from each to the network."""
        grid, features = self.ground.grid, self.network.geometries
        near = np.zeros(grid.shape, bool)
        x, y = shapely.get_coordinates(shapely.point_on_surface(features)).T
        afloat = ~self.ground.land[grid.cells(x, y)] & (shapely.get_dimensions(features) != 1)
        if afloat.any():
            near = cells_near(features[afloat], SHORE_REACH_CELLS * grid.cell_m, grid)
        on = np.flatnonzero(touched & is_open)
        beside = np.flatnonzero(near & is_open)
        cells = [on, beside]
        metres = [np.zeros(len(on)), UNREACHABLE_FACTOR * self._distances_m(self._centres(beside))]
        # On a mainland the network goes on beyond the map, and a route runs straight on to it.
        rim = np.ones(grid.shape, bool)
        rim[1:-1, 1:-1] = False
        if len(edge := np.flatnonzero(rim & is_open)):
            beyond = features[~shapely.intersects(features, shapely.box(*grid.bounds))]
            if len(beyond):
                cells.append(edge)
                metres.append(self._distances_m(self._centres(edge), shapely.STRtree(beyond)))
        return np.concatenate(cells), np.concatenate(metres)

    def _centres(self, cells: np.ndarray) -> np.ndarray:
        grid = self.ground.grid
        return shapely.points(*grid.xy(*np.divmod(cells, grid.cols)))

    def _distances_m(self, points: np.ndarray, tree: shapely.STRtree | None = None) -> np.ndarray:
        tree = self.network if tree is None else tree
        return tree.query_nearest(points, return_distance=True, all_matches=False)[1]

    def _follow(self, path: np.ndarray, turbine: shapely.Point) -> dict:
        """Measure a path, and draw it from the turbine to the network itself."""
        ground, grid = self.ground, self.ground.grid
        cells = np.divmod(path, grid.cols)
        xy = np.column_stack(grid.xy(*cells))
        last = shapely.Point(xy[-1])
        leg = shapely.shortest_line(last, self.network.geometries[self.network.nearest(last)])
        end = np.array(leg.coords[1])
        overshoots = len(xy) > 1 and bool((xy[-1] - xy[-2]) @ (end - xy[-1]) < 0)
        line = shapely.LineString([*turbine.coords, *xy[1 : len(xy) - overshoots], end])
        steps_m = np.hypot(*np.diff(xy, axis=0).T)
        gradients = step_gradients(ground.elevation_m, grid.cell_m, path)
        factors = slope_factor(ground.slope_pct[cells], self.settings)
        # What is too steep must be built as hairpins, long enough to keep the limit.
        hairpins = np.maximum(gradients / self.max_gradient, 1)
        level_m = steps_m @ (hairpins * (factors[:-1] + factors[1:]) / 2)
        level_m += line.length - steps_m.sum()
        return {
            "length_km": line.length / 1000,
            "climb_m": np.abs(np.diff(ground.elevation_m[cells])).sum(),
            "max_gradient_pct": 100 * gradients.max(initial=0),
            "steep_m": steps_m[hairpins > 1.0001].sum(),
            "excluded_m": steps_m[self.land.avoid[cells][1:]].sum(),
            "level_km": level_m / 1000,
            "reached": True,
            "geometry": shapely.simplify(line, 0.001),
        }

    def _leap(self, turbines: np.ndarray) -> dict:
        straight_km = self._distances_m(turbines).min() / 1000
        level_km = UNREACHABLE_FACTOR * straight_km
        return {"length_km": straight_km, "level_km": level_km, "reached": False}


def _warn_of_gaps(kind: RouteKind, table: pd.DataFrame, settings: CostSettings) -> None:
    if cut_off := np.count_nonzero(~table.reached):
        warn(
            f"Sea or no-go land cuts {cut_off} of {len(table)} sites off from "
            f"{'the grid' if kind is RouteKind.GRID else 'the roads'}. Their link is priced at "
            f"{UNREACHABLE_FACTOR} times its straight length, and no lower than the dearest route. "
            "See `unreachable` in the ranking."
        )
    if steep := np.count_nonzero(table.steep_m > 0):
        warn(
            f"No road within {settings.max_road_gradient_pct:g} % reaches {steep} of {len(table)} "
            "sites. The steeper stretches are priced as hairpins; see `steep_m` in the routes."
        )
