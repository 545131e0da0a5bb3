"""Sea, voids, and land below sea level."""

import numpy as np
import pytest

from support.islands import make_grid, offsets_m, write_raster
from support.saved_island import LAND_KM2, Place, ground_of, heights_m, land_km2, sea_as
from windward.terrain.dem import voids
from windward.terrain.dem.sea import find_sea

GRID = make_grid((130, 130), 40)
EAST_M, NORTH_M = offsets_m(GRID)
FROM_CENTRE_M = np.hypot(EAST_M, NORTH_M)
ISLAND = heights_m(EAST_M, NORTH_M) > 0
SEAS = {
    "zero": (sea_as(0), None),
    "nodata": (sea_as(-9999), -9999),
    "zero as nodata": (sea_as(0), 0),
    "nan": (sea_as(np.nan), None),
    "undeclared -9999": (sea_as(-9999), None),
    "undeclared -32768": (sea_as(-32768), None),
    "undeclared -3.4e38": (sea_as(-3.4e38), None),
    "undeclared 32767": (sea_as(32767), None),
    "bathymetry": (heights_m, None),
    "shallows": (sea_as(-2), None),
}


@pytest.fixture
def read(tmp_path):
    def read(values, nodata=None, **area):
        dem = write_raster(tmp_path / "dem.tif", values.astype(np.float32), GRID, nodata=nodata)
        return ground_of(dem, **area)

    return read


@pytest.mark.parametrize(
    ("coding", "cell_m"),
    [*((name, 30) for name in list(SEAS)[1:]), ("nan", 80), ("bathymetry", 80)],
)
def test_every_coding_of_the_sea_gives_the_same_ground(tmp_path, coding, cell_m):
    function, nodata = SEAS[coding]
    expected, _ = ground_of(Place().raster(tmp_path / "zero.tif", sea_as(0)), cell_m=cell_m)
    ground, _ = ground_of(
        Place().raster(tmp_path / "a.tif", function, nodata=nodata), cell_m=cell_m
    )
    assert np.array_equal(ground.land, expected.land)
    assert np.array_equal(ground.area, expected.area)
    assert np.abs(ground.elevation_m - expected.elevation_m).max() < 1e-3
    assert land_km2(ground) == pytest.approx(LAND_KM2, 0.015)
    assert ground.slope_pct.max() < 16
    assert ground.findings.voids_filled == 0


def test_a_sea_of_noise_round_zero_is_sea(read):
    waves_m = np.random.default_rng(5).normal(0, 0.2, GRID.shape)
    ground, _ = read(np.where(ISLAND, heights_m(EAST_M, NORTH_M), waves_m))
    assert np.array_equal(ground.land, ISLAND)


@pytest.mark.parametrize("coding", ["zero", "nan", "bathymetry"])
def test_a_void_on_land_is_filled_and_reported(read, coding):
    whole_m = SEAS[coding][0](EAST_M, NORTH_M)
    void = np.hypot(EAST_M + 700, NORTH_M) < 450
    ground, warnings = read(np.where(void, np.nan, whole_m))
    assert np.array_equal(ground.land, ISLAND)
    assert np.abs(ground.elevation_m - whole_m)[void].max() < 1.5
    assert ground.findings.voids_filled == void.sum()
    assert np.array_equal(ground.outputs().rasters["dem_void"].values, void)
    assert "voids" in warnings


def test_a_void_that_reaches_a_sea_of_zeros_is_land_and_one_at_sea_is_sea(read):
    on_shore = (np.abs(NORTH_M) < 200) & (EAST_M > 1400) & ISLAND
    at_sea = np.hypot(EAST_M - 2200, NORTH_M - 2200) < 200
    ground, _ = read(np.where(on_shore | at_sea, np.nan, sea_as(0)(EAST_M, NORTH_M)))
    assert np.array_equal(ground.land, ISLAND)


@pytest.mark.parametrize("most_unknowns", [150_000, 300])
def test_filling_restores_a_plane(monkeypatch, most_unknowns):
    monkeypatch.setattr(voids, "_MOST_UNKNOWNS", most_unknowns)
    plane_m = (300 + 0.1 * EAST_M - 0.03 * NORTH_M).astype(np.float32)
    filled_m = plane_m.copy()
    voids.fill_voids(filled_m, FROM_CENTRE_M < 1000)
    assert np.abs(filled_m - plane_m).max() < 0.01


@pytest.mark.parametrize("coding", ["zero", "nan", "bathymetry"])
def test_a_polder_stays_land_at_its_own_height(read, coding):
    polder = FROM_CENTRE_M < 1900
    ground, warnings = read(np.where(polder, -4, SEAS[coding][0](EAST_M, NORTH_M)))
    assert np.array_equal(ground.land, ISLAND)
    assert (ground.elevation_m[polder] == -4).all()
    assert "polder" in warnings


