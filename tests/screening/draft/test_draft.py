"""`windward init`."""

import tomllib

import geopandas as gpd
import numpy as np
import pytest
import shapely
from affine import Affine

import windward
from support.commands import invoke
from support.saved_island import LAND_KM2, Place, land_km2, save_raster, sea_as
from windward.errors import InputError, collect_warnings
from windward.screening.constraints.exclusions import read_exclusion
from windward.screening.draft.project import draft_project
from windward.screening.settings.project_file import load_project
from windward.screening.topography.ground import read_ground

HERE = Place(57.5, -20)
ROAD = shapely.LineString([(-1500, 0), (0, -1500)])
CURVE = "speed_ms,power_kw\n3,0\n6,300\n9,1100\n12,2000\n25,2000\n"


def draft(folder, out=None, layers=()):
    with collect_warnings():
        path = draft_project(folder, out, list(layers))
    return tomllib.loads(path.read_text(encoding="utf-8")), path


@pytest.fixture
def downloads(tmp_path):
    (tmp_path / "tiles").mkdir()
    transform, shape = HERE.lattice(4326, 50)
    values = HERE.sample(sea_as(0), 4326, transform, shape)
    for name, top in (("S20E057", 0), ("S21E057", 52)):
        place = transform * Affine.translation(0, top)
        save_raster(tmp_path / f"tiles/{name}.tif", values[top : top + 52], place, crs=4326)
    return tmp_path


def rules(project):
    return {rule["name"]: rule for rule in project["exclusions"]}


def test_a_folder_of_downloads_becomes_a_project_that_runs(downloads):
    HERE.raster(downloads / "hillshade.tif", lambda east_m, _: east_m % 255, dtype="uint8")
    HERE.raster(
        downloads / "map.tif", lambda east_m, _: np.where(east_m > 0, 30, 40), dtype="uint8"
    )
    HERE.raster(downloads / "MUS_wind-speed_100m.tif", lambda east_m, _: 8 + east_m / 1e4)
    roads = HERE.features([ROAD] * 2, fclass=["primary", "footway"])
    roads.to_file(downloads / "gis_osm_roads_free_1.shp")
    home = HERE.features([shapely.box(-900, 0, -890, 9)], fclass=["building"])
    home.to_file(downloads / "gis_osm_buildings_a_free_1.shp")
    HERE.features([shapely.box(0, 900, 900, 1500)], WDPAID=[7]).to_file(downloads / "x.geojson")
    HERE.features([shapely.Point(0, 0).buffer(2300)]).to_file(downloads / "mine.geojson")
    Place(0, 0).features([ROAD]).to_file(downloads / "other_roads.geojson")
    (downloads / "machine.csv").write_text(CURVE)
    (downloads / "broken.gpkg").write_bytes(b"not a database")

    project, path = draft(downloads)
    assert project["area"] == {
        "dem": ["tiles/S20E057.tif", "tiles/S21E057.tif"],
        "boundary": "mine.geojson",
    }
    assert project["land_cover"] == {"path": "map.tif", "legend": "worldcover"}
    assert project["wind"]["map_height_m"] == 100
    assert 90 < project["wind"]["direction_deg"] < 160
    assert project["turbine"]["power_curve"] == "machine.csv"
    assert set(rules(project)) == {"buildings", "protected areas", "main roads"}
    assert project["roads"]["where"] == "fclass IN ('primary')"
    text = path.read_text(encoding="utf-8")
    unused = text.partition("# Not used:")[2]
    assert all(name in unused for name in ("hillshade.tif", "other_roads", "broken.gpkg"))
    assert all("GUESS" in table for table in text.split("\n[")[1:])
    results = windward.screen(path)
    assert results.summary["land_km2"] == pytest.approx(LAND_KM2, 0.02)
    assert len(results.sites)


