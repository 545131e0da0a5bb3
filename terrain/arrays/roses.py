"""Wind roses that vary from place to place, and how their energy meets the ground's forms."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from ...wind.climate.climate import Climate
from ...wind.climate.rose import SECTOR_DEG, SECTORS
from .compass import angle_between, angle_to_axis, bearing, unit
from .lattice import Lattice

_DIRECTIONS_PER_SECTOR = 6
_MEAN_SAMPLES = 256


@dataclass(frozen=True)
class RoseField:
    """The wind's energy rose at each node of a coarse lattice over the working grid.

    The arrays are in true bearings and true sectors. Methods take and return grid bearings, which
    are the true ones less `convergence_deg`.
    """

    lattice: Lattice
    direction_deg: np.ndarray
    """The direction from which most energy comes, as (rows, cols)."""
    power_share: np.ndarray
    """Each sector's share of the wind's energy, as (12, rows, cols)."""
    convergence_deg: float = 0.0
    """The true bearing of grid north. Each stage sets it from its own grid."""

    @classmethod
    def uniform(cls, climate: Climate, shape: tuple[int, ...]) -> Self:
        """Return a field with one climate's rose everywhere on a grid of this shape."""
        direction_deg = np.full((1, 1), climate.direction_deg, float)
        return cls(Lattice(shape, max(shape)), direction_deg, climate.power_share[:, None, None])

    def on_grid(self, convergence_deg: float) -> Self:
        """Return the same field, for a grid whose north has this true bearing."""
        return replace(self, convergence_deg=convergence_deg)

    def at(self, rows: ArrayLike, cols: ArrayLike) -> "LocalRoses":
        """Return the roses at n cells of the working grid. Rows and columns may be fractions."""
        return LocalRoses(self, np.array(rows, float, ndmin=1), np.array(cols, float, ndmin=1))

    def mean_direction_deg(self, mask: np.ndarray) -> float:
        """Return the mean true bearing of the prevailing wind over some cells of the grid."""
        stride = max(max(mask.shape) // _MEAN_SAMPLES, 1)
        rows, cols = np.nonzero(mask[::stride, ::stride])
        cells = (rows * stride, cols * stride) if len(rows) else np.nonzero(mask)
        grid_deg = bearing(*self.at(*cells).upwind.sum(axis=0))
        return round(float(grid_deg + self.convergence_deg), 9) % 360

    def bearings_deg(self, per_sector: int = 1) -> np.ndarray:
        """Return evenly spread grid bearings, `per_sector` for each sector in turn."""
        steps = (np.arange(SECTORS * per_sector) + 0.5) / per_sector - 0.5
        return steps * SECTOR_DEG - self.convergence_deg

    def sector_of(self, bearing_deg: ArrayLike) -> np.ndarray:
        """Return the sector that holds each grid bearing."""
        steps = (np.asarray(bearing_deg) + self.convergence_deg) / SECTOR_DEG
        return np.floor(steps + 0.5).astype(int) % SECTORS

    def share_on_blocks(self, sector: int, factor: int) -> np.ndarray:
        """Return a map of one sector's share of energy, on blocks of `factor` x `factor` cells."""
        blocks = Lattice(self.lattice.fine_shape, factor)
        return self.lattice.mesh(self.power_share[sector], blocks.centres(0), blocks.centres(1))

    def nearest_node(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Return the flat index of the node nearest to each cell. Rows and columns broadcast."""
        row, col = (
            np.clip((at + 0.5) // self.lattice.step, 0, count - 1).astype(np.int32)
            for at, count in zip((rows, cols), self.lattice.shape, strict=True)
        )
        return row * np.int32(self.lattice.shape[1]) + col

    def sectors_that_matter(self, negligible_pct: float) -> np.ndarray:
        """Return, as (12, nodes), which sectors are not negligible at each node.

        The weakest sectors are negligible while they together carry no more than `negligible_pct`
        of the energy. Sectors of equal strength are kept or dropped together.
        """
        shares = self.power_share.reshape(SECTORS, -1)
        no_stronger = [(shares * (shares <= share * (1 + 1e-6))).sum(0) for share in shares]
        return np.array(no_stronger) > negligible_pct / 100

    @cached_property
    def upwind_by_node(self) -> np.ndarray:
        """Unit vectors into the prevailing wind, as (rows, cols, 2)."""
        return unit(self.direction_deg.astype(float) - self.convergence_deg)

    @cached_property
    def shares_by_node(self) -> np.ndarray:
        """`power_share` as (rows, cols, 12)."""
        return np.array(np.moveaxis(self.power_share, 0, -1), float, order="C")


@dataclass(frozen=True)
class LocalRoses:
    """The roses of a field at n places. Methods take one vector for each place, as (n, 2)."""

    field: RoseField
    rows: np.ndarray
    cols: np.ndarray

    def __getitem__(self, places: np.ndarray) -> "LocalRoses":
        return LocalRoses(self.field, self.rows[places], self.cols[places])

    @cached_property
    def upwind(self) -> np.ndarray:
        """Unit vectors into the prevailing wind. They are zero where opposite winds cancel."""
        vectors, first = self.field.upwind_by_node, np.zeros(len(self.rows), np.int64)
        south, east = (self._interpolated(vectors, part[None], first) for part in np.eye(2))
        length = np.sqrt(south**2 + east**2).clip(1e-9)
        return np.column_stack([south / length, east / length])

    @property
    def crosswind(self) -> np.ndarray:
        """Unit vectors 90° clockwise of `upwind`."""
        return self.upwind[:, ::-1] * (1, -1)

    @property
    def direction_deg(self) -> np.ndarray:
        """The grid bearing from which most energy comes."""
        return bearing(*self.upwind.T)

    def share_facing(self, toward: np.ndarray) -> np.ndarray:
        """Return the share of energy that arrives from within 90° of each vector."""
        return self._weighted(toward, lambda off_deg: off_deg < 90)

    def share_along(self, axes: np.ndarray, within_deg: float) -> np.ndarray:
        """Return the share of energy that blows within an angle of each axis, either way."""
        return self._weighted(axes, lambda off_deg: angle_to_axis(off_deg, 0) <= within_deg)

    def head_on(self, normals: np.ndarray) -> np.ndarray:
        """Return the energy-weighted cosine between the wind and each face's outward normal.

        Wind from behind the face counts as 0.
        """
        return self._weighted(normals, lambda off_deg: np.cos(np.radians(off_deg)).clip(0))

    def squareness(self, normals: np.ndarray) -> np.ndarray:
        """Return `head_on` for a line, which the wind may cross from either side."""
        return self.head_on(normals) + self.head_on(-normals)

    def _weighted(self, toward: np.ndarray, gain: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Return the energy-weighted mean of `gain`, a function of the wind's angle to a vector."""
        winds_deg = self.field.bearings_deg(_DIRECTIONS_PER_SECTOR)
        gains = gain(angle_between(np.arange(-180, 181)[:, None], winds_deg))
        table = gains.reshape(len(gains), SECTORS, -1).mean(axis=2)
        # Many vectors point at a multiple of 22.5°. The boundary between two rows of the table lies
        # just off the half degree, so that the system's rounding does not choose between them.
        entries = (np.degrees(np.arctan2(toward[:, 1], -toward[:, 0])) + 180.51).astype(np.int64)
        return self._interpolated(self.field.shares_by_node, table, entries).astype(np.float32)

    def _interpolated(
        self, nodes: np.ndarray, table: np.ndarray, entries: np.ndarray
    ) -> np.ndarray:
        """Return the dot product of each place's interpolated values and its row of `table`."""
        rows, cols = ((at + 0.5) / self.field.lattice.step - 0.5 for at in (self.rows, self.cols))
        sums = np.empty(len(entries))
        _interpolate(np.ascontiguousarray(nodes), rows, cols, table, entries, sums)
        return sums


@njit(cache=True, nogil=True)
def _interpolate(
    nodes: np.ndarray,
    rows: np.ndarray,
    cols: np.ndarray,
    table: np.ndarray,
    entries: np.ndarray,
    sums: np.ndarray,
) -> None:
    last_row, last_col = nodes.shape[0] - 1, nodes.shape[1] - 1
    for n in range(len(sums)):
        row, col = min(max(rows[n], 0.0), last_row), min(max(cols[n], 0.0), last_col)
        top, left = int(row), int(col)
        low, right = min(top + 1, last_row), min(left + 1, last_col)
        total = 0.0
        for part in range(nodes.shape[2]):
            upper, lower = nodes[top, left, part], nodes[low, left, part]
            upper += (col - left) * (nodes[top, right, part] - upper)
            lower += (col - left) * (nodes[low, right, part] - lower)
            total += table[entries[n], part] * (upper + (row - top) * (lower - upper))
        sums[n] = total
