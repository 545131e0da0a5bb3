"""Suitability, the reasons in words, and the `terrain` command as a whole."""

import numpy as np
import pytest
import shapely

import windward
from support.islands import islet_m, make_grid, offsets_m, write_project, write_raster, write_shapes
from support.landforms import Scene, hill, ramp, ridge, section
from windward.layers.export.outputs import Classes
from windward.screening.settings.energy import TurbineSettings
from windward.screening.settings.terrain import LandCoverSettings, ObstacleSettings, TerrainSettings
from windward.screening.topography.cover import read_cover
from windward.screening.topography.fetch import trace_fetch
from windward.screening.topography.obstacles import read_obstacles
from windward.screening.topography.shelter import cast_wakes
from windward.screening.topography.suitability import LANDFORM_SCORES, Reason, judge_suitability
from windward.screening.topography.terrain import Terrain
from windward.screening.topography.terrain_classes import LANDFORM_WORDS
from windward.terrain.landforms.forms import Grade, Landform

PROFILE, HALF_M = section("triangle", 17, 150)
pytestmark = pytest.mark.filterwarnings("ignore::windward.errors.WindwardWarning")


def terrain_of(scene, obstacles=(), roughness_m=0.03):
    ground, turbine = scene.ground, TurbineSettings(hub_m=25, rotor_m=20)
    cover = read_cover(LandCoverSettings(roughness_m=roughness_m), ground)
    settings = scene.roses, turbine, TerrainSettings()
    shelter = cast_wakes(read_obstacles(obstacles, ground), ground, cover, *settings)
    suitability = judge_suitability(ground, cover, scene.relief, shelter, *settings)
    return Terrain(
        ground, cover, scene.relief, shelter, trace_fetch(ground, cover, turbine), suitability
    )


def scores(scene, *places):
    score = terrain_of(scene).suitability.score
    return [score[scene.cell(*place)] for place in places or [(0, 0)]]


def falling(values):
    return bool((np.diff(values) < 0).all())


def test_every_landform_has_words_a_colour_and_a_score():
    assert set(LANDFORM_WORDS) == set(LANDFORM_SCORES) == set(Landform) - {Landform.SEA}
    assert len({words.colour for words in LANDFORM_WORDS.values()}) == len(LANDFORM_WORDS)


def test_a_ridge_ranks_crest_shoulder_upper_windward_plain_foot_lee():
    places = [(0, 0), (0, 1700), (280, 0), (2500, 0), (700, 0), (-400, 0)]
    assert falling(scores(Scene(ridge(PROFILE, 3000)), *places))


def test_a_hill_ranks_top_flank_windward_plain_lee():
    places = [(0, 0), (0, 300), (300, 0), (2500, 0), (-300, 0)]
    assert falling(scores(Scene(hill(section("triangle", 29, 300)[0])), *places))


def test_crests_rank_by_grade_and_a_too_steep_one_below_all():
    ridges = [ridge(section("triangle", pct, 100)[0]) for pct in (29, 17, 10, 6, 4, 60)]
    assert falling([scores(Scene(shape, size_m=4200))[0] for shape in ridges])


def test_across_the_wind_beats_along_it_and_concave_beats_convex():
    assert falling([scores(Scene(ridge(PROFILE), turn_deg=turn))[0] for turn in (0, 45, 90)])
    bends = (lambda up, aside, s=s: PROFILE(np.hypot(s * up - 4000, aside) - 4000) for s in (1, -1))
    assert falling([scores(Scene(bend))[0] for bend in bends])


def test_a_cliffs_band_beats_the_plateau_and_that_its_base():
    assert falling(scores(Scene(lambda up, _: 60 * ramp(up, 40)), (-90, 0), (-900, 0), (100, 0)))


