"""Spread a wind map's errors from where they were measured, by simple kriging.

An error is ln(measured speed / modelled speed). It has three parts: a level that the whole island
shares, a part that a district shares, and a part that only near and similar places share. The
shares and scales are ours. The near scale follows the 1 to 8 km that IRENA (2015) allows between a
turbine and its mast.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

DISTRICT_SHARE = 0.4
DISTRICT_M = 15_000.0
NEAR_M = 3_000.0
TOLERATED_DEVIATIONS = (-1.0, 2.0)
"""A weather station that reads lower or higher than this, against the model and the other
readings, is given less weight. Shelter makes low readings much more common than high ones."""
_PAIRS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Places:
    """Positions as (n, 2) in metres, and the standard deviation of each one's local error.

    `traits` is (n, m), scaled so that a difference of 1 makes two places clearly unlike.
    """

    xy: np.ndarray
    traits: np.ndarray
    deviation: np.ndarray

    def __getitem__(self, part: slice) -> "Places":
        return Places(self.xy[part], self.traits[part], self.deviation[part])


def covariance(one: Places, other: Places) -> np.ndarray:
    """Return the covariance of the model's local errors at two sets of places."""
    from scipy.spatial.distance import cdist

    apart_m = cdist(one.xy, other.xy)
    unlike = cdist(one.traits, other.traits, "sqeuclidean") / 2
    district, near = np.exp(-apart_m / DISTRICT_M), np.exp(-apart_m / NEAR_M - unlike)
    shared = DISTRICT_SHARE * district + (1 - DISTRICT_SHARE) * near
    return shared * np.outer(one.deviation, other.deviation)


@dataclass(frozen=True)
class Kriging:
    """The `errors` at stations, each with the standard deviation `noise` of its own reading.

    `level` is the standard deviation of the error that all places share.
    """

    stations: Places
    errors: np.ndarray
    noise: np.ndarray
    level: float = 0.0

    def predict(self, places: Places) -> tuple[np.ndarray, np.ndarray]:
        """Return the likely error at each place, and the standard deviation that remains."""
        error = np.zeros(len(places.xy))
        variance = places.deviation.astype(float) ** 2 + self.level**2
        size = max(_PAIRS_AT_ONCE // len(self.errors), 1)
        for start in range(0, len(error), size):
            part = slice(start, start + size)
            shared = covariance(places[part], self.stations) + self.level**2
            weights = shared @ self._precision
            error[part] = weights @ self.errors
            variance[part] -= np.einsum("ij,ij->i", weights, shared)
        return error, np.sqrt(variance.clip(0))

    def left_out(self) -> np.ndarray:
        """Return each station's error as the other stations alone predict it."""
        return self.errors - self._precision @ self.errors / np.diag(self._precision)

    def own_weights(self) -> np.ndarray:
        """Return the share of each station's error that the map takes on at that station."""
        return 1 - self.noise**2 * np.diag(self._precision)

    def shared_error(self) -> float:
        """Return the likely error that all places share."""
        return float(self.level**2 * (self._precision @ self.errors).sum())

    def remaining_level(self) -> float:
        """Return the standard deviation of the shared error, once the stations are known."""
        return float(np.sqrt(max(self.level**2 - self.level**4 * self._precision.sum(), 0)))

    def robust(self, doubtful: np.ndarray) -> Self:
        """Return the kriging with more noise at the `doubtful` stations that disagree.

        The worst one is given enough noise to bring it within `TOLERATED_DEVIATIONS`, then the
        next worst, and so on.
        """
        kriging, (low, high) = self, TOLERATED_DEVIATIONS
        for _ in range(np.count_nonzero(doubtful)):
            variance = 1 / np.diag(kriging._precision)
            deviations = (kriging.errors - kriging.left_out()) / np.sqrt(variance)
            excess = np.maximum(deviations / low, deviations / high) * doubtful
            worst = excess.argmax()
            if excess[worst] <= 1.001:
                break
            noise = kriging.noise.copy()
            noise[worst] = np.sqrt(noise[worst] ** 2 + (excess[worst] ** 2 - 1) * variance[worst])
            kriging = replace(kriging, noise=noise)
        return kriging

    @cached_property
    def _precision(self) -> np.ndarray:
        among = covariance(self.stations, self.stations) + self.level**2
        return np.linalg.inv(among + np.diag(self.noise**2))
