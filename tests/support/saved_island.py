"""One small island, defined in true metres, that can be saved anywhere on Earth in any form."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine
from pyproj import CRS, Transformer

from windward.errors import collect_warnings
from windward.screening.settings.area import AreaSettings
from windward.screening.topography.ground import read_ground

RADIUS_M = 2000
LAND_KM2 = np.pi * RADIUS_M**2 / 1e6
SUMMIT = (700, 300)
HALF_SIDE_M = 2600


def heights_m(east_m, north_m):
    """A round island with one hill, negative at sea."""
    inland_m = RADIUS_M - np.hypot(east_m, north_m)
    hill_m = 70 * np.exp(-((east_m - SUMMIT[0]) ** 2 + (north_m - SUMMIT[1]) ** 2) / 450**2)
    return np.where(inland_m > 0, 2 + 0.01 * inland_m + hill_m, 0.1 * inland_m - 1)


def sea_as(value):
    return lambda east_m, north_m: np.where((z := heights_m(east_m, north_m)) > 0, z, value)


@dataclass(frozen=True)
class Place:
    """Where the island lies. Its local CRS is in true metres east and north of there."""

    lon: float = -157.2
    lat: float = 21.0

    @property
    def local(self):
        return CRS(proj="aeqd", lon_0=self.lon, lat_0=self.lat, datum="WGS84")

    def lattice(self, crs, cell_m=25.0, half_side_m=HALF_SIDE_M):
        """The transform and shape of a raster over the island, running on across 180 degrees."""
        move = Transformer.from_crs(self.local, crs, always_xy=True, force_over=True)
        x, y = move.transform(*np.meshgrid(*[[-half_side_m, half_side_m]] * 2))
        cell = np.ptp(y) / (2 * half_side_m / cell_m)
        shape = round(np.ptp(y) / cell), round(np.ptp(x) / cell)
        return Affine(cell, 0, x.min(), 0, -cell, y.max()), shape

    def sample(self, function, crs, transform, shape):
        rows, cols = np.indices(shape) + 0.5
        move = Transformer.from_crs(crs, self.local, always_xy=True)
        return function(*move.transform(*(transform * (cols, rows))))

    def raster(self, path, function, crs="EPSG:4326", dtype="float32", lattice=None, **profile):
        transform, shape = lattice or self.lattice(crs)
        values = self.sample(function, crs, transform, shape).astype(dtype)
        return save_raster(path, values, transform, **{"crs": crs, **profile})

    def features(self, geometries, crs="EPSG:4326", **fields):
        return gpd.GeoDataFrame(fields, geometry=list(geometries), crs=self.local).to_crs(crs)

    def offsets_m(self, geometries):
        return shapely.get_coordinates(geometries.to_crs(self.local).to_numpy())


def save_raster(path, values, transform, driver="GTiff", **profile):
    """`units`, `scales` and `offsets` among the profile are set on the band."""
    band = {key: profile.pop(key) for key in ("units", "scales", "offsets") if key in profile}
    layout = {"height": values.shape[0], "width": values.shape[1], "dtype": values.dtype}
    with rasterio.open(path, "w", driver, count=1, transform=transform, **layout, **profile) as out:
        out.write(values, 1)
        for key, value in band.items():
            setattr(out, key, [value])
    return path


def ground_of(dem, **area):
    """The ground, and its warnings as one text."""
    with collect_warnings() as warnings:
        ground = read_ground(AreaSettings(dem=dem, **area))
    return ground, " ".join(warnings)


def land_km2(ground):
    return ground.area.sum() * ground.grid.cell_km2
