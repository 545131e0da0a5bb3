"""Read rasters of classes or of continuous values onto the working grid."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from affine import Affine

from ...errors import warn
from ..access.checksums import matching_files
from ..access.offline import members
from ..access.raster_files import RASTER_SUFFIXES, find_tiles
from ..access.vector_files import VECTOR_SUFFIXES, holds_only_tiles
from ..grid.crs import describe_miss, reproject
from ..grid.grid import Grid
from ..grid.outlines import outline
from .mosaic import Mosaic, cell_sides_m, mosaics_on
from .resampling import Blend, resample


def is_raster(path: Path) -> bool:
    """Return whether a file, an archive or a pattern holds a raster rather than features."""
    path = next(iter(matching_files(path)), path)
    if path.is_dir():
        return (path / "hdr.adf").exists()
    files = members(path)
    suffixes = {file.suffix for file in files}
    if suffixes & VECTOR_SUFFIXES:
        return holds_only_tiles(path)
    if suffixes == {".vrt"}:
        return b"<OGRVRTDataSource" not in files[0].head()
    if suffixes & RASTER_SUFFIXES:
        return True
    return path.is_file() and files[:1] != [] and files[0].head()[:3] in (b"II*", b"II+", b"MM\0")


def read_classes(path: Path, grid: Grid, crs: str | None = None) -> np.ma.MaskedArray:
    """Return the class at each cell's centre, masked where the raster has none."""
    mosaics = _mosaics(path, grid, crs)
    values, _ = resample(mosaics, grid, Blend.NONE)
    missing = np.isnan(values)
    values[missing] = 0
    whole = all(tile.whole_numbers for mosaic in mosaics for tile, _, _ in mosaic.tiles)
    return np.ma.MaskedArray(values.astype(np.int32) if whole else values, missing)


def read_field(path: Path, grid: Grid, crs: str | None = None) -> tuple[np.ndarray, float]:
    """Return interpolated values, with NaN where missing, and the raster's cell size in metres."""
    mosaics = _mosaics(path, grid, crs)
    values, _ = resample(mosaics, grid, Blend.ALL)
    return values, _cell_m(mosaics[0]) if mosaics else grid.cell_m


def class_polygons(
    path: Path,
    values: Sequence[float] | None,
    grid: Grid,
    margin_m: float = 0,
    crs: str | None = None,
) -> np.ndarray:
    """Return the outlines of some classes (by default all but 0) in the grid's CRS.

    The outlines follow the raster's own cells, and not those of the grid.
    """
    found = [np.empty(0, object)]
    for mosaic in _mosaics(path, grid, crs, margin_m, values or ()):
        top = 0
        for strip in mosaic.strips():
            wanted = np.isin(strip, np.array(values, np.float32)) if values else np.abs(strip) > 0
            cells = outline(wanted, Grid(mosaic.crs, 0, -top, 1, *strip.shape))
            place = mosaic.transform * Affine.scale(1, -1)
            found.append(reproject(_moved(cells, place), mosaic.crs, grid.crs))
            top += len(strip)
    polygons = np.concatenate(found)
    return polygons[np.isfinite(shapely.bounds(polygons)).all(axis=1)]


def _moved(polygons: np.ndarray, place: Affine) -> np.ndarray:
    return shapely.transform(polygons, lambda x, y: place * (x, y), interleaved=False)


def _mosaics(
    path: Path, grid: Grid, crs: str | None, margin_m: float = 0, classes: Sequence[float] = ()
) -> list[Mosaic]:
    """Return the raster's part on the grid, and warn if that is empty or very coarse.

    A nodata value that is among `classes` is treated as a class.
    """
    tiles = find_tiles([path], crs)
    for index, tile in enumerate(tiles):
        if tile.nodata is not None and tile.nodata in classes:
            tiles[index] = replace(tile, nodata=None)
            warn(
                f"{path.name} declares {tile.nodata:g} as its nodata value. Since `values` lists "
                "it, those cells were taken as a class. Remove it if they are only missing data."
            )
    mosaics = mosaics_on(tiles, grid, margin_m)
    if tiles[0].bands > 1:
        warn(f"{path.name} has {tiles[0].bands} bands; only the first was read.")
    if not mosaics:
        warn(describe_miss(tiles[0].bounds, tiles[0].crs, grid, path.name))
        return mosaics
    cell_m, side_m = _cell_m(mosaics[0]), min(grid.shape) * grid.cell_m
    if cell_m > 4 * grid.cell_m and cell_m > min(side_m / 10, 900):
        warn(
            f"{path.name} is coarse: its cells are {cell_m:,.0f} m wide, and the area is "
            f"{side_m:,.0f} m across. It shows little of how the island varies."
        )
    return mosaics


def _cell_m(mosaic: Mosaic) -> float:
    return float(np.sqrt(np.prod(cell_sides_m(mosaic.crs, mosaic.transform, mosaic.shape))))
