import json

import numpy as np
import pandas as pd
import pytest

import windward
from benchmarks.cases import awkward_files
from benchmarks.validation import measurements
from support.commands import invoke
from support.masts import SHEAR, TURBULENCE, sound_mast, weibull_wind, write_wind
from windward.layers.wind_files.wasp import read_tab


@pytest.mark.parametrize(
    "figures",
    [
        measurements.raw_means,
        measurements.against_brightwind,
        measurements.held_out_halves,
        measurements.formats,
    ],
)
def test_real_records_meet_their_bars(data, figures):
    rows = figures(data)
    assert rows and [row for row in rows if not row.passed] == []


def test_files_as_users_bring_them_give_their_known_answers(data):
    assert [row for row in awkward_files.records(data / "records") if not row.passed] == []


def test_published_examples_are_reproduced():
    assert [row.passed for row in measurements.worked_examples()] == [True] * 3


@pytest.fixture(scope="module")
def mast():
    return sound_mast(days=30).assign(P2m=1013.25 + np.arange(30 * 144) % 2 / 10)


@pytest.fixture(scope="module")
def saved(mast, tmp_path_factory):
    """The command's folder for a mast whose south cup seized for three of its thirty days."""
    folder = tmp_path_factory.mktemp("measure")
    logged = mast.copy()
    logged.loc["2020-01-11":"2020-01-13", "Spd60mS"] = 0.25
    logged.rename(columns={"Spd30mN": "=Spd30mN<b>"}).to_csv(folder / "mast.csv")
    run = invoke("measure", folder / "mast.csv", "--out", folder / "out")
    assert run.exit_code == 0, run.output
    return folder / "out"


@pytest.fixture(scope="module")
def summary(saved):
    return json.loads((saved / "summary.json").read_text())


def test_a_seized_cup_lowers_its_raw_mean_and_recovery_but_not_its_mean(summary, mast):
    north, south, _ = summary["sensors"]
    assert (south["name"], south["height_m"]) == ("Spd60mS", 60)
    assert (north["recovery_pct"], south["recovery_pct"]) == pytest.approx((100, 90))
    assert south["raw_mean_ms"] < 0.95 * mast.Spd60mS.mean()
    assert south["mean_ms"] == pytest.approx(mast.Spd60mS.mean())


def test_the_figures_are_those_that_the_mast_was_made_with(summary, mast):
    wind = summary["wind"]
    assert summary["shear"]["exponent"] == pytest.approx(SHEAR)
    assert summary["turbulence"]["at_15_pct"] == pytest.approx(100 * TURBULENCE)
    assert wind["density_kgm3"] == pytest.approx(1.225, abs=0.001)
    assert wind["power_density_wm2"] == pytest.approx(0.6125 * (mast.Spd60mN**3).mean(), rel=0.002)
    assert wind["direction_deg"] == pytest.approx(90)
    assert wind["steadiness"] == pytest.approx(np.sinc(10 / 180), abs=0.001)
    assert wind["annualised_mean_ms"] is None and summary["extreme"] is None


def test_flags_stand_beside_the_readings_as_they_were_logged(saved):
    flags = pd.read_csv(saved / "flags.csv", index_col="time", parse_dates=True)
    assert set(flags.loc["2020-01-12", "Spd60mS"]) == {0.25}
    assert flags["Spd60mS flag"].value_counts().to_dict() == {"rejected: stuck": 3 * 144}


def test_the_tab_and_the_cleaned_series_hold_the_same_wind(saved, mast):
    tab = read_tab(saved / "wind.tab")
    assert (tab.height_m, tab.climate.mean_ms) == pytest.approx((60, mast.Spd60mN.mean()), rel=0.01)
    again = windward.measure(saved / "cleaned.csv").summary["wind"]
    assert (again["height_m"], again["mean_ms"]) == pytest.approx((60, mast.Spd60mN.mean()), 1e-4)


def test_the_report_is_one_offline_file_in_which_names_stay_text(saved):
    page = (saved / "report.html").read_text(encoding="utf-8")
    assert page.count('<img src="data:image/svg+xml') == page.count("<img") == 7
    assert "=Spd30mN&lt;b&gt;" in page and "http" not in page.replace("http-equiv", "")
    assert "'=Spd30mN<b>" in (saved / "flags.csv").read_text()[:200]


def test_a_long_record_gives_its_weibull_and_a_class_with_the_cyclone_caveat(tmp_path):
    speed_ms = weibull_wind(3 * 365, a=8, k=2, step="3h")
    summary = windward.measure(write_wind(tmp_path / "wind.csv", speed_ms), height_m=50).summary
    sensor = summary["sensors"][0]
    assert (sensor["weibull_a"], sensor["weibull_k"]) == pytest.approx((8, 2), rel=0.06)
    assert summary["extreme"]["speed_50_ms"] > speed_ms.max()
    assert "cyclones" in summary["extreme"]["caveat"]


