"""The wind behind changes of roughness, by the internal boundary layer model that WAsP uses.

The ground upwind of a place is cut into stretches, each longer than the last and about as wide as
the sector, with the geometric mean of their roughness. The wind starts in balance with the
farthest. Each change then grows an internal boundary layer, and the changes multiply.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ...wind.climate.profile import DRAG_HEIGHT_M, NEW_LAYER_TOP, OLD_LAYER_BASE, boundary_layer_m
from ..arrays.lattice import Lattice
from ..arrays.threads import in_threads

SETTLED_M = 15_000.0
"""The fetch over which the whole boundary layer comes into balance with a surface."""
_GROWTH = 1.5
_TABLE_LOGS = np.linspace(-12, 4, 65)
"""The values of ln z0 at which boundary-layer heights are tabulated."""


@dataclass(frozen=True)
class Surfaces:
    """ln z0 averaged over blocks of 1, 2, 4... cells, with all levels in one flat array.

    Each level has a rim of one block for what lies beyond the map, which continues its edge. The
    outermost blocks on the map cannot stand for that: a wide one holds the island itself.
    """

    logs: np.ndarray
    levels: np.ndarray
    """Each level's start in `logs`, rows and columns."""
    cell_m: float

    @classmethod
    def of(cls, roughness_m: np.ndarray, cell_m: float) -> "Surfaces":
        logs = np.log(np.pad(roughness_m, 1, "edge"), dtype=np.float32)
        maps = [logs.clip(_TABLE_LOGS[0], _TABLE_LOGS[-2], out=logs)]
        while cell_m * 2 ** len(maps) < SETTLED_M:
            finer = np.pad(maps[-1], 1, "edge")
            maps.append(Lattice(finer.shape, 2).reduce(finer))
        starts = np.cumsum([0] + [level.size for level in maps[:-1]])
        levels = np.column_stack([starts, [level.shape for level in maps]])
        return cls(np.concatenate([level.ravel() for level in maps]), levels, cell_m)


def adjusted_speed(
    surfaces: Surfaces,
    rows: np.ndarray,
    cols: np.ndarray,
    heights_m: np.ndarray,
    from_deg: float,
    nearest_m: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the speed, in units of `equilibrium_speed`, and turbulence intensity for one bearing.

    `heights_m` count from the displacement height, and are (heights, rows, cols) like the results.
    Ground within `nearest_m` is taken as one stretch.
    """
    count = max(int(np.ceil(np.log(SETTLED_M / surfaces.cell_m) / np.log(_GROWTH))), 1)
    changes_m = SETTLED_M / _GROWTH ** np.arange(count + 1)
    changes_m = changes_m[: max(np.count_nonzero(changes_m >= nearest_m), 1)]
    far_m, near_m = np.append(SETTLED_M * _GROWTH, changes_m), np.append(changes_m, 0)
    middle, length = (far_m + near_m) / 2 / surfaces.cell_m, (far_m - near_m) / surfaces.cell_m
    level = np.log2(length).astype(np.int64).clip(0, len(surfaces.levels) - 1)
    angle = np.radians(from_deg)
    stretches = np.column_stack([-np.cos(angle) * middle, np.sin(angle) * middle, 0.5**level])
    layers = np.log(boundary_layer_m(changes_m[:, None], np.exp(_TABLE_LOGS)))
    log_heights = np.log(heights_m, dtype=np.float32)
    speed, turbulence = np.empty_like(log_heights), np.empty_like(log_heights)
    upwind = surfaces.logs, surfaces.levels[level], stretches, layers
    in_threads(_chain, len(rows), *upwind, rows, cols, log_heights, speed, turbulence)
    return speed, turbulence


@njit(cache=True, inline="always")
def _bilinear(logs: np.ndarray, start: int, rows: int, cols: int, row: float, col: float) -> float:
    row, col = min(max(row, 0.0), rows - 1.0), min(max(col, 0.0), cols - 1.0)
    north, west = int(row), int(col)
    at = start + north * cols + west
    east, south = min(west + 1, cols - 1) - west, (min(north + 1, rows - 1) - north) * cols
    upper = logs[at] + (col - west) * (logs[at + east] - logs[at])
    lower = logs[at + south] + (col - west) * (logs[at + south + east] - logs[at + south])
    return upper + (row - north) * (lower - upper)


@njit(cache=True, inline="always")
def _step(old: float, new: float, layer: float, height: float) -> float:
    """Return the speed behind one change over that before it. Arguments are logs of lengths."""
    low = max(layer + np.log(NEW_LAYER_TOP), new + 0.5)
    high = max(layer + np.log(OLD_LAYER_BASE), low + 0.1)
    if height >= high:
        return 1.0
    inner = (layer - old) / (layer - new) * (min(height, low) - new)
    if height > low:
        inner += (high - old - inner) * (height - low) / (high - low)
    return inner / (height - old)


@njit(cache=True, nogil=True)
def _chain(
    first: int,
    stop: int,
    logs: np.ndarray,
    levels: np.ndarray,
    stretches: np.ndarray,
    layers: np.ndarray,
    rows: np.ndarray,
    cols: np.ndarray,
    heights: np.ndarray,
    speed: np.ndarray,
    turbulence: np.ndarray,
) -> None:
    table_start, table_step = _TABLE_LOGS[0], _TABLE_LOGS[1] - _TABLE_LOGS[0]
    for i in range(first, stop):
        upwind = np.empty(len(stretches))
        for j in range(len(cols)):
            for n in range(len(stretches)):
                row = (rows[i] + stretches[n, 0] + 0.5) * stretches[n, 2] + 0.5
                col = (cols[j] + stretches[n, 1] + 0.5) * stretches[n, 2] + 0.5
                upwind[n] = _bilinear(logs, levels[n, 0], levels[n, 1], levels[n, 2], row, col)
            for h in range(len(heights)):
                height = heights[h, i, j]
                felt = old = min(upwind[0], height - 1.0)
                wind = (height - old) / (np.log(DRAG_HEIGHT_M) - old)
                for n in range(len(layers)):
                    new = min(upwind[n + 1], height - 1.0)
                    if new != old:
                        at = (max(old, new) - table_start) / table_step
                        k = int(at)
                        layer = layers[n, k] + (at - k) * (layers[n, k + 1] - layers[n, k])
                        wind *= _step(old, new, layer, height)
                        # Turbulence feels it from the layer's top, and wholly in the new layer.
                        felt += (new - old) * min(
                            max((height - layer) / np.log(NEW_LAYER_TOP), 0), 1
                        )
                    old = new
                speed[h, i, j] = wind
                turbulence[h, i, j] = 1 / max(height - felt, 1.0)
