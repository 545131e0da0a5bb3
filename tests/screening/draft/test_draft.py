"""`windward init`."""

import tomllib

import numpy as np
import pytest
import shapely
from affine import Affine

import windward
from support.saved_island import LAND_KM2, Place, save_raster, sea_as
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
        path = draft_project(folder, out, layers)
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
