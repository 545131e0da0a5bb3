"""The working grid: square cells, north up, in true metres."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import CRS, Proj, Transformer


@dataclass(frozen=True)
class Grid:
    """A grid whose row 0 is the northernmost, and whose values hold at the cells' centres."""

    crs: CRS
    west: float
    north: float
    cell_m: float
    rows: int
    cols: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.cols

    @property
    def transform(self) -> Affine:
        return Affine(self.cell_m, 0, self.west, 0, -self.cell_m, self.north)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east, north."""
        east, south = self.west + self.cols * self.cell_m, self.north - self.rows * self.cell_m
        return self.west, south, east, self.north

    @property
    def cell_km2(self) -> float:
        return self.cell_m**2 / 1e6

    @cached_property
    def centre_lonlat(self) -> tuple[float, float]:
        west, south, east, north = self.bounds
        lon, lat = self.lonlat((west + east) / 2, (south + north) / 2)
        return float(lon), float(lat)

    @cached_property
    def convergence_deg(self) -> float:
        """The true bearing of grid north at the centre: grid bearing = true bearing - this."""
        return float(Proj(self.crs).get_factors(*self.centre_lonlat).meridian_convergence)

    def lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Return the WGS 84 longitude and latitude of points in the grid's CRS."""
        lon, lat = Transformer.from_crs(self.crs, 4326, always_xy=True).transform(x, y)
        return np.asarray(lon), np.asarray(lat)

    def xy(self, rows: ArrayLike, cols: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Return the x and y of the cells' centres."""
        x = self.west + (np.asarray(cols) + 0.5) * self.cell_m
        return x, self.north - (np.asarray(rows) + 0.5) * self.cell_m

    def contains(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """Return whether each point lies on the grid."""
        west, south, east, north = self.bounds
        x, y = np.asarray(x), np.asarray(y)
        return (x >= west) & (x <= east) & (y >= south) & (y <= north)

    def cells(self, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Return the row and column of each point's cell, or of the nearest for one outside."""
        rows = np.floor((self.north - np.asarray(y)) / self.cell_m)
        cols = np.floor((np.asarray(x) - self.west) / self.cell_m)
        return rows.clip(0, self.rows - 1).astype(int), cols.clip(0, self.cols - 1).astype(int)
