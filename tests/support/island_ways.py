"""Whole projects for one island, each saved in another way, and the truth that all must give."""

import zipfile
from dataclasses import dataclass, field

import numpy as np
import pytest
import shapely
import tomlkit
from affine import Affine

from support.saved_island import LAND_KM2, SUMMIT, Place, heights_m, save_raster, sea_as

FEET = "+proj=tmerc +lat_0=21 +lon_0=-157 +k=0.99999 +x_0=500000 +datum=WGS84 +units=us-ft"
HOUSE, HOUSE_SETBACK_M = shapely.Point(-900, 600), 500
ROAD, ROAD_SETBACK_M = shapely.LineString([(-300, -9000), (300, -1000)]), 150
RESERVE = shapely.box(-1300, -1100, -500, -300)


@dataclass(frozen=True)
class Way:
    place: Place = field(default_factory=Place)
    crs: str = "EPSG:4326"
    sea: float | None = 0
    nodata: float | None = None
    feet: bool = False
    tiles: bool = False
    vectors: str = ".geojson"
    vector_crs: str = "EPSG:4326"


WAYS = {
    "plain": Way(),
    "utm, nodata, geopackage": Way(crs="EPSG:32604", sea=-9999, nodata=-9999, vectors=".gpkg"),
    "feet, nan, shapefile": Way(crs=FEET, sea=np.nan, feet=True, vectors=".shp", vector_crs=FEET),
    "62 north, mercator": Way(Place(-7, 62), "EPSG:3857", vectors=".fgb", vector_crs="EPSG:3857"),
    "equator, two zones, bathymetry, kml": Way(Place(6, 0), sea=None, vectors=".kml"),
    "south, undeclared nodata, zip": Way(Place(57.5, -20), sea=-32768, vectors=".zip"),
    "across 180 in two tiles": Way(Place(180, -17), tiles=True),
    "across 180 as 0 to 360": Way(Place(180, 52), vectors=".gpkg"),
}


def save_island(folder, way):
    folder.mkdir(exist_ok=True)
    transform, shape = way.place.lattice(way.crs)
    heights = heights_m if way.sea is None else sea_as(way.sea)
    values = way.place.sample(heights, way.crs, transform, shape) / (0.3048 if way.feet else 1)
    cut = shape[1] // 2 if way.tiles else shape[1]
    profile = {"crs": way.crs, "nodata": way.nodata}
    save_raster(folder / "dem_1.tif", values[:, :cut], transform, **profile)
    if way.tiles:
        beyond_180 = Affine.translation(-360, 0) * transform * Affine.translation(cut, 0)
        save_raster(folder / "dem_2.tif", values[:, cut:], beyond_180, **profile)
    rules = [
        ("house", HOUSE, HOUSE_SETBACK_M),
        ("road", ROAD, ROAD_SETBACK_M),
        ("park", RESERVE, 0),
    ]
    for name, geometry, _ in rules:
        layer = way.place.features([geometry], way.vector_crs)
        suffix = way.vectors.replace(".zip", ".shp")
        layer.to_file(folder / f"{name}{suffix}", driver="KML" if suffix == ".kml" else None)
        if way.vectors == ".zip":
            parts = list(folder.glob(f"{name}.*"))
            with zipfile.ZipFile(folder / f"{name}.zip", "w") as archive:
                for part in parts:
                    archive.write(part, part.name)
    project = {
        "area": {"dem": "dem_*.tif", "cell_m": 40} | ({"dem_unit": "ft"} if way.feet else {}),
        "wind": {"direction_deg": 70, "mean_speed_ms": 7, "height_m": 50},
        "exclusions": [{"name": n, "path": n + way.vectors, "setback_m": m} for n, _, m in rules],
        "sites": {"max_mw": 2, "shore_setback_m": 0},
    }
    (folder / "project.toml").write_text(tomlkit.dumps(project))
    return folder / "project.toml"


def assert_true_to_the_geometry(results, way):
    taken = HOUSE.buffer(HOUSE_SETBACK_M, 64) | ROAD.buffer(ROAD_SETBACK_M, 64) | RESERVE
    free_km2 = (shapely.Point(0, 0).buffer(2000, 64) - taken).area / 1e6
    # Within half a percent of the truth, any two ways are within one percent of each other.
    assert results.summary["land_km2"] == pytest.approx(LAND_KM2, 0.005)
    assert results.summary["eligible_km2"] == pytest.approx(free_km2, 0.005)
    best = results.turbines[results.turbines.site_id == results.sites.site_id.iloc[0]]
    assert np.hypot(*(way.place.offsets_m(best.geometry)[0] - SUMMIT)) < 60
