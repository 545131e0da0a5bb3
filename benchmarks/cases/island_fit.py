"""Fit the regional flow's constants to the island benchmark, leaving out any island.

The local flow does not depend on those constants. It is solved once at each station and turbine,
and the regional flow is then evaluated at those places alone, many times.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy.optimize import minimize

import windward
from windward.screening.resource.aep import loss_factor
from windward.screening.resource.regional_wind import (
    flow_model,
    from_open_ground,
    from_station,
    regional_flow,
)
from windward.screening.resource.turbine import read_turbine
from windward.screening.resource.wind_input import WindInput
from windward.screening.resource.wind_reading import read_wind
from windward.screening.settings.energy import EnergySettings, TurbineSettings
from windward.screening.topography.cover import read_cover
from windward.terrain.flow.regional import Constants, RegionalFlow, with_hills
from windward.wind.climate import air
from windward.wind.climate.climate import LocalClimates
from windward.wind.climate.profile import OPEN_LAND_M
from windward.wind.energy.aep import HOURS_PER_YEAR, gross_mwh

from .island_cases import BOTH, Island

START = Constants(buoyancy_per_s=0.01, obukhov_m=100.0, land_drag=0.2, night_calm=0.2)
"""Usual values from the literature, or our first guesses."""
_ARRAY_EFFICIENCY = 0.93
_SAMPLED_TURBINES = 6
_PULL = 6.0
"""The cost, in points of error, of a constant that is e times its usual value."""


@dataclass(frozen=True)
class _Places:
    """The regional fields and the local flow at some cells, for one height."""

    cells: tuple[np.ndarray, np.ndarray]
    flow: RegionalFlow
    height_m: float
    level_speed: np.ndarray
    hill_speedup: np.ndarray


class Trial:
    """One island's cases from a single input, ready to be scored for any constants."""

    def __init__(self, island: Island) -> None:
        cases = [case for case in island.cases() if case.input != BOTH]
        projects = [
            windward.load_project(island.project(case, land_cover=island.grassy_cover))
            for case in cases
        ]
        ground, self._island = island.ground, island
        self._winds = {
            c.airfield: read_wind(p.wind, ground) for c, p in zip(cases, projects, strict=True)
        }
        self._flow = regional_flow(self._winds[""], ground)
        cover = read_cover(projects[0].land_cover, ground)
        model = flow_model(self._winds[""], ground, cover, self._flow.ground)

        def solve(cells: tuple[np.ndarray, np.ndarray], height_m: float) -> _Places:
            return _Places(cells, self._flow.at(*cells), height_m, *model.at(*cells, height_m))

        self._stations = solve(island.nearest_land(island.stations), 10)
        self._farms = []
        for name, farm in island.farms.iterrows():
            turbines = island.turbines().set_index("farm").loc[[name]]
            cells = island.nearest_land(turbines.iloc[:: -(-len(turbines) // _SAMPLED_TURBINES)])
            sizes = TurbineSettings(**farm[["rotor_m", "hub_m", "rated_kw"]])
            density = air.density_kgm3(ground.elevation_m[cells], self._winds[""].temperature_c)
            self._farms.append((solve(cells, farm.hub_m), read_turbine(sizes), density))

    def error(self, constants: Constants) -> float:
        """Return the stations' mean error in per cent, plus the farms' in points."""
        stations, farms, losses = [], [], _ARRAY_EFFICIENCY * loss_factor(EnergySettings())
        for airfield, wind in self._winds.items():
            climates = self._climates(airfield, wind, constants)
            errors = next(climates).mean_ms / self._island.stations.mean_ms - 1
            stations.append(100 * errors.drop(airfield, errors="ignore").abs().mean())
            for local, (_, turbine, density), real in zip(
                climates,
                self._farms,
                self._island.farms.get("capacity_factor_pct", []),
                strict=True,
            ):
                mean_kw = 1000 * gross_mwh(turbine, local, density).mean() / HOURS_PER_YEAR
                farms.append(abs(100 * losses * mean_kw / turbine.rated_kw - real))
        # The open sea counts as much as all the airfields together.
        farms_error = np.mean(farms) if farms else 0.0
        return float((stations[0] + np.mean(stations[1:])) / 2 + farms_error)

    def _climates(
        self, airfield: str, wind: WindInput, constants: Constants
    ) -> Iterator[LocalClimates]:
        """Yield the climates of the stations, and then of each farm."""
        flow, own = replace(self._flow, constants=constants), self._stations
        if airfield:
            n = self._island.stations.index.get_loc(airfield)
            region = from_station(wind, flow, own.level_speed[n], own.hill_speedup[n])
        else:
            region = from_open_ground(wind, flow, OPEN_LAND_M, 10)
        for places in (own, *(farm[0] for farm in self._farms)):
            there = replace(region.flow, ground=places.flow.ground)
            local = places.level_speed * with_hills(
                places.hill_speedup, there.sector_speedup(places.height_m)
            )
            climates = there.climates(region.free, places.height_m)
            apart = np.hypot(*np.subtract(places.cells, np.transpose([wind.cell or (0, 0)])))
            pull = region.pull_factor(apart * self._island.ground.grid.cell_m)
            yield replace(climates, weibull_a=climates.weibull_a * local).scaled(pull)


def fit(trials: list[Trial]) -> Constants:
    """Return the constants with the least mean error on some islands, held near `START`."""
    start = np.array(astuple(START))

    def cost(logs: np.ndarray) -> float:
        constants = Constants(*map(float, start * np.exp(logs)))
        return float(
            np.mean([trial.error(constants) for trial in trials]) + _PULL * np.mean(logs**2)
        )

    simplex = np.vstack([np.zeros(len(start)), 0.3 * np.eye(len(start))])
    options = {"initial_simplex": simplex, "xatol": 0.03, "fatol": 0.02, "maxfev": 120}
    best = minimize(cost, simplex[0], method="Nelder-Mead", options=options).x
    return Constants(*(float(f"{value:.2g}") for value in start * np.exp(best)))
