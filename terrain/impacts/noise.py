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
SAMPLES = 16
"""The cells under a path are sampled this often, which is every 30 m at a home 500 m away."""
_STEP = 1 / SAMPLES
_OCTAVES = 8
"""A constant count lets the compiler work on several octaves at once."""
_BITS = 32
"""A path steps through the grid in whole numbers with this many binary places, which is quicker."""
_GROUND_TERMS = [(0, 0), (3, 0.12), (8.6, 0.09), (14, 0.46), (5, 0.9), *[(0, 0)] * 3, (5.7, 0.09)]
_ABOVE_63_HZ, _AT_125_HZ = 1 - np.eye(8)[0], np.eye(8)[1].copy()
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
    terms = _height_terms(np.append(sources[:, 2], air.height_m))
    arguments = surface, air, sources, power, terms, places, reaches_m, heard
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


def _height_terms(height_m: ArrayLike) -> np.ndarray:
    """Return the factors of the standard's table 3 that depend on the height alone.

    There is one for each octave, and a ninth for the term at 125 Hz that grows far from the source.
    """
    height_m = np.reshape(height_m, (-1, 1))
    scale, rate = np.transpose(_GROUND_TERMS)
    return as_rows(scale * np.exp(-rate * (height_m - 5 * (np.arange(9) == 1)) ** 2), 9)


@njit(cache=True, inline="always")
def _exp(x: float) -> float:
    """Return exp(x) to 0.01 dB above -20, several times as fast. It levels out below -46."""
    y = max(x, -46.0) / 64
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24))))
    y = (y * y) * (y * y)
    y = (y * y) * (y * y)
    return (y * y) * (y * y)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _sum_paths(
    first: int,
    stop: int,
    surface: Surface,
    air: Propagation,
    turbines: np.ndarray,
    power: np.ndarray,
    terms: np.ndarray,
    points: np.ndarray,
    reach_m: np.ndarray,
    heard: np.ndarray,
) -> None:
    """Add each path's energy to `heard`. The last row of `terms` is the listener's."""
    heights, water, ear_m, ear = surface.height_m, surface.water, air.height_m, len(turbines)
    last_row, last_col = heights.shape[0] - 1.0, heights.shape[1] - 1.0
    absorption, hubs = air.absorption_db_per_km, np.empty((len(turbines), 3))
    for n in range(len(turbines)):
        row, col = place_on(surface, turbines[n, 0], turbines[n, 1])
        hubs[n, 0], hubs[n, 1] = min(max(row, 0), last_row), min(max(col, 0), last_col)
        hubs[n, 2] = height_at(heights, row, col) + turbines[n, 2]
    for point in range(first, stop):
        row, col = place_on(surface, points[point, 0], points[point, 1])
        row, col = min(max(row, 0), last_row), min(max(col, 0), last_col)
        ear_z = height_at(heights, row, col) + ear_m
        for n in range(len(turbines)):
            east_m, north_m = turbines[n, 0] - points[point, 0], turbines[n, 1] - points[point, 1]
            plan_m = math.sqrt(east_m * east_m + north_m * north_m) + 1e-9
            if plan_m > reach_m[point]:
                continue
            hub_m, rise_m = turbines[n, 2], hubs[n, 2] - ear_z
            down, right, tip_m = hubs[n, 0] - row, hubs[n, 1] - col, rise_m + turbines[n, 3] / 2
            # The receiver's and the source's regions reach 30 times their heights along the path.
            per_height = 30 / plan_m
            ear_end, hub_end = min(ear_m * per_height, 1.0), min(hub_m * per_height, 1.0)
            middle = max(1 - ear_end - hub_end, 0.0)
            ground_m, highest_m, wet_cells = 0.0, -1e9, 0
            row_step, col_step = int(down * _STEP * 2**_BITS), int(right * _STEP * 2**_BITS)
            fixed_row = int((row + 0.5) * 2**_BITS) + row_step // 2
            fixed_col = int((col + 0.5) * 2**_BITS) + col_step // 2
            for sample in range(SAMPLES):
                share = (sample + 0.5) * _STEP
                cell = np.uint64(fixed_row >> _BITS), np.uint64(fixed_col >> _BITS)
                fixed_row, fixed_col = fixed_row + row_step, fixed_col + col_step
                ground_m += heights[cell]
                highest_m = max(highest_m, heights[cell] - share * tip_m)
                wet_cells += water[cell]
            # Most paths are dry and clear. The others are followed again, more closely.
            hidden, wet = False, wet_cells * _STEP
            g_ear, g_hub, g_middle = air.ground, air.ground, air.ground * middle
            if highest_m > ear_z and air.screening_db:
                for sample in range(SAMPLES):
                    share = (sample + 0.5) * _STEP
                    there_m = height_at(heights, row + share * down, col + share * right)
                    hidden |= there_m > ear_z + share * tip_m
            if wet_cells:
                wet_ear, wet_hub = 0.0, 0.0
                for sample in range(SAMPLES):
                    share = (sample + 0.5) * _STEP
                    if water[int(row + 0.5 + share * down), int(col + 0.5 + share * right)]:
                        wet_ear += min(max(ear_end - sample * _STEP, 0.0), _STEP)
                        wet_hub += min(max((sample + 1) * _STEP - 1 + hub_end, 0.0), _STEP)
                g_ear, g_hub = g_ear * (1 - wet_ear / ear_end), g_hub * (1 - wet_hub / hub_end)
                g_middle = air.ground * max(middle - max(wet - wet_ear - wet_hub, 0.0), 0.0)
            hard_db = 3 + 3 * middle - 11 - (air.screening_db if hidden else 0.0)
            clear_m = ear_z + rise_m / 2 - ground_m * _STEP
            if clear_m >= max(0.75 * abs(hub_m - ear_m), _HOLLOW * (hub_m + ear_m) / 2):
                hard_db += HARD_VALLEY_DB if air.ground == 0 or wet > 0.5 else VALLEY_DB
            soft_db = 3 * g_middle + 1.5 * (g_ear + g_hub)
            slant2 = max(plan_m * plan_m + rise_m * rise_m, 1.0)
            slant_km, near = math.sqrt(slant2) / 1000, 1 - _exp(-plan_m / 50)
            far_db = (1 - _exp(-2.8e-6 * plan_m**2)) * (g_ear * terms[ear, 8] + g_hub * terms[n, 8])
            total = 0.0
            for band in range(_OCTAVES):
                gain_db = hard_db - soft_db * _ABOVE_63_HZ[band] - far_db * _AT_125_HZ[band]
                gain_db -= near * (g_ear * terms[ear, band] + g_hub * terms[n, band])
                total += power[n, band] * _exp(_PER_DB * (gain_db - absorption[band] * slant_km))
            heard[point, n if heard.shape[1] > 1 else 0] += total / slant2
