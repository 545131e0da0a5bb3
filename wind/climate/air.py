"""Air density as a function of altitude, after IRENA (2015), chapter 4."""

import numpy as np

STANDARD_TEMPERATURE_C = 15.0
LAPSE_C_PER_M = 0.0065
_ZERO_C_IN_K = 273.15


def density_kgm3(altitude_m: np.ndarray | float, sea_level_c: float) -> np.ndarray:
    """Return the air density at altitude z, as (353.05 / T) exp(-0.03417 z / T).

    The temperature T falls with height at the standard lapse rate. The exponent gives the weight of
    the air below z, so it uses the mean temperature of that air.

    >>> [round(float(density_kgm3(z, 15)), 3) for z in (0, 1000)]
    [1.225, 1.112]
    """
    sea_level_k = sea_level_c + _ZERO_C_IN_K
    cooling_k = LAPSE_C_PER_M * altitude_m
    pressure_share = np.exp(-0.03417 * altitude_m / (sea_level_k - cooling_k / 2))
    return 353.05 / (sea_level_k - cooling_k) * pressure_share