def test_a_reference_in_another_time_zone_is_brought_onto_the_records_clock(tmp_path):
    wind_ms = weibull_wind(200)
    reference = write_wind(tmp_path / "utc.csv", wind_ms.tz_localize("UTC"))
    local_ms = 1.3 * wind_ms["2020-02-01":"2020-02-20"].tz_localize("UTC").tz_convert("Etc/GMT+10")
    found = windward.measure(write_wind(tmp_path / "mast.csv", local_ms), reference=reference)
    assert found.long_term.correlation == pytest.approx(1)
    assert found.long_term.mean_ms == pytest.approx(1.3 * wind_ms.mean())


def test_a_poor_reference_is_reported_and_leaves_the_mean(tmp_path):
    site_ms = weibull_wind(20)
    reference = write_wind(tmp_path / "old.csv", weibull_wind(40, start="1999-01-01"))
    summary = windward.measure(write_wind(tmp_path / "m.csv", site_ms), reference=reference).summary
    assert summary["long_term"]["mean_ms"] == pytest.approx(site_ms.mean())
    assert any("old.csv is too poor a reference" in warning for warning in summary["warnings"])


def test_gaps_and_listed_periods_both_lower_recovery(tmp_path):
    speed_ms = weibull_wind(10)
    record = write_wind(tmp_path / "wind.csv", speed_ms.drop(speed_ms["2020-01-04"].index))
    (tmp_path / "bad.csv").write_text("start,stop\n2020-01-07,2020-01-07\n")
    sensor = windward.measure(record, bad_periods=tmp_path / "bad.csv").summary["sensors"][0]
    assert (sensor["present_pct"], sensor["recovery_pct"]) == pytest.approx((90, 80))


@pytest.mark.parametrize(
    "text, raw_mean_ms",
    [
        ("time,speed_ms\n2020-01-01 00:00,5\n", 5),
        ("speed_ms,direction\n4,10\n6,20\n", 5),
        ("time,speed_ms\n" + "".join(f"2020-01-{day:02} 00:00,0\n" for day in range(1, 30)), 0),
    ],
    ids=["one row", "no times", "a dead sensor"],
)
def test_a_scant_record_still_gets_a_report(tmp_path, text, raw_mean_ms):
    (tmp_path / "wind.csv").write_text(text)
    found = windward.measure(tmp_path / "wind.csv", tmp_path / "out")
    assert found.summary["sensors"][0]["raw_mean_ms"] == raw_mean_ms
    assert found.summary["warnings"] and (found.folder / "report.html").is_file()


def test_a_kite_survey_read_in_bursts_is_corrected_to_the_long_term(tmp_path):
    reference_ms = weibull_wind(366)
    day_ms = reference_ms.iloc[240:264]
    bursts_ms = pd.concat([day_ms.shift(minutes, "min") for minutes in (0, 5, 10)]).sort_index()
    write_wind(tmp_path / "airport.csv", reference_ms)
    write_wind(tmp_path / "kite.csv", bursts_ms)
    given = {"reference": tmp_path / "airport.csv", "overrides": ["kite=true", "method=regression"]}
    found = windward.measure(tmp_path / "kite.csv", **given).summary["long_term"]
    long_ms = reference_ms.mean()
    assert found["mean_ms"] == pytest.approx(long_ms + 2.5 * (6 - long_ms) / 6, rel=0.01)


def test_a_low_barometer_is_believed_over_an_elevation_of_0(mast, tmp_path):
    mast.assign(P2m=mast.P2m - 100).to_csv(tmp_path / "mast.csv")
    found = windward.measure(tmp_path / "mast.csv", overrides=["elevation_m=0"]).summary["wind"]
    assert found["density_from"] == "temperature and pressure"


def test_the_mean_with_a_long_rest_is_given_beside_that_without(tmp_path):
    speed_ms = weibull_wind(30)
    speed_ms.iloc[100:200] = 0
    write_wind(tmp_path / "wind.csv", speed_ms)
    warnings = " ".join(windward.measure(tmp_path / "wind.csv").summary["warnings"])
    assert f"If they were calms, the mean is {speed_ms.mean():.2f} m/s" in warnings


def test_a_pressure_at_sea_level_is_brought_up_to_the_station(tmp_path):
    """The standard atmosphere has 8.5 °C and 1.112 kg/m³ at 1,000 m."""
    air = {"temp (C)": 8.5, "sea level pressure (hPa)": 1013.25}
    weibull_wind(1).rename("speed_ms").to_frame().assign(**air).to_csv(tmp_path / "wind.csv")
    found = windward.measure(tmp_path / "wind.csv", overrides=["elevation_m=1000"]).summary["wind"]
    assert found["density_kgm3"] == pytest.approx(1.112, abs=0.001)
    assert "pressure" in found["density_from"]


def test_what_was_read_comes_first_in_the_report(saved, summary):
    page = (saved / "report.html").read_text(encoding="utf-8")
    assert page.index("What was read") < page.index("The mean wind")
    assert {line["what"]: line["value"] for line in summary["read"]}["Mean speed"] == "Spd60mN"
