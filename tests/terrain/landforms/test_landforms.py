import numpy as np
import pytest

from support.islands import make_ground
from support.landforms import SECTIONS, Scene, hill, in_every_view, ramp, ridge, section
from windward.screening.settings.terrain import TerrainSettings
from windward.screening.topography.relief import read_relief
from windward.terrain.arrays import tiles
from windward.terrain.arrays.roses import RoseField
from windward.terrain.landforms.forms import Grade, Hazard, Landform
from windward.wind.climate.climate import from_direction


def cliff(height_m, run_m):
    """With its edge at 0, and its top behind."""
    return lambda up, _: height_m * ramp(up, run_m)


def valley(floor_m, depth_m=200, wall_m=700):
    """Along the wind, through a plateau."""
    return lambda up, aside: depth_m * (1 - ramp(np.abs(aside) - floor_m(up) / 2, wall_m))


def saddle(name, depth_m, half_m=700):
    profile, _ = section(name, 29, 300)
    return lambda up, aside: profile(up) * (1 - depth_m / 300 * SECTIONS["cosine"](aside / half_m))


@in_every_view
def test_a_plain_has_no_form_grade_or_hazard(view):
    relief = Scene(lambda up, _: 0.005 * up, size_m=4200, **view).relief
    assert (relief.landform == Landform.PLAIN).all()
    assert not relief.ridge_grade.any()
    assert not relief.hazards.any()
    assert relief.outputs().vectors == {}


@pytest.mark.parametrize("name", ["triangle", "gaussian"])
@in_every_view
def test_the_parts_of_a_hill_are_those_of_table_7(view, name):
    profile, half_m = section(name, 29, 300)
    scene = Scene(hill(profile), size_m=4200, **view)
    upper_m, lower_m = 0.35 * half_m, 0.7 * half_m
    assert (scene.form(0), scene.grade()) == (Landform.HILL_TOP, Grade.IDEAL)
    assert scene.form(0, upper_m) == scene.form(0, -upper_m) == Landform.HILL_FLANK
    assert scene.form(upper_m) == Landform.HILL_WINDWARD
    assert scene.form(-upper_m) == scene.form(-lower_m) == Landform.HILL_LEE
    assert scene.form(lower_m) == scene.form(0, lower_m) == Landform.HILL_FOOT
    assert scene.relief.ridges.empty


@pytest.mark.parametrize(
    ("height_m", "crest_m", "form"),
    [(300, 1400, "HILL_TOP"), (300, 3200, "RIDGE_CREST"), (800, 0, "MOUNTAIN_TOP")],
)
def test_a_hill_is_shorter_than_ten_heights_and_lower_than_610_m(height_m, crest_m, form):
    scene = Scene(ridge(section("triangle", 45, height_m)[0], crest_m), noise_m=2)
    assert scene.form(0) == Landform[form]


@pytest.mark.parametrize(("height_m", "run_m"), [(25, 1), (100, 100)])
@in_every_view
def test_a_cliffs_best_band_lies_a_quarter_to_two_and_a_half_heights_back(view, height_m, run_m):
    scene = Scene(cliff(height_m, run_m), size_m=3600, **view)
    for aside_m in (-600, 0, 600):
        assert scene.form(-1.6 * height_m, aside_m) == Landform.CLIFF_BAND
        assert scene.form(-2.5 * height_m - 60, aside_m) in (Landform.PLAIN, Landform.OPEN_SLOPE)
        assert scene.form(run_m + height_m + 15, aside_m) == Landform.CLIFF_BASE
    assert (Hazard.CLIFF_TURBULENCE in scene.hazards(-1.6 * height_m)) == (height_m > 30)
    assert Hazard.CLIFF_TURBULENCE in scene.hazards(run_m + height_m + 15)
    (edge,) = scene.relief.cliffs.itertuples()
    assert edge.height_m == pytest.approx(height_m, rel=0.15)
    assert edge.wind_angle_deg > 75
    assert edge.windward_pct == 100
    assert not scene.relief.ridge_grade.any()


