"""Receptors, limits, cyclones and airfields through whole jobs, on a made-up plain at 18° N."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pypdf import PdfReader

import windward
from support.islands import write_shapes
from support.siting import offsets_of, write_plain
from support.slow_impacts import PLAIN, slow_flicker_minutes, slow_level_db
from windward import InputError
from windward.terrain.impacts.noise import Propagation
from windward.wind.impacts.sound import absorption_db_per_km, octaves_db

AIR = Propagation(absorption_db_per_km(10, 70), 0.5, 4)
HOMES = np.array([[-700, 100], [650, -450], [100, 900], [-200, -1000]], float)
NAMES = ["<b>Mill</b>", "=Farm", "School", ""]
MACHINE = {"rotor_m": 50, "hub_m": 50, "rated_kw": 750, "sound_power_db": 101}
LONLAT = (-159, 18.09)


def write_village(folder, cells=50, **tables):
    folder.mkdir(exist_ok=True)
    write_shapes(folder / "homes.gpkg", shapely.points(HOMES), name=NAMES, noise_db=[1, 2, 3, 4])
    tables = {"receptors": {"path": "homes.gpkg"}, "turbine": MACHINE, **tables}
    return write_plain(folder, cells, **tables)


def assess(project, offsets, out=None, **overrides):
    write_shapes(project.with_name("mine.gpkg"), shapely.points(offsets))
    return windward.assess(project, project.with_name("mine.gpkg"), out, overrides=overrides)


def machines(offsets):
    return [(x, y, 50, 50) for x, y in offsets]


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    folder = tmp_path_factory.mktemp("village")
    write_shapes(folder / "built.gpkg", [shapely.Point(-1100, 500)])
    limits = {"noise": {"limit_db": 40}, "flicker": {"limit_h": 15}}
    rest = {"layout": {"existing": "built.gpkg"}, "sites": {"max_mw": 12, "shortlist": 1}}
    return windward.screen(write_village(folder, **limits, **rest), folder / "out")


def test_no_site_takes_a_home_over_a_limit_by_the_slow_sums(limited):
    for site in limited.sites[:2].itertuples():
        own = offsets_of(limited.turbines[limited.turbines.site_id == site.site_id]).T
        fleet = machines([*own, (-1100, 500)])
        noise_db = max(slow_level_db(PLAIN, AIR, fleet, octaves_db(101), home) for home in HOMES)
        assert site.noise_db == pytest.approx(noise_db, abs=0.02)
        near = [[t for t in fleet if np.hypot(*(home - t[:2])) < 850] for home in HOMES]
        minutes = map(slow_flicker_minutes, [PLAIN] * 4, [LONLAT] * 4, near, HOMES)
        assert site.flicker_h == pytest.approx(max(map(len, minutes)) / 60, abs=0.3)
    assert 39 < limited.sites.noise_db.max() <= 40
    assert 5 < limited.sites.flicker_h.max() <= 15


def test_the_limits_take_land_and_their_cost_is_that_of_a_run_without_them(limited):
    rules = {rule["name"]: rule["km2"] for rule in limited.summary["exclusions"]}
    assert rules["noise above 40 dB(A)"] > 0 < rules["flicker above 15 h a year"]
    project = limited.folder.parent / "project.toml"
    free = windward.screen(project, overrides=["noise.limit_db=", "flicker.limit_h="])
    cost = limited.summary["impacts"]["cost"]
    assert cost["net_mwh"] == pytest.approx(limited.sites.net_mwh.sum(), rel=1e-4)
    assert cost["net_mwh_without"] == pytest.approx(free.sites.net_mwh.sum(), rel=1e-4)
    assert cost["turbines"] < cost["turbines_without"] == len(free.turbines)
    assert free.sites.weaknesses[free.sites.noise_db.idxmax()].count("dB(A)") == 1
    bare = windward.screen(project, overrides=["receptors=", "noise=", "flicker="])
    assert list(bare.turbines.geometry) == list(free.turbines.geometry)
    assert bare.sites.noise_db.isna().all()


def test_the_report_and_the_dossier_show_the_estimates_as_such(limited):
    page = (limited.folder / "report.html").read_text("utf-8")
    assert "&lt;b&gt;Mill" in page and "<b>Mill" not in page
    pack = windward.survey(limited.folder, top=1)
    dossier = " ".join(each.extract_text() for each in PdfReader(pack / "dossier.pdf").pages)
    for text in (page, " ".join(dossier.split())):
        assert "not a permit study" in text and "40 dB(A)" in text and "Flicker at" in text


def test_assess_writes_the_receptors_the_rasters_and_a_calendar(tmp_path):
    farm = [(-325, 75), (25, 75)]
    project = write_village(tmp_path, flicker={"calendar": 1}, noise={"limit_db": 35})
    results = assess(project, farm, tmp_path / "out")
    table = pd.read_csv(tmp_path / "out" / "receptors.csv", keep_default_na=False)
    assert list(table.name) == ["<b>Mill</b>", "'=Farm", "School", ""]
    assert list(table.noise_db_input) == [1, 2, 3, 4] and list(table.visible_turbines) == [2] * 4
    slow_db = [slow_level_db(PLAIN, AIR, machines(farm), octaves_db(101), home) for home in HOMES]
    assert list(table.noise_db) == pytest.approx(slow_db, abs=0.02)
    cells = results.grid.cells(*(HOMES + np.array([500_000, 2_000_000])).T)
    assert results.rasters["noise"][cells] == pytest.approx(slow_db, abs=1)
    assert results.rasters["flicker"][cells][0] > 5 and (results.rasters["visibility"] == 2).all()
    minutes = slow_flicker_minutes(PLAIN, LONLAT, machines(farm), HOMES[0])
    calendar = pd.read_csv(tmp_path / "out" / "flicker_calendar.csv")
    assert calendar.minutes.sum() == pytest.approx(len(minutes), rel=0.02)
    assert table.flicker_h[0] == pytest.approx(len(minutes) / 60, rel=0.02)
    assert calendar.start.between("05:00", "08:00").all()  # The turbines stand east of the mill.
    assert any("above 35 dB(A) at 1 of 4" in text for text in results.summary["warnings"])


def test_a_village_is_judged_at_its_edge_and_a_receptor_under_a_rotor_is_named(tmp_path):
    project = write_village(tmp_path)
    shapes = [shapely.box(400, -500, 1200, 500), shapely.Point(5, 0)]
    write_shapes(tmp_path / "homes.gpkg", shapes, name=["Town", "Shed"])
    results = assess(project, [(0, 0)])
    edge_db = slow_level_db(PLAIN, AIR, machines([(0, 0)]), octaves_db(101), (400, 0))
    assert results.layers["receptors"].noise_db[0] == pytest.approx(edge_db, abs=0.05)
    assert any("rotor: Shed under point 1." in text for text in results.summary["warnings"])


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("turbine.sound_power_db", -5, "is -5: a turbine's sound power lies between 40 and 125"),
        ("turbine.sound_power_db", [90, 95], "eight octaves"),
        ("turbine.sound_power_db", [90] * 7 + [-3], "can be negative"),
        ("turbine.iec_class", "IV", "give I, II or III"),
        ("flicker.calendar", "Church", "no receptor has that name"),
        ("cyclones.path", "project.toml", "IBTrACS"),
        ("airfields.path", "homes.gpkg", "holds no runway"),
    ],
)
def test_bad_input_gets_a_clear_message(tmp_path, monkeypatch, key, value, words):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=words):
        assess(write_village(tmp_path), [(0, 0)], **{key: value})


def write_tracks(path, winds_kt):
    """One storm a season, whose ring of strongest wind rests on the plain."""
    rows = [
        "SID,SEASON,BASIN,ISO_TIME,LAT,LON,USA_WIND,USA_PRES,USA_RMW",
        " ,Year, , , , ,kts,mb, ",
    ]
    for season, wind_kt in enumerate(winds_kt, 1990):
        times = (f"{season}-09-01 {hour}:00:00" for hour in ("00", "06"))
        rows += [f"S{season},{season},NA,{t},{LONLAT[1] + 0.5},201,{wind_kt}, ,30" for t in times]
    path.write_text("\n".join(rows))


def test_the_50_year_wind_comes_from_the_tracks_or_is_said_to_be_unknown(tmp_path):
    project = write_plain(tmp_path, 30, turbine=MACHINE | {"iec_class": "IIA"})
    blind = assess(project, [(0, 0)])
    assert blind.points.extreme_ms.isna().all() and "unknown" in blind.points.iec_note[0]
    assert blind.points.iec_class[0].endswith(" or higher")
    assert any("50-year wind is unknown" in text for text in blind.summary["warnings"])

    winds_kt, tracks = np.array([60, 70, 80] * 7), tmp_path / "tracks.csv"
    write_tracks(tracks, winds_kt)
    results = assess(project, [(0, 0)], **{"cyclones.path": str(tracks)})
    maxima_ms = winds_kt * 0.5144 * 0.93 * 5**0.11
    gumbel_ms = maxima_ms.mean() + 0.78 * (np.log(50) - 0.577) * maxima_ms.std(ddof=1)
    assert results.points.extreme_ms[0] == pytest.approx(gumbel_ms, rel=0.01)
    assert results.points.iec_class[0].endswith(",T")
    assert results.summary["turbine_class"]["storms"] == 21
    assert any("IIA, falls short" in text for text in results.summary["warnings"])


def test_one_season_of_real_tracks_is_read_but_gives_no_50_year_wind(tmp_path, data):
    tracks = next((data / "open_data" / "ibtracs").glob("*.csv"))
    results = assess(write_plain(tmp_path, 30), [(0, 0)], **{"cyclones.path": str(tracks)})
    assert "2025" in results.summary["turbine_class"]["extreme_basis"]
    assert results.points.extreme_ms.isna().all()


def test_a_wake_raises_the_effective_turbulence(tmp_path):
    project = write_plain(tmp_path, 30)
    row = assess(project, [(0, 0), (-150, 0), (0, 700)]).points
    assert row.effective_turbulence_pct[1] > row.effective_turbulence_pct[2] + 3
    assert row.inflow_deg.max() == 0


def test_obstacle_surfaces_exclude_by_the_tip_s_height(tmp_path):
    halves = [shapely.LineString([(-4000, y), (-4000, y + 1500)]) for y in (-1500, 0)]
    write_shapes(tmp_path / "runway.gpkg", halves)
    project = write_plain(tmp_path, 50, airfields={"path": "runway.gpkg"})
    # The cone of code 4 rises through the tip's 75 m at 4,600 m, and through 95 m at 5,000 m.
    places = [(525, 25), (675, 525), (1075, -525)]
    low, high = (assess(project, places, **{"turbine.hub_m": hub_m}).points for hub_m in (50, 70))
    assert (list(low.eligible), list(high.eligible)) == ([0, 1, 1], [0, 0, 1])
    assert "airfield obstacle surfaces" in low.reasons[0]
