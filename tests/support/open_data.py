"""Made-up replies of the open-data services, in their formats, for the stand-in server."""

import gzip
import hashlib
import json
import tempfile
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import osmium
import pandas as pd
import pytest
import shapely
from affine import Affine
from rasterio.features import shapes
from rasterio.io import MemoryFile
from rasterio.shutil import copy

from support.stand_in import StandIn, refuse_other_hosts
from windward.layers.open_data.web import client

SEARCH = "nominatim.openstreetmap.org/search"
DEM = "copernicus-dem-30m.s3.amazonaws.com/{0}/{0}.tif"
DEM_NAME = "Copernicus_DSM_COG_10_{}_00_{}_00_DEM"
TILE_LIST = "copernicus-dem-30m.s3.amazonaws.com/tileList.txt"
COVER = (
    "esa-worldcover.s3.eu-central-1.amazonaws.com/v200/2021/map/"
    "ESA_WorldCover_10m_2021_v200_{}_Map.tif"
)
INDEX = "download.geofabrik.de/index-v1.json"
POWER = "power.larc.nasa.gov/api/temporal/hourly/point"
GHCNH = "www.ncei.noaa.gov/oa/global-historical-climatology-network/hourly"
STATION_LIST = f"{GHCNH}/doc/ghcnh-station-list.csv"
TRACKS = (
    "www.ncei.noaa.gov/data/international-best-track-archive-for-climate-stewardship-ibtracs/"
    "v04r01/access/csv/ibtracs.{}.list.v04r01.csv"
)
LAST_YEAR = date.today().year - 1
ISLET = (180.0, -16.8)
"""The centre of the made-up island, Meridian, which lies across 180°."""
ISLET_DEG = 0.03


