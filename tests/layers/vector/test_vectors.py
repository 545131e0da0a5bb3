"""Vector layers as users bring them."""

import json
import zipfile
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import CRS, Geod, Transformer
from shapely import LineString, Point, Polygon, box

from support.islands import make_grid
from support.saved_island import Place
from windward.errors import InputError, collect_warnings
from windward.layers.grid.grid import Grid
from windward.layers.vector.geometries import repair
from windward.layers.vector.vectors import check_layer, read_vector
from windward.screening.constraints.exclusions import cells_near
from windward.screening.settings.base import Layer

GRID = make_grid((200, 200), 25)
HERE = Place(*GRID.centre_lonlat)
FIELDS = [box(-900, -900, -400, -400), box(100, 100, 1100, 600)]
KINDS = {"kind": ["small", "large"], "rank": [1.0, 2.0]}


def read(path, margin_m=0, columns=(), grid=GRID, **keys):
    with collect_warnings() as warnings:
        found = read_vector(Layer(path=path, **keys), grid, margin_m, columns)
    return found, " ".join(warnings)


def save(path, geometries=FIELDS, crs=4326, **options):
    fields = KINDS if geometries is FIELDS else {}
    HERE.features(geometries, crs, **fields).to_file(path, **options)
    return path


def pack(path, folder):
    with zipfile.ZipFile(path, "w") as archive:
        for file in sorted(folder.iterdir()):
            archive.write(file, f"download/{file.name}")
        archive.writestr("__MACOSX/download/._a.shp", "clutter")
    return path


def kml(*folders):
    def placemark(name, polygon):
        ring = HERE.features([polygon]).geometry[0].exterior.coords
        text = " ".join(f"{lon}, {lat},12" for lon, lat in ring)
        return (
            f"<Placemark><name>{name}</name><MultiGeometry><Polygon><outerBoundaryIs><LinearRing>"
            f"<coordinates>{text}</coordinates></LinearRing></outerBoundaryIs></Polygon>"
            "</MultiGeometry></Placemark>"
        )

    inner = ""
    for name, polygon in folders:
        inner = f"<Folder><name>{name}</name>{placemark(name, polygon)}{inner}</Folder>"
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{inner}</Document></kml>'


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("a.gpkg", 3857),
        ("a.shp", "+proj=tmerc +lon_0=-158 +datum=WGS84 +units=us-ft"),
        ("a.geojson", 4326),
        ("a.json", 32604),
        ("a.fgb", 4326),
        ("a.gml", 32604),
        ("a.kml", 4326),
        ("a.tab", 4326),
        ("a.gdb", 32605),
    ],
)
def test_every_format_and_crs_gives_true_metres_and_takes_where(tmp_path, name, crs):
    folder = tmp_path / "Île d'été; v2!"
    folder.mkdir()
    driver = {".kml": "KML", ".gdb": "OpenFileGDB", ".gml": "GML"}.get(name[1:])
    save(tmp_path / name, crs=crs, driver=driver)
    for file in tmp_path.glob("a.*"):
        file.rename(folder / file.name)
    before = sorted(folder.rglob("*"))
    assert sorted(read(folder / name)[0].area) == pytest.approx([250_000, 500_000], 0.002)
    large, _ = read(folder / name, where="kind = 'large' AND rank > 1")
    assert list(large.area) == pytest.approx([500_000], 0.002)
    assert list(large.columns) == ["geometry"]
    assert sorted(folder.rglob("*")) == before


def test_a_zipped_shapefile_is_read_and_several_must_be_chosen_from(tmp_path):
    (folder := tmp_path / "files").mkdir()
    save(folder / "farms.shp")
    assert len(read(pack(tmp_path / "one.zip", folder))[0]) == 2
    save(folder / "parks.shp", FIELDS[:1])
    with pytest.raises(InputError, match="`layer` to one of: farms, parks"):
        read(pack(tmp_path / "two.zip", folder))
    assert len(read(tmp_path / "two.zip", layer="parks")[0]) == 1


def test_a_geopackage_with_many_layers_lists_them(tmp_path):
    save(tmp_path / "a.gpkg", layer="farms")
    save(tmp_path / "a.gpkg", FIELDS[:1], layer="parks")
    with pytest.raises(InputError, match="farms, parks"):
        read(tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="Did you mean parks"):
        read(tmp_path / "a.gpkg", layer="park")
    assert len(read(tmp_path / "a.gpkg", layer="Parks")[0]) == 1


def test_all_folders_of_a_kmz_are_read_unless_one_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", kml(("inner", FIELDS[0]), ("outer", FIELDS[1])))
    assert read(tmp_path / "a.kmz")[0].area.sum() == pytest.approx(750_000, 0.002)
    assert list(read(tmp_path / "a.kmz", columns=["Name"], layer="inner")[0]["Name"]) == ["inner"]
    with pytest.raises(InputError, match="outer, inner"):
        read(tmp_path / "a.kmz", layer="other")


