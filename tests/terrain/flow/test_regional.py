import numpy as np
import pytest

from windward.terrain.flow.regional import Constants, RegionalFlow, with_hills
from windward.terrain.flow.regional_ground import survey_ground
from windward.wind.climate.directions import DIRECTIONS_DEG

CONSTANTS = Constants(buoyancy_per_s=0.01, obukhov_m=100, land_drag=0.2, night_calm=0.3)
FROM_WEST = int(np.abs(DIRECTIONS_DEG - 277.5).argmin())
"""With this convergence, that direction blows along the columns."""
CONVERGENCE_DEG = 7.5


def flow_at(elevation_m, cell_m, rows, cols, inversion_m=None, speed_ms=10, latitude_deg=50):
    ground = survey_ground(elevation_m, elevation_m > 0, cell_m, inversion_m, CONVERGENCE_DEG)
    flow = RegionalFlow(ground, speed_ms, True, latitude_deg, CONSTANTS)
    return flow.at(np.array(rows), np.array(cols))


@pytest.mark.parametrize("speed_ms", [8, 16])
def test_a_low_ridge_slows_the_wind_before_it_and_speeds_it_after_as_queney_found(speed_ms):
    """Over a witch of Agnesi, hydrostatic waves give u' = N h a x / (x² + a²)."""
    x = 1000.0 * (np.arange(161) - 80)
    ridge_m = np.tile(100 / (1 + (x / 8000) ** 2), (9, 1))
    flow = flow_at(ridge_m, 1000, [4, 4, 4], [72, 80, 88], speed_ms=speed_ms)
    expected = 0.01 * 100 / 2 / speed_ms * np.array([-1, 0, 1])
    assert np.log(flow.speedup(10)[FROM_WEST]) == pytest.approx(expected, rel=0.08, abs=1e-3)


def test_the_wind_parts_before_a_mountain_and_leaves_a_wake():
    mountain_m = 2500 * np.exp(-((np.hypot(*(np.indices((81, 81)) - 40)) / 14) ** 2))
    flow = flow_at(mountain_m, 500, [30, 50, 40, 18], [24, 24, 72, 40], 1500, latitude_deg=0)
    north_deg, south_deg, *_ = flow.turn_deg[FROM_WEST]
    assert north_deg < -15
    assert south_deg == pytest.approx(-north_deg, abs=1)
    assert flow.speedup(10)[FROM_WEST, 2] < 0.7 < 1.2 < flow.speedup(10)[FROM_WEST, 3]


def test_a_summit_is_not_in_its_own_wake():
    dome_m = 1200 * np.exp(-((np.hypot(*(np.indices((81, 81)) - 40)) / 20) ** 2))
    windward, summit, lee = flow_at(dome_m, 500, [40] * 3, [10, 40, 70], speed_ms=5).speedup(80)[
        FROM_WEST
    ]
    assert summit == pytest.approx(1, abs=0.02)
    assert max(windward, lee) < 0.9


@pytest.mark.parametrize(("latitude_deg", "sign"), [(50, -1), (0, 0), (-50, 1)])
def test_land_turns_the_wind_toward_low_pressure(latitude_deg, sign):
    flow = flow_at(np.ones((9, 9)), 500, [4], [4], latitude_deg=latitude_deg)
    assert np.sign(flow.turn_deg.round(3)) == pytest.approx(sign)


def test_night_calms_grow_inland_and_fade_with_height():
    coast_m = np.tile(0.01 * (np.arange(160) >= 20), (5, 1))
    flow = flow_at(coast_m, 1000, [2, 2], [10, 60])
    at_sea, inland = flow.gain(10)[FROM_WEST]
    assert at_sea == pytest.approx(1, abs=1e-3)
    assert inland == pytest.approx(np.exp(-0.3 * (1 - np.exp(-1))), rel=0.03)
    assert flow.gain(200)[FROM_WEST] == pytest.approx(1, abs=0.005)


def test_speed_ups_add_and_losses_multiply():
    hills, regional = np.array([1.3, 0.6, 1.3]), np.array([1.5, 1.5, 0.8])
    assert with_hills(hills, regional) * regional == pytest.approx([1.8, 0.9, 1.04])
