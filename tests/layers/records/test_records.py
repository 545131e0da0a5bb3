import gzip
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windward.errors import InputError, collect_warnings
from windward.layers.records.bad_periods import read_bad_periods
from windward.layers.records.records import Calendar, is_record, read_record
from windward.screening.settings.records import RecordFormat
from windward.wind.climate.climate import from_series

TIMES = pd.date_range("2021-03-11 18:00", periods=48, freq="h")
SPEED_MS = np.round(3 + np.arange(48) * 7 % 11 * 0.8, 1)
DIRECTION_DEG = 45.0 * (1 + np.arange(48) % 7)
ISO = TIMES.strftime("%Y-%m-%d %H:%M")
KNOT_MS, MPH_MS = 1852 / 3600, 0.44704
EAST_MS, NORTH_MS = (-SPEED_MS * part(np.radians(DIRECTION_DEG)) for part in (np.sin, np.cos))


def table(time=ISO, speed=("speed (m/s)", SPEED_MS), direction=("direction", DIRECTION_DEG)):
    times = time if isinstance(time, dict) else {"time": time}
    return pd.DataFrame(times | dict([speed, direction]))


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


def read(folder, content, **options):
    path = folder / "wind.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with collect_warnings() as warnings:
        return read_record(path, RecordFormat(**options)), " ".join(warnings)


PLAIN = csv(table())
HOUR_ENDING = {
    "date": (TIMES - pd.Timedelta(hours=1)).strftime("%d/%m/%Y"),
    "time": [f"{hour or 24:02d}:00" for hour in TIMES.hour],
}
PACKED = [
    f"{deg:03.0f},1,N,{10 * ms:04.0f},1" for deg, ms in zip(DIRECTION_DEG, SPEED_MS, strict=True)
]
POINTS = dict(zip(range(45, 360, 45), ["NE", "e", "SE", "South", "SW", "W", "NW"], strict=True))
SAME_WIND = {
    "knots": csv(table(speed=("Wind speed (kt)", SPEED_MS / KNOT_MS))),
    "mph": csv(table(speed=("WINDSPEED_MPH", SPEED_MS / MPH_MS))),
    "km/h": csv(table(speed=("wind_kmh", SPEED_MS * 3.6))),
    "a row of units": csv(table(speed=("WS", SPEED_MS * 3.6))).replace("\n", "\n,km/h,deg\n", 1),
    "a column of units": csv(table(speed=("speed", SPEED_MS / KNOT_MS)).assign(unit="knots")),
    "units in the cells": csv(table(speed=("speed", [f"{ms / MPH_MS} mph" for ms in SPEED_MS]))),
    "compass points": csv(table(direction=("Dir", [POINTS[deg] for deg in DIRECTION_DEG]))),
    "components": csv(table(speed=("u100", EAST_MS), direction=("v100", NORTH_MS))),
    "NOAA's packed cell": csv(pd.DataFrame({"DATE": ISO, "WND": PACKED})),
    "24:00": csv(table(HOUR_ENDING)),
    "newest first": csv(table()[::-1]),
    "duplicates": csv(pd.concat([table(), table()[5:9]])),
    "month first, with AM and PM": csv(table(TIMES.strftime("%m/%d/%Y %I:%M %p"))),
    "named months": csv(table(TIMES.strftime("%b %d, %Y %H:%M"))),
    "packed dates": csv(table(TIMES.strftime("%Y%m%d%H"))),
    "Unix time": csv(table(TIMES.as_unit("s").astype("int64"))),
    "spreadsheet days": csv(table((TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1))),
    "day of the year": csv(table({"YEAR": 2021, "DOY": TIMES.day_of_year, "HR": TIMES.hour})),
    "an unnamed time": PLAIN.removeprefix("time"),
    "titles": "Airport\nlatitude,longitude,elevation,zone\n21.3,-157.9,5,GMT\n\n" + PLAIN,
    "a logger's header": "TOA5,site,CR1000\n\n" + PLAIN.replace("\n", "\nTS,,Deg\n,Avg,WVc\n", 1),
    "comments": "# Units: time in UTC, speed in m/s\n" + csv(table().assign(power=1)),
    "decimal commas": csv(table(), sep=";", decimal=","),
    "UTF-16": PLAIN.encode("utf-16"),
    "gzip": gzip.compress(PLAIN.encode()),
}


