"""The speed-up over hills: linear flow and separation together.

The ground is split by a Gaussian blur into broad and narrow forms, so that none counts twice. The
broad forms are solved on a coarse grid with a wide margin or, under an inversion, are left to the
regional flow. The effect of the narrow forms is local, so a small window gives the same answer as
the whole map.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...wind.climate.rose import SECTOR_DEG
from ..arrays.lattice import Lattice
from ..arrays.tiles import Window
from .blocking import Inversion
from .linear_flow import Spectrum, as_speedup, edge_tilt
from .separation import trace_lee

LEAST_SPEEDUP = 0.2
"""Eddies and breezes keep some wind, whatever the models say of a pit."""

_BROAD_NODES = 192
_LEE_REACH_M = 3000.0
_SECTOR_HALVES_DEG = np.array([-1, 1]) * SECTOR_DEG / 4


@dataclass(frozen=True)
class HillFlow:
    """One sector's speed-up at each height, and the share of speed that separation takes at the
    first."""

    speedups: list[np.ndarray]
    loss: np.ndarray


class Hills:
    """An island's ground, made ready to give the speed-up for wind from some grid bearings."""

    def __init__(
        self,
        elevation_m: np.ndarray,
        cell_m: float,
        roughness_m: float,
        bearings_deg: np.ndarray,
        inversion: Inversion | None,
        separates: bool,
    ) -> None:
        self._elevation_m, self._cell_m, self._roughness_m = elevation_m, cell_m, roughness_m
        self._bearings_deg, self._separates = bearings_deg, separates
        self._broad = Lattice(elevation_m.shape, -(-max(elevation_m.shape) // _BROAD_NODES))
        self._sigma_m, self._linear_share = 2.0 * self._broad.step * cell_m, 1.0
        if inversion and inversion.share:
            self._sigma_m, self._linear_share = inversion.sigma_m, 1 - inversion.share
        self._broad_by_height: dict[float, list[np.ndarray]] = {}

    def sectors(
        self, heights_m: Sequence[float], lattice: Lattice, nodes: Window
    ) -> Iterator[HillFlow]:
        """Yield the flow from each bearing in turn, on a window of a lattice."""
        spacing_m = lattice.step * self._cell_m
        around, core = lattice.widen(
            nodes, int(max(_LEE_REACH_M, 3 * self._sigma_m) / spacing_m) + 1
        )
        ground_m = lattice.reduce_window(self._elevation_m, around)
        level_m = ground_m - edge_tilt(ground_m)
        spectrum = Spectrum(ground_m.shape, spacing_m, _margin_m(level_m, self._sigma_m))
        responses = [spectrum.response(height_m, self._roughness_m) for height_m in heights_m]
        broad_share = spectrum.smoothing(self._sigma_m)
        narrow = spectrum.of(level_m) * (1 - broad_share)
        bubble_share = 1 - broad_share * np.float32(1 - self._linear_share)
        rows, cols = (lattice.centres(axis)[nodes[axis]] for axis in (0, 1))
        for sector, from_deg in enumerate(self._bearings_deg):
            halves_deg = from_deg + _SECTOR_HALVES_DEG if self._separates else []
            lee = trace_lee(ground_m, spacing_m, halves_deg, heights_m)
            forms = (
                narrow + spectrum.of(lee.bubble_m) * bubble_share if lee.bubble_m.any() else narrow
            )
            changes = [change[core] for change in spectrum.speedups(forms, from_deg, responses)]
            if self._linear_share:
                for change, height_m in zip(changes, heights_m, strict=True):
                    change += self._broad.mesh(self._broad_changes(height_m)[sector], rows, cols)
            losses = lee.loss[:, *core]
            speedups = [as_speedup(c) * (1 - loss) for c, loss in zip(changes, losses, strict=True)]
            speedups = [np.maximum(speedup, LEAST_SPEEDUP, out=speedup) for speedup in speedups]
            yield HillFlow(speedups, losses[0])

    def _broad_changes(self, height_m: float) -> list[np.ndarray]:
        """Return the linear model's part in the effect of the broad forms, for each bearing."""
        if height_m not in self._broad_by_height:
            ground_m = self._broad.reduce(self._elevation_m)
            spacing_m = self._broad.step * self._cell_m
            spectrum = Spectrum(ground_m.shape, spacing_m, _BROAD_NODES * spacing_m)
            forms = spectrum.of(ground_m - edge_tilt(ground_m)) * spectrum.smoothing(self._sigma_m)
            response = spectrum.response(height_m, self._roughness_m)
            self._broad_by_height[height_m] = [
                self._linear_share * spectrum.speedups(forms, from_deg, [response])[0]
                for from_deg in self._bearings_deg
            ]
        return self._broad_by_height[height_m]


def _margin_m(ground_m: np.ndarray, sigma_m: float) -> float:
    """Return the margin that keeps the join of opposite edges from changing speeds by 0.1 %.

    A step s in the narrow forms changes it by about s σ² / (π r³) at a distance r.
    """
    step_m = max(np.abs(sides[0] - sides[-1]).max() for sides in (ground_m, ground_m.T))
    return max(3 * sigma_m, float(np.cbrt(step_m * sigma_m**2 / (np.pi * 1e-3))))
