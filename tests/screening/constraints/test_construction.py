import numpy as np
import pytest
import shapely

import windward
from support.islands import make_grid, make_ground, offsets_m, write_project, write_shapes
from support.siting import offsets_of
from windward.errors import InputError
from windward.screening.constraints.construction import (
    bench_m2,
    construction_limits,
    pad_m3,
    side_slope_pct,
    surcharge_pct,
)
from windward.screening.settings.land import SiteSettings
from windward.terrain.landforms.forms import Hazard

EAST_M, NORTH_M = offsets_m(make_grid((61, 61), 30))
SQUARE = 5.0 * (np.maximum(abs(EAST_M), abs(NORTH_M)) <= 750)
MACHINE = {"rotor_m": 40, "hub_m": 40, "rated_kw": 500}


def limits(ground, rix_pct=0, **settings):
    rix_pct = np.broadcast_to(rix_pct, ground.grid.shape)
    rules = construction_limits(SiteSettings(**settings), ground, rix_pct, 100)
    return {rule.name: rule.taken for rule in rules}


def test_a_level_mainland_has_no_limit_and_rugged_land_is_taken():
    level = make_ground(np.full(EAST_M.shape, 9))
    assert not limits(level)
    taken = limits(level, EAST_M / 30, max_rix_pct=20)["ruggedness (RIX) above 20 %"]
    assert np.array_equal(taken, EAST_M > 600)


@pytest.mark.parametrize(("setback_m", "kept_m"), [(None, 100), (250, 250)])
def test_the_shore_setback_is_one_rotor_unless_given(setback_m, kept_m):
    ground = make_ground(SQUARE, land=SQUARE > 0)
    taken = limits(ground, shore_setback_m=setback_m)[f"within {kept_m} m of the shore"]
    to_shore_m = 765 - np.maximum(abs(EAST_M), abs(NORTH_M))
    assert np.array_equal(taken, (to_shore_m > 0) & (to_shore_m < kept_m))
    assert not limits(ground, shore_setback_m=0)


@pytest.mark.parametrize("key", ["coastline", "boundary"])
def test_a_mapped_coast_overrules_the_shore_of_the_dem(key, tmp_path):
    write_shapes(tmp_path / "coast.gpkg", [shapely.box(-610, -610, 610, 610).boundary])
    tables = {"area": {"dem": "dem.tif", key: "coast.gpkg"}, "sites": {"shore_setback_m": 120}}
    results = windward.screen(write_project(tmp_path, SQUARE, turbine=MACHINE, **tables))
    assert 450 <= abs(offsets_of(results.turbines)).max() <= 490
    assert results.summary["land_km2"] == pytest.approx(1.22**2, rel=0.02)
    assert not results.sites.checks.str.contains("true coastline").any()


def test_a_coastline_leaves_an_island_that_it_omits(tmp_path):
    islands = 5.0 * ((abs(abs(EAST_M) - 525) < 250) & (abs(NORTH_M) < 250))
    write_shapes(tmp_path / "coast.gpkg", [shapely.box(-900, -300, -200, 300)])
    path = write_project(tmp_path, islands, area={"dem": "dem.tif", "coastline": "coast.gpkg"})
    land_km2 = np.count_nonzero(islands) * 0.03**2
    assert windward.classify_terrain(path).summary["land_km2"] == pytest.approx(land_km2)
    write_shapes(tmp_path / "coast.gpkg", [shapely.LineString([(0, 0), (500, 0)])])
    with pytest.raises(InputError, match=r"no polygon or closed line.*area\.coastline"):
        windward.classify_terrain(path)


def test_assess_judges_by_the_same_limits(tmp_path):
    knife_edge = (SQUARE > 0) * np.maximum(5, 200 - 0.8 * abs(EAST_M))
    path = write_project(tmp_path, knife_edge, turbine=MACHINE, sites={"max_rix_pct": 1})
    mine = write_shapes(tmp_path / "mine.gpkg", shapely.points([(0, 0), (750, 0)]))
    points = windward.assess(path, mine).points
    assert list(points.eligible) == [0, 0]
    assert "no room for a crane pad" in points.reasons[0] and "(RIX) above 1 %" in points.reasons[0]
    assert "within 40 m of the shore" in points.reasons[1]


def test_the_side_slope_is_that_of_a_plane_and_of_the_flanks_of_a_crest():
    middle = np.array([30]), np.array([30])
    assert side_slope_pct(make_ground(0.3 * EAST_M + 0.4 * NORTH_M), *middle) == pytest.approx(50)
    assert side_slope_pct(make_ground(900 - 0.6 * abs(EAST_M)), *middle) == pytest.approx(60)


def test_cuts_have_the_area_of_their_cross_section():
    hill = shapely.Polygon([(0, 0), (100, 40), (100, 0)])

    def cut_m2(width_m):
        face = shapely.Polygon([(0, 0), (width_m, 0), (width_m + 40, 60), (0, 60)])
        return hill.intersection(face).area

    assert bench_m2(7, np.array(40.0)) == pytest.approx(cut_m2(7))
    assert pad_m3(100, np.array(40.0)) == pytest.approx(50 * cut_m2(25))


def test_surcharges_start_from_nothing_and_add_up():
    hazards = np.array([0, 0, Hazard.LEE_SEPARATION | Hazard.FLOOD_PATH], np.uint8)
    found = surcharge_pct(np.array([12, 16, 9.0]), np.array([5, 15, 0.0]), hazards)
    assert found.tolist() == [0, 4 * 1.5 + 7 * 1 + 3 * 4, 10 + 3]
