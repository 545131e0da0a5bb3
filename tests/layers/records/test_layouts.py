"""The same wind, as loggers, weather services and models lay it out."""

from random import Random

import numpy as np
import pandas as pd
import pytest

from support.record_layouts import DMY, DOUBTS, LAYOUTS, PLACE, content_of, stacked
from support.record_wind import (
    CELSIUS,
    DEVIATION,
    DIRECTION,
    GUST,
    HPA,
    ISO,
    KNOT_MS,
    LULL,
    MPH_MS,
    ROWS,
    SPEED,
    TIMES,
    read,
    text_of,
)
from windward.errors import InputError
from windward.layers.records.records import Calendar, is_record
from windward.layers.records.sheet import AmbiguityError


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_wind_that_was_written(tmp_path, layout):
    record, warnings = read(tmp_path, content_of(layout))
    expected = LAYOUTS[layout][1]
    assert record.speed_ms == pytest.approx(SPEED, abs=1e-3)
    assert record.direction_deg == pytest.approx(DIRECTION, abs=0.01)
    assert list(record.data.index) == list(TIMES)
    assert sum(s.quantity == "speed" for s in record.sensors) == expected.get("count", 1)
    assert record.height_m == pytest.approx(expected.get("height"))
    assert "assumed" not in warnings and is_record(record.path)
    barometers = [
        record.data[s.name].to_numpy() for s in record.sensors if s.quantity == "pressure"
    ]
    found = {
        "place": record.station.lonlat,
        "utc": record.station.utc_offset_h,
        "gust": record.main.max_column is not None,
        "celsius": record.temperature_c,
        "hpa": barometers[0] if len(barometers) == 1 else None,
    }
    for key in found.keys() & expected.keys():
        assert found[key] == pytest.approx(expected[key], abs=0.01), key


@pytest.mark.parametrize("doubt", DOUBTS)
def test_where_two_readings_remain_both_are_named_and_a_key_settles_it(tmp_path, doubt):
    content, key, right, other = DOUBTS[doubt]
    with pytest.raises(AmbiguityError, match=f"`{key}`") as stopped:
        read(tmp_path, content)
    assert f'"{right}"' in str(stopped.value) and other in stopped.value.candidates
    assert is_record(tmp_path / "wind.csv")
    assert read(tmp_path, content, **{key: right})[0].speed_ms == pytest.approx(SPEED, abs=1e-3)


def test_a_chosen_station_gets_its_own_position(tmp_path):
    places = "# STN LON(east) LAT(north)\n# 210 4.4 52.1\n# 235 4.8 52.9"
    text = stacked("STN,time,speed_ms", (210, ISO, LULL), (235, ISO, SPEED), above=places)
    assert read(tmp_path, text, station=235)[0].station.lonlat == (4.8, 52.9)


def test_rows_that_share_a_time_and_differ_are_kept_or_refused_but_never_dropped(tmp_path):
    record, warnings = read(tmp_path, text_of("time,speed_ms", ISO, SPEED, below=f"{ISO[2]},20\n"))
    assert record.speed_ms.sum() == pytest.approx(SPEED.sum() + 20) and "All were kept" in warnings
    with pytest.raises(InputError, match="several series"):
        read(tmp_path, text_of("date,speed_ms", DMY, SPEED))


@pytest.mark.parametrize("names", ["ws,wd,freq_val", "Velocidad,Dirección,Frecuencia", "ws,wd,n"])
def test_a_rose_in_long_form_is_no_record(tmp_path, names):
    speed, direction = np.meshgrid(np.arange(1, 26), np.arange(0, 360, 30))
    with pytest.raises(InputError, match="finished wind climate"):
        read(tmp_path, text_of(names, speed.ravel(), direction.ravel(), 1 / speed.ravel()))
    assert not is_record(tmp_path / "wind.csv")


def test_header_rows_of_field_unit_and_height_are_no_readings(tmp_path):
    text = text_of(
        "Pressure,Direction,Speed,Pressure,Direction,Speed",
        *(HPA / 1013.25, DIRECTION, LULL, HPA / 1013.25, DIRECTION, SPEED),
        above="1,Flats,X,Nowhere,2019,17.08,-39.47,26,1,72\nMade up",
        under="atm,degrees,m/s,atm,degrees,m/s\n50,50,50,80,80,80",
    )
    record, _ = read(tmp_path, text)
    assert record.speed_ms == pytest.approx(SPEED) and is_record(record.path)
    assert (record.height_m, record.station.lonlat) == (80, PLACE)


