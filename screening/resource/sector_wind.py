"""The hub-height wind of each sector, held compactly, and its means over all sectors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...terrain.arrays.lattice import Lattice
from ...terrain.flow.model import FlowModel
from ...wind.climate import weibull
from ...wind.climate.climate import Climate, LocalClimates
from ...wind.climate.rose import SECTORS
from ..topography.shelter import Shelter
from .atlas import SuppliedMap

_CELLS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Sheltered:
    """What obstacles take of each sector's speed, at the flat indices where they take any."""

    shape: tuple[int, ...]
    cells: np.ndarray
    loss_pct: np.ndarray

    @classmethod
    def of(cls, shelter: Shelter) -> Self:
        return cls(shelter.loss_pct.shape, shelter.waked, shelter.speed_loss_pct)

    def factors(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """What is left, as (n, 12)."""
        wanted = np.ravel_multi_index((rows, cols), self.shape)
        factors = np.ones((len(wanted), SECTORS), np.float32)
        if len(self.cells):
            places = np.searchsorted(self.cells, wanted).clip(max=len(self.cells) - 1)
            found = self.cells[places] == wanted
            factors[found] -= self.loss_pct[places[found]].astype(np.float32) / 100
        return factors


@dataclass(frozen=True)
class SectorWind:
    """The wind is `free` times `speed`. The arrays are (12, rows, cols) on the lattice.

    A supplied resource file brings its own sector climates, which then take the place of ours.
    """

    free: Climate
    lattice: Lattice
    speed: np.ndarray
    speedup: np.ndarray
    sheltered: Sheltered
    supplied: SuppliedMap | None

    @property
    def weights(self) -> np.ndarray:
        """What each sector's `speed` adds to the mean."""
        return (self.free.frequency * self.free.sector_mean_ms).astype(np.float32)

    def at(self, rows: np.ndarray, cols: np.ndarray) -> LocalClimates:
        """Climates at cells, true in shape. Their level is for the caller to set."""
        factors = self.sheltered.factors(rows, cols)
        if (given := self.supplied) and given.centres and given.climates:
            climates = given.climates[given.centres.nearest[rows, cols]]
        else:
            climates = self.free.repeated(len(rows))
            factors *= self.lattice.sample(self.speed, rows, cols).T
        return replace(climates, weibull_a=climates.weibull_a * factors)

    def with_shelter(self, speed_ms: np.ndarray) -> np.ndarray:
        """A map of mean speed, less what obstacles take."""
        speed_ms = speed_ms.copy()
        for start in range(0, len(self.sheltered.cells), _CELLS_AT_ONCE):
            part = slice(start, start + _CELLS_AT_ONCE)
            rows, cols = np.divmod(self.sheltered.cells[part], speed_ms.shape[1])
            nodes = self.speed[:, rows // self.lattice.step, cols // self.lattice.step]
            shares = nodes.T * self.weights
            loss_pct = (shares * self.sheltered.loss_pct[part]).sum(1) / shares.sum(1)
            speed_ms[rows, cols] *= 1 - loss_pct / 100
        return speed_ms

    def shapes(self) -> tuple[np.ndarray, np.ndarray]:
        """On the lattice: each sector's A over the mean speed, and mean(u³) over the mean cubed."""
        if (given := self.supplied) and given.centres and given.climates:
            climates, step = given.climates.with_mean(1.0), self.lattice.step
            nearest = given.centres.nearest[::step, ::step]
            scales = climates.weibull_a.T.astype(np.float16)[:, nearest]
            return scales, climates.power_density_wm2(2.0)[nearest]
        free = self.free
        cubes = free.frequency * weibull.moment(free.weibull_a, free.weibull_k, 3)
        mean, mean_cube = np.zeros((2, *self.lattice.shape), np.float32)
        for sector, weight in enumerate(self.weights):
            speed = self.speed[sector].astype(np.float32)
            mean += weight * speed
            mean_cube += np.float32(cubes[sector]) * speed**3
        scales = np.empty_like(self.speed)
        for sector, weibull_a in enumerate(free.weibull_a.astype(np.float32)):
            scales[sector] = self.speed[sector] * (weibull_a / mean)
        return scales, mean_cube / mean**3


@dataclass(frozen=True)
class MeanWind:
    """On the lattice: the speed at each height and, at the first, two shares of it.

    `nonlinear` is how far separation and blocking have moved it.
    """

    lattice: Lattice
    speed: np.ndarray
    turbulence: np.ndarray
    nonlinear: np.ndarray


def solve_sectors(
    model: FlowModel,
    free: Climate,
    heights_m: Sequence[float],
    sheltered: Sheltered,
    supplied: SuppliedMap | None,
) -> tuple[SectorWind, MeanWind]:
    """Blow the free wind over the island from each sector in turn. The hub's height is first."""
    lattice = model.lattice(heights_m[0])
    speed, speedup = (np.empty((SECTORS, *lattice.shape), np.float16) for _ in range(2))
    sectors = SectorWind(free, lattice, speed, speedup, sheltered, supplied)
    means = np.zeros((len(heights_m), *lattice.shape), np.float32)
    deviation, nonlinear = np.zeros((2, *lattice.shape), np.float32)
    shares = sectors.weights / sectors.weights.sum()
    for sector, flow in enumerate(model.sectors(heights_m)):
        speed[sector], speedup[sector] = flow.speed[0], flow.speedup
        for mean, speed_there in zip(means, flow.speed, strict=True):
            mean += sectors.weights[sector] * speed_there
        deviation += sectors.weights[sector] * flow.speed[0] * flow.turbulence
        nonlinear += shares[sector] * flow.nonlinear
    return sectors, MeanWind(lattice, means, deviation / means[0], nonlinear)
