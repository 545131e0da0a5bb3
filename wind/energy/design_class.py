"""The design classes of IEC 61400-1, edition 4, and the conditions by which a site needs one."""

import re
from dataclasses import dataclass

import numpy as np

from ..climate import weibull
from ..climate.climate import LocalClimates
from ..climate.rose import sector_of
from ..records.extremes import MEAN_SHARE, REFERENCE_MS, SPECIAL, TURBULENCE, wind_class

TROPICAL_MS = 57.0
"""Class T raises the reference speed to this, and leaves the mean speed as it is."""
CATEGORIES = {**TURBULENCE, "A+": 0.18}
MOST_INFLOW_DEG = 8.0
SHEAR_RANGE = (0.05, 0.25)
WAKE_REACH_ROTORS = 10
WOEHLER_EXPONENT = 10
EVENTS_A_YEAR = 23_037
"""The independent 10-minute speeds in a year, as the European Wind Turbine Standards II count."""
_BEARINGS, _WAKE_BEARINGS = 100, 6
"""A wake covers 6 % of the compass."""
_SIGMA_SPREAD_MS = 1.44
"""The deviation of sigma is this times the intensity, as in the normal turbulence model."""


@dataclass(frozen=True)
class DesignClass:
    """A class's 50-year wind, mean speed and turbulence. Those that it leaves open are infinite."""

    name: str
    extreme_ms: float = np.inf
    mean_ms: float = np.inf
    turbulence: float = np.inf


def parse_class(text: str) -> DesignClass | None:
    """Return the class that text such as `IIA`, `II-b`, `IA+,T` or `S` names, or else None."""
    plain = re.sub(r"[\s,/_-]|^IEC", "", text.strip().upper())
    if plain == SPECIAL:
        return DesignClass(SPECIAL)
    if not (found := re.fullmatch(r"(I{1,3})(A\+|[ABC])?(T)?", plain)):
        return None
    speed, category, tropical = found.groups("")
    return DesignClass(
        speed + category + ",T" * bool(tropical),
        TROPICAL_MS if tropical else REFERENCE_MS[speed],
        MEAN_SHARE * REFERENCE_MS[speed],
        CATEGORIES.get(category, np.inf),
    )


def needed_class(extreme_ms: float, mean_ms: float, turbulence: float) -> str:
    """Return the lowest class that covers a 50-year wind, a mean speed and an Iref."""
    tropical = REFERENCE_MS["I"] < extreme_ms <= TROPICAL_MS
    speed = wind_class(0 if tropical else extreme_ms, mean_ms)
    category = next((name for name, most in CATEGORIES.items() if turbulence <= most), SPECIAL)
    return SPECIAL if SPECIAL in (speed, category) else speed + category + ",T" * tropical


def ordinary_extreme_ms(climates: LocalClimates, years: float) -> np.ndarray:
    """Return the 10-minute speed that each place's Weibull distribution reaches once in `years`.

    The distribution is fitted to all sectors together, since a rare sector's shape is uncertain.
    """
    cubes = climates.frequency * weibull.moment(climates.weibull_a, climates.weibull_k, 3)
    scale_ms, shape = weibull.fit_moments(climates.mean_ms, cubes.sum(1))
    return scale_ms * np.log(EVENTS_A_YEAR * years) ** (1 / shape)


def characteristic_sigma_ms(intensity: np.ndarray, speed_ms: np.ndarray) -> np.ndarray:
    """Return the 90th percentile of the ambient standard deviation, for a mean intensity."""
    return intensity * (speed_ms + 1.28 * _SIGMA_SPREAD_MS)


def wake_distances(
    count: int, waked: np.ndarray, bearing_deg: np.ndarray, rotors: np.ndarray
) -> np.ndarray:
    """Return, as (turbines, bearings), the distance in rotors to the nearest turbine upwind.

    Turbine `waked[n]` has a neighbour at the true `bearing_deg[n]`, `rotors[n]` diameters away.
    The distance is infinite where no wake comes from.
    """
    nearest = np.full((count, _BEARINGS), np.inf)
    first = np.round(bearing_deg * _BEARINGS / 360).astype(int) - _WAKE_BEARINGS // 2
    bearings = (first[:, None] + np.arange(_WAKE_BEARINGS)) % _BEARINGS
    np.minimum.at(nearest, (waked[:, None], bearings), rotors[:, None])
    return np.where(nearest <= WAKE_REACH_ROTORS, nearest, np.inf)


def effective_sigma_ms(
    speed_ms: np.ndarray,
    sigma_ms: np.ndarray,
    thrust: np.ndarray,
    distances: np.ndarray,
    frequency: np.ndarray,
) -> np.ndarray:
    """Return each turbine's effective standard deviation with wakes, by Frandsen's model.

    The first three arguments have one value for each turbine. `distances` comes from
    `wake_distances`, and `frequency` holds each turbine's 12 sectors.
    """
    share = frequency[:, sector_of((np.arange(_BEARINGS) + 0.5) * 360 / _BEARINGS)]
    added_ms = speed_ms[:, None] / (1.5 + 0.8 * distances / np.sqrt(thrust.clip(1e-9))[:, None])
    variance = sigma_ms[:, None] ** 2 + added_ms**2
    return np.average(variance ** (WOEHLER_EXPONENT / 2), 1, share) ** (1 / WOEHLER_EXPONENT)
