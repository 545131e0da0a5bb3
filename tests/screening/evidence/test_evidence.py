import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import windward
from support.islands import make_grid, make_ground, write_project
from support.masts import weibull_wind, write_wind
from windward.errors import InputError, collect_warnings
from windward.layers.export.field import blank_form, create_field_file
from windward.screening.evidence.rank_changes import trace_moves
from windward.screening.evidence.readings import Evidence, Source, read_evidence
from windward.screening.settings.evidence import EvidenceSettings

SHAPE, CELL_M = (20, 120), 100.0
GRID = make_grid(SHAPE, CELL_M)
WEST, MIDDLE, EAST = (10, 10), (10, 60), (10, 110)
PLAIN_MS = 7.0
"""The stated wind at the hub's 50 m, which holds all over the level plain of these tests."""


def lonlat(cell):
    return [float(degrees) for degrees in GRID.lonlat(*GRID.xy(*cell))]


def write_points(path, cells, **columns):
    lon, lat = np.transpose([lonlat(cell) for cell in cells])
    pd.DataFrame({"longitude": lon, "latitude": lat, **columns}).to_csv(path, index=False)
    return path.name


def plain(folder, *evidence, **tables):
    usual = {
        "land_cover": {"roughness_m": 0.03},
        "turbine": {"rotor_m": 80, "hub_m": 50, "rated_kw": 2000},
        "sites": {"min_mw": 10, "max_mw": 20},
        "evidence": list(evidence),
    }
    return write_project(folder, np.full(SHAPE, 20), CELL_M, **usual | tables)


def read(**table):
    with collect_warnings() as warnings:
        evidence = read_evidence(
            (EvidenceSettings(**table),), make_ground(np.full(SHAPE, 20.0), CELL_M)
        )
    return evidence.places(), " ".join(warnings)


def mast(folder, cell, mean_ms, name="mast"):
    speed_ms = weibull_wind(366, step="3h")
    write_wind(folder / f"{name}.csv", speed_ms * mean_ms / speed_ms.mean())
    return {"kind": "mast", "path": f"{name}.csv", "location": lonlat(cell), "height_m": 50}


def test_a_mast_pulls_the_map_towards_it_less_with_distance_and_lowers_its_doubt(tmp_path):
    before = windward.resource(plain(tmp_path))
    after = windward.resource(plain(tmp_path, mast(tmp_path, WEST, 8.0)))
    speed_ms, doubt_pct = after.rasters["wind_speed"], after.rasters["wind_uncertainty"]
    assert before.rasters["wind_speed"][WEST] == pytest.approx(PLAIN_MS, rel=0.01)
    assert 8.0 > speed_ms[WEST] > speed_ms[MIDDLE] > speed_ms[EAST] > PLAIN_MS
    # The stated speed's 15 % is shared by all places, so the mast corrects it everywhere.
    shared = 15**2 / (15**2 + 10**2 + 6.4**2)
    assert speed_ms[EAST] > PLAIN_MS * (8 / PLAIN_MS) ** shared
    assert doubt_pct[WEST] < doubt_pct[EAST] < before.rasters["wind_uncertainty"][EAST]
    station = after.layers["evidence"].iloc[0]
    assert station.model_error_pct == pytest.approx(100 * (PLAIN_MS / 8 - 1), abs=1)
    assert after.summary["evidence"]["left_out_error_pct"] is None


def test_stations_that_agree_predict_each_other_better_than_the_model_does(tmp_path):
    cells = [WEST, (10, 15), (10, 20)]
    path = write_points(tmp_path / "means.csv", cells, speed_ms=6, height_m=50)
    found = windward.resource(plain(tmp_path, {"kind": "speeds", "path": path})).summary["evidence"]
    assert found["model_error_pct"] == pytest.approx(100 * (PLAIN_MS / 6 - 1), abs=1)
    assert found["left_out_error_pct"] < found["model_error_pct"] / 2


