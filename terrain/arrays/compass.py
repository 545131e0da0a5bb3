"""The wind rose in a grid's own frame, where bearings run clockwise from the top of the array."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...wind.climate.climate import Climate
from ...wind.climate.rose import SECTOR_DEG, SECTORS


@dataclass(frozen=True)
class GridRose:
    """Where the wind's energy comes from. `first_deg` is the bearing of sector 0's centre."""

    principal_deg: float
    power_share: np.ndarray
    first_deg: float = 0.0

    @classmethod
    def of(cls, climate: Climate, convergence_deg: float = 0.0) -> "GridRose":
        return cls(climate.direction_deg - convergence_deg, climate.power_share, -convergence_deg)

    def sector_of(self, bearing_deg: ArrayLike) -> np.ndarray:
        steps = (np.asarray(bearing_deg) - self.first_deg) / SECTOR_DEG
        return np.floor(steps + 0.5).astype(int) % SECTORS

    def directions(self, per_sector: int) -> tuple[np.ndarray, np.ndarray]:
        """Evenly spread bearings, sector by sector, and the share of energy of each."""
        steps = (np.arange(SECTORS * per_sector) + 0.5) / per_sector - 0.5
        share = np.repeat(self.power_share / per_sector, per_sector)
        return self.first_deg + steps * SECTOR_DEG, share

    def sectors_that_matter(self, negligible_pct: float) -> np.ndarray:
        """All but the weakest sectors, which together carry no more than this share of the energy.

        Sectors of equal strength are kept or dropped together.
        """
        share = self.power_share
        no_stronger = share[None, :] <= share[:, None] * (1 + 1e-6)
        return no_stronger @ share > negligible_pct / 100

    @property
    def upwind(self) -> np.ndarray:
        return unit(self.principal_deg)

    @property
    def crosswind(self) -> np.ndarray:
        return unit(self.principal_deg + 90)

    def share_facing(self, toward: np.ndarray) -> np.ndarray:
        """The share of energy that arrives from within 90° of each of n vectors."""
        return self._weighed(toward, lambda off_deg: off_deg < 90)

    def share_along(self, axes: np.ndarray, within_deg: float) -> np.ndarray:
        """The share of energy that runs within an angle of each axis, either way."""
        return self._weighed(axes, lambda off_deg: angle_to_axis(off_deg, 0) <= within_deg)

    def head_on(self, normals: np.ndarray) -> np.ndarray:
        """How squarely the wind meets a face: the mean cosine, with none from behind."""
        return self._weighed(normals, lambda off_deg: np.cos(np.radians(off_deg)).clip(0))

    def squareness(self, normals: np.ndarray) -> np.ndarray:
        """The same for a line, which the wind may cross from either side."""
        return self.head_on(normals) + self.head_on(-normals)

    def _weighed(self, toward: np.ndarray, gain: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        winds, share = self.directions(6)
        by_degree = gain(angle_between(np.arange(-180, 181)[:, None], winds)) @ share
        degrees = np.degrees(np.arctan2(toward[:, 1], -toward[:, 0]))
        return by_degree.astype(np.float32)[(degrees + 180.5).astype(int)]


def unit(bearing_deg: ArrayLike) -> np.ndarray:
    """`step` as vectors, with the row and column parts on the last axis."""
    return np.stack(step(bearing_deg), axis=-1)


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def step(bearing_deg: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The row and column parts of a unit step toward a bearing."""
    angle = np.radians(bearing_deg)
    return -np.cos(angle), np.sin(angle)


def bearing(d_row: ArrayLike, d_col: ArrayLike) -> np.ndarray:
    return np.degrees(np.arctan2(d_col, np.negative(d_row))) % 360


def angle_between(a_deg: ArrayLike, b_deg: ArrayLike) -> np.ndarray:
    """From 0 to 180°."""
    return np.abs((np.subtract(a_deg, b_deg) + 180) % 360 - 180)


def angle_to_axis(a_deg: ArrayLike, axis_deg: ArrayLike) -> np.ndarray:
    """From 0 (along the axis, either way) to 90° (across it)."""
    return 90 - np.abs(angle_between(a_deg, axis_deg) - 90)
