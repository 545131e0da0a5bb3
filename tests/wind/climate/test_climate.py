import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import weibull_min

from windward.errors import InputError
from windward.wind.climate import air, rose, weibull
from windward.wind.climate.climate import (
    from_direction,
    from_histogram,
    from_series,
    from_speeds,
    from_weibulls,
)
from windward.wind.climate.profile import boundary_layer_m, equilibrium_speed, log_law

FOOT_M = 0.3048


@given(st.floats(2, 15), st.floats(1, 6))
def test_a_weibull_is_recovered_from_its_moments(a, k):
    moments = (weibull_min(k, scale=a).moment(order) for order in (1, 3))
    assert weibull.fit_moments(*moments) == pytest.approx((a, k), rel=1e-4)


def test_a_series_keeps_its_mean_and_power():
    rng = np.random.default_rng(1)
    speed_ms, direction_deg = 8 * rng.weibull(2.4, 5000), rng.normal(60, 40, 5000) % 360
    climate = from_series(speed_ms, direction_deg)
    assert climate.mean_ms == pytest.approx(speed_ms.mean())
    assert climate.power_density_wm2(1.2) == pytest.approx(0.6 * (speed_ms**3).mean(), rel=1e-3)
    assert climate.direction_deg == pytest.approx(60, abs=4)


def test_calms_lower_the_mean_and_make_no_northerly():
    climate = from_series([0, 0, 6, 10], [0, 0, 90, 90])
    assert climate.mean_ms == pytest.approx(4)
    assert climate.frequency[3] == pytest.approx(1)


def test_a_series_with_no_direction_at_all_is_refused():
    with pytest.raises(InputError, match="direction"):
        from_series([4, 5], [np.nan, np.nan])


def test_speeds_alone_take_a_stated_direction():
    climate = from_speeds([3.0, 5.0, 10.0], 250)
    assert (climate.mean_ms, climate.direction_deg) == pytest.approx((6, 250))


@pytest.mark.parametrize("sectors", [4, 8, 16, 36])
def test_any_number_of_sectors_keeps_the_mean(sectors):
    counts = np.random.default_rng(sectors).random((sectors, 20))
    expected_ms = counts.sum(0) @ (np.arange(20) + 0.5) / counts.sum()
    assert from_histogram(np.arange(21), counts).mean_ms == pytest.approx(expected_ms)


def test_a_sector_between_two_of_ours_is_shared_by_its_overlap():
    frequency = np.eye(8)[1]  # 22.5° to 67.5°
    climate = from_weibulls(frequency, np.full(8, 7.0), np.full(8, 2.0))
    assert climate.frequency[1:3] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("direction_deg", [0, 7, 45, 200, 352])
def test_a_stated_wind_peaks_where_it_was_stated(direction_deg):
    climate = from_direction(direction_deg, 7)
    assert rose.apart_deg(rose.peak_deg(climate.power_share), direction_deg) < 0.5
    assert climate.repeated(1).direction_deg[0] == pytest.approx(direction_deg)
    assert climate.mean_ms == pytest.approx(7)


def test_turning_moves_the_rose():
    climate = from_series([5, 7, 9], [60, 60, 60]).turned(30)
    assert climate.direction_deg == pytest.approx(90)


def test_a_direction_prevails_along_an_axis_but_not_all_round():
    def prevails(frequency):
        return from_weibulls(frequency, np.full(12, 7.0), np.full(12, 2.0)).prevails

    assert prevails(np.eye(12)[2] + np.eye(12)[8])
    assert not prevails(np.ones(12))


def test_a_scaled_climate_keeps_the_shape_of_its_histogram():
    climates = from_series([2.2] * 3 + [9.2], [90] * 4).scaled(2).repeated(1)
    assert climates.share_below(np.array([3.9, 5.1, 17.9, 19.1]))[0, 3] == pytest.approx(
        [0, 0.75, 0.75, 1]
    )


def test_the_handbook_examples_of_height_and_roughness():
    assert 10 * log_law(80 * FOOT_M, 30 * FOOT_M, 0.03) == pytest.approx(11.7, abs=0.05)
    assert 10 * log_law(80 * FOOT_M, 20 * FOOT_M, 0.03) == pytest.approx(12.6, abs=0.05)
    woods, grass = equilibrium_speed(80 * FOOT_M, 0.5), equilibrium_speed(20 * FOOT_M, 0.03)
    assert 9 * woods / grass == pytest.approx(8.2, abs=0.1)
    assert boundary_layer_m(1000, 0.1) == pytest.approx(143.6, abs=0.05)


def test_density_follows_the_standard_atmosphere():
    altitudes_m = np.array([0, 1000, 3000.0])
    assert air.density_kgm3(altitudes_m, 15) == pytest.approx([1.225, 1.1117, 0.9093], abs=5e-4)
