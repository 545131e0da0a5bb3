"""The working grid, and heights however they were stored."""

import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from pyproj import Geod
from rasterio.shutil import copy

from support.islands import make_grid, write_raster
from support.saved_island import LAND_KM2, Place, ground_of, land_km2, save_raster, sea_as
from windward.errors import InputError
from windward.screening.settings.project_file import load_project

HAWAII = Place()
FEET = "+proj=tmerc +lat_0=21 +lon_0=-157 +k=0.99999 +x_0=500000 +datum=WGS84 +units=us-ft"


def plane(bearing_deg):
    east, north = np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))
    return lambda east_m, north_m: 600 + 0.1 * (east * east_m + north * north_m)


@pytest.mark.parametrize("bearing_deg", [0, 45, 90])
@pytest.mark.parametrize(
    ("place", "crs"),
    [
        (Place(-7, 62), "EPSG:4326"),
        (Place(-7, 62), "EPSG:3857"),
        (Place(10, 0), "EPSG:3857"),
        (Place(-16, 28), "EPSG:3035"),
        (HAWAII, FEET),
    ],
)
def test_a_plane_of_ten_percent_reads_so_to_its_very_edge(tmp_path, place, crs, bearing_deg):
    lattice = place.lattice(crs, 40, 800)
    dem = place.raster(tmp_path / "dem.tif", plane(bearing_deg), crs, lattice=lattice)
    ground, _ = ground_of(dem, dem_unit="m")
    assert np.median(ground.slope_pct[ground.area]) == pytest.approx(10, abs=0.02)
    assert np.mean(np.abs(ground.slope_pct[ground.area] - 10) < 1) > 0.995
    assert ground.land.all()


@pytest.mark.parametrize("cell_m", [13, 60, 110])
def test_a_plane_stays_a_plane_at_any_cell_size(tmp_path, cell_m):
    ground, _ = ground_of(HAWAII.raster(tmp_path / "dem.tif", plane(30)), cell_m=cell_m)
    assert np.abs(ground.slope_pct[8:-8, 8:-8] - 10).max() < 0.02


@pytest.mark.parametrize("place", [Place(0, 0), Place(180, -17), Place(-60, -52), Place(15, 78)])
def test_the_working_crs_is_true_to_scale(tmp_path, place):
    grid = ground_of(place.raster(tmp_path / "dem.tif", sea_as(0)))[0].grid
    lon, lat = grid.lonlat([grid.west, grid.west + 3000], [grid.north, grid.north - 4000])
    assert Geod(ellps="WGS84").inv(lon[0], lat[0], lon[1], lat[1])[2] == pytest.approx(5000, 0.002)
    assert max(grid.shape) * grid.cell_m < 30_000


def test_a_dem_that_is_true_to_scale_keeps_its_cells_and_values(tmp_path):
    values = np.random.default_rng(1).uniform(5, 90, (37, 53)).astype(np.float32)
    grid = make_grid(values.shape, 12.5)
    ground, warnings = ground_of(write_raster(tmp_path / "dem.tif", values, grid))
    assert ground.grid == grid
    assert np.array_equal(ground.elevation_m, values)
    assert not warnings


@pytest.mark.parametrize(
    ("factor", "profile", "area"),
    [
        (1 / 0.3048, {"units": "ft"}, {}),
        (1 / 0.3048, {"units": "metre"}, {"dem_unit": "ft"}),
        (3937 / 1200, {"crs": "EPSG:32604+6360"}, {}),
        (100, {"scales": 0.01, "dtype": "int16"}, {}),
        (100, {"units": "cm", "dtype": "uint16"}, {}),
    ],
)
def test_heights_in_other_units_are_metres(tmp_path, factor, profile, area):
    profile = {"crs": "EPSG:32604", **profile}
    clean = HAWAII.raster(tmp_path / "m.tif", sea_as(0), "EPSG:32604")
    other = HAWAII.raster(tmp_path / "other.tif", lambda *at: sea_as(0)(*at) * factor, **profile)
    expected_m = ground_of(clean)[0].elevation_m
    assert np.abs(ground_of(other, **area)[0].elevation_m - expected_m).max() < 0.011


def test_a_crs_in_feet_with_no_height_unit_is_pointed_out(tmp_path):
    assert "area.dem_unit" in ground_of(HAWAII.raster(tmp_path / "dem.tif", sea_as(0), FEET))[1]