def test_a_raw_openstreetmap_extract_is_sorted_by_its_tags(downloads):
    corners = shapely.points([(0, 0), (400, 0), (400, 400), (0, 400)])
    nodes = "".join(
        f'<node id="{n}" lon="{point.x}" lat="{point.y}"/>'
        for n, point in enumerate(HERE.features(corners).geometry, 1)
    )
    tags = [("highway", "primary", "12"), ("power", "line", "34"), ("landuse", "military", "12341")]
    ways = "".join(
        f'<way id="{n}">{"".join(f"<nd ref={ref!r}/>" for ref in refs)}<tag k="{k}" v="{v}"/></way>'
        for n, (k, v, refs) in enumerate(tags, 1)
    )
    (downloads / "island.osm").write_text(f'<osm version="0.6">{nodes}{ways}</osm>')
    drafted, path = draft(downloads)
    assert drafted["grid"]["layer"] == "lines"
    project = load_project(path)
    grid = read_ground(project.area).grid
    found = {
        rule.name: len(read_exclusion(rule, grid, 100).geometries) for rule in project.exclusions
    }
    assert found == {"military land": 1, "main roads": 1, "power lines": 1}


@pytest.fixture(scope="module")
def archipelago(tmp_path_factory):
    """Three islands in a row, of which an OpenStreetMap extract covers the first two.

    The coast of Saint Anne is two ways that no relation joins, and that of Petite Île is one ring.
    Saint Anne has a substation and a hill. Petite Île has a power line, and a village of no houses.
    """
    folder = tmp_path_factory.mktemp("archipelago")

    def heights_m(east_m, north_m):
        hill_m = 150 * np.exp(-((east_m + 4000) ** 2 + (north_m - 900) ** 2) / 300**2)
        inland_m = [
            r - np.hypot(east_m - x, north_m) for x, r in ((-4000, 2100), (0, 900), (4e3, 999))
        ]
        return np.where(np.max(inland_m, axis=0) > 0, 5 + hill_m, 0)

    HERE.raster(folder / "srtm.tif", heights_m, lattice=HERE.lattice(4326, 100, 7000))
    nodes, ways = {}, []

    def node(place, tags=None):
        return nodes.setdefault(tuple(np.round(place)), (len(nodes) + 1, tags or {}))[0]

    def way(places, **tags):
        ways.append(([node(place) for place in places], tags))

    def ring(x, y, radius_m):
        return shapely.get_coordinates(shapely.Point(x, y).buffer(radius_m, quad_segs=8))

    shore = ring(-4000, 0, 2000)
    way(shore[:17], natural="coastline")
    way(shore[16:], natural="coastline")
    way(ring(0, 0, 850), natural="coastline", place="island", name="Petite Île")
    way(ring(-5000, 0, 20), power="substation")
    node((-5100, 300), {"building": "yes"})
    way([(-5000, 0), (-4900, 500)], power="minor_line")
    way([(-300, 0), (300, 0)], power="minor_line")
    way([(-4600, -900), (-3400, -900)], aeroway="runway")
    node((-4000, -700), {"aeroway": "aerodrome"})
    node((-4000, 10), {"place": "island", "name": "Saint Anne"})
    node((-5100, 350), {"place": "town", "name": "Port Royal"})
    node((0, 400), {"place": "village", "name": "L'Anse / The Cove"})
    node((100, -400), {"power": "generator", "generator:source": "solar"})

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    points = HERE.features(shapely.points(list(nodes))).geometry
    text = "".join(
        f'<node id="{number}" lon="{point.x}" lat="{point.y}">{tagged(tags)}</node>'
        for point, (number, tags) in zip(points, nodes.values(), strict=True)
    )
    for number, (refs, tags) in enumerate(ways, 1):
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        text += f'<way id="{number}">{members}{tagged(tags)}</way>'
    (folder / "isles.osm").write_text(f'<osm version="0.6">{text}</osm>', encoding="utf-8")
    return folder


def features_of(keys, path):
    return gpd.read_file(path.parent / keys["path"], layer=keys["layer"], where=keys.get("where"))


