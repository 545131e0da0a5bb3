"""Wind records and field evidence, against brightwind, publications and held-out data."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

import windward
from windward.layers.records.bad_periods import read_bad_periods
from windward.layers.records.records import read_record
from windward.screening.commands.measure import Measurement
from windward.screening.demo import make_demo
from windward.screening.demo.land import CLIFF_TOP, PLAIN, to_map
from windward.screening.measurement.cleaning import clean
from windward.wind.records import mast_statistics, mcp
from windward.wind.records.fatigue import count_cycles
from windward.wind.records.quality_control import Flag
from windward.wind.records.steps import DAY, HOUR, period_means

from ..cases import awkward_files
from ..rows import Row, Section

RAW_MEANS_MS = {"Spd80mN": 7.504, "Spd60mN": 7.032, "Spd40mN": 6.746}

# From benchmarks/peers/brightwind_mast.py, with brightwind 2.7.0.
PEER_ON_NORTH_BOOMS = {
    "shear exponent": 0.143477,
    "turbulence at 15 m/s": 0.122754,
    "representative turbulence": 0.162746,
    "regression slope": 1.040409,
    "regression offset": -0.425364,
    "regression R²": 0.895052,
}
PEER_ON_OUR_SERIES = {
    "shear exponent": 0.120208,
    "regression slope": 1.040591,
    "regression offset": -0.447920,
    "regression R²": 0.895427,
}

# IRENA's Table 13-1, from January 2008 on.
TABLE_RECOVERY_PCT = [100, 100, 99, 100, 97, 98, 88, 75, 65, 85, 98, 100, 94, 99, 100, 99, 98]
TABLE_MEANS_MS = [
    *(8.94, 8.35, 7.63, 6.79, 6.56, 6.58, 5.81, 6.25, 7.50, 7.85, 8.26, 8.36),
    *(8.68, 7.37, 8.13, 7.00, 6.85),
]

# The rainflow example of ASTM E1049-85, and its cycles by range.
ASTM_LOADS = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
ASTM_CYCLES = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}

# Rows, missing speeds and the first anemometer's mean.
FORMATS = {
    "nrg_symphoniepro.txt": (370, 0, 0.139),
    "campbell_toa5.csv": (188, 0, 9.565),
    "windographer.txt": (188, 0, 9.565),
    "noaa_isd.gz": (24_252, 190, 2.012),
    "ndbc_buoy.txt": (6_490, 0, 4.802),
    "nasa_power.csv.gz": (43_848, 0, 4.961),
}


def sections(data: Path) -> list[Section]:
    return [
        Section(
            "A measured mast",
            "BrightWind's demo mast: 18 months at 40, 60 and 80 m, with MERRA-2 as the reference. "
            "The peer is brightwind 2.7.0, run by `benchmarks/peers/brightwind_mast.py`. On the "
            "north booms only the listed bad periods are removed. Windward's own series also "
            "replaces readings in the tower's shadow, which lowers the shear.",
            [*raw_means(data), *against_brightwind(data)],
        ),
        Section(
            "Automatic checks",
            "The same mast, checked without its list of bad periods. A rejected reading leaves "
            "the statistics; a flagged one is rejected or marked as suspect. Tower shadow is not "
            "counted. Most listed speeds are long spells of frost in which the cups still turned.",
            automatic_checks(data),
        ),
        Section(
            "Long-term correction",
            "Each half of the mast's record is predicted from the other, through MERRA-2. Then "
            "one day in seven stands for a survey, and predicts the whole record's mean.",
            [*held_out_halves(data), *one_day_surveys(data)],
        ),
        Section(
            "Worked examples and file formats",
            "Published examples, and a time series in each format, through `windward measure`.",
            [*worked_examples(), *formats(data)],
        ),
        awkward_files.section(data),
        Section(
            "Field evidence",
            "Askervein's measured points at 10 m serve as stations, each predicted from the "
            "others. The demo is synthetic: it shows the method, and no more.",
            [*askervein_stations(data), *demo_evidence()],
        ),
    ]


@cache
def _measured(data: Path) -> Measurement:
    mast = data / "mast"
    return windward.measure(
        mast / "mast.csv.gz",
        metadata=mast / "iea43_model.json",
        bad_periods=mast / "bad_periods.csv",
        reference=mast / "merra2.csv.gz",
    )


@cache
def _merra(data: Path) -> pd.DataFrame:
    record = read_record(data / "mast" / "merra2.csv.gz")
    wind = {"speed_ms": record.speed_ms, "direction_deg": record.direction_deg}
    return pd.DataFrame(wind, record.data.index)


def _listed(data: Path) -> pd.DataFrame:
    """Whether each reading lies in one of the listed bad periods."""
    record = _measured(data).cleaned.record
    periods = read_bad_periods(data / "mast" / "bad_periods.csv")
    inside = {
        sensor.name: np.any([p.covers(record.data.index) for p in periods if p.names(sensor)], 0)
        for sensor in record.sensors
    }
    return pd.DataFrame(inside, record.data.index)


def raw_means(data: Path) -> list[Row]:
    found = {sensor["name"]: sensor["raw_mean_ms"] for sensor in _measured(data).summary["sensors"]}
    return [
        Row(f"Raw mean of {name}", f"{found[name]:.3f} m/s", f"{ms}", round(found[name], 3) == ms)
        for name, ms in RAW_MEANS_MS.items()
    ]


def against_brightwind(data: Path) -> list[Row]:
    measured = _measured(data)
    north = list(RAW_MEANS_MS)
    speeds_ms = measured.data[north].mask(_listed(data)[north])
    by_speed = mast_statistics.turbulence_by_speed(speeds_ms.Spd80mN, measured.data.Spd80mNStd)
    days = mcp.concurrent(speeds_ms.Spd80mN, _merra(data).speed_ms, DAY)
    on_north_booms = [
        mast_statistics.shear_exponent(speeds_ms, [80, 60, 40]),
        *(mast_statistics.turbulence_at_15(by_speed, s) for s in ("mean", "representative")),
        *mcp.regression_line(days),
        days.site.corr(days.reference) ** 2,
    ]
    line, shear = measured.summary["long_term"] or {}, measured.summary["shear"] or {}
    on_our_series = [
        shear["exponent"],
        *(line["slope"], line["offset_ms"], line["correlation"] ** 2),
    ]
    return [
        Row(f"{basis}: {name}", f"{ours:.4f}", f"within 1 % of {peer:.4f}", _near(ours, peer, 1))
        for basis, figures, peers in (
            ("North booms", on_north_booms, PEER_ON_NORTH_BOOMS),
            ("Windward's series", on_our_series, PEER_ON_OUR_SERIES),
        )
        for ours, (name, peer) in zip(figures, peers.items(), strict=True)
    ]


def _near(value: float, expected: float, pct: float) -> bool:
    return bool(abs(value / expected - 1) <= pct / 100)


def automatic_checks(data: Path) -> list[Row]:
    checks, listed = clean(_measured(data).cleaned.record, []).checks, _listed(data)
    rows = []
    for what, prefix in (("speeds", "Spd"), ("directions", "Dir"), ("readings", "")):
        bad = listed.filter(regex=f"^{prefix}")
        flagged, rejected = (
            ~flags[bad.columns].isin([0, Flag.SHADOW]).to_numpy()
            for flags in (checks.flagged, checks.rejected)
        )
        for which, among in ((f"Listed {what}", bad.to_numpy()), (f"Good {what}", ~bad.to_numpy())):
            shares = (100 * found[among].mean() for found in (flagged, rejected))
            rows.append(Row(which, "{:.1f} % flagged, {:.1f} % rejected".format(*shares)))
    return rows


def held_out_halves(data: Path) -> list[Row]:
    speed_ms, merra = _measured(data).cleaned.speed_ms.dropna(), _merra(data)
    first, second = speed_ms.iloc[: len(speed_ms) // 2], speed_ms.iloc[len(speed_ms) // 2 :]
    rows = []
    for name, known, unseen in (("Second", first, second), ("First", second, first)):
        truth_ms = period_means(unseen, HOUR)
        means_ms = mcp.predict_means(known, merra, merra.loc[truth_ms.index], pd.Series.mean)
        for method, mean_ms in means_ms.items():
            error = f"{100 * (mean_ms / truth_ms.mean() - 1):+.1f} %"
            passed = _near(mean_ms, truth_ms.mean(), 3)
            rows.append(Row(f"{name} half, {method}", error, "within 3 %", passed))
    return rows


def one_day_surveys(data: Path) -> list[Row]:
    speed_ms = _measured(data).cleaned.speed_ms
    merra = _merra(data)[speed_ms.index[0] :]
    days = [day for _, day in speed_ms.groupby(speed_ms.index.date) if day.count() == 144][::7]
    found = [mcp.correct_to_long_term(day, merra) for day in days]
    truth_ms = mast_statistics.annualised_mean(speed_ms)
    plain, corrected = (
        100 * (np.array(means_ms) / truth_ms - 1)
        for means_ms in ([day.mean() for day in days], [each.mean_ms for each in found])
    )
    within = np.abs(corrected) <= [each.uncertainty_pct for each in found]
    return [
        Row(f"{len(days)} one-day surveys, uncorrected", f"{_rms(plain):.0f} % RMS error"),
        Row("The same, corrected", f"{_rms(corrected):.0f} % RMS error"),
        Row("Within their stated uncertainty (68 % should be)", f"{100 * within.mean():.0f} %"),
    ]


def _rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def worked_examples() -> list[Row]:
    months = []
    starts = pd.date_range("2008-01", periods=len(TABLE_MEANS_MS), freq="MS")
    for start, pct, mean_ms in zip(starts, TABLE_RECOVERY_PCT, TABLE_MEANS_MS, strict=True):
        hours = round(24 * start.days_in_month * pct / 100)
        months.append(pd.Series(mean_ms, pd.date_range(start, periods=hours, freq="h")))
    speed_ms = pd.concat(months)
    plain_ms, annualised_ms = speed_ms.mean(), mast_statistics.annualised_mean(speed_ms)
    span, _, count = count_cycles(ASTM_LOADS).T
    cycles = pd.Series(count).groupby(span).sum().to_dict()
    return [
        Row("IRENA Table 13-1, plain mean", f"{plain_ms:.3f}", "7.49", round(plain_ms, 2) == 7.49),
        Row(
            "IRENA Table 13-1, annualised mean",
            f"{annualised_ms:.3f}",
            "7.39 to 7.40",
            7.39 <= round(annualised_ms, 2) <= 7.40,
        ),
        Row(
            "ASTM E1049 rainflow example, cycles by range",
            ", ".join(f"{span:g}: {count:g}" for span, count in cycles.items()),
            "as published",
            cycles == ASTM_CYCLES,
        ),
    ]


def formats(data: Path) -> list[Row]:
    rows = []
    for name, expected in FORMATS.items():
        summary = windward.measure(data / "formats" / name).summary
        count, sensor = summary["record"]["rows"], summary["sensors"][0]
        found = count, count - sensor["readings"], round(sensor["raw_mean_ms"], 3)
        result, bar = ("{:,} rows, {} missing, {} m/s".format(*f) for f in (found, expected))
        rows.append(Row(f"`{name}`", result, bar, found == expected))
    name = "USDOE_fergus_electric.csv"
    record = windward.measure(data / "formats" / name).summary["record"]
    span = f"{record['start'][:7]} to {record['end'][:7]}"
    return [*rows, Row(f"`{name}`", span, "2001-04 to 2002-06", span == "2001-04 to 2002-06")]


def askervein_stations(data: Path) -> list[Row]:
    folder = data / "askervein"
    project = tomlkit.loads((folder / "project.toml").read_text()).unwrap()
    points = pd.read_csv(folder / "measured.csv").query("height_m == 10")
    speed_ms = points.speedup * project["wind"]["mean_speed_ms"]
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "stations.csv"
        points[["name", "x", "y", "height_m"]].assign(speed_ms=speed_ms).to_csv(path, index=False)
        evidence = {"evidence": [{"path": str(path), "kind": "speeds"}]}
        found = windward.resource(folder / "project.toml", overrides=evidence).summary["evidence"]
    alone_pct, left_out_pct = found["model_error_pct"], found["left_out_error_pct"]
    return [
        Row(
            f"Askervein, {len(points)} stations: RMS error when left out",
            f"{left_out_pct:.1f} %",
            f"under the model's own {alone_pct:.1f} %",
            left_out_pct is not None and left_out_pct < (alone_pct or 0),
        )
    ]


def demo_evidence() -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        results = windward.screen(make_demo(scratch).with_name("with_evidence.toml"))
    return [cliff_against_plain(results)]


def cliff_against_plain(results: windward.Results) -> Row:
    """The demo's sites that lie nearest to the two places where gusts were logged."""
    sites, turbines = results.sites.set_index("site_id"), results.turbines
    before = sites["rank"].to_dict()
    before |= {m["site_id"]: m["rank_before"] for m in results.summary["evidence"]["moves"]}
    cliff, plain = (
        sites.loc[
            turbines.site_id.iloc[np.hypot(*(turbines.get_coordinates() - xy).T.values).argmin()]
        ]
        for xy in to_map([CLIFF_TOP, PLAIN])
    )
    ranks = [(before[site.name], site["rank"]) for site in (cliff, plain)]
    passed = (
        cliff.wind_speed_ms > plain.wind_speed_ms
        and cliff.corrosion_factor < plain.corrosion_factor
        and cliff.fatigue_factor < plain.fatigue_factor
        and ranks[0][0] < ranks[1][0]
        and ranks[0][1] > ranks[1][1]
    )
    result = "; ".join(
        f"{name} ({site.wind_speed_ms:.1f} m/s) from rank {was} to {now}"
        for name, site, (was, now) in zip(("cliff", "plain"), (cliff, plain), ranks, strict=True)
    )
    return Row("Demo: a rough, salty cliff and a calmer plain", result, "they swap", bool(passed))
