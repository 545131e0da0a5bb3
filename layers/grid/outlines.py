"""Trace polygons round patches of cells."""

from itertools import chain
from typing import Any

import numpy as np
import rasterio
import shapely
from affine import Affine
from rasterio.features import shapes

from ...errors import ignore_library_warnings
from .grid import Grid


def outline_classes(classes: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Return a polygon for each patch of equal, non-zero integers, and the patches' values."""
    wanted = classes != 0
    rows, cols = np.flatnonzero(wanted.any(axis=1)), np.flatnonzero(wanted.any(axis=0))
    if not rows.size:
        return np.empty(0, object), np.empty(0, int)
    window = np.s_[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
    values = classes[window].astype(np.uint8 if classes.dtype in (bool, np.uint8) else np.int32)
    transform = grid.transform * Affine.translation(cols[0], rows[0])
    found = _trace_patches(values, wanted[window], transform)
    rings = [ring for polygon, _ in found for ring in polygon["coordinates"]]
    points = np.fromiter(chain.from_iterable(chain.from_iterable(rings)), float).reshape(-1, 2)
    ring_starts = np.cumsum([0, *map(len, rings)])
    polygon_starts = np.cumsum([0, *(len(polygon["coordinates"]) for polygon, _ in found)])
    polygons = shapely.from_ragged_array(
        shapely.GeometryType.POLYGON, points, (ring_starts, polygon_starts)
    )
    return polygons, np.array([value for _, value in found], int)


def _trace_patches(values: np.ndarray, wanted: np.ndarray, transform: Affine) -> list[Any]:
    # Given arrays, rasterio swaps the process's warning filters, which is unsafe in threads.
    def in_memory(cells: np.ndarray) -> Any:
        rows, cols = cells.shape
        dataset = rasterio.open("cells", "w+", "MEM", cols, rows, 1, None, transform, cells.dtype)
        dataset.write(cells, 1)
        return dataset

    with (
        ignore_library_warnings(r".*identity"),
        in_memory(values) as source,
        in_memory(wanted.astype(np.uint8)) as mask,
    ):
        return list(shapes(rasterio.band(source, 1), rasterio.band(mask, 1), transform=transform))


def outline(mask: np.ndarray, grid: Grid) -> np.ndarray:
    """Return a polygon along the cell edges of each patch of true cells."""
    return outline_classes(mask, grid)[0]
