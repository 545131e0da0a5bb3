"""Turbine noise by ISO 9613-2:1996, as the UK Institute of Acoustics' guide (2013) applies it.

In each octave, the level is the sound power less spreading, air absorption and the ground effect.
Water is hard ground. A path over a valley is louder, and one from a hidden turbine is quieter.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from .surface import Surface, as_rows, for_each_point, height_at, place_on

VALLEY_DB, HARD_VALLEY_DB = 3.0, 1.5
SCREENING_DB = 2.0
"""The most that terrain is taken to screen, and only where it hides the blade tip."""
FARTHEST_M = 20_000.0
"""No turbine is heard beyond this distance."""
_HOLLOW = 1.1
"""Over a valley, the ray's mean height is also at least this many times that over level ground.
The guide's own test would find a valley on a plain wherever the hub is below 20 m."""
_NEAR_M, _NEAR_SAMPLES, _FAR_SAMPLES = 5000.0, 48, 12
"""The ground under a path is sampled once in each cell, but no more often than this."""
_PER_DB = math.log(10) / 10


class Propagation(NamedTuple):
    """The air's absorption in each octave, the land's ground factor G, and the listener's height.

    `screening_db` is taken off where terrain hides the blade tip.
    """

    absorption_db_per_km: np.ndarray
    ground: float
    height_m: float
    screening_db: float = SCREENING_DB


def sound_energy(
    surface: Surface,
    propagation: Propagation,
    turbines: ArrayLike,
    octaves_db: ArrayLike,
    points: ArrayLike,
    each: bool = False,
    reach_m: ArrayLike = FARTHEST_M,
) -> np.ndarray:
    """Return 10^(L/10) at each point, summed over the turbines or, with `each`, for every one.

    A row of `turbines` is x, y, hub height and rotor diameter. `octaves_db` holds eight sound
    powers, for all turbines or for each. Turbines beyond a point's `reach_m` are left out.
    """
    sources, places = as_rows(turbines, 4), as_rows(points, 2)
    power = as_rows(np.broadcast_to(10 ** (np.asarray(octaves_db) / 10), (len(sources), 8)), 8)
    reaches_m = np.array(np.broadcast_to(reach_m, len(places)), float)
    air = Propagation(np.array(propagation[0], float), *map(float, propagation[1:]))
    heard = np.zeros((len(places), len(sources) if each else 1))
    arguments = surface, air, sources, power, places, reaches_m, heard
    for_each_point(_sum_paths, len(places), len(sources), *arguments)
    return heard if each else heard[:, 0]


def loudest_energy(
    propagation: Propagation, hub_m: float, octaves_db: np.ndarray, distance_m: np.ndarray
) -> np.ndarray:
    """Return the most that any terrain could let through: hard ground, and a valley."""
    middle = np.maximum(0, 1 - 30 * (hub_m + propagation.height_m) / distance_m)
    gain_db = 3 + 3 * middle + VALLEY_DB - 20 * np.log10(distance_m) - 11
    absorbed_db = np.outer(distance_m / 1000, propagation.absorption_db_per_km)
    return (10 ** ((octaves_db + gain_db[:, None] - absorbed_db) / 10)).sum(1)


