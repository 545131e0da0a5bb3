import geopandas as gpd
import numpy as np
import pytest
import shapely

from support.islands import make_ground, write_shapes
from windward.errors import InputError, collect_warnings
from windward.screening.settings.energy import TurbineSettings
from windward.screening.settings.terrain import LandCoverSettings, ObstacleSettings, TerrainSettings
from windward.screening.topography.cover import read_cover
from windward.screening.topography.obstacles import read_obstacles
from windward.screening.topography.shelter import cast_wakes
from windward.terrain.arrays.roses import RoseField
from windward.terrain.obstacles import wake_field
from windward.wind.climate.climate import from_weibulls

H = 10.0
CELL_M, CELLS = 2.0, 401
LEVEL = make_ground(np.full((CELLS, CELLS), 20.0), CELL_M)
LONG_BELT = shapely.LineString([(0, -390), (0, 390)])
pytestmark = pytest.mark.filterwarnings("ignore::windward.errors.WindwardWarning")


@pytest.fixture
def steady(monkeypatch):
    """Each sector's wind blows from its centre alone, as in the tables' wind tunnel."""
    monkeypatch.setattr(wake_field, "DIRECTIONS_PER_SECTOR", 1)


def wind(*from_deg):
    share = np.isin(np.arange(0, 360, 30), from_deg).astype(float)
    return from_weibulls(share, np.full(12, 8.0), np.full(12, 2.0))


def building(width_m, depth_m=4.0, back_m=0.0):
    """With its eastern wall at `back_m`."""
    return shapely.box(back_m - depth_m, -width_m / 2, back_m, width_m / 2)


def shelter_of(
    shapes, kind="building", winds=(270,), hub_m=H, rotor_m=2, ground=LEVEL, cover=None, **more
):
    columns = {"kind": kind, "height_m": H, "porosity_pct": 0.0, "width_m": np.nan}
    columns = {name: [more.pop(name, value)] * len(shapes) for name, value in columns.items()}
    placed = gpd.GeoSeries(shapes, crs=ground.grid.crs).translate(500_000, 2_000_000)
    obstacles = gpd.GeoDataFrame(columns, geometry=placed).astype({"kind": str})
    cover = cover or read_cover(LandCoverSettings(), ground)
    turbine = TurbineSettings(hub_m=hub_m, rotor_m=rotor_m)
    roses = RoseField.uniform(wind(*winds), ground.grid.shape)
    return cast_wakes(obstacles, ground, cover, roses, turbine, TerrainSettings(**more))


def at(east_m, north_m=0):
    return CELLS // 2 - round(north_m / CELL_M), CELLS // 2 + round(east_m / CELL_M)


def losses(shelter, east_m):
    cell = np.ravel_multi_index(at(east_m), (CELLS, CELLS))
    speed_pct = shelter.speed_loss_pct[shelter.waked == cell, 9].sum()
    return speed_pct, shelter.loss_pct[at(east_m)], shelter.turbulence_pct[at(east_m)]


def tops(shelter, distances_m):
    return [shelter.clear_hub_m[at(east_m)] - 1 for east_m in distances_m]


@pytest.mark.parametrize(
    ("width_heights", "row"),
    [
        (4, [(36, 74, 25), (14, 36, 7), (5, 14, 1)]),
        (3, [(24, 56, 15), (11, 29, 5), (4, 12, 1)]),
        (1, [(11, 29, 4), (5, 14, 1), (2, 6, 0)]),
        (0.33, [(3, 7, 3), (1, 4, 1), (0, 0, 0)]),
        (0.25, [(2, 6, 3), (1, 3, 1), (0, 0, 0)]),
    ],
)
def test_table_3_buildings(steady, width_heights, row):
    shelter = shelter_of([building(width_heights * H)])
    np.testing.assert_allclose([losses(shelter, n * H) for n in (5, 10, 20)], row, atol=0.05)


@pytest.mark.parametrize(
    ("porosity_pct", "row"),
    [
        (0, [(40, 78, 18), (15, 39, 18), (3, 9, 15)]),
        (20, [(80, 99, 9), (40, 78, 0), (12, 32, 0)]),
        (40, [(70, 97, 34), (55, 90, 0), (20, 49, 0)]),
    ],
)
def test_table_4_shelterbelts(steady, porosity_pct, row):
    shelter = shelter_of([LONG_BELT], "shelterbelt", porosity_pct=porosity_pct)
    np.testing.assert_allclose([losses(shelter, n * H) for n in (5, 10, 20)], row, atol=0.2)
    assert tops(shelter, (50, 100, 200)) == pytest.approx([25, 30, 35], abs=0.1)


