"""Worst-case shadow flicker, as the guideline of Germany's LAI defines it.

The sky is always clear, and each rotor is a vertical disc that always turns and faces the sun. A
minute counts if the ray to the sun meets a rotor and no terrain. The year's minutes are sorted by
the sun's place in the sky, so only those near a rotor are tested.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from ...wind.impacts.sun import DAYS, MINUTES_A_DAY, sun_path
from .surface import Surface, as_rows, for_each_point, height_at, place_on

LOWEST_SUN_DEG = 3.0
EYE_M = 2.0
REACH_ROTORS = 680 / 40
"""A blade covers 20 % of the sun out to 680 times its mean width, taken as 1/40 of the rotor."""
_ELEVATIONS = 91
_STRIDE = 0.02
"""The horizon is sampled in every cell nearby, and then at this share of the distance."""


class Sky(NamedTuple):
    """The year's sunlit minutes, sorted by whole degree of grid azimuth and then of elevation.

    The sun lies towards (`east`, `north`), and `slope` is the tangent of its elevation. The minutes
    of one square degree begin at `starts[91 * azimuth + elevation]`.
    """

    minute: np.ndarray
    east: np.ndarray
    north: np.ndarray
    slope: np.ndarray
    starts: np.ndarray


class Flicker(NamedTuple):
    """The hours a year at each point, and the minutes on its worst day."""

    hours: np.ndarray
    most_minutes: np.ndarray


@lru_cache(maxsize=2)
def make_sky(longitude_deg: float, latitude_deg: float, convergence_deg: float = 0.0) -> Sky:
    """Return the sky of a place whose grid north has the true bearing `convergence_deg`."""
    azimuth_deg, elevation_deg = sun_path(longitude_deg, latitude_deg)
    minute = np.flatnonzero(elevation_deg > LOWEST_SUN_DEG)
    azimuth_deg, elevation_deg = (
        (azimuth_deg[minute] - convergence_deg) % 360,
        elevation_deg[minute],
    )
    square = (azimuth_deg.astype(int) % 360 * _ELEVATIONS + elevation_deg.astype(int)).astype("u2")
    order = np.argsort(square, kind="stable")
    azimuth, elevation = np.radians(azimuth_deg[order]), np.radians(elevation_deg[order])
    starts = np.searchsorted(square[order], np.arange(360 * _ELEVATIONS + 1))
    return Sky(minute[order], np.sin(azimuth), np.cos(azimuth), np.tan(elevation), starts)


def flicker(surface: Surface, sky: Sky, turbines: ArrayLike, points: ArrayLike) -> Flicker:
    """Return the flicker at points. A minute counts once, however many rotors cause it.

    A row of `turbines` is x, y, hub height and rotor diameter.
    """
    totals = _run(surface, sky, turbines, points)
    return Flicker(totals[:, 0] / 60, totals[:, 1])


def hours_from_each(
    surface: Surface, sky: Sky, turbines: ArrayLike, points: ArrayLike, floor_h: ArrayLike = 0.0
) -> np.ndarray:
    """Return the hours a year at each point from each turbine alone, as (points, turbines).

    A pair that cannot exceed the point's `floor_h` may be given as 0, which saves time.
    """
    return _run(surface, sky, turbines, points, each=True, floor_h=floor_h) / 60


def flicker_minutes(surface: Surface, sky: Sky, turbines: ArrayLike, xy: ArrayLike) -> np.ndarray:
    """Return the minutes of the year, counted from 0, in which one point has flicker."""
    marks = np.zeros(len(sky.minute), bool)
    _run(surface, sky, turbines, xy, marks=marks)
    return np.sort(sky.minute[marks])


def _run(
    surface: Surface,
    sky: Sky,
    turbines: ArrayLike,
    points: ArrayLike,
    each: bool = False,
    floor_h: ArrayLike = 0.0,
    marks: np.ndarray | None = None,
) -> np.ndarray:
    rotors, places = as_rows(turbines, 4), as_rows(points, 2)
    floors = 60 * np.array(np.broadcast_to(floor_h, len(places)), float)
    minutes = np.zeros((len(places), len(rotors) if each else 2), np.int64)
    marks = np.zeros(0, bool) if marks is None else marks
    arguments = surface, sky, rotors, places, floors, each, minutes, marks
    for_each_point(_count_minutes, len(places), len(rotors), *arguments)
    return minutes


@njit(cache=True, fastmath=True)
def _horizon(surface: Surface, row: float, col: float, eye_z: float, azimuth_deg: float) -> float:
    """Return the slope up to the skyline, or that of the lowest sun if the skyline is lower."""
    down, right = -math.cos(math.radians(azimuth_deg)), math.sin(math.radians(azimuth_deg))
    slope, cells = math.tan(math.radians(LOWEST_SUN_DEG)), 1.0
    rows, cols = surface.height_m.shape
    while eye_z + slope * cells * surface.cell_m < surface.highest_m:
        at_row, at_col = row + cells * down, col + cells * right
        if not (-1 < at_row < rows and -1 < at_col < cols):
            break
        rise_m = height_at(surface.height_m, at_row, at_col) - eye_z
        slope = max(slope, rise_m / (cells * surface.cell_m))
        cells += max(1.0, _STRIDE * cells)
    return slope


@njit(cache=True, nogil=True, error_model="numpy")
def _count_minutes(
    first: int,
    stop: int,
    surface: Surface,
    sky: Sky,
    turbines: np.ndarray,
    points: np.ndarray,
    floors: np.ndarray,
    each: bool,
    minutes: np.ndarray,
    marks: np.ndarray,
) -> None:
    """Fill `minutes` for `each` turbine, or else with the year's total and the worst day's."""
    counted_for = np.zeros(0 if each else len(sky.minute), np.int32)
    skyline, by_day = np.empty(360), np.empty(DAYS, np.int32)
    for point in range(first, stop):
        row, col = place_on(surface, points[point, 0], points[point, 1])
        eye_z = height_at(surface.height_m, row, col) + EYE_M
        skyline[:], by_day[:] = 0.0, 0
        for n in range(len(turbines)):
            east_m, north_m = turbines[n, 0] - points[point, 0], turbines[n, 1] - points[point, 1]
            plan_m, radius_m = math.sqrt(east_m * east_m + north_m * north_m), turbines[n, 3] / 2
            if plan_m > REACH_ROTORS * turbines[n, 3]:
                continue
            base_row, base_col = place_on(surface, turbines[n, 0], turbines[n, 1])
            up_m = height_at(surface.height_m, base_row, base_col) + turbines[n, 2] - eye_z
            left, right, low, high = 0, 360, 0, _ELEVATIONS
            if plan_m > radius_m:
                bearing, half = math.atan2(east_m, north_m), math.asin(radius_m / plan_m)
                left = int(math.degrees(bearing - half) + 360)
                right = int(math.degrees(bearing + half) + 360) + 1
                nearest_m = math.sqrt(plan_m * plan_m - radius_m * radius_m)
                low = max(int(math.degrees(math.atan2(up_m - radius_m, plan_m))), 0)
                high = max(int(math.degrees(math.atan2(up_m + radius_m, nearest_m))), 0) + 1
            most = 0
            for turn in range(left, right):
                column = turn % 360 * _ELEVATIONS
                most += sky.starts[column + high] - sky.starts[column + low]
            if most <= floors[point]:
                continue
            for turn in range(left, right):
                azimuth = turn % 360
                column = azimuth * _ELEVATIONS
                for sun in range(sky.starts[column + low], sky.starts[column + high]):
                    along_m = east_m * sky.east[sun] + north_m * sky.north[sun]
                    across_m = east_m * sky.north[sun] - north_m * sky.east[sun]
                    above_m = along_m * sky.slope[sun] - up_m
                    if along_m <= 0 or across_m**2 + above_m**2 > radius_m * radius_m:
                        continue
                    if not skyline[azimuth]:
                        skyline[azimuth] = _horizon(surface, row, col, eye_z, azimuth + 0.5)
                    if sky.slope[sun] < skyline[azimuth]:
                        continue
                    if each:
                        minutes[point, n] += 1
                    elif counted_for[sun] != point + 1:
                        counted_for[sun] = point + 1
                        day = sky.minute[sun] // MINUTES_A_DAY
                        by_day[day] += 1
                        minutes[point, 0] += 1
                        minutes[point, 1] = max(minutes[point, 1], by_day[day])
                        if len(marks):
                            marks[sun] = True
