"""The stage that finds, for each sector, the surfaces that the wind has crossed upwind."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...layers.export.outputs import Classes, Outputs, Ramp, Raster
from ...terrain.arrays.compass import step
from ...terrain.roughness.fetch import (
    RotorLayer,
    layer_height_m,
    rotor_layer,
    shore_rays_m,
    trace_upwind,
)
from ...wind.climate.rose import CENTRES_DEG, SECTORS
from ..settings.energy import TurbineSettings
from .cover import Cover
from .ground import Ground

SECTOR_BANDS = tuple(f"wind from {direction_deg:.0f}°" for direction_deg in CENTRES_DEG)
FARTHEST_M = 60_000.0
"""Saved distances are capped at this value, which also means that nothing was found on the map."""

_LAYERS = Classes(
    {
        RotorLayer.SETTLED: ("No change upwind", "#dddddd"),
        RotorLayer.NEW: ("New layer: the ground here", "#009e73"),
        RotorLayer.TRANSITION: ("Transition zone", "#e69f00"),
        RotorLayer.OLD: ("Old layer: the ground upwind", "#0072b2"),
    }
)


@dataclass(frozen=True)
class Upwind:
    """The distance to the last roughness change, the roughness beyond, and the distance to sea."""

    fetch_m: float
    beyond_m: float
    shore_m: float
    layer: RotorLayer


@dataclass(frozen=True)
class Fetch:
    """Traces the fetch on request. Its 48 bands are too large to keep or to cache."""

    ground: Ground
    cover: Cover
    turbine: TurbineSettings
    change_ratio: float

    def upwind_shore_m(self, rows: ArrayLike, cols: ArrayLike) -> np.ndarray:
        """Return the upwind distance to the sea from n cells, as (n, 12), or infinity."""
        land, cell_m = self.ground.land, self.ground.grid.cell_m
        return shore_rays_m(land, cell_m, np.asarray(rows), np.asarray(cols), self._bearings_deg)

    def upwind_of(self, row: int, col: int, from_deg: float) -> Upwind:
        """Return the fetch and the shore distance of one cell, in wind from a true bearing."""
        grid, cover = self.ground.grid, self.cover
        # The cells along the bearing, as a map of one column that the wind runs down.
        steps = np.arange(np.hypot(*grid.shape))[::-1]
        south, east = step(from_deg - grid.convergence_deg)
        rows, cols = np.rint([row + south * steps, col + east * steps]).astype(int)
        inside = (rows >= 0) & (rows < grid.rows) & (cols >= 0) & (cols < grid.cols)
        line = rows[inside, None], cols[inside, None]
        traced = trace_upwind(
            cover.roughness_m[line], self.ground.land[line], grid.cell_m, 0, self.change_ratio
        )
        fetch_m, beyond_m, shore_m = (values[-1] for values in traced)
        layer_m = layer_height_m(fetch_m, cover.roughness_m[row, col], beyond_m)
        layer = self._layer(layer_m, cover.displacement_m[row, col])
        return Upwind(fetch_m.item(), beyond_m.item(), shore_m.item(), RotorLayer(layer.item()))

    def outputs(self) -> Outputs:
        fetch_m, shore_m, layer_m, layer = self._bands()
        ramp = Ramp("viridis", 0, 5000)
        rasters = {
            "fetch": Raster(fetch_m, "Upwind fetch to a change of roughness", "m", ramp),
            "upwind_shore": Raster(shore_m, "Distance upwind to the shore", "m", ramp),
            "boundary_layer": Raster(
                layer_m, "Internal boundary layer", "m", Ramp("cividis", 0, 1000)
            ),
            "rotor_layer": Raster(layer, "Layer that holds the rotor", "", _LAYERS),
        }
        return Outputs({name: replace(r, band_names=SECTOR_BANDS) for name, r in rasters.items()})

    @property
    def _bearings_deg(self) -> np.ndarray:
        return CENTRES_DEG - self.ground.grid.convergence_deg

    def _bands(self) -> tuple[np.ndarray, ...]:
        land, roughness_m = self.ground.land, self.cover.roughness_m
        fetches, shores, heights = np.zeros((3, SECTORS, *land.shape), np.float16)
        layers = np.zeros((SECTORS, *land.shape), np.uint8)
        here_m, displacement_m = roughness_m[land], self.cover.displacement_m[land]
        for n, from_deg in enumerate(self._bearings_deg):
            fetch_m, beyond_m, shore_m = trace_upwind(
                roughness_m, land, self.ground.grid.cell_m, from_deg, self.change_ratio
            )
            layer_m = layer_height_m(fetch_m[land], here_m, beyond_m[land])
            fetches[n], shores[n] = np.minimum(fetch_m, FARTHEST_M), np.minimum(shore_m, FARTHEST_M)
            heights[n][land] = np.where(np.isinf(layer_m), np.nan, layer_m)
            layers[n][land] = self._layer(layer_m, displacement_m)
        return fetches, shores, heights, layers

    def _layer(self, layer_m: np.ndarray, displacement_m: np.ndarray) -> np.ndarray:
        hub_m, radius_m = self.turbine.hub_m - displacement_m, self.turbine.rotor_m / 2
        return rotor_layer(layer_m, hub_m - radius_m, hub_m + radius_m)


def trace_fetch(
    ground: Ground, cover: Cover, turbine: TurbineSettings, change_ratio: float = 2.0
) -> Fetch:
    """Return a `Fetch` that counts a roughness change where z0 changes by `change_ratio`."""
    return Fetch(ground, cover, turbine, change_ratio)
