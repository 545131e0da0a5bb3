"""The wakes of many obstacles over a grid, for each direction of the wind.

For one direction, only the strongest wake counts, since an obstacle behind another already stands
in slower air. The directions are then summed, weighted by their shares of the local wind's energy.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...wind.climate.rose import SECTORS
from ..arrays.compass import step
from ..arrays.roses import RoseField
from . import wake_tables
from .wake_kernels import IN_ZONE, Facing, Sites, cast_blocks, disc_share_below, raise_nearby
from .wake_tables import ObstacleKind

DIRECTIONS_PER_SECTOR = 5
_CANOPY_SIGMA_M = 300.0
"""The deviation of the Gaussian mean over the canopy: 20 heights of a typical forest."""
_DISC_LEVELS = np.linspace(-1, 1, 201)


@dataclass(frozen=True)
class WakeField:
    """Obstacle wakes on the grid: annual means over the rotor, and heights above the ground."""

    power_loss_pct: np.ndarray
    turbulence_pct: np.ndarray
    in_zone_pct: np.ndarray
    """The share of the rotor's disc that is inside a disturbed zone, weighted by wind energy."""
    zone_top_m: np.ndarray
    """The top of the highest disturbed zone, in any sector that is not negligible at its
    obstacle."""
    tallest_upwind_m: np.ndarray
    """3 times the height of the tallest obstacle upwind."""
    slowed: np.ndarray
    """The flat indices of the cells whose rotor loses speed, in rising order."""
    speed_loss_pct: np.ndarray
    """The speed loss of each of those cells while the local wind is in each sector, as (n, 12)."""


def trace_wakes(
    blocks: np.ndarray,
    sites: Sites,
    roses: RoseField,
    negligible_pct: float = 5.0,
    zone_heights: float = 20.0,
) -> WakeField:
    """Cast every block's wake for 60 directions, and weight the results by the local rose.

    Each block visits only the cells of its own wake, so time grows linearly with the number of
    blocks.
    """
    sites, shape = _with_kernel_types(sites), sites.land.shape
    power, turbulence, in_zone, zone_top_m, tallest_m = (
        np.zeros(shape, np.float32) for _ in range(5)
    )
    strongest, touched = np.zeros((power.size, 4), np.float32), np.empty(power.size, np.int64)
    matters, slowed = roses.sectors_that_matter(negligible_pct), _SectorLosses(power.size)
    shares = roses.power_share.reshape(SECTORS, -1) / DIRECTIONS_PER_SECTOR
    cell_node = roses.nearest_node(np.arange(shape[0])[:, None], np.arange(shape[1])).ravel()
    block_node = roses.nearest_node(blocks["y"] / sites.cell_m, blocks["x"] / sites.cell_m)
    for n, from_deg in enumerate(roses.bearings_deg(DIRECTIONS_PER_SECTOR)):
        sector = n // DIRECTIONS_PER_SECTOR
        if n % DIRECTIONS_PER_SECTOR == 0:
            blown = shares[sector, block_node] > 0
            casting = blocks if blown.all() else blocks[blown]
            zones = np.where(matters[sector, block_node[blown]], zone_heights, -np.inf)
        if not len(casting):
            continue
        wind_y, wind_x = map(float, step(from_deg + 180))
        facing = _face(casting, sites, wind_x, wind_y, zones)
        results = strongest, touched, zone_top_m, tallest_m
        cells = touched[
            : cast_blocks(casting, facing, wake_tables.WAKES, sites, wind_x, wind_y, *results)
        ]
        losses_pct, share = strongest[cells], shares[sector, cell_node[cells]]
        strongest[cells] = 0
        slower = losses_pct[:, 1] > 0
        slowed.add(cells[slower], sector, losses_pct[slower, 0] / DIRECTIONS_PER_SECTOR)
        power.ravel()[cells] += share * losses_pct[:, 1]
        turbulence.ravel()[cells] += share * losses_pct[:, 2]
        in_zone.ravel()[cells] += share * losses_pct[:, IN_ZONE]
    return WakeField(power, turbulence, in_zone, zone_top_m, tallest_m, *slowed.in_order())


def nearby_top_m(blocks: np.ndarray, sites: Sites) -> np.ndarray:
    """Return the height that is 7.6 m above every obstacle within 152 m, in any direction."""
    top_m = np.zeros(sites.land.shape, np.float32)
    rule = wake_tables.NEARBY_M, wake_tables.NEARBY_CLEARANCE_M
    raise_nearby(blocks, _most_lift_m(blocks), _with_kernel_types(sites), *rule, top_m)
    return top_m * sites.land


