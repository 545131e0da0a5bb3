"""Run a neighbourhood operation tile by tile, so that its scratch memory stays bounded."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

TILE_CELLS = 2560
"""The longest side of a tile, without its overlap. An island of Oahu's size at 30 m is one tile."""

Window = tuple[slice, slice]


@dataclass(frozen=True)
class Tile:
    """A tile computes the window `core` of the grid, and may read the larger window `padded`."""

    core: Window
    padded: Window

    @property
    def core_in_padded(self) -> Window:
        rows, cols = (
            slice(core.start - padded.start, core.stop - padded.start)
            for core, padded in zip(self.core, self.padded, strict=True)
        )
        return rows, cols


def tiles(wanted: np.ndarray, overlap_cells: int, align_cells: int = 1) -> Iterator[Tile]:
    """Yield tiles that cover the grid, skipping those with no wanted cell, such as open sea.

    Every window starts on a multiple of `align_cells`, so that an operation which averages blocks
    of that many cells meets the same blocks in every tile.
    """
    overlap = _round_up(overlap_cells, align_cells)
    rows, cols = (_spans(length, overlap, align_cells) for length in wanted.shape)
    for core_rows, padded_rows in rows:
        for core_cols, padded_cols in cols:
            if wanted[core_rows, core_cols].any():
                yield Tile((core_rows, core_cols), (padded_rows, padded_cols))


def map_tiles(
    operation: Callable[..., tuple[np.ndarray, ...]],
    arrays: Sequence[np.ndarray],
    wanted: np.ndarray,
    overlap_cells: int,
    align_cells: int = 1,
) -> tuple[np.ndarray, ...]:
    """Return `operation(*arrays)`, computed by tiles. It may read `overlap_cells` around a cell.

    Arrays in and out may have leading band axes. Skipped tiles are left at zero.
    """
    if max(wanted.shape) <= TILE_CELLS or not wanted.any():
        return operation(*arrays)
    wholes: list[np.ndarray] = []
    for tile in tiles(wanted, overlap_cells, align_cells):
        parts = operation(*(np.ascontiguousarray(array[..., *tile.padded]) for array in arrays))
        wholes = wholes or [np.zeros(p.shape[:-2] + wanted.shape, p.dtype) for p in parts]
        for whole, part in zip(wholes, parts, strict=True):
            whole[..., *tile.core] = part[..., *tile.core_in_padded]
    return tuple(wholes)


def _spans(length: int, overlap: int, align: int) -> list[tuple[slice, slice]]:
    count = -(-length // TILE_CELLS)
    step = _round_up(-(-length // count), align)
    return [
        (
            slice(start, min(start + step, length)),
            slice(max(start - overlap, 0), min(start + step + overlap, length)),
        )
        for start in range(0, length, step)
    ]


def _round_up(cells: int, multiple: int) -> int:
    return -(-cells // multiple) * multiple
