import numpy as np
import pytest

from benchmarks.validation import wind_hills, wind_oahu
from windward.errors import InputError
from windward.terrain.flow.blocking import block_wind
from windward.terrain.flow.shallow_layer import Axis, settle_layer

AXIS = Axis(41, 0.25)
ALONG, ACROSS = np.meshgrid(AXIS.centres, AXIS.centres)
MIDDLE = len(AXIS.centres) // 2


def settle(ground, froude=0.45, drag=0.0):
    return settle_layer(ground, np.full(ground.shape, drag), drag, AXIS, froude)


def test_over_level_ground_the_layer_stays_as_it_is():
    layer = settle(0 * ALONG, drag=0.01)
    assert layer.speed == pytest.approx(1, abs=1e-3)
    assert layer.depth == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("froude", [0.3, 0.6])
def test_a_low_round_hill_follows_linear_theory(froude):
    """At the top the speed gains h / (β (1 + β)), with β² = 1 - Fr², and the layer's top dips."""
    layer = settle(0.02 * np.exp(-(ALONG**2 + ACROSS**2) / 4), froude)
    beta = np.sqrt(1 - froude**2)
    gain = 0.02 / (beta * (1 + beta))
    assert layer.speed[MIDDLE, MIDDLE] - 1 == pytest.approx(gain, rel=0.1)
    assert layer.depth[MIDDLE, MIDDLE] + 0.02 - 1 == pytest.approx(-(froude**2) * gain, rel=0.15)


def test_upwind_of_a_mountain_the_air_keeps_its_bernoulli_head():
    ground = 1.5 * np.exp(-(ALONG**2 + ACROSS**2) / 4)
    layer = settle(ground)
    head = layer.speed**2 / 2 + (layer.depth + ground - 1) / 0.45**2
    upwind = np.s_[MIDDLE, 12 : MIDDLE - 8]
    assert layer.speed[upwind].min() < 0.6
    assert head[upwind] == pytest.approx(0.5, abs=0.06)
    assert layer.depth[MIDDLE, MIDDLE] <= 0.02


def test_the_wind_is_funnelled_through_a_gap():
    peaks = sum(1.5 * np.exp(-(ALONG**2 + (ACROSS - at) ** 2) / 2) for at in (-2.5, 2.5))
    speed = settle(peaks).speed
    assert speed[MIDDLE, MIDDLE : MIDDLE + 6].min() > 1.3
    assert speed[MIDDLE + 10, MIDDLE + 10] < 0.6


def test_a_round_mountain_through_the_inversion():
    mountain = wind_hills.blocked_mountain()
    assert mountain.flank > 1.2
    assert mountain.lee < 0.7
    assert mountain.summit < 1
    assert mountain.best_m < 1000


@pytest.mark.parametrize("inversion_m", [800, 1500])
def test_a_low_island_is_all_but_unchanged(inversion_m):
    assert wind_hills.low_island_change(inversion_m) < 0.02


def test_the_wake_lies_downwind_by_true_bearings():
    distance = np.hypot(*(np.indices((61, 61)) - 30))
    mountain_m = 1500 * np.exp(-((distance / 8) ** 2))
    northerly = block_wind(mountain_m, 0 * mountain_m, 200, 1000, convergence_deg=90).speed[0]
    # Grid north points east, so true north is at the left of the grid.
    assert northerly[30, 50] < northerly[30, 10] < 1 < min(northerly[15, 30], northerly[45, 30])


def test_an_inversion_under_the_whole_map_is_refused():
    with pytest.raises(InputError, match="above the sea"):
        block_wind(np.full((9, 9), 900.0), np.zeros((9, 9)), 100, 800)


def test_oahu_gets_its_energy_from_the_trades(oahu):
    assert oahu.summary["wind"]["direction_deg"] == pytest.approx(60, abs=15)


def test_the_farms_of_oahu_stand_in_its_windiest_quarter(data, oahu):
    rasters = oahu.rasters["wind_speed"], oahu.rasters["slope"]
    assert wind_oahu.farm_percentiles(data, *rasters, oahu.grid).min() >= 75
