"""Speed-up over low hills: a spectral linear model after Jackson and Hunt (1975).

Each Fourier component of the ground, of wavenumber k and with k1 along the wind, changes the speed
at height z by the fraction

    (k1² / k) h  x  U(L)² / (U(z) U(max(z, l)))  x  exp(-k z)  x  (1 - K0(ξ(z)) / K0(ξ(0)))

The first factor is potential flow. The second is the pressure of the faster air at L = 1/k, acting
on the slower air below. The last is the inner layer of Mason and Sykes (1979), where friction
slows the air and shifts the peak upwind. Its depth is l:
l ln(l/z0) = 2κ²L and ξ(z) = 2 sqrt(i (z + z0) / l).
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.special import kv, lambertw

from ...wind.climate.profile import KARMAN
from ..arrays import threads

OUTER_TOP_M = 1000.0
"""The depth of the boundary layer. Above it, the undisturbed wind speed is constant."""


def transfer(wavenumber: np.ndarray, height_m: float, roughness_m: float) -> np.ndarray:
    """Return the complex fractional speed-up over sinusoidal ground, per unit of slope k h.

    The wind blows at right angles to the crests.
    """

    def wind(z: np.ndarray | float) -> np.ndarray:
        return np.log1p(np.minimum(z, OUTER_TOP_M) / roughness_m)

    def friction(z: float) -> np.ndarray:
        return kv(0, 2 * np.sqrt(1j * (z + roughness_m) / inner_m))

    reach = 2 * KARMAN**2 / wavenumber
    inner_m = reach / lambertw(reach / roughness_m).real
    pressure = wind(1 / wavenumber) ** 2 / (wind(height_m) * wind(np.maximum(height_m, inner_m)))
    return pressure * np.exp(-wavenumber * height_m) * (1 - friction(height_m) / friction(0))


def as_speedup(change: np.ndarray) -> np.ndarray:
    """Convert a fractional change in speed to a speed-up factor that is always positive.

    A gain gives 1 + change, and a loss gives exp(change). The two agree to first order, but a
    linear loss could exceed the whole speed.
    """
    return np.exp(np.minimum(change, 0)) + np.maximum(change, 0)


def edge_tilt(elevation_m: np.ndarray) -> np.ndarray:
    """Return the tilted plane along which the ground is taken to continue past the grid's edges.

    A plane causes no speed-up, so it can be subtracted. Along each axis, its slope is the gentler
    of the slopes at the two edges, or zero if their signs differ.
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
    """Pad a field to the south and east, so that it is periodic and has no step.

    Each edge continues unchanged, and blends into the opposite edge in the middle of the margin.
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
    """Fourier transforms on one grid, padded so that opposite edges do not affect each other."""

    def __init__(self, shape: Sequence[int], cell_m: float, margin_m: float) -> None:
        self.shape = shape
        margin = 2 * int(np.ceil(margin_m / cell_m))
        self.period = [fft.next_fast_len(length + margin, real=True) for length in shape]
        self._south = (2 * np.pi * fft.fftfreq(self.period[0], cell_m)).astype(np.float32)[:, None]
        self._east = (2 * np.pi * fft.rfftfreq(self.period[1], cell_m)).astype(np.float32)
        self.wavenumber = np.hypot(self._south, self._east)

    def of(self, field: np.ndarray) -> np.ndarray:
        """Return the Fourier transform of a field, after padding it."""
        return fft.rfft2(extend(field, self.period), workers=threads.THREADS)

    def field(self, components: np.ndarray) -> np.ndarray:
        """Return the field on the grid whose Fourier transform is given."""
        return fft.irfft2(components, self.period)[: self.shape[0], : self.shape[1]]

    @property
    def directions(self) -> tuple[np.ndarray, np.ndarray]:
        """The southward and eastward parts of each component's unit wave vector."""
        length = np.maximum(self.wavenumber, np.float32(1e-12))
        return self._south / length, self._east / length

    def smoothing(self, sigma_m: float) -> np.ndarray:
        """Return the factor by which a Gaussian blur scales each Fourier component."""
        return np.exp(np.float32(-0.5 * sigma_m**2) * self.wavenumber**2)

    def response(self, height_m: float, roughness_m: float) -> np.ndarray:
        """Return the part of the transfer function that does not depend on wind direction."""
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
        """Return the fractional change in speed for each response, in wind from a grid bearing."""
        angle = np.radians(from_deg)
        along = np.float32(np.cos(angle)) * self._south - np.float32(np.sin(angle)) * self._east
        forced, sign = ground * along**2, np.sign(along)
        changes = []
        for response in responses:
            change = response.copy()
            change.imag *= sign
            change *= forced
            rows = fft.ifft(change, axis=0, overwrite_x=True, workers=threads.THREADS)[
                : self.shape[0]
            ]
            changes.append(
                fft.irfft(rows, self.period[1], axis=1, workers=threads.THREADS)[:, : self.shape[1]]
            )
        return changes