@pytest.mark.parametrize("form", SAME_WIND)
def test_a_record_reads_the_same_however_it_was_written(tmp_path, form):
    record, warnings = read(tmp_path, SAME_WIND[form])
    assert list(record.data.index) == list(TIMES)
    assert record.speed_ms == pytest.approx(SPEED_MS)
    assert record.direction_deg == pytest.approx(DIRECTION_DEG)
    assert "no unit" not in warnings


def test_a_workbook_reads_as_its_csv_does(tmp_path):
    table(TIMES).to_excel(tmp_path / "wind.xlsx", index=False)
    record = read_record(tmp_path / "wind.xlsx")
    assert list(record.data.index) == list(TIMES)
    assert record.speed_ms == pytest.approx(SPEED_MS)


@pytest.mark.parametrize("marker", ["999", "999.9", "-999", "-9999", "99.9", "NaN", "M", ""])
def test_a_missing_marker_is_no_wind(tmp_path, marker):
    wind = table().astype(object)
    wind.iloc[3, 1] = marker
    record, warnings = read(tmp_path, csv(wind))
    assert record.data["speed (m/s)"].mean() == pytest.approx(np.delete(SPEED_MS, 3).mean())
    assert not warnings


def test_other_text_is_missing_too_and_its_line_is_named(tmp_path):
    wind = table().astype(object)
    wind.iloc[3, 1] = "about 7"
    record, warnings = read(tmp_path, csv(wind))
    assert np.isnan(record.speed_ms[3])
    assert "line 5" in warnings and "'about 7'" in warnings


def test_calms_count_in_the_mean_and_make_no_northerly(tmp_path):
    wind = table()
    wind.iloc[::4, 1:] = 0
    record, _ = read(tmp_path, csv(wind))
    climate = from_series(record.speed_ms, record.direction_deg)
    assert climate.frequency[0] == 0
    assert climate.mean_ms == pytest.approx(wind["speed (m/s)"].mean())


def test_day_and_month_are_never_guessed_in_silence(tmp_path):
    daily = csv(table(pd.date_range("2021-03-01", periods=48, freq="h").strftime("%d/%m/%Y %H:%M")))
    record, warnings = read(tmp_path, daily)
    assert record.data.index[-1].month == 3 and "date_order" in warnings

    one_day = "time,speed_ms\n03/04/2021 10:00,5\n03/04/2021 11:00,6\n"
    with pytest.raises(InputError, match="date_order"):
        read(tmp_path, one_day)
    assert read(tmp_path, one_day, date_order="month-first")[0].data.index[0].month == 3


def test_an_unstated_unit_is_assumed_aloud_and_can_be_set(tmp_path):
    bare = csv(table(speed=("speed", SPEED_MS)))
    assert "m/s was assumed" in read(tmp_path, bare)[1]
    assert read(tmp_path, bare, speed_unit="knots")[0].speed_ms == pytest.approx(SPEED_MS * KNOT_MS)
    with pytest.raises(InputError, match="too high for m/s"):
        read(tmp_path, "speed\n" + "24\n31\n" * 150)


def test_changing_offsets_from_utc_are_put_on_one_clock(tmp_path):
    text = "time,speed_ms\n2021-03-28T01:00+01:00,5\n2021-03-28T03:00+02:00,6\n"
    record, _ = read(tmp_path, text)
    assert list(record.data.index.hour) == [1, 2]
    assert record.station.utc_offset_h == 1


@pytest.mark.parametrize(
    "mean, deviation",
    [("Spd80mN", "Spd80mNStd"), ("SPD80MN", "SPD80MNSTD"), ("ws80", "ws80_sd"), ("v80", "std_80m")],
)
def test_a_name_gives_the_height_and_finds_its_deviation(tmp_path, mean, deviation):
    wind = table(speed=("speed_40m", SPEED_MS)).assign(**{mean: SPEED_MS, deviation: 1})
    main = read(tmp_path, csv(wind))[0].main
    assert (main.name, main.height_m, main.std_column) == (mean, 80, deviation)


def test_columns_can_be_named_and_directions_turned(tmp_path):
    wind = csv(table(speed=("F", SPEED_MS), direction=("D", DIRECTION_DEG)))
    with pytest.raises(InputError, match="speed_column"):
        read(tmp_path, wind)
    options = {"speed_column": "f", "direction_column": "d", "direction_offset_deg": 50}
    record, _ = read(tmp_path, wind, **options)
    assert record.direction_deg == pytest.approx((DIRECTION_DEG + 50) % 360)