@njit(cache=True)
def _height_terms(height_m: float, terms: np.ndarray) -> None:
    """Fill in the factors of the standard's table 3 that depend on the height alone."""
    terms[0] = 5.7 * math.exp(-0.09 * height_m * height_m)
    terms[1] = 3 * math.exp(-0.12 * (height_m - 5) * (height_m - 5))
    terms[2] = 8.6 * math.exp(-0.09 * height_m * height_m)
    terms[3] = 14 * math.exp(-0.46 * height_m * height_m)
    terms[4] = 5 * math.exp(-0.9 * height_m * height_m)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _sum_paths(
    first: int,
    stop: int,
    surface: Surface,
    air: Propagation,
    turbines: np.ndarray,
    power: np.ndarray,
    points: np.ndarray,
    reach_m: np.ndarray,
    heard: np.ndarray,
) -> None:
    heights, water, ear_m = surface.height_m, surface.water, air.height_m
    last_row, last_col = heights.shape[0] - 1, heights.shape[1] - 1
    terms = np.empty((len(turbines) + 1, 6))
    ear = terms[len(turbines)]
    _height_terms(ear_m, ear)
    for n in range(len(turbines)):
        _height_terms(turbines[n, 2], terms[n])
        row, col = place_on(surface, turbines[n, 0], turbines[n, 1])
        terms[n, 5] = height_at(heights, row, col) + turbines[n, 2]
    for point in range(first, stop):
        row, col = place_on(surface, points[point, 0], points[point, 1])
        ear_z = height_at(heights, row, col) + ear_m
        for n in range(len(turbines)):
            east_m, north_m = turbines[n, 0] - points[point, 0], turbines[n, 1] - points[point, 1]
            plan_m = math.sqrt(east_m * east_m + north_m * north_m) + 1e-9
            if plan_m > reach_m[point]:
                continue
            hub_m, rise_m = turbines[n, 2], terms[n, 5] - ear_z
            most = _NEAR_SAMPLES if plan_m < _NEAR_M else _FAR_SAMPLES
            samples = min(int(plan_m / surface.cell_m) + 1, most)
            down, right, step = -north_m / surface.cell_m, east_m / surface.cell_m, 1 / samples
            # The receiver's and the source's regions reach 30 times their heights along the path.
            ear_end, hub_end = min(30 * ear_m / plan_m, 1.0), min(30 * hub_m / plan_m, 1.0)
            middle = max(1 - ear_end - hub_end, 0.0)
            clear_m, wet, wet_ear, wet_hub, hidden = 0.0, 0.0, 0.0, 0.0, False
            for sample in range(samples):
                share = (sample + 0.5) * step
                at_row, at_col = row + share * down, col + share * right
                above_m = ear_z + share * rise_m - height_at(heights, at_row, at_col)
                clear_m += above_m * step
                hidden |= above_m + share * turbines[n, 3] / 2 < 0
                if water[
                    min(max(int(at_row + 0.5), 0), last_row),
                    min(max(int(at_col + 0.5), 0), last_col),
                ]:
                    wet += step
                    wet_ear += min(max(ear_end - sample * step, 0.0), step)
                    wet_hub += min(max((sample + 1) * step - 1 + hub_end, 0.0), step)
            g_ear, g_hub = (
                air.ground * (1 - wet_ear / ear_end),
                air.ground * (1 - wet_hub / hub_end),
            )
            hard_middle = middle - air.ground * max(middle - (wet - wet_ear - wet_hub), 0.0)
            gain_db = 3.0 - 11.0 - (air.screening_db if hidden else 0.0)
            if clear_m >= max(0.75 * abs(hub_m - ear_m), _HOLLOW * (hub_m + ear_m) / 2):
                gain_db += HARD_VALLEY_DB if air.ground == 0 or wet > 0.5 else VALLEY_DB
            slant2 = max(plan_m * plan_m + rise_m * rise_m, 1.0)
            slant_km, near = math.sqrt(slant2) / 1000, 1 - math.exp(-plan_m / 50)
            total = 0.0
            for band in range(8):
                ground_db = 3 * hard_middle - 1.5 * (g_ear + g_hub) if band else 3 * middle
                if 1 <= band <= 4:
                    ground_db -= near * (g_ear * ear[band] + g_hub * terms[n, band])
                if band == 1:
                    far = 1 - math.exp(-2.8e-6 * plan_m * plan_m)
                    ground_db -= far * (g_ear * ear[0] + g_hub * terms[n, 0])
                absorbed_db = air.absorption_db_per_km[band] * slant_km
                if absorbed_db < 200:
                    total += power[n, band] * math.exp(
                        _PER_DB * (gain_db + ground_db - absorbed_db)
                    )
            heard[point, n if heard.shape[1] > 1 else 0] += total / slant2
