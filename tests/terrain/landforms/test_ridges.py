import numpy as np
import pytest

from support.landforms import SECTIONS, VIEWS, Scene, in_every_view, ramp, ridge, section
from windward.terrain.landforms.forms import Grade, Hazard, Landform, grade_of

TABLE_6 = {6: Grade.FAIR, 10: Grade.GOOD, 17: Grade.VERY_GOOD, 29: Grade.IDEAL, 60: Grade.AVOID}
PROFILE, HALF_M = section("triangle", 17, 150)


@pytest.mark.parametrize(
    ("slopes_pct", "grade"),
    [
        ([0, 4.9, 50.1, 200], Grade.AVOID),
        ([5, 7.4], Grade.FAIR),
        ([7.5, 10, 13.4], Grade.GOOD),
        ([13.5, 17, 22.9], Grade.VERY_GOOD),
        ([23, 29, 50], Grade.IDEAL),
        ([np.nan], Grade.NONE),
    ],
)
def test_table_6_is_split_at_its_midpoints(slopes_pct, grade):
    assert (grade_of(slopes_pct) == grade).all()


@pytest.mark.parametrize("slope_pct", TABLE_6)
@pytest.mark.parametrize("name", SECTIONS)
@in_every_view
def test_the_whole_crest_takes_the_grade_of_its_windward_slope(view, name, slope_pct):
    profile, _ = section(name, slope_pct, 60 + 4 * slope_pct)
    scene = Scene(ridge(profile), size_m=4200, **view)
    for aside_m in range(-1200, 1201, 400):
        assert scene.form(0, aside_m) == Landform.RIDGE_CREST
        assert scene.grade(0, aside_m) == TABLE_6[slope_pct]


@in_every_view
def test_a_ridge_of_3_pct_is_avoid_or_no_ridge(view):
    scene = Scene(ridge(section("triangle", 3, 50)[0]), size_m=4200, **view)
    assert scene.relief.ridge_grade.max() <= Grade.AVOID


@pytest.mark.parametrize(("slope_pct", "height_m"), [(6, 18), (29, 45), (60, 80)])
def test_a_flank_shorter_than_300_m_is_graded_from_its_foot(slope_pct, height_m):
    scene = Scene(ridge(section("triangle", slope_pct, height_m)[0]), size_m=3000, **VIEWS[1])
    assert scene.grade() == TABLE_6[slope_pct]


@in_every_view
def test_the_parts_of_a_ridge_are_the_handbooks(view):
    scene = Scene(ridge(PROFILE, 3000), **view)
    assert scene.form(0) == Landform.RIDGE_CREST
    assert scene.form(0.3 * HALF_M) == Landform.RIDGE_WINDWARD
    assert scene.form(0.8 * HALF_M) == Landform.RIDGE_FOOT
    assert scene.form(-0.3 * HALF_M) == scene.form(-0.8 * HALF_M) == Landform.RIDGE_LEE
    assert scene.form(0, 1750) == scene.form(0, -1750) == Landform.RIDGE_SHOULDER
    assert scene.form(0, 1500 + 0.8 * HALF_M) == Landform.RIDGE_FOOT
    assert scene.form(2000) == scene.form(-2000) == Landform.PLAIN
    assert scene.grade(0.5 * HALF_M) == scene.grade(-0.5 * HALF_M) == Grade.NONE

    (line,) = scene.relief.ridges.itertuples()
    assert line.height_m == pytest.approx(150, rel=0.1)
    assert line.length_m == pytest.approx(3500, abs=700)
    assert line.slope_pct == pytest.approx(17, abs=1)
    assert line.wind_angle_deg > 80
    assert (line.axis_deg - view["bearing_deg"]) % 180 == pytest.approx(90, abs=3)
    assert (line.form, line.grade, line.concavity) == ("ridge", "very good", "straight")


