"""The kernels that lay the wakes of upright boxes on a grid.

Positions are in metres from the first cell's centre: x along the columns, y down the rows.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from .wake_tables import TALLEST_UPWIND_HEIGHTS, ZONE_TOP_HEIGHTS, ObstacleKind

BLOCK = np.dtype(
    [
        (name, np.float64)
        for name in ("x", "y", "axis_x", "axis_y", "half_length", "half_depth", "height", "base")
    ]
    + [("porosity", np.float64), ("kind", np.int64), ("is_piece", np.int64)]
)
"""The record of a block: an upright box that stands for an obstacle, or for one straight piece
of it."""

_BUILDING, _TREE = int(ObstacleKind.BUILDING), int(ObstacleKind.TREE)
_FOREST_EDGE = int(ObstacleKind.FOREST_EDGE)
_TOP, _WIDTH = 3, 4
"""The indices of the wake's top and width among the table's quantities, after the three losses."""
IN_ZONE = 3
"""The column of `strongest`, after the three losses, for the % of the rotor in a disturbed zone."""


class Sites(NamedTuple):
    """The cells at which a rotor might stand, and the rotor's size."""

    elevation_m: np.ndarray
    land: np.ndarray
    canopy_m: np.ndarray
    """The height of the forest, and 0 outside it."""
    cell_m: float
    hub_m: float
    radius_m: float


class Facing(NamedTuple):
    """The width that each block shows to one wind direction, and the extent of its wake."""

    half_width_m: np.ndarray
    table_row: np.ndarray
    step_m: np.ndarray
    """The distance between two columns of the table."""
    spread: np.ndarray
    ahead_m: np.ndarray
    zone_m: np.ndarray
    """How far the disturbed zone runs upwind and downwind; the second is -inf for no zone."""
    reach_m: np.ndarray
    """How far downwind the block has any effect, or -inf if it has none."""
    most_lift_m: np.ndarray
    most_top_m: np.ndarray
    most_half_width_m: np.ndarray


@njit(cache=True, nogil=True)
def cast_blocks(
    blocks: np.ndarray,
    facing: Facing,
    table: np.ndarray,
    sites: Sites,
    wind_x: float,
    wind_y: float,
    strongest: np.ndarray,
    touched: np.ndarray,
    zone_top_m: np.ndarray,
    tallest_m: np.ndarray,
) -> int:
    """Cast the blocks' wakes for one wind direction, and return the number of cells affected.

    `strongest`, `zone_top_m` and `tallest_m` are raised in place. The affected cells are listed at
    the start of `touched`.
    """
    elevation_m, land, canopy_m, cell_m, hub_m, radius_m = sites
    # Average over the rotor, or the cell if it is wider, so that no wake falls between cells.
    span_m = max(radius_m, cell_m / 2)
    count = 0
    for n in range(len(blocks)):
        if facing.reach_m[n] < 0:
            continue
        block, table_row, half_m = blocks[n], facing.table_row[n], facing.half_width_m[n]
        cos = wind_x * block.axis_x + wind_y * block.axis_y
        sin = wind_y * block.axis_x - wind_x * block.axis_y
        depth_m = block.half_length * abs(cos) + block.half_depth * abs(sin)
        # A forest's roughness and displacement height already account for its own trees.
        hidden_by_m = np.inf if block.kind == _BUILDING else block.height
        if block.kind == _FOREST_EDGE:
            hidden_by_m = 1e-6
        # The rectangle that holds the wake.
        half_long_m = depth_m + (facing.reach_m[n] + facing.ahead_m[n]) / 2
        half_wide_m = facing.most_half_width_m[n] + span_m
        middle_m = (facing.reach_m[n] - facing.ahead_m[n]) / 2
        tall_m = half_long_m * abs(wind_y) + half_wide_m * abs(wind_x)
        for row in range(*_cells(block.y + middle_m * wind_y, tall_m, cell_m, land.shape[0])):
            y = row * cell_m - block.y
            x_from, x_to = _slab(y * wind_y - middle_m, wind_x, half_long_m)
            x_least, x_most = _slab(y * wind_x, -wind_y, half_wide_m)
            x_from, x_to = max(x_from, x_least), min(x_to, x_most)
            centre_m, extent_m = block.x + (x_from + x_to) / 2, (x_to - x_from) / 2
            for col in range(*_cells(centre_m, extent_m, cell_m, land.shape[1])):
                if not land[row, col] or canopy_m[row, col] >= hidden_by_m:
                    continue
                lift_m = min(block.base - elevation_m[row, col], facing.most_lift_m[n])
                most_m = np.float32(lift_m + facing.most_top_m[n])
                if most_m <= min(hub_m - radius_m, zone_top_m[row, col]) and (
                    np.float32(lift_m + TALLEST_UPWIND_HEIGHTS * block.height)
                    <= tallest_m[row, col]
                ):
                    continue
                x = col * cell_m - block.x
                along_m, aside_m = x * wind_x + y * wind_y, y * wind_x - x * wind_y
                front_m, back_m = _crossing(block, cos, sin, aside_m, half_m)
                behind_m = max(along_m - back_m, 0.0)
                column = min(behind_m / facing.step_m[n], table.shape[1] - 1.0)
                wake_m = (
                    half_m * _look_up(table, table_row, column, _WIDTH)
                    + facing.spread[n] * behind_m
                )
                shared_m = min(aside_m + span_m, wake_m) - max(aside_m - span_m, -wake_m)
                if shared_m <= 0 or along_m < front_m - facing.ahead_m[n]:
                    continue
                top_m = block.height * _look_up(table, table_row, column, _TOP)
                in_zone = 0.0
                if behind_m <= facing.zone_m[n]:
                    zone_m = max(top_m * (behind_m > 0), ZONE_TOP_HEIGHTS * block.height)
                    zone_top_m[row, col] = max(zone_top_m[row, col], lift_m + zone_m)
                    in_zone = disc_share_below((lift_m + zone_m - hub_m) / radius_m)
                    if along_m >= front_m:
                        clear_m = lift_m + TALLEST_UPWIND_HEIGHTS * block.height
                        tallest_m[row, col] = max(tallest_m[row, col], clear_m)
                # Where two pieces of one obstacle meet, half the span counts as full cover.
                covered = min(shared_m / (span_m if block.is_piece else 2 * span_m), 1.0)
                covered *= disc_share_below((lift_m + top_m - hub_m) / radius_m)
                covered *= along_m >= front_m
                if covered == 0 and in_zone == 0:
                    continue
                cell = row * land.shape[1] + col
                untouched = strongest[cell, 1] + strongest[cell, IN_ZONE] == 0
                strongest[cell, IN_ZONE] = max(strongest[cell, IN_ZONE], 100 * in_zone)
                for quantity in range(3):
                    loss_pct = covered * _look_up(table, table_row, column, quantity)
                    strongest[cell, quantity] = max(strongest[cell, quantity], loss_pct)
                if untouched and strongest[cell, 1] + strongest[cell, IN_ZONE] > 0:
                    touched[count] = cell
                    count += 1
    return count


