import re

import numpy as np
import pytest
import shapely

import windward
from benchmarks.cases.siting_rules import breaches
from support.islands import make_grid, offsets_m, write_project, write_shapes
from support.siting import CENTRE, offsets_of, random_island, write_plain
from windward.errors import InputError
from windward.screening.settings.project_file import load_project

pytestmark = pytest.mark.filterwarnings("ignore::windward.errors.WindwardWarning")


def broken(results, path):
    return {rule: n for rule, n in breaches(results, load_project(path)).items() if n}


@pytest.mark.parametrize("island", ["oahu", "malta"])
def test_real_islands_keep_every_rule(island, data, request):
    results = request.getfixturevalue(island)
    assert len(results.sites) >= 10
    assert not broken(results, data / island / "project.toml")


@pytest.mark.parametrize("seed", range(12))
def test_random_islands_keep_every_rule(seed, tmp_path):
    path = random_island(tmp_path, seed)
    results = windward.screen(path)
    assert len(results.turbines) >= 5
    assert not broken(results, path)


def test_search_gains_on_oahu(oahu):
    assert oahu.summary["layout"]["gain_over_greedy_pct"] > 0
    assert oahu.summary["layout"]["gain_over_grid_pct"] > 0


def test_no_site_yields_less_than_its_greedy_start(tmp_path):
    path = random_island(tmp_path, 1)
    improved, greedy = (
        windward.screen(path, overrides=[f"layout.rounds={rounds}"]).sites.set_index("site_id")
        for rounds in (16, 0)
    )
    assert not (improved["turbines"] - greedy["turbines"]).any()
    assert (improved["net_mwh"] - greedy["net_mwh"]).min() >= 0
    assert improved["net_mwh"].sum() > greedy["net_mwh"].sum()


def test_two_runs_give_the_same_plan(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDWARD_CACHE_MB", "0")
    path = random_island(tmp_path, 2)
    first, second = windward.screen(path), windward.screen(path)
    for name in ("sites", "turbines", "masts"):
        assert first.layers[name].equals(second.layers[name])


def test_a_large_plain_becomes_compact_sites(tmp_path):
    results = windward.screen(write_plain(tmp_path, sites={"min_mw": 3, "max_mw": 12}))
    full = results.sites[results.sites["turbines"] == 16]
    assert len(full) >= 4
    # A row of 16 would be 3 km long, and a disc with 400 by 200 m for each is 1.3 km across.
    assert (2 * full.minimum_bounding_radius()).median() < 2300


def test_rows_follow_a_ridge(tmp_path):
    east_m, north_m = offsets_m(make_grid((120, 80), 50))
    elevation_m = 5 + 150 * np.exp(-(((east_m - 0.3 * north_m) / 400) ** 2))
    machine = {"rotor_m": 60, "hub_m": 50, "rated_kw": 1000}
    results = windward.screen(
        write_project(tmp_path, elevation_m, 50, turbine=machine, sites={"max_mw": 8})
    )
    east_m, north_m = offsets_of(results.turbines.query("site_id == 1"))
    assert len(east_m) == 8
    assert abs(east_m - 0.3 * north_m).max() < 100


def test_land_parted_by_a_road_is_one_site(tmp_path):
    write_shapes(tmp_path / "road.gpkg", [shapely.LineString([(0, -3000), (0, 3000)])])
    road = {"name": "road", "path": "road.gpkg", "setback_m": 290}
    results = windward.screen(write_plain(tmp_path, cells=36, exclusions=[road]))
    east_m, _ = offsets_of(results.turbines)
    assert len(results.sites) == 1
    assert east_m.min() < -290 and east_m.max() > 290


def test_no_site_reaches_across_the_sea(tmp_path):
    east_m, north_m = offsets_m(make_grid((40, 40), 50))
    elevation_m = 4.0 * ((abs(east_m) > 100) & (abs(east_m) < 800) & (abs(north_m) < 800))
    machine = {"rotor_m": 50, "hub_m": 50, "rated_kw": 750}
    turbines = windward.screen(write_project(tmp_path, elevation_m, 50, turbine=machine)).turbines
    sides = (turbines.geometry.x > CENTRE[0]).groupby(turbines["site_id"]).nunique()
    assert sides.tolist() == [1, 1]


def test_no_turbine_stands_on_a_knife_edge(tmp_path):
    east_m, _ = offsets_m(make_grid((41, 41), 30))
    results = windward.screen(write_project(tmp_path, 900 - 0.8 * abs(east_m)))
    assert "no room for a crane pad takes 0.04 km²" in results.summary["no_sites_reason"]


def test_a_cross_of_land_becomes_straight_sites_and_not_a_branching_one(tmp_path):
    corners = [shapely.box(150 * x, 150 * y, 3000 * x, 3000 * y) for x in (-1, 1) for y in (-1, 1)]
    write_shapes(tmp_path / "parks.gpkg", corners)
    parks = {"name": "parks", "path": "parks.gpkg"}
    results = windward.screen(write_plain(tmp_path, exclusions=[parks]))
    hulls = results.turbines.dissolve("site_id").convex_hull.buffer(10)
    eligible = hulls.intersection(results.eligible.union_all()).area / hulls.area
    assert eligible.min() > 0.5 and results.sites.turbines.max() >= 10


def test_a_vast_number_of_turbines_comes_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDWARD_CACHE_MB", "0")
    monkeypatch.setattr("windward.screening.layout.sites._MANY_TURBINES", 5)
    results = windward.screen(write_plain(tmp_path, cells=20))
    words = f"{len(results.turbines)} turbines of 750 kW with 50 m rotors were placed"
    assert words in " ".join(results.summary["warnings"])


def test_new_turbines_keep_clear_of_a_larger_existing_one(tmp_path):
    write_shapes(tmp_path / "built.gpkg", [shapely.Point(0, 0)], rotor_m=[100])
    results = windward.screen(write_plain(tmp_path, cells=50, layout={"existing": "built.gpkg"}))
    east_m, north_m = offsets_of(results.turbines)
    assert 1 <= np.hypot(east_m / 800, north_m / 400).min() < 1.5
    assert np.hypot(*offsets_of(results.masts)).min() > 400


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"sites": {"min_speed_ms": 30}}, "No land is eligible.*wind below 30 m/s takes 1.00 km²"),
        ({"sites": {"min_mw": 25}}, r"largest group .* `sites.min_mw` \(25\) needs 34"),
        ({"sites": {"min_mw": 1, "max_mw": 1.2}}, "No whole number of 0.75 MW turbines"),
    ],
)
def test_no_site_comes_with_its_reason(tables, words, tmp_path):
    results = windward.screen(write_plain(tmp_path, cells=20, **tables))
    assert results.sites.empty and results.masts.empty
    assert re.search(words, results.summary["no_sites_reason"])