@pytest.mark.parametrize(
    ("porosity_pct", "row"),
    [
        (0, [(20, 49), (9, 25), (6, 17), (4, 13), (3, 9)]),
        (40, [(16, 41), (7, 18), (4, 12), (3, 8), (2, 6)]),
    ],
)
def test_table_5_single_trees(steady, porosity_pct, row):
    tree, distances_m = [shapely.Point(0, 0)], (40, 80, 120, 160, 240)
    shelter = shelter_of(
        tree, "tree", porosity_pct=porosity_pct, width_m=8.0, wake_length_heights=30
    )
    np.testing.assert_allclose([losses(shelter, m)[:2] for m in distances_m], row, atol=0.05)
    assert tops(shelter, distances_m[1:]) == pytest.approx([20, 25, 30, 35])
    across = [shelter.loss_pct[:, at(m)[1]] for m in distances_m]
    assert [CELL_M * cut.sum() / cut.max() / 8 for cut in across] == pytest.approx(
        [1.5, 2, 2.5, 3, 3.5]
    )


@pytest.mark.parametrize(
    ("shape", "kind", "east_m", "top_m"),
    [
        (building(40), "building", 50, 15),
        (building(40), "building", 100, 20),
        (building(40), "building", 200, 30),
        (shapely.Point(0, 0), "tree", 50, 15),
    ],
)
def test_a_rotor_loses_by_its_share_below_the_wakes_top(steady, shape, kind, east_m, top_m):
    below, halved, above = (
        shelter_of([shape], kind, hub_m=top_m + rise_m).loss_pct[at(east_m)]
        for rise_m in (-1, 0, 1)
    )
    assert below > 0
    assert (halved, above) == pytest.approx((below / 2, 0), abs=0.01)


def test_the_yearly_loss_is_the_tables_times_the_share_in_the_wake(steady):
    shelter = shelter_of([LONG_BELT], "shelterbelt", winds=(270, 90))
    assert shelter.loss_pct[at(200)] == pytest.approx(4.5, abs=0.05)


def test_a_whole_sector_of_wind_gives_the_table_behind_a_wide_building():
    shelter = shelter_of([building(40)])
    assert [shelter.loss_pct[at(m)] for m in (50, 100)] == pytest.approx([74, 36], rel=0.05)
    assert shelter.loss_pct[at(-50)] == shelter.loss_pct[at(50, 100)] == 0


def test_a_buildings_width_is_what_it_shows_to_each_wind(steady):
    shelter = shelter_of([building(40, depth_m=10, back_m=4)], winds=(270, 0))
    assert shelter.loss_pct[at(54)] == pytest.approx(74 / 2)
    assert shelter.loss_pct[at(0, -70)] == pytest.approx(29 / 2)


def test_of_overlapping_wakes_the_strongest_rules(steady):
    shelter = shelter_of([building(40), building(40, back_m=-50)])
    assert shelter.loss_pct[at(50)] == pytest.approx(74)


@pytest.mark.parametrize(("kind", "upwind_m"), [("building", 20), ("shelterbelt", 50)])
def test_the_disturbed_zone_runs_from_2_or_5_heights_upwind_to_20_downwind(steady, kind, upwind_m):
    shelter = shelter_of([building(40, depth_m=1)], kind)
    for zone in (shelter.disturbed, shelter.mast_disturbed):
        inside = [zone[at(m)] for m in (-upwind_m - 4, -upwind_m + 2, 198, 204)]
        assert inside == [False, True, True, False]
    assert tops(shelter, [-10]) == pytest.approx([2 * H])
    (zone,) = shelter.zones.geometry
    assert zone.bounds[2] - zone.bounds[0] == pytest.approx(upwind_m + 200, abs=5)
    assert not shelter_of([building(40)], kind, wake_length_heights=10).disturbed[at(104)]


def test_a_rotor_above_the_zone_may_stay_but_a_mast_may_not():
    shelter = shelter_of([building(40)], hub_m=50, rotor_m=30)
    assert (shelter.disturbed[at(100)], shelter.mast_disturbed[at(100)]) == (False, True)
    assert not shelter.loss_pct.any()


def test_among_scattered_obstacles_the_rotor_clears_3_heights_or_7_6_m_within_152_m():
    tallest, nearby = (shelter_of([building(40)], clearance=rule) for rule in ("tallest", "nearby"))
    assert tops(tallest, [50]) == pytest.approx([3 * H])
    assert tops(nearby, [150, -150]) == pytest.approx([H + 7.6] * 2)
    assert nearby.clear_hub_m[at(154)] == 0


@pytest.mark.parametrize(("rise_m", "top_m"), [(8, 12), (25, 0), (-6, 26), (-40, 30)])
def test_ground_height_between_obstacle_and_site_counts(steady, rise_m, top_m):
    ground = make_ground(
        np.tile(100.0 + rise_m * (np.arange(CELLS) > at(40)[1]), (CELLS, 1)), CELL_M
    )
    shelter = shelter_of([building(40)], ground=ground)
    assert max(tops(shelter, [100])[0], 0) == pytest.approx(top_m)
    assert (shelter.loss_pct[at(100)] > 0) == (top_m > H)


