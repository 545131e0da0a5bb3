"""Files from someone else run no code, fetch nothing, and cannot use up the machine."""

import gzip
import io
import json
import socketserver
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing, suppress

import numpy as np
import pytest
import rasterio
import shapely

from support.islands import make_grid, write_raster
from support.saved_island import Place, ground_of
from windward.errors import InputError, collect_warnings
from windward.layers.access import limits
from windward.layers.vector.vectors import read_vector
from windward.screening.settings.base import Layer

GRID = make_grid((20, 20))
HERE = Place(*GRID.centre_lonlat)
PLACED = "<SRS>EPSG:32604</SRS><GeoTransform>499700,30,0,2000300,0,-30</GeoTransform>"


@pytest.fixture
def url(monkeypatch):
    """The address of our own server, which fails the test if anything connects to it."""
    callers = []

    class Recorder(socketserver.BaseRequestHandler):
        def handle(self):
            callers.append(self.request.recv(200))

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socketserver.TCPServer(("127.0.0.1", 0), Recorder) as server:
        server.timeout = 0.01
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_address[1]}/a"
        server.shutdown()
    assert not callers


def vrt(source, band="", inside="", placed=PLACED):
    return (
        f'<VRTDataset rasterXSize="20" rasterYSize="20">{placed}'
        f'<VRTRasterBand dataType="Float32" band="1" {band}>{inside}<SimpleSource>'
        f'<SourceFilename relativeToVRT="1">{source}</SourceFilename>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )


def plain_dem(folder):
    return write_raster(folder / "dem.tif", np.full(GRID.shape, 9, np.float32), GRID)


def read(path, **keys):
    with collect_warnings() as warnings:
        return read_vector(Layer(path=path, **keys), GRID), " ".join(warnings)


@pytest.mark.parametrize("name", ["a.vrt", "a.tif", "a.asc"])
@pytest.mark.parametrize("source", ["/vsicurl/{}.tif", "{}.tif", "WMS:{}", "vrt://{}"])
def test_a_raster_cannot_draw_on_a_server(tmp_path, url, name, source):
    (tmp_path / name).write_text(vrt(source.format(url)))
    with pytest.raises(InputError, match=r"not a local file|points at other files"):
        ground_of(tmp_path / name)


def test_nor_through_a_second_file_a_sidecar_or_its_crs(tmp_path, url):
    (tmp_path / "inner.tif").write_text(vrt(f"/vsicurl/{url}.tif"))
    (tmp_path / "outer.vrt").write_text(vrt("inner.tif"))
    with pytest.raises(InputError, match="points at other files"):
        ground_of(tmp_path / "outer.vrt")
    dem = plain_dem(tmp_path)
    (tmp_path / "crs.vrt").write_text(vrt("dem.tif", placed=PLACED.replace("EPSG:32604", url)))
    with pytest.raises(InputError, match="no CRS"):
        ground_of(tmp_path / "crs.vrt")
    flags = '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
    for source in (url, f"/vsicurl/{url}"):
        (tmp_path / "dem.tif.msk").write_text(vrt(source, placed=flags))
        with suppress(InputError):
            ground_of(dem)


def test_a_vrt_cannot_run_python(tmp_path, monkeypatch):
    monkeypatch.setenv("GDAL_VRT_ENABLE_PYTHON", "YES")
    plain_dem(tmp_path)
    code = (
        "<PixelFunctionType>f</PixelFunctionType><PixelFunctionLanguage>Python"
        "</PixelFunctionLanguage><PixelFunctionCode>def f(*a, **k): "
        f"open({str(tmp_path / 'ran')!r}, 'w')</PixelFunctionCode>"
    )
    (tmp_path / "a.vrt").write_text(vrt("dem.tif", 'subClass="VRTDerivedRasterBand"', code))
    with pytest.raises(InputError, match="holds code"):
        ground_of(tmp_path / "a.vrt")
    assert not (tmp_path / "ran").exists()


def test_a_vrt_that_draws_on_itself_is_refused(tmp_path):
    (tmp_path / "a.vrt").write_text(vrt("a.vrt"))
    with pytest.raises(InputError, match="limit"):
        ground_of(tmp_path / "a.vrt")


@pytest.mark.parametrize("name", ["a.vrt", "a.geojson", "a.gpkg", "a.gml"])
def test_a_vector_file_cannot_stand_for_a_server(tmp_path, url, name):
    (tmp_path / name).write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{url}.json</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(InputError, match=name):
        read(tmp_path / name)


def test_links_in_kml_and_geojson_are_not_followed(tmp_path, url):
    (tmp_path / "a.kml").write_text(
        f"<kml><Document><NetworkLink><Link><href>{url}.kml</href></Link></NetworkLink><Placemark>"
        f"<styleUrl>{url}.kml#s</styleUrl><Point><coordinates>{HERE.lon},{HERE.lat}</coordinates>"
        "</Point></Placemark></Document></kml>"
    )
    found, warnings = read(tmp_path / "a.kml")
    assert len(found) == 1
    assert "not read" in warnings
    layer = json.loads(HERE.features([shapely.Point(0, 0)]).to_json())
    link = {"type": "link", "properties": {"href": url, "type": "proj4"}}
    (tmp_path / "a.geojson").write_text(json.dumps({"crs": link, **layer}))
    assert len(read(tmp_path / "a.geojson")[0]) == 1


def test_a_geopackage_cannot_link_to_other_data(tmp_path, url):
    HERE.features([shapely.Point(0, 0)]).to_file(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        link = f"CREATE VIRTUAL TABLE t USING VirtualOGR('{url}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 't', 't', 0, ?)", [link])
    with pytest.raises(InputError, match="links to other data"):
        read(tmp_path / "a.gpkg")


@pytest.mark.parametrize(
    "where",
    [
        "1); DROP TABLE a; --",
        "1) OR (1",
        "load_extension('a')",
        "\"load_extension\" ('a')",
        "'zeroblob'(999999999)",
        "ogr_datasource_load_layers/**/('a')",
        "1 IN (WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n) SELECT i FROM n)",
    ],
)
def test_where_is_only_a_condition(tmp_path, where):
    with pytest.raises(InputError, match="not a plain condition"):
        read(tmp_path / "a.gpkg", where=where)


def test_text_in_where_may_hold_anything(tmp_path):
    name = "St John's (select); -- x"
    HERE.features([shapely.Point(0, 0)] * 2, name=[name, "b"]).to_file(tmp_path / "a.gpkg")
    where = "lower(\"name\") IN ('st john''s (select); -- x')"
    assert len(read(tmp_path / "a.gpkg", where=where)[0]) == 1


def test_too_many_features_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FEATURES", 5)
    HERE.features([shapely.Point(0, 0)] * 6).to_file(tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="more than 5 features"):
        read(tmp_path / "a.gpkg")


CAPPED = """
import resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from windward.errors import InputError
from windward.layers.vector.vectors import read_vector
from windward.screening.settings.area import AreaSettings
from windward.screening.settings.base import Layer
from windward.screening.topography.ground import read_ground

def attempt(name, read):
    try:
        read()
    except InputError as error:
        print(name, error, sep="|")

dem = Path(sys.argv[1], "dem.tif")
grid = read_ground(AreaSettings(dem=dem)).grid
for cell_m in (0.01, 0.001):
    attempt(cell_m, lambda: read_ground(AreaSettings(dem=dem, cell_m=cell_m)))
for path in dem.parent.glob("raster_*"):
    attempt(path.name, lambda: read_ground(AreaSettings(dem=path, cell_m=30)))
for path in dem.parent.glob("vector_*"):
    attempt(path.name, lambda: read_vector(Layer(path=path), grid))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_what_expands_without_end_is_refused_under_a_cap_of_2_gb(tmp_path):
    plain_dem(tmp_path)
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    for root in ("kml", "gpx"):
        laughs = f'<!DOCTYPE {root} [<!ENTITY e0 "ha">{entities}]><{root}>&e12;</{root}>'
        (tmp_path / f"vector_laughs.{root}").write_text(laughs)
    (tmp_path / "vector_deep.kml").write_text("<kml>" + "<Folder>" * 100_000)
    (tmp_path / "vector_wide.csv").write_text("x,y\n" + "," * 100_000 + "\n" * 100_000)
    (tmp_path / "vector_line.csv").write_text("," * 2_000_000)
    (tmp_path / "vector_long.csv").write_text("\n" * 11_000_000 + "x,y")
    ten_megabytes = gzip.compress(b"1" * 10_000_000)
    for name in ("vector_a.csv.gz", "raster_a.asc.gz"):
        (tmp_path / name).write_bytes(ten_megabytes * 500)
    with zipfile.ZipFile(tmp_path / "vector_a.kmz", "w") as archive:
        archive.writestr("doc.kml", "<kml/>")
        archive.filelist[0].file_size = 10**11
    with zipfile.ZipFile(tmp_path / "vector_nested.zip", "w") as archive:
        inner = io.BytesIO()
        with zipfile.ZipFile(inner, "w") as part:
            part.writestr("a.shp", "")
            part.filelist[0].file_size = 10**11
        archive.writestr("inner.zip", inner.getvalue())
    fine = GRID.transform * GRID.transform.scale(1e-3)
    for name, side, block in (("raster_fine.tif", 200_000, 4096), ("raster_block.tif", 20, 32_768)):
        layout = {"tiled": True, "blockxsize": block, "blockysize": block, "sparse_ok": True}
        with rasterio.open(
            tmp_path / name, "w", "GTiff", side, side, 1, GRID.crs, fine, "uint8", **layout
        ):
            pass
    run = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    messages = dict(line.split("|") for line in run.stdout.splitlines())
    assert len(messages) == 2 + len(list(tmp_path.glob("*_*")))
    assert [name for name, message in messages.items() if "limit" not in message] == []
    assert "area.cell_m" in messages["0.01"]


@pytest.mark.parametrize("sidecar", ["dem.tif.msk", "DEM.TIF.OVR", "dem.tif.aux.xml"])
def test_a_raster_s_sidecar_cannot_stand_for_a_map_server(tmp_path, url, sidecar):
    service = f'<GDAL_WMS><Service name="TMS"><ServerUrl>{url}</ServerUrl></Service></GDAL_WMS>'
    overviews = f'<PAMDataset><MDI key="OVERVIEW_FILE">WMS:{url}</MDI></PAMDataset>'
    (tmp_path / sidecar).write_text(overviews if sidecar.endswith("xml") else service)
    with pytest.raises(InputError, match="points at other files or a server"):
        ground_of(plain_dem(tmp_path))
