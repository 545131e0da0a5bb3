"""Spread a wind map's errors from where they were measured, by simple kriging.

Errors are logarithms of measured over modelled speed. Part of one is shared by a whole district,
and the rest only by places that are near each other and alike. The shares and scales are ours;
the near scale follows the 1 to 8 km that IRENA allows between a turbine and its mast.
"""

from dataclasses import dataclass

import numpy as np

DISTRICT_SHARE = 0.4
DISTRICT_M = 15_000.0
NEAR_M = 3_000.0
_PAIRS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Places:
    """Positions as (n, 2) in metres, and the model's standard uncertainty at each, as a share.

    `traits` is (n, m), scaled so that a difference of 1 makes two places clearly unlike.
    """

    xy: np.ndarray
    traits: np.ndarray
    doubt: np.ndarray

    def __getitem__(self, part: slice) -> "Places":
        return Places(self.xy[part], self.traits[part], self.doubt[part])


def covariance(one: Places, other: Places) -> np.ndarray:
    """Of the model's errors at two sets of places."""
    from scipy.spatial.distance import cdist

    apart_m = cdist(one.xy, other.xy)
    unlike = cdist(one.traits, other.traits, "sqeuclidean") / 2
    district, near = np.exp(-apart_m / DISTRICT_M), np.exp(-apart_m / NEAR_M - unlike)
    shared = DISTRICT_SHARE * district + (1 - DISTRICT_SHARE) * near
    return shared * np.outer(one.doubt, other.doubt)


@dataclass(frozen=True)
class Kriging:
    """The `errors` at stations, each known to within its `noise`.

    `level` is the standard deviation of an error that all places share, however far apart.
    """

    stations: Places
    errors: np.ndarray
    noise: np.ndarray
    level: float = 0.0

    def predict(self, places: Places) -> tuple[np.ndarray, np.ndarray]:
        """The likely error at each place, and the uncertainty that remains."""
        precision = self._precision()
        error, variance = np.zeros(len(places.xy)), places.doubt.astype(float) ** 2 + self.level**2
        size = max(_PAIRS_AT_ONCE // len(self.errors), 1)
        for start in range(0, len(error), size):
            part = slice(start, start + size)
            shared = covariance(places[part], self.stations) + self.level**2
            weights = shared @ precision
            error[part] = weights @ self.errors
            variance[part] -= np.einsum("ij,ij->i", weights, shared)
        return error, np.sqrt(variance.clip(0))

    def left_out(self) -> np.ndarray:
        """Each station's error as the others alone predict it."""
        precision = self._precision()
        return self.errors - precision @ self.errors / np.diag(precision)

    def _precision(self) -> np.ndarray:
        among = covariance(self.stations, self.stations) + self.level**2
        return np.linalg.inv(among + np.diag(self.noise**2))