@pytest.fixture
def pauses(monkeypatch, tmp_path):
    """Keep a test off the network and give it an empty cache. It lists the pauses not taken."""
    refuse_other_hosts(monkeypatch.setattr)
    taken = []
    monkeypatch.setattr(client, "PATIENCE", client.Patience(sleep=taken.append))
    monkeypatch.setenv("WINDWARD_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("WINDWARD_NOMINATIM", raising=False)
    return taken


@pytest.fixture
def server(pauses):
    """A stand-in that has every source for the made-up island."""
    with StandIn(islet_files()) as running:
        yield running


def geotiff(values, west, north, cell_deg, nodata=None, driver="COG", **options):
    layout = {"height": values.shape[0], "width": values.shape[1], "dtype": values.dtype}
    transform = Affine(cell_deg, 0, west, 0, -cell_deg, north)
    if driver == "COG":
        options = {"blocksize": 256, "compress": "deflate", "resampling": "nearest", **options}
    with MemoryFile() as plain, MemoryFile() as packed:
        with plain.open(
            "GTiff", count=1, crs=4326, transform=transform, nodata=nodata, **layout
        ) as f:
            f.write(values, 1)
        copy(plain.name, packed.name, driver=driver, **options)
        return packed.read()


def hit(name, outline, kind="island", rank=17, country="Fiji", code="fj"):
    """One entry of a Nominatim reply."""
    spot = outline.representative_point()
    return {
        "lon": str(spot.x),
        "lat": str(spot.y),
        "class": "place" if rank > 12 else "boundary",
        "type": kind if rank > 12 else "administrative",
        "addresstype": kind,
        "place_rank": rank,
        "name": name,
        "display_name": f"{name}, {country}",
        "address": {"country": country, "country_code": code},
        "geojson": shapely.geometry.mapping(outline),
    }


def as_json(value):
    return json.dumps(value).encode()


def cut_at_180(shape):
    halves = shape & shapely.box(0, -90, 180, 90), shape & shapely.box(180, -90, 360, 90)
    return halves[0] | shapely.affinity.translate(halves[1], -360)


def extract_entry(name, outline, parent=None, **more):
    urls = {"pbf": f"https://download.geofabrik.de/files/{name}-latest.osm.pbf"}
    facts = {"id": name, "urls": urls, **({"parent": parent} if parent else {}), **more}
    return {"type": "Feature", "properties": facts, "geometry": shapely.geometry.mapping(outline)}


def extract(features):
    """An `.osm.pbf` of (shape, tags). A polygon with holes becomes a relation."""
    nodes, ways, relations = [], [], []

    def node(lon, lat, tags=None):
        place = ((lon + 180) % 360 - 180, lat)
        nodes.append(osmium.osm.mutable.Node(id=len(nodes) + 1, location=place, tags=tags or {}))
        return len(nodes)

    def way(line, tags=None):
        ids = [node(*xy) for xy in line.coords[: -1 if line.is_closed else None]]
        ids += ids[:1] if line.is_closed else []
        ways.append(osmium.osm.mutable.Way(id=len(ways) + 1, nodes=ids, tags=tags or {}))
        return len(ways)

    for shape, tags in features:
        if shape.geom_type == "Point":
            node(shape.x, shape.y, tags)
        elif shape.geom_type == "Polygon" and shape.interiors:
            rings = [("w", way(shape.exterior), "outer"), ("w", way(shape.interiors[0]), "inner")]
            facts = {
                "id": len(relations) + 1,
                "members": rings,
                "tags": {"type": "boundary", **tags},
            }
            relations.append(osmium.osm.mutable.Relation(**facts))
        else:
            way(getattr(shape, "exterior", shape), tags)
    header = osmium.io.Header()
    header.set("osmosis_replication_timestamp", "2026-03-04T20:21:22Z")
    with tempfile.TemporaryDirectory() as folder:
        with osmium.SimpleWriter(Path(folder, "made.osm.pbf"), header=header) as writer:
            for item in (*nodes, *ways, *relations):
                writer.add(item)
        return Path(folder, "made.osm.pbf").read_bytes()


def with_checksum(path, content):
    return {path: content, f"{path}.md5": f"{hashlib.md5(content).hexdigest()}  x.pbf\n".encode()}


def town(lon, lat, name, road_to):
    """A village with houses and a substation, and a road and a power line that leave it."""
    houses = [shapely.box(lon + n * 4e-4, lat, lon + n * 4e-4 + 1e-4, lat + 1e-4) for n in range(4)]
    way = shapely.LineString([(lon, lat - 3e-4), road_to])
    return [
        (shapely.Point(lon, lat), {"place": "village", "name": name}),
        *((house, {"building": "house"}) for house in houses),
        (shapely.Point(lon, lat - 5e-4).buffer(2e-4, 1), {"power": "substation"}),
        (way, {"highway": "secondary"}),
        (shapely.affinity.translate(way, 0, -2e-4), {"power": "line"}),
    ]


def power(direction_deg, mean_ms, hours=240, elevation_m=lambda lon, lat: 0.0):
    """NASA POWER's hourly CSV, as a function of the query. It has a year's first `hours`."""

    def reply(query):
        lon, lat, year = float(query["longitude"]), float(query["latitude"]), query["start"][:4]
        clock = "UTC" if query.get("time-standard") == "UTC" else "LST"
        return (
            "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data \n"
            f"Dates (month/day/year): 01/01/{year} through 12/31/{year} in {clock}\n"
            f"Location: Latitude  {lat}   Longitude {lon} \n"
            "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = "
            f"{elevation_m(lon, lat)} meters\n"
            "The value for missing source data that cannot be computed or is outside of the "
            "sources availability range: -999 \nParameter(s): \n"
            "WS50M     MERRA-2 Wind Speed at 50 Meters (m/s) \n"
            "WD50M     MERRA-2 Wind Direction at 50 Meters (Degrees) \n"
            "T2M       MERRA-2 Temperature at 2 Meters (C) \n"
            "PS        MERRA-2 Surface Pressure (kPa) \n"
            "-END HEADER-\nYEAR,MO,DY,HR,WS50M,WD50M,T2M,PS\n"
            + "".join(
                f"{t.year},{t.month},{t.day},{t.hour},{ms:.2f},{deg:.1f},26.0,101.1\n"
                for t, ms, deg in _weather(int(year), hours, direction_deg, mean_ms)
            )
        ).encode()

    return reply


def _weather(year, hours, direction_deg, mean_ms):
    random = np.random.default_rng(year)
    speed_ms = random.weibull(3, hours)
    directions = random.normal(direction_deg, 20, hours) % 360
    times = pd.date_range(str(year), periods=hours, freq="h")
    return list(zip(times, speed_ms * mean_ms / speed_ms.mean(), directions, strict=True))


def reports(rows):
    """A GHCNh file of (time, speed, its quality code, direction)."""
    head = "STATION|DATE|wind_direction|wind_direction_Quality_Code|wind_speed|"
    lines = (f"X|{time}|{deg:03.0f}|1|{ms:.1f}|{code}|" for time, ms, code, deg in rows)
    return "\n".join([f"{head}wind_speed_Quality_Code|remarks", *lines, ""]).encode()


def station_year(code, year, direction_deg, mean_ms, hours=240):
    rows = [(t, ms, 1, deg) for t, ms, deg in _weather(year, hours, direction_deg, mean_ms)]
    return {f"{GHCNH}/access/by-year/{year}/psv/GHCNh_{code}_{year}.psv": reports(rows)}


def tracks(basin, storms):
    """An IBTrACS file. Each storm is its SID, season, kind of track and longitude."""
    rows = (
        f"{sid},{season},{basin},N,{season}-02-0{day} 00:00:00,TS,{-14 - day},{lon}, ,{kind},90,x"
        for sid, season, kind, lon in storms
        for day in range(1, 6)
    )
    head = "SID,SEASON,BASIN,NAME,ISO_TIME,NATURE,LAT,LON,WMO_WIND,TRACK_TYPE,USA_WIND,IFLAG"
    return "\n".join(
        [head, " ,Year, , , , ,degrees_north,degrees_east,kts, ,kts, ", *rows]
    ).encode()


def atlas(alpha3, content):
    target = f"gwa.cdn.nazkamapps.com/country_tifs_v4/{alpha3}_wind-speed_100m.tif"
    link = f"globalwindatlas.info/api/gis/country/{alpha3}/wind-speed/100"
    return {link: f"https://{target}", target: content}


def _reach(west, north, cell_deg, cells):
    """Each cell's distance from the island's centre, in the island's radii."""
    steps = (np.arange(cells, dtype=np.float32) + 0.5) * cell_deg
    return np.hypot(west - ISLET[0] + steps, (north - ISLET[1] - steps)[:, None]) / ISLET_DEG


@cache
def islet_files():
    lon, lat = ISLET
    coast = shapely.Point(ISLET).buffer(ISLET_DEG)
    files = {}
    for west, name in ((179, "E179"), (180, "W180")):
        half = 1 / 1440
        reach = _reach(west - half, -16 + half, 2 * half, 720)
        height_m = np.where(reach < 1, 3 + 80 * np.cos(np.pi / 2 * reach.clip(0, 1)) ** 2, 0)
        corner = (west + 180) % 360 - 180 - half, -16 + half
        files[DEM.format(DEM_NAME.format("S17", name))] = geotiff(
            height_m.astype(np.float32), *corner, 2 * half
        )
    files[TILE_LIST] = "\r\n".join(path.split("/")[1] for path in files).encode()
    for west, name in ((177, "S18E177"), (180, "S18W180")):
        reach = _reach(west, -15, 1 / 400, 1200)
        classes = np.select([reach < 0.3, reach < 1.1, reach < 3], [10, 30, 80]).astype(np.uint8)
        files[COVER.format(name)] = geotiff(classes, (west + 180) % 360 - 180, -15, 1 / 400, 0)
    waters = cut_at_180(coast.buffer(0.2))
    places = [hit("Meridian", waters, "state", 8), hit("Meridian Island", cut_at_180(coast))]
    twins = [hit("Twin", cut_at_180(coast)), hit("Twin", shapely.Point(178, -18).buffer(0.05))]
    replies = {"Meridian": places, "Twin": twins, "São Tomé": places}
    files[SEARCH] = lambda query: as_json(replies.get(query["q"], []))
    entries = [
        extract_entry("australia-oceania", cut_at_180(shapely.box(100, -50, 250, 10))),
        extract_entry("fiji", waters, "australia-oceania", **{"iso3166-1:alpha2": ["FJ"]}),
        extract_entry("half", shapely.box(179.9, -17, 180, -16.7), "fiji"),
    ]
    files[INDEX] = as_json({"type": "FeatureCollection", "features": entries})
    reserve = shapely.Point(lon + 0.015, lat + 0.012).buffer(0.006)
    features = [
        *town(lon - 0.022, lat, "Westby", (lon - 0.002, lat - 0.02)),
        (reserve - reserve.buffer(-0.004), {"boundary": "protected_area", "name": "Ring"}),
        (shapely.Point(lon + 0.5, lat).buffer(1e-4, 1), {"building": "yes"}),
        (shapely.Point(lon - 0.01, lat), {"amenity": "bench"}),
    ]
    files |= with_checksum("download.geofabrik.de/files/fiji-latest.osm.pbf", extract(features))
    files[POWER] = power(110, 8.5)
    files[STATION_LIST] = (
        b"GHCN_ID,LATITUDE,LONGITUDE,ELEVATION,STATE,NAME,GSN,HCN,WMO_ID,ICAO,ISO_CODE\n"
        b"USW00000001,-16.81,-179.98,-999.9,CA,=MERIDIAN AP,,,,,US\n"
        b"FJI0000NFAA,-16.811,-179.981,20.0,,MERIDIAN AIRPORT,,,,NFAA,FJ\n"
        b"FJM00091000,-16.5,179.5,5.0,,ELSEWHERE,,,,,FJ\n"
        b"../../../x,-16.8,179.99,5.0,,NOT A CODE,,,,,FJ\n"
    )
    for code in ("USW00000001", "FJI0000NFAA", "FJM00091000"):
        files |= station_year(code, LAST_YEAR - 1, 110, 6)
    speed_ms = np.full((30, 36_000), np.nan, np.float32)
    speed_ms[:, :30] = speed_ms[:, -30:] = 8.8
    options = {"compress": "zstd", "bigtiff": "yes", "overviews": "none"}
    files |= atlas("FJI", geotiff(speed_ms, -180, lat + 0.15, 0.01, np.nan, **options))
    storms = [(f"{season}032S15180", season, "main", 180.5) for season in range(1980, 2020, 2)]
    files[TRACKS.format("SP")] = tracks("SP", [*storms, ("SPUR", 2001, "spur-merge", 181)])
    return files


def sao_tome_files(data, hours=8760):
    """The real tiles, index and station list, with made-up replies in place of those we lack."""
    real = data / "open_data"
    dem = next(real.glob("copernicus/*.tif"))
    files = {
        DEM.format(dem.stem): dem.read_bytes(),
        TILE_LIST: dem.stem.encode(),
        COVER.format("N00E006"): next(real.glob("worldcover/*.tif")).read_bytes(),
        INDEX: gzip.decompress((real / "osm/index-v1.json.gz").read_bytes()),
        STATION_LIST: gzip.decompress((real / "ghcnh/ghcnh-station-list.csv.gz").read_bytes()),
        POWER: power(190, 6.0, hours),
        **station_year("TPI0000FPST", LAST_YEAR, 190, 3.5, hours),
        **atlas("STP", geotiff(np.full((800, 600), 5.5, np.float32), 6.2, 1.8, 0.0025, np.nan)),
    }
    with MemoryFile(dem.read_bytes()) as file, file.open() as tile:
        land = tile.read(1)[2000:, 1500:2900] != 0
        corner = tile.transform * Affine.translation(1500, 2000)
    pieces = [shapely.geometry.shape(s) for s, _ in shapes(land.view("u1"), land, transform=corner)]
    coast = shapely.Polygon(max(pieces, key=lambda piece: piece.area).exterior).simplify(2e-4)
    country = {"country": "São Tomé and Príncipe", "code": "st"}
    hits = [
        hit("São Tomé and Príncipe", shapely.box(6.2, -0.2, 7.7, 1.9), "country", 4, **country),
        hit("São Tomé", shapely.Point(6.73, 0.34), "city", 16, **country),
        hit("Ilha de São Tomé", coast, **country),
    ]
    files[SEARCH] = as_json(hits)
    features = [
        (coast.exterior, {"natural": "coastline"}),
        *town(6.725, 0.335, "São Tomé", (6.64, 0.38)),
        *town(6.555, 0.355, "Neves", (6.64, 0.385)),
        *town(6.645, 0.135, "Angolares", (6.73, 0.25)),
        (shapely.LineString([(6.703, 0.381), (6.722, 0.375)]), {"aeroway": "runway"}),
        (shapely.Point(6.57, 0.22).buffer(0.07), {"boundary": "national_park", "name": "Obô"}),
    ]
    path = "download.geofabrik.de/africa/sao-tome-and-principe-latest.osm.pbf"
    return files | with_checksum(path, extract(features))
