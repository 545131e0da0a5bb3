"""Resample a mosaic onto the working grid.

This is done here and not by GDAL's warper, which blends the sea into the shore, places cells only
to an eighth of their size, and may choose another datum shift than the one that vectors get.
"""

from collections.abc import Iterator, Sequence
from enum import Enum

import numpy as np

from ..grid.crs import from_grid
from ..grid.grid import Grid
from .mosaic import Convert, Mosaic, cell_sides_m

_EXACT_EVERY_M = 500.0
"""Positions are transformed exactly at this spacing, and interpolated between to about 1 cm."""
_STRIP_CELLS = 65_536


class Blend(Enum):
    """Which neighbours a value is interpolated with. A missing value always stays missing."""

    NONE = "none"
    ALL = "all"
    SAME_SIGN = "same sign"
    """Keeps the shore where it is, and the land the same however the sea is coded."""


def resample(
    mosaics: Sequence[Mosaic], grid: Grid, blend: Blend, convert: Convert | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the values on the grid, with NaN where missing, and the mask of cells on a tile."""
    values = np.full(grid.shape, np.nan, np.float32)
    covered = np.zeros(grid.shape, bool)
    for mosaic in mosaics:
        sides_m = cell_sides_m(mosaic.crs, mosaic.transform, mosaic.shape)
        down, across = (
            int(np.clip(np.nan_to_num(grid.cell_m / side_m * 1.01), 1, count))
            for side_m, count in zip(sides_m, mosaic.shape, strict=True)
        )
        strips = mosaic.strips(down, convert)
        source = np.concatenate([_coarsen(strip, down, across, blend) for strip in strips])
        for part, rows, cols in _places(mosaic, grid):
            inside = mosaic.covers(rows, cols)
            if not inside.any():
                continue
            rows = _coarse_places(rows, down, mosaic.shape[0])
            cols = _coarse_places(cols, across, mosaic.shape[1])
            sampled = _sample(source, rows, cols, blend)
            np.copyto(values[part], sampled, where=inside & np.isnan(values[part]))
            covered[part] |= inside
    return values, covered


def _coarsen(values: np.ndarray, down: int, across: int, blend: Blend) -> np.ndarray:
    """Reduce each block of cells to its middle value, or the mean of those that blend with it."""
    if down == across == 1:
        return values
    rows, cols = (
        np.minimum(np.arange(0, count, step) + step // 2, count - 1)
        for count, step in zip(values.shape, (down, across), strict=True)
    )
    middle = values[np.ix_(rows, cols)]
    if blend is Blend.NONE:
        return middle
    spread = middle.repeat(down, 0)[: values.shape[0]].repeat(across, 1)[:, : values.shape[1]]
    alike = _alike(values, spread, blend)

    def block_sums(cells: np.ndarray) -> np.ndarray:
        sums = np.add.reduceat(cells, np.arange(0, cells.shape[1], across), 1, np.float32)
        return np.add.reduceat(sums, np.arange(0, cells.shape[0], down), 0)

    mean = block_sums(np.where(alike, values, 0)) / np.maximum(block_sums(alike), 1)
    return np.where(np.isnan(middle), middle, mean)


def _coarse_places(places: np.ndarray, step: int, count: int) -> np.ndarray:
    """Convert positions in cells to positions in blocks of `step` cells. The last may be short."""
    if step == 1:
        return places
    starts = np.arange(0, count, step)
    centres = (starts + np.minimum(starts + step, count)) / 2
    blocks = np.arange(len(starts)) + 0.5
    return np.interp(places, [0, *centres, centres[-1] + step], [0, *blocks, blocks[-1] + 1])


def _places(mosaic: Mosaic, grid: Grid) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """Yield strips of the grid, with the mosaic's row and column at each cell's centre."""
    step = int(np.clip(_EXACT_EVERY_M / grid.cell_m, 1, 64))
    knot_rows, knot_cols = (np.arange(0, count + step, step) for count in grid.shape)
    x, y = from_grid(grid, mosaic.crs, *grid.xy(*np.meshgrid(knot_rows, knot_cols, indexing="ij")))
    with np.errstate(invalid="ignore"):
        knots = np.nan_to_num(
            (~mosaic.transform * (x, y))[::-1], nan=-1e9, posinf=-1e9, neginf=-1e9
        )
    left, right_share = np.divmod(np.arange(grid.cols), step)
    height = min(max(_STRIP_CELLS // grid.cols, 1), step)
    for above, top in enumerate(range(0, grid.rows, step)):
        pair = knots[:, above : above + 2]
        lines = pair[..., left] + np.diff(pair)[..., left] * (right_share / step)
        for start in range(top, min(top + step, grid.rows), height):
            stop = min(start + height, top + step, grid.rows)
            share = (np.arange(start, stop)[:, None] - top) / step
            rows, cols = lines[:, :1] + (lines[:, 1:] - lines[:, :1]) * share
            yield slice(start, stop), rows, cols


def _sample(source: np.ndarray, rows: np.ndarray, cols: np.ndarray, blend: Blend) -> np.ndarray:
    """Interpolate bilinearly, and extrapolate past the outermost centres so a plane stays flat."""
    height, width = source.shape
    nearest = source.take(_whole(rows, height - 1) * width + _whole(cols, width - 1))
    if blend is Blend.NONE:
        return nearest
    wanted = ~np.isnan(nearest) & ((nearest != 0) | (blend is Blend.ALL))
    own, rows, cols = nearest[wanted], rows[wanted] - 0.5, cols[wanted] - 0.5
    top, left = _whole(rows, max(height - 2, 0)), _whole(cols, max(width - 2, 0))
    down, right = (np.round(share, 4).astype(np.float32) for share in (rows - top, cols - left))
    first, below, beside = top * width + left, width * (height > 1), int(width > 1)
    corners = np.stack([source.take(first + by) for by in (0, beside, below, below + beside)])
    mixed = (corners * _weights(down, right)).sum(axis=0)
    alike = _alike(corners, own, blend)
    edge = ~(alike.all(axis=0) & _alike(mixed, own, blend))
    weights = _weights(down[edge].clip(0, 1), right[edge].clip(0, 1)) * alike[:, edge]
    mixed[edge] = (np.nan_to_num(corners[:, edge]) * weights).sum(axis=0) / weights.sum(axis=0)
    nearest[wanted] = mixed
    return nearest


def _whole(places: np.ndarray, last: int) -> np.ndarray:
    return places.clip(0, last).astype(np.intp)


def _weights(down: np.ndarray, right: np.ndarray) -> np.ndarray:
    up, left = 1 - down, 1 - right
    return np.stack([up * left, up * right, down * left, down * right])


def _alike(values: np.ndarray, others: np.ndarray, blend: Blend) -> np.ndarray:
    return np.sign(values) == np.sign(others) if blend is Blend.SAME_SIGN else ~np.isnan(values)