def test_a_forests_edge_casts_a_solid_belts_wake(steady, tmp_path):
    wood = write_shapes(tmp_path / "wood.gpkg", [shapely.box(-300, -300, 1, 300)], code=[311])
    cover = read_cover(LandCoverSettings(path=wood, legend="corine"), LEVEL)
    shelter = shelter_of([], cover=cover)
    assert [shelter.loss_pct[at(m)] for m in (50, 100, 200)] == pytest.approx([78, 39, 9], abs=1)
    assert shelter.loss_pct[at(-100)] == 0
    assert tops(shelter, [100, -100]) == pytest.approx([2 * H, H + 7.6])


def wooded(tmp_path):
    """Return level ground, and a round forest 15 m high and 2 km across."""
    ground = make_ground(np.full((120, 120), 20.0), 30)
    wood = write_shapes(tmp_path / "wood.gpkg", [shapely.Point(0, 0).buffer(1000)], code=[10])
    cover = read_cover(LandCoverSettings(path=wood, legend="worldcover"), ground)
    return {"ground": ground, "cover": cover, "rotor_m": 100, "winds": (240, 270, 300)}


def test_land_by_a_forest_is_lost_gradually_as_the_hub_falls(tmp_path):
    scene = wooded(tmp_path)
    shelters = [shelter_of([], hub_m=hub_m, **scene) for hub_m in range(81, 57, -1)]
    lost = np.array([shelter.disturbed.sum() for shelter in shelters])
    assert not lost[:10].any()
    assert lost[-1] > scene["cover"].forest.sum()
    assert 0 <= np.diff(lost).min() <= np.diff(lost).max() < 0.4 * lost[-1]
    behind = 60, 96
    for name in ("loss_pct", "turbulence_pct"):
        costs = [getattr(shelter, name)[behind] for shelter in shelters]
        assert costs[0] == 0
        assert (np.diff(costs[1:]) > 0).all()
    assert shelter_of([], hub_m=79, max_disturbed_pct=0, **scene).disturbed[behind]


@pytest.mark.parametrize(("level", "excluded"), [(-0.78, True), (-0.83, False)])
def test_a_turbine_is_excluded_from_a_twentieth_of_its_disc_in_the_zone(steady, level, excluded):
    # A chord 0.805 radii from the centre cuts off 5 % of a disc. The zone's top is at 2 H here.
    shelter = shelter_of([building(40)], hub_m=2 * H - 20 * level, rotor_m=40)
    assert shelter.disturbed[at(80)] == excluded
    assert shelter.loss_pct[at(110)] > 0


@pytest.mark.parametrize(
    ("kind", "height_m", "casts"),
    [("shelterbelt", 15, False), ("shelterbelt", 25, True), ("building", 15, True)],
)
def test_trees_that_are_part_of_the_canopy_are_not_counted_again(tmp_path, kind, height_m, casts):
    shelter = shelter_of([LONG_BELT], kind, hub_m=60, height_m=height_m, **wooded(tmp_path))
    assert (shelter.loss_pct[60, 64] > 0) == casts


@pytest.mark.parametrize("from_deg", [30, 120, 240])
def test_wakes_at_any_bearing_agree_with_working_out_each_cell(steady, from_deg):
    shape = shapely.affinity.rotate(building(30), 270 - from_deg, origin=(0, 0))
    loss_pct = shelter_of([shape], winds=(from_deg,)).loss_pct
    north, east = np.mgrid[400:-401:-2, -400:401:2]
    sin, cos = np.sin(np.radians(from_deg)), np.cos(np.radians(from_deg))
    behind_m, aside_m = -east * sin - north * cos, np.abs(east * cos - north * sin)
    covered = np.clip((15 + 0.1 * behind_m - aside_m + 1) / 2, 0, 1)
    slow = covered * np.interp(behind_m, [50, 100, 200, 300], [56, 29, 12, 0])
    np.testing.assert_allclose(loss_pct[behind_m > 1], slow[behind_m > 1], atol=0.01)
    assert not loss_pct[behind_m < -5].any()


def test_heights_come_from_a_field_then_storeys_then_the_default(tmp_path):
    tags = {"height": ["12", "30 ft", None, "tall"], "building:levels": ["9", None, "3", None]}
    path = write_shapes(tmp_path / "houses.gpkg", [building(10)] * 4, **tags)
    with collect_warnings() as warnings:
        obstacles = read_obstacles((ObstacleSettings(path=path),), LEVEL)
    assert obstacles.height_m.tolist() == pytest.approx([12, 9.144, 9, 6])
    assert "1 of 4 obstacles have no usable height" in warnings[0]
    with pytest.raises(InputError, match=r"no field `hgt`.*height"):
        read_obstacles((ObstacleSettings(path=path, height_field="hgt"),), LEVEL)


def test_any_mix_of_geometries_casts_wakes():
    bent = shapely.LineString([(-200, 200), (-200, 100), (-100, 100)]).buffer(4)
    mixed = shapely.GeometryCollection([shapely.MultiPoint([(0, -200)]), building(20)])
    shelter = shelter_of([bent, mixed, shapely.LineString([(0, 300), (0, 350)])])
    assert all(
        shelter.loss_pct[at(*place)] > 0 for place in [(-150, 170), (40, -200), (40, 0), (40, 325)]
    )
