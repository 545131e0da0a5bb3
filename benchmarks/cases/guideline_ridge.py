"""The worked example of IRENA (2015), section 6.1, as a DEM and a project."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine

_CELL_M, _EAST_M, _NORTH_M = 40, 500_000, 2_000_000
_PROJECT = """format = 1
[area]
dem = "dem.tif"
[wind]
direction_deg = 90
mean_speed_ms = 7
height_m = 50
[turbine]
rotor_m = 30
hub_m = 40
rated_kw = 250
[[exclusions]]
name = "off the crest"
path = "flanks.gpkg"
[sites]
max_mw = 50
"""


def write_ridge(folder: Path, length_m: float) -> Path:
    """Write an island with one ridge, 120 m high, across the wind. Only its crest is eligible."""
    rows, cols = int(length_m + 3000) // _CELL_M, 4000 // _CELL_M
    north_m, east_m = (np.indices((rows, cols)).T - np.divide([rows - 1, cols - 1], 2)).T * _CELL_M
    off_crest_m = np.hypot(east_m, np.maximum(abs(north_m) - length_m / 2 - 200, 0))
    land = (abs(east_m) < 1800) & (abs(north_m) < length_m / 2 + 1300)
    elevation_m = land * (3 + 120 * np.exp(-((off_crest_m / 500) ** 2)))
    west, north = _EAST_M - cols * _CELL_M / 2, _NORTH_M + rows * _CELL_M / 2
    profile = {"height": rows, "width": cols, "count": 1, "dtype": "float32", "crs": "EPSG:32604"}
    transform = Affine(_CELL_M, 0, west, 0, -_CELL_M, north)
    with rasterio.open(folder / "dem.tif", "w", transform=transform, **profile) as file:
        file.write(elevation_m.astype(np.float32), 1)
    crest = shapely.box(-80, -length_m / 2, 80, length_m / 2)
    flanks = gpd.GeoSeries([crest.buffer(5000).difference(crest)], crs=32604)
    flanks.translate(_EAST_M, _NORTH_M).to_file(folder / "flanks.gpkg")
    (folder / "project.toml").write_text(_PROJECT, encoding="utf-8")
    return folder / "project.toml"
