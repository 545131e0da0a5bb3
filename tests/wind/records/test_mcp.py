import numpy as np
import pandas as pd
import pytest

from support.masts import weibull_wind
from windward.wind.records import mcp
from windward.wind.records.mcp import Method, correct_to_long_term
from windward.wind.records.steps import YEAR

REFERENCE_MS = weibull_wind(3 * 365)
REFERENCE = pd.DataFrame(
    {"speed_ms": REFERENCE_MS, "direction_deg": np.where(REFERENCE_MS.index.day % 2, 90, 270)}
)
LONG_MS = mcp.typical_mean(REFERENCE_MS)
SEASON = REFERENCE_MS["2020-03":"2020-05"]


def test_regression_recovers_a_straight_line():
    found = correct_to_long_term(1.2 * SEASON + 0.5, REFERENCE)
    assert found.method is Method.REGRESSION
    assert (found.slope, found.offset_ms, found.correlation) == pytest.approx((1.2, 0.5, 1))
    assert found.mean_ms == pytest.approx(1.2 * LONG_MS + 0.5)


def test_the_variance_ratio_keeps_each_sectors_own_speed_up():
    site_ms = REFERENCE_MS * np.where(REFERENCE.direction_deg == 90, 1.4, 0.8)
    found = correct_to_long_term(site_ms[SEASON.index], REFERENCE, Method.VARIANCE_RATIO)
    assert found.mean_ms == pytest.approx(mcp.typical_mean(site_ms))


def test_a_one_day_survey_in_a_lull_is_raised_by_the_parametric_method():
    days = REFERENCE_MS.resample("D").agg(["mean", "std"]).query("std > 1")
    survey_ms = REFERENCE_MS[str(days["mean"].idxmin().date())] + 1
    found = correct_to_long_term(survey_ms, REFERENCE)
    spread = np.hypot(survey_ms.std(), REFERENCE_MS.resample("D").mean().std()) / REFERENCE_MS.std()
    assert found.method is Method.PARAMETRIC
    assert found.mean_ms == pytest.approx(
        survey_ms.mean() + spread * (LONG_MS + 1 - survey_ms.mean())
    )
    assert found.weibull_k == pytest.approx(
        2.9, abs=0.4
    )  # Of 1 m/s more than a Weibull with k 2.5.


def test_a_weak_correlation_falls_back_on_the_ratio_and_is_less_sure():
    site_ms = SEASON + 1.8 * weibull_wind(92, seed=5, start="2020-03-01")
    found = correct_to_long_term(site_ms, REFERENCE)
    assert 0.3 < found.correlation < 0.6 and found.method is Method.RATIO
    assert found.mean_ms == pytest.approx(site_ms.mean() / SEASON.mean() * LONG_MS)
    assert found.uncertainty_pct > 1.5 * correct_to_long_term(SEASON, REFERENCE).uncertainty_pct


@pytest.mark.parametrize(
    "site_ms, fault",
    [
        (weibull_wind(300, seed=9), "correlation"),
        (weibull_wind(30, start="2010-01-01"), "shares only 0 steps"),
        (REFERENCE_MS, "hardly longer"),
        (SEASON * 0 + 5, "does not vary"),
    ],
)
def test_a_poor_reference_is_named_and_not_used(site_ms, fault):
    found = correct_to_long_term(site_ms, REFERENCE)
    assert fault in found.fault and found.method is None
    assert found.mean_ms == mcp.typical_mean(site_ms)


def test_one_year_is_uncertain_by_10_percent_at_90_percent_confidence():
    assert 1.645 * mcp.period_uncertainty_pct(YEAR) == pytest.approx(10)


def test_the_kite_correction_pivots_on_6_metres_a_second():
    assert list(mcp.correct_kite(pd.Series([3, 6, 12]))) == [4.25, 6, 9.5]


def test_a_clock_in_another_time_zone_is_noticed():
    gusty_ms = SEASON + np.random.default_rng(0).normal(0, 1, len(SEASON))
    assert mcp.best_shift_h(gusty_ms.shift(-10, "h"), gusty_ms) == -10
    assert mcp.best_shift_h(gusty_ms, gusty_ms) == 0
