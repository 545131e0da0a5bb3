import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS

import windward
from support.islands import islet_m, make_grid, make_ground, offsets_m, write_project, write_raster
from support.winds import hill, lonlat, map_of, plain, write_series
from windward.layers.grid.grid import Grid
from windward.layers.wind_files.wasp import read_tab
from windward.layers.wind_files.wasp_grids import ResourceGrid, read_wrg, write_wrg
from windward.screening.resource.wind_map import speed_at
from windward.screening.settings.terrain import ObstacleSettings
from windward.terrain.arrays.lattice import Lattice
from windward.wind.climate import weibull
from windward.wind.climate.climate import from_direction

EASTERLY = {"direction_deg": 90, "mean_speed_ms": 7, "height_m": 50}
TOP = 60, 60


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    rng = np.random.default_rng(5)
    speed_ms, direction_deg = 7 * rng.weibull(2.5, 8760), rng.normal(70, 50, 8760) % 360
    path = write_series(tmp_path_factory.mktemp("wind") / "station.csv", speed_ms, direction_deg)
    return path, speed_ms.mean()


@pytest.fixture(scope="module")
def over_hill():
    return map_of(hill(), **EASTERLY).resource


def test_over_level_open_land_the_wind_follows_the_log_law():
    resource = map_of(plain(), 80, direction_deg=200, mean_speed_ms=6, height_m=10).resource
    assert resource.speed_ms == pytest.approx(6 * np.log(80 / 0.03) / np.log(10 / 0.03), rel=1e-3)
    assert resource.shear == pytest.approx(1 / np.log(98 / 0.03), rel=0.01)
    assert resource.turbulence_pct == pytest.approx(100 / np.log(80 / 0.03), rel=0.01)
    assert resource.climate.direction_deg == 200


def test_a_direction_alone_gives_relative_speeds_and_no_energy():
    resource = map_of(plain(), direction_deg=200).resource
    outputs = resource.outputs(full=True)
    assert resource.speed_ms == pytest.approx(1, rel=1e-3)
    assert not resource.has_speed
    assert outputs.summary["wind"]["mean_speed_ms"] is None
    assert not {"power_density", "weibull_a"} & set(outputs.rasters)


@pytest.mark.parametrize(
    ("cell", "more"),
    [
        (TOP, {}),
        ((57, 75), {"roughness_m": 0.01}),
        ((40, 52), {"inversion_m": 400}),
    ],
)
def test_a_stations_climate_comes_back_at_the_station(record, cell, more):
    ground, (path, mean_ms) = hill(150), record
    keys = {"record": path, "height_m": 10, "location": lonlat(ground, *cell), **more}
    resource, wind, *_ = map_of(ground, 10, 0.3, **keys)
    assert resource.speed_ms[cell] == pytest.approx(mean_ms, rel=0.005)
    local = resource.climates_at(*cell).at(0)
    assert local.power_density_wm2() == pytest.approx(wind.climate.power_density_wm2(), rel=0.01)
    assert local.frequency == pytest.approx(wind.climate.frequency, abs=0.02)
    assert local.direction_deg == pytest.approx(wind.climate.direction_deg, abs=3)


def test_a_hill_top_station_means_less_wind_on_the_plain(record):
    ground, (path, mean_ms) = hill(), record
    resource, wind, cover, _ = map_of(
        ground, record=path, height_m=10, location=lonlat(ground, *TOP)
    )
    top_ms, plain_ms = speed_at(resource, wind, ground, cover, [60, 0], [60, 0], 10)
    assert top_ms == pytest.approx(mean_ms, rel=0.005)
    # Taylor and Lee's rule for round hills is 1 + 1.6 h / L, L being the half-width at half height.
    assert top_ms / plain_ms == pytest.approx(1 + 1.6 * 100 / 589, rel=0.08)


def test_a_station_in_a_deep_lee_is_not_believed(record):
    ground, (path, mean_ms) = hill(500), record
    keys = {"record": path, "height_m": 10, "location": lonlat(ground, 65, 42)}
    resource, *_, warnings = map_of(ground, 10, **keys)
    assert "more open station" in warnings
    assert resource.speed_ms[0, 120] < 2.5 * mean_ms
    assert resource.uncertainty_pct[65, 42] > 20


def test_the_wind_above_the_inversion_is_said_to_be_assumed():
    assert "above the inversion" in map_of(hill(400, 300, 41), inversion_m=300, **EASTERLY).warnings


