from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pyproj import CRS

from support.islands import write_raster
from support.winds import lonlat, map_of, plain, write_series
from windward.errors import InputError, collect_warnings
from windward.screening.resource.wind_input import Source
from windward.screening.resource.wind_reading import read_wind
from windward.screening.settings.project_file import validated
from windward.screening.settings.wind import WindSettings

GROUND = plain()


def read(**keys):
    with collect_warnings() as warnings:
        return read_wind(WindSettings(**keys), GROUND), "\n".join(warnings)


@pytest.fixture
def week(tmp_path):
    return write_series(tmp_path / "week.csv", np.tile([4.0, 8.0], 84), np.tile([80, 100], 84))


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({}, "direction_deg"),
        ({"record": "a.csv", "mean_speed_ms": 7}, "not both"),
        ({"direction_deg": 0, "map": "a.tif"}, "map_height_m"),
        ({"record": "a.csv", "location": [21.3, -157.9]}, "longitude, latitude"),
    ],
)
def test_keys_that_do_not_go_together_are_refused(tmp_path, keys, advice):
    with pytest.raises(InputError, match=advice):
        validated(WindSettings, keys, (), "wind", tmp_path)


def test_what_is_assumed_of_a_bare_record_is_said(week):
    wind, warnings = read(record=week)
    assert (wind.source, wind.height_m, wind.cell) == (Source.SERIES, 10, None)
    assert wind.climate.mean_ms == pytest.approx(6)
    for words in ("10 m was assumed", "has no place", "level open land", "only 7 days", "15 °C"):
        assert words in warnings


def test_a_station_off_the_map_stands_on_level_ground_of_its_own_roughness(week):
    keys = {"record": week, "height_m": 10, "location": (-150, 18), "roughness_m": 0.0002}
    resource, *_, warnings = map_of(GROUND, 10, **keys)
    assert "off the map" in warnings
    assert "km away" in warnings
    # Neutral air over grass has 0.73 of the sea's wind, and the regional flow only takes from that.
    assert 0.5 * 6 < resource.speed_ms.mean() < 0.73 * 6
    assert resource.basis["sea_speed_ms"] == pytest.approx(6, rel=0.01)


def test_a_swapped_location_is_named(week):
    malta = replace(GROUND, grid=replace(GROUND.grid, crs=CRS.from_epsg(32633)))
    with pytest.raises(InputError, match="swapped"):
        read_wind(WindSettings(record=week, location=lonlat(malta, 5, 5)[::-1]), malta)


def test_a_record_with_no_vane_needs_a_direction(tmp_path):
    path = write_series(tmp_path / "cups.csv", [4.0, 8.0])
    with pytest.raises(InputError, match="direction_deg"):
        read(record=path)
    assert read(record=path, direction_deg=250)[0].climate.direction_deg == 250


def test_a_records_own_directions_overrule_a_stated_one(week):
    wind, warnings = read(record=week, direction_deg=250)
    assert wind.climate.direction_deg == pytest.approx(90)
    assert "direction_deg was not used" in warnings


def test_temperature_comes_from_the_setting_or_else_the_record(tmp_path):
    path = write_series(tmp_path / "a.csv", [4.0, 8.0], [9, 9], temperature_c=[24.0, 28.0])
    assert read(record=path)[0].temperature_c == pytest.approx(26)
    assert read(record=path, temperature_c=0)[0].temperature_c == 0


def test_a_typical_year_brings_its_place(data):
    wind, _ = read(record=data / "oahu/wind_honolulu_airport.csv")
    assert wind.lonlat == pytest.approx((-157.933, 21.317))


@pytest.mark.parametrize(
    ("name", "height_m", "mean_ms"),
    [
        ("formats/hoevsoere_40.tab", 40, 7.916),
        ("formats/M2_60m.tab", 60, 6.324),
        ("formats/gwa3_gwc_test_file.lib", 100, 8.134),
    ],
)
def test_wasp_files_bring_their_height(data, name, height_m, mean_ms):
    wind, _ = read(record=data / name)
    assert (wind.height_m, wind.climate.mean_ms) == pytest.approx((height_m, mean_ms), abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "direction,speed,hours\n60,2,1\n90,2,2\n90,6,4\n120,2,1",
        "speed,0,90,180,270\n0-4,0,1,0,0\n4-8,0,1,0,0",
        "direction,frequency,A,k\n90,1,4,1",
    ],
)
def test_a_table_is_told_from_a_time_series(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    wind, _ = read(
        record=tmp_path / "a.csv", height_m=30, speed_unit="km/h", direction_offset_deg=30
    )
    assert (wind.source, wind.height_m) == (Source.TABLE, 30)
    assert wind.climate.mean_ms == pytest.approx(4 / 3.6, rel=1e-3)
    assert wind.climate.direction_deg == pytest.approx(120)


@pytest.mark.parametrize("name", ["wrg_example.wrg", "M3_100m.wrg"])
def test_a_resource_file_that_misses_the_land_serves_as_one_climate(data, name):
    wind, warnings = read(record=data / "formats" / name)
    assert (wind.supplied, wind.cell) == (None, None)
    assert "[wind] crs" in warnings


@pytest.mark.parametrize(("value", "fault"), [(450.0, "power density"), (np.nan, "no wind speed")])
def test_a_map_of_something_else_is_refused(tmp_path, value, fault):
    path = write_raster(tmp_path / "map.tif", np.full(GROUND.grid.shape, value), GROUND.grid)
    with pytest.raises(InputError, match=fault):
        read(direction_deg=0, map=path, map_height_m=50)


@pytest.mark.parametrize("text", ["", "name,colour\na,red\n", "speed,power\n3,0\n4,50\n5,120\n"])
def test_a_file_that_holds_no_climate_is_refused(tmp_path, text):
    (tmp_path / "odd.csv").write_text(text)
    with pytest.raises(InputError, match=r"odd\.csv"):
        read(record=tmp_path / "odd.csv")


def test_daily_means_keep_their_mean_and_take_the_stated_shape(tmp_path):
    days = pd.date_range("2020-01-01", periods=400)
    table = {"date": days, "speed (m/s)": np.tile([6.5, 7.5], 200), "direction": 90}
    pd.DataFrame(table).to_csv(tmp_path / "days.csv", index=False)
    wind, warnings = read(record=tmp_path / "days.csv")
    assert "one reading a day" in warnings
    # Rayleigh's distribution has a mean cube of 6 / pi times the cube of its mean.
    assert wind.climate.power_density_wm2(2) == pytest.approx(6 / np.pi * 7**3)


def test_a_key_that_a_stated_wind_cannot_use_is_named():
    wind, warnings = read(direction_deg=90, mean_speed_ms=12, speed_unit="knots")
    assert wind.climate.mean_ms == pytest.approx(12)
    assert "speed_unit does not apply" in warnings