@njit(cache=True)
def raise_nearby(
    blocks: np.ndarray,
    most_lift_m: np.ndarray,
    sites: Sites,
    within_m: float,
    clearance_m: float,
    top_m: np.ndarray,
) -> None:
    """Raise `top_m` to clear every block within a distance."""
    for n in range(len(blocks)):
        block = blocks[n]
        reach_m = within_m + block.half_length + block.half_depth
        for row in range(*_cells(block.y, reach_m, sites.cell_m, top_m.shape[0])):
            for col in range(*_cells(block.x, reach_m, sites.cell_m, top_m.shape[1])):
                x, y = col * sites.cell_m - block.x, row * sites.cell_m - block.y
                u = max(abs(x * block.axis_x + y * block.axis_y) - block.half_length, 0.0)
                v = max(abs(y * block.axis_x - x * block.axis_y) - block.half_depth, 0.0)
                if u * u + v * v <= within_m**2:
                    lift_m = min(block.base - sites.elevation_m[row, col], most_lift_m[n])
                    top_m[row, col] = max(top_m[row, col], lift_m + block.height + clearance_m)


@njit(cache=True)
def _cells(centre_m: float, half_m: float, cell_m: float, count: int) -> tuple[int, int]:
    """Return the range of cells whose centres lie within `half_m` of a position."""
    first, last = np.ceil((centre_m - half_m) / cell_m), np.floor((centre_m + half_m) / cell_m)
    return int(min(max(first, 0.0), count)), int(min(max(last + 1, 0.0), count))


@njit(cache=True)
def _slab(start: float, rate: float, half: float) -> tuple[float, float]:
    """Return the range of t for which `start + rate * t` lies within `half` of 0."""
    if abs(rate) < 1e-6:
        return -1e9, 1e9
    return -start / rate - half / abs(rate), -start / rate + half / abs(rate)


@njit(cache=True)
def _crossing(
    block: np.record, cos: float, sin: float, aside_m: float, half_width_m: float
) -> tuple[float, float]:
    """Return where a streamline enters and leaves a block. For a tree, both are its trunk."""
    if block.kind == _TREE:
        return 0.0, 0.0
    # A streamline that misses the block is moved to just inside its nearest corner.
    aside_m = min(max(aside_m, -0.99 * half_width_m), 0.99 * half_width_m)
    front_m, back_m = _slab(-aside_m * sin, cos, block.half_length)
    enters_m, leaves_m = _slab(aside_m * cos, sin, block.half_depth)
    return max(front_m, enters_m), min(back_m, leaves_m)


@njit(cache=True)
def _look_up(table: np.ndarray, row: float, column: float, quantity: int) -> float:
    i, j = min(int(row), table.shape[0] - 2), min(int(column), table.shape[1] - 2)
    upper = table[i, j, quantity] * (j + 1 - column) + table[i, j + 1, quantity] * (column - j)
    lower = table[i + 1, j, quantity] * (j + 1 - column) + table[i + 1, j + 1, quantity] * (
        column - j
    )
    return upper + (row - i) * (lower - upper)


@njit(cache=True)
def disc_share_below(level: float) -> float:
    """Return the share of a unit disc that lies below a level, measured from its centre."""
    if abs(level) >= 1:
        return 1.0 if level > 0 else 0.0
    return 0.5 + (level * np.sqrt(1 - level * level) + np.arcsin(level)) / np.pi
