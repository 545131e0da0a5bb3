"""Check values for noise, flicker, visibility, turbine class and airspace. The tests run them too.

They come from the standards' tables and test cases, from peers' tests, and from closed forms.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windward.layers.wind_files.catalogue import find_model, read_curve
from windward.terrain.impacts import airspace
from windward.terrain.impacts.flicker import flicker, make_sky
from windward.terrain.impacts.noise import Propagation, sound_energy
from windward.terrain.impacts.surface import make_surface
from windward.terrain.impacts.visibility import count_visible
from windward.wind.climate import cyclones
from windward.wind.energy import design_class
from windward.wind.impacts.sound import absorption_db_per_km, level_db, octaves_db

PLAIN = make_surface(np.zeros((2, 2)), np.zeros((2, 2), bool), -5000, 5000, 5000)
A_WEIGHTS_DB = np.array([-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1])
TURBINE = [0, 0, 80, 80]


class Check(NamedTuple):
    name: str
    found: ArrayLike
    expected: ArrayLike
    tolerance: ArrayLike

    @property
    def is_met(self) -> bool:
        return bool(
            np.all(np.less_equal(abs(np.subtract(self.found, self.expected)), self.tolerance))
        )


def _heard_db(
    air: tuple[float, ...], turbines: ArrayLike, power_db: ArrayLike, points: ArrayLike
) -> np.ndarray:
    """Return levels over a plain. `air` is the temperature, humidity, ground and ear's height."""
    propagation = Propagation(absorption_db_per_km(*air[:2]), *air[2:])
    return level_db(sound_energy(PLAIN, propagation, turbines, power_db, points))


def noise() -> Iterator[Check]:
    tables = {
        (10, 70): [0.12, 0.41, 1.04, 1.93, 3.66, 9.66, 32.8, 116.9],
        (20, 70): [0.09, 0.34, 1.13, 2.80, 4.98, 9.02, 22.9, 76.6],
        (25, 80): [0.07, 0.26, 0.96, 2.95, 6.35, 10.69, 21.1, 59.8],
    }
    for air, table in tables.items():
        name = "Absorption at {} °C and {} %, dB/km".format(*air)
        yield Check(name, absorption_db_per_km(*air), table, [0.006] * 6 + [0.06] * 2)
    source, power_db = [10, 10, 1, 0], 93 + A_WEIGHTS_DB
    cases = [_heard_db((20, 70, g, 4), source, power_db, [200, 50])[0] for g in (0, 0.5, 1)]
    yield Check("ISO/TR 17534-3, T01 to T03, dB(A)", cases, [44.29, 41.53, 39.14], 0.05)
    points = [[300, 0], [500, 0], [1000, 0], [2000, 0]]
    levels = {(10, 70): [44.2, 39.3, 32.1, 24.15], (25, 80): [43.9, 38.8, 31.2, 22.9]}
    for air, expected in levels.items():
        found = _heard_db((*air, 0.5, 4), TURBINE, octaves_db(105), points)
        name = "105 dB(A) at 300, 500, 1,000 and 2,000 m, {} °C and {} %".format(*air)
        yield Check(name, found, expected, 0.06)
    bands = [
        [89.4, 93.6, 97.2, 98.6, 101, 102.3, 96.7, 84.1],
        [89.2, 93.2, 96.2, 97.6, 100, 101.3, 95.7, 83.1],
    ]
    found = _heard_db((20, 80, 1, 2), [[0, 0, 100, 80], [0, 500, 100, 80]], bands, [2000, 0])
    yield Check("PyWake's own test, dB", found, [23.07], 0.02)


def shadows() -> Iterator[Check]:
    cases = (
        (0, 400, 0, 33.4, 44),
        (21, 400, 200, 57.9, 43),
        (21, 0, 200, 0, 0),
        (52, 0, 400, 22.3, 38),
    )
    for latitude, east_m, north_m, hours, minutes in cases:
        found = np.ravel(flicker(PLAIN, make_sky(0, latitude), TURBINE, [east_m, north_m]))
        name = f"Flicker at {latitude}° N, {east_m} m east, {north_m} m north: h a year, min a day"
        # Minutes are counted whole, so a day's may be out by one.
        yield Check(name, found, [hours, minutes], [0.02 * hours, min(minutes, 1)])