def test_the_mapped_islands_are_screened_and_each_reaches_its_own_grid(archipelago, tmp_path):
    project, path = draft(archipelago, tmp_path / "all.toml")
    islands = features_of(project["area"]["boundary"], path)
    assert list(islands["name"]) == ["Saint Anne", "Petite Île"]
    ground = read_ground(load_project(path).area)
    assert land_km2(ground) == pytest.approx(np.pi * (2**2 + 0.85**2), rel=0.03)
    grid = features_of(project["grid"], path)
    assert list(grid["kind"]) == ["substations", "power lines"]
    assert grid.within(islands.geometry).all()
    assert len(features_of(project["places"], path)) == 2
    assert len(features_of(rules(project)["airports"], path)) == 2
    assert list(features_of(rules(project)["unmapped villages"], path)["name"]) == [
        "L'Anse / The Cove"
    ]
    assert "OpenStreetMap" in project["credits"] and "SRTM" in project["credits"]
    doubts = " ".join(path.read_text("utf-8").partition("format = 1")[0].replace("#", "").split())
    for words in (
        "About 3 km² of the DEM's land",
        "1 of 2 towns",
        "(L'Anse / The Cove)",
        "No land cover",
    ):
        assert words in doubts


@pytest.mark.parametrize(
    ("wanted", "name", "radius_km"),
    [
        ("st. anne", "Saint Anne", 2),
        ("lanse", "Petite Île", 0.85),
        ("57.538,-20", "Island 2", 1),
    ],
)
def test_one_island_is_chosen_by_name_town_or_point(archipelago, tmp_path, wanted, name, radius_km):
    project = load_project(windward.init(archipelago, tmp_path / "one.toml", island=wanted))
    assert project.name == name
    if name == "Island 2":  # The runway lies 6 km away.
        assert "airports" not in [rule.name for rule in project.exclusions]
    assert land_km2(read_ground(project.area)) == pytest.approx(np.pi * radius_km**2, rel=0.06)


def test_an_unknown_island_lists_the_known_ones_and_leaves_no_file(archipelago, tmp_path):
    run = invoke("init", archipelago, "--out", tmp_path, "--island", "Saint Anna")
    assert run.exit_code == 2
    assert "Did you mean Saint Anne?" in run.stderr and "Petite Île (2.3 km²)" in run.stderr
    assert not list(tmp_path.iterdir())


def test_islets_off_a_mainland_do_not_become_the_boundary(downloads):
    coasts = [
        shapely.LineString([(-2500, 1900), (2500, 1900)]),
        shapely.box(0, 0, 300, 300).exterior,
    ]
    HERE.features(coasts).to_file(downloads / "shoreline.geojson")
    homes = shapely.points([(east_m, -1000) for east_m in range(0, 900, 100)])
    HERE.features(homes).to_file(downloads / "houses.geojson")
    assert "boundary" not in draft(downloads)[0]["area"]


def write_tmy3(path, place, elevation_m, speed_ms):
    """Two days of a south-easterly at 24 °C, in NREL's layout."""
    spot = HERE.features([shapely.Point(place)]).geometry[0]
    lines = [
        f'1,"{path.stem}",XX,4.0,{spot.y:.4f},{spot.x:.4f},{elevation_m}',
        "Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),Wdir (degrees),Wspd (m/s)",
        *(
            f"01/{day}/2001,{hour:02}:00,24,{110 + hour},{speed_ms + hour % 3 - 1}"
            for day in (13, 14)
            for hour in range(1, 25)
        ),
    ]
    path.write_text("\n".join(lines))
    return path


