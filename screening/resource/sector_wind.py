"""The hub-height wind of each sector, held compactly, and its means over all sectors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...terrain.arrays.lattice import Bands, Lattice
from ...terrain.flow.model import FlowModel
from ...terrain.flow.regional import with_hills
from ...wind.climate import weibull
from ...wind.climate.climate import LocalClimates
from ...wind.climate.rose import SECTORS
from ..topography.shelter import Shelter
from .atlas import SuppliedMap
from .regional_wind import RegionalWind

_CELLS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Sheltered:
    """The speed that obstacles take in each sector, for the cells (flat indices) in a wake."""

    shape: tuple[int, ...]
    cells: np.ndarray
    loss_pct: np.ndarray

    @classmethod
    def of(cls, shelter: Shelter) -> Self:
        return cls(shelter.loss_pct.shape, shelter.waked, shelter.speed_loss_pct)

    def factors(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Return the share of each sector's speed that obstacles leave at cells, as (n, 12)."""
        wanted = np.ravel_multi_index((rows, cols), self.shape)
        factors = np.ones((len(wanted), SECTORS), np.float32)
        if len(self.cells):
            places = np.searchsorted(self.cells, wanted).clip(max=len(self.cells) - 1)
            found = self.cells[places] == wanted
            factors[found] -= self.loss_pct[places[found]].astype(np.float32) / 100
        return factors


