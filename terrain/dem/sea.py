"""Tell the sea from voids and from land below sea level, in a DEM that does not mark them.

The sea is open: it reaches the edge of the data. It may be coded as 0, as missing or as depths.
What is enclosed by land is land, unless it is as large and as low as a lagoon.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy import ndimage

from ..arrays.patches import Patches, beside, find_patches

_DEEP_M = -10.0
"""No polder lies as deep as this."""
_LOWEST_LAND_M = -450.0
_DEEP_EDGE_SHARE, _SHALLOW_EDGE_SHARE = 0.05, 0.9
"""Heights are bathymetry if this share of the data's edge is deep, or is below 0."""
_WAVE_M, _WAVE_SHARE = 1.0, 0.1
_TANGENT_M = 0.001
"""Ground that meets 0 as gently as this is the tail of a synthetic hill, and not a shore."""
_LAGOON_KM2 = 0.5
_MOSTLY_SEA, _CUT_LAND_M = 0.75, 10_000.0
_BEACH_M, _LOW_SHORE_M, _SHORE_M, _UPLAND_M = 5.0, 15.0, 30.0, 100.0


class SeaCode(StrEnum):
    """How a DEM shows the sea."""

    ZERO = "zero"
    NODATA = "nodata"
    BELOW_ZERO = "below-zero"
    NONE = "none"


@dataclass(frozen=True)
class Coast:
    """Masks of the sea and of the gaps in a DEM, and the ways in which it codes the sea.

    `lagoon` is the enclosed part of `sea`, and `void` is land with no height. `beyond` lies outside
    the data, and counts as land or sea like the nearest cell inside.
    """

    sea: np.ndarray
    lagoon: np.ndarray
    void: np.ndarray
    beyond: np.ndarray
    codes: tuple[SeaCode, ...]


def find_sea(
    height_m: np.ndarray, covered: np.ndarray, cell_m: float, stated: SeaCode | None = None
) -> Coast:
    """Classify the cells of a DEM that has NaN where it is missing. `covered` marks its tiles."""
    lagoon_cells = _LAGOON_KM2 * 1e6 / cell_m**2
    missing = np.isnan(height_m)
    gaps = find_patches(missing & covered)
    open_gaps = gaps.touching(beside(~covered, edge=True))
    edge = beside(~covered | gaps.mask(open_gaps), edge=True) & ~missing

    code, sea, lagoon = _sea_of_heights(height_m, edge, lagoon_cells, stated)
    codes = [code] if sea.any() else []

    land = ~(missing | sea)
    land_m = np.where(land, height_m, np.float32(np.nan))
    all_sea = (gaps.rim_share(land) == 0) & (gaps.rim_share(sea) > 0)
    wet_gaps = all_sea
    if stated is SeaCode.NODATA or (stated is None and _is_shore(gaps, open_gaps, land_m, sea)):
        codes.append(SeaCode.NODATA)
        lowest_m = gaps.rim_quantile(land_m, 0)
        upland = (lowest_m > _UPLAND_M + np.nanmin(lowest_m, initial=np.inf)) & (stated is None)
        lagoons = ~open_gaps & _are_lagoons(gaps, land_m, lagoon_cells)
        lagoon |= gaps.mask(lagoons)
        wet_gaps = all_sea | (open_gaps & ~upland) | lagoons
    voids = ~wet_gaps & (gaps.rim_share(sea) <= 0.5) & (~open_gaps | (gaps.cells < lagoon_cells))
    beyond = ~covered | gaps.mask(open_gaps & ~wet_gaps & ~voids)
    sea |= gaps.mask(wet_gaps)
    sea = _spread(sea, ~covered | gaps.mask(~wet_gaps & ~voids), _CUT_LAND_M / cell_m)
    holes = missing | (height_m < _LOWEST_LAND_M) | _shafts(height_m, sea)
    return Coast(sea, lagoon, ~sea & ~beyond & holes, beyond, tuple(codes))


def _shafts(height_m: np.ndarray, sea: np.ndarray) -> np.ndarray:
    """Mark the voids that were coded as 0: an island's zeros with high ground all round."""
    inland = (height_m == 0) & ~sea
    if not (inland.any() and sea.any()):
        return np.zeros_like(sea)
    zeros = find_patches(inland)
    return zeros.mask(zeros.rim_quantile(height_m, 0) > _SHORE_M)


def _sea_of_heights(
    height_m: np.ndarray, edge: np.ndarray, lagoon_cells: float, stated: SeaCode | None
) -> tuple[SeaCode, np.ndarray, np.ndarray]:
    """Return how the cells that have a height code the sea, that sea, and its lagoons."""
    if stated is SeaCode.BELOW_ZERO or (stated is None and _is_bathymetry(height_m, edge)):
        return SeaCode.BELOW_ZERO, *_sea_of_depths(height_m, edge, lagoon_cells)
    if stated in (SeaCode.ZERO, None):
        return SeaCode.ZERO, *_sea_of_zeros(
            _without_waves(height_m, edge), edge, lagoon_cells, stated
        )
    return SeaCode.NONE, np.zeros_like(edge), np.zeros_like(edge)


