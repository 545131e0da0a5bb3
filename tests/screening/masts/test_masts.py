from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

import windward
from benchmarks.cases.guideline_ridge import write_ridge
from benchmarks.validation.siting import brute_force, cover_cases
from support.islands import make_grid, offsets_m, write_islet, write_project, write_shapes
from support.siting import CENTRE, offsets_of, write_plain
from windward.screening.commands import stages
from windward.screening.masts.choice import CoverNeeds, plan_site
from windward.screening.masts.complexity import Surroundings, classify_site
from windward.screening.masts.ground import SPOT
from windward.screening.masts.plan import plan_masts
from windward.screening.masts.set_cover import set_cover
from windward.screening.masts.tower import Tower, TowerKind, boom_bearings_deg, tower_height_m

pytestmark = pytest.mark.filterwarnings("ignore::windward.errors.WindwardWarning")


def spots(x, **traits):
    some = np.zeros(len(x), SPOT)
    for name, values in ({"x": x, "speed_ms": 7, "roomy": True, "ridge": -1} | traits).items():
        some[name] = values
    return some


def plan(turbines, places, radius_m=3000):
    return plan_site(CoverNeeds(turbines, radius_m, np.empty(0, int), 10), spots([]), places)


@pytest.mark.parametrize(("length_m", "north_m"), [(9800, [0]), (19_600, [-4900, 4900])])
def test_the_guidelines_ridge(length_m, north_m, tmp_path):
    results = windward.screen(write_ridge(tmp_path, length_m))
    (site,) = results.sites.itertuples()
    assert site.turbines == pytest.approx(80 * len(north_m), rel=0.05)
    assert (site.complexity, site.mast_radius_m) == ("moderate", 5000)
    assert sorted(offsets_of(results.masts)[1]) == pytest.approx(north_m, abs=200)
    assert results.masts["primary"].sum() == 1


def test_the_cover_is_as_small_as_brute_force_finds():
    for meets in cover_cases():
        rows, proven = set_cover(meets)
        assert proven and len(rows) == brute_force(meets)
        assert np.array_equal(meets[rows].any(0), meets.any(0))


def test_the_cover_beats_the_greedy_choice():
    sets = [range(7), range(7, 14), [0, 7], [1, 2, 8, 9], [3, 4, 5, 6, 10, 11, 12, 13]]
    meets = np.array([np.isin(range(14), list(members)) for members in sets])
    assert sorted(set_cover(meets)[0]) == [0, 1]


def test_a_huge_cover_is_whole_but_not_called_the_least():
    x = np.arange(500)
    meets = abs(x - x[:, None]) <= 20
    rows, proven = set_cover(meets)
    assert meets[rows].any(0).all() and not proven


@pytest.mark.parametrize("seed", range(10))
def test_moving_masts_keeps_the_least_cover(seed):
    random = np.random.default_rng(seed)
    turbines, places = (
        spots(
            random.uniform(0, 8000, n),
            y=random.uniform(0, 8000, n),
            speed_ms=random.uniform(6, 8, n),
        )
        for n in (12, 16)
    )
    meets = np.hypot(*(places[axis][:, None] - turbines[axis] for axis in "xy")) <= 3000
    found = plan(turbines, places)
    assert len(found.masts) == brute_force(meets)
    assert np.array_equal(~found.unmet, meets.any(0))


def test_a_mast_is_typical_and_not_the_windiest():
    x = np.arange(-1000, 1001, 100.0)
    hill = spots(x, speed_ms=8 - 2 * abs(x) / 1000, elevation_m=100 - abs(x) / 10)
    (mast,) = plan(hill[::2], hill).masts
    assert mast["speed_ms"] == pytest.approx(hill[::2]["speed_ms"].mean(), rel=0.03)


@pytest.mark.parametrize(
    "fault",
    [{"road_m": 2000}, {"shore_m": 900}, {"exposure_m": 30}, {"slope_pct": 20}, {"forest": True}],
)
def test_of_two_like_places_the_one_with_a_fault_loses(fault):
    places = np.concatenate([spots([0], **fault), spots([100])])
    assert plan(spots([-500, 500]), places).masts["x"].tolist() == [100]


