"""Fill in the heights that a DEM lacks, in its voids and past its edge."""

import numpy as np
from scipy import ndimage

_MOST_UNKNOWNS = 150_000
"""Beyond this many cells, voids are solved on a coarser grid."""


def fill_voids(height_m: np.ndarray, void: np.ndarray) -> None:
    """Fill the voids in place by Laplace interpolation: each cell is the mean of its neighbours.

    A plane is restored exactly, and no new summit or pit is made. Other NaN cells are left alone.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import spsolve

    height_m[void] = np.nan
    if np.count_nonzero(void) > _MOST_UNKNOWNS:
        _fill_coarsely(height_m, void)
        return
    rows, cols = np.nonzero(void)
    flat = rows * void.shape[1] + cols
    count = len(flat)
    # The slight pull to 0 settles a void that has no neighbour with a height.
    weight, total_m = np.full(count, 1e-12), np.zeros(count)
    cells, neighbours = [np.arange(count)], [np.arange(count)]
    for row, col in ((rows - 1, cols), (rows + 1, cols), (rows, cols - 1), (rows, cols + 1)):
        row, col = row.clip(0, void.shape[0] - 1), col.clip(0, void.shape[1] - 1)
        unknown, beside_m = void[row, col], height_m[row, col]
        weight += unknown | ~np.isnan(beside_m)
        total_m += np.nan_to_num(beside_m)
        cells.append(np.flatnonzero(unknown))
        neighbours.append(np.searchsorted(flat, (row * void.shape[1] + col)[unknown]))
    places = np.concatenate(cells), np.concatenate(neighbours)
    terms = np.r_[weight, np.full(len(places[0]) - count, -1.0)]
    matrix = coo_array((terms, places), (count, count)).tocsc()
    height_m[rows, cols] = spsolve(matrix, total_m, permc_spec="MMD_AT_PLUS_A")


def _fill_coarsely(height_m: np.ndarray, void: np.ndarray) -> None:
    coarse_m = height_m[::2, ::2].copy()
    coarse_void = np.isnan(coarse_m)
    fill_voids(coarse_m, coarse_void)
    places = np.array(np.nonzero(void), np.float32) / 2
    height_m[void] = ndimage.map_coordinates(coarse_m, places, order=1, mode="nearest")


def extend_ground(height_m: np.ndarray, beyond: np.ndarray) -> None:
    """Continue the ground level past the data's edge, in place, so that the edge is not a cliff.

    The first cells outside keep the slope that leads up to them, so that the slope of the last
    cells inside is computed correctly.
    """
    nearest = ndimage.distance_transform_edt(beyond, return_distances=False, return_indices=True)
    cells = np.array(np.nonzero(beyond), np.int32)
    anchors = nearest[:, beyond]
    step = (anchors - cells).clip(-1, 1)
    inner = (anchors + step).clip(0, np.array(height_m.shape)[:, None] - 1)
    rise_m = np.where(beyond[*inner], 0, height_m[*anchors] - height_m[*inner])
    height_m[beyond] = height_m[*anchors] + rise_m