def test_a_mast_gives_speeds_and_energy_to_a_project_that_had_only_a_direction(tmp_path):
    project = plain(tmp_path, mast(tmp_path, WEST, 8.0), wind={"direction_deg": 90})
    results = windward.screen(project)
    assert results.summary["wind"]["has_speed"] and (results.sites.net_mwh > 0).all()
    assert results.rasters["wind_speed"][EAST] == pytest.approx(8.0, rel=0.01)


def test_trees_and_marks_are_checked_against_the_map_and_leave_it_alone(tmp_path):
    trees = write_points(tmp_path / "t.csv", [WEST] * 4, griggs_putnam=["III", "VI", "1", "0"])
    marks = write_points(tmp_path / "m.csv", [EAST] * 2, direction=["ESE", "180"])
    tables = {"kind": "trees", "path": trees}, {"kind": "marks", "path": marks}
    results = windward.resource(plain(tmp_path, *tables))
    found = results.layers["evidence"]
    assert found.modelled_ms[0] == pytest.approx(7 * np.log(10 / 0.03) / np.log(50 / 0.03), abs=0.1)
    assert (found.low_ms[0], found.high_ms[0]) == (4.9, 5.8)  # 11 to 13 mph
    assert list(found.check) == [
        *("agrees", "suggests more wind than the map", *["suggests less wind than the map"] * 2),
        *("agrees", "points 90° from the map's wind"),
    ]
    assert results.rasters["wind_speed"][WEST] == pytest.approx(PLAIN_MS, rel=0.01)
    assert "wind_correction" not in results.rasters


def test_a_deformation_ratio_reads_from_its_own_table(tmp_path):
    write_points(tmp_path / "trees.csv", [WEST], deformation_ratio=4)
    tree = read(kind="trees", path=tmp_path / "trees.csv")[0].iloc[0]
    assert (tree.low_ms, tree.high_ms) == pytest.approx((12 * 0.44704, 16 * 0.44704))


def test_a_kite_survey_is_corrected_and_counts_for_less_than_a_mast(tmp_path):
    speed_ms = weibull_wind(1, step="10min")
    path = write_wind(tmp_path / "day.csv", speed_ms * 12 / speed_ms.mean())
    kite, warnings = read(kind="kite", path=path, location=lonlat(WEST), height_m=50)
    year, _ = read(**mast(tmp_path, WEST, 8) | {"path": tmp_path / "mast.csv"})
    assert kite.speed_ms[0] == pytest.approx(12 + 2.5 * (6 - 12) / 6)
    assert kite.uncertainty_pct[0] > 3 * year.uncertainty_pct[0]
    assert "Set `reference`" in warnings


def test_a_filled_field_file_needs_only_its_path(tmp_path):
    path = tmp_path / "field.gpkg"
    create_field_file(path, blank_form("mast_verdicts", GRID.crs))
    assert read(path=path)[0].empty
    tree = gpd.GeoDataFrame(
        {"griggs_putnam": [4]}, geometry=[shapely.Point(GRID.xy(*WEST))], crs=GRID.crs
    )
    tree.to_file(path, layer="trees", mode="a")
    results = windward.screen(plain(tmp_path, {"path": "field.gpkg"}))
    assert list(results.layers["evidence"].reading) == ["Griggs-Putnam index 4"]
    assert results.summary["evidence"]["moves"] == []


@pytest.mark.parametrize(
    "table, message",
    [
        ({}, "Set `kind`"),
        ({"kind": "mast", "height_m": 50}, "Set `location"),
        ({"kind": "mast", "location": lonlat(WEST)}, "Set `height_m`"),
        ({"kind": "mast", "location": [18, -59], "height_m": 50}, "outside the map"),
        ({"kind": "gusts", "location": lonlat(WEST), "height_m": 50}, "too slow"),
    ],
)
def test_a_record_that_cannot_be_used_says_what_is_missing(tmp_path, table, message):
    with pytest.raises(InputError, match=f"wind.csv.*{message}"):
        read(path=write_wind(tmp_path / "wind.csv", weibull_wind(3)), **table)