def test_heights_above_any_mountain_ask_for_the_unit(tmp_path):
    dem = HAWAII.raster(tmp_path / "dem.tif", lambda *at: 150 * sea_as(0)(*at))
    with pytest.raises(InputError, match=r"area\.dem_unit"):
        ground_of(dem)


@pytest.mark.parametrize("overlap", [0, 1])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_two_tiles_across_180_are_one_seamless_dem(tmp_path, crs, overlap):
    place = Place(180, -17)
    transform, shape = place.lattice(crs)
    values = place.sample(sea_as(0), crs, transform, shape).astype("float32")
    half, turn = shape[1] // 2, 360 if crs == "EPSG:4326" else 2 * np.pi * 6378137
    whole = save_raster(tmp_path / "whole.tif", values, transform, crs=crs)
    save_raster(tmp_path / "tile_e.tif", values[:, : half + overlap], transform, crs=crs)
    west = Affine.translation(-turn, 0) * transform * Affine.translation(half, 0)
    save_raster(tmp_path / "tile_w.tif", values[:, half:], west, crs=crs)
    one, two = (
        ground_of(dem, crs="EPSG:32760", cell_m=25)[0] for dem in (whole, tmp_path / "tile_*")
    )
    assert land_km2(two) == pytest.approx(LAND_KM2, 0.01)
    assert np.abs(one.elevation_m - two.elevation_m).max() < 0.01


def test_tiles_in_two_utm_zones_make_one_island(tmp_path):
    place = Place(-156, 21)
    for crs, side in (("EPSG:32604", -1), ("EPSG:32605", 1)):

        def half(east_m, north_m, side=side):
            return np.where(side * east_m > -60, sea_as(0)(east_m, north_m), np.nan)

        place.raster(tmp_path / f"tile{side}.tif", half, crs)
    ground, warnings = ground_of(tmp_path / "tile*.tif")
    assert land_km2(ground) == pytest.approx(LAND_KM2, 0.01)
    assert "voids" not in warnings


def test_a_world_dem_is_read_by_window_round_the_boundary(tmp_path):
    place, cell = Place(179.995, -17), 1 / 1200
    transform = Affine(cell, 0, -180, 0, -cell, -10)
    profile = {"tiled": True, "sparse_ok": True, "compress": "deflate", "crs": "EPSG:4326"}
    with rasterio.open(
        tmp_path / "dem.tif", "w", "GTiff", 432_000, 12_000, 1, transform=transform,
        dtype="float32", **profile,
    ) as dem:  # fmt: skip
        for col in (0, 431_950):
            part = transform * Affine.translation(col, 8350)
            values = place.sample(sea_as(0), 4326, part, (100, 50))
            dem.write(values, 1, window=((8350, 8450), (col, col + 50)))
    with pytest.raises(InputError, match=r"area\.boundary"):
        ground_of(tmp_path / "dem.tif")
    place.features([shapely.Point(0, 0).buffer(2500)]).to_file(tmp_path / "round.geojson")
    ground, _ = ground_of(tmp_path / "dem.tif", boundary=tmp_path / "round.geojson")
    assert land_km2(ground) == pytest.approx(LAND_KM2, 0.02)
    assert max(ground.grid.shape) < 400


@pytest.mark.parametrize(
    "change",
    [
        Affine.translation(0, 208) * Affine.scale(1, -1),
        Affine.rotation(25, (104, 104)),
        Affine.scale(1, 1.6),
    ],
    ids=["south-up", "rotated", "unequal sides"],
)
def test_any_affine_lattice_gives_the_same_island(tmp_path, change):
    transform, shape = HAWAII.lattice("EPSG:32604")
    lattice = (transform * change, shape)
    ground, _ = ground_of(HAWAII.raster(tmp_path / "a.tif", sea_as(0), 32604, lattice=lattice))
    grid = ground.grid
    truth_m = HAWAII.sample(sea_as(0), grid.crs, grid.transform, grid.shape)
    assert land_km2(ground) == pytest.approx(LAND_KM2, 0.01)
    assert np.abs(ground.elevation_m - truth_m)[truth_m > 3].max() < 0.3