def test_a_count_of_seconds_is_a_clock_with_no_calendar(tmp_path):
    record, _ = read(tmp_path, "time (s),speed_ms\n0,5\n0.5,6\n1,7\n")
    assert record.calendar is Calendar.NONE
    assert record.data.index[1] - record.data.index[0] == pd.Timedelta(seconds=0.5)


def test_a_power_curve_is_no_record(tmp_path):
    (tmp_path / "curve.csv").write_text("speed,power\n4,50\n8,900\n")
    (tmp_path / "wind.csv").write_text(PLAIN)
    assert not is_record(tmp_path / "curve.csv")
    assert is_record(tmp_path / "wind.csv")


def test_a_typical_year_is_known_whatever_the_case_of_its_header(tmp_path):
    header = "1,X,HI,-10,21.3,-157.9,2\nDATE (MM/DD/YYYY),TIME (HH:MM),WSPD (M/S)\n"
    record, _ = read(tmp_path, header + "01/31/1999,24:00,5\n02/01/1987,01:00,6\n")
    assert (record.calendar, list(record.speed_ms)) == (Calendar.TYPICAL, [5, 6])


def test_a_typical_year_has_every_hour_once(data):
    record = read_record(data / "oahu" / "wind_honolulu_airport.csv")
    logged = pd.read_csv(data / "oahu" / "wind_honolulu_airport.csv", skiprows=1)
    assert record.calendar is Calendar.TYPICAL
    assert record.speed_ms == pytest.approx(logged["Wspd (m/s)"].to_numpy())
    assert (record.height_m, record.station.lonlat) == (10, (-157.933, 21.317))


def iea43(column):
    point = {
        "name": "Top",
        "measurement_type_id": "wind_speed",
        "height_m": 47.5,
        "mounting_arrangement": [{"boom_orientation_deg": 135}],
        "logger_measurement_config": [
            {
                "measurement_units_id": "knots",
                "column_name": [{"column_name": column, "statistic_type_id": "avg"}],
            }
        ],
    }
    return json.dumps({"measurement_location": [{"name": "M1", "measurement_point": [point]}]})


def test_metadata_explains_a_column_that_its_name_does_not(tmp_path):
    wind, model = tmp_path / "wind.csv", tmp_path / "model.json"
    wind.write_text(csv(table(speed=("CH1", SPEED_MS))))
    model.write_text(iea43("CH1"))
    record = read_record(wind, metadata=model)
    assert (record.height_m, record.main.boom_deg, record.station.name) == (47.5, 135, "M1")
    assert record.speed_ms == pytest.approx(SPEED_MS * KNOT_MS)
    model.write_text(iea43("CH9"))
    with pytest.raises(InputError, match="describes none"):
        read_record(wind, metadata=model)


PERIODS = "Sensor,Start,Stop\nAll,2021-03-11 18:00,2021-03-11 20:00\nDir,2021-03-12,2021-03-12\n"


def test_bad_periods_may_be_whole_days_or_open_ended(tmp_path):
    path = tmp_path / "bad.csv"
    path.write_text(PERIODS + "Spd,2021-03-13 12:00,\n")
    periods = read_bad_periods(path)
    assert [(p.prefix, p.covers(TIMES).sum()) for p in periods] == [
        ("", 2),
        ("Dir", 24),
        ("Spd", 6),
    ]
    path.write_text(PERIODS + "Spd,yesterday,\n")
    with pytest.raises(InputError, match="line 4: 'yesterday'"):
        read_bad_periods(path)