def _without_waves(height_m: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Set the sea to 0 where a lidar or stereo DEM shows it as noise on either side of 0."""
    edge_m = height_m[edge]
    is_level = np.mean(np.abs(edge_m) <= _WAVE_M) >= _SHALLOW_EDGE_SHARE
    if not is_level or min(np.mean(edge_m < 0), np.mean(edge_m > 0)) < _WAVE_SHARE:
        return height_m
    wave_m = 3 * np.percentile(np.abs(edge_m), 90)
    return np.where(np.abs(height_m) <= wave_m, np.float32(0), height_m)


def _is_bathymetry(height_m: np.ndarray, edge: np.ndarray) -> bool:
    edge_m = height_m[edge]
    deep = np.mean(edge_m < _DEEP_M) >= _DEEP_EDGE_SHARE
    return bool((deep or np.mean(edge_m < 0) >= _SHALLOW_EDGE_SHARE) and (height_m > 0).any())


def _sea_of_depths(
    height_m: np.ndarray, edge: np.ndarray, lagoon_cells: float
) -> tuple[np.ndarray, np.ndarray]:
    # Water must not leak through the corners of a dike that is one cell wide.
    low = find_patches(height_m <= 0, diagonal=False)
    is_open = low.touching(edge)
    deep_cells = np.bincount(low.labels[height_m < _DEEP_M], minlength=len(low.cells))
    lagoons = ~is_open & (low.cells >= lagoon_cells) & (2 * deep_cells > low.cells)
    return low.mask(is_open | lagoons), low.mask(lagoons)


def _sea_of_zeros(
    height_m: np.ndarray, edge: np.ndarray, lagoon_cells: float, stated: SeaCode | None
) -> tuple[np.ndarray, np.ndarray]:
    zero = height_m == 0
    level = find_patches(zero)
    is_open = level.touching(edge)
    shore_m = np.abs(level.rim(height_m, is_open))
    shore_m = shore_m[~np.isnan(shore_m)]
    wide = level.cells[is_open].sum() > min(1.5 * np.count_nonzero(zero & edge), zero.size / 4)
    if stated is None and not (wide and shore_m.size and np.median(shore_m) > _TANGENT_M):
        return np.zeros_like(zero), np.zeros_like(zero)
    # A band of zeros between a dike and the polder behind it has lower ground on one side.
    lagoons = ~is_open & (level.cells >= lagoon_cells) & (level.rim_share(height_m < 0) < 0.25)
    return level.mask(is_open | lagoons), level.mask(lagoons)


def _is_shore(gaps: Patches, is_open: np.ndarray, land_m: np.ndarray, sea: np.ndarray) -> bool:
    """Return whether the land ends at the open gaps as at a shore, and not as at a border."""
    rim_m = gaps.rim(land_m, is_open)
    rim_m = rim_m[~np.isnan(rim_m)]
    if not rim_m.size:
        return False
    if sea.any():
        offshore = gaps.cells[is_open].sum() > np.count_nonzero(sea)
        return bool(offshore and np.median(rim_m) <= _LOW_SHORE_M)
    frame = np.r_[gaps.labels[[0, -1]].ravel(), gaps.labels[:, [0, -1]].ravel()]
    level_island = np.mean(frame > 0) > 0.5 and np.ptp(np.percentile(rim_m, [5, 95])) < _BEACH_M * 2
    return bool(np.percentile(rim_m, 25) <= _SHORE_M or level_island)


def _are_lagoons(gaps: Patches, land_m: np.ndarray, lagoon_cells: float) -> np.ndarray:
    vast = 4 * gaps.cells > np.count_nonzero(~np.isnan(land_m))
    low = gaps.rim_quantile(land_m, 0.5) <= np.where(vast, _LOW_SHORE_M, _BEACH_M)
    return low & (gaps.cells >= lagoon_cells)


def _spread(sea: np.ndarray, unknown: np.ndarray, cut_land_cells: float) -> np.ndarray:
    """Return the sea, continued into the unknown cells that lie nearer to it than to land.

    Where the data ends mostly at sea, the land that it cuts runs on for only `cut_land_cells`.
    """
    rim = beside(unknown) & ~unknown
    if not sea[rim].any():
        return sea
    if sea[rim].all():
        return sea | unknown
    nearest = ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True)
    spread = sea[nearest[0], nearest[1]]
    if sea[rim].mean() > _MOSTLY_SEA:
        rows, cols = np.nonzero(unknown & ~spread)
        apart = np.hypot(rows - nearest[0, rows, cols], cols - nearest[1, rows, cols])
        spread[rows, cols] = apart > cut_land_cells
    return spread