def test_the_edge_itself_is_not_in_the_band():
    scene = Scene(cliff(120, 60), cell_m=10, size_m=3000)
    assert (scene.form(-15), scene.form(-45)) == (Landform.CLIFF_FACE, Landform.CLIFF_BAND)


def test_a_cliff_turned_from_the_wind_has_no_band():
    scene = Scene(cliff(60, 40), turn_deg=180, size_m=3600)
    assert Landform.CLIFF_BAND not in scene.relief.landform
    assert scene.form(100) == Landform.CLIFF_BASE
    assert scene.relief.cliffs.windward_pct.tolist() == [0]


def test_a_sea_cliff_is_found():
    scene = Scene(cliff(40, 1), bearing_deg=60, noise_m=2, base_m=0, size_m=3600)
    assert scene.form(-60) == Landform.CLIFF_BAND
    assert scene.form(-1000) == Landform.WINDWARD_SHORE


@pytest.mark.parametrize(("length_m", "found"), [(700, False), (1400, True)])
def test_a_cliff_is_at_least_ten_heights_long(length_m, found):
    scene = Scene(hill(lambda m: 100 * ramp(m - length_m / 2, 50)), size_m=3600)
    assert (scene.form(length_m / 2 - 100) == Landform.CLIFF_BAND) == found


@pytest.mark.parametrize(
    ("top_m", "slope_pct", "length_m"), [(400, 29, np.inf), (600, 10, 2000), (2000, 70, 0)]
)
@in_every_view
def test_flat_tops_take_no_grade_and_warn_of_shear(view, top_m, slope_pct, length_m):
    shape = ridge(lambda m: 100 * ramp(np.abs(m) - top_m / 2, 10_000 / slope_pct), length_m)
    scene = Scene(shape, size_m=4800, **view)
    assert scene.form(0) == scene.form(-top_m / 4) == Landform.FLAT_TOP
    assert Hazard.FLAT_TOP_SHEAR in scene.hazards(0)
    assert not scene.relief.ridge_grade.any()


@pytest.mark.parametrize(
    ("turn_deg", "form"), [(0, "CHANNEL"), (28, "CHANNEL"), (45, "SHELTERED"), (90, "SHELTERED")]
)
@in_every_view
def test_a_wide_valley_is_useful_within_35_degrees_of_the_wind(view, turn_deg, form):
    scene = Scene(
        valley(lambda _: 500 * (turn_deg % 45 == 0)), turn_deg=turn_deg, size_m=4200, **view
    )
    assert scene.form(0) == scene.form(500) == Landform[f"VALLEY_{form}"]
    assert Hazard.COLD_AIR in scene.hazards(0)
    assert scene.relief.passes.empty


def test_a_narrow_valley_is_sheltered_even_along_the_wind():
    assert Scene(valley(lambda _: 0, 80, 250), size_m=4200).form(0) == Landform.VALLEY_SHELTERED


def test_a_constriction_funnels_the_wind():
    scene = Scene(valley(lambda up: 1200 - 1000 * np.exp(-((up / 800) ** 2))), size_m=9000)
    assert (scene.form(0), scene.form(3000)) == (Landform.VALLEY_FUNNEL, Landform.VALLEY_CHANNEL)


def test_a_mouth_funnels_the_wind():
    scene = Scene(lambda up, aside: valley(lambda _: 500)(up, aside) * ramp(up, 500), size_m=9000)
    assert (scene.form(100), scene.form(-2500)) == (Landform.VALLEY_FUNNEL, Landform.VALLEY_CHANNEL)


@pytest.mark.parametrize(
    ("name", "depth_m"), [("triangle", 80), ("gaussian", 150), ("cosine", 300)]
)
@in_every_view
def test_a_notch_in_a_ridge_is_a_pass(view, name, depth_m):
    scene = Scene(saddle(name, depth_m), size_m=4800, **view)
    assert scene.form(0) == Landform.PASS_OPEN
    assert scene.form(0, 1300) == scene.form(0, -1300) == Landform.RIDGE_CREST
    (notch,) = scene.relief.passes.itertuples()
    assert notch.height_m == pytest.approx(depth_m, rel=0.15)
    assert notch.wind_angle_deg < 15
    assert notch.slope_pct == pytest.approx(29 * (1 - depth_m / 300), abs=2.5)


