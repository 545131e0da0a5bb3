import numpy as np
import pytest

from windward.wind.climate.climate import from_series, from_weibulls
from windward.wind.climate.directions import FineClimate, sector_shares
from windward.wind.climate.profile import log_law, warm_sea_excess

CLIMATE = from_weibulls(
    [2, 10, 40, 25, 8, 4, 2, 2, 2, 2, 2, 1], np.linspace(9, 5, 12), np.linspace(3, 2, 12)
)
ONES = np.ones((24, 1))


@pytest.mark.parametrize("sectors", [0, 1, -3])
def test_a_turn_of_whole_sectors_rolls_the_rose(sectors):
    local = FineClimate.of(CLIMATE).local(30 * sectors * ONES, 2 * ONES, 8 * ONES).at(0)
    assert local.frequency == pytest.approx(np.roll(CLIMATE.frequency, sectors))
    assert local.weibull_a == pytest.approx(2 * np.roll(CLIMATE.weibull_a, sectors), rel=1e-4)
    assert local.weibull_k == pytest.approx(np.roll(CLIMATE.weibull_k, sectors), rel=1e-3)


def test_any_turn_keeps_the_mean_and_the_energy():
    turn_deg = np.random.default_rng(1).uniform(-90, 90, (24, 5))
    local = FineClimate.of(CLIMATE).local(turn_deg, ONES, ONES)
    assert local.mean_ms == pytest.approx(CLIMATE.mean_ms)
    assert local.power_density_wm2() == pytest.approx(CLIMATE.power_density_wm2(), rel=1e-3)


def test_a_turned_rose_is_turned_back():
    turned = FineClimate.of(CLIMATE).local(-40 * ONES, ONES, ONES).at(0)
    found = FineClimate.explaining(turned, sector_shares(np.full(24, -40.0)), np.ones(24))
    assert found.direction_deg == pytest.approx(CLIMATE.direction_deg, abs=2)
    assert found.mean_ms == pytest.approx(CLIMATE.mean_ms, rel=1e-3)


def test_the_points_of_a_compass_do_not_bias_the_rose():
    assert from_series([5] * 10, [45] * 8 + [0, 90]).direction_deg == pytest.approx(45, abs=0.5)


def test_the_wind_over_a_warm_sea_follows_the_businger_dyer_profile():
    """Paulson's ψ is 0.284 at z / L = -0.1, and 1.116 at -1."""
    ratio = log_law(100, 10, 0.0002) * warm_sea_excess(100, 100) / warm_sea_excess(10, 100)
    assert ratio == pytest.approx((np.log(5e5) - 1.116) / (np.log(5e4) - 0.284), rel=1e-4)