def visibility() -> Iterator[Check]:
    sea = make_surface(np.zeros((1, 7000)), np.ones((1, 7000), bool), -5, 5, 10)

    def seen_to_km(height_m: float, eye_m: float = 2, refraction: float = 0.13) -> float:
        return (count_visible(sea, [0, 0, height_m], eye_m, 70_000, refraction).sum() - 1) / 100

    name = "Range over the sea of 80 m, 120 m and 14.5 m, km"
    yield Check(
        name, [seen_to_km(height_m) for height_m in (80, 120, 14.5)], [39.64, 47.33, 20], 0.03
    )
    yield Check("Horizon of 6.83 m, the drop at 10 km, km", [seen_to_km(6.83, 0)], [10], 0.03)
    yield Check("Radar range between 20 m and 120 m, km", [seen_to_km(120, 20, 0.25)], [63.6], 0.06)


def suitability() -> Iterator[Check]:
    def sigma_ms(bearings_deg: np.ndarray) -> float:
        waked, rotors = np.zeros(len(bearings_deg), int), np.full(len(bearings_deg), 4.0)
        distances = design_class.wake_distances(1, waked, bearings_deg, rotors)
        wind = np.array([10]), np.array([1.2]), np.array([0.8])
        return float(design_class.effective_sigma_ms(*wind, distances, np.full((1, 12), 1 / 12))[0])

    found = [sigma_ms(np.arange(0, 360, 10)), sigma_ms(np.array([90, 270]))]
    yield Check(
        "Frandsen's σ in a wake, and with two neighbours, m/s", found, [2.306, 1.868], 0.001
    )
    peak_ms, shape = (
        100 * cyclones.KNOT_MS * cyclones.TEN_MINUTE_SHARE,
        cyclones.holland_b(100, 950),
    )
    found = [peak_ms, float(shape), float(cyclones.holland_ms(peak_ms, shape, 2))]
    name = "Holland at 100 kt and 950 hPa: Vmax, B, wind at 2 Rmax"
    yield Check(name, found, [47.8, 1.70, 37.5], [0.05, 0.005, 0.05])
    far_ms = cyclones.holland_ms(43.1, 1.486, [299.45 / 40.665])
    yield Check("CLIMADA's test at 299.45 km, m/s", far_ms, [15.72], 0.02)


def airfields() -> Iterator[Check]:
    ends, x, y = np.array([[0, -1500], [0, 1500]]), np.array([5000]), np.array([0])
    found = airspace.ceiling_m(airspace.VISUAL[4], ends, x, y)
    yield Check("Obstacle surface of code 4, 5 km abeam, m", found, [95], 0.01)


def catalogue() -> Iterator[Check]:
    published = {
        "SWIFT": (1, 2.1, 0.25),
        "Skystream": (2.1, 3.7, 0.97),
        "Bergey Excel 10": (8.9, 7, 3.6),
        "NPS 100C-21": (100, 20.7, 41),
        "V27": (225, 27, 85),
        "V47": (660, 47, 255),
        "EWT DW54_900": (900, 54, 337),
        "V82": (1650, 82, 758),
        "IEA Reference 3.4MW": (3370, 130, 1840),
        "2020ATB NREL Reference 4MW": (4000, 150, 2200),
    }
    for name, expected in published.items():
        curve = read_curve(model := find_model(name))
        found = [model.rated_kw, model.rotor_m, np.interp(8, curve.speed_ms, curve.power_kw)]
        tolerance = np.multiply(expected, [0, 0, 0.02])
        yield Check(f"{name}: rated kW, rotor m, kW at 8 m/s", found, expected, tolerance)


TOPICS = {
    each.__name__: each for each in (noise, shadows, visibility, suitability, airfields, catalogue)
}
