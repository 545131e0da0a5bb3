"""Coarse lattices, which store a smooth field at every few cells of the working grid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .tiles import Tile, Window

_SPARE_BITS = np.uint32(2**12 - 1)


@dataclass(frozen=True)
class Lattice:
    """The centres of blocks of `step` x `step` cells, on a grid of `fine_shape`."""

    fine_shape: tuple[int, ...]
    step: int

    @property
    def shape(self) -> tuple[int, int]:
        return -(-self.fine_shape[0] // self.step), -(-self.fine_shape[1] // self.step)

    def centres(self, axis: int) -> np.ndarray:
        """Return the nodes' positions along an axis, in rows or columns of the fine grid."""
        return (np.arange(self.shape[axis]) + 0.5) * self.step - 0.5

    def reduce(self, fine: np.ndarray) -> np.ndarray:
        """Return block means as float32. The last row and column fill blocks past the edge."""
        values = np.asarray(fine, np.float32)
        if self.step == 1:
            return values
        for axis, nodes in enumerate(self.shape):
            starts = np.arange(nodes) * self.step
            total = values.take(starts, axis)
            for offset in range(1, self.step):
                total += values.take(starts + offset, axis, mode="clip")
            values = total / np.float32(self.step)
        return values

    def reduce_window(self, fine: np.ndarray, nodes: Window) -> np.ndarray:
        """Return block means for a window of the nodes only."""
        part = fine[tuple(slice(span.start * self.step, span.stop * self.step) for span in nodes)]
        return Lattice(part.shape, self.step).reduce(part)

    def part(self, nodes: Window) -> "Lattice":
        """Return a window of the nodes as a lattice of its own."""
        return Lattice(tuple((span.stop - span.start) * self.step for span in nodes), self.step)

    def widen(self, nodes: Sequence[slice], by: int) -> tuple[Window, Window]:
        """Return a window enlarged by `by` nodes, and the original's position within it."""
        rows, cols = (
            slice(max(span.start - by, 0), min(span.stop + by, length))
            for span, length in zip(nodes, self.shape, strict=True)
        )
        tile = Tile((nodes[0], nodes[1]), (rows, cols))
        return tile.padded, tile.core_in_padded

    def expand(self, coarse: np.ndarray) -> np.ndarray:
        """Interpolate a field bilinearly to every fine cell, as float32."""
        if self.step == 1:
            return np.asarray(coarse, np.float32)
        return self.mesh(coarse, np.arange(self.fine_shape[0]), np.arange(self.fine_shape[1]))

    def mesh(self, coarse: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Interpolate a field to a mesh of fine rows and columns, which may be fractions."""
        values = np.asarray(coarse, np.float32)
        for axis, places in ((1, cols), (0, rows)):
            low, _, share = self._between(places, axis)
            rise = values.take(np.arange(1, self.shape[axis] + 1), axis, mode="clip") - values
            values, rise = values.take(low, axis), rise.take(low, axis)
            rise *= share if axis else share[:, None]
            values += rise
        return values

    def sample(self, coarse: np.ndarray, rows: ArrayLike, cols: ArrayLike) -> np.ndarray:
        """Interpolate a field to n fine cells. Leading axes of `coarse` are kept: (..., n)."""
        north, south, down = self._between(rows, 0)
        west, east, across = self._between(cols, 1)
        upper, lower = (
            coarse[..., row, west] * (1 - across) + coarse[..., row, east] * across
            for row in (north, south)
        )
        return upper * (1 - down) + lower * down

    def _between(self, places: ArrayLike, axis: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        last = self.shape[axis] - 1
        at = np.clip((np.asarray(places) + 0.5) / self.step - 0.5, 0, last)
        low = at.astype(np.intp)
        return low, np.minimum(low + 1, last), (at - low).astype(np.float32)


@dataclass(frozen=True)
class Bands:
    """A lazy (bands, rows, cols) array on the fine grid, which interpolates one band at a time.

    `factor`, on the fine grid, multiplies every band. Values are rounded to 0.02 %, about the
    precision of the coarse field, which makes the saved files a quarter smaller.
    """

    lattice: Lattice
    coarse: np.ndarray
    factor: np.ndarray | None = None

    dtype = np.dtype(np.float32)
    ndim = 3

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self), *self.lattice.fine_shape

    def __len__(self) -> int:
        return len(self.coarse)

    def __getitem__(self, band: int) -> np.ndarray:
        values = self.lattice.expand(self.coarse[band])
        values = values.copy() if self.factor is None else values * self.factor
        bits = values.view(np.uint32)
        bits += _SPARE_BITS // 2
        bits &= ~_SPARE_BITS
        return values

    def __iter__(self) -> Iterator[np.ndarray]:
        return (self[band] for band in range(len(self)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return np.array(list(self), dtype)
