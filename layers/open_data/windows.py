"""Plan, fetch and save the part of a tiled raster that covers a region."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from rasterio.windows import Window

from ..access.paths import plain_path
from ..grid.crs import Bounds
from .web.geotiff import Image

LIMIT_BYTES = 500e6
"""The most that is fetched of one raster."""


@dataclass(frozen=True)
class Cut:
    """A window of an image. `turn_deg` moves it past 180, for a region that lies across that."""

    image: Image
    window: Window
    turn_deg: float

    @property
    def transform(self) -> Affine:
        corner = Affine.translation(self.window.col_off, self.window.row_off)
        return Affine.translation(self.turn_deg, 0) * self.image.transform * corner

    def read(self) -> np.ndarray:
        return self.image.read(self.window)

    def save(self, path: Path, values: np.ndarray | None = None) -> Path:
        """Fetch the window, unless its `values` are given, and save it as a GeoTIFF."""
        values = self.read() if values is None else values
        return save_raster(path, values, self.transform, **self.image.profile)


def cuts_of(image: Image, bounds: Bounds) -> list[Cut]:
    """Return an image's windows on some bounds: one, none, or one on each side of 180°."""
    west, south, east, north = bounds
    windows = {by: image.window((west - by, south, east - by, north)) for by in (0, 360, -360)}
    return [Cut(image, window, by) for by, window in windows.items() if window]


def fitting_cuts(images: Sequence[Image], bounds: Bounds, most_cells: float) -> list[Cut]:
    """Return the images' windows, from overviews if they would have too many cells together."""
    for factor in (1, 2, 4, 8, 16):
        cuts = [cut for image in images for cut in cuts_of(image.coarsened(factor), bounds)]
        if sum(cut.window.width * cut.window.height for cut in cuts) <= most_cells:
            break
    return cuts


def lacking_bytes(cuts: Sequence[Cut]) -> int:
    """Return how much of some windows is not yet in the cache."""
    return sum(cut.image.remote.lacking_bytes(cut.image.spans(cut.window).values()) for cut in cuts)


def tile_name(lon: float, lat: float, pattern: str = "{}{:02}{}{:03}") -> str:
    """Return the usual name of the tile with this south-west corner.

    >>> tile_name(6, 0), tile_name(188, -14)
    ('N00E006', 'S14W172')
    """
    lon, lat = (round(lon) + 180) % 360 - 180, round(lat)
    return pattern.format("NS"[lat < 0], abs(lat), "EW"[lon < 0], abs(lon))


def save_raster(path: Path, values: np.ndarray, transform: Affine, **profile: Any) -> Path:
    """Save one band as a compressed GeoTIFF."""
    profile |= {"height": values.shape[0], "width": values.shape[1], "transform": transform}
    options = {"driver": "GTiff", "count": 1, "tiled": True, "compress": "deflate", "zlevel": 1}
    with (
        plain_path(path, write=True) as plain,
        rasterio.open(plain, "w", **options, **profile) as data,
    ):
        data.write(values, 1)
    return path
