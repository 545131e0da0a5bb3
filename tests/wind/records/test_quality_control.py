import numpy as np
import pandas as pd
import pytest

from support.masts import SENSORS, sound_mast
from windward.wind.records.filling import fill_directions, fill_from_pair
from windward.wind.records.quality_control import BadPeriod, Flag, check_readings
from windward.wind.records.sensors import Quantity, Sensor

SPELL = slice("2020-01-03 00:00", "2020-01-03 05:50")
STEP = "2020-01-02 12:00"


@pytest.fixture
def mast():
    return sound_mast(days=4)


def rejected(mast, sensors=SENSORS, periods=()):
    """The number of readings that each sensor loses, and why."""
    flags = check_readings(mast, sensors, periods).rejected
    return {
        (name, Flag(flag)): count
        for name in flags
        for flag, count in flags[name].value_counts().items()
        if flag
    }


def test_a_sound_mast_raises_no_flag_and_is_not_changed(mast):
    before = mast.copy()
    assert not check_readings(mast, SENSORS).flagged.any(axis=None)
    pd.testing.assert_frame_equal(mast, before)


@pytest.mark.parametrize("name, value", [("Spd30mN", -1), ("Spd60mN", 90), ("Dir58m", 400)])
def test_an_impossible_reading_is_rejected(mast, name, value):
    mast.loc[STEP, name] = value
    assert rejected(mast) == {(name, Flag.RANGE): 1}


def test_a_storm_is_suspect_but_kept(mast):
    mast.loc[SPELL, ["Spd60mN", "Spd60mS", "Spd30mN"]] += 30
    checks = check_readings(mast, SENSORS)
    assert checks.in_words().loc[SPELL, "Spd60mN"].iloc[0] == "suspect: range+trend"
    assert not checks.rejected.any(axis=None)


def test_a_spike_that_no_other_sensor_saw_is_rejected(mast):
    mast.loc[STEP, "Spd30mN"] += 15
    assert rejected(mast) == {("Spd30mN", Flag.TREND): 1}


@pytest.mark.parametrize("factor", [0.7, 1.4])
def test_of_a_pair_the_one_that_strays_from_the_other_height_is_blamed(mast, factor):
    mast.loc[SPELL, "Spd60mS"] *= factor
    assert rejected(mast) == {("Spd60mS", Flag.RELATION): 36}


@pytest.mark.parametrize("name, value", [("Spd60mS", 6.2), ("Spd30mN", 0.3), ("Dir58m", 88)])
def test_a_stuck_sensor_is_rejected(mast, name, value):
    mast[["Spd60mN", "Spd60mS", "Spd30mN"]] += 2
    mast.loc[SPELL, name] = value
    assert rejected(mast) == {(name, Flag.STUCK): 36}


def test_a_calm_and_whole_knots_are_not_taken_for_a_stuck_sensor(mast):
    station = (mast[["Spd60mN"]] / 0.514).round() * 0.514
    station.loc[SPELL] = 0
    assert rejected(station, [Sensor("Spd60mN", Quantity.SPEED)]) == {}


def test_a_lone_cup_at_rest_for_a_day_has_seized(mast):
    mast.loc["2020-01-03", "Spd60mN"] = 0
    assert rejected(mast, [Sensor("Spd60mN", Quantity.SPEED)]) == {("Spd60mN", Flag.STUCK): 144}


def test_a_vane_at_rest_in_a_freezing_wind_ices_the_whole_mast(mast):
    mast.loc[SPELL, "Dir58mStd"] = 0
    assert rejected(mast) == {}
    mast["T2m"] -= 17
    hour_on_either_side = 12
    assert rejected(mast) == {(s.name, Flag.ICING): 36 + hour_on_either_side for s in SENSORS[:4]}


def test_the_towers_shadow_is_30_degrees_either_side_of_the_lee(mast):
    mast.iloc[:4, mast.columns.get_loc("Dir58m")] = [149, 151, 209, 211]
    checks = check_readings(mast, SENSORS)
    assert list(checks.rejected.Spd60mN[:4]) == [0, Flag.SHADOW, Flag.SHADOW, 0]
    assert checks.in_words().Spd30mN.iloc[1] == "suspect: shadow"  # It has no partner to stand in.


def test_a_listed_period_takes_only_the_sensors_that_it_names(mast):
    period = BadPeriod("spd60", pd.Timestamp("2020-01-03"), pd.Timestamp("2020-01-03 06:00"))
    assert rejected(mast, periods=[period]) == {(s.name, Flag.LISTED): 36 for s in SENSORS[:2]}


def test_a_gap_is_filled_from_the_partner_without_its_bias(mast):
    valid = mast.assign(Spd60mS=1.03 * mast.Spd60mN)
    valid.loc[SPELL, "Spd60mN"] = np.nan
    assert fill_from_pair(valid, SENSORS[:2]).Spd60mN.to_numpy() == pytest.approx(mast.Spd60mN)


def test_a_second_vane_stands_in_less_its_offset_through_north():
    vanes = [Sensor("top", Quantity.DIRECTION, 60), Sensor("low", Quantity.DIRECTION, 30)]
    valid = pd.DataFrame({"top": [355, 5, np.nan], "low": [345, 355, 352]})
    assert list(fill_directions(valid, vanes, 60)) == pytest.approx([355, 5, 2])