@pytest.mark.parametrize(
    ("name", "driver"),
    [("a.asc", "AAIGrid"), ("a.vrt", "VRT"), ("a.img", "HFA"), ("a.gpkg", "GPKG"), ("a.zip", None)],
)
def test_other_formats_read_as_the_geotiff_does(tmp_path, name, driver):
    folder = tmp_path / "Île d'été; v2!"
    folder.mkdir()
    clean = HAWAII.raster(folder / "dem.tif", sea_as(0), "EPSG:32604")
    if driver:
        copy(clean, folder / name, driver)
    else:
        with zipfile.ZipFile(folder / name, "w") as archive:
            archive.write(clean, "tile/dem.tif")
    ground, expected = ground_of(folder / name)[0], ground_of(clean)[0]
    assert np.abs(ground.elevation_m - expected.elevation_m).max() < 1e-3


def test_an_srtm_tile_is_placed_by_its_name_and_cut_to_the_island(tmp_path):
    place, cell = Place(-157.5, 21.5), 1 / 1200
    tile = np.zeros((1201, 1201), ">i2")
    middle = Affine(cell, 0, -157.5 - 40.5 * cell, 0, -cell, 21.5 + 40.5 * cell)
    tile[560:641, 560:641] = place.sample(sea_as(0), 4326, middle, (81, 81))
    tile.tofile(tmp_path / "N21W158.hgt")
    ground, _ = ground_of(tmp_path / "N21W158.hgt")
    assert land_km2(ground) == pytest.approx(LAND_KM2, 0.02)
    assert ground.grid.centre_lonlat == pytest.approx((-157.5, 21.5), abs=1e-3)
    assert max(ground.grid.shape) * ground.grid.cell_m < 25_000


@pytest.mark.parametrize("crs", [None, 'LOCAL_CS["site",UNIT["metre",1]]'])
def test_a_dem_with_no_place_names_itself_and_the_key(tmp_path, crs):
    transform, shape = HAWAII.lattice("EPSG:32604")
    values = HAWAII.sample(sea_as(0), 32604, transform, shape)
    dem = save_raster(tmp_path / "lost.tif", values, transform, crs=crs)
    with pytest.raises(InputError, match=r"lost\.tif.*`area\.dem_crs`"):
        ground_of(dem)
    assert land_km2(ground_of(dem, dem_crs="EPSG:32604")[0]) == pytest.approx(LAND_KM2, 0.01)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", FEET, "EPSG:32633", "nonsense"])
def test_a_working_crs_that_is_not_true_metres_is_refused(tmp_path, crs):
    with pytest.raises(InputError, match=r"area\.crs"):
        ground_of(HAWAII.raster(tmp_path / "dem.tif", sea_as(0)), crs=crs)


def test_a_boundary_may_be_a_closed_line_but_must_meet_the_dem(tmp_path):
    dem = HAWAII.raster(tmp_path / "dem.tif", sea_as(0))
    square = shapely.box(-1000, -1000, 1000, 1000)
    HAWAII.features([shapely.LineString(square.exterior)]).to_file(tmp_path / "line.gpkg")
    assert land_km2(ground_of(dem, boundary=tmp_path / "line.gpkg")[0]) == pytest.approx(4, 0.02)
    Place(14, 36).features([square]).to_file(tmp_path / "far.gpkg")
    with pytest.raises(InputError, match="misses the DEM"):
        ground_of(dem, boundary=tmp_path / "far.gpkg")


@pytest.mark.parametrize("folder", ["askervein", "parque_ficticio"])
def test_benchmark_hills_are_read_unchanged(data, folder):
    ground, _ = ground_of(data / folder / "dem.tif")
    with rasterio.open(data / folder / "dem.tif") as dem:
        assert ground.grid.transform == dem.transform
        assert np.array_equal(ground.elevation_m, dem.read(1))


def test_oahu_has_its_known_area_from_the_dem_alone(data):
    area = load_project(data / "oahu").area
    ground, warnings = ground_of(area.dem)
    assert land_km2(ground) == pytest.approx(1550, 0.01)
    assert ground.findings.voids_filled_km2 == pytest.approx(28_377 * 30.76 * 28.79 / 1e6, 0.02)
    assert np.isfinite(ground.elevation_m).all()
    assert "voids" in warnings


def test_aachen_has_no_sea_and_its_open_pit_is_land(data):
    ground, _ = ground_of(data / "aachen/elevation.tif")
    assert ground.land.all()
    assert ground.elevation_m[ground.area].min() < -50
