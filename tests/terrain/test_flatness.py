import numpy as np
import pytest
from scipy import ndimage

from support.islands import make_grid, offsets_m
from windward.terrain.arrays.roses import RoseField
from windward.terrain.arrays.surface import Surface
from windward.terrain.flatness import FlatFailure, highest_within, judge_flatness
from windward.wind.climate.climate import from_direction, from_weibulls

CELLS = 200
EAST_M, NORTH_M = offsets_m(make_grid((CELLS, CELLS), 50))
SITE = CELLS // 2, CELLS // 2
WESTERLY = from_direction(270)


def failures(height_m, climate=WESTERLY, land=None):
    land = np.ones(EAST_M.shape, bool) if land is None else land
    surface = Surface.of(height_m + np.zeros(land.shape), land, 50)
    flatness = judge_flatness(surface, RoseField.uniform(climate, land.shape), 4000, 10, 5)
    return flatness.strict[SITE], flatness.rose_aware[SITE]


def cone(height_m, radius_m, east_m, north_m):
    distance_m = np.hypot(EAST_M - east_m, NORTH_M - north_m)
    return 20 + height_m * np.clip(1 - distance_m / radius_m, 0, 1)


@pytest.mark.parametrize("noise_m", [0, 3])
@pytest.mark.parametrize("toward", [EAST_M, (EAST_M + NORTH_M) / np.sqrt(2)])
def test_a_1_pct_plane_is_flat_and_a_2_pct_plane_is_not(toward, noise_m):
    ground_m = 200 + np.random.default_rng(0).normal(0, noise_m, EAST_M.shape)
    assert failures(ground_m) == failures(ground_m + 0.01 * toward) == (0, 0)
    assert failures(ground_m + 0.02 * toward)[0] == FlatFailure.HEIGHT


@pytest.mark.parametrize("radius_m", [250, 500])
def test_a_hill_in_a_quadrant_with_almost_no_power_fails_only_the_strict_test(radius_m):
    # The north-east quadrant has 5 % of the time at 2.2 m/s, and the rest 7 m/s.
    weak = np.isin(np.arange(12), [0, 1, 2, 3])
    climate = from_weibulls(np.where(weak, 5 / 4, 95 / 8), np.where(weak, 2.5, 7.9), np.full(12, 2))
    strict, rose_aware = failures(cone(120, radius_m, 566, 566), climate)
    assert (strict, rose_aware) == (FlatFailure.HEIGHT | FlatFailure.GRADE, 0)
    assert failures(cone(120, radius_m, -566, -566), climate)[1] == strict


def test_a_low_hill_fails_on_grade_alone_when_it_is_3_pct_or_steeper():
    assert failures(cone(40, 1000, 2000, 0))[0] == FlatFailure.GRADE
    assert failures(cone(40, 2000, 2000, 0))[0] == FlatFailure.NONE


def test_ground_beyond_4_km_does_not_count():
    assert failures(cone(300, 300, 4600, 0))[0] == FlatFailure.NONE
    assert failures(cone(300, 300, 3800, 0))[0] != FlatFailure.NONE


def test_the_sea_stands_at_0_m():
    land = EAST_M < 1500
    assert failures(5 * land, land=land)[0] == FlatFailure.NONE
    assert failures(70 * land, land=land)[0] & FlatFailure.HEIGHT


def test_the_fast_maximum_agrees_with_scipy():
    random = np.random.default_rng(0)
    values, footprints = random.random((30, 41)), random.random((2, 13, 13)) > 0.25
    slow = [ndimage.maximum_filter(values, footprint=each, mode="nearest") for each in footprints]
    np.testing.assert_array_equal(highest_within(values, list(footprints)), slow)
