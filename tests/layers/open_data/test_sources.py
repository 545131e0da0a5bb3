"""The traps of each source."""

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from support import open_data as made
from windward.layers.open_data import stations
from windward.layers.open_data.cyclones import plan_cyclones
from windward.layers.open_data.elevation import Heights
from windward.layers.open_data.osm_extracts import find_extracts, plan_map_layers
from windward.layers.open_data.osm_layers import clip_extract
from windward.layers.open_data.places import find_place, region_of_box
from windward.layers.open_data.sea_wind import plan_sea_wind
from windward.layers.open_data.web.client import ServiceError
from windward.layers.open_data.wind_atlas import plan_wind_atlas
from windward.layers.records.records import read_record
from windward.screening.draft.downloads import wanted_tags

LAND = np.array([[179.99, -16.8], [180.01, -16.8]])
EXTRACT = "download.geofabrik.de/files/fiji-latest.osm.pbf"


@pytest.fixture
def region(store):
    return find_place("Meridian", store)


def test_a_missing_tile_is_sea_only_if_it_is_unlisted_and_holds_no_coast(region, server, store):
    server.fail("W180", 404)
    with pytest.raises(ServiceError, match="on its list of tiles"):
        Heights(store).plan(region)
    store.remote(f"https://{made.TILE_LIST}", 1).forget()
    server.files[made.TILE_LIST] = made.DEM_NAME.format("S17", "E179").encode()
    with pytest.raises(ServiceError, match="17 km² of the island's land"):
        Heights(store).plan(region)


def test_the_sea_s_wind_is_from_upwind_in_utc_and_not_from_land(region, server, store, tmp_path):
    server.files[made.POWER] = made.power(0, 8, 48, lambda lon, lat: 40.0 * (lat == -16.5))
    (path,) = plan_sea_wind(region, LAND, store).fetch(tmp_path).files
    record = read_record(path)
    assert (abs(record.station.lonlat[0]), record.station.lonlat[1]) == (180, -16)
    assert (record.station.utc_offset_h, record.height_m, len(record.data)) == (0, 50, 480)
    assert record.speed_ms.mean() == pytest.approx(8, abs=0.01)
    assert all(r.query["start"][:4] == r.query["end"][:4] for r in server.asked("power"))


def test_years_that_fail_are_told(region, server, store, tmp_path):
    plan = plan_sea_wind(region, LAND, store)
    server.fail("power", 500)
    assert "only 1 of 10 years" in plan.fetch(tmp_path).gaps[0]


def test_reports_that_crowd_in_a_storm_count_as_one_hour(tmp_path):
    storm = [(f"2024-01-01T00:{minute}:00", 20, 1, deg) for minute, deg in ((10, 350), (30, 10))]
    rest = [("2024-01-01T01:00:00", 0, 1, 999), ("2024-01-01T02:00:00", 4, 5, 999)]
    bad = [(f"2024-01-01T02:2{code}:00", 40, code, 90) for code in (2, 3, 6, 7)]
    (tmp_path / "a.psv").write_bytes(made.reports(storm + rest + bad))
    hours = stations.read_hours(tmp_path / "a.psv")
    assert hours.iloc[:, 0].tolist() == [20, 0, 4]
    assert hours.iloc[:, 1].fillna(-1).tolist() == [0, -1, -1]


def test_the_real_station_file_has_its_26_hours(data):
    assert len(stations.read_hours(next(data.glob("open_data/ghcnh/*.psv")))) == 26


@pytest.mark.parametrize("has_header", [True, False])
def test_a_station_listed_twice_is_taken_once(region, server, store, tmp_path, has_header):
    if not has_header:
        server.files[made.STATION_LIST] = server.files[made.STATION_LIST].partition(b"\n")[2]
    nearby = stations.nearby_stations(region, store)
    assert [station.code for station in nearby] == ["USW00000001", "FJI0000NFAA", "FJM00091000"]
    (path,) = stations.plan_stations(nearby, False, store).fetch(tmp_path).files
    record = read_record(path)
    assert (record.station.name, record.station.lonlat) == ("Meridian Ap", (-179.98, -16.81))
    assert (record.station.elevation_m, record.station.utc_offset_h) == (None, 0)
    assert record.speed_ms.mean() == pytest.approx(6, abs=0.02)


