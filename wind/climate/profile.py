"""How speed changes with height and roughness over level ground (PNL 3.1-3.2; Review 6.3)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

KARMAN = 0.4
OPEN_LAND_M = 0.03
"""The roughness length of level open land, such as an airfield."""

DRAG_HEIGHT_M = 30_000.0
"""Where the log profiles over all surfaces would meet under one geostrophic wind.

The simplified drag law u* = G / 2 ln(H / z0) has H = G exp(-1.8) / f, which is this for 10 m/s at
22° of latitude. It is held fixed: the law fails as f vanishes at the equator, speed ratios barely
depend on it, and this value gives PNL's Table 2.
"""

NEW_LAYER_TOP = 0.09
OLD_LAYER_BASE = 0.3
"""Shares of the internal boundary layer's height between which the transition zone lies."""


def log_law(height_m: ArrayLike, from_height_m: ArrayLike, roughness_m: ArrayLike) -> np.ndarray:
    """The speed at one height over that at another, both from the displacement height.

    This is PNL's Table 1.

    >>> round(float(log_law(80 * 0.3048, 30 * 0.3048, 0.03)), 2)
    1.17
    """
    return np.log(np.divide(height_m, roughness_m)) / np.log(np.divide(from_height_m, roughness_m))


def equilibrium_speed(height_m: ArrayLike, roughness_m: ArrayLike) -> np.ndarray:
    """The speed over a wide uniform surface, in a unit that is the same for all surfaces.

    The ratio of two moves a speed between heights and roughnesses, as PNL's Table 2 does.

    >>> woods, grass = equilibrium_speed(80 * 0.3048, 0.5), equilibrium_speed(20 * 0.3048, 0.03)
    >>> round(float(9 * woods / grass), 1)
    8.3
    """
    return log_law(height_m, DRAG_HEIGHT_M, roughness_m)


def boundary_layer_m(fetch_m: ArrayLike, roughness_m: ArrayLike) -> np.ndarray:
    """The height h of the internal boundary layer behind a change, given the larger roughness.

    Solves (h/z0)(ln(h/z0) - 1) = 0.9 x/z0.

    >>> round(float(boundary_layer_m(1000, 0.1)), 1)
    143.6
    """
    reach = 0.9 * np.divide(fetch_m, roughness_m) / np.e
    return np.multiply(roughness_m, np.exp(1 + lambertw(reach).real))