def test_a_gpx_file_gives_its_waypoints_and_tracks_once(tmp_path):
    at = f'lon="{HERE.lon}" lat="{HERE.lat}"'
    (tmp_path / "a.gpx").write_text(
        f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><wpt {at}/><trk><trkseg>'
        f'<trkpt {at}/><trkpt lon="{HERE.lon + 0.01}" lat="{HERE.lat}"/></trkseg></trk></gpx>'
    )
    assert list(read(tmp_path / "a.gpx")[0].geom_type) == ["Point", "LineString"]


def test_a_table_is_a_layer_of_points_and_takes_where(tmp_path):
    rows = "".join(f"{kind};{HERE.lon};{HERE.lat};{kv}\n" for kind, kv in (("a", 9), ("b", 110)))
    (tmp_path / "a.csv").write_text("Kind;Longitude;Latitude;kV\n" + rows + "c;;;400\n")
    found, warnings = read(tmp_path / "a.csv", columns=None, where="kv > 20")
    assert list(found["Kind"]) == ["b"]
    assert found.geometry[0].distance(Point(500_000, 2_000_000)) < 0.01
    assert "skipped: 1" in warnings


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.kml"])
def test_a_where_that_does_not_fit_lists_the_fields(tmp_path, name):
    path = save(tmp_path / name, driver="KML" if name == "a.kml" else None)
    with pytest.raises(InputError, match=r"`where`.*fields are.*kind"):
        read(path, where="sort = 'large'")
    with pytest.raises(InputError, match=r"`where`.*fields are.*kind"):
        read(path, where="\"sort\" <> 'large'")
    assert len(read(path, where="\"KIND\" <> 'huge'")[0])
    assert "Check `where`" in read(path, where="kind = 'huge'")[1]


def test_no_crs_is_an_error_that_names_the_layer_and_the_key(tmp_path):
    save(tmp_path / "farms.shp", crs=32604)
    (tmp_path / "farms.prj").unlink()
    with pytest.raises(InputError, match=r"farms\.shp has no CRS.*`crs`"):
        read(tmp_path / "farms.shp")
    with pytest.raises(InputError, match="has no CRS"):
        check_layer(Layer(path=tmp_path / "farms.shp"))
    assert len(read(tmp_path / "farms.shp", crs="EPSG:32604")[0]) == 2
    (tmp_path / "farms.prj").write_text('LOCAL_CS["site",UNIT["metre",1]]')
    with pytest.raises(InputError, match=r"farms\.shp has a local CRS.*`crs`"):
        read(tmp_path / "farms.shp")


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg"])
def test_a_wrong_crs_is_told_from_the_coordinates(tmp_path, name):
    HERE.features(FIELDS, 32604).set_crs(4326, allow_override=True).to_file(tmp_path / name)
    with pytest.raises(InputError, match=r"taken to be in degrees.*`crs`"):
        read(tmp_path / name)
    with pytest.raises(InputError, match="EPSG:4326"):
        read(save(tmp_path / f"b{name}"), crs="EPSG:32604")


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg"])
@pytest.mark.parametrize("zone", [32604, 32633])
def test_swapped_latitude_and_longitude_are_said_to_be(tmp_path, name, zone):
    grid = replace(GRID, crs=CRS.from_epsg(zone))
    right = Place(*grid.centre_lonlat).features(FIELDS)
    right.geometry.transform(lambda points: points[:, ::-1]).to_file(tmp_path / name)
    with pytest.raises(InputError, match="latitude and longitude swapped"):
        read(tmp_path / name, grid=grid)


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp"])
def test_a_layer_that_misses_or_is_empty_says_so(tmp_path, name):
    found, warnings = read(save(tmp_path / name, [Point(300_000, 0)]), columns=["kind"])
    assert found.empty
    assert "misses the area: it lies 300 km away" in warnings
    found, warnings = read(save(tmp_path / f"no{name}", []))
    assert (len(found), found.crs) == (0, GRID.crs)
    assert "is empty" in warnings


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg"])
def test_an_airport_beyond_the_grid_reaches_in(tmp_path, name):
    path = save(tmp_path / name, [Point(3500, 0), Point(90_000, 0), Point(0, 90_000)])
    assert read(path)[0].empty
    airport = read(path, 2000)[0].geometry.to_numpy()
    segment_km2 = 4 * (np.pi / 3 - np.sqrt(3) / 4)
    assert cells_near(airport, 2000, GRID).sum() * GRID.cell_km2 == pytest.approx(segment_km2, 0.01)


