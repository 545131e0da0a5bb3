"""The names of the IEC classes, and the ordinary 50-year wind."""

import pytest

from windward.wind.climate.climate import from_weibulls
from windward.wind.climate.cyclones import cyclone_basin
from windward.wind.energy.design_class import needed_class, ordinary_extreme_ms, parse_class


@pytest.mark.parametrize(
    ("needs", "name"),
    [
        ((37.5, 7.5, 0.12), "IIIC"),
        ((30, 8, 1.868 / 13.1), "IIA"),
        ((45, 6, 0.17), "IA+"),
        ((55, 8, 0.13), "IIB,T"),
        ((58, 8, 0.13), "S"),
        ((40, 10.1, 0.13), "S"),
        ((40, 8, 0.19), "S"),
    ],
)
def test_the_lowest_class_that_covers_a_site(needs, name):
    assert needed_class(*needs) == name
    assert parse_class(name).name == name


def test_a_class_may_be_spelt_in_several_ways():
    assert {parse_class(text).name for text in ("IEC IIa", "ii-A", " II A ")} == {"IIA"}
    assert (parse_class("IIIB T").extreme_ms, parse_class("IIIB T").mean_ms) == (57, 7.5)
    assert parse_class("IV") is parse_class("") is None


def test_the_50_year_wind_is_five_times_the_mean_at_a_weibull_shape_of_1_77():
    """The European Wind Turbine Standards II give this shape for IEC's ratio of 5."""
    climates = from_weibulls([1 / 12] * 12, [9] * 12, [1.77] * 12).repeated(1)
    assert ordinary_extreme_ms(climates, 50) / climates.mean_ms == pytest.approx(5, rel=0.02)


def test_cyclone_waters_hold_the_islands_that_storms_strike():
    struck = [(-64.9, 18.3), (-158, 21.5), (178, -18), (-172, -14), (57.5, -20.3), (144.8, 13.4)]
    spared = [(14.4, 35.9), (6.6, 0.2), (-8, 53), (-90.5, -0.7), (-5.7, -16)]
    assert all(cyclone_basin(*place) for place in struck)
    assert not any(cyclone_basin(*place) for place in spared)
