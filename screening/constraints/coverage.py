"""Find the land that the exclusion layers plainly do not cover.

A vector layer does not say where its mapping ends, so this is inferred from where its features
stop. The thresholds are ours, and are set so that thinly settled land still counts as mapped.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from ...errors import warn
from ...layers.grid.grid import Grid
from ..topography.ground import Ground
from .exclusions import Exclusion, cells_near

STRAY_SHARE, LEAST_EXPECTED = 0.01, 100
"""An island is unmapped if it has under this share of the features that its area would hold at the
mean density, provided that it would hold this many. The few are strays from beyond the layer."""
LEAST_FEATURES, LEAST_MAPPED_SHARE = 20, 0.2
"""Features show where a layer ends only if there are this many, over this share of the island."""
LEAST_DEPTH_M, DEPTH_GAPS = 2000.0, 10
"""Unmapped land reaches this far past the features, and this many times the usual gap to one."""
LEAST_SHARE, SURE_DEPTH_M = 0.1, 5000.0
"""It is also this share of its island, or else this deep, so that a wild cape is not flagged."""

ROCK_KM2 = 0.01
"""A smaller island is a bare rock, on which no feature is expected."""

_SAMPLE_M = 200


def find_unmapped(exclusions: Sequence[Exclusion], ground: Ground) -> np.ndarray:
    """Return a mask of the area's islands with no feature, and of land past the last feature.

    Rasters cover their whole extent, so they are not judged. With no vector exclusion, no layer
    stops anywhere and the mask is empty.
    """
    grid = ground.grid
    layers = [each.geometries for each in exclusions if not each.from_raster]
    if not layers:
        return np.zeros(grid.shape, bool)
    features = np.concatenate(layers)
    touched = cells_near(features, 0.71 * grid.cell_m, grid)
    labels, count = ndimage.label(ground.land, np.ones((3, 3)))
    cells = np.bincount(labels[ground.area], minlength=count + 1)
    x, y = shapely.get_coordinates(shapely.centroid(features)).T
    homes = grid.cells(x, y)
    held = np.bincount(labels[homes][grid.contains(x, y) & ground.area[homes]], minlength=count + 1)
    expected = cells * held.sum() / cells.sum()
    bare = np.bincount(labels[touched], minlength=count + 1) == 0
    bare |= (expected >= LEAST_EXPECTED) & (held < STRAY_SHARE * expected)
    bare &= cells * grid.cell_km2 >= ROCK_KM2
    unmapped = bare[labels] & ground.area
    for label in np.flatnonzero((held >= LEAST_FEATURES) & ~bare):
        island = labels == label
        unmapped |= _past_last_feature(island & ground.area, island & touched, grid)
    _warn_of(unmapped, ground)
    return unmapped


def _past_last_feature(island: np.ndarray, touched: np.ndarray, grid: Grid) -> np.ndarray | bool:
    """Return the large parts of an island that lie outside the convex hull of its features."""
    from scipy.spatial import KDTree

    step = max(1, round(_SAMPLE_M / grid.cell_m))
    rows, cols = np.nonzero(touched)
    squares = np.unique(rows // step * grid.cols + cols // step, return_index=True)[1]
    features_xy = np.column_stack(grid.xy(rows[squares], cols[squares]))
    hull = shapely.convex_hull(shapely.multipoints(features_xy))
    rows, cols = (step * index for index in np.nonzero(island[::step, ::step]))
    xy = np.column_stack(grid.xy(rows, cols))
    inside = shapely.contains_xy(hull, *xy.T)
    if not inside.any() or inside.mean() < LEAST_MAPPED_SHARE:
        return False
    usual_gap_m = float(np.median(KDTree(features_xy).query(xy[inside])[0]))
    depth_m = np.zeros(len(xy))
    depth_m[~inside] = shapely.distance(hull, shapely.points(xy[~inside]))
    deep = depth_m > max(LEAST_DEPTH_M, DEPTH_GAPS * usual_gap_m)
    if not deep.any():
        return False
    parts, count = ndimage.label(island & ~cells_near(np.array([hull]), _SAMPLE_M, grid))
    part = parts[rows, cols]
    large = np.bincount(part, minlength=count + 1) >= LEAST_SHARE * len(part)
    return np.isin(parts, part[deep & (part > 0) & (large[part] | (depth_m > SURE_DEPTH_M))])


def _warn_of(unmapped: np.ndarray, ground: Ground) -> None:
    """Warn of unmapped land, unless it is only a few rocks."""
    cells = np.count_nonzero(unmapped)
    km2, share = cells * ground.grid.cell_km2, cells / np.count_nonzero(ground.area)
    if km2 >= 1 or share >= 0.01:
        warn(
            f"The exclusion layers do not seem to cover {km2:,.1f} km² of land, where homes and "
            "protected areas are therefore unknown. Sites there are flagged `unmapped` and ranked "
            "after the others. Add layers for that land, or leave it out with `area.boundary`."
        )