@in_every_view
def test_the_saddle_between_two_hills_is_a_pass(view):
    def twins(up, aside):
        return sum(250 * np.exp(-(up**2 + (aside - at) ** 2) / 700**2) for at in (-800, 800))

    assert Scene(twins, size_m=4800, **view).form(0) == Landform.PASS_OPEN


def test_a_pass_turned_from_the_wind_or_like_a_canyon_is_sheltered():
    assert Scene(saddle("gaussian", 150), turn_deg=80).form(0) == Landform.PASS_SHELTERED
    assert Scene(saddle("gaussian", 250, half_m=200)).form(0) == Landform.PASS_SHELTERED


@pytest.mark.parametrize(("radius_m", "form"), [(700, "SHELTERED"), (2800, "SHALLOW")])
def test_only_a_large_shallow_basin_is_usable(radius_m, form):
    bowl = hill(lambda m: -40 * SECTIONS["cosine"](m / radius_m))
    scene = Scene(bowl, noise_m=2)
    assert scene.form(0) == Landform[f"BASIN_{form}"]
    assert Hazard.COLD_AIR in scene.hazards(0)


def test_a_stream_that_drains_2_km2_is_a_flood_path():
    scene = Scene(lambda up, aside: 100 + 0.02 * up + 0.1 * np.abs(aside - 60))
    assert Hazard.FLOOD_PATH in scene.hazards(-1000, 60)
    assert Hazard.FLOOD_PATH not in scene.hazards(-1000, 600)
    assert Hazard.FLOOD_PATH not in scene.hazards(2900, 60)


@pytest.mark.parametrize("bearing_deg", [90, 215])
def test_a_low_island_has_a_windward_shore_and_two_corners(bearing_deg):
    def diamond(up, aside):
        return np.clip((9000 - np.abs(up) - np.abs(aside)) / 100, 0, 5)

    scene = Scene(diamond, bearing_deg, cell_m=60, size_m=24_000, base_m=0)
    assert scene.form(4000, 4000) == Landform.WINDWARD_SHORE
    assert scene.form(0, 8000) == scene.form(0, -8000) == Landform.ISLAND_CORNER
    assert scene.form(0) == scene.form(-4000, 4000) == scene.form(-8000) == Landform.PLAIN


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (5, 3), (40, 40)])
@pytest.mark.parametrize("cell_m", [1, 30, 1000])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_size_of_dem_is_read(shape, cell_m):
    heights_m = np.random.default_rng(0).uniform(1, 10 + cell_m, shape)
    roses = RoseField.uniform(from_direction(10), heights_m.shape)
    relief = read_relief(make_ground(heights_m, cell_m), roses, TerrainSettings())
    assert relief.landform.shape == shape
    assert relief.landform.all()
    assert np.isfinite([relief.rix_pct, relief.exposure, relief.facing]).all()


def test_tiles_give_the_same_answer_as_the_whole(monkeypatch):
    def country(up, aside):
        rolling = 25 + 20 * np.sin(up / 2100) * np.cos(aside / 1700)
        return (rolling + hill(section("triangle", 45, 300)[0])(up - 4000, aside)) * (up > -6000)

    whole = Scene(country, cell_m=60, size_m=24_000, base_m=0).relief
    monkeypatch.setattr(tiles, "TILE_CELLS", 110)
    scene = Scene(country, cell_m=60, size_m=24_000, base_m=0)
    land = scene.ground.land
    assert 0 < whole.flat[land].mean() < 1
    assert whole.rix_pct.max() > 5
    for name in ("flat_failure", "flat_rose", "rix_pct", "landform"):
        np.testing.assert_allclose(
            getattr(scene.relief, name)[land], getattr(whole, name)[land], atol=1e-4
        )


def test_a_slanting_plane_has_no_valley_along_the_edge_of_the_map():
    relief = Scene(lambda up, _: 0.1 * up, bearing_deg=225, base_m=600).relief
    assert not np.isin(relief.landform, range(50, 62)).any()