@pytest.mark.parametrize("sea_m", [0, np.nan])
def test_a_polder_whose_dike_is_too_thin_to_show_stays_land(read, sea_m):
    ground, _ = read(np.where(ISLAND & (EAST_M < -1000), -3, sea_as(sea_m)(EAST_M, NORTH_M)))
    assert np.array_equal(ground.land, ISLAND)


def test_a_polder_that_runs_off_the_dem_stays_land(read):
    assert read(np.where(EAST_M < 0, -3.0, 4.0))[0].area.all()


@pytest.mark.parametrize("sea_m", [0, np.nan, -30])
def test_the_closed_lagoon_of_an_atoll_is_water(read, sea_m):
    ring = ISLAND & (FROM_CENTRE_M > 1600)
    ground, warnings = read(np.where(ring, 3, sea_m))
    assert np.array_equal(ground.land, ring)
    assert "lagoon" in warnings


@pytest.mark.parametrize(
    "ground_m",
    [0 * EAST_M, 0.1 * (EAST_M - EAST_M.min()), 100 * np.exp(-((FROM_CENTRE_M / 250) ** 2))],
    ids=["level at 0", "plane that starts at 0", "bell that dies away"],
)
def test_made_up_ground_that_touches_zero_has_no_sea(read, ground_m):
    ground, _ = read(ground_m)
    assert ground.area.all()
    assert ground.findings.sea == "none"


def test_the_sea_key_settles_what_cannot_be_told(read):
    cone_m, ramp_m = np.maximum(100 - 0.1 * FROM_CENTRE_M, 0), 0.1 * EAST_M
    assert np.array_equal(read(cone_m)[0].land, cone_m > 0)
    assert read(cone_m, sea="none")[0].area.all()
    assert "area.sea" in read(ramp_m)[1]
    assert np.abs(read(ramp_m, sea="none")[0].slope_pct - 10).max() < 0.01
    shallows_m = np.where(EAST_M < 0, -3.0, 4.0)
    assert np.array_equal(read(shallows_m, sea="below-zero")[0].land, EAST_M > 0)


def test_a_mainland_dem_cut_to_a_border_has_no_sea_and_no_cliff(read):
    cut_m = np.where(ISLAND, 400 + 0.1 * EAST_M, np.nan)
    ground, warnings = read(cut_m)
    assert ground.land.all()
    assert np.array_equal(ground.area, ISLAND)
    assert np.array_equal(ground.mapped_land, ISLAND)
    assert np.abs(ground.slope_pct[ISLAND] - 10).max() < 2
    assert "area.sea" in warnings
    assert np.array_equal(read(cut_m, sea="nodata")[0].land, ISLAND)


def test_a_table_top_island_in_nodata_is_an_island(read):
    assert np.array_equal(read(np.where(ISLAND, 120, np.nan))[0].land, ISLAND)


def test_a_nodata_collar_round_a_coast_continues_both_sea_and_land(read):
    collar = np.maximum(np.abs(EAST_M), np.abs(NORTH_M)) > 2200
    ground, _ = read(np.where(collar, np.nan, np.maximum(0.1 * EAST_M, 0)))
    assert np.array_equal(ground.land, EAST_M > 0)
    assert np.array_equal(ground.area, (EAST_M > 0) & ~collar)
    assert ground.slope_pct.max() < 10.1


def test_a_void_coded_as_0_on_high_ground_is_filled(read):
    whole = sea_as(0)(EAST_M, NORTH_M)
    hole = np.hypot(EAST_M - 700, NORTH_M - 300) < 70
    ground, warnings = read(np.where(hole, 0, whole))
    assert ground.findings.voids_filled == hole.sum()
    assert ground.elevation_m[hole] == pytest.approx(whole[hole], abs=3)
    assert "voids" in warnings


def test_a_grid_of_few_cells_still_has_its_sea(tmp_path):
    grid = make_grid((14, 14), 500)
    island = np.hypot(*offsets_m(grid)) < 3200
    ground, _ = ground_of(write_raster(tmp_path / "dem.tif", np.float32(20) * island, grid))
    assert (ground.land == island).all()


def test_a_cape_that_a_missing_tile_cuts_does_not_run_across_the_whole_tile():
    height_m, covered = np.zeros((100, 60), np.float32), np.ones((100, 60), bool)
    height_m[10:30, 25:33] = 40
    height_m[30:], covered[30:] = np.nan, False
    sea = find_sea(height_m, covered, 1000).sea
    assert not sea[10:40, 28].any()
    assert sea[41:].all()
