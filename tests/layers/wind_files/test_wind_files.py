import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.validation.energy import format_figures
from windward.errors import InputError, collect_warnings
from windward.layers.wind_files.climate_tables import read_climate_table
from windward.layers.wind_files.power_curves import read_power_curve
from windward.layers.wind_files.wasp import read_lib, read_tab, write_tab
from windward.layers.wind_files.wasp_grids import ResourceGrid, read_wrg, write_wrg
from windward.wind.climate.climate import from_weibulls


def sectors(low, high):
    return st.lists(st.floats(low, high), min_size=12, max_size=12)


CLIMATES = st.builds(from_weibulls, sectors(0.01, 1), sectors(4, 14), sectors(1.5, 4))
WTG = """<?xml version="1.0"?><WindTurbineGenerator Description="Test" RotorDiameter="40">
<SuggestedHeights><Height>45</Height></SuggestedHeights><PerformanceTable AirDensity="1.2">
<StartStopStrategy LowSpeedCutIn="4" HighSpeedCutOut="20"/><DataTable>
<DataPoint WindSpeed="3" PowerOutput="0" ThrustCoEfficient="0.8"/>
<DataPoint WindSpeed="8" PowerOutput="150000" ThrustCoEfficient="0.8"/>
<DataPoint WindSpeed="13" PowerOutput="500000" ThrustCoEfficient="0.5"/>
<DataPoint WindSpeed="25" PowerOutput="500000" ThrustCoEfficient="0.1"/>
</DataTable></PerformanceTable></WindTurbineGenerator>"""
POINT = "GridPoint      100.0     200.0    12.0 50.0  7.0  2.00          300.0  2"
POINT += " 500  70  200" * 2
SAMPLES = {
    "a.tab": (read_tab, "Title\n55.0 8.0 40\n2 1.0 0.0\n 40 60\n4 300 200\n8 700 800\n"),
    "a.lib": (read_lib, "Title\n1 2 2\n0.03\n10 50\n40 60\n5.0 6.0\n2.0 2.1\n7.0 8.0\n2.2 2.3\n"),
    "a.wrg": (read_wrg, f"2 1 100.0 200.0 50.0\n{POINT}\n{POINT.replace('100.0', '150.0')}\n"),
    "a.wtg": (read_power_curve, WTG),
    "a.pow": (read_power_curve, "Title\n45 40\n1.0 1000.0\n3 0\n8 150\n13 500\n25 500\n"),
    "curve.csv": (read_power_curve, "speed,power_kw,ct\n3,0,0.8\n8,150,0.8\n25,500,0.1\n"),
    "bins.csv": (read_climate_table, "speed,N,E,S,W\ncalm,5,,,\n0-4,5,10,5,5\n>4,5,55,5,5\n"),
    "list.csv": (read_climate_table, "direction,speed,hours\n0,2.5,5\n0,7.5,9\n90,7.5,20\n"),
    "fits.csv": (read_climate_table, "direction,frequency,A,k\n0,20,6,2\n180,80,8,2.5\n"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("wind_files")


def read(folder, name, text, reader=read_climate_table):
    (folder / name).write_text(text, encoding="utf-8")
    with collect_warnings() as warnings:
        return reader(folder / name), "\n".join(warnings)


def test_the_sample_files_have_their_published_values(data):
    for figure in format_figures(data).itertuples():
        expected = pytest.approx(figure.expected, rel=figure.tolerance_pct / 100)
        assert figure.value == expected, figure.check


def test_the_faults_of_the_sample_files_are_named(data):
    with collect_warnings() as warnings:
        assert read_tab(data / "formats/hoevsoere_40.tab").lonlat is None
        assert read_lib(data / "formats/hornsrev2.lib").roughness_m.tolist() == [0.0002]
        assert read_power_curve(data / "formats/V80-2MW-offshore.wtg").rotor_m == 80
    assert "lists 5 roughnesses" in warnings[0]
    assert "was read as" in warnings[1]


@settings(max_examples=25)
@given(CLIMATES, st.floats(-179, 179), st.floats(1, 80))
def test_a_tab_file_gives_its_climate_back(folder, climate, lon, lat):
    write_tab(folder / "a.tab", climate, 61.5, (lon, lat), "Two\nlines")
    tab = read_tab(folder / "a.tab")
    assert (tab.height_m, *tab.lonlat) == pytest.approx((61.5, lon, lat), abs=1e-6)
    assert tab.climate.frequency == pytest.approx(climate.frequency, abs=1e-4)
    assert tab.climate.sector_mean_ms == pytest.approx(climate.sector_mean_ms, rel=0.005)


@settings(max_examples=25)
@given(CLIMATES, st.floats(-9e5, 9.9e6), st.sampled_from([9.5, 80, 112.5]), st.booleans())
def test_a_resource_file_gives_its_points_back(folder, climate, origin_m, height_m, loose):
    x, y = origin_m + 30 * np.array([[0, 1, 0, 1], [0, 0, 1, 1]])
    climates = climate.repeated(4).scaled([0.7, 0.8, 0.9, 1])
    given = ResourceGrid(
        x, y, np.full(4, -3.0), np.full(4, height_m), None if loose else 30, climates
    )
    write_wrg(folder / "a.wrg", given)
    back = read_wrg(folder / "a.wrg")
    assert (back.cell_m, back.height_m[0]) == (given.cell_m, height_m)
    assert np.array([back.x, back.y]) == pytest.approx(np.array([x, y]), abs=0.051)
    assert back.climates.weibull_a == pytest.approx(climates.weibull_a, abs=0.051)
    # Each of 12 frequencies is rounded to a thousandth, and they are then scaled to add up to 1.
    assert back.climates.frequency == pytest.approx(climates.frequency, abs=0.0065)


@settings(max_examples=25)
@given(st.sampled_from([8, 12, 16]), st.integers(0, 1000), st.sampled_from(",;\t"), st.booleans())
def test_a_frequency_table_keeps_its_mean_either_way_round(folder, count, seed, mark, turned):
    hours = np.random.default_rng(seed).integers(1, 99, (10, count))
    cells = [["m/s", *(f"{n * 360 / count:g}" for n in range(count))]]
    cells += [[f"{2 * n}-{2 * n + 2}", *map(str, row)] for n, row in enumerate(hours)]
    rows = zip(*cells, strict=True) if turned else cells
    climate, _ = read(folder, "a.csv", "\n".join(map(mark.join, rows)))
    expected_ms = hours.sum(1) @ (2 * np.arange(10) + 1) / hours.sum()
    assert climate.mean_ms == pytest.approx(expected_ms, rel=1e-4)


JUNK = [
    "",
    "0",
    "-1",
    "1e9",
    "1e-9",
    "nan",
    "x",
    "\n",
    ",",
    " ",
    ".",
    '"',
    "<",
    "é",
    "999999999999",
]
DAMAGE = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(JUNK)), max_size=3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=60)
@given(DAMAGE, st.floats(0, 4))
def test_a_damaged_file_is_read_or_refused(folder, name, damage, kept):
    reader, text = SAMPLES[name]
    for place, length, junk in damage:
        start = int(place * len(text))
        text = text[:start] + junk + text[start + length :]
    with contextlib.suppress(InputError):
        value, _ = read(folder, name, text[: int(kept * len(text))], reader)
        assert "nan" not in repr(value).replace(text.split("\n")[0].strip(), "")


