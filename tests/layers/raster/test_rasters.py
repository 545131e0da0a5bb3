"""Rasters of classes and of measures."""

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine

from support.islands import make_grid, make_ground, offsets_m, write_raster
from support.saved_island import Place, save_raster
from windward.errors import InputError, collect_warnings
from windward.layers.raster.rasters import class_polygons, is_raster, read_classes, read_field
from windward.screening.constraints.exclusions import cells_near
from windward.screening.settings.terrain import LandCoverSettings
from windward.screening.topography.cover import read_cover

GRID = make_grid((100, 100), 30)
HERE = Place(*GRID.centre_lonlat)
EAST_M, NORTH_M = offsets_m(GRID)


@pytest.mark.parametrize("cell_m", [7, 30, 200])
def test_classes_are_never_averaged_and_gaps_stay_gaps(tmp_path, cell_m):
    def classes(east_m, north_m):
        return np.select([north_m > 800, east_m < 0], [255, 10], 90)

    lattice = HERE.lattice(4326, cell_m, 1800)
    path = HERE.raster(tmp_path / "a.tif", classes, dtype="uint8", lattice=lattice, nodata=255)
    found = read_classes(path, GRID)
    clear = (np.abs(EAST_M) > cell_m) & (np.abs(NORTH_M - 800) > cell_m)
    assert set(found.compressed()) == {10, 90}
    assert np.array_equal(found.filled(255)[clear], classes(EAST_M, NORTH_M)[clear])


def test_a_world_raster_is_read_by_window(tmp_path):
    transform = Affine(1 / 1000, 0, -180, 0, -1 / 1000, 90)
    col, row = map(int, ~transform * (HERE.lon, HERE.lat))
    profile = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "sparse_ok": True}
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 360_000, 180_000, 1, 4326, transform, "uint8", **profile
    ) as world:
        window = (row - 50, row + 50), (col - 50, col + 50)
        world.write(np.full((100, 100), 30, "uint8"), 1, window=window)
    assert (read_classes(tmp_path / "a.tif", GRID) == 30).all()


def test_an_islet_inside_one_cell_of_a_0_to_360_raster_works_with_a_warning(tmp_path):
    values = np.full((18, 36), 7, "float32")
    path = save_raster(tmp_path / "a.tif", values, Affine(10, 0, 0, 0, -10, 90), crs=4326)
    with collect_warnings() as warnings:
        field, cell_m = read_field(path, GRID)
        assert (read_classes(path, GRID) == 7).all()
        assert cells_near(class_polygons(path, [7], GRID), 0, GRID).all()
    assert np.allclose(field, 7)
    assert cell_m > 1e6
    assert "is coarse" in warnings[0]


def test_a_field_is_interpolated_and_scaled(tmp_path):
    lattice = HERE.lattice(3857, 250, 2000)
    path = HERE.raster(
        tmp_path / "a.tif",
        lambda east_m, _: east_m,
        3857,
        "int16",
        lattice,
        scales=0.001,
        offsets=7,
    )
    field, cell_m = read_field(path, GRID)
    assert np.abs(field - (7 + EAST_M / 1000)).max() < 0.003
    assert cell_m == pytest.approx(250, 0.01)


def test_a_setback_from_a_class_is_round_and_reaches_in_from_outside(tmp_path):
    wide = make_grid((1000, 1000), 5)
    classes = np.zeros(wide.shape, np.uint8)
    classes[500, 500] = classes[500, 899] = 4
    classes[400, 400] = 5
    path = write_raster(tmp_path / "a.tif", classes, wide)
    taken = cells_near(class_polygons(path, [4], GRID, 600), 600, GRID)
    apart_m = np.minimum(*(np.hypot(EAST_M - at_m, NORTH_M) for at_m in (2.5, 1997.5)))
    assert taken[apart_m < 595].all()
    assert not taken[apart_m > 610].any()
    assert shapely.area(class_polygons(path, None, GRID, 600)).sum() == pytest.approx(75)


def test_a_raster_that_misses_says_so(tmp_path):
    path = Place(HERE.lon + 1, HERE.lat).raster(tmp_path / "a.tif", lambda east_m, _: east_m)
    with collect_warnings() as warnings:
        assert read_classes(path, GRID).count() == 0
        assert len(class_polygons(path, None, GRID)) == 0
    assert "misses the area: it lies 106 km away" in warnings[0]


def test_unknown_codes_are_named_and_a_gap_is_not_water(tmp_path):
    classes = np.select([EAST_M < -500, EAST_M < 0, EAST_M < 500], [24, 77, 255], 41)
    path = write_raster(tmp_path / "a.tif", classes.astype(np.uint8), GRID, nodata=255)
    with collect_warnings() as warnings:
        cover = read_cover(
            LandCoverSettings(path=path, legend="corine"), make_ground(EAST_M * 0 + 9)
        )
    assert np.array_equal(cover.forest, classes == 24)
    assert np.array_equal(cover.water, classes == 41)
    assert "77" in " ".join(warnings)


def test_land_cover_as_polygons_reads_as_the_raster_does(tmp_path):
    halves = [shapely.box(-2000, -2000, 0, 2000), shapely.box(0, -2000, 2000, 2000)]
    HERE.features(halves, Code_18=["312", "231"]).to_file(tmp_path / "a.gpkg")
    write_raster(tmp_path / "a.tif", np.where(EAST_M < 0, 24, 18).astype(np.uint8), GRID)
    polygons, raster = (
        read_cover(LandCoverSettings(path=path, legend="corine"), make_ground(EAST_M * 0 + 9))
        for path in (tmp_path / "a.gpkg", tmp_path / "a.tif")
    )
    assert np.array_equal(polygons.roughness_m, raster.roughness_m)
    assert (is_raster(tmp_path / "a.gpkg"), is_raster(tmp_path / "a.tif")) == (False, True)


def test_a_picture_or_a_damaged_raster_is_refused(tmp_path):
    path = tmp_path / "a.tif"
    with rasterio.open(path, "w", "GTiff", 9, 9, 3, GRID.crs, GRID.transform, "uint8") as picture:
        picture.write(np.ones((3, 9, 9), "uint8"))
    with pytest.raises(InputError, match="colour picture"):
        read_classes(path, GRID)
    whole = write_raster(path, EAST_M, GRID).read_bytes()
    for length in (0, 6, len(whole) // 2):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match=r"a\.tif"):
            read_field(path, GRID)
