"""The stage that maps the wind at hub height."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...errors import warn
from ...layers.export.outputs import Outputs, Ramp, Raster
from ...layers.export.summary import WindSummary
from ...terrain.arrays.lattice import Bands
from ...wind.climate import air
from ...wind.climate.climate import Climate, LocalClimates
from ...wind.climate.rose import CENTRES_DEG
from ..topography.cover import Cover
from ..topography.ground import Ground
from ..topography.shelter import Shelter
from .regional_wind import RegionalWind, flow_model
from .sector_wind import SectorWind, Sheltered, mean_speed_at, solve_sectors
from .wind_input import WindInput, check_agreement
from .wind_uncertainty import level_pct, local_pct, supplied_weight

SHEAR_SPAN = 1.5
"""Shear is the power-law exponent between the hub and this many times its height."""
_SECTOR_NAMES = tuple(f"From {centre:.0f}°" for centre in CENTRES_DEG)
_SAMPLE_CELLS = 2000
_SAME_HEIGHT = 0.25
"""Obstacle wakes are traced at the hub. They serve a station within this share of its height."""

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
    level_pct: float
    """The part of the uncertainty that the whole island shares."""
    density_kgm3: np.ndarray
    turbulence_pct: np.ndarray
    shear: np.ndarray
    climate: Climate
    sectors: SectorWind
    sample: Cells
    station: tuple[int, int] | None
    basis: WindSummary
    """What the map rests on, for the summary."""

    @property
    def typical_uncertainty_pct(self) -> float:
        return float(np.median(self.uncertainty_pct[self.sample]))

    def climates_at(self, rows: ArrayLike, cols: ArrayLike) -> LocalClimates:
        """Return the local sector Weibulls of cells, whose means are those of `speed_ms`."""
        cells = _cells(rows, cols)
        return self.sectors.at(*cells).with_mean(self.speed_ms[cells])

    def direction_at(self, rows: ArrayLike, cols: ArrayLike) -> np.ndarray:
        """Return the true bearing from which most energy comes, at cells."""
        return self.sectors.at(*_cells(rows, cols)).direction_deg

    def scaled(self, factor: ArrayLike, uncertainty_pct: np.ndarray | None = None) -> "Resource":
        """Return the map with its speeds multiplied, by one factor or by one for each cell."""
        speed_ms = self.speed_ms * np.asarray(factor, np.float32)
        change = float(speed_ms[self.sample].mean() / self.speed_ms[self.sample].mean())
        doubt_pct = self.uncertainty_pct if uncertainty_pct is None else uncertainty_pct
        climate = self.climate.scaled(change)
        return replace(self, speed_ms=speed_ms, uncertainty_pct=doubt_pct, climate=climate)

    def outputs(self, full: bool = False) -> Outputs:
        """Return the rasters and the summary. `full` adds those that only `resource` saves."""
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
        maps = self.sectors.maps()
        power_wm2 = self.density_kgm3 / 2 * self.speed_ms**3 * lattice.expand(maps.pattern_factor)
        weibull_a = Bands(lattice, maps.relative_a, self.speed_ms)
        return {
            "power_density": Raster(power_wm2, f"Wind power {at_hub}", "W/m²", Ramp("magma")),
            "weibull_a": Raster(
                weibull_a, f"Weibull A {at_hub}", "m/s", Ramp("viridis"), _SECTOR_NAMES
            ),
            "weibull_k": Raster(
                maps.weibull_k, f"Weibull k {at_hub}", "", Ramp("cividis"), _SECTOR_NAMES
            ),
            "frequency": Raster(
                maps.frequency, f"Share of the time {at_hub}", "", Ramp("Blues"), _SECTOR_NAMES
            ),
        }

    def _summary(self) -> WindSummary:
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
            "uncertainty_pct": round(self.typical_uncertainty_pct, 1),
            "level_uncertainty_pct": round(self.level_pct, 1),
            **self.basis,
        }


def map_wind(
    wind: WindInput,
    region: RegionalWind,
    ground: Ground,
    cover: Cover,
    shelter: Shelter,
    rix_pct: np.ndarray,
    hub_m: float,
) -> Resource:
    """Carry the regional wind over every cell's own hills, cover and obstacles."""
    supplied, inversion = wind.supplied, region.flow.ground.inversion
    model, sheltered = flow_model(wind, ground, cover, region.flow.ground), Sheltered.of(shelter)
    region = replace(region, free=region.free.scaled(1 / _station_shelter(wind, shelter, hub_m)))
    heights_m = [hub_m, SHEAR_SPAN * hub_m, *([supplied.height_m] if supplied else [])]
    sectors, means = solve_sectors(model, region, heights_m, sheltered, supplied)
    lattice = sectors.lattice
    speed_ms = sectors.with_shelter(lattice.expand(means.speed[0]))
    if region.pull and wind.cell:
        rows, cols = (lattice.centres(n).astype(np.float32) - wind.cell[n] for n in (0, 1))
        speed_ms *= lattice.expand(
            region.pull_factor(ground.grid.cell_m * np.hypot(rows[:, None], cols))
        )
    if supplied:
        level = supplied.level(lattice.expand(means.speed[2]))
        if wind.at_sea:
            check_agreement(float(np.median(level[ground.area])), "The supplied wind map")
        speed_ms *= level ** supplied_weight(wind, hub_m)
    sample = _spread_over(ground.area)
    climate = sectors.at(*sample).with_mean(speed_ms[sample]).pooled()
    shared_pct = level_pct(wind, hub_m)
    basis: WindSummary = {
        "blocking": bool(inversion and inversion.share),
        "basis": wind.describe(),
        "temperature_c": round(wind.temperature_c, 1),
        "read": list(wind.account),
    }
    if region.flow.from_sea and not supplied:
        basis["sea_speed_ms"] = round(region.sea_ms * float(np.exp(region.pull)), 2)
        basis["sea_direction_deg"] = round(region.free.direction_deg, 1) % 360
    return Resource(
        has_speed=wind.has_speed,
        hub_m=hub_m,
        speed_ms=speed_ms,
        uncertainty_pct=np.hypot(local_pct(means, ground, rix_pct, hub_m), np.float32(shared_pct)),
        level_pct=shared_pct,
        density_kgm3=air.density_kgm3(ground.elevation_m + np.float32(hub_m), wind.temperature_c),
        turbulence_pct=lattice.expand(means.turbulence) * (100 + shelter.turbulence_pct),
        shear=lattice.expand(np.log(means.speed[1] / means.speed[0]) / np.log(SHEAR_SPAN)),
        climate=replace(climate, has_speed=wind.has_speed),
        sectors=sectors,
        sample=sample,
        station=(wind.station or wind).cell,
        basis=basis,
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
    """Return the modelled mean speed at cells, each at any height. The arguments broadcast."""
    rows, cols, heights_m = np.broadcast_arrays(rows, cols, heights_m)
    cells, region = _cells(rows, cols), resource.sectors.region
    model = flow_model(wind, ground, cover, region.flow.ground)
    there = np.empty(heights_m.size)
    for height_m in np.unique(heights_m):
        alike = heights_m.ravel() == height_m
        there[alike] = mean_speed_at(model, region, cells[0][alike], cells[1][alike], height_m)
    at_hub = resource.sectors.open_speeds(*cells).sum(1)
    return (resource.speed_ms[cells] * there / at_hub).reshape(heights_m.shape)


def _station_shelter(wind: WindInput, shelter: Shelter, hub_m: float) -> float:
    """Return the share of its wind that obstacles leave to the station that sets the level."""
    if not (wind.rests_on_station and wind.cell and wind.height_m):
        return 1.0
    if abs(wind.height_m / hub_m - 1) <= _SAME_HEIGHT:
        (factors,) = Sheltered.of(shelter).factors(*np.transpose([wind.cell]))
        return wind.climate.scaled(factors).mean_ms / wind.climate.mean_ms
    if shelter.mast_disturbed[wind.cell]:
        warn(
            "The wind station stands in the wake of mapped obstacles, which was not taken out. "
            "If it reads low, so does the whole map."
        )
    return 1.0


def _cells(rows: ArrayLike, cols: ArrayLike) -> Cells:
    return np.ravel(rows).astype(np.intp), np.ravel(cols).astype(np.intp)


def _spread_over(area: np.ndarray) -> Cells:
    cells = np.flatnonzero(area)
    picked = np.linspace(0, len(cells) - 1, min(len(cells), _SAMPLE_CELLS)).astype(int)
    return np.divmod(cells[picked], area.shape[1])
