"""Wind maps made by others, which set the level of ours.

A supplied map already holds the hills that are wider than its cells. So our own map is blurred to
those cells, and only what the blur removes is added to the supplied one.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError
from scipy import ndimage

from ..errors import InputError, warn
from ..layers.grid import Grid
from ..layers.rasters import read_field
from ..layers.wasp_grids import ResourceGrid
from ..terrain.lattice import Lattice
from ..wind.climate import LocalClimates
from .ground import Ground

_HIGHEST_MEAN_MS = 30.0
_GAP_NODES = 256
_GAP_NEIGHBOURS = 8


@dataclass(frozen=True)
class PointClimates:
    """The climates of a resource file, and which of them is nearest to each cell."""

    climates: LocalClimates
    nearest: np.ndarray


@dataclass(frozen=True)
class SuppliedMap:
    """Mean speeds on the working grid, NaN in gaps, each for a square of side `cell_m`."""

    speed_ms: np.ndarray
    height_m: float
    cell_m: float
    points: PointClimates | None = None

    def level(self, modelled: np.ndarray, grid_cell_m: float) -> np.ndarray:
        """What our speeds at the map's height must be multiplied by. Gaps take that nearby."""
        # One pass stands for the map's cell, and two for the interpolation between its cells.
        for _ in range(3):
            modelled = _box_mean(modelled, self.cell_m / grid_cell_m)
        return _without_gaps(self.speed_ms / modelled)


def read_speed_map(path: Path, height_m: float, crs: str | None, ground: Ground) -> SuppliedMap:
    """Read a raster of mean speed. Zeros and negative values are gaps."""
    speed_ms, cell_m = read_field(path, ground.grid, crs)
    speed_ms = np.where(speed_ms > 0, speed_ms, np.float32(np.nan))
    if not np.isfinite(speed_ms[ground.area]).any():
        raise InputError(f"{path} has no wind speed on the land. Check its extent and its CRS.")
    if (usual := np.nanmedian(speed_ms[ground.area])) > _HIGHEST_MEAN_MS:
        raise InputError(
            f"{path} holds values of about {usual:.0f}. [wind] map must be the mean speed in m/s, "
            "not the power density."
        )
    _check_cover(speed_ms, ground, path)
    return SuppliedMap(speed_ms, height_m, cell_m)


def locate_points(
    points: ResourceGrid, crs: str | None, height_m: float | None, grid: Grid, path: Path
) -> ResourceGrid:
    """The points of the height nearest to `height_m`, or of the highest, in the working CRS."""
    heights_m = np.unique(points.height_m)
    chosen_m = heights_m[np.abs(heights_m - (height_m or heights_m[-1])).argmin()]
    if len(heights_m) > 1:
        warn(f"{path.name} holds several heights. Only its points at {chosen_m:g} m were used.")
    points = points.only(points.height_m == chosen_m)
    if crs is None:
        return points
    try:
        source = CRS.from_user_input(crs)
    except CRSError:
        raise InputError(f"[wind] crs is {crs!r}. Give one such as `EPSG:32604`.") from None
    to_grid = Transformer.from_crs(source, grid.crs, always_xy=True)
    x, y = to_grid.transform(points.x, points.y)
    if not points.cell_m:
        return replace(points, x=x, y=y)
    east, north = to_grid.transform(points.x[0], points.y[0] + points.cell_m)
    return replace(points, x=x, y=y, cell_m=float(np.hypot(east - x[0], north - y[0])))


def map_of_points(points: ResourceGrid, ground: Ground, path: Path) -> SuppliedMap | None:
    """A resource file as a map, or None if it misses the land. Loose points hold where they are."""
    grid, cell_m = ground.grid, points.cell_m or 0.0
    width = cell_m / grid.cell_m
    pad = min(int(np.ceil(width)), max(grid.shape))
    shape, inner = np.add(grid.shape, 2 * pad), np.s_[pad : pad + grid.rows, pad : pad + grid.cols]
    places = np.column_stack([grid.north - points.y, points.x - grid.west]) / grid.cell_m + pad
    near = ((places >= 0) & (places < shape)).all(1)
    if not near.any():
        return None
    climates, cells = points.climates[near], tuple(places[near].astype(int).T)
    index = np.full(shape, -1, np.int32)
    index[cells] = np.arange(len(climates))
    apart, sources = ndimage.distance_transform_edt(index < 0, return_indices=True)
    nearest, known = index[*sources], apart < max(0.75 * width + 0.5, 1)
    # A box mean of the nearest point's value interpolates between points, at any rotation.
    sums, weights = (
        _box_mean(field.astype(np.float32), width)
        for field in (climates.mean_ms[nearest] * known, known)
    )
    speed_ms = (sums / np.where(known, weights, np.nan))[inner]
    if not np.isfinite(speed_ms[ground.land]).any():
        return None
    if cell_m:
        _check_cover(speed_ms, ground, path)
    located = PointClimates(climates, nearest[inner].copy())
    return SuppliedMap(speed_ms, float(points.height_m[0]), cell_m, located)


def _box_mean(field: np.ndarray, width: float) -> np.ndarray:
    """The mean over a centred square, whose side in cells need not be a whole number."""
    if width <= 1:
        return field
    inner = 2 * int((width - 1) / 2) + 1
    share = np.float32((width - inner) / 2 * (inner + 2) / width)
    for axis in (0, 1):
        narrow, wide = (
            ndimage.uniform_filter1d(field, size, axis, mode="nearest")
            for size in (inner, inner + 2)
        )
        field = narrow + share * (wide - narrow)
    return field


def _without_gaps(field: np.ndarray) -> np.ndarray:
    """Fill NaN by inverse distance from the nearest known values, on a coarse lattice."""
    from scipy.spatial import KDTree

    known = np.isfinite(field)
    if known.all():
        return field
    lattice = Lattice(field.shape, -(-max(field.shape) // _GAP_NODES))
    share = lattice.reduce(known)
    values = lattice.reduce(np.where(known, field, 0))[share > 0] / share[share > 0]
    nodes = np.indices(lattice.shape).reshape(2, -1).T
    ranks = np.arange(min(_GAP_NEIGHBOURS, len(values))) + 1
    distance, nearest = KDTree(np.argwhere(share > 0)).query(nodes, ranks)
    filled = np.average(values[nearest], 1, 1 / (distance**2 + 1e-6))
    return np.where(known, field, lattice.expand(filled.reshape(lattice.shape)))


def _check_cover(speed_ms: np.ndarray, ground: Ground, path: Path) -> None:
    if (missing := np.isnan(speed_ms[ground.area]).mean()) > 0.05:
        warn(
            f"{path.name} leaves out {100 * missing:.0f} % of the land. There the flow model "
            "carries on from the level of its nearest parts."
        )
