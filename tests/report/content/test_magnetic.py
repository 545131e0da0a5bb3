from datetime import date

import pytest

from support.field_pack import declination_error_deg
from windward import WindwardWarning
from windward.report.content.magnetic import Declination, bearing, find_declination


def test_declination_agrees_with_the_published_test_values():
    assert declination_error_deg() <= 0.01


def test_with_a_westerly_declination_a_compass_reads_more_than_true():
    west = Declination(-15, "WMM", date(2026, 1, 1))
    assert (str(west), west.magnetic(135), west.magnetic(350)) == ("15.0° W", 150, 5)


def test_bearings_have_three_figures_and_stop_short_of_360():
    assert [bearing(degrees) for degrees in (7.2, 359.6)] == ["007°", "000°"]


def test_a_day_past_the_model_is_extrapolated_with_a_warning():
    with pytest.warns(WindwardWarning, match="extrapolated"):
        assert 5 < find_declination(-158, 21.5, date(2041, 1, 1)).east_deg < 13


def test_a_compass_near_the_magnetic_pole_is_not_trusted():
    with pytest.warns(WindwardWarning, match="unreliable"):
        find_declination(140, 85, date(2026, 1, 1))