def canopy_zone_pct(sites: Sites) -> np.ndarray:
    """Return the share of the rotor's disc, at each forest cell, that is too near the canopy.

    The disturbed layer reaches 7.6 m above the trees. The share is averaged over the surroundings,
    because a small wood disturbs less of the wind than a wide forest does.
    """
    under_hub_m = sites.hub_m - wake_tables.NEARBY_CLEARANCE_M
    dips = sites.canopy_m > max(under_hub_m - sites.radius_m, 0)
    share_pct = np.zeros(dips.shape, np.float32)
    if not dips.any():
        return share_pct
    table = [100 * disc_share_below(level) for level in _DISC_LEVELS]
    levels = (sites.canopy_m[dips] - under_hub_m) / sites.radius_m
    share_pct[dips] = np.interp(levels, _DISC_LEVELS, table)
    return ndimage.gaussian_filter(share_pct, _CANOPY_SIGMA_M / sites.cell_m, truncate=2) * dips


class _SectorLosses:
    """Sparse storage of twelve sector losses, for only those cells that have a loss."""

    def __init__(self, size: int) -> None:
        self._slot = np.zeros(size, np.int32)
        self._table = np.zeros((1, SECTORS), np.float32)
        self._count = 1

    def add(self, cells: np.ndarray, sector: int, values: np.ndarray) -> None:
        new = cells[self._slot[cells] == 0]
        self._slot[new] = self._count + np.arange(len(new))
        self._count += len(new)
        if self._count > len(self._table):
            self._table = np.pad(self._table, ((0, self._count), (0, 0)))
        self._table[self._slot[cells], sector] += values

    def in_order(self) -> tuple[np.ndarray, np.ndarray]:
        cells = np.flatnonzero(self._slot)
        return cells, self._table[self._slot[cells]].astype(np.float16)


def _with_kernel_types(sites: Sites) -> Sites:
    """Return the sites with the exact types for which the kernels are compiled."""
    kinds = np.float32, bool, np.float32
    grids = (np.require(grid, kind, ["C", "W"]) for grid, kind in zip(sites, kinds, strict=False))
    return Sites._make([*grids, float(sites.cell_m), float(sites.hub_m), float(sites.radius_m)])


def _most_lift_m(blocks: np.ndarray) -> np.ndarray:
    """Return the most by which each obstacle's wake is raised because it stands on higher ground.

    Air follows the ground downhill, so the limit is the obstacle's own height. It is 0 for a
    forest, over which the wind has already followed the ground.
    """
    return blocks["height"] * (blocks["kind"] != ObstacleKind.FOREST_EDGE)


def _face(
    blocks: np.ndarray, sites: Sites, wind_x: float, wind_y: float, zone_heights: np.ndarray
) -> Facing:
    """Return the size of each block's wake for one wind direction."""
    kind, height_m = blocks["kind"], blocks["height"]
    cos = np.abs(wind_x * blocks["axis_x"] + wind_y * blocks["axis_y"])
    sin = np.abs(wind_y * blocks["axis_x"] - wind_x * blocks["axis_y"])
    tree, belt = kind == ObstacleKind.TREE, kind == ObstacleKind.SHELTERBELT
    half_m = np.where(
        tree, blocks["half_length"], blocks["half_length"] * sin + blocks["half_depth"] * cos
    )
    width_heights = np.where(blocks["is_piece"], np.inf, 2 * half_m / height_m)
    row = wake_tables.table_rows(kind, width_heights, blocks["porosity"])
    unit_m, spread = np.where(tree, 2 * half_m, height_m), wake_tables.SPREAD * ~tree
    ahead_m = height_m * np.where(belt, wake_tables.BELT_UPWIND_HEIGHTS, wake_tables.UPWIND_HEIGHTS)
    most_heights, most_widths = wake_tables.WAKES[row.astype(int), -1, 3:].T
    lift_m, top_m, zone_m = _most_lift_m(blocks), most_heights * height_m, zone_heights * height_m
    last = np.where(tree, wake_tables.TREE_DISTANCE_WIDTHS[-1], wake_tables.DISTANCE_HEIGHTS[-1])
    reaches_rotor = lift_m + top_m > sites.hub_m - sites.radius_m
    reach_m = np.maximum(
        zone_m, np.where(reaches_rotor, wake_tables.FADED_AT * last * unit_m, -np.inf)
    )
    widest_m = most_widths * half_m + spread * reach_m.clip(0)
    step_m = wake_tables.STEP * unit_m
    return Facing(half_m, row, step_m, spread, ahead_m, zone_m, reach_m, lift_m, top_m, widest_m)
