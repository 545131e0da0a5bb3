"""Read tiles whose cells line up as if they were one raster, by window."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from affine import Affine
from pyproj import CRS
from rasterio.enums import MaskFlags
from rasterio.windows import Window

from ...errors import InputError
from ..access import limits
from ..access.raster_files import Tile, open_raster
from ..grid.crs import EARTH, WGS84, Bounds, grid_window, transformer, turns, wrap_period
from ..grid.grid import Grid

_UNDECLARED_NODATA = (-9999, -32768, -32767, -99999, -999)
_STRIP_CELLS = 16_000_000

Convert = Callable[[np.ndarray, Tile], None]
"""Changes a tile's values in place, as from feet to metres."""


@dataclass(frozen=True)
class Mosaic:
    """The part of some tiles that lies on a grid. Each tile has its corner's row and column."""

    crs: CRS
    transform: Affine
    shape: tuple[int, int]
    tiles: tuple[tuple[Tile, int, int], ...]

    def covers(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Return whether each place, in cells from the mosaic's corner, lies on a tile."""
        inside = np.zeros(rows.shape, bool)
        first, last = rows.min(), rows.max()
        for tile, top, left in self.tiles:
            bottom, right = top + tile.shape[0], left + tile.shape[1]
            if top <= last and bottom > first:
                inside |= (rows >= top) & (rows < bottom) & (cols >= left) & (cols < right)
        return inside

    def strips(self, step: int = 1, convert: Convert | None = None) -> Iterator[np.ndarray]:
        """Yield the values from top to bottom, in multiples of `step` rows. NaN is missing."""
        rows, cols = self.shape
        height = max(_STRIP_CELLS // (cols * step), 1) * step
        for start in range(0, rows, height):
            strip = np.full((min(height, rows - start), cols), np.nan, np.float32)
            for tile, top, left in self.tiles:
                _paste(tile, top - start, left, strip, convert)
            yield strip


def mosaics_on(tiles: Sequence[Tile], grid: Grid, margin_m: float = 0) -> list[Mosaic]:
    """Group the tiles that meet the grid into mosaics, one for each set whose cells line up."""
    groups: list[list[tuple[Tile, int, int]]] = []
    lattices: list[tuple[CRS, Affine]] = []
    windows = {crs: grid_window(grid, crs, margin_m) for crs in {tile.crs for tile in tiles}}
    for tile in tiles:
        for shift in turns(wrap_period(tile.crs)):
            placed = Affine.translation(shift, 0) * tile.transform
            if not _span(windows[tile.crs], placed, (0, 0, *tile.shape)):
                continue
            for (crs, lattice), group in zip(lattices, groups, strict=True):
                if crs == tile.crs and (corner := _corner(placed, tile.shape, lattice)):
                    group.append((tile, *corner))
                    break
            else:
                lattices.append((tile.crs, placed))
                groups.append([(tile, 0, 0)])
    return [
        _cropped(crs, lattice, group, windows[crs])
        for (crs, lattice), group in zip(lattices, groups, strict=True)
    ]


def cell_sides_m(crs: CRS, transform: Affine, shape: tuple[int, int]) -> tuple[float, float]:
    """Return the height and width on the ground of a raster's middle cell, in metres."""
    row, col = shape[0] / 2, shape[1] / 2
    x, y = transform * (col + np.array([0, 0, -0.5, 0.5]), row + np.array([-0.5, 0.5, 0, 0]))
    lon, lat = transformer(crs, WGS84).transform(x, y)
    height_m, width_m = EARTH.inv(lon[::2], lat[::2], lon[1::2], lat[1::2])[2]
    return float(height_m), float(width_m)


def _span(
    window: Bounds | None, lattice: Affine, extent: tuple[int, int, int, int]
) -> tuple[int, int, int, int] | None:
    """Return the top, left, bottom and right of the cells of `extent` in or next to the window."""
    if window is None:
        return None
    west, south, east, north = window
    cols, rows = ~lattice * (
        np.array([west, east, east, west]),
        np.array([south] * 2 + [north] * 2),
    )
    top, left = max(int(rows.min()) - 1, extent[0]), max(int(cols.min()) - 1, extent[1])
    bottom, right = min(int(rows.max()) + 2, extent[2]), min(int(cols.max()) + 2, extent[3])
    return (top, left, bottom, right) if top < bottom and left < right else None


def _corner(placed: Affine, shape: tuple[int, int], lattice: Affine) -> tuple[int, int] | None:
    """Return the row and column at which a tile starts, or None if it is off the lattice."""
    own = np.array([[0, shape[1], 0], [0, 0, shape[0]]])
    offsets = np.array((~lattice * placed) * own) - own
    col, row = np.round(offsets[:, 0])
    return (int(row), int(col)) if np.abs(offsets - [[col], [row]]).max() < 0.02 else None


def _cropped(
    crs: CRS, lattice: Affine, tiles: list[tuple[Tile, int, int]], window: Bounds | None
) -> Mosaic:
    edges = np.array([(r, c, r + tile.shape[0], c + tile.shape[1]) for tile, r, c in tiles])
    extent = (*edges[:, :2].min(axis=0).tolist(), *edges[:, 2:].max(axis=0).tolist())
    top, left, bottom, right = _span(window, lattice, extent) or extent
    rows, cols = bottom - top, right - left
    if rows * cols > limits.MAX_SOURCE_CELLS or cols > _STRIP_CELLS:
        raise InputError(
            f"{tiles[0][0].file} has {rows * cols:,} cells on the area; the limit is "
            f"{limits.MAX_SOURCE_CELLS:,}. Resample it to coarser cells, or set `area.boundary`."
        )
    moved = tuple((tile, row - top, col - left) for tile, row, col in tiles)
    return Mosaic(crs, lattice * Affine.translation(left, top), (rows, cols), moved)


def _paste(tile: Tile, top: int, left: int, strip: np.ndarray, convert: Convert | None) -> None:
    """Copy a tile, whose corner is at `top` and `left`, into the empty cells of a strip."""
    target = strip[
        max(top, 0) : max(top + tile.shape[0], 0), max(left, 0) : max(left + tile.shape[1], 0)
    ]
    if not target.size:
        return
    window = Window(max(-left, 0), max(-top, 0), target.shape[1], target.shape[0])
    with open_raster(tile.file) as data, np.errstate(over="ignore", invalid="ignore"):
        stored = data.read(1, window=window)
        values = stored.real.astype(np.float32)
        missing = ~(np.abs(values) < 1e30)
        for marker in _UNDECLARED_NODATA:
            missing |= values == marker
        if tile.nodata is not None:
            missing |= stored == tile.nodata
        if not {MaskFlags.all_valid, MaskFlags.nodata} & set(data.mask_flag_enums[0]):
            missing |= data.read_masks(1, window=window) == 0
        if (data.scales[0], data.offsets[0]) != (1, 0):
            values = (stored * np.float64(data.scales[0]) + data.offsets[0]).astype(np.float32)
    values[missing] = np.nan
    if convert is not None:
        convert(values, tile)
    np.copyto(target, values, where=np.isnan(target))
