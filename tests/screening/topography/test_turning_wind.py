"""The terrain stages where the wind has one direction in the north and another in the south."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

from support.islands import make_grid, make_ground, offsets_m
from support.landforms import ramp
from windward.screening.settings.energy import TurbineSettings
from windward.screening.settings.terrain import LandCoverSettings, TerrainSettings
from windward.screening.topography.cover import read_cover
from windward.screening.topography.relief import read_relief
from windward.screening.topography.shelter import cast_wakes
from windward.terrain.arrays.compass import unit
from windward.terrain.arrays.lattice import Lattice
from windward.terrain.arrays.roses import RoseField
from windward.terrain.landforms.forms import Grade, Hazard, Landform
from windward.terrain.roughness.lengths import upwind_roughness_m
from windward.wind.climate.climate import from_direction

CELL_M, SHAPE = 60, (240, 120)
EAST_M, NORTH_M = offsets_m(make_grid(SHAPE, CELL_M))
NORTH, SOUTH = 3600, -3600
FROM_MIDDLE_M = np.abs(NORTH_M) - NORTH
"""The distance from the middle of each half of the map."""
pytestmark = pytest.mark.filterwarnings("ignore::windward.errors.WindwardWarning")


def two_winds(north_deg, south_deg):
    lattice = Lattice(SHAPE, 10)
    north = np.indices(lattice.shape)[0] < lattice.shape[0] / 2
    shares = (from_direction(deg).power_share[:, None, None] for deg in (north_deg, south_deg))
    return RoseField(lattice, np.where(north, north_deg, south_deg), np.where(north, *shares))


def at(east_m, north_m):
    return np.unravel_index(np.hypot(EAST_M - east_m, NORTH_M - north_m).argmin(), SHAPE)


def relief_of(height_m, roses, land=None, **settings):
    return read_relief(make_ground(height_m, CELL_M, land), roses, TerrainSettings(**settings))


def test_directions_interpolate_across_north_and_turn_with_the_grid():
    roses = two_winds(350, 20)
    assert roses.at([0, 119.5, 239], [5, 5, 5]).direction_deg == pytest.approx([350, 5, 20])
    assert roses.on_grid(8).at(239, 5).upwind[0] == pytest.approx(unit(12))
    assert roses.on_grid(8).mean_direction_deg(np.ones(SHAPE, bool)) == pytest.approx(5)


def test_shares_of_energy_interpolate_between_nodes():
    local = two_winds(270, 90).at([0, 119.5, 239], [5, 5, 5])
    assert local.share_facing(unit([270] * 3)) == pytest.approx([1, 0.5, 0], abs=0.01)


def test_a_ridge_takes_its_lee_grade_and_separation_from_the_local_wind():
    # The western flank rises at 17 %, and the eastern one at 60 %.
    height_m = 50 + 204 * np.where(EAST_M < 0, ramp(-EAST_M, 1200), ramp(EAST_M, 340))
    relief = relief_of(height_m, two_winds(270, 90))
    sides = [[relief.landform[at(east, north)] for east in (-300, 120)] for north in (NORTH, SOUTH)]
    assert sides[0] == [Landform.RIDGE_WINDWARD, Landform.RIDGE_LEE]
    assert sides[1] == sides[0][::-1]
    grades = [relief.ridge_grade[at(-30, north)] for north in (NORTH, SOUTH)]
    assert grades == [Grade.VERY_GOOD, Grade.AVOID]
    separated = [relief.hazards[at(330, n)] & Hazard.LEE_SEPARATION for n in (NORTH, SOUTH)]
    assert separated == [1, 0]


@pytest.mark.parametrize(
    ("height_m", "south_deg", "east_m", "north_form", "south_form"),
    [
        (
            50 + 200 * ramp(np.hypot(EAST_M, FROM_MIDDLE_M), 900),
            90,
            -300,
            Landform.HILL_WINDWARD,
            Landform.HILL_LEE,
        ),
        (50 + 80 * ramp(-EAST_M, 60), 90, 120, Landform.CLIFF_BAND, Landform.LEE_SLOPE),
        (
            50 + 0.25 * np.clip(np.abs(FROM_MIDDLE_M) - 300, 0, 600),
            180,
            0,
            Landform.VALLEY_CHANNEL,
            Landform.VALLEY_SHELTERED,
        ),
        (
            50 + ramp(np.abs(EAST_M), 1200) * (300 - 150 * ramp(np.abs(FROM_MIDDLE_M), 700)),
            180,
            0,
            Landform.PASS_OPEN,
            Landform.PASS_SHELTERED,
        ),
        (400 + 0.08 * EAST_M, 90, 0, Landform.OPEN_SLOPE, Landform.LEE_SLOPE),
        (5.0 * (EAST_M > -1500), 90, -900, Landform.WINDWARD_SHORE, Landform.PLAIN),
    ],
    ids=["hill", "cliff", "valley", "pass", "slope", "shore"],
)
def test_like_forms_differ_in_different_winds(height_m, south_deg, east_m, north_form, south_form):
    landform = relief_of(height_m, two_winds(270, south_deg), height_m > 0).landform
    assert [landform[at(east_m, north)] for north in (NORTH, SOUTH)] == [north_form, south_form]


def test_the_flat_test_looks_into_the_local_wind():
    height_m = 50 + 120 * ramp(np.hypot(EAST_M, FROM_MIDDLE_M), 400)
    relief = relief_of(height_m, two_winds(270, 90), flat_radius_m=2500)
    places = [at(east_m, north_m) for north_m in (NORTH, SOUTH) for east_m in (-1500, 1500)]
    assert [relief.flat_rose[place] for place in places] == [True, False, False, True]
    assert not any(relief.flat[place] for place in places)


def test_upwind_roughness_is_that_of_the_local_wind():
    roughness_m = np.select([EAST_M < -60, EAST_M > 60], [1.0, 0.01], 0.1).astype(np.float32)
    upwind_m = upwind_roughness_m(roughness_m, CELL_M, two_winds(270, 90), 1600)
    assert upwind_m[at(0, NORTH)] > 0.5
    assert upwind_m[at(0, SOUTH)] < 0.02


def test_wakes_follow_the_local_wind_and_are_stored_by_its_sector():
    ground = make_ground(np.full(SHAPE, 20.0), CELL_M)
    belt = shapely.LineString([(500_000, 1_994_000), (500_000, 2_006_000)])
    columns = {"kind": ["shelterbelt"], "height_m": 30.0, "porosity_pct": 0.0}
    obstacles = gpd.GeoDataFrame(columns, geometry=[belt], crs=ground.grid.crs)
    cover, turbine = read_cover(LandCoverSettings(), ground), TurbineSettings(hub_m=20, rotor_m=10)
    shelter = cast_wakes(obstacles, ground, cover, two_winds(270, 90), turbine, TerrainSettings())
    for north_m, behind_m, sector in ((NORTH, 90, 9), (SOUTH, -90, 3)):
        # Table 4 of Wegley et al. (1980): 78 % of power and 40 % of speed within 5 heights.
        assert shelter.loss_pct[at(behind_m, north_m)] == pytest.approx(78, abs=3)
        assert shelter.loss_pct[at(-behind_m, north_m)] < 1
        row = shelter.waked == np.ravel_multi_index(at(behind_m, north_m), SHAPE)
        assert shelter.speed_loss_pct[row, sector] == pytest.approx(40, abs=0.5)
        assert shelter.mast_disturbed[at(5 * behind_m, north_m)]
        assert not shelter.mast_disturbed[at(-5 * behind_m, north_m)]


def test_rounding_in_a_valleys_axis_does_not_change_its_share_of_energy():
    axes_deg, local = np.arange(0, 360, 22.5), two_winds(70, 70).at([5] * 16, [5] * 16)
    left, right = (local.head_on(unit(axes_deg + error)) for error in (-1e-9, 1e-9))
    np.testing.assert_array_equal(left, right)
