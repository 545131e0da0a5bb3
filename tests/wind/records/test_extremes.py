import numpy as np
import pandas as pd
import pytest

from windward.wind.records import extremes


def test_the_50_year_wind_is_that_of_the_gumbel_distribution():
    maxima_ms = np.random.default_rng(0).gumbel(25, 3, 200_000)
    exact_ms = 25 - 3 * np.log(-np.log(1 - 1 / 50))
    assert extremes.gumbel_speed(maxima_ms, 50) == pytest.approx(exact_ms, rel=0.003)


@pytest.mark.parametrize("years, per_year", [(10, 1), (3, 12)])
def test_yearly_and_monthly_maxima_point_to_the_same_wind(years, per_year):
    days = pd.date_range("2001-01-01", f"{2000 + years}-12-31")
    speed_ms = pd.Series(np.random.default_rng(1).gumbel(8, 2, len(days)), days)
    found = extremes.extreme_wind(speed_ms)
    assert (found.per_year, len(found.maxima_ms)) == (per_year, years * per_year)
    assert found.speed_ms == pytest.approx(8 + 2 * np.log(50 * 365.25), abs=2 * found.error_ms)


def test_half_a_year_gives_no_extreme():
    assert extremes.extreme_wind(pd.Series(9.0, pd.date_range("2001", periods=180))) is None


@pytest.mark.parametrize(
    "extreme_ms, mean_ms, name",
    [(37.5, 7, "III"), (38, 7, "II"), (43, 7, "I"), (51, 7, "S"), (30, 9, "I")],
)
def test_the_class_bears_both_the_extreme_and_the_mean(extreme_ms, mean_ms, name):
    assert extremes.wind_class(extreme_ms, mean_ms) == name


def test_turbulence_categories_end_at_the_standards_values_for_15_metres_a_second():
    found = [extremes.turbulence_category(value) for value in (0.134, 0.157, 0.179, 0.181)]
    assert found == ["C", "B", "A", "S"]
