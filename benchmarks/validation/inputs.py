"""Oahu's DEM, saved in other ways, must show the same island."""

import tempfile
from pathlib import Path

import numpy as np
import rasterio
from scipy import ndimage

from windward.errors import collect_warnings
from windward.screening.settings.area import AreaSettings
from windward.screening.topography.ground import read_ground

from ..rows import Row, Section

LAND_KM2 = 1550
METHOD = (
    "Oahu's SRTM tile is in degrees, with the sea at 0 and 28,377 void cells. Here its open sea is "
    "coded in other ways, and each copy is read with no boundary and no hint. Where the sea is "
    "nodata it has the same value as the voids, so those that open onto it count as sea."
)


def sections(data: Path) -> list[Section]:
    with rasterio.open(data / "oahu/dem_srtm1.tif") as dem:
        heights, profile = dem.read(1), dem.profile
    patches, _ = ndimage.label(heights == 0)
    sea = patches == patches[0, 0]
    depths = -1 - ndimage.distance_transform_cdt(sea)
    codings = {"0": 0, "nodata": profile["nodata"], "an undeclared -9999": -9999, "depths": depths}
    rows = []
    with tempfile.TemporaryDirectory() as folder, collect_warnings():
        path = Path(folder, "dem.tif")
        for name, value in codings.items():
            with rasterio.open(path, "w", **profile) as copy:
                copy.write(np.where(sea, value, heights).astype(heights.dtype), 1)
            summary = read_ground(AreaSettings(dem=path)).outputs().summary
            land_km2, voids_km2 = summary["land_km2"], summary["ground"]["voids_filled_km2"]
            result = f"{land_km2:,.1f} km², of which {voids_km2:.1f} were voids"
            passed = abs(land_km2 / LAND_KM2 - 1) <= 0.01
            rows.append(Row(f"Land, with the sea as {name}", result, "within 1 % of 1,550", passed))
    return [Section("Sea and voids", METHOD, rows)]
