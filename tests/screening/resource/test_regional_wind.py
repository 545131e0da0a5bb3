import geopandas as gpd
import numpy as np
import pytest

import windward
from support.islands import make_grid, make_ground, offsets_m, write_project, write_raster
from support.winds import lonlat, map_of, write_series
from windward.errors import InputError
from windward.layers.wind_files.wasp import write_tab
from windward.screening.resource.wind_map import speed_at
from windward.screening.settings.wind import WindSettings

GRID = make_grid((61, 61), 400)
REACH = np.hypot(*offsets_m(GRID)) / 10_000
MOUNTAIN_M = np.where(REACH < 1, 1 + 1800 * np.cos(np.pi / 2 * REACH) ** 4, 0)
NORTH_EAST, SOUTH_EAST = (18, 42), (42, 42)


@pytest.fixture(scope="module")
def buoy(tmp_path_factory):
    """Trades from 90°, with a mean of exactly 7.5 m/s."""
    rng = np.random.default_rng(3)
    speed_ms = rng.weibull(3.5, 8760)
    speed_ms *= 7.5 / speed_ms.mean()
    path = tmp_path_factory.mktemp("sea") / "buoy.csv"
    write_series(path, speed_ms, rng.normal(90, 25, 8760) % 360)
    return {"record": path, "height_m": 10, "speed_unit": "m/s"}


@pytest.fixture(scope="module")
def mountain():
    return make_ground(MOUNTAIN_M, 400, MOUNTAIN_M > 0)


@pytest.fixture(scope="module")
def from_sea(mountain, buoy):
    return map_of(mountain, 10, offshore=buoy, inversion_m=1500)


def test_the_sea_keeps_its_own_wind_and_gains_less_with_height_than_neutral_air(buoy):
    ground = make_ground(1.0 * (REACH < 0.05), 400, REACH < 0.05)
    resource, wind, cover, warnings = map_of(ground, 100, offshore=buoy, temperature_c=25)
    low_ms, high_ms = speed_at(resource, wind, ground, cover, 3, 57, [10, 100])
    assert low_ms == pytest.approx(7.5, rel=0.005)
    assert 1.08 < high_ms / low_ms < np.log(100 / 0.0002) / np.log(10 / 0.0002) - 0.04
    assert not warnings


def test_a_record_over_water_is_the_open_sea(mountain, buoy, from_sea):
    as_record = map_of(mountain, 10, **buoy, roughness_m=0.0002, inversion_m=1500).resource
    assert as_record.speed_ms == pytest.approx(from_sea.resource.speed_ms)


def test_each_place_has_its_own_rose_and_shape(from_sea):
    climates = from_sea.resource.climates_at(*np.transpose([NORTH_EAST, SOUTH_EAST]))
    north_deg, south_deg = climates.direction_deg
    assert north_deg > 95 > 75 > south_deg
    assert np.ptp(climates.weibull_k[:, 3]) > 0.05


@pytest.mark.parametrize("cell", [NORTH_EAST, SOUTH_EAST])
def test_a_station_in_a_turned_wind_gives_the_sea_wind_back(tmp_path, mountain, from_sea, cell):
    place = lonlat(mountain, *cell)
    write_tab(tmp_path / "s.tab", from_sea.resource.climates_at(*cell).at(0), 10, place, "")
    found = map_of(mountain, 10, record=tmp_path / "s.tab", inversion_m=1500).resource
    assert found.basis["sea_direction_deg"] == pytest.approx(90, abs=8)
    assert found.basis["sea_speed_ms"] == pytest.approx(7.5, rel=0.03)
    assert found.speed_ms[cell] == pytest.approx(from_sea.resource.speed_ms[cell], rel=0.01)


def test_a_westerly_station_under_the_trades_is_questioned(tmp_path, mountain):
    path = write_series(tmp_path / "s.csv", np.linspace(2, 6, 500), np.linspace(250, 290, 500))
    keys = {"record": path, "height_m": 10, "location": lonlat(mountain, 9, 30)}
    assert "sea breezes" in map_of(mountain, 10, inversion_m=1500, **keys).warnings


def test_the_open_sea_and_a_stated_speed_exclude_each_other(buoy):
    with pytest.raises(ValueError, match="not both"):
        WindSettings(offshore=buoy, mean_speed_ms=7)


