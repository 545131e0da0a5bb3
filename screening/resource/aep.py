"""Each turbine's annual energy production (AEP): gross, net of all losses (P50), and P90."""

from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...layers.grid.grid import Grid
from ...terrain.arrays.threads import thread_map
from ...wind.climate.climate import LocalClimates
from ...wind.energy.aep import P90_DEVIATIONS, array_efficiency, gross_mwh, p90_mwh
from ...wind.energy.turbine import Turbine
from ...wind.energy.wakes import ONSHORE_DECAY, WakeModel, WakeShape
from ..settings.energy import EnergySettings
from .turbine import built_turbines

if TYPE_CHECKING:
    from .wind_map import Resource

NOMINAL_SPEED_MS = 7.0
"""With no measured wind speed, a relative speed of 1 is taken as this, only to estimate wake
losses."""
WAKE_REACH_ROTORS = 100
_NUDGE = 0.03
_HUGE_FARM = 1000
"""In larger farms, wakes are computed every 5°, not every 1°. The errors average out."""


def wake_model(settings: EnergySettings) -> WakeModel:
    """Return the wake model of the settings, with the onshore decay unless one is given."""
    shape = WakeShape(settings.wake_model)
    return WakeModel(shape, settings.wake_decay or ONSHORE_DECAY[shape])


def loss_factor(settings: EnergySettings) -> float:
    """Return the share of energy that remains after all losses other than wakes."""
    losses = (settings.availability_loss_pct, settings.electrical_loss_pct, settings.other_loss_pct)
    return float(np.prod([1 - loss_pct / 100 for loss_pct in losses]))


class FarmModel:
    """Computes the AEP of any layout on one island, with its own and existing turbines' wakes.

    With no wind speed, it uses `NOMINAL_SPEED_MS`, and the result serves only to compare layouts.
    """

    def __init__(
        self,
        existing: gpd.GeoDataFrame | None,
        grid: Grid,
        resource: "Resource",
        turbine: Turbine,
        settings: EnergySettings,
    ) -> None:
        self._grid, self._resource, self._turbine = grid, resource, turbine
        self._wake = wake_model(settings)
        self._built = [] if existing is None else built_turbines(existing, turbine)
        self._built_xy = shapely.get_coordinates([] if existing is None else existing.centroid)
        self._built_tree = shapely.STRtree(shapely.points(self._built_xy))
        self._reach_m = WAKE_REACH_ROTORS * max(each.rotor_m for each in (turbine, *self._built))

    def gross_mwh(self, xy: np.ndarray, speed_factor: float | np.ndarray = 1.0) -> np.ndarray:
        """Return the gross AEP of a lone turbine at each of n positions, given as (n, 2)."""
        climates, density = self._wind_at(xy)
        return gross_mwh(self._turbine, climates.scaled(speed_factor), density)

    def array_efficiency(self, xy: np.ndarray) -> np.ndarray:
        """Return each turbine's AEP with wakes, divided by its gross AEP."""
        neighbours = self._neighbours(xy)
        all_xy = np.vstack([xy, self._built_xy[neighbours]])
        fleet = [self._turbine] * len(xy) + [self._built[n] for n in neighbours]
        x, y = all_xy.T
        climates, density = self._wind_at(all_xy)
        rose = self._grid.convergence_deg, 360 if len(xy) <= _HUGE_FARM else 72
        return array_efficiency(x, y, fleet, climates, density, self._wake, *rose)[: len(xy)]

    def waked_mwh(self, xy: np.ndarray) -> np.ndarray:
        """Return each turbine's AEP after wake losses, but before other losses."""
        return self.gross_mwh(xy) * self.array_efficiency(xy)

    def _wind_at(self, xy: np.ndarray) -> tuple[LocalClimates, np.ndarray]:
        resource, cells = self._resource, self._grid.cells(*xy.T)
        climates = resource.climates_at(*cells).scaled(
            1 if resource.has_speed else NOMINAL_SPEED_MS
        )
        return climates, resource.density_kgm3[cells].astype(float)

    def _neighbours(self, xy: np.ndarray) -> np.ndarray:
        """Return the indices of the existing turbines whose wakes may reach the positions.

        An existing turbine that stands at one of the positions is left out, because the position is
        that turbine or its replacement.
        """
        if not self._built or not len(xy):
            return np.zeros(0, int)
        near = self._built_tree.query(shapely.multipoints(xy), "dwithin", self._reach_m)
        same = self._built_tree.query(shapely.points(xy), "dwithin", self._turbine.rotor_m / 2)[1]
        return np.setdiff1d(near, same)


def estimate_aep(
    turbines: gpd.GeoDataFrame,
    existing: gpd.GeoDataFrame | None,
    grid: Grid,
    resource: "Resource",
    turbine: Turbine,
    settings: EnergySettings,
) -> pd.DataFrame:
    """Return the wind speed and AEP of each turbine, with the index of `turbines`.

    Sites are alternatives to one another, so a turbine is waked only by its own `site_id` and by
    existing turbines. With no such column, all rows form one site. `sensitivity` is the percentage
    change in energy for a 1 % change in speed. With no wind speed, speeds are relative and energies
    are NaN.
    """
    model = FarmModel(existing, grid, resource, turbine, settings)
    xy = shapely.get_coordinates(turbines.geometry.centroid)
    cells = grid.cells(*xy.T)
    gross, weaker, stronger = (model.gross_mwh(xy, 1 + change) for change in (0, -_NUDGE, _NUDGE))
    sensitivity = (stronger - weaker) / (2 * _NUDGE * np.maximum(gross, 1e-9))
    site_ids = turbines["site_id"].to_numpy() if "site_id" in turbines else np.zeros(len(xy))
    kept = np.ones(len(xy))
    sites = list(pd.Series(site_ids).groupby(site_ids, dropna=False).indices.values())
    for site, shares in zip(
        sites, thread_map(model.array_efficiency, (xy[s] for s in sites)), strict=True
    ):
        kept[site] = shares
    wind_pct = resource.uncertainty_pct[cells].astype(float)
    low = model.gross_mwh(xy, np.exp(-P90_DEVIATIONS * wind_pct / 100)) / np.maximum(gross, 1e-9)
    energy_pct = np.hypot(100 * (1 - low).clip(0) / P90_DEVIATIONS, settings.uncertainty_pct)
    gross = gross if resource.has_speed else np.full(len(xy), np.nan)
    net = gross * kept * loss_factor(settings)
    columns = {
        "wind_speed_ms": resource.speed_ms[cells].astype(float),
        "gross_mwh": gross,
        "wake_loss_pct": 100 * (1 - kept),
        "net_mwh": net,
        "p90_mwh": p90_mwh(net, energy_pct),
        "wind_uncertainty_pct": wind_pct,
        "sensitivity": sensitivity,
    }
    return pd.DataFrame(columns, index=turbines.index)