def test_gsod_as_text_is_read_by_position(tmp_path):
    row = "999990 99999 202101{:02} 70.1 24 60.0 24 1012.0 24 1010.0 24 6.2 24 {} 24 30.0 999.9"
    text = "\n".join(["STN--- WBAN   YEARMODA", row.format(1, 10.0), row.format(2, 999.9)])
    record, _ = read(tmp_path, text)
    assert record.speed_ms == pytest.approx([10 * 1852 / 3600, np.nan], nan_ok=True)


def test_tmy2_is_read_by_position(tmp_path):
    head = " 99999 " + "BAY".ljust(22) + " XX  -3 N 17  3 W  39 30     5"
    rows = [f" 620101{hour:02}".ljust(90, "0") + "070A7062" for hour in (1, 2)]
    record, _ = read(tmp_path, "\n".join([head, *rows]))
    assert [*record.speed_ms, *record.direction_deg] == pytest.approx([6.2, 6.2, 70, 70])
    assert (record.station.lonlat, record.calendar) == ((-39.5, 17.05), Calendar.TYPICAL)


def test_months_from_different_years_make_a_typical_year(tmp_path):
    times = pd.date_range("2011-01-30", periods=ROWS, freq="h")
    stamps = [f"{time.replace(year=2011 if time.month == 1 else 2007)}" for time in times]
    record, _ = read(tmp_path, text_of("time,speed_ms", stamps, SPEED))
    assert record.calendar is Calendar.TYPICAL and record.speed_ms == pytest.approx(SPEED)


@pytest.mark.parametrize(
    "points",
    [
        "NE SE SO O NO",
        "NO SO SW W NW",
        "NE SE sudoeste Oeste noroeste",
        "nord-est sud-est SO ouest NO",
    ],
)
def test_compass_points_are_read_in_their_own_language(tmp_path, points):
    record, _ = read(tmp_path, text_of("time,speed_ms,dir", ISO[:5], 5, points.split()))
    assert list(record.direction_deg) == [45, 135, 225, 270, 315]


@pytest.mark.parametrize("start", ["1999-05-01", "2030-03-17 18:00", "2041-01-01"])
@pytest.mark.parametrize("unit", ["s", "ms"])
def test_unix_times_of_any_year_are_read(tmp_path, start, unit):
    times = pd.date_range(start, periods=ROWS, freq="10min")
    record, _ = read(tmp_path, text_of("time,speed_ms", times.as_unit(unit).astype("int64"), SPEED))
    assert list(record.data.index) == list(times)


def test_the_account_says_what_was_read_and_why(tmp_path):
    record, _ = read(tmp_path, content_of("a legend below"), utc_offset_h=2)
    lines = {line.what: (line.value, line.why) for line in record.account}
    assert lines["Mean speed"] == ("A2", "the file's legend")
    assert lines["Speed unit"] == ("tenths of m/s", "the file's legend")
    assert lines["Time zone"] == ("UTC+2", "`utc_offset_h`")
    assert lines["Position"] == ("unknown", "the file states none for this station")


# The names of the time, the mean, the gust, the deviation and the direction, and a key of height.
TONGUES = [
    (
        "Timestamp",
        "Wind speed",
        "Wind gust",
        "Wind speed std dev",
        "Wind direction",
        "Sensor height",
    ),
    ("time", "WS_avg", "WS_max", "WS_sd", "WD", "Height above ground"),
    ("Date/Time", "Speed 10-min mean", "Speed 3-s peak", "Speed sigma", "Dir", "Anemometer height"),
    (
        "Fecha",
        "Velocidad media",
        "Racha",
        "Desviación velocidad",
        "Dirección",
        "Altura de medición",
    ),
    ("Date", "Vitesse moyenne", "Vitesse maximale", "Écart type vitesse", "Direction", "Hauteur"),
    ("Data", "Velocidade", "Rajada", "Desvio padrão velocidade", "Direção", "Altura do sensor"),
    ("Zeit", "Windgeschwindigkeit", "Böe", "Geschwindigkeit Stabw", "Windrichtung", "Messhöhe"),
]
PER_MS = {"m/s": 1, "km/h": 3.6, "kt": 1 / KNOT_MS, "mph": 1 / MPH_MS, "0.1 m/s": 10}
STAMPS = [
    "%Y-%m-%dT%H:%M:%SZ",
    "%d.%m.%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%Y%m%d%H%M",
    "%d %b %Y %H:%M",
]