def test_terrain_outweighs_obstacles_and_they_roughness(tmp_path):
    scene = Scene(ridge(PROFILE), size_m=4200)
    barn = write_shapes(tmp_path / "barn.gpkg", [shapely.box(-1620, -40, -1600, 40)])
    barns = (ObstacleSettings(path=barn, height_m=15),)
    bare, waked, rough = terrain_of(scene), terrain_of(scene, barns), terrain_of(scene, (), 1.5)
    plain, crest, lee = scene.cell(1500), scene.cell(0), scene.cell(-400)
    score = bare.suitability.score
    lost = [score[plain] - other.suitability.score[plain] for other in (waked, rough)]
    assert falling([score[crest] - score[lee], *lost, 0])
    reasons = [terrain.suitability.reason[plain] for terrain in (bare, waked, rough)]
    assert reasons == [Reason.OPEN_GROUND, Reason.OBSTACLES, Reason.ROUGH]
    assert rough.suitability.reason[crest] == Reason.CREST
    assert rough.suitability.reason[lee] == Reason.SHELTERED

    on_crest, behind_barn = (
        " ".join(words) for words in waked.reasons_at(*np.transpose([crest, plain]))
    )
    assert "Ridge crest" in on_crest
    assert "17 % is graded very good" in on_crest
    assert "not flat" in on_crest
    assert "wakes take an estimated" in behind_barn
    assert "would clear it" in behind_barn


def test_every_raster_has_a_title_and_its_legend_covers_its_values():
    scene = Scene(lambda up, aside: ridge(section("cosine", 40, 250)[0], 2000)(up, aside), base_m=0)
    terrain = terrain_of(scene)
    assert terrain.reasons_at(0, 0) == [["It is in the sea."]]
    for raster in terrain.outputs(full=True).rasters.values():
        assert raster.title
        if isinstance(raster.style, Classes):
            assert set(np.unique(raster.values[..., scene.ground.land])) <= set(
                raster.style.entries
            )
        else:
            assert raster.unit


def test_the_terrain_command_saves_the_handbooks_maps(tmp_path):
    grid = make_grid((140, 140))
    east_m, _ = offsets_m(grid)
    write_raster(tmp_path / "cover.tif", np.where(east_m > 0, 30, 40).astype(np.uint8), grid)
    write_shapes(tmp_path / "belt.gpkg", [shapely.LineString([(1905, -900), (1905, 900)])])
    project = write_project(
        tmp_path,
        20 + PROFILE(east_m),
        land_cover={"path": "cover.tif", "legend": "worldcover"},
        turbine={"hub_m": 12, "rotor_m": 6, "rated_kw": 10},
        obstacles=[{"path": "belt.gpkg", "kind": "shelterbelt", "height_m": 12}],
    )
    results = windward.open_results(windward.terrain(project, tmp_path / "out").folder)

    def at(name, east_m):
        return results.rasters[name][grid.cells(500_000 + east_m, 2_000_000)]

    assert (at("landform", 0), at("ridge_grade", 0)) == (Landform.RIDGE_CREST, Grade.VERY_GOOD)
    assert (at("flat", 0), at("rix", 0)) == (0, 0)
    assert (at("roughness", 500), at("roughness", -500)) == pytest.approx((0.03, 0.1))
    # The wind spreads about its stated direction, which lengthens its way from the belt a little.
    losses_pct = [at("wake_loss", 1905 - 12 * heights) for heights in (5, 10, 20)]
    assert losses_pct == pytest.approx([99, 78, 32], abs=6)
    assert {"ridges", "roughness_zones", "wake_zones"} <= set(results.layers)
    assert results.rasters["rotor_layer"].shape == (12, 140, 140)


def test_a_ridge_of_one_metre_cells_and_an_islet_of_coarse_ones_are_read(tmp_path):
    coarse = windward.terrain(write_project(tmp_path / "coarse", islet_m(24, 250, 400), 250))
    assert coarse.rasters["landform"][12, 12] == Landform.HILL_TOP
    assert (
        Scene(ridge(section("triangle", 29, 60)[0]), cell_m=1, size_m=1200).grade() == Grade.IDEAL
    )