def test_a_site_of_exactly_the_least_size_counts(tmp_path):
    machine = {"rotor_m": 20, "hub_m": 30, "rated_kw": 100}
    limits = {"min_mw": 0.3, "max_mw": 0.3}
    sites = windward.screen(write_plain(tmp_path, cells=8, turbine=machine, sites=limits)).sites
    assert set(sites["turbines"]) == {3}


def test_candidates_are_ranked_in_place_of_our_sites(tmp_path):
    polygons = {
        "=West": shapely.box(-1800, -600, -600, 600),
        "Inner": shapely.box(-900, -400, 300, 400),
        "Speck": shapely.box(1000, 1000, 1060, 1060),
        "Sliver": shapely.box(1500, 0, 1510, 10),
    }
    write_shapes(tmp_path / "mine.gpkg", list(polygons.values()), Name=list(polygons))
    path = write_plain(tmp_path, sites={"candidates": "mine.gpkg", "min_mw": 1.5})
    results = windward.screen(path)
    areas_km2 = results.sites.set_index("name")["area_km2"].to_dict()
    assert areas_km2 == pytest.approx({"=West": 1.44 - 0.24, "Inner": 0.96})
    assert set(broken(results, path)) <= {"stranded"}
    warnings = " ".join(results.summary["warnings"])
    assert "'Speck' is not ranked: it holds only 1 of the 2" in warnings
    assert "'Sliver' is not ranked: it has no eligible land" in warnings
    assert "The shared land went to 'Inner'" in warnings


def test_candidates_must_be_polygons(tmp_path):
    write_shapes(tmp_path / "mine.gpkg", [shapely.Point(0, 0)])
    with pytest.raises(InputError, match="has no polygon"):
        windward.screen(write_plain(tmp_path, cells=20, sites={"candidates": "mine.gpkg"}))