def test_tracks_keep_the_basin_na_and_lose_spurs_and_repeats(server, store, tmp_path):
    both = ("B", 2001, "main", -85)
    server.files[made.TRACKS.format("NA")] = made.tracks("NA", [both, ("S", 2002, "spur", -80)])
    server.files[made.TRACKS.format("EP")] = made.tracks("EP", [both, ("E", 2005, "main", -90)])
    fetched = plan_cyclones(region_of_box("-83,9,-82,10", ""), store).fetch(tmp_path)
    rows = pd.read_csv(fetched.files[0], skiprows=[1], keep_default_na=False)
    assert rows.groupby(["SID", "BASIN"]).size().to_dict() == {("B", "NA"): 5, ("E", "EP"): 5}
    assert fetched.edition == "2001-2005"


def test_the_atlas_of_the_wrong_country_is_passed_over(region, server, store, tmp_path):
    elsewhere = made.geotiff(np.ones((9, 9), np.float32), 5, 52, 0.1)
    server.files |= made.atlas("NLD", elsewhere) | made.atlas("TON", b"{}")
    plan = plan_wind_atlas(region, LAND, ["NL", "TO", "??", "FJ"], store)
    assert plan.fetch(tmp_path).files[0].name == "gwa_wind-speed_100m.tif"


def test_an_extract_is_clipped_to_whole_ways_and_areas(tmp_path):
    road = shapely.LineString([(10, 10), (10.5, 10)])
    park = shapely.box(9, 9, 11, 11) - shapely.box(9.1, 9.1, 9.2, 9.2)
    features = [
        (road, {"highway": "primary"}),
        (road, {"highway": "footway"}),
        (park, {"boundary": "national_park"}),
        (shapely.Point(10, 10).buffer(0.001), {"natural": "coastline"}),
        (shapely.box(10, 10, 10.0001, 10.0001), {"building": "yes", "height": "7"}),
        (shapely.box(10.4, 10, 10.4001, 10.0001), {"building": "yes"}),
    ]
    (tmp_path / "a").write_bytes(made.extract(features))
    target, region = tmp_path / "osm.gpkg", region_of_box("9.99,9.99,10.01,10.01", "")
    assert clip_extract(tmp_path / "a", region, wanted_tags(), target) == "2026-03-04"
    found = {name: pyogrio.read_dataframe(target, name) for name, _ in pyogrio.list_layers(target)}
    assert {name: len(rows) for name, rows in found.items()} == {
        "lines": 2,
        "areas": 1,
        "buildings": 1,
    }
    assert found["lines"].geometry[0].equals(road) and found["areas"].geometry[0].equals(park)
    assert found["buildings"]["height"][0] == "7"


def test_an_extract_that_fails_its_checksum_is_not_used(region, server, store, tmp_path):
    server.files[f"{EXTRACT}.md5"] = b"0" * 32
    plan = plan_map_layers(region, LAND, find_extracts(region, LAND, store), wanted_tags(), store)
    with pytest.raises(ServiceError, match="checksum"):
        plan.fetch(tmp_path)


def test_osm_france_stands_in_for_a_continent(region, server, store, tmp_path):
    ring = "\n1\n {0} -17\n {1} -17\n {1} -16\n {0} -16\nEND"
    outline = f"fiji{ring.format(179, 180)}{ring.format(-180, -179)}\nEND\n"
    france = "download.openstreetmap.fr"
    server.files[f"{france}/polygons/merge/fiji.poly"] = outline.encode()
    server.files[f"{france}/extracts/merge/fiji-latest.osm.pbf"] = server.files[EXTRACT]
    continent = [e for e in find_extracts(region, LAND, store) if e.is_continent]
    assert plan_map_layers(region, LAND, continent, wanted_tags(), store).fetch(tmp_path).files
    assert not server.asked("geofabrik.*pbf")
