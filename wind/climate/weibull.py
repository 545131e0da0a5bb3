"""The Weibull distribution of wind speed, with scale A in m/s and shape k."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma

_SHAPES = np.geomspace(50, 0.5, 2000)
_LOG_PATTERN_FACTORS = np.log(gamma(1 + 3 / _SHAPES) / gamma(1 + 1 / _SHAPES) ** 3)


def moment(weibull_a: ArrayLike, weibull_k: ArrayLike, order: int = 1) -> np.ndarray:
    """Return the mean of the speed to a power n: A^n Γ(1 + n/k)."""
    a, k = np.asarray(weibull_a, float), np.asarray(weibull_k, float)
    return a**order * gamma(1 + order / k)


def scale_for_mean(mean_ms: ArrayLike, weibull_k: ArrayLike) -> np.ndarray:
    """Return the Weibull A that gives a mean speed."""
    return np.asarray(mean_ms, float) / moment(1.0, weibull_k)


def fit_moments(mean_ms: ArrayLike, mean_cube: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return the Weibull A and k that keep both the mean speed and the mean power density.

    k follows from the energy pattern factor, mean(u³) / mean(u)³ = Γ(1 + 3/k) / Γ(1 + 1/k)³.
    """
    mean = np.maximum(np.asarray(mean_ms, float), 1e-6)
    pattern_factor = np.maximum(np.asarray(mean_cube, float) / mean**3, 1.0)
    weibull_k = np.interp(np.log(pattern_factor), _LOG_PATTERN_FACTORS, _SHAPES)
    return scale_for_mean(mean, weibull_k), weibull_k