def test_untidy_geometries_are_repaired_or_skipped_and_counted(tmp_path):
    bow_tie = Polygon([(0, 0), (400, 400), (400, 0), (0, 400)])
    overlapping = shapely.MultiPolygon([box(-900, 0, -500, 100), box(-700, 0, -300, 100)])
    mixed = shapely.GeometryCollection([Point(0, -900), box(0, -800, 100, -700)])
    raised = shapely.force_3d(box(900, 900, 1000, 1000), 55)
    frame = HERE.features([bow_tie, overlapping, mixed, raised, None, Polygon()])
    (tmp_path / "a.geojson").write_text(frame.to_json())
    found, warnings = read(tmp_path / "a.geojson")
    assert list(found.area) == pytest.approx([80_000, 60_000, 10_000, 10_000], 0.002)
    assert found.is_valid.all()
    assert not found.has_z.any()
    assert "repaired: 2" in warnings
    assert "skipped: 2" in warnings


def test_a_shapefile_that_misstates_its_encoding_is_read(tmp_path):
    HERE.features(FIELDS, name=["Ré", "b"]).to_file(tmp_path / "a.shp", encoding="cp1252")
    (tmp_path / "a.cpg").write_text("UTF-8")
    found, warnings = read(tmp_path / "a.shp", columns=None)
    assert list(found["name"]) == ["Ré", "b"]
    assert "Windows-1252" in warnings


def test_a_ring_that_is_not_closed_is_closed(tmp_path):
    ring = list(HERE.features(FIELDS).geometry[0].exterior.coords)[:-1]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    assert read(tmp_path / "a.geojson")[0].area[0] == pytest.approx(250_000, 0.002)


def test_the_shortcut_for_quadrilaterals_agrees_with_geos():
    polygons = shapely.polygons(np.random.default_rng(3).integers(0, 6, (2000, 4, 2)))
    invalid = np.count_nonzero(~shapely.is_valid(polygons))
    assert repair(polygons) == invalid
    assert shapely.is_valid(polygons).all()


def test_a_long_edge_follows_its_parallel(tmp_path):
    border = LineString([(HERE.lon - 40, HERE.lat), (HERE.lon + 30, HERE.lat)])
    gpd.GeoSeries([border], crs=4326).to_file(tmp_path / "a.gpkg")
    assert read(tmp_path / "a.gpkg")[0].distance(Point(500_000, 2_000_000))[0] < 0.1


@pytest.mark.parametrize("name", ["a.geojson", "a.shp"])
@pytest.mark.parametrize(
    "polygon",
    [
        box(179.99, -17.01, 180.01, -16.99),
        box(-180.01, -17.01, -179.99, -16.99),
        Polygon([(179.99, -17.01), (-179.99, -17.01), (-179.99, -16.99), (179.99, -16.99)]),
        box(179.99, -17.01, 180.0000000002, -16.99) | box(-180, -17.01, -179.99, -16.99),
        box(-180, -17.01, 180, -16.99),
    ],
    ids=["0 to 360", "below -180", "jumping", "split", "round the world"],
)
def test_a_polygon_across_180_is_where_it_should_be(tmp_path, name, polygon):
    grid = Grid(Place(180, -17).local, -1000, 2000, 20, 200, 100)
    gpd.GeoSeries([polygon], crs=4326).to_file(tmp_path / name)
    found = read(tmp_path / name, grid=grid)[0].geometry.to_numpy()
    height_m = Geod(ellps="WGS84").inv(180, -17.01, 180, -16.99)[2]
    taken_km2 = cells_near(found, 0, grid).sum() * grid.cell_km2
    assert taken_km2 == pytest.approx(2 * height_m / 1000, 0.01)


def test_the_datum_is_shifted(tmp_path):
    """EPSG's shift from WGS 84 to ED50, (87, 98, 121) m, moves Malta by about 200 m."""
    grid = Grid(CRS.from_epsg(23033), 445_000, 3_980_000, 40, 300, 300)
    gpd.GeoSeries([Point(14.45, 35.9)], crs=4326).to_file(tmp_path / "a.gpkg")
    ed50 = "+proj=utm +zone=33 +ellps=intl +towgs84=-87,-98,-121"
    expected = Point(Transformer.from_crs(4326, ed50, always_xy=True).transform(14.45, 35.9))
    assert read(tmp_path / "a.gpkg", grid=grid)[0].distance(expected)[0] < 25


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.kml", "a.fgb"])
def test_a_file_cut_short_is_an_input_error(tmp_path, name):
    path = save(tmp_path / name, driver="KML" if name == "a.kml" else None)
    whole = path.read_bytes()
    for length in (0, 10, len(whole) // 2):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match=name):
            read(path)