@pytest.mark.parametrize("name", SAMPLES)
def test_the_undamaged_samples_are_read(folder, name):
    reader, text = SAMPLES[name]
    assert read(folder, name, text, reader)[0] is not None


@pytest.mark.parametrize(
    ("text", "mean_ms"),
    [
        ("speed,N,E,S,W,Total\n0-4,0,50%,0,0,50\n4-8,0,50%,0,0,50\nTotal,0,100,0,0,100", 4),
        ("speed (knots),N,E,S,W\n0-10,0,1,0,0\n10-20,0,3,0,0", 12.5 * 1852 / 3600),
        ("speed,N,E,S,W\nCalm,50,,,\n2-6,0,25,0,0\n6-10,0,25,0,0", 3.5),
        ("speed_upper,N,E,S,W\n4,0,1,0,0\n8,0,1,0,0", 4),
        ("W,S,E,N,speed,note\n0,0,1,0,0-4,light\n0,0,1,0,4-8,fresh", 4),
        ("speed_lower,N,E,S,W\n0,0,1,0,0\n4,0,1,0,0", 4),
        ("speed,0,90,180,270\n2,0,1,0,0\n6,0,1,0,0", 4),
        ("speed,315-45,45-135,135-225,225-315\n<4,0,1,0,0\n4+,0,1,0,0", 4),
        ("direction,1-3,4-6\nnorth,0,0\neast,1,1\nsouth,0,0\nwest,0,0", 3.5),
        ("direction,speed,frequency\n60,0-4,1\n90,0-4,2\n90,4-8,4\n120,0-4,1", 4),
        ("sector,frequency,mean speed\n1,0,0\n2,1,6\n3,0,0\n4,0,0", 6),
        ("direction;frequency;A;k\nN;0;0;0\nE;100;6,5;1\nS;0;0;0\nW;0;0;0", 6.5),
    ],
)
def test_climate_tables_as_people_write_them(folder, text, mean_ms):
    climate, _ = read(folder, "a.csv", text)
    assert climate.mean_ms == pytest.approx(mean_ms, rel=0.002)
    assert climate.direction_deg == pytest.approx(90, abs=0.1)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("speed,N,E,S,W\n4,1,5,1,1\n8,1,5,1,1", "centres of their bins"),
        ("speed,N,E,S,W\n0-4,1,n/a,1,1\n4-8,1,5,1,1", "line 2: a missing frequency"),
        ("speed,N,E,S\n0-4,1,2,1\n4-8,1,5,1", "3 of 4 sectors"),
        ("speed,N,E,S,W\n0-4,10,20,10,10\n4-8,10,10,5,5", "add up to 80"),
        ("speed,N,E,S,W\n0-4,40,20,10,10\n4-8,60,80,90,90", "equally common"),
    ],
)
def test_a_doubtful_table_is_warned_of(folder, text, doubt):
    assert doubt in read(folder, "a.csv", text)[1]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("speed,N,E,S,W\n0-4,1,-2,1,1\n4-8,1,1,1,1", "line 2"),
        ("speed,N,E,S,W\n0-4,1,2,1,1\n2-8,1,1,1,1", "overlapping"),
        ("speed,N,E,S,W\n0-4,1,2,1,1\n04-Aug,1,1,1,1", "04-Aug"),
        ("direction,frequency,A,k\n0,1,7,2\n50,1,7,2\n180,1,7,2\n270,1,7,2", "unevenly"),
        ("direction,frequency,A,k\n0,1,7,2\n180,1,7,0", "k = 0"),
    ],
)
def test_a_faulty_table_is_refused_with_its_fault(folder, text, fault):
    with pytest.raises(InputError, match=fault):
        read(folder, "a.csv", text)


