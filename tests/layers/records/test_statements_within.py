"""Records that change or qualify their readings as they go: each gives the true wind, or stops."""

import numpy as np
import pandas as pd
import pytest

from support.record_wind import (
    CELSIUS,
    DIRECTION,
    GUST,
    ISO,
    KNOT_MS,
    MPH_MS,
    ROWS,
    SPEED,
    TIMES,
    read,
    text_of,
)
from windward.errors import collect_warnings
from windward.layers.records.records import read_record
from windward.layers.records.sheet import AmbiguityError
from windward.screening.settings.records import MastRecord, RecordFormat

A, B = slice(0, 30), slice(30, None)
NAMES = "time,speed (m/s),dir"
KNOTS = SPEED / KNOT_MS
BAD = np.arange(ROWS) % 5 == 0
ZEROED, SOUND = np.where(BAD, 0, SPEED), np.where(BAD, np.nan, SPEED)
EARLY = np.arange(ROWS) < 30
DAYS = TIMES[::24].strftime("%Y-%m-%d")
BY_HOUR = SPEED.reshape(-1, 24).T


def part(rows, names=NAMES, speed=SPEED, **around):
    return text_of(names, ISO[rows], speed[rows], DIRECTION[rows], **around)


def flagged(name, bad, good):
    return text_of(f"time,speed (m/s),{name},dir", ISO, ZEROED, np.where(BAD, bad, good), DIRECTION)


