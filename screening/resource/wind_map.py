"""The stage that maps the wind at hub height."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...layers.export.outputs import Outputs, Ramp, Raster
from ...terrain.arrays.lattice import Bands
from ...terrain.flow.blocking import Blocking
from ...wind.climate import air
from ...wind.climate.climate import Climate, LocalClimates
from ...wind.climate.rose import CENTRES_DEG
from ..topography.cover import Cover
from ..topography.ground import Ground
from ..topography.shelter import Shelter
from .sector_wind import SectorWind, Sheltered, solve_sectors
from .wind_flow import find_blocking, flow_model, free_wind
from .wind_input import WindInput
from .wind_uncertainty import map_uncertainty

SHEAR_SPAN = 1.5
"""Shear is the power-law exponent between the hub and this many times its height."""
_SECTOR_NAMES = tuple(f"From {centre:.0f}°" for centre in CENTRES_DEG)
_SAMPLE_CELLS = 2000

Cells = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Resource:
    """The wind at `hub_m`. Without `has_speed`, speeds are shares of that over level open land.

    `climate` is that of the land as a whole, for which the cells in `sample` stand.
    """

    has_speed: bool
    hub_m: float
    speed_ms: np.ndarray
    uncertainty_pct: np.ndarray
    density_kgm3: np.ndarray
    turbulence_pct: np.ndarray
    shear: np.ndarray
    climate: Climate
    sectors: SectorWind
    sample: Cells
    blocking: Blocking | None
    station: tuple[int, int] | None
    basis: dict[str, Any]
    """What the map rests on, for the summary."""

    def climates_at(self, rows: ArrayLike, cols: ArrayLike) -> LocalClimates:
        """The sector Weibulls of cells, whose means are those of `speed_ms`."""
        cells = _cells(rows, cols)
        return self.sectors.at(*cells).with_mean(self.speed_ms[cells])

    def direction_at(self, rows: ArrayLike, cols: ArrayLike) -> np.ndarray:
        """Where most energy comes from at cells."""
        return self.sectors.at(*_cells(rows, cols)).direction_deg

    def scaled(self, factor: ArrayLike, uncertainty_pct: np.ndarray | None = None) -> "Resource":
        """Every speed multiplied, by one factor or by one for each cell."""
        speed_ms = self.speed_ms * np.asarray(factor, np.float32)
        change = float(speed_ms[self.sample].mean() / self.speed_ms[self.sample].mean())
        doubt_pct = self.uncertainty_pct if uncertainty_pct is None else uncertainty_pct
        climate = self.climate.scaled(change)
        return replace(self, speed_ms=speed_ms, uncertainty_pct=doubt_pct, climate=climate)

    def outputs(self, full: bool = False) -> Outputs:
        """`full` adds the rasters that only the `resource` command saves."""
        at_hub = f"at {self.hub_m:g} m"
        title, unit = ("Mean wind speed", "m/s") if self.has_speed else ("Relative wind speed", "")
        speedup = Bands(self.sectors.lattice, self.sectors.speedup)
        rasters = {
            "wind_speed": Raster(self.speed_ms, f"{title} {at_hub}", unit, Ramp("viridis")),
            "speedup": Raster(
                speedup, f"Terrain speed-up {at_hub}", "", Ramp("RdBu_r", 0.4, 1.6), _SECTOR_NAMES
            ),
            "wind_uncertainty": Raster(
                self.uncertainty_pct, "Standard uncertainty of the mean speed", "%", Ramp("Oranges")
            ),
        }
        if full:
            rasters |= self._air_rasters(at_hub)
        if full and self.has_speed:
            rasters |= self._energy_rasters(at_hub)
        return Outputs(rasters, summary={"wind": self._summary()})

    def _air_rasters(self, at_hub: str) -> dict[str, Raster]:
        return {
            "shear": Raster(self.shear, f"Shear exponent {at_hub}", "", Ramp("PuOr_r", -0.1, 0.5)),
            "turbulence": Raster(
                self.turbulence_pct, f"Estimated turbulence {at_hub}", "%", Ramp("PuRd", 5, 35)
            ),
            "air_density": Raster(
                self.density_kgm3, f"Air density {at_hub}", "kg/m³", Ramp("Blues")
            ),
        }

    def _energy_rasters(self, at_hub: str) -> dict[str, Raster]:
        lattice = self.sectors.lattice
        scales, pattern_factor = self.sectors.shapes()
        power_wm2 = self.density_kgm3 / 2 * self.speed_ms**3 * lattice.expand(pattern_factor)
        weibull_a = Bands(lattice, scales, self.speed_ms)
        return {
            "power_density": Raster(power_wm2, f"Wind power {at_hub}", "W/m²", Ramp("magma")),
            "weibull_a": Raster(
                weibull_a, f"Weibull A {at_hub}", "m/s", Ramp("viridis"), _SECTOR_NAMES
            ),
        }

    def _summary(self) -> dict[str, Any]:
        climate = self.climate
        return {
            "direction_deg": round(climate.direction_deg, 1) % 360,
            "prevails": climate.prevails,
            "frequency": climate.frequency.round(4).tolist(),
            "power_share": climate.power_share.round(4).tolist(),
            "weibull_k": climate.weibull_k.round(3).tolist(),
            "has_speed": self.has_speed,
            "hub_m": self.hub_m,
            "mean_speed_ms": round(climate.mean_ms, 2) if self.has_speed else None,
            "uncertainty_pct": round(float(np.median(self.uncertainty_pct[self.sample])), 1),
            "blocking": self.blocking is not None,
            **self.basis,
        }


def map_wind(
    wind: WindInput,
    ground: Ground,
    cover: Cover,
    shelter: Shelter,
    rix_pct: np.ndarray,
    hub_m: float,
) -> Resource:
    """Take the station's surroundings out of its climate, and put in those of every cell."""
    blocking, supplied = find_blocking(wind, ground), wind.supplied
    model = flow_model(wind, ground, cover, blocking)
    free = free_wind(wind, model, shelter, hub_m)
    heights_m = [hub_m, SHEAR_SPAN * hub_m, *([supplied.height_m] if supplied else [])]
    sectors, means = solve_sectors(model, free.climate, heights_m, Sheltered.of(shelter), supplied)
    lattice = sectors.lattice
    speed_ms = sectors.with_shelter(lattice.expand(means.speed[0]))
    if supplied:
        speed_ms *= supplied.level(lattice.expand(means.speed[2]))
    sample = _spread_over(ground.area)
    climate = sectors.at(*sample).with_mean(speed_ms[sample]).pooled()
    return Resource(
        has_speed=wind.has_speed,
        hub_m=hub_m,
        speed_ms=speed_ms,
        uncertainty_pct=map_uncertainty(wind, free, means, ground, rix_pct, hub_m),
        density_kgm3=air.density_kgm3(ground.elevation_m + np.float32(hub_m), wind.temperature_c),
        turbulence_pct=lattice.expand(means.turbulence) * (100 + shelter.turbulence_pct),
        shear=lattice.expand(np.log(means.speed[1] / means.speed[0]) / np.log(SHEAR_SPAN)),
        climate=replace(climate, has_speed=wind.has_speed),
        sectors=sectors,
        sample=sample,
        blocking=blocking,
        station=wind.cell,
        basis={"basis": wind.describe(), "temperature_c": round(wind.temperature_c, 1)},
    )


