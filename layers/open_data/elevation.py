"""Fetch heights from Copernicus GLO-30, and find from them where the land is.

The model has tiles of 1°, and none for the open sea. Its sea is exactly 0, and its land may be
negative.
"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from affine import Affine
from rasterio.features import shapes

from ...errors import InputError, warn
from ..grid.crs import DEGREE_M
from .region import Region, area_km2, widened
from .sources import Fetched, Plan
from .web.client import AbsentError, ServiceError
from .web.geotiff import Image, window_of
from .web.store import Store
from .windows import LIMIT_BYTES, Cut, cuts_of, fitting_cuts, lacking_bytes, save_raster, tile_name

SERVER = "https://copernicus-dem-30m.s3.amazonaws.com"
_MOST_CELLS = 150e6
_FIRST_REACH_M, _FURTHEST_M, _MAINLAND_M = 10_000, 200_000, 25_000
_OFF_SHORE_M = 5000
"""A point in the sea means the nearest island, if that is no farther than this."""
_SKETCH_FACTOR, _TRACE_FACTOR = 8, 4
_SKETCH_SIDE = 450
_TRACED_MARGIN_M = 500
_WITHHELD_KM2, _WITHHELD_SHARE = 1.0, 0.25


def tile_url(lon: float, lat: float) -> str:
    """Return the address of the tile with this south-west corner."""
    name = tile_name(lon, lat, "Copernicus_DSM_COG_10_{}{:02}_00_{}{:03}_00_DEM")
    return f"{SERVER}/{name}/{name}.tif"


class Heights:
    """The tiles of the model. Each is asked for only once."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._tiles: dict[str, Image | None] = {}
        self._listed: list[set[str] | None] = []

    def land_points(self, region: Region) -> np.ndarray:
        """Return (n, 2) points about 250 m apart on the land in and round a region."""
        points = [np.empty((0, 2))]
        for cut in self._cuts(region, _SKETCH_FACTOR):
            step = max(cut.image.shape[0] // _SKETCH_SIDE, 1)
            rows, cols = np.nonzero(_is_land(cut)[::step, ::step])
            cells: Any = cols * step + 0.5, rows * step + 0.5
            points.append(np.transpose(cut.transform * cells))
        return np.concatenate(points)

    def island_at(self, spot: Region) -> Region:
        """Trace the island at a region's point. On a mainland, return a box round the point."""
        point = shapely.Point(spot.lonlat)
        bounds = widened(point.bounds, _FIRST_REACH_M)
        limit = shapely.box(*widened(point.bounds, _FURTHEST_M))
        while True:
            searched = replace(spot, outline=shapely.box(*bounds))
            masses = self._land_masses(searched)
            island = min(masses, key=point.distance, default=None)
            if island is None or point.distance(island) * DEGREE_M > _OFF_SHORE_M:
                raise InputError(
                    f"Copernicus GLO-30 shows no land within {_OFF_SHORE_M / 1000:g} km of "
                    f"{spot.describe()}. Check that the longitude comes first."
                )
            if searched.outline.contains(island):
                outline = shapely.Polygon(island.exterior).buffer(_TRACED_MARGIN_M / DEGREE_M, 2)
                kind = f"island of about {area_km2(island):,.0f} km² of land"
                return replace(spot, kind=kind, outline=outline.simplify(50 / DEGREE_M))
            if not limit.contains(island):
                warn(
                    f"The land at {spot.describe()} reaches over {_FURTHEST_M / 1000:g} km from "
                    f"there, so only {_MAINLAND_M / 1000:g} km round the point were taken. Give a "
                    "box to choose another area."
                )
                outline = shapely.box(*widened(point.bounds, _MAINLAND_M))
                return replace(spot, kind="box", outline=outline)
            bounds = (searched.outline | shapely.box(*widened(island.bounds, 5000))).bounds

    def plan(self, region: Region) -> Plan:
        """Plan one file for each tile. A tile of open sea is saved as zeros."""
        tiles = {corner: self._tile(*corner) for corner in region.tiles(1)}
        sea = [corner for corner, image in tiles.items() if image is None]
        cuts = fitting_cuts(list(filter(None, tiles.values())), region.bounds, _MOST_CELLS)
        if not cuts:
            raise ServiceError("it has no tile there (404), as for the open sea or withheld land")
        gaps = _withheld(region, sea)

        def fetch(folder: Path) -> Fetched:
            def path(corner: tuple[float, float]) -> Path:
                return folder / f"copernicus_dem_{tile_name(*corner)}.tif"

            files = [cut.save(path(_corner(cut))) for cut in cuts]
            for lon, lat in sea:
                # A neighbour's lattice is continued, since tiles have fewer columns beyond 50°.
                like = min(cuts, key=lambda cut: abs(_corner(cut)[1] - lat))
                shift = np.subtract((lon + like.turn_deg, lat), _corner(like))
                lattice = Affine.translation(*shift) * like.image.transform
                if window := window_of(region.bounds, lattice, like.image.shape):
                    zeros = np.zeros((window.height, window.width), np.float32)
                    corner = lattice * Affine.translation(window.col_off, window.row_off)
                    profile = {"crs": like.image.profile["crs"], "dtype": "float32"}
                    files.append(save_raster(path((lon, lat)), zeros, corner, **profile))
            return Fetched(files, gaps=gaps)

        return Plan(lacking_bytes(cuts), fetch)

    def _cuts(self, region: Region, factor: int) -> list[Cut]:
        images = filter(None, (self._tile(*corner) for corner in region.tiles(1)))
        return [cut for image in images for cut in cuts_of(image.coarsened(factor), region.bounds)]

    def _land_masses(self, region: Region) -> list[shapely.Polygon]:
        pieces = []
        for cut in self._cuts(region, _TRACE_FACTOR):
            land = _is_land(cut)
            traced = shapes(land.view(np.uint8), land, transform=cut.transform)
            pieces += [shapely.geometry.shape(piece) for piece, _ in traced]
        # Rounding closes the seams between tiles.
        return list(shapely.get_parts(shapely.union_all(pieces, grid_size=1e-6)))

    def _tile(self, lon: int, lat: int) -> Image | None:
        """Return a tile, or None if the model has no such tile."""
        url = tile_url(lon, lat)
        if url not in self._tiles:
            try:
                self._tiles[url] = Image.open(self._store.remote(url, LIMIT_BYTES))
            except AbsentError as error:
                name = url.split("/")[-2]
                if name in (self._tile_list() or ()):
                    fault = f"{name} is on its list of tiles, but is not there (404)"
                    raise ServiceError(fault) from error
                self._tiles[url] = None
        return self._tiles[url]

    def _tile_list(self) -> set[str] | None:
        """Return the names of all tiles, or None if the server has no list of them."""
        if not self._listed:
            names = None
            with suppress(AbsentError):
                names = self._store.remote(f"{SERVER}/tileList.txt", 20e6).parsed(_read_names)
            self._listed.append(names)
        return self._listed[0]


def _read_names(path: Path) -> set[str]:
    names = set(path.read_text("ascii").split())
    if not all(name.startswith("Copernicus_") for name in names):
        raise ValueError("not a list of tiles")
    return names


def _is_land(cut: Cut) -> np.ndarray:
    height_m = cut.read()
    # Overviews blend the shore into the sea beside it.
    return np.asarray((np.abs(height_m) > 0.1) & (height_m > -1000))


def _corner(cut: Cut) -> tuple[float, float]:
    """Return the south-west corner of a window's tile, in whole degrees."""
    rows, cols = cut.image.shape
    lon, lat = cut.image.transform * (cols / 2, rows / 2)
    return float(np.floor(lon) + cut.turn_deg), float(np.floor(lat))


def _withheld(region: Region, absent: list[tuple[int, int]]) -> list[str]:
    """Tell of the land inside a mapped coast that has no tile. Much of it is an error."""
    tiles = [shapely.box(lon, lat, lon + 1, lat + 1) for lon, lat in absent]
    km2 = sum(area_km2(region.outline & tile) for tile in tiles) if region.is_coast else 0
    if km2 > _WITHHELD_SHARE * area_km2(region.outline):
        raise ServiceError(f"it has no tile (404) for {km2:,.0f} km² of the island's land")
    if km2 < _WITHHELD_KM2:
        return []
    return [f"Copernicus GLO-30 has no tile for {km2:,.0f} km² of the island, which count as sea."]