@pytest.mark.parametrize(
    "text",
    [
        "speed_ms,power_kw\n3,0\n8,150\n13,500\n25,500",
        "Wind speed (m/s);Power (MW)\n25;0,5\n13;0,5\n8;0,15\n3;0",
        "WindSpeed,PowerOutput\n3,0\n8,150000\n13,500000\n25,500000\n26,0",
        "speed,power\nkm/h,W\n10.8,0\n28.8,150000\n46.8,500000\n90,500000",
        "3 0\n8 150\n13 500\n25 500",
    ],
)
def test_power_curves_as_people_write_them(folder, text):
    file, warnings = read(folder, "a.csv", text, read_power_curve)
    assert file.curves[0].speed_ms == pytest.approx([3, 8, 13, 25])
    assert file.curves[0].power_kw == pytest.approx([0, 150, 500, 500])
    assert "no thrust coefficients" in warnings


def test_a_first_row_with_no_speed_is_not_taken_for_units(folder):
    with pytest.raises(InputError, match="line 2"):
        read(folder, "a.csv", "speed,power\nn/a,60\n8,150\n13,500\n25,500", read_power_curve)


def test_a_wtg_file_runs_from_its_cut_in_to_its_cut_out(folder):
    file, _ = read(folder, "a.wtg", WTG, read_power_curve)
    assert (file.rotor_m, file.hub_m, file.curves[0].density_kgm3) == (40, 45, 1.2)
    assert file.curves[0].speed_ms == pytest.approx([4, 8, 13, 20])


def test_a_wtg_file_may_not_define_entities(folder):
    with pytest.raises(InputError, match="not a readable"):
        read(folder, "a.wtg", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', read_power_curve)
