"""How wind speed changes with height, roughness and stability over level ground.

See Wegley et al. (1980), sections 3.1 and 3.2.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

KARMAN = 0.4
OPEN_LAND_M = 0.03
"""The roughness length of level open land, such as an airfield."""
OPEN_SEA_M = 0.0002
MIXED_LAYER_M = 500.0
"""The depth of the well-mixed air over a warm sea, which is the usual height of its cloud base."""

DRAG_HEIGHT_M = 30_000.0
"""Where the log profiles over all surfaces would meet under one geostrophic wind.

The simplified drag law u* = G / 2 ln(H / z0) has H = G exp(-1.8) / f, which is this for 10 m/s at
22° of latitude. It is held fixed: the law fails as f vanishes at the equator, speed ratios barely
depend on it, and this value gives Table 2 of Wegley et al. (1980).
"""

NEW_LAYER_TOP = 0.09
OLD_LAYER_BASE = 0.3
"""Shares of the internal boundary layer's height between which the transition zone lies."""


def log_law(height_m: ArrayLike, from_height_m: ArrayLike, roughness_m: ArrayLike) -> np.ndarray:
    """Return the speed at one height over that at another, both above the displacement height.

    This gives Table 1 of Wegley et al. (1980).

    >>> round(float(log_law(80 * 0.3048, 30 * 0.3048, 0.03)), 2)
    1.17
    """
    return np.log(np.divide(height_m, roughness_m)) / np.log(np.divide(from_height_m, roughness_m))


def equilibrium_speed(height_m: ArrayLike, roughness_m: ArrayLike) -> np.ndarray:
    """Return the speed over a wide uniform surface, in a unit that is the same for all surfaces.

    The ratio of two moves a speed between heights and roughnesses, as in Table 2 of the same book.

    >>> woods, grass = equilibrium_speed(80 * 0.3048, 0.5), equilibrium_speed(20 * 0.3048, 0.03)
    >>> round(float(9 * woods / grass), 1)
    8.3
    """
    return log_law(height_m, DRAG_HEIGHT_M, roughness_m)


def warm_sea_excess(height_m: float, obukhov_m: float) -> float:
    """Return the speed over a warm sea, over that of neutral air with the same wind aloft.

    Unstable air is well mixed, so its speed grows less with height. The profile is the
    Businger-Dyer one, for an Obukhov length of minus `obukhov_m`.
    """
    heights_m = np.array([min(height_m, MIXED_LAYER_M), MIXED_LAYER_M])
    x = (1 + 16 * heights_m / obukhov_m) ** 0.25
    psi = np.log((1 + x) ** 2 * (1 + x**2) / 8) - 2 * np.arctan(x) + np.pi / 2
    there, aloft = 1 - psi / np.log(heights_m / OPEN_SEA_M)
    return float(there / aloft)


def boundary_layer_m(fetch_m: ArrayLike, roughness_m: ArrayLike) -> np.ndarray:
    """Return the height h of the internal boundary layer behind a change of roughness.

    It solves (h/z0)(ln(h/z0) - 1) = 0.9 x/z0, where z0 is the larger of the two roughnesses.

    >>> round(float(boundary_layer_m(1000, 0.1)), 1)
    143.6
    """
    reach = 0.9 * np.divide(fetch_m, roughness_m) / np.e
    return np.multiply(roughness_m, np.exp(1 + lambertw(reach).real))