def test_each_distinct_ridge_gets_a_mast(tmp_path):
    east_m, north_m = offsets_m(make_grid((80, 100), 50))
    crests = np.exp(-(((abs(east_m) - 700) / 350) ** 2)) * np.exp(-((north_m / 1700) ** 6))
    strips = [shapely.box(x - 60, -1000, x + 60, 1000) for x in (-700, 700)]
    write_shapes(tmp_path / "mine.gpkg", [shapely.MultiPolygon(strips)])
    machine = {"rotor_m": 50, "hub_m": 50, "rated_kw": 750}
    tables = {"turbine": machine, "sites": {"candidates": "mine.gpkg"}}
    results = windward.screen(write_project(tmp_path, 5 + 100 * crests, 50, **tables))
    assert sorted(offsets_of(results.masts)[0]) == pytest.approx([-700, 700], abs=200)
    assert "2 distinct ridges" in results.sites["complexity_why"].item().lower()


def test_an_existing_mast_counts(tmp_path):
    masts = shapely.points([(100, 50), (15_000, 0)])
    write_shapes(tmp_path / "masts.gpkg", masts, Height=["45 m", ""])
    results = windward.screen(write_plain(tmp_path, cells=24, masts={"existing": "masts.gpkg"}))
    (mast,) = results.masts.itertuples()
    assert (mast.existing, mast.primary, mast.height_m) == (True, True, 45)
    assert results.sites["complexity"].item() == "simple"
    distances_m = results.turbines.distance(mast.geometry)
    assert results.turbines["mast_distance_m"].to_numpy() == pytest.approx(distances_m, abs=0.1)


def test_an_existing_mast_that_new_ones_leave_idle_is_not_in_the_plan(tmp_path):
    write_shapes(tmp_path / "masts.gpkg", [shapely.Point(3100, 0)])
    masts = {"existing": "masts.gpkg", "complexity": "complex"}
    results = windward.screen(write_plain(tmp_path, cells=24, masts=masts))
    assert results.turbines.distance(shapely.Point(503_100, 2_000_000)).min() < 3000
    assert list(results.masts.existing) == [False]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """The arguments with which a level site's masts are planned."""
    calls = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WINDWARD_CACHE_MB", "0")
        patch.setattr(
            stages, "plan_masts", lambda **given: calls.append(given) or plan_masts(**given)
        )
        windward.screen(write_plain(tmp_path_factory.mktemp("plain"), cells=24))
    return [
        calls[0][key] for key in ("layout", "land", "terrain", "resource", "turbine", "settings")
    ]


def refusal(point, radius_m):
    return gpd.GeoDataFrame({"radius_m": [radius_m]}, geometry=[point])


def test_a_refused_place_is_left(plain):
    first = plan_masts(*plain).masts.geometry.item()
    moved = plan_masts(*plain, refused=refusal(first, 250))
    assert moved.masts.distance(first).item() > 250
    assert moved.alternatives.distance(first).min() > 250


def test_an_accepted_alternative_takes_the_place_of_a_refused_mast(plain):
    first = plan_masts(*plain)
    verdicts = {"refused": refusal(first.masts.geometry.item(), 100)}
    accepted = first.alternatives.iloc[[1]]
    moved = plan_masts(*plain, **verdicts, accepted=accepted).masts.geometry.item()
    assert moved == accepted.geometry.item() != plan_masts(*plain, **verdicts).masts.geometry.item()


def test_with_no_valid_place_the_plan_says_so(plain):
    with pytest.warns(match="No valid place for a mast"):
        found = plan_masts(*plain, refused=refusal(shapely.Point(CENTRE), 5000))
    assert found.masts.empty and found.turbines["mast_id"].isna().all()
    assert "No valid place for a mast lies within 8 km" in found.sites["mast_note"].item()


def test_with_no_room_for_guys_the_tower_stands_by_itself(plain):
    layout, land, *others = plain
    off_one_row = np.ones_like(land.excluded)
    off_one_row[12] = False
    found = plan_masts(layout, replace(land, excluded=off_one_row), *others)
    assert found.masts["tower"].item() == "self-supporting"
    assert "no room here for the guys" in found.sites["mast_note"].item()