@pytest.mark.parametrize(
    "kind, columns, message",
    [
        ("salt", {"salt_ugm3": 5}, "how high"),
        ("salt", {"salt_ugm3": -5, "height_m": 50}, "point 1: `salt_ugm3` is -5"),
        ("speeds", {"wind": 5}, "no column `speed_ms`"),
        ("trees", {"griggs_putnam": 9}, "from 0 to 7"),
        ("marks", {"direction_deg": "seaward"}, "compass point"),
    ],
)
def test_points_that_cannot_be_used_say_what_is_wrong(tmp_path, kind, columns, message):
    write_points(tmp_path / "points.csv", [WEST], **columns)
    with pytest.raises(InputError, match=f"points.csv.*{message}"):
        read(kind=kind, path=tmp_path / "points.csv")


def gusts(folder, cell, share):
    seconds = np.arange(600)
    speed_ms = pd.Series(9 * (1 + share * np.cos(2 * np.pi * seconds / 30)), name="speed_ms")
    speed_ms.rename_axis("seconds").to_csv(folder / f"{share}.csv")
    return {"kind": "gusts", "path": f"{share}.csv", "location": lonlat(cell), "height_m": 50}


def site_at(results, cell):
    nearest = results.turbines.distance(shapely.Point(GRID.xy(*cell))).idxmin()
    return results.sites.set_index("site_id").loc[results.turbines.site_id[nearest]]


def test_return_falls_with_salt_at_the_hub_and_the_tenth_power_of_gusts(tmp_path):
    profile = {"height_m": [25, 100, 50, 2], "salt_ugm3": [80, 20, 10, 500]}
    salt = write_points(tmp_path / "salt.csv", [WEST, WEST, EAST, MIDDLE], **profile)
    tables = {"kind": "salt", "path": salt}, gusts(tmp_path, WEST, 0.11), gusts(tmp_path, EAST, 0.1)
    results = windward.screen(plain(tmp_path, *tables, ranking={"by": "return"}))
    west, middle, east = (site_at(results, cell) for cell in (WEST, MIDDLE, EAST))
    assert east.corrosion_factor / west.corrosion_factor == pytest.approx(40 / 10, rel=0.01)
    assert east.fatigue_factor / west.fatigue_factor == pytest.approx(1.1**10, rel=0.01)
    assert np.isnan([middle.corrosion_factor, middle.fatigue_factor]).all()
    assert east["rank"] < west["rank"]
    assert any("height of the rotor" in warning for warning in results.summary["warnings"])


def test_a_sites_gains_and_losses_add_up_to_its_move():
    def source(name, kind):
        return Source(name, kind, Evidence().places())

    orders = {0: [1, 2, 3], 1: [2, 1, 3], 3: [3, 2, 1]}
    sources = (
        source("pines", "trees"),
        source("A", "gusts"),
        source("M", "mast"),
        source("B", "gusts"),
    )
    found = trace_moves(Evidence(sources), lambda e: pd.Series(orders[len(e.sources)], [7, 8, 9]))
    assert found.summary["evidence"]["moves"] == [
        {"site_id": 9, "rank_before": 3, "rank": 1, "causes": [{"source": "A, B", "places": 2}]},
        {
            "site_id": 7,
            "rank_before": 1,
            "rank": 3,
            "causes": [{"source": "M", "places": -1}, {"source": "A, B", "places": -1}],
        },
    ]


def test_evidence_with_no_site_still_gives_a_report(tmp_path):
    tables = mast(tmp_path, WEST, 6) | {"name": "<b>Mast"}, gusts(tmp_path, WEST, 0.1)
    results = windward.screen(plain(tmp_path, *tables, sites={"min_speed_ms": 12}), tmp_path / "o")
    assert results.sites.empty
    assert "&lt;b&gt;Mast" in (results.folder / "report.html").read_text(encoding="utf-8")