ISD = "0165720538001642020010100154+40167-105167FM-15+154199999V0203401N00211220005{}+00301\n"
WHOLE = [
    *(text[:400] for text in SAME_WIND.values() if isinstance(text, str)),
    'TOA5,site\n"TIMESTAMP","WS_ms_Avg"\n"TS","m/s"\n"","Avg"\n"2021-03-11 18:00:00",5.1\n',
    "1,X,HI,-10,21.3,-157.9,2\nDate (MM/DD/YYYY),Time (HH:MM),Wspd (m/s)\n01/01/1999,24:00,5\n",
    "#YY  MM DD hh mm WDIR WSPD\n#yr  mo dy hr mn degT m/s\n2019 04 02 13 50 120  2.0\n",
    "-BEGIN HEADER-\nin LST\nLatitude 3 Longitude 9\n-END HEADER-\nYEAR,MO,DY,WS50M\n2020,1,1,4\n",
    "time,speed_ms\n2021-03-28T01:00+01:00,5\n2021-03-28T03:00+02:00,6\n",
    "seconds,speed_ms\n0,5\n1,6\n2,7\n",
    ISD.format("MN0160931N1") * 3,
]
SCRAPS = st.sampled_from([*',;\t\n"#-+:/. 09eTZ', "", "99999999999", "1e400", "0000", "é", "NaN"])


@st.composite
def damaged(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(1, 4))):
        at, length = draw(st.integers(0, len(text))), draw(st.sampled_from([0, 1, 3, 20, 999]))
        text = text[:at] + draw(SCRAPS) + text[at + length :]
    return text


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@settings(max_examples=120)
@given(text=damaged(WHOLE))
def test_a_damaged_record_is_read_in_order_or_refused_by_name(scratch, text):
    try:
        record, _ = read(scratch, text)
    except InputError as error:
        assert "wind.csv" in str(error)
    else:
        assert record.data.index.is_monotonic_increasing and record.data.index.is_unique
        assert not np.isinf(record.data.to_numpy()).any()


@settings(max_examples=40)
@given(periods=damaged([PERIODS]), model=damaged([iea43("speed (m/s)")]))
def test_damaged_companion_files_raise_only_input_errors(scratch, periods, model):
    for name, text in {"wind.csv": PLAIN, "bad.csv": periods, "model.json": model}.items():
        (scratch / name).write_text(text, encoding="utf-8")
    readers = {
        "bad.csv": read_bad_periods,
        "model.json": lambda path: read_record(scratch / "wind.csv", metadata=path),
    }
    for name, reader in readers.items():
        try:
            with collect_warnings():
                reader(scratch / name)
        except InputError as error:
            assert name in str(error)


@pytest.mark.parametrize(("unit", "per_ms"), [("0.1 m/s", 10), ("ft/s", 1 / 0.3048)])
def test_tenths_and_feet_are_units(tmp_path, unit, per_ms):
    speed_ms = np.append(SPEED_MS[1:], 9.9)
    record, _ = read(tmp_path, csv(table(speed=(f"speed ({unit})", (speed_ms * per_ms).round(6)))))
    assert record.speed_ms == pytest.approx(speed_ms)
    assert record.height_m is None


def test_the_few_foreign_compass_points_that_look_english_make_no_rose(tmp_path):
    record, warnings = read(tmp_path, csv(table(direction=("direction", ["SO", "OSO", "S"] * 16))))
    assert np.isnan(record.direction_deg).all()
    assert "English compass points" in warnings


def test_the_m_of_a_unit_is_no_height_and_a_peak_is_no_mean(tmp_path):
    names = ["Peak wind speed (m/s)", "Anemometer 1 (m/s)", "Anemometer 2 (m s-1)"]
    frame = pd.DataFrame({"time": ISO} | dict.fromkeys(names, SPEED_MS))
    record, warnings = read(tmp_path, csv(frame))
    assert [(s.name, s.height_m) for s in record.sensors] == [(name, None) for name in names[1:]]
    assert "set `speed_column` to choose" in warnings


def test_a_record_whose_step_changes_is_weighed_by_time(tmp_path):
    slow = pd.date_range("2021-01-01", periods=72, freq="h")
    times = slow.append(pd.date_range("2021-01-04", periods=144, freq="10min"))
    frame = pd.DataFrame({"time": times, "speed (m/s)": np.where(times.isin(slow), 4, 8)})
    record, warnings = read(tmp_path, csv(frame))
    assert record.speed_ms.mean() == (3 * 4 + 8) / 4
    assert "changes its time step" in warnings


def test_bad_periods_move_to_the_records_time_zone(tmp_path):
    (tmp_path / "bad.csv").write_text("start,stop\n2021-03-12T00:00Z,2021-03-12T05:00Z\n")
    (period,) = read_bad_periods(tmp_path / "bad.csv", utc_offset_h=-10)
    assert list(TIMES[period.covers(TIMES)].hour) == [18]
