"""Convert a grid of classes to polygons, coarsened where needed to keep the layer small."""

import numpy as np
from rasterio.features import sieve

from ...layers.grid.grid import Grid
from ...layers.grid.outlines import outline_classes

_MOST_EDGES = 150_000
"""With more class boundaries than this, counted in cell sides, the grid is thinned before
outlining."""


def outline_zones(
    classes: np.ndarray, grid: Grid, least_cells: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """Return the polygons of the non-zero classes, and their values.

    A patch of fewer than `least_cells` is merged into a neighbour.
    """
    edges = np.count_nonzero(classes[1:] != classes[:-1])
    edges += np.count_nonzero(classes[:, 1:] != classes[:, :-1])
    allowed = _MOST_EDGES * max(classes.size / 4e6, 1)
    stride = int(np.ceil(max(edges / allowed, 1)))
    picked = np.ascontiguousarray(classes[stride // 2 :: stride, stride // 2 :: stride], np.uint8)
    least_cells = max(least_cells, 4) if stride > 1 else least_cells
    if 1 < least_cells < picked.size:
        picked = sieve(picked, least_cells)
    coarse = Grid(grid.crs, grid.west, grid.north, grid.cell_m * stride, *picked.shape)
    return outline_classes(picked, coarse)