@in_every_view
def test_reversing_the_wind_swaps_windward_and_lee(view):
    def lopsided(up, _):
        return 150 * np.where(up > 0, ramp(up, 1500), ramp(-up, 250))

    gentle, steep = (Scene(lopsided, size_m=4200, turn_deg=turn, **view) for turn in (0, 180))
    assert (gentle.form(400), gentle.form(-170)) == (Landform.RIDGE_WINDWARD, Landform.RIDGE_LEE)
    assert (steep.form(400), steep.form(-170)) == (Landform.RIDGE_LEE, Landform.RIDGE_FOOT)
    assert (gentle.grade(), steep.grade()) == (Grade.GOOD, Grade.AVOID)


def test_rotating_terrain_and_wind_together_rotates_the_answer():
    def country(up, aside):
        knoll = 200 * np.exp(-((up - 1700) ** 2 + (aside - 1200) ** 2) / 400**2)
        return ridge(PROFILE, 2400)(up, aside) + knoll + 60 * (up < -2100)

    first, turned, oblique = (Scene(country, bearing_deg=deg) for deg in (20, 110, 57))
    for name in ("landform", "ridge_grade", "flat_failure"):
        same = np.rot90(getattr(first.relief, name), -1) == getattr(turned.relief, name)
        assert same.mean() > 0.99
    places = np.random.default_rng(0).uniform(-2100, 2100, (200, 2))
    assert np.mean([first.form(*place) == oblique.form(*place) for place in places]) > 0.9


def test_a_ridge_along_the_wind_is_treated_as_a_hill():
    across, oblique, along = (Scene(ridge(PROFILE, 3000), turn_deg=turn) for turn in (0, 45, 90))
    assert across.grade() == oblique.grade() == Grade.VERY_GOOD
    assert along.grade() == Grade.AVOID
    assert along.form(250) == along.form(-250) == Landform.RIDGE_FLANK
    assert along.form(0, -1900) == Landform.RIDGE_LEE
    angles = [scene.relief.ridges.wind_angle_deg[0] for scene in (across, oblique, along)]
    assert angles == pytest.approx([90, 45, 0], abs=3)


@pytest.mark.parametrize(("turn_deg", "word"), [(0, "concave"), (180, "convex")])
def test_a_ridge_whose_arms_reach_upwind_is_concave(turn_deg, word):
    scene = Scene(lambda up, aside: PROFILE(np.hypot(up - 5000, aside) - 5000), turn_deg=turn_deg)
    assert scene.relief.ridges.concavity.tolist() == [word]


@pytest.mark.parametrize(("slope_pct", "flagged"), [(25, False), (35, True)])
def test_lee_separation_is_flagged_above_30_pct(slope_pct, flagged):
    scene = Scene(ridge(section("triangle", slope_pct, 200)[0]), size_m=3000)
    assert (Hazard.LEE_SEPARATION in scene.hazards(-300)) == flagged
    assert scene.hazards(300) == Hazard.NONE


@pytest.mark.parametrize(("height_m", "form"), [(550, "RIDGE_CREST"), (700, "MOUNTAIN_TOP")])
def test_above_610_m_a_ridge_is_a_mountain(height_m, form):
    scene = Scene(ridge(section("triangle", 29, height_m)[0]))
    assert (scene.form(0), scene.grade()) == (Landform[form], Grade.IDEAL)


def test_a_ridge_that_rises_from_the_sea_has_no_form_in_the_water():
    scene = Scene(ridge(PROFILE, 3000), base_m=0, **VIEWS[1])
    assert scene.grade() == Grade.VERY_GOOD
    assert ((scene.relief.landform == Landform.SEA) == ~scene.ground.land).all()


def test_a_long_noisy_ridge_is_one_line():
    scene = Scene(ridge(section("gaussian", 6, 80)[0]), 80, 30, 2, size_m=15_000)
    assert scene.relief.ridges.length_m.tolist() == pytest.approx([15_200], rel=0.05)
