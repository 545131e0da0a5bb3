import gzip

import numpy as np
import pytest
import shapely

from support.open_data import INDEX, SEARCH, as_json, hit
from windward import InputError
from windward.layers.open_data.cyclones import basins_near
from windward.layers.open_data.elevation import Heights, tile_url
from windward.layers.open_data.osm_extracts import find_extracts
from windward.layers.open_data.places import SeveralPlacesError, find_place, region_of_box
from windward.layers.open_data.region import Region, area_km2


@pytest.fixture
def real_place(data, server, store):
    def find(name):
        server.files[SEARCH] = (data / f"open_data/nominatim/{name.lower()}.json").read_bytes()
        return find_place(name, store)

    return find


@pytest.mark.parametrize(
    ("name", "km2", "country"),
    [("Aruba", 179.2, "AW"), ("Dominica", 751.4, "DM"), ("Hawaii", 10_434.9, None)],
)
def test_the_island_is_chosen_and_not_the_first_hit(real_place, name, km2, country):
    region = real_place(name)
    assert area_km2(region.outline) == pytest.approx(km2, rel=0.002)
    assert f"{km2:,.0f} km²" in region.describe()
    assert country is None or region.countries[0] == country


def test_a_country_serves_where_there_is_no_island_and_fiji_stays_narrow(real_place):
    assert "Malta (country, 4,354 km² with any sea" in real_place("Malta").describe()
    fiji = real_place("Fiji")
    longitudes = {lon for lon, _ in fiji.tiles(1)}
    assert {179, 180} <= longitudes <= set(range(173, 184))


def test_several_islands_and_a_state_elsewhere_are_listed(server, store):
    spots = [shapely.Point(lon, 10).buffer(0.1) for lon in (-60, 20, 40)]
    hits = [hit("Twin", spots[0]), hit("Twin Island", spots[1]), hit("Twin", spots[2], "state", 8)]
    server.files[SEARCH] = as_json([*hits, hit("Twin", spots[0].centroid), hit("Twins", spots[2])])
    with pytest.raises(SeveralPlacesError, match=r"60.00°W\): -60.0000,10") as error:
        find_place("twin", store)
    picks = {(choice["place"], choice["bbox"]) for choice in error.value.choices}
    assert len(picks) == 3 and ("Twin", "39.900,9.900,40.100,10.100") in picks


def test_a_name_stays_text_and_the_rate_is_kept(server, store, pauses):
    for name in ("a&format=xml#/../", "Nowhere"):
        with pytest.raises(InputError, match="No island or region is called"):
            find_place(name, store)
        assert (server.log[-1].query["q"], server.log[-1].query["format"]) == (name, "json")
    assert pauses[-1] > 0.5


@pytest.mark.parametrize("how", [403, 404, 429, "page"])
def test_a_gazetteer_that_fails_is_not_taken_for_no_match(server, store, how):
    server.fail(SEARCH, how)
    with pytest.raises(InputError, match="could not be looked up"):
        find_place("Meridian", store)


@pytest.mark.parametrize("box", ["1,2,3", "1,5,3,4", "a,b,c,d", "nan,0,1,1", "6.8,0,6.4,1"])
def test_a_bad_box_is_refused(box):
    with pytest.raises(InputError, match="west,south,east,north"):
        region_of_box(box, "")


def test_tiles_are_named_by_their_floored_corner():
    region = region_of_box("-171.81,-13.81,-171.79,-13.79", "")
    ((lon, lat),) = region.tiles(1)
    assert tile_url(lon, lat).endswith("/Copernicus_DSM_COG_10_S14_00_W172_00_DEM.tif")
    assert region_of_box("-44,-20,-43,-19", "").tiles(3) == [(-45, -21)]


def test_a_point_gives_its_whole_island_on_both_sides_of_180(store):
    spot = (-179.96, -16.8)
    island = Heights(store).island_at(Region("", "point", shapely.Point(spot), spot))
    assert island.outline.contains(shapely.Point(-180, -16.8).buffer(0.029))
    assert area_km2(island.outline) < 55


def test_the_smallest_real_extract_is_chosen(data, server, store):
    server.files[INDEX] = gzip.decompress((data / "open_data/osm/index-v1.json.gz").read_bytes())
    land = np.array([[-70.0, 12.5], [-69.9, 12.45]])
    best = find_extracts(region_of_box("-70.1,12.4,-69.8,12.7", ""), land, store)[0]
    assert best.url.endswith("/central-america-latest.osm.pbf") and best.is_continent


@pytest.mark.parametrize(
    ("lon", "lat", "basins"),
    [(-158, 21, "EP"), (-70, 12, "NA"), (136, -14, "SI SP"), (-179, 20, "EP WP"), (6.6, 0.2, "")],
)
def test_both_basins_are_taken_near_a_border(lon, lat, basins):
    assert basins_near(region_of_box((lon, lat, lon + 0.3, lat + 0.3), "")) == basins.split()
