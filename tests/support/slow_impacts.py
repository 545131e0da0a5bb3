"""Slow, obvious versions of the kernels for noise, flicker and visibility."""

import numpy as np
from scipy.ndimage import map_coordinates

from windward.terrain.impacts.surface import make_surface
from windward.wind.impacts.sun import sun_path

PLAIN = make_surface(np.zeros((2, 2)), np.zeros((2, 2), bool), -5000, 5000, 5000)


def _place(surface, x, y):
    return np.array([surface.north - y, x - surface.west]) / surface.cell_m - 0.5


def ground_m(surface, x, y, order=1):
    place = _place(surface, np.atleast_1d(x), np.atleast_1d(y))
    return map_coordinates(surface.height_m, place, float, order, mode="nearest")


def slow_level_db(surface, air, turbines, octaves_db, point, samples=16):
    """The level at one point, with ISO 9613-2 written out term by term."""
    energy, hr = 0.0, air.height_m
    share = (np.arange(samples) + 0.5) / samples
    for x, y, hs, rotor_m in turbines:
        p = np.hypot(x - point[0], y - point[1])
        ear_z, hub_z = ground_m(surface, *point)[0] + hr, ground_m(surface, x, y)[0] + hs
        path = point[0] + share * (x - point[0]), point[1] + share * (y - point[1])
        wet = map_coordinates(surface.water * 1.0, _place(surface, *path), order=0, mode="nearest")
        wet_m = np.linspace(0, p, samples + 1), np.append(0, np.cumsum(wet)) * p / samples

        def factor(start_m, end_m, wet_m=wet_m):
            length_m = max(end_m - start_m, 1e-9)
            return air.ground * (1 - np.diff(np.interp([start_m, end_m], *wet_m))[0] / length_m)

        def end_db(h, g, p=p):
            e = 1 - np.exp(-p / 50)
            a = 3 * np.exp(-0.12 * (h - 5) ** 2) * e
            a += 5.7 * np.exp(-0.09 * h**2) * (1 - np.exp(-2.8e-6 * p**2))
            b, c, d = np.array([8.6, 14, 5]) * np.exp(-np.array([0.09, 0.46, 0.9]) * h**2) * e
            return -1.5 + g * np.array([0, 1.5 + a, 1.5 + b, 1.5 + c, 1.5 + d, 1.5, 1.5, 1.5])

        q = max(0, 1 - 30 * (hs + hr) / p)
        middle_db = -3 * q * np.array([1] + [1 - factor(30 * hr, p - 30 * hs)] * 7)
        source_db = end_db(hs, factor(max(p - 30 * hs, 0), p))
        receiver_db = end_db(hr, factor(0, min(30 * hr, p)))
        d = np.hypot(p, hub_z - ear_z)
        level = octaves_db - 20 * np.log10(d) - 11 - air.absorption_db_per_km * d / 1000
        level = level - source_db - receiver_db - middle_db
        mean_height_m = np.mean(ear_z + share * (hub_z - ear_z) - ground_m(surface, *path, order=0))
        if mean_height_m >= max(0.75 * abs(hs - hr), 1.1 * (hs + hr) / 2):
            level = level + (1.5 if air.ground == 0 or wet.mean() > 0.5 else 3)
        to_tip_z = ear_z + share * (hub_z + rotor_m / 2 - ear_z)
        if all((ground_m(surface, *path, order=n) > to_tip_z).any() for n in (0, 1)):
            level = level - air.screening_db
        energy += np.sum(10 ** (level / 10))
    return 10 * np.log10(energy)


def slow_flicker_minutes(surface, lonlat, turbines, point):
    """The minutes of the year with flicker at one point, testing every minute and rotor."""
    azimuth, elevation = np.radians(sun_path(*lonlat))
    east, north, slope = np.sin(azimuth), np.cos(azimuth), np.tan(elevation)
    eye_z, shaded = ground_m(surface, *point)[0] + 2, np.zeros(len(slope), bool)
    for x, y, hub_m, rotor_m in turbines:
        dx, dy, dz = x - point[0], y - point[1], ground_m(surface, x, y)[0] + hub_m - eye_z
        along = dx * east + dy * north
        miss = np.sqrt(
            (along * east - dx) ** 2 + (along * north - dy) ** 2 + (along * slope - dz) ** 2
        )
        shaded |= (along > 0) & (miss <= rotor_m / 2) & (np.hypot(dx, dy) <= 17 * rotor_m)
    minutes = np.flatnonzero(shaded & (elevation > np.radians(3)))
    out_m = np.arange(1, max(surface.height_m.shape))[:, None] * surface.cell_m
    ray = point[0] + out_m * east[minutes], point[1] + out_m * north[minutes]
    return minutes[(ground_m(surface, *ray) <= eye_z + out_m * slope[minutes]).all(0)]


def slow_visible(surface, row, col, above_m):
    """Whether each cell's eye sees a target, by following its own ray over the curved earth."""
    heights = surface.height_m
    rows, cols = np.indices(heights.shape)
    distance_m = np.hypot(rows - row, cols - col) * surface.cell_m
    dropped = heights - 0.87 * distance_m**2 / (2 * 6_371_000)
    seen = np.ones(heights.shape, bool)
    for share in np.linspace(0, 1, 200):
        under = [row + share * (rows - row), col + share * (cols - col)]
        ray_z = (1 - share) * (heights[row, col] + above_m) + share * (dropped + 2)
        seen &= map_coordinates(dropped, under, order=1, mode="nearest") <= ray_z
    return seen