def speed_at(
    resource: Resource,
    wind: WindInput,
    ground: Ground,
    cover: Cover,
    rows: ArrayLike,
    cols: ArrayLike,
    heights_m: ArrayLike,
) -> np.ndarray:
    """The modelled mean speed at cells, each at any height. The arguments broadcast."""
    rows, cols, heights_m = np.broadcast_arrays(rows, cols, heights_m)
    cells, sectors = _cells(rows, cols), resource.sectors
    model = flow_model(wind, ground, cover, resource.blocking)
    there = np.empty(heights_m.size)
    for height_m in np.unique(heights_m):
        alike = heights_m.ravel() == height_m
        there[alike] = model.at(cells[0][alike], cells[1][alike], height_m)[0] @ sectors.weights
    at_hub = sectors.weights @ sectors.lattice.sample(sectors.speed, *cells)
    return (resource.speed_ms[cells] * there / at_hub).reshape(heights_m.shape)


def _cells(rows: ArrayLike, cols: ArrayLike) -> Cells:
    return np.ravel(rows).astype(np.intp), np.ravel(cols).astype(np.intp)


def _spread_over(area: np.ndarray) -> Cells:
    cells = np.flatnonzero(area)
    picked = np.linspace(0, len(cells) - 1, min(len(cells), _SAMPLE_CELLS)).astype(int)
    return np.divmod(cells[picked], area.shape[1])