def test_records_become_the_wind_the_open_sea_and_further_stations(archipelago, tmp_path):
    write_tmy3(tmp_path / "main.tmy3", (-4000, 900), 5, 6)  # Its stated place is the hill's top.
    write_tmy3(tmp_path / "second.tmy3", (0, 0), 5, 5)
    write_tmy3(tmp_path / "far.tmy3", (900_000, 0), 5, 9)
    hours = [f"2020-01-13 {hour:02}:00,{7 + hour % 3},{100 + hour}" for hour in range(24)]
    (tmp_path / "buoy.csv").write_text("\n".join(["time,speed_ms,direction_deg", *hours]))
    project, path = draft(tmp_path, layers=map(str, [*archipelago.iterdir(), *tmp_path.iterdir()]))
    wind = project["wind"]
    assert (wind["record"], wind["offshore"]["record"]) == ("main.tmy3", "buoy.csv")
    runway = HERE.offsets_m(gpd.GeoSeries([shapely.Point(wind["location"])], crs=4326))
    np.testing.assert_allclose(runway, [[-4000, -900]], atol=20)
    assert (wind["roughness_m"], wind["inversion_m"]) == (0.03, 1500)
    assert wind["temperature_c"] == pytest.approx(24, abs=1)
    assert [(e["kind"], e["path"]) for e in project["evidence"]] == [("station", "second.tmy3")]
    assert "far.tmy3" in path.read_text("utf-8").partition("# Not used:")[2]
    assert len(load_project(path).evidence) == 1


def test_the_westerlies_have_no_inversion(tmp_path):
    Place(-7, 57).raster(tmp_path / "dem.tif", sea_as(0))
    wind = draft(tmp_path)[0]["wind"]
    assert "inversion_m" not in wind and 5 <= wind["temperature_c"] <= 12


def test_st_croix_is_drafted_from_raw_downloads(data, tmp_path):
    path = windward.init(data / "virgin_islands", tmp_path, island="St Croix")
    project = tomllib.loads(path.read_text("utf-8"))
    island = features_of(project["area"]["boundary"], path)
    assert island.area.sum() / 1e6 == pytest.approx(215.5, rel=0.005)
    assert features_of(project["grid"], path).within(island.geometry[0]).sum() >= 2
    assert project["wind"]["record"].endswith(".tmy3")


def test_only_the_layers_named_are_used(downloads, tmp_path_factory):
    for name in ("roads", "power lines"):
        HERE.features([ROAD]).to_file(downloads / "all.gpkg", layer=name)
    layers = [f"{downloads}/tiles/S20E057.tif", f"{downloads}/all.gpkg|layername=power lines"]
    project, path = draft(tmp_path_factory.mktemp("elsewhere"), layers=layers)
    assert (path.parent / project["area"]["dem"]).resolve() == downloads / "tiles/S20E057.tif"
    assert project["grid"]["layer"] == "power lines"
    assert "roads" not in project


def test_nothing_is_overwritten_and_odd_names_stay_text(downloads):
    name = "roads # [sites] l'é.geojson"
    (downloads / "notes\n[wind]\n.doc").write_text("x")
    HERE.features([ROAD]).to_file(downloads / "a.geojson")
    (downloads / "a.geojson").rename(downloads / name)
    (downloads / "project.toml").write_text("mine")
    with pytest.raises(InputError, match="--out"):
        draft(downloads)
    _, path = draft(downloads, downloads / "drafts/second.toml")
    assert load_project(path).roads.path.resolve() == downloads / name
    assert (downloads / "project.toml").read_text() == "mine"


def test_without_a_dem_it_says_what_to_get(tmp_path):
    with pytest.raises(InputError, match="No elevation model"):
        draft(tmp_path)
    assert not list(tmp_path.iterdir())


def test_oahu_is_drafted_as_its_own_project_has_it(data, tmp_path):
    drafted = load_project(draft(data / "oahu", tmp_path / "a.toml")[1])
    own = load_project(data / "oahu")
    assert drafted.area.boundary.path.samefile(own.area.boundary.path)
    assert drafted.land_cover.legend.samefile(own.land_cover.legend)
    assert drafted.wind.record.name.startswith("wind_")
    assert {e.path.name for e in drafted.exclusions} == {e.path.name for e in own.exclusions[:4]}


def test_aachen_keeps_turbines_from_its_towns_without_a_layer_of_homes(data, tmp_path):
    project, _ = draft(data / "aachen", tmp_path / "a.toml")
    assert project["area"]["boundary"].endswith("aachenShapefile.shp")
    assert project["land_cover"]["legend"] == "corine"
    assert {1, 2} <= set(rules(project)["built-up land"]["values"])
    assert sum(name.startswith("protected") for name in rules(project)) == 2
