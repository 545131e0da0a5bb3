import numpy as np
import pytest

from benchmarks.cases import wind_hills
from windward.errors import InputError
from windward.terrain.flow.blocking import Inversion, layer_flow, place_inversion

INVERSION = Inversion(base_m=0, depth_m=1000, sigma_m=250, share=1)
SOUTH, EAST = 250.0 * (np.indices((101, 101)) - 50)
DISTANCE = np.hypot(SOUTH, EAST)


def westerly(ground_m):
    """The southward and eastward wind."""
    return layer_flow(ground_m, 250, INVERSION)[1]


def test_over_level_ground_the_layer_stays_as_it_is():
    south, east = westerly(0 * DISTANCE)
    assert east == pytest.approx(1, abs=1e-4)
    assert south == pytest.approx(0, abs=1e-4)


def test_a_low_round_hill_follows_linear_theory():
    """Under a rigid lid, the wind at the top gains half of the hill's share of the depth."""
    _, east = westerly(20 * np.exp(-((DISTANCE / 4000) ** 2)))
    assert east[50, 50] - 1 == pytest.approx(0.01, rel=0.05)


def test_a_tower_through_the_inversion_gives_the_flow_round_a_cylinder():
    south, east = westerly(1000.0 * (DISTANCE < 4000))
    outside = DISTANCE > 6000
    exact = 1 - (4000 / (EAST + 1j * SOUTH + 1e-9)) ** 2
    assert east[outside] == pytest.approx(exact.real[outside], abs=0.07)
    assert south[outside] == pytest.approx(-exact.imag[outside], abs=0.07)


def test_a_round_mountain_through_the_inversion():
    mountain = wind_hills.blocked_mountain()
    assert mountain.flank > 1.2
    assert mountain.lee < 0.7
    assert mountain.summit < 1
    assert mountain.best_m < 1000


@pytest.mark.parametrize("inversion_m", [800, 1500])
def test_a_low_island_is_all_but_unchanged(inversion_m):
    assert wind_hills.low_island_change(inversion_m) < 0.02


def test_an_inversion_under_the_whole_map_is_refused():
    with pytest.raises(InputError, match="above the sea"):
        place_inversion(np.full((9, 9), 900.0), 800, 100)