@dataclass(frozen=True)
class SectorWind:
    """The local climate is the regional one, with each sector's speed multiplied by `speed`.

    `speed` and `speedup` are (12, rows, cols) on `lattice`. `regional` holds the regional climates
    at the hub's height, on the coarser lattice of `region`. A supplied resource file brings its own
    sector climates, which then take the place of ours.
    """

    region: RegionalWind
    regional: LocalClimates
    lattice: Lattice
    speed: np.ndarray
    speedup: np.ndarray
    sheltered: Sheltered
    supplied: SuppliedMap | None

    def at(self, rows: np.ndarray, cols: np.ndarray) -> LocalClimates:
        """Return the climates of cells. Their shape is true, and the caller sets their level."""
        factors = self.sheltered.factors(rows, cols)
        if (given := self.supplied) and given.centres and given.climates:
            climates = given.climates[given.centres.nearest[rows, cols]]
        else:
            climates = self._regional_at(rows, cols)
            factors *= self.lattice.sample(self.speed, rows, cols).T
        return replace(climates, weibull_a=climates.weibull_a * factors)

    def open_speeds(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Return what each sector adds to the mean speed of cells with no obstacles, as (n, 12)."""
        weights = _on_nodes(_weights(self.regional), self._coarse)
        return (
            self._coarse.sample(weights, rows, cols) * self.lattice.sample(self.speed, rows, cols)
        ).T

    def with_shelter(self, speed_ms: np.ndarray) -> np.ndarray:
        """Return a map of mean speed, less the speed that obstacles take."""
        speed_ms = speed_ms.copy()
        for start in range(0, len(self.sheltered.cells), _CELLS_AT_ONCE):
            part = slice(start, start + _CELLS_AT_ONCE)
            rows, cols = np.divmod(self.sheltered.cells[part], speed_ms.shape[1])
            shares = self.open_speeds(rows, cols)
            loss_pct = (shares * self.sheltered.loss_pct[part]).sum(1) / shares.sum(1)
            speed_ms[rows, cols] *= 1 - loss_pct / 100
        return speed_ms

    def maps(self) -> "ClimateMaps":
        """Return the sector climates of the whole map."""
        if (given := self.supplied) and given.centres and given.climates:
            climates, step = given.climates.with_mean(1.0), self.lattice.step
            nearest = given.centres.nearest[::step, ::step]
            frequency, scales, shapes = (
                values.T.astype(np.float16)[:, nearest]
                for values in (climates.frequency, climates.weibull_a, climates.weibull_k)
            )
            pattern_factor = climates.power_density_wm2(2.0)[nearest]
            return ClimateMaps(
                Bands(self.lattice, frequency), Bands(self.lattice, shapes), scales, pattern_factor
            )
        regional, coarse = self.regional, self._coarse
        cubes = regional.frequency * weibull.moment(regional.weibull_a, regional.weibull_k, 3)
        fields = [_on_nodes(f, coarse) for f in (_weights(regional), cubes, regional.weibull_a)]
        mean, mean_cube = np.zeros((2, *self.lattice.shape), np.float32)
        scales = np.empty(self.speed.shape, np.float32)
        for sector, speed in enumerate(band.astype(np.float32) for band in self.speed):
            weight, cube, scale = (_refined(f[sector], coarse, self.lattice) for f in fields)
            mean += weight * speed
            mean_cube += cube * speed**3
            scales[sector] = scale * speed
        scales /= mean
        time, weibull_k = (
            Bands(coarse, _on_nodes(values, coarse))
            for values in (regional.frequency, regional.weibull_k)
        )
        return ClimateMaps(time, weibull_k, scales.astype(np.float16), mean_cube / mean**3)

    @property
    def _coarse(self) -> Lattice:
        return self.region.flow.ground.lattice

    def _regional_at(self, rows: np.ndarray, cols: np.ndarray) -> LocalClimates:
        regional, coarse = self.regional, self._coarse
        frequency, weibull_a, weibull_k = (
            coarse.sample(_on_nodes(values, coarse), rows, cols).T
            for values in (regional.frequency, regional.weibull_a, regional.weibull_k)
        )
        return LocalClimates(frequency, weibull_a, weibull_k, regional.observed)


@dataclass(frozen=True)
class ClimateMaps:
    """Each sector's frequency and Weibull k, and two fields on the lattice of the local flow."""

    frequency: Bands
    weibull_k: Bands
    relative_a: np.ndarray
    """Each sector's Weibull A, divided by the mean speed."""
    pattern_factor: np.ndarray
    """The mean cubed speed, divided by the cube of the mean speed."""


@dataclass(frozen=True)
class MeanWind:
    """Means over all sectors, on a lattice: the speed at each height, and more at the first."""

    lattice: Lattice
    speed: np.ndarray
    turbulence: np.ndarray
    separation: np.ndarray
    """The share of the speed that separation takes."""
    terrain_change: np.ndarray
    """The size of ln(speed-up) for the regional flow, plus that for the local hills."""


def solve_sectors(
    model: FlowModel,
    region: RegionalWind,
    heights_m: Sequence[float],
    sheltered: Sheltered,
    supplied: SuppliedMap | None,
) -> tuple[SectorWind, MeanWind]:
    """Carry the regional wind over the island's hills and cover. The hub's height comes first."""
    lattice, coarse = model.lattice(heights_m[0]), region.flow.ground.lattice
    climates = [region.flow.climates(region.free, height_m) for height_m in heights_m]
    weights = [_on_nodes(_weights(each), coarse) for each in climates]
    regional_speedups = _on_nodes(region.flow.sector_speedup(heights_m[0]), coarse)
    speed, speedup = (np.empty((SECTORS, *lattice.shape), np.float16) for _ in range(2))
    means = np.zeros((len(heights_m), *lattice.shape), np.float32)
    deviation, separation, change = np.zeros((3, *lattice.shape), np.float32)
    for sector, flow in enumerate(model.sectors(heights_m)):
        regional = _refined(regional_speedups[sector], coarse, lattice)
        for n in reversed(range(len(heights_m))):
            hills = with_hills(flow.speedups[n], regional)
            local = flow.level_speeds[n] * hills
            part = _refined(weights[n][sector], coarse, lattice) * local
            means[n] += part
        speed[sector], speedup[sector] = local, hills * regional
        deviation += part * flow.turbulence
        separation += part * flow.separation
        change += part * (np.abs(np.log(regional)) + np.abs(np.log(hills)))
    sectors = SectorWind(region, climates[0], lattice, speed, speedup, sheltered, supplied)
    shares = (total / means[0] for total in (deviation, separation, change))
    return sectors, MeanWind(lattice, means, *shares)


def mean_speed_at(
    model: FlowModel, region: RegionalWind, rows: np.ndarray, cols: np.ndarray, height_m: float
) -> np.ndarray:
    """Return the mean speed that the map for one height has at some cells, without obstacles."""
    level_speed, hill_speedup = model.at(rows, cols, height_m)
    flow = region.flow.at(rows, cols)
    local = level_speed * with_hills(hill_speedup, flow.sector_speedup(height_m))
    return (_weights(flow.climates(region.free, height_m)) * local).sum(1)


def _weights(climates: LocalClimates) -> np.ndarray:
    """Return what each sector adds to the mean speed."""
    return climates.frequency * climates.sector_mean_ms


def _on_nodes(values: np.ndarray, lattice: Lattice) -> np.ndarray:
    """Rearrange (n, 12) values as (12, rows, cols)."""
    return values.T.reshape(SECTORS, *lattice.shape)


def _refined(values: np.ndarray, coarse: Lattice, fine: Lattice) -> np.ndarray:
    return coarse.mesh(values, fine.centres(0), fine.centres(1))
