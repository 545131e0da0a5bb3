"""The AEP of an island's turbine positions, and the search for each site's layout among them."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...errors import warn
from ...wind.climate.rose import SECTORS, sector_of
from ...wind.energy.turbine import STANDARD_DENSITY_KGM3, Turbine
from ..constraints.construction import surcharge_pct
from ..impacts.limits import Budget
from ..resource.aep import NOMINAL_SPEED_MS, FarmModel, wake_model
from ..resource.turbine import built_turbines
from ..resource.wind_map import Resource
from ..settings.energy import EnergySettings
from ..settings.siting import LayoutSettings
from ..topography.terrain import Terrain
from .boundaries import skeleton
from .grouping import SiteGrower
from .pair_losses import BEARINGS, PairLosses, WakeFootprint
from .plot import Plot
from .positions import (
    best_cells,
    block_cells,
    count_all_conflicts,
    make_positions,
    positions_near,
    sea_blocks,
)
from .search import LayoutChoice, choose_layout
from .spacing import Spacing, wind_axes_deg
from .within_limits import LimitKeeper

_MEANS_MS = np.arange(0.25, 30, 0.25)
_EDGES_MS = np.arange(0, 40.1, 0.5)
_SPEEDS_MS = (_EDGES_MS[:-1] + _EDGES_MS[1:]) / 2
_POSITIONS_AT_ONCE = 20_000


class SiteSearch:
    """The turbine positions in the cells where `zones` is not 0.

    A position's gross AEP is held as mean power in kW, and allows for the wakes of existing
    turbines. The `grower` ranks positions by that figure, marked down for poor ground. `conflicts`
    counts the turbines that are too close to each position.
    """

    def __init__(
        self,
        zones: np.ndarray,
        buildable: np.ndarray,
        terrain: Terrain,
        resource: Resource,
        turbine: Turbine,
        spacing: Spacing,
        gap_m: float,
        settings: LayoutSettings,
        energy: EnergySettings,
        existing: gpd.GeoDataFrame | None,
    ) -> None:
        grid = self._grid = terrain.ground.grid
        self._resource, self._settings = resource, settings
        self._to_ms = 1.0 if resource.has_speed else NOMINAL_SPEED_MS
        climate = resource.climate.scaled(self._to_ms)
        means_ms = np.maximum(climate.sector_mean_ms, 1e-6)
        by_mean = _EDGES_MS * (means_ms / _MEANS_MS[:, None])[..., None]
        times = np.diff(climate.repeated(len(_MEANS_MS)).share_below(by_mean))
        self._kw_by_mean = (times @ turbine.power_kw(_SPEEDS_MS)).T + 1e-6 * _MEANS_MS
        self._turbine, self._wake = turbine, wake_model(energy)
        self._footprints: dict[int, WakeFootprint] = {}
        self._model = FarmModel(existing, grid, resource, turbine, energy)

        block, open_cells = block_cells(grid, turbine.rotor_m), zones > 0
        merit = np.zeros(grid.shape, np.float32)
        score, relief = terrain.suitability.score, terrain.relief

        def weight(cells: Any) -> np.ndarray:
            """Return the factor by which poor or costly ground lowers the merit of cells."""
            shortfall = 1 - np.nan_to_num(score[cells]) / 100
            conditions = (
                resource.turbulence_pct[cells],
                relief.rix_pct[cells],
                relief.hazards[cells],
            )
            return (100 - settings.suitability_pct * shortfall) / (100 + surcharge_pct(*conditions))

        speed_ms = resource.speed_ms[open_cells] * self._to_ms
        rough_kw = np.interp(speed_ms, _MEANS_MS, climate.frequency @ self._kw_by_mean)
        merit[open_cells] = rough_kw * weight(open_cells)
        cells = self._rows, self._cols = best_cells(merit, block)
        self.wind_deg = wind_axes_deg(resource, *cells)
        self.positions = make_positions(grid, cells, block, self.wind_deg, spacing, gap_m)
        self.zones = zones[cells].astype(np.int64)
        self.conflicts = np.zeros(len(self.zones), np.int32)
        self._suitability, self._gross_aep = np.nan_to_num(score[cells]), np.empty(len(self.zones))
        for start in range(0, len(self.zones), _POSITIONS_AT_ONCE):
            part = slice(start, start + _POSITIONS_AT_ONCE)
            self._gross_aep[part] = self._sector_kw(self._rows[part], self._cols[part]).sum(1)
        self._owned = np.zeros(len(self.zones), bool)
        self.built_xy = shapely.get_coordinates([] if existing is None else existing.centroid)
        for xy, built in zip(
            self.built_xy,
            [] if existing is None else built_turbines(existing, turbine),
            strict=True,
        ):
            self._avoid_existing(xy, built.rotor_m / turbine.rotor_m, spacing)
        merit, sea = self._gross_aep * weight(cells), sea_blocks(terrain.ground.land, block)
        self.grower = SiteGrower(
            self.positions, merit, self.zones, self.conflicts, sea, buildable[::block, ::block]
        )

    def xy(self, positions: np.ndarray) -> np.ndarray:
        return np.column_stack([self.positions.x[positions], self.positions.y[positions]])

    def cells(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._rows[positions], self._cols[positions]

    def improve(
        self, starts: list[np.ndarray], whole_zones: bool, budgets: Sequence[Budget] = ()
    ) -> list[LayoutChoice]:
        """Return each site's best layout within the budgets, searching one site after another.

        A site keeps to its zone if `whole_zones`, and otherwise to the land nearest its turbines.
        No turbine moves to a position less suitable than the worst of its site's greedy start.
        """
        choices, settings = [], self._settings
        for start, land in zip(starts, self._lands(starts, whole_zones), strict=True):
            if len(start) > settings.max_improved_turbines:
                warn(
                    f"Sites of more than {settings.max_improved_turbines:,} turbines keep "
                    "their greedy layout. Raise `layout.max_improved_turbines`, or lower "
                    "`sites.max_mw`."
                )
            searches = len(start) <= settings.max_improved_turbines and settings.rounds
            choice = LayoutChoice(start, np.nan, np.nan, np.nan)
            if not searches and not budgets:
                choices.append(choice)
                continue
            land = land[self._suitability[land] >= self._suitability[start].min()]
            count_all_conflicts(self.positions, self.conflicts, start, -1)
            land = land[self.conflicts[land] == 0]
            self._owned[land] = True
            plot = Plot(land, self._owned, self._gross_aep, self._losses(*self.cells(start)))
            if searches:
                choice = choose_layout(
                    self.positions, plot, self.conflicts, start, settings.rounds, self._waked_mwh
                )
            if budgets:
                keeper = LimitKeeper(self.positions, plot, self.conflicts, budgets, choice.turbines)
                if (kept := keeper.keep()) is not choice.turbines:
                    choice = LayoutChoice(kept, np.nan, np.nan, np.nan)
            count_all_conflicts(self.positions, self.conflicts, choice.turbines, 1)
            self._owned[land] = False
            choices.append(choice)
        return choices

    def _lands(self, starts: list[np.ndarray], whole_zones: bool) -> list[np.ndarray]:
        from scipy.spatial import KDTree

        if whole_zones or not starts:
            return [np.flatnonzero(self.zones == self.zones[start[0]]) for start in starts]
        step_m = self.positions.crosswind_m / 2
        skeletons = [skeleton(self.xy(start), self.positions.gap_m, step_m) for start in starts]
        sites = np.repeat(np.arange(len(starts) + 1), [*map(len, skeletons), 1])
        _, nearest = KDTree(np.vstack(skeletons)).query(
            np.column_stack([self.positions.x, self.positions.y]),
            distance_upper_bound=self.positions.crosswind_m,
        )
        order = np.argsort(sites[nearest], kind="stable")
        ends = np.searchsorted(sites[nearest][order], np.arange(len(starts)), "right")
        return np.split(order, ends)[:-1]

    def _waked_mwh(self, turbines: np.ndarray) -> float:
        return float(self._model.waked_mwh(self.xy(turbines)).sum())

    def _sector_kw(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Return each sector's part of a lone turbine's mean power, under each cell's
        local rose."""
        climates = self._resource.climates_at(rows, cols)
        thinning = np.cbrt(self._resource.density_kgm3[rows, cols] / STANDARD_DENSITY_KGM3)
        means_ms = climates.sector_mean_ms.T * thinning * self._to_ms
        power_kw = [np.interp(means_ms[n], _MEANS_MS, self._kw_by_mean[n]) for n in range(SECTORS)]
        return climates.frequency * np.transpose(power_kw)

    def _losses(self, rows: np.ndarray, cols: np.ndarray) -> PairLosses:
        """Return the pair wake losses under the mean local energy rose of some cells."""
        # Wakes cost less in strong wind, so there is a footprint for each whole mean speed.
        level = max(1, round(float(self._resource.speed_ms[rows, cols].mean()) * self._to_ms))
        if level not in self._footprints:
            climates = self._resource.climate.repeated(1).with_mean(level)
            time = climates.frequency[0] @ np.diff(climates.share_below(_EDGES_MS))[0]
            self._footprints[level] = WakeFootprint(self._turbine, self._wake, _SPEEDS_MS, time)
        true_deg = np.arange(BEARINGS) * 360 / BEARINGS + self._grid.convergence_deg
        return self._footprints[level].under(
            self._sector_kw(rows, cols).sum(0)[sector_of(true_deg)]
        )

    def _avoid_existing(self, xy: np.ndarray, size: float, spacing: Spacing) -> None:
        """Keep clear of an existing turbine with `size` times our rotor, and count its wake."""
        rows, cols = self._grid.cells(xy[:1], xy[1:])
        losses, scale = self._losses(rows, cols), max(size, 1.0)
        near = positions_near(self.positions, xy, scale * max(losses.reach_m, spacing.downwind_m))
        east_m, north_m = (self.xy(near) - xy).T
        for axis_deg in (self.wind_deg[near], wind_axes_deg(self._resource, rows, cols)):
            for turn_deg in (0, self._grid.convergence_deg):
                close = spacing.share(east_m, north_m, axis_deg - turn_deg) < scale
                self.conflicts[near[close]] += 2
        self._gross_aep[near] *= 1 - losses.at(east_m / size, north_m / size)
