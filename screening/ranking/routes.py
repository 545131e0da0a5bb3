"""Each site's grid connection and access road, as least-cost routes over the terrain."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import warn
from ...layers.export.outputs import Outputs
from ...terrain.arrays.paths import step_gradients
from ..constraints.construction import side_slope_pct
from ..constraints.land import Land
from ..layout.sites import Layout
from ..settings.ranking import CostSettings
from ..topography.ground import Ground
from .costs import JUNCTION_KM, OVERSEA_FACTOR, pads_km
from .networks import Network, RouteKind, cost_factors

_MEASURES = ["length_km", "climb_m", "max_gradient_pct", "steep_m", "excluded_m", "hairpins"]
_SIDES = np.array([(0, 0), (-1, 0), (0, 1), (1, 0), (0, -1)])


@dataclass(frozen=True)
class Routes:
    """The route lines, and in `links` a table by `site_id` for each network that was given.

    Each table holds the lines' measures, `reached`, and `level_km`: the length on level ground that
    would cost the same. Where `reached` is false, `length_km` is the straight distance.
    """

    lines: gpd.GeoDataFrame
    links: dict[RouteKind, pd.DataFrame]

    def outputs(self) -> Outputs:
        return Outputs(vectors={"routes": self.lines})


def link_sites(
    layout: Layout,
    ground: Ground,
    land: Land,
    networks: Sequence[Network],
    settings: CostSettings,
    rotor_m: float,
) -> Routes:
    """Route each site to each network, from whichever of its turbines is cheapest."""
    xy, links, lines = shapely.get_coordinates(layout.turbines.geometry), {}, []
    sites = {site: xy[own] for site, own in layout.turbines.groupby("site_id").indices.items()}
    for network in networks if sites else ():
        router = _Router(
            network, shapely.STRtree(network.features), ground, land, settings, rotor_m
        )
        rows = [router.link(turbines) for turbines in sites.values()]
        columns = [*_MEASURES, "level_km", "reached", "geometry"]
        table = pd.DataFrame(rows, pd.Index(sites, name="site_id"), columns)
        # No site is cheaper for being out of reach.
        floor_km = table.level_km.where(table.reached, 0).max() * ~table.reached
        table["level_km"] = np.maximum(table.level_km, floor_km)
        _warn_of_gaps(network.kind, table, settings)
        links[network.kind] = table.drop(columns="geometry")
        drawn = table[table.reached].reset_index().assign(kind=network.kind.value)
        lines += drawn.to_dict("records")
    frame = pd.DataFrame(lines, columns=["site_id", "kind", *_MEASURES, "geometry"])
    frame = frame.astype({"site_id": int} | dict.fromkeys(_MEASURES, float)).round(3)
    return Routes(gpd.GeoDataFrame(frame, geometry="geometry", crs=ground.grid.crs), links)


@dataclass(frozen=True)
class _Router:
    network: Network
    features: shapely.STRtree
    ground: Ground
    land: Land
    settings: CostSettings
    rotor_m: float

    def link(self, turbines: np.ndarray) -> dict[str, Any]:
        grid, surface = self.ground.grid, self.network.surface
        # The cells that seal no-go land reach a little beyond it, where a turbine may stand.
        sealed = self.land.no_go[grid.cells(*turbines.T)].all()
        offsets = grid.cell_m * (_SIDES if sealed else _SIDES[:1])
        cells = grid.cells(*(turbines[:, None] + offsets).reshape(-1, 2).T)
        best = surface.cost[cells].argmin()
        if np.isfinite(surface.cost[cells][best]):
            path = surface.path_from(np.ravel_multi_index(cells, grid.shape)[best])
            return self._follow(path, turbines[best // len(offsets)])
        points = shapely.points(turbines)
        straight_km = self.features.query_nearest(points, return_distance=True)[1].min() / 1000
        return {
            "length_km": straight_km,
            "level_km": OVERSEA_FACTOR * straight_km,
            "reached": False,
        }

    def _follow(self, path: np.ndarray, turbine: np.ndarray) -> dict[str, Any]:
        """Return a path's measures, and its line from the turbine to the network's own geometry."""
        ground, grid = self.ground, self.ground.grid
        cells = np.divmod(path, grid.cols)
        xy = np.column_stack(grid.xy(*cells))
        last = shapely.points(xy[-1])
        leg = shapely.shortest_line(last, self.network.features[self.features.nearest(last)])
        end = shapely.get_coordinates(leg)[1]
        overshoots = len(xy) > 1 and (xy[-1] - xy[-2]) @ (end - xy[-1]) < 0
        line = shapely.linestrings(np.vstack([turbine, xy[:-1] if overshoots else xy, end]))
        steps_m = np.hypot(*np.diff(xy, axis=0).T)
        gradients = step_gradients(ground.elevation_m, grid.cell_m, path)
        factors = cost_factors(self.network.kind, ground, *cells, self.settings)
        # What is too steep must be built as hairpins, long enough to keep the limit.
        stretch = np.maximum(gradients / self.network.max_gradient, 1)
        extra_m = steps_m @ (stretch * (factors[:-1] + factors[1:]) / 2 - 1)
        is_road = self.network.kind is RouteKind.ROAD
        bends = find_hairpins(xy, self.rotor_m / 2) if is_road else np.empty(0, int)
        platforms_km = pads_km(
            self.rotor_m, side_slope_pct(ground, *np.divmod(path[bends], grid.cols))
        )
        return {
            "length_km": line.length / 1000,
            "climb_m": np.abs(np.diff(ground.elevation_m[cells])).sum(),
            "max_gradient_pct": 100 * gradients.max(initial=0),
            "steep_m": steps_m[stretch > 1.0001].sum(),
            "excluded_m": steps_m[self.land.avoid[cells][1:]].sum(),
            "hairpins": len(bends),
            "level_km": max((line.length + extra_m) / 1000 + platforms_km, JUNCTION_KM),
            "reached": True,
            "geometry": shapely.simplify(line, 0.001, preserve_topology=False),
        }


def find_hairpins(xy: np.ndarray, blade_m: float) -> np.ndarray:
    """Return the indices of a path's bends that are too tight for a blade on a trailer.

    At such a bend the path turns by more than 90° between the points one blade length before and
    after it. Bends within two blade lengths of each other count as one.
    """
    along_m = np.append(0, np.hypot(*np.diff(xy, axis=0).T).cumsum())
    before, after = (
        np.column_stack([np.interp(along_m + shift_m, along_m, axis) for axis in xy.T])
        for shift_m in (-blade_m, blade_m)
    )
    bends: list[int] = []
    for index in np.flatnonzero(((xy - before) * (after - xy)).sum(axis=1) < -1e-6):
        if not bends or along_m[index] - along_m[bends[-1]] > 2 * blade_m:
            bends.append(int(index))
    return np.array(bends, int)


def _warn_of_gaps(kind: RouteKind, table: pd.DataFrame, settings: CostSettings) -> None:
    if cut_off := np.count_nonzero(~table.reached):
        warn(
            f"Sea or no-go land cuts {cut_off} of {len(table)} sites off from "
            f"{'the grid' if kind is RouteKind.GRID else 'the roads'}. Their link is priced at "
            f"{OVERSEA_FACTOR} times its straight length, and no lower than the dearest route. "
            "See `unreachable` in the ranking."
        )
    if steep := np.count_nonzero(table.steep_m > 0):
        warn(
            f"No road within {settings.max_road_gradient_pct:g} % reaches {steep} of {len(table)} "
            "sites. The steeper stretches are priced as hairpins; see `steep_m` in the routes."
        )