# fmt: off
READ = {
    "a second header in knots": (part(A) + part(B, "time,speed (knots),dir", KNOTS), SPEED),
    "a second header in another order": (
        part(A) + text_of("dir,time,speed (m/s)", DIRECTION[B], ISO[B], SPEED[B]), SPEED),
    "a second header with more columns": (part(A) + text_of(
        "time,gust (m/s),speed (m/s),dir", ISO[B], GUST[B], SPEED[B], DIRECTION[B]), SPEED),
    "a second row of units": (part(A, "time,speed,dir", under=",m/s,deg")
        + part(B, "time,speed,dir", KNOTS, under=",knots,deg"), SPEED),
    "a line that changes the unit": (part(A, "time,speed,dir", above="Units: m/s")
        + part(B, "", KNOTS, above="Units: knots"), SPEED),
    "one station twice": (part(A, above="Station: Ridge") + part(B, above="Station: Ridge"), SPEED),
    "exports that overlap": (part(slice(0, 50), above="Exported: Monday")
        + part(B, above="Exported: Friday"), SPEED),
    "a remark between rows": (part(A) + "# battery changed\n" + part(B, ""), SPEED),
    "a summary under the table": (
        part(slice(None), below="\nMonth,Mean speed (m/s)\nMarch,7.1\n"), SPEED),
    "a column of units": (text_of("time,wind_speed,wind_speed_unit", ISO, KNOTS, "kt"), SPEED),
    "a column of changing units": (text_of("time,speed,unit", ISO, np.where(EARLY, KNOTS, SPEED),
        np.where(EARLY, "knots", "m/s")), SPEED),
    "changing units in the cells": (text_of("time,speed", ISO, [
        f"{u / MPH_MS:.4f} mph" if early else f"{u} m/s"
        for u, early in zip(SPEED, EARLY, strict=True)]), SPEED),
    "a Dutch unit": (
        text_of("tijd,windstoot (m/s),windsnelheid (km/u)", ISO, GUST, SPEED * 3.6), SPEED),
    "a unit run into the name": (
        text_of("time,windgustmph,windspeedmph", ISO, GUST / MPH_MS, SPEED / MPH_MS), SPEED),
    "an instrument's rating": (
        part(slice(None), "time,speed,dir", above="Wind speed accuracy: 2 mph"), SPEED),
    "a title with a peak": (part(slice(None), above="Wind at High Peak"), SPEED),
    "a flag in words": (flagged("speed_flag", "missing", "good"), SOUND),
    "a flag for the row": (flagged("Status", "Sensor fault", "No error"), SOUND),
    "a validity of 0": (flagged("is_valid", 0, 1), SOUND),
    "an availability": (flagged("Availability (%)", 0, 100), SOUND),
    "a count of samples": (flagged("Samples", 3, 600), SOUND),
    "another sensor's flag": (flagged("Battery status", "fault", "ok"), ZEROED),
    "a flag after each column": (text_of("time,temp (C),QC,speed (m/s),QC", ISO, CELSIUS,
        np.where(EARLY, "bad", "ok"), ZEROED, np.where(BAD, "bad", "ok")), SOUND),
    "a flag in a long table": (text_of("time,variable,value,quality", ISO, "wind speed (m/s)",
        ZEROED, np.where(BAD, "invalid", "valid")), SOUND),
    "calms named by the vane": (text_of(NAMES, ISO, SOUND, np.where(BAD, "Calm", "NE")), ZEROED),
    "speeds under a threshold": (
        text_of(NAMES, ISO, np.where(BAD, "< 0.5", SPEED), DIRECTION), np.where(BAD, 0.25, SPEED)),
    "clock times across": (text_of("Date," + ",".join(f"{h:02}:00" for h in range(24)), DAYS,
        *BY_HOUR, above="Hourly wind speed (m/s)"), SPEED),
    "numbered hours across": (text_of("Date," + ",".join(map(str, range(24))) + ",Mean", DAYS,
        *BY_HOUR, 7.0, above="Wind speed (m/s)"), SPEED),
    "whole METARs": (text_of("time,report", ISO, [
        f"METAR XAAA 130000Z 070{k:02.0f}G45KT 9999 FEW020" for k in KNOTS]),
        KNOTS.round() * KNOT_MS),
}
STOPPED = {
    "a second station": (part(A, above="Station: Port") + part(B, above="Station: Cape"),
        {"station": "Cape"}, SPEED[B]),
    "a second station with no header": (part(A, above="Station: Port")
        + part(B, "", above="Station: Cape"), {"station": "Port"}, SPEED[A]),
    "a second height": (part(A, "time,speed 10m (m/s),dir") + part(B, "time,speed 30m (m/s),dir"),
        {"station": "line 33"}, SPEED[B]),
    "a sensor that was moved": (part(A, above="Sensor height: 10 m")
        + part(B, "", above="# Sensor height: 30 m"), {"station": "line 34"}, SPEED[B]),
    "another height's unit": (text_of("time,Speed 60m,Speed 10m (knots)", ISO, SPEED, 0.8 * KNOTS),
        {"speed_unit": "m/s"}, SPEED),
    "gusts by a key": (part(slice(None), above="Parameter: Maximum 3-second gust"),
        {"speed_column": "speed (m/s)"}, SPEED),
    "gusts by the title": (part(slice(None), above="Hourly maximum wind speed at the pier"),
        {"speed_column": "speed (m/s)"}, SPEED),
    "gusts by a column": (text_of("time,element,speed (m/s)", ISO, "gust", SPEED),
        {"speed_column": "speed (m/s)"}, SPEED),
}
# fmt: on


@pytest.mark.parametrize("case", READ)
def test_what_a_file_says_of_its_rows_is_obeyed(tmp_path, case):
    text, speed_ms = READ[case]
    record, _ = read(tmp_path, text)
    assert record.speed_ms == pytest.approx(speed_ms, abs=1e-3, nan_ok=True)
    assert list(record.data.index) == list(TIMES)


@pytest.mark.parametrize("case", STOPPED)
def test_a_doubt_stops_the_reading_until_its_key_is_set(tmp_path, case):
    text, options, speed_ms = STOPPED[case]
    with pytest.raises(AmbiguityError) as stop:
        read(tmp_path, text)
    assert options[stop.value.key] in stop.value.candidates
    assert read(tmp_path, text, **options)[0].speed_ms == pytest.approx(speed_ms, abs=1e-3)


def test_a_code_that_is_not_understood_is_kept_with_a_warning(tmp_path):
    record, warnings = read(tmp_path, flagged("QC", 4, 1))
    assert record.speed_ms == pytest.approx(ZEROED)
    assert f"{100 * (np.nanmean(SOUND) / ZEROED.mean() - 1):+.0f} %" in warnings