def generated(random):
    """A text, with its unit and height stated in any of the usual places, and that height."""

    def pick(*choices):
        return random.choice(choices)

    time, mean, gust, deviation, vane, height_key = pick(*TONGUES)
    unit, height_m = pick(*PER_MS), pick(10, 30, 60, 100)
    unit_in, height_in = (
        pick("name", "row", "text", "legend"),
        pick("name", "text", "column", "row"),
    )
    sep, decimal = pick((",", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", "."))
    speeds = {mean: SPEED} | dict(random.sample([(gust, 0), (deviation, 1)], pick(0, 1, 2)))
    speeds = {
        n: PER_MS[unit] * (v if n == mean else (GUST, DEVIATION)[v]) for n, v in speeds.items()
    }
    columns, text = [(vane, "deg", DIRECTION)], []
    for name, values in speeds.items():
        name += f" {height_m}m" * (height_in == "name") + f" [{unit}]" * (unit_in == "name")
        columns.append((name, unit, values))
        text += [f"{name}: ({unit})"] * (unit_in == "legend")
    columns += [("Height (m)", "m", height_m)] * (height_in == "column")
    columns += pick([], [("Battery (V)", "V", 12.6)], [("Temp", "C", CELSIUS), ("RH", "%", GUST)])
    columns = [(time, "", TIMES.strftime(pick(*STAMPS))), *random.sample(columns, len(columns))]
    names, units, values = zip(*columns, strict=True)
    under = [sep.join(units)] * (unit_in == "row")
    under += [sep.join(["Height", *[str(height_m)] * (len(names) - 1)])] * (height_in == "row")
    mark, comment = pick(": ", " = ", f":{sep}"), pick("", "# ")
    text += [f"Units{mark}{unit}"] * (unit_in == "text")
    text += [f"{height_key}{mark}{height_m} m"] * (height_in == "text")
    text = "\n".join(comment + line for line in [*pick([], ["Mast 2 export"]), *text])
    around = {pick("above", "below"): text}
    table = text_of(
        sep.join(names), *values, under="\n".join(under), sep=sep, decimal=decimal, **around
    )
    return table.encode(pick("utf-8", "utf-8-sig", "cp1252", "utf-16")), height_m


@pytest.mark.parametrize("seed", range(60))
def test_any_generated_layout_gives_the_same_mean_direction_and_height(tmp_path, seed):
    content, height_m = generated(Random(seed))
    record, _ = read(tmp_path, content)
    assert record.speed_ms == pytest.approx(SPEED, abs=1e-3)
    assert record.direction_deg == pytest.approx(DIRECTION)
    assert (record.height_m, list(record.data.index)) == (height_m, list(TIMES))


def mutated(content, random):
    """The bytes with a few stretches cut, repeated or overwritten."""
    scraps = [
        b"",
        b",",
        b";",
        b"\n",
        b'"',
        b" ",
        b"-",
        b"9" * 12,
        b"1e400",
        b"\xff",
        b"0",
        b":",
        b"{",
    ]
    for _ in range(random.integers(1, 4)):
        at, length = int(len(content) * random.random() ** 2), random.choice([0, 1, 4, 30, 9999])
        scrap = random.choice([*scraps, content[at // 2 :][:40]], axis=0) if content else b""
        content = content[:at] + bytes(scrap) + content[at + length :]
    return content


def check_damaged(folder, content):
    try:
        record, _ = read(folder, content)
    except InputError as error:
        assert "wind.csv" in str(error)
    else:
        assert record.data.index.is_monotonic_increasing and record.data.index.is_unique
        assert not np.isinf(record.data.to_numpy()).any()


def test_a_damaged_file_of_any_layout_is_read_or_refused_by_name(tmp_path):
    random = np.random.default_rng(1)
    for layout in LAYOUTS:
        content = content_of(layout)
        check_damaged(
            tmp_path, mutated(content.encode() if isinstance(content, str) else content, random)
        )