def test_uncertainty_grows_with_distance_and_with_ruggedness(tmp_path, record):
    rows, cols = np.indices((60, 200))
    ground_m = 100 + 60 * np.sin(cols / 1.2) * np.sin(rows / 1.2) * (cols > 160)
    place = lonlat(make_ground(ground_m, 100), 30, 90)
    wind = {"record": str(record[0]), "height_m": 50, "location": place}
    project = write_project(tmp_path, ground_m, 100, turbine={"hub_m": 50, "rotor_m": 40})
    doubt_pct = windward.resource(project, overrides={"wind": wind}).rasters["wind_uncertainty"][30]
    assert doubt_pct[90] == pytest.approx(np.hypot(6.1, 3), abs=0.3)
    assert doubt_pct[90] < doubt_pct[70] < doubt_pct[0] < np.sqrt(doubt_pct[180] ** 2 - 5**2)


def test_a_shelterbelt_slows_the_mean_but_not_the_speed_up(tmp_path):
    ground = plain(41, 10)
    x, y = ground.grid.xy([0, 40], [30, 30])
    belt = gpd.GeoSeries([shapely.LineString(zip(x, y, strict=True))], crs=ground.grid.crs)
    belt.to_file(tmp_path / "belt.gpkg")
    obstacles = (ObstacleSettings(path=tmp_path / "belt.gpkg", kind="shelterbelt", height_m=10),)
    resource = map_of(ground, 12, obstacles=obstacles, **EASTERLY).resource
    assert resource.speed_ms[20, 22] < 0.8 * resource.speed_ms[20, 40]
    assert resource.sectors.speedup == pytest.approx(1, abs=1e-3)


def test_the_rasters_and_the_climates_tell_one_story(over_hill):
    rasters = {name: np.asarray(r.values) for name, r in over_hill.outputs(True).rasters.items()}
    climate = over_hill.climates_at(55, 63).at(0)
    assert rasters["weibull_a"][:, 55, 63] == pytest.approx(climate.weibull_a, rel=0.002)
    assert climate.mean_ms == pytest.approx(rasters["wind_speed"][55, 63])
    cube = climate.frequency @ weibull.moment(climate.weibull_a, 2, 3)
    expected_wm2 = rasters["air_density"][55, 63] / 2 * cube
    assert rasters["power_density"][55, 63] == pytest.approx(expected_wm2, rel=0.002)
    assert rasters["shear"][TOP] < rasters["shear"][0, 0]


def test_scaling_reaches_every_speed(over_hill):
    doubled = over_hill.scaled(2)
    assert doubled.climates_at(*TOP).mean_ms == pytest.approx(2 * over_hill.speed_ms[TOP])
    assert doubled.climate.mean_ms == pytest.approx(2 * over_hill.climate.mean_ms)


def write_map(path, speed_ms, grid, step):
    coarse = Lattice(grid.shape, step).reduce(speed_ms)
    wider = Grid(grid.crs, grid.west, grid.north, step * grid.cell_m, *coarse.shape)
    return {"map": write_raster(path, coarse, wider), "map_height_m": 50, "direction_deg": 90}


@pytest.mark.parametrize("step", [1, 4, 11])
def test_a_supplied_map_that_holds_the_hill_does_not_get_it_twice(tmp_path, over_hill, step):
    ground, truth_ms = hill(), 1.2 * over_hill.speed_ms
    resource = map_of(
        ground, **write_map(tmp_path / "map.tif", truth_ms, ground.grid, step)
    ).resource
    assert resource.has_speed
    assert resource.speed_ms == pytest.approx(truth_ms, rel=0.005)


def test_a_coarse_map_gets_the_hill_that_it_lacks_and_the_hubs_height(tmp_path, over_hill):
    ground = hill()
    keys = write_map(tmp_path / "map.tif", np.full(ground.grid.shape, 7.0), ground.grid, 61)
    assert map_of(ground, **keys).resource.speed_ms == pytest.approx(over_hill.speed_ms, rel=0.02)
    ground = plain()
    keys = write_map(tmp_path / "map.tif", np.full(ground.grid.shape, 7.0), ground.grid, 3)
    expected_ms = 7 * np.log(100 / 0.03) / np.log(50 / 0.03)
    assert map_of(ground, 100, **keys).resource.speed_ms == pytest.approx(expected_ms, rel=1e-3)


def test_the_gaps_of_a_map_take_the_level_nearby(tmp_path):
    ground = plain()
    speed_ms = np.where(np.indices(ground.grid.shape)[1] < 9, 8.0, np.nan)
    resource, *_, warnings = map_of(
        ground, **write_map(tmp_path / "m.tif", speed_ms, ground.grid, 3)
    )
    assert resource.speed_ms == pytest.approx(8, rel=1e-3)
    assert "leaves out" in warnings


