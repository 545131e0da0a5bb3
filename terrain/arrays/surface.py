"""The DEM smoothed to the scale of landforms, whatever its own cell size.

A point is a pair of distances in metres, south and east of the centre of the DEM's first cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from .compass import step
from .resampling import block_mean, enlarge, repeat_blocks, sample_rays
from .roses import LocalRoses, RoseField

LANDFORM_CELL_M = 60.0
"""Finer DEMs are averaged to about this, so that landforms do not change with the cell size."""
_SMOOTHING_M = 45.0


@dataclass(frozen=True)
class Surface:
    """A smoothed DEM, each of whose cells is a block of `factor` x `factor` of the original."""

    height_m: np.ndarray
    land: np.ndarray
    cell_m: float
    factor: int
    dem_m: np.ndarray
    dem_land: np.ndarray

    @classmethod
    def of(cls, elevation_m: np.ndarray, land: np.ndarray, cell_m: float) -> "Surface":
        """Average a DEM to cells of about 60 m, and smooth it."""
        dem_m = np.ascontiguousarray(elevation_m, np.float32)
        factor = max(int(LANDFORM_CELL_M / cell_m + 0.25), 1)
        sigma = _SMOOTHING_M / (cell_m * factor)
        height_m = ndimage.gaussian_filter(block_mean(dem_m, factor), sigma, mode="nearest")
        return cls(height_m, block_mean(land, factor) > 0, cell_m * factor, factor, dem_m, land)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.height_m.shape

    @property
    def dem_cell_m(self) -> float:
        return self.cell_m / self.factor

    @cached_property
    def gradient(self) -> np.ndarray:
        """Rise per metre to the south and to the east, as (rows, cols, 2)."""
        z = self.height_m
        parts = [
            np.gradient(z, float(self.cell_m), axis=axis) if length > 1 else np.zeros_like(z)
            for axis, length in enumerate(z.shape)
        ]
        return np.stack(parts, axis=-1)

    @cached_property
    def slope(self) -> np.ndarray:
        return np.sqrt(self.gradient[..., 0] ** 2 + self.gradient[..., 1] ** 2)

    def downhill(self, cells: np.ndarray) -> np.ndarray:
        """Return downhill unit vectors at the cells with these flat indices; zero where level."""
        slope = np.maximum(self.slope.ravel()[cells], 1e-9)
        return -self.gradient.reshape(-1, 2)[cells] / slope[:, None]

    def exposure_m(self, reach_m: float) -> np.ndarray:
        """Return each cell's height above the mean of the ground within about `reach_m`."""
        return self.height_m - self.blurred(self.height_m, reach_m / 2)

    def blurred(self, values: np.ndarray, sigma_m: float) -> np.ndarray:
        """Return a Gaussian mean. It is computed on blocks, so a wide one costs no more time."""
        factor = self.cells(sigma_m / 2)
        sigma = sigma_m / (factor * self.cell_m)
        mean = ndimage.gaussian_filter(block_mean(values, factor), sigma, mode="nearest")
        return enlarge(mean, factor, self.shape)

    def cells(self, distance_m: float) -> int:
        """Return a distance as a whole number of cells, at least 1."""
        return max(round(distance_m / self.cell_m), 1)

    def points(self, cells: np.ndarray) -> np.ndarray:
        """Return the centres of the cells with these flat indices, as (n, 2)."""
        return np.column_stack(np.divmod(cells, self.shape[1])) * self.cell_m + self._origin_m

    def roses_at(self, roses: RoseField, points: np.ndarray) -> LocalRoses:
        """Return the local wind rose at each of n points."""
        return roses.at(*(points.T / self.dem_cell_m))

    def contains(self, points: np.ndarray) -> np.ndarray:
        return ((points >= 0) & (points < np.array(self.shape) * self.cell_m)).all(axis=1)

    def cells_at(self, points: np.ndarray) -> np.ndarray:
        """Return the flat index of the cell nearest to each point."""
        places = np.rint((points - self._origin_m) / self.cell_m).astype(int)
        return np.ravel_multi_index((places[..., 0], places[..., 1]), self.shape, mode="clip")

    def cells_round(self, point: np.ndarray, radius_m: float) -> np.ndarray:
        """Return the flat indices of a square window around a point, as (rows, cols)."""
        first, last = self.cells_at(point + np.array([[-radius_m], [radius_m]]))
        (top, left), (bottom, right) = divmod(first, self.shape[1]), divmod(last, self.shape[1])
        return np.arange(top, bottom + 1)[:, None] * self.shape[1] + np.arange(left, right + 1)

    def nearest(self, points: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """Return, for each of the cells, the index of the nearest point, to within a cell."""
        number = np.full(self.shape, -1, np.int32)
        number.ravel()[self.cells_at(points)] = np.arange(len(points))
        rows, cols = ndimage.distance_transform_edt(
            number < 0, return_distances=False, return_indices=True
        )
        return number[rows.ravel()[cells], cols.ravel()[cells]]

    def along(
        self, values: np.ndarray, points: np.ndarray, toward: np.ndarray, distances_m: np.ndarray
    ) -> np.ndarray:
        """Sample an array of this surface's shape along a ray from each point, as (n, m)."""
        starts = (points - self._origin_m) / self.cell_m
        return sample_rays(values, starts, toward / self.cell_m, distances_m)

    def drops_m(
        self, points: np.ndarray, toward: np.ndarray, distances_m: np.ndarray
    ) -> np.ndarray:
        """Return how far the ground along each ray lies below the ray's first sample."""
        heights_m = self.along(self.height_m, points, toward, distances_m)
        return heights_m[:, :1] - heights_m

    def dem_along(
        self, points: np.ndarray, toward: np.ndarray, distances_m: np.ndarray
    ) -> np.ndarray:
        """Sample the original DEM along rays, for sharp edges that the smoothing would blunt."""
        cell_m = self.dem_cell_m
        return sample_rays(self.dem_m, points / cell_m, toward / cell_m, distances_m)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Give each original cell its block's value."""
        return repeat_blocks(values, self.factor, self.dem_m.shape)

    def interpolate(self, values: np.ndarray) -> np.ndarray:
        """Interpolate an array of this surface's shape to the original DEM's cells."""
        return enlarge(values, self.factor, self.dem_m.shape)

    @property
    def _origin_m(self) -> float:
        return (self.cell_m - self.dem_cell_m) / 2


def views_toward(
    values: np.ndarray, bearing_deg: float, distances: np.ndarray
) -> Iterator[np.ndarray]:
    """Yield, for each distance in cells, the value that lies so far from every cell on a bearing.

    Beyond the array, its edge values continue.
    """
    reach, (rows, cols) = int(distances.max()) + 1, values.shape
    padded = np.pad(values, reach, mode="edge")
    for row, col in reach + np.rint(np.outer(distances, step(bearing_deg))).astype(int):
        yield padded[row : row + rows, col : col + cols]


def widening_steps_m(first_m: float, reach_m: float, growth: float) -> np.ndarray:
    """Return distances from 0 to `reach_m` that start `first_m` apart and then grow by a ratio."""
    distances = [0.0]
    while distances[-1] < reach_m:
        distances.append(min(max(distances[-1] + first_m, distances[-1] * growth), reach_m))
    return np.array(distances)


def grown(mask: np.ndarray, cells: int) -> np.ndarray:
    """Return a mask dilated by a whole number of cells, diagonals included."""
    mask = mask.copy()
    for _ in range(cells):
        for view in (mask, mask.T):
            view[1:] |= view[:-1].copy()
            view[:-1] |= view[1:].copy()
    return mask