@pytest.fixture(scope="module")
def with_stations(tmp_path_factory, buoy, mountain):
    """Return a function that maps the island with stations that read some share of the model."""
    folder = tmp_path_factory.mktemp("stations")
    wind = {"offshore": {**buoy, "record": str(buoy["record"])}, "inversion_m": 1500}
    project = write_project(folder, MOUNTAIN_M, 400, turbine={"hub_m": 10, "rotor_m": 4})
    plain = windward.resource(project, overrides={"wind": wind})

    def run(*stations):
        tables = []
        for n, (cell, share) in enumerate(stations):
            mean_ms = share * np.nan_to_num(plain.rasters["wind_speed"][cell], nan=7)
            speeds_ms = mean_ms * np.tile([0.5, 1, 1.5], 3000)
            path = write_series(folder / f"{n}.csv", speeds_ms, np.full(9000, 90))
            place = {"location": lonlat(mountain, *cell), "height_m": 10}
            tables.append({"path": str(path), "kind": "station", **place})
        results = windward.resource(project, overrides={"wind": wind, "evidence": tables})
        return results, results.rasters["wind_speed"] / plain.rasters["wind_speed"]

    return run


def test_a_station_corrects_its_own_place_most_and_the_island_a_little(with_stations):
    results, change = with_stations((NORTH_EAST, 1.15))
    (station,) = results.layers["evidence"].itertuples()
    assert station.model_error_pct == pytest.approx(100 * (1 / 1.15 - 1), abs=0.5)
    assert change[NORTH_EAST] == pytest.approx(1.15 ** (station.weight_pct / 100), rel=0.005)
    assert 1.15 > change[NORTH_EAST] > change[45, 15] + 0.03 > 1.03


def test_a_sheltered_station_is_named_and_does_not_sink_the_island(with_stations):
    results, change = with_stations((NORTH_EAST, 1), (SOUTH_EAST, 0.5))
    assert np.nanmean(change) > 0.96
    assert "less wind" in results.layers["evidence"].check[1]
    open_pct, sheltered_pct = results.layers["evidence"].weight_pct
    assert sheltered_pct < open_pct / 3
    assert any("1.csv reads -50 %" in warning for warning in results.summary["warnings"])


def test_a_station_that_is_listed_twice_counts_once(with_stations):
    results, _ = with_stations((NORTH_EAST, 1.1), (NORTH_EAST, 1.1))
    assert len(results.layers["evidence"]) == 1


@pytest.mark.parametrize(("ratio", "warns"), [(1.1, False), (3.6, True)])
def test_a_supplied_map_joins_the_open_sea(tmp_path, mountain, buoy, from_sea, ratio, warns):
    speed_ms = from_sea.resource.speed_ms
    keys = {"map": write_raster(tmp_path / "map.tif", ratio * speed_ms, GRID), "map_height_m": 10}
    joined = map_of(mountain, 10, offshore=buoy, inversion_m=1500, **keys)
    change = joined.resource.speed_ms / speed_ms
    assert ratio**0.4 < change.min() <= change.max() < ratio**0.8
    assert joined.resource.level_pct < 10
    assert ("probably wrong" in joined.warnings) == warns


def test_a_mountain_that_the_map_cuts_is_reported(buoy):
    half = make_ground(MOUNTAIN_M[:, 30:], 400, MOUNTAIN_M[:, 30:] > 0)
    assert "edge cuts through" in map_of(half, offshore=buoy).warnings


def test_a_station_in_the_sea_is_reported(with_stations):
    results, _ = with_stations(((2, 2), 1))
    assert any("in the sea" in warning for warning in results.summary["warnings"])


def test_a_station_needs_a_place(tmp_path, buoy):
    project = write_project(tmp_path, MOUNTAIN_M, 400)
    tables = [{"path": str(buoy["record"]), "kind": "station", "height_m": 10}]
    with pytest.raises(InputError, match="location"):
        windward.resource(project, overrides={"evidence": tables})


def test_a_screening_says_how_sure_it_is_and_draws_the_flow(demo):
    best = demo.sites.iloc[0]
    assert f"±{best.wind_uncertainty_pct:.0f} %" in demo.summary["confidence"]
    assert any(f"at {name} would" in demo.summary["confidence"] for name in demo.sites.name)
    assert set(demo.summary["site_roses"]) == set(demo.sites.site_id.astype(str))
    assert demo.layers["flow"].direction_deg.std() > 3


def test_the_farms_of_oahu_stand_in_its_windiest_quarter(data, oahu):
    turbines = gpd.read_file(data / "oahu/turbines_uswtdb.csv")
    places = gpd.points_from_xy(turbines.xlong, turbines.ylat, crs=4326).to_crs(oahu.grid.crs)
    speed_ms = oahu.rasters["wind_speed"]
    farms = turbines.p_name.replace({"Klondike I": "Na Pua Makani"})
    means_ms = turbines.assign(ms=speed_ms[oahu.grid.cells(places.x, places.y)]).groupby(farms).ms
    assert means_ms.mean().min() >= np.percentile(speed_ms[oahu.rasters["slope"] < 30], 75)
    assert oahu.summary["wind"]["direction_deg"] == pytest.approx(60, abs=15)