@pytest.mark.parametrize("step", [1, 5])
def test_a_resource_grid_of_our_own_map_gives_it_back(tmp_path, over_hill, step):
    ground = hill()
    rows, cols = np.mgrid[0:121:step, 0:121:step].reshape(2, -1)
    places = *ground.grid.xy(rows, cols), ground.elevation_m[rows, cols], np.full(len(rows), 50.0)
    write_wrg(
        tmp_path / "a.wrg", ResourceGrid(*places, 50.0 * step, over_hill.climates_at(rows, cols))
    )
    resource = map_of(ground, record=tmp_path / "a.wrg").resource
    assert resource.speed_ms == pytest.approx(over_hill.speed_ms, rel=0.02)
    assert resource.direction_at(*TOP) == pytest.approx(90, abs=1)
    weibull_a = np.asarray(resource.outputs(full=True).rasters["weibull_a"].values)[:, *TOP]
    assert weibull_a == pytest.approx(resource.climates_at(*TOP).weibull_a[0], rel=0.002)


def test_the_loose_points_of_an_rsf_hold_where_they_are_in_any_crs(tmp_path):
    ground, cells = hill(), np.array([[60, 20], [60, 100]])
    points = gpd.GeoSeries.from_xy(*ground.grid.xy(*cells), crs=ground.grid.crs).to_crs(32605)
    climates = from_direction(270, 1).repeated(2).scaled([9, 6])
    places = points.x.to_numpy(), points.y.to_numpy(), np.zeros(2), np.full(2, 50.0)
    write_wrg(tmp_path / "a.rsf", ResourceGrid(*places, None, climates))
    resource = map_of(ground, record=tmp_path / "a.rsf", crs="EPSG:32605").resource
    assert resource.speed_ms[*cells] == pytest.approx([9, 6], rel=0.01)


@pytest.mark.parametrize("land_roughness_m", [0.03, 0.4])
def test_an_atlas_gives_its_own_figures_over_level_land(data, land_roughness_m):
    atlas = data / "formats/gwa3_gwc_test_file.lib"
    resource, wind, _, warnings = map_of(plain(), 100, land_roughness_m, record=atlas)
    expected_ms = wind.atlas.climates[1 if land_roughness_m == 0.03 else 3][2].mean_ms
    assert resource.speed_ms == pytest.approx(expected_ms, rel=1e-3)
    assert "km away" in warnings


def test_the_export_holds_the_map(tmp_path):
    results = windward.resource(write_project(tmp_path, islet_m(40), 50), tmp_path / "out")
    points, speed_ms = read_wrg(tmp_path / "out/wind.wrg"), results.rasters["wind_speed"]
    mapped_ms = speed_ms[results.grid.cells(points.x, points.y)]
    on_land = np.isfinite(mapped_ms)
    assert on_land.sum() == np.isfinite(speed_ms).sum()
    assert points.climates.mean_ms[on_land] == pytest.approx(mapped_ms[on_land], rel=0.01)
    tab = read_tab(tmp_path / "out/wind.tab")
    assert (tab.height_m, tab.climate.mean_ms) == pytest.approx((80, np.nanmedian(speed_ms)), 0.01)
    with rasterio.open(tmp_path / "out/rasters/speedup.tif") as speedup:
        assert speedup.descriptions[7] == "From 210°"


def test_the_wind_is_the_same_on_the_equator_and_far_from_it(tmp_path):
    def speed_ms(epsg, north):
        project = write_project(tmp_path, islet_m(40, top_m=200), 50)
        grid = Grid(CRS.from_epsg(epsg), 499_000, north, 50, 40, 40)
        write_raster(tmp_path / "dem.tif", islet_m(40, top_m=200).astype(np.float32), grid)
        return windward.resource(project, overrides=["wind.inversion_m=600"]).rasters["wind_speed"]

    assert speed_ms(32631, 1000) == pytest.approx(speed_ms(32731, 4e6), rel=1e-3, nan_ok=True)


def test_the_wind_is_the_same_however_much_sea_the_dem_shows(tmp_path):
    speeds_ms = []
    for cells in (72, 400):
        east_m, north_m = offsets_m(make_grid((cells, cells), 50))
        island_m = (0.05 * (1500 - np.hypot(east_m, north_m))).clip(0, 10)
        path = write_project(tmp_path / str(cells), island_m, 50, land_cover={"roughness_m": 1})
        speeds_ms.append(windward.resource(path).rasters["wind_speed"][island_m > 0])
    assert speeds_ms[0].mean() == pytest.approx(speeds_ms[1].mean(), rel=0.005)
    assert speeds_ms[0] == pytest.approx(speeds_ms[1], rel=0.03)
