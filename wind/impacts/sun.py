"""The sun's position through a year of 365 days, by the series of Spencer (1971)."""

import numpy as np

MINUTES_A_DAY = 1440
DAYS = 365


def nominal_utc_offset_h(longitude_deg: float) -> int:
    """Return the offset of the 15° time zone that a longitude lies in."""
    return round(longitude_deg / 15)


def sun_path(longitude_deg: float, latitude_deg: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the sun's true azimuth and elevation in degrees, in the middle of each minute.

    The year starts at midnight in the nominal time zone. Refraction is left out.
    """
    offset_h = nominal_utc_offset_h(longitude_deg)
    utc_h = (np.arange(DAYS * MINUTES_A_DAY) + 0.5) / 60 - offset_h
    # Declination and the equation of time change slowly, so they are interpolated between days.
    days = np.arange(-2, DAYS + 2)
    turns = np.outer(2 * np.pi * days / DAYS, [1, 2, 3])
    cosines, sines = np.cos(turns), np.sin(turns)
    declination = (
        0.006918
        + cosines @ [-0.399912, -0.006758, -0.002697]
        + sines @ [0.070257, 0.000907, 0.00148]
    )
    early = 0.0000075 + cosines @ [0.001868, -0.014615, 0] + sines @ [-0.032077, -0.040849, 0]
    declination, early = (np.interp(utc_h / 24, days, each) for each in (declination, early))
    hour_angle = np.radians(15 * (utc_h - 12) + longitude_deg) + early
    latitude = np.radians(latitude_deg)
    polar, equatorial = np.sin(declination), np.cos(declination)
    meridional = equatorial * np.cos(hour_angle)
    up = np.sin(latitude) * polar + np.cos(latitude) * meridional
    north = np.cos(latitude) * polar - np.sin(latitude) * meridional
    east = -equatorial * np.sin(hour_angle)
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(up.clip(-1, 1)))