@pytest.mark.parametrize("step", ["20min", "h", "3h"])
def test_storm_reports_between_the_routine_ones_do_not_raise_the_mean(tmp_path, step):
    routine = pd.Series(SPEED, pd.date_range("2021-03-13 00:53", periods=ROWS, freq=step))
    storms = routine[routine > 9]
    late = pd.to_timedelta(np.random.default_rng(1).integers(1, 6, len(storms)), "min")
    extras = [storms.set_axis(storms.index + n * late) for n in (1, 3)]
    series = pd.concat([routine, *extras]).sort_index()
    record, warnings = read(tmp_path, text_of("time,speed (m/s)", series.index, series))
    assert record.speed_ms == pytest.approx(SPEED)
    assert "extra reports" in warnings


def test_gaps_are_not_taken_for_extra_reports(tmp_path):
    times = pd.date_range("2021-03-13", periods=5 * ROWS, freq="10min")
    kept = np.random.default_rng(2).random(len(times)) < 0.8
    speed_ms = np.tile(SPEED, 5)[kept]
    record, _ = read(tmp_path, text_of("time,speed (m/s)", times[kept], speed_ms))
    assert record.speed_ms == pytest.approx(speed_ms)


def workbook(folder, **sheets):
    with pd.ExcelWriter(folder / "wind.xlsx") as book:
        for title, (times, speed) in sheets.items():
            frame = pd.DataFrame({"time": times, "speed (m/s)": speed})
            frame.to_excel(book, sheet_name=title, index=False)
    return folder / "wind.xlsx"


def test_sheets_that_continue_each_other_are_joined(tmp_path):
    path = workbook(tmp_path, Late=(ISO[B], SPEED[B]), Early=(ISO[A], SPEED[A]))
    with collect_warnings() as warnings:
        assert read_record(path).speed_ms == pytest.approx(SPEED)
    assert '"Late", "Early" were joined' in warnings[0]


def test_sheets_of_the_same_hours_are_kept_apart(tmp_path):
    path = workbook(tmp_path, Port=(ISO, 0.8 * SPEED), Cape=(ISO, SPEED))
    with pytest.raises(AmbiguityError, match='`station` to one of: "Port", "Cape"'):
        read_record(path)
    assert read_record(path, RecordFormat(station="cape")).speed_ms == pytest.approx(SPEED)


@pytest.mark.parametrize(
    ("names", "above", "height_m"),
    [
        ("time,WS_200cm (m/s),dir", "", 2),
        (NAMES, "Anemometer height: 250 cm", 2.5),
        (NAMES, "Conventions,G,BADC-CSV,1\nlocation,G,58.454,-3.09\nheight,G,36,m\ndata", None),
    ],
)
def test_heights_in_centimetres_and_above_the_sea(tmp_path, names, above, height_m):
    assert read(tmp_path, part(slice(None), names, above=above))[0].height_m == height_m


def test_the_account_shows_the_location_that_overrules_the_file(tmp_path):
    path = tmp_path / "wind.csv"
    path.write_text(part(slice(None), above="Latitude: 17.5\nLongitude: -39.5"))
    record = read_record(path, MastRecord(location=(-40.0, 18.0)))
    (line,) = (line for line in record.account if line.key == "location")
    assert (line.value, line.why) == ("longitude -40.0000, latitude 18.0000", "`location`")


def test_ghcn_daily_is_in_tenths_unless_it_has_decimals(tmp_path):
    days = pd.date_range("2021-01-01", periods=ROWS).strftime("%Y-%m-%d")
    record, _ = read(tmp_path, text_of("STATION,DATE,AWND", "US1", days, 10 * SPEED))
    assert record.speed_ms == pytest.approx(SPEED)
    with pytest.raises(AmbiguityError, match="speed_unit"):
        read(tmp_path, text_of("STATION,DATE,AWND", "US1", days, SPEED / MPH_MS))
