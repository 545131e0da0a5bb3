"""Noise, flicker, visibility and airspace against published values and their slow twins."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from benchmarks.cases import impact_checks
from support.slow_impacts import PLAIN, slow_flicker_minutes, slow_level_db, slow_visible
from windward.terrain.impacts import airspace
from windward.terrain.impacts.flicker import flicker, flicker_minutes, hours_from_each, make_sky
from windward.terrain.impacts.noise import Propagation, loudest_energy, sound_energy
from windward.terrain.impacts.surface import make_surface
from windward.terrain.impacts.visibility import count_visible
from windward.wind.impacts.sound import absorption_db_per_km, level_db, octaves_db

AIR = Propagation(absorption_db_per_km(10, 70), 0.5, 4)
TURBINES = np.array([[0, 0, 80, 80], [400, -300, 80, 80], [-900, 200, 30, 20]], float)


@pytest.fixture(scope="module")
def hills():
    rough = gaussian_filter(np.random.default_rng(1).normal(size=(120, 120)), 7)
    height_m = (50 + 70 * rough / rough.std()).clip(0)
    return make_surface(height_m, height_m == 0, -3000, 3000, 50)


@pytest.mark.parametrize("topic", impact_checks.TOPICS)
def test_the_published_check_values(topic):
    for check in impact_checks.TOPICS[topic]():
        assert check.is_met, check


@pytest.mark.parametrize("air", [AIR, AIR._replace(ground=0), AIR._replace(ground=1, height_m=1.5)])
def test_noise_over_hills_and_sea_agrees_with_the_slow_sum_and_stays_under_its_bound(hills, air):
    points = np.random.default_rng(2).uniform(-2900, 2900, (80, 2))
    fast = level_db(sound_energy(hills, air, TURBINES, octaves_db(105), points))
    slow = [slow_level_db(hills, air, TURBINES, octaves_db(105), point) for point in points]
    assert fast == pytest.approx(slow, abs=0.01)
    each = sound_energy(hills, air, TURBINES, octaves_db(105), points, each=True)
    assert level_db(each.sum(1)) == pytest.approx(fast)
    bound = loudest_energy(air, 80, octaves_db(105), np.hypot(*points.T))
    assert (each[:, 0] <= 1.001 * bound).all()


def test_a_valley_adds_3_db_a_ridge_takes_2_and_the_sea_is_hard_ground():
    def heard_db(middle_m=0, wet=False, air=AIR):
        height_m = np.zeros((3, 40))
        height_m[:, 5:25] = middle_m
        surface = make_surface(height_m, np.full((3, 40), wet), -25, 75, 50)
        return level_db(sound_energy(surface, air, TURBINES[:1], octaves_db(105), [1500, 0]))[0]

    assert heard_db(-60) - heard_db() == pytest.approx(3)
    assert heard_db(120) - heard_db() == pytest.approx(-2)
    assert heard_db(wet=True) == pytest.approx(heard_db(air=AIR._replace(ground=0)))


@pytest.mark.parametrize("point", [(500, 100), (-450, -150), (20, 10), (800, -350), (-1050, 230)])
def test_flicker_among_hills_agrees_with_testing_every_minute(hills, point):
    sky, slow = make_sky(0, 21), slow_flicker_minutes(hills, (0, 21), TURBINES, point)
    fast = flicker_minutes(hills, sky, TURBINES, point)
    assert len(np.setxor1d(fast, slow)) <= 0.03 * len(slow)
    found = flicker(hills, sky, TURBINES, point)
    assert found.hours[0] == len(fast) / 60
    assert found.most_minutes[0] == np.bincount(fast // 1440, minlength=1).max()


def test_a_minute_counts_once_and_a_mountain_behind_the_turbine_hides_the_sun():
    sky, twins = make_sky(0, 21), TURBINES[[0, 0]]
    alone_h = flicker(PLAIN, sky, twins[:1], [400, 0]).hours[0]
    assert flicker(PLAIN, sky, twins, [400, 0]).hours[0] == alone_h > 30
    assert hours_from_each(PLAIN, sky, twins, [400, 0]).tolist() == [[alone_h, alone_h]]
    height_m = np.zeros((60, 60))
    height_m[:, :15] = 600
    mountain = make_surface(height_m, height_m < 0, -1500, 1500, 50)
    assert flicker(mountain, sky, twins, [400, 0]).hours[0] == 0


def test_visibility_agrees_with_following_each_ray(hills):
    places = [(60, 60), (0, 119), (100, 15)]
    targets = [(-2975 + 50 * col, 2975 - 50 * row, 120) for row, col in places]
    counts = [count_visible(hills, target) for target in targets]
    for count, place in zip(counts, places, strict=True):
        assert 0.1 < count.mean() < 0.9
        assert np.mean(count == slow_visible(hills, *place, 120)) > 0.97
    assert (count_visible(hills, [*targets, (9000, 0, 120)]) == sum(counts)).all()


@pytest.mark.parametrize(
    ("surfaces", "past_m", "aside_m", "ceiling_m"),
    [
        (airspace.VISUAL[4], -1000, 175, 14.3),
        (airspace.VISUAL[4], -1000, 3000, 45),
        (airspace.VISUAL[4], -1000, 6100, np.inf),
        (airspace.VISUAL[4], 10_060, 590, 200),
        (airspace.VISUAL[4], 10_060, 610, np.inf),
        (airspace.VISUAL[1], 430, 0, 20),
        (airspace.VISUAL[2], 3000, 0, 70),
        (airspace.PRECISION, 10_060, 1600, 150),
        (airspace.PRECISION, 15_100, 0, np.inf),
    ],
)
def test_the_lowest_obstacle_surface_rules(surfaces, past_m, aside_m, ceiling_m):
    along, across = np.array([0.6, 0.8]), np.array([0.8, -0.6])
    x, y = (past_m * along + aside_m * across)[:, None]
    found = airspace.ceiling_m(surfaces, np.array([-3000 * along, [0, 0]]), x, y)
    assert found[0] == pytest.approx(ceiling_m)