def test_primary_masts_of_oahus_top_ten_are_like_their_turbines(oahu):
    speed_ms, gaps_pct = oahu.rasters["wind_speed"], []
    for site_id in oahu.sites["site_id"][:10]:
        (mast,) = oahu.masts.query(f"site_id == {site_id} and primary").itertuples()
        own = oahu.turbines.query(f"site_id == {site_id} and mast_id == {mast.mast_id}")
        at_mast = speed_ms[oahu.grid.cells(mast.geometry.x, mast.geometry.y)]
        gap_pct = 100 * (at_mast / own["wind_speed_ms"].mean() - 1)
        assert mast.speed_vs_turbines_pct == pytest.approx(gap_pct, abs=0.2)
        gaps_pct.append(abs(gap_pct))
    assert sorted(gaps_pct)[8] <= 3 and max(gaps_pct) <= 6


def test_a_mast_on_a_hill_is_within_3_pct_of_its_turbines(tmp_path):
    results = windward.screen(write_islet(tmp_path))
    for mast in results.masts.itertuples():
        own = results.turbines.query(f"site_id == {mast.site_id} and mast_id == {mast.mast_id}")
        at_mast = results.rasters["wind_speed"][
            results.grid.cells(mast.geometry.x, mast.geometry.y)
        ]
        assert at_mast == pytest.approx(own["wind_speed_ms"].mean(), rel=0.03)


def test_maltas_towers_have_room_and_alternatives(malta, data):
    guyed = (malta.masts["tower"] == "tilt-up").to_numpy()
    footprints = malta.layers["mast_footprints"].geometry[guyed]
    assert guyed.mean() > 0.5
    for name in ("buildings", "roads", "protected"):
        features = gpd.read_file(data / "malta/osm_layers.gpkg", layer=name).to_crs(malta.grid.crs)
        assert not features.sindex.query(footprints, "intersects").size
    corners = malta.grid.cells(*shapely.get_coordinates(footprints).T)
    assert np.isfinite(malta.rasters["elevation"][corners]).all()
    zones = malta.layers["wake_zones"].query("no_mast")
    assert not zones.sindex.query(malta.masts.geometry, "within").size
    assert len(malta.layers["mast_alternatives"]) == 2 * len(malta.masts)


@pytest.mark.parametrize(("slope", "tower"), [(0.18, "tilt-up"), (0.22, "guyed lattice")])
def test_no_tower_is_tilted_up_on_a_steep_hillside(slope, tower, tmp_path):
    east_m, _ = offsets_m(make_grid((24, 24), 50))
    masts = windward.screen(write_project(tmp_path, 200 + slope * east_m, 50)).masts
    assert set(masts["tower"]) == {tower} and masts["anchor_m"].notna().all()


def test_the_guidelines_tower():
    """IRENA 9.6: a kite with two sides of 71 m, lying 10 m beyond the downwind anchor."""
    corners = Tower(60, 90).footprint(TowerKind.TILT_UP)
    assert corners == pytest.approx(np.array([(50, 0), (0, -50), (-60, 0), (0, 50)]))
    assert [tower_height_m(hub_m) for hub_m in (30, 37, 55, 60, 80)] == [30, 34, 40, 50, 60]


def test_booms_flank_one_wind_and_cross_two_opposed():
    easterly = np.eye(12)[3]
    assert boom_bearings_deg(90, easterly) == (45, 135)
    assert boom_bearings_deg(90, easterly + np.eye(12)[9]) == (0, 180)


@pytest.mark.parametrize(
    ("change", "complexity", "words"),
    [
        ({}, "simple", "Flat land"),
        ({"flat": [0, 0]}, "moderate", "Rolling"),
        ({"roughness_m": [0.03, 0.8]}, "moderate", "roughness"),
        ({"shore_m": [400, 600]}, "moderate", "Coastal"),
        ({"rix_pct": [15, 15], "ridges": 1, "across_wind": True}, "moderate", "single ridge"),
        ({"rix_pct": [15, 15]}, "complex", "Steep"),
        ({"ridges": 2}, "complex", "2 distinct ridges"),
        ({"shore_m": [100, 2500]}, "complex", "shore varies"),
        ({"forest": [1, 1]}, "complex", "forest"),
    ],
)
def test_complexity_follows_table_6_1(change, complexity, words):
    level = {"flat": [1, 1], "rix_pct": [0, 0], "roughness_m": [0.03, 0.03], "forest": [0, 0]}
    given = level | {"shore_m": [3000, 3000], "ridges": 0, "across_wind": False} | change
    arrays = {name: np.array(value) for name, value in given.items() if isinstance(value, list)}
    found, why = classify_site(Surroundings(**given | arrays))
    assert found == complexity and words in why
