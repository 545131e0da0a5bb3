"""Supplied wind maps, such as an atlas, which set the speed level of the modelled map.

A supplied map already includes the effect of hills that are wider than its cells. The modelled map
is therefore averaged to those cells, and only the finer detail is added to the supplied map.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError
from scipy import ndimage

from ...errors import InputError, warn
from ...layers.access.raster_files import find_tiles
from ...layers.grid.grid import Grid
from ...layers.raster.mosaic import mosaics_on
from ...layers.raster.rasters import read_field
from ...layers.wind_files.wasp_grids import ResourceGrid
from ...terrain.arrays.lattice import Lattice
from ...wind.climate.climate import LocalClimates
from ..topography.ground import Ground

_HIGHEST_MEAN_MS = 30.0
_LEAST_ALIGNED_WIDTH = 2.5
"""The exact positions of a raster's cells are ignored if they span fewer working cells than
this."""
_GAP_NODES = 256
_GAP_NEIGHBOURS = 8


@dataclass(frozen=True)
class Centres:
    """The cell centres of a supplied map, located on the working grid.

    `places` holds their fractional rows and columns, as (2, n). `nearest` holds, for each working
    cell, the index of the nearest centre.
    """

    places: np.ndarray
    nearest: np.ndarray

    @classmethod
    def of(cls, x: np.ndarray, y: np.ndarray, grid: Grid) -> Self:
        """Locate centres that lie on the grid, or so near its edge that their cells overlap it."""
        places = np.array([grid.north - y, x - grid.west]) / grid.cell_m
        pad = int(np.ceil(max(-places.min(), (places.T - grid.shape).max(), 0))) + 1
        index = np.full(np.add(grid.shape, 2 * pad), -1, np.int32)
        index[*(places + pad).astype(int)] = np.arange(len(x))
        sources = ndimage.distance_transform_edt(index < 0, None, False, return_indices=True)
        return cls(places - 0.5, index[*sources[:, pad:-pad, pad:-pad]])


@dataclass(frozen=True)
class SuppliedMap:
    """A supplied map's mean speeds on the working grid, with NaN in its gaps.

    `width` is the size of its cells, in working cells. With `centres`, each working cell holds the
    speed of the nearest centre. A WAsP resource file also gives a climate at each centre.
    """

    speed_ms: np.ndarray
    height_m: float
    width: float
    centres: Centres | None = None
    climates: LocalClimates | None = None

    def level(self, modelled: np.ndarray) -> np.ndarray:
        """Return the factor that scales modelled speeds, at this map's height, to this map.

        Gaps in the map take the factor of the cells near them.
        """
        blurred = _box_mean(modelled, self.width)
        if self.centres is None:
            return _without_gaps(self.speed_ms / blurred)
        means = ndimage.map_coordinates(blurred, self.centres.places, order=1, mode="nearest")
        # A box mean of the nearest centre's value interpolates between centres, at any rotation.
        return _box_mean(_without_gaps(self.speed_ms / means[self.centres.nearest]), self.width)


def read_speed_map(path: Path, height_m: float, crs: str | None, ground: Ground) -> SuppliedMap:
    """Read a raster of mean speed. Zeros and negative values are gaps."""
    grid = ground.grid
    speed_ms, cell_m = read_field(path, grid, crs)
    speed_ms = np.where(speed_ms > 0, speed_ms, np.float32(np.nan))
    if not np.isfinite(speed_ms[ground.area]).any():
        raise InputError(f"{path} has no wind speed on the land. Check its extent and its CRS.")
    if (usual := np.nanmedian(speed_ms[ground.area])) > _HIGHEST_MEAN_MS:
        raise InputError(
            f"{path} holds values of about {usual:.0f}. [wind] map must be the mean speed in m/s, "
            "not the power density."
        )
    _check_cover(speed_ms, ground, path)
    width = cell_m / grid.cell_m
    if width < _LEAST_ALIGNED_WIDTH:
        return SuppliedMap(speed_ms, height_m, width)
    cells = _raster_cells(path, crs, grid)
    x, y, means_ms = cells[:, _near(cells[0], cells[1], cell_m, grid) & (cells[2] > 0)]
    if not len(x):
        return SuppliedMap(speed_ms, height_m, width)
    centres = Centres.of(x, y, grid)
    speed_ms = np.where(speed_ms > 0, means_ms.astype(np.float32)[centres.nearest], speed_ms)
    return SuppliedMap(speed_ms, height_m, width, centres)


def _raster_cells(path: Path, crs: str | None, grid: Grid) -> np.ndarray:
    """Return x and y, in the working CRS, and the value of each raster cell over the grid."""
    found = []
    for mosaic in mosaics_on(find_tiles([path], crs), grid):
        rows, cols = np.indices(mosaic.shape).reshape(2, -1) + 0.5
        to_grid = Transformer.from_crs(mosaic.crs, grid.crs, always_xy=True)
        values = np.concatenate(list(mosaic.strips())).ravel()
        found.append([*to_grid.transform(*(mosaic.transform * (cols, rows))), values])
    return np.hstack(found)


def _near(x: np.ndarray, y: np.ndarray, cell_m: float, grid: Grid) -> np.ndarray:
    """Return which points lie on the grid or within `cell_m` of it, at most one grid's width."""
    margin_m = min(cell_m, max(grid.shape) * grid.cell_m)
    west, south, east, north = np.add(grid.bounds, [-margin_m, -margin_m, margin_m, margin_m])
    return (x >= west) & (x <= east) & (y >= south) & (y <= north)


def locate_points(
    points: ResourceGrid, crs: str | None, height_m: float | None, grid: Grid, path: Path
) -> ResourceGrid:
    """Return the points at the height nearest to `height_m`, in the working CRS.

    With no `height_m`, the points at the greatest height are returned.
    """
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
    """Return a WAsP resource file as a map, or None if it does not cover any land.

    Points that form no regular grid apply only at their own positions.
    """
    grid, cell_m = ground.grid, points.cell_m or 0.0
    points = points.only(_near(points.x, points.y, cell_m, grid))
    if not len(points.x):
        return None
    centres, width = Centres.of(points.x, points.y, grid), cell_m / grid.cell_m
    own = np.ogrid[: grid.rows, : grid.cols]
    down, across = (
        places[centres.nearest] - at for places, at in zip(centres.places, own, strict=True)
    )
    known = np.hypot(down, across) < 0.75 * (width + 1)
    means_ms = points.climates.mean_ms.astype(np.float32)
    speed_ms = np.where(known, means_ms[centres.nearest], np.float32(np.nan))
    if not np.isfinite(speed_ms[ground.land]).any():
        return None
    if cell_m:
        _check_cover(speed_ms, ground, path)
    return SuppliedMap(speed_ms, float(points.height_m[0]), width, centres, points.climates)


def _box_mean(field: np.ndarray, width: float) -> np.ndarray:
    """Return the mean over a centred square, whose side need not be a whole number of cells."""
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
            f"{path.name} leaves out {100 * missing:.0f} % of the land. There the modelled "
            "speeds are scaled to match the nearest parts of that map."
        )
