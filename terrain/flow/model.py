"""The local flow: the effects of hills and of roughness changes on the wind of each sector."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...wind.climate.profile import OPEN_LAND_M
from ...wind.climate.rose import CENTRES_DEG, SECTORS
from ..arrays.lattice import Lattice
from ..arrays.threads import one_ahead
from ..arrays.tiles import Window
from .blocking import Inversion
from .orography import Hills
from .roughness_change import Surfaces, adjusted_speed

MOST_NODES = 13_000_000
"""The most places at which the flow is solved. A larger map is solved at every few cells."""
WAKE_TURBULENCE = 0.3
"""The deviation of speed that a shear layer adds, as a share of the speed lost across it."""

_GROUP_M = 8000.0
"""Cells in one square of this side are solved together."""


@dataclass(frozen=True)
class SectorFlow:
    """One sector's wind at the nodes of a lattice. Each list has one array for each height."""

    level_speeds: list[np.ndarray]
    """The speed if the ground were level, in the unit of `equilibrium_speed`."""
    speedups: list[np.ndarray]
    turbulence: np.ndarray
    """The turbulence intensity at the first height."""
    separation: np.ndarray
    """The share of the speed that separation takes at the first height."""


class FlowModel:
    """An island's ground and cover, made ready to give the wind at any height."""

    def __init__(
        self,
        elevation_m: np.ndarray,
        roughness_m: np.ndarray,
        displacement_m: np.ndarray,
        land_roughness_m: float,
        cell_m: float,
        convergence_deg: float = 0.0,
        inversion: Inversion | None = None,
        separates: bool = True,
    ) -> None:
        self.roughness_m = land_roughness_m
        self._displacement_m, self._cell_m = displacement_m, cell_m
        self._bearings_deg = CENTRES_DEG - convergence_deg
        self._surfaces = Surfaces.of(roughness_m, cell_m)
        self._hills = Hills(
            elevation_m, cell_m, land_roughness_m, self._bearings_deg, inversion, separates
        )

    def lattice(self, height_m: float) -> Lattice:
        """Return the nodes at which a height's wind is solved. Finer relief does not reach it."""
        shape = self._displacement_m.shape
        fewest = int(np.ceil(np.sqrt(self._displacement_m.size / MOST_NODES)))
        return Lattice(shape, max(int(0.75 * height_m / self._cell_m), fewest))

    def sectors(
        self, heights_m: Sequence[float], nodes: Window | None = None
    ) -> Iterator[SectorFlow]:
        """Yield the twelve sectors in turn, on the first height's lattice or on a window of it."""
        lattice = self.lattice(heights_m[0])
        nodes = nodes or (slice(0, lattice.shape[0]), slice(0, lattice.shape[1]))
        hills = one_ahead(self._hills.sectors(heights_m, lattice, nodes))
        covers = self._covers(heights_m, lattice, nodes)
        for hill, (speeds, turbulence) in zip(hills, covers, strict=True):
            deviation = np.sqrt(turbulence**2 + (WAKE_TURBULENCE * hill.loss) ** 2)
            yield SectorFlow(speeds, hill.speedups, deviation / hill.speedups[0], hill.loss)

    def at(
        self, rows: np.ndarray, cols: np.ndarray, height_m: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the speed over level ground and the speed-up at n cells, each as (n, 12)."""
        lattice, cells = self.lattice(height_m), np.array([rows, cols])
        values = np.empty((2, len(rows), SECTORS))
        _, tiles = np.unique(cells // int(_GROUP_M / self._cell_m + 1), axis=1, return_inverse=True)
        for tile in np.unique(tiles):
            near = tiles.ravel() == tile
            holding = [slice(n.min(), n.max() + 1) for n in cells[:, near] // lattice.step]
            window, _ = lattice.widen(holding, 1)
            part = lattice.part(window)
            places = cells[:, near] - [[span.start * lattice.step] for span in window]
            for sector, flow in enumerate(self.sectors([height_m], window)):
                both = np.array([flow.level_speeds[0], flow.speedups[0]])
                values[:, near, sector] = part.sample(both, *places)
        return values[0], values[1]

    def _covers(
        self, heights_m: Sequence[float], lattice: Lattice, nodes: Window
    ) -> Iterator[tuple[list[np.ndarray], np.ndarray]]:
        """Yield each sector's speeds over level ground, and its turbulence at the first height."""
        every = max(round(1.5 * heights_m[0] / (lattice.step * self._cell_m)), 1)
        sparse = Lattice(lattice.fine_shape, lattice.step * every)
        holding = tuple(slice(span.start // every, -(-span.stop // every)) for span in nodes)
        around, _ = sparse.widen(holding, 1)
        displacement_m = sparse.reduce_window(self._displacement_m, around)
        clear_m = np.array([np.maximum(z - displacement_m, z / 4) for z in heights_m])
        rows, cols = (sparse.centres(axis)[around[axis]] for axis in (0, 1))
        part = sparse.part(around)
        wanted = [lattice.centres(n)[nodes[n]] - around[n].start * sparse.step for n in (0, 1)]
        for from_deg in self._bearings_deg:
            speeds, turbulence = adjusted_speed(
                self._surfaces, rows, cols, clear_m, from_deg, 2 * heights_m[0]
            )
            yield [part.mesh(speed, *wanted) for speed in speeds], part.mesh(turbulence[0], *wanted)


def typical_roughness_m(roughness_m: np.ndarray, land: np.ndarray) -> float:
    """Return the geometric mean of the land's roughness length."""
    every = slice(None, None, max(land.shape) // 500 + 1)
    sample = roughness_m[every, every][land[every, every]]
    return float(np.exp(np.log(sample).mean())) if sample.size else OPEN_LAND_M
