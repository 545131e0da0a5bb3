"""Speed-up over low hills: a spectral linear model of the Jackson-Hunt family (Review 6.2).

Each Fourier component of the ground, of wavenumber k and with k1 along the wind, changes the speed
at height z by the fraction

    (k1² / k) h  x  U(L)² / (U(z) U(max(z, l)))  x  exp(-k z)  x  (1 - K0(ξ(z)) / K0(ξ(0)))

The first factor is potential flow. The second is the pressure of the faster air at L = 1/k, acting
on the slower air below. The last is Mason and Sykes's inner layer, of depth l, where friction
holds the air back and shifts the peak upwind: l ln(l/z0) = 2κ²L and ξ(z) = 2 sqrt(i (z + z0) / l).
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.special import kv, lambertw

from ...wind.climate.profile import KARMAN
from ..arrays.threads import THREADS

OUTER_TOP_M = 1000.0
"""The depth of the boundary layer, above which the undisturbed wind grows no more."""


def transfer(wavenumber: np.ndarray, height_m: float, roughness_m: float) -> np.ndarray:
    """The complex speed-up of wind straight across waves in the ground, over their slope k h."""

    def wind(z: np.ndarray | float) -> np.ndarray:
        return np.log1p(np.minimum(z, OUTER_TOP_M) / roughness_m)

    def friction(z: float) -> np.ndarray:
        return kv(0, 2 * np.sqrt(1j * (z + roughness_m) / inner_m))

    reach = 2 * KARMAN**2 / wavenumber
    inner_m = reach / lambertw(reach / roughness_m).real
    pressure = wind(1 / wavenumber) ** 2 / (wind(height_m) * wind(np.maximum(height_m, inner_m)))
    return pressure * np.exp(-wavenumber * height_m) * (1 - friction(height_m) / friction(0))


def as_speedup(change: np.ndarray) -> np.ndarray:
    """1 + change, or exp(change) for a loss: the same to first order, but never below zero.

    Slowed air has less speed left to lose, which a linear model forgets.
    """
    return np.exp(np.minimum(change, 0)) + np.maximum(change, 0)


def edge_tilt(elevation_m: np.ndarray) -> np.ndarray:
    """The plane along which the ground runs on past the edges. A plane speeds no wind up.

    Along each axis its slope is the gentler of the two edges', or none where they disagree.
    """
    tilt = np.zeros(elevation_m.shape, np.float32)
    for ground, plane in ((elevation_m, tilt), (elevation_m.T, tilt.T)):
        if (depth := min(max(len(ground) // 16, 1), len(ground) - 1)) > 0:
            near, far = (
                np.median(ground[depth] - ground[0]),
                np.median(ground[-1] - ground[-1 - depth]),
            )
            slope = np.median([near, far, 0]) / depth
            plane += (slope * np.arange(len(ground), dtype=np.float32))[:, None]
    return tilt


def extend(field: np.ndarray, shape: Sequence[int]) -> np.ndarray:
    """Grow a field southward and eastward into one period of a surface with no step in it.

    Each edge runs on unchanged, and turns into the opposite edge only midway through the margin.
    """
    rows, cols = field.shape
    whole = np.empty(shape, np.float32)
    whole[:rows, :cols] = field
    for part, length in ((whole[:, :cols], rows), (whole.T, cols)):
        along = np.linspace(-0.5, 1.5, len(part) - length, dtype=np.float32).clip(0, 1)
        share = np.sin(np.pi / 2 * along)[:, None] ** 2
        part[length:] = part[length - 1] + share * (part[0] - part[length - 1])
    return whole


class Spectrum:
    """Fourier space for one grid, with a margin that keeps opposite edges from meeting."""

    def __init__(self, shape: Sequence[int], cell_m: float, margin_m: float) -> None:
        self.shape = shape
        margin = 2 * int(np.ceil(margin_m / cell_m))
        self.period = [fft.next_fast_len(length + margin, real=True) for length in shape]
        self._south = (2 * np.pi * fft.fftfreq(self.period[0], cell_m)).astype(np.float32)[:, None]
        self._east = (2 * np.pi * fft.rfftfreq(self.period[1], cell_m)).astype(np.float32)
        self.wavenumber = np.hypot(self._south, self._east)

    def of(self, field: np.ndarray) -> np.ndarray:
        return fft.rfft2(extend(field, self.period), workers=THREADS)

    def smoothing(self, sigma_m: float) -> np.ndarray:
        """The share of each component that a Gaussian blur keeps."""
        return np.exp(np.float32(-0.5 * sigma_m**2) * self.wavenumber**2)

    def response(self, height_m: float, roughness_m: float) -> np.ndarray:
        """The part of the speed-up that does not depend on the wind's direction."""
        lowest = min(self._south[1, 0], self._east[1])
        table_k = np.geomspace(lowest, self.wavenumber.max(), 256)
        table = transfer(table_k, height_m, roughness_m)
        # The grid is symmetric north to south, so half of it is looked up.
        half = np.maximum(self.wavenumber[: self.period[0] // 2 + 1], lowest)
        values = (np.interp(half, table_k, table) / half).astype(np.complex64)
        return np.concatenate([values, values[(self.period[0] - 1) // 2 : 0 : -1]])

    def speedups(
        self, ground: np.ndarray, from_deg: float, responses: Sequence[np.ndarray]
    ) -> list[np.ndarray]:
        """The fractional change in speed for each response, for wind from a grid bearing."""
        angle = np.radians(from_deg)
        along = np.float32(np.cos(angle)) * self._south - np.float32(np.sin(angle)) * self._east
        forced, sign = ground * along**2, np.sign(along)
        changes = []
        for response in responses:
            change = response.copy()
            change.imag *= sign
            change *= forced
            rows = fft.ifft(change, axis=0, overwrite_x=True, workers=THREADS)[: self.shape[0]]
            changes.append(
                fft.irfft(rows, self.period[1], axis=1, workers=THREADS)[:, : self.shape[1]]
            )
        return changes
