"""The upwind distance from each cell to the last roughness change and to the shore.

The method follows Wegley et al. (1980), section 3.2.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numba import njit

from ...wind.climate.profile import NEW_LAYER_TOP, OLD_LAYER_BASE, boundary_layer_m

_TABLE_REACH = np.geomspace(1e-2, 1e10, 400)


class RotorLayer(IntEnum):
    """Which surface sets the wind across the rotor."""

    SETTLED = 0
    NEW = 1
    TRANSITION = 2
    OLD = 3


@dataclass(frozen=True)
class _Sweep:
    """Transposes and flips arrays so that the wind blows down their rows.

    In a turned array, the wind moves `drift` columns and travels `stride` cell lengths for each
    row.
    """

    transposed: bool
    flipped: bool
    drift: float
    stride: float

    @classmethod
    def of_wind(cls, from_deg: float) -> "_Sweep":
        """Return the sweep for wind from a grid bearing."""
        angle = np.radians(from_deg)
        south, east = float(np.cos(angle)), float(-np.sin(angle))
        transposed = abs(east) > abs(south)
        down, across = (east, south) if transposed else (south, east)
        return cls(transposed, down < 0, round(across / abs(down), 12), 1 / abs(down))

    def turn(self, values: np.ndarray) -> np.ndarray:
        values = values.T if self.transposed else values
        return np.ascontiguousarray(values[::-1] if self.flipped else values)

    def turn_back(self, values: np.ndarray) -> np.ndarray:
        values = values[::-1] if self.flipped else values
        return np.ascontiguousarray(values.T if self.transposed else values)


def trace_upwind(
    roughness_m: np.ndarray, land: np.ndarray, cell_m: float, from_deg: float, least_ratio: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each cell's fetch, the roughness beyond it, and the upwind distance to the shore.

    The wind comes from the grid bearing `from_deg`. The fetch is the distance to the last place
    where the roughness grew or shrank by `least_ratio` since the change before it.
    Distances are infinite where the map holds no change, or no sea, upwind.
    """
    sweep = _Sweep.of_wind(from_deg)
    cover = sweep.turn(roughness_m.astype(np.float32, copy=False))
    traced = _sweep(cover, sweep.turn(land), sweep.drift, sweep.stride * cell_m, float(least_ratio))
    fetch_m, beyond_m, shore_m = map(sweep.turn_back, traced)
    return fetch_m, beyond_m, shore_m


def layer_height_m(
    fetch_m: np.ndarray, roughness_m: np.ndarray, beyond_m: np.ndarray
) -> np.ndarray:
    """Return the height of the internal boundary layer, from a table of `boundary_layer_m`."""
    rougher_m = np.maximum(roughness_m, beyond_m)
    table = boundary_layer_m(_TABLE_REACH, 1.0)
    height = np.interp(fetch_m / rougher_m, _TABLE_REACH, table, right=np.inf)
    return (height * rougher_m).astype(np.float32)


def rotor_layer(layer_m: np.ndarray, bottom_m: np.ndarray, top_m: np.ndarray) -> np.ndarray:
    """Return the `RotorLayer` that contains the whole rotor, or else the transition zone.

    The rotor's heights count from the displacement height.
    """
    layer = np.full(layer_m.shape, RotorLayer.TRANSITION, np.uint8)
    layer[top_m <= NEW_LAYER_TOP * layer_m] = RotorLayer.NEW
    layer[bottom_m >= OLD_LAYER_BASE * layer_m] = RotorLayer.OLD
    layer[np.isinf(layer_m)] = RotorLayer.SETTLED
    return layer


def shore_rays_m(
    land: np.ndarray, cell_m: float, rows: np.ndarray, cols: np.ndarray, from_deg: np.ndarray
) -> np.ndarray:
    """Return the distance to the sea from n cells along each of m grid bearings, as (n, m)."""
    rows, cols = (np.array(values, np.int64).ravel() for values in (rows, cols))
    return _rays(np.ascontiguousarray(land), rows, cols, np.radians(from_deg)) * cell_m


@njit(cache=True)
def _sweep(
    cover: np.ndarray, land: np.ndarray, drift: float, step_m: float, least_ratio: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows, cols = cover.shape
    fetch, shore = np.full_like(cover, np.inf), np.full_like(cover, np.inf)
    beyond, since = cover.copy(), cover.copy()
    for row in range(rows):
        shift = round(row * drift) - round((row - 1) * drift)
        for col in range(cols):
            up = col - shift
            if row > 0 and 0 <= up < cols:
                here, before = cover[row, col], since[row - 1, up]
                if max(here, before) >= 0.999 * least_ratio * min(here, before):
                    fetch[row, col], beyond[row, col] = step_m / 2, before
                else:
                    fetch[row, col] = fetch[row - 1, up] + step_m
                    beyond[row, col], since[row, col] = beyond[row - 1, up], before
                shore[row, col] = shore[row - 1, up] + step_m if land[row - 1, up] else step_m / 2
            if not land[row, col]:
                shore[row, col] = 0
    return fetch, beyond, shore


@njit(cache=True)
def _rays(land: np.ndarray, rows: np.ndarray, cols: np.ndarray, angles: np.ndarray) -> np.ndarray:
    cells = np.full((len(rows), len(angles)), np.inf)
    for m, angle in enumerate(angles):
        south, east = -np.cos(angle), np.sin(angle)
        for n in range(len(rows)):
            row, col, steps = rows[n], cols[n], 0
            while 0 <= row < land.shape[0] and 0 <= col < land.shape[1]:
                if not land[row, col]:
                    cells[n, m] = max(steps - 0.5, 0)
                    break
                steps += 1
                row, col = rows[n] + round(steps * south), cols[n] + round(steps * east)
    return cells
