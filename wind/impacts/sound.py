"""A turbine's sound power in octaves, and the absorption of sound in air (ISO 9613-1)."""

import numpy as np
from numpy.typing import ArrayLike

OCTAVES_HZ = 1000 * 10 ** (0.3 * np.arange(-4, 4))
"""The exact centres of the eight octaves from 63 Hz to 8 kHz."""
TURBINE_SPECTRUM_DB = np.array([-20.3, -11.9, -7.7, -5.5, -6.0, -8.0, -12.0, -20.0])
"""Each octave's A-weighted level less the total: the reference spectrum of Germany's LAI."""
MARGIN_DB = 2.0
"""This is added to a sound power that is estimated from a turbine's size."""


def energy(level_db: ArrayLike) -> np.ndarray:
    """Convert levels to relative energies, which can be added."""
    return 10 ** (np.asarray(level_db, float) / 10)


def level_db(energies: ArrayLike) -> np.ndarray:
    """Convert relative energies to levels. Anything below the threshold of hearing is 0 dB."""
    return 10 * np.log10(np.maximum(energies, 1.0))


def estimate_sound_power_db(rated_kw: float, rotor_m: float) -> float:
    """Estimate a turbine's A-weighted sound power from its size, with a margin.

    The trend with rated power is that of Møller and Pedersen (2011), for 75 kW to 3.6 MW. It
    understates small turbines, so the rotor's diameter sets a floor, which is ours.
    """
    trend_db = 101.1 + 11 * np.log10(rated_kw / 1000)
    return float(max(trend_db, min(22 * np.log10(rotor_m) + 72, 98)) + MARGIN_DB)


def octaves_db(sound_power_db: ArrayLike) -> np.ndarray:
    """Return eight A-weighted octave levels: those given, or a total spread over the spectrum."""
    given = np.asarray(sound_power_db, float)
    return given + TURBINE_SPECTRUM_DB if given.ndim == 0 else given


def absorption_db_per_km(temperature_c: float, humidity_pct: float) -> np.ndarray:
    """Return the air's absorption in each octave, at the pressure of sea level."""
    kelvin = temperature_c + 273.15
    ratio, hz2 = kelvin / 293.15, OCTAVES_HZ**2
    vapour_pct = humidity_pct * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261)
    oxygen_hz = 24 + 40_400 * vapour_pct * (0.02 + vapour_pct) / (0.391 + vapour_pct)
    nitrogen_hz = (9 + 280 * vapour_pct * np.exp(-4.17 * (ratio ** (-1 / 3) - 1))) / np.sqrt(ratio)
    oxygen = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen_hz + hz2 / oxygen_hz)
    nitrogen = 0.1068 * np.exp(-3352 / kelvin) / (nitrogen_hz + hz2 / nitrogen_hz)
    return 8686 * hz2 * (1.84e-11 * np.sqrt(ratio) + ratio**-2.5 * (oxygen + nitrogen))
