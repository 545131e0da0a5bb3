"""The positions where a turbine could stand, and the compiled spacing rule between them.

The grid is cut into blocks about half a rotor wide, and each block offers its best eligible cell.
The work therefore grows with the number of turbines, not with the number of cells.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from ...layers.grid.grid import Grid
from .spacing import Spacing

Count = int | np.int64
"""Kernels pass constants as `np.int64`; otherwise numba compiles the callee once for each value."""


class Positions(NamedTuple):
    """Possible turbine positions, and the spacing rule that holds between them.

    `slots[row, col]` is the index of a block's position, or -1. The long axis of a position's
    spacing ellipse points along (`sine`, `cosine`), give or take the angle `sway`, which allows for
    grid convergence. Turbines at most `gap_m` apart may be neighbours in one site.
    """

    x: np.ndarray
    y: np.ndarray
    sine: np.ndarray
    cosine: np.ndarray
    slots: np.ndarray
    west: float
    north: float
    block_m: float
    downwind_m: float
    crosswind_m: float
    sway_sine: float
    sway_cosine: float
    gap_m: float


def block_cells(grid: Grid, rotor_m: float) -> int:
    """Return the width of a block in cells: about half a rotor, and at least one cell."""
    return max(1, math.ceil(rotor_m / 2 / grid.cell_m - 0.5))


def best_cells(merit: np.ndarray, block: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the row and column of the best cell in each block that has a positive merit."""
    best = merit[::block, ::block].copy()
    offsets = np.zeros(best.shape, np.int32)
    for offset in range(1, block**2):
        rivals = merit[offset // block :: block, offset % block :: block]
        part = np.s_[: rivals.shape[0], : rivals.shape[1]]
        np.copyto(offsets[part], offset, where=rivals > best[part])
        np.maximum(best[part], rivals, out=best[part])
    rows, cols = np.nonzero(best > 0)
    down, right = np.divmod(offsets[rows, cols], block)
    return rows * block + down, cols * block + right


def sea_blocks(land: np.ndarray, block: int) -> np.ndarray:
    """Return a mask of the blocks that hold no land."""
    some = land[::block, ::block].copy()
    for offset in range(1, block**2):
        cells = land[offset // block :: block, offset % block :: block]
        some[: cells.shape[0], : cells.shape[1]] |= cells
    return ~some


def make_positions(
    grid: Grid,
    cells: tuple[np.ndarray, np.ndarray],
    block: int,
    wind_deg: np.ndarray,
    spacing: Spacing,
    gap_m: float,
) -> Positions:
    """Return positions whose spacing holds whether `wind_deg` is from true north or grid north."""
    rows, cols = cells
    slots = np.full((-(-grid.rows // block), -(-grid.cols // block)), -1, np.int64)
    slots[rows // block, cols // block] = np.arange(len(rows))
    least_deg, most_deg = _convergence_range_deg(grid)
    axis = np.radians(wind_deg - (least_deg + most_deg) / 2)
    sway = math.radians(most_deg - least_deg) / 2
    lengths_m = grid.west, grid.north, block * grid.cell_m, spacing.downwind_m, spacing.crosswind_m
    figures = map(float, (*lengths_m, math.sin(sway), math.cos(sway), gap_m))
    return Positions(*grid.xy(rows, cols), np.sin(axis), np.cos(axis), slots, *figures)


def _convergence_range_deg(grid: Grid) -> tuple[float, float]:
    """Return the least range of angles that holds 0 and the grid convergence at every corner."""
    from pyproj import Proj

    west, south, east, north = grid.bounds
    lon, lat = grid.lonlat([west, west, east, east], [south, north, south, north])
    angles_deg = np.append(0.0, Proj(grid.crs).get_factors(lon, lat).meridian_convergence)
    return min(angles_deg), max(angles_deg)


def positions_near(positions: Positions, xy: np.ndarray, reach_m: float) -> np.ndarray:
    """Return the positions in a square round `xy` that holds all those within `reach_m`."""
    offsets_m = np.add([[positions.north - xy[1]], [xy[0] - positions.west]], (-reach_m, reach_m))
    (top, bottom), (left, right) = (
        np.add(offsets_m // positions.block_m, (0, 1)).clip(0).astype(int)
    )
    slots = positions.slots[top:bottom, left:right]
    return slots[slots >= 0]


@njit(cache=True)
def violates_spacing(positions: Positions, first: int, second: int) -> bool:
    """Return whether either position is inside the other's ellipse, at any angle of sway."""
    east_m, north_m = (
        positions.x[first] - positions.x[second],
        positions.y[first] - positions.y[second],
    )
    least_m = math.inf
    for end in (first, second):
        along_m = abs(east_m * positions.sine[end] + north_m * positions.cosine[end])
        across_m = abs(east_m * positions.cosine[end] - north_m * positions.sine[end])
        across_m = across_m * positions.sway_cosine - along_m * positions.sway_sine
        least_m = across_m if across_m < least_m else least_m
    across2 = least_m * least_m if least_m > 0 else 0.0
    along2 = east_m * east_m + north_m * north_m - across2
    down2, cross2 = (
        positions.downwind_m * positions.downwind_m,
        positions.crosswind_m * positions.crosswind_m,
    )
    return along2 * cross2 + across2 * down2 < (1 - 1e-12) * down2 * cross2


@njit(cache=True)
def apart_m(positions: Positions, first: int, second: int) -> float:
    east_m, north_m = (
        positions.x[first] - positions.x[second],
        positions.y[first] - positions.y[second],
    )
    return math.sqrt(east_m * east_m + north_m * north_m)


@njit(cache=True)
def block_at(positions: Positions, first: int, second: int, share: float) -> tuple[int, int]:
    """Return the row and column of the block at a share of the way between two positions."""
    x = positions.x[first] + share * (positions.x[second] - positions.x[first])
    y = positions.y[first] + share * (positions.y[second] - positions.y[first])
    return int((positions.north - y) / positions.block_m), int(
        (x - positions.west) / positions.block_m
    )


@njit(cache=True)
def blocks_around(
    positions: Positions, row: int, col: int, reach_m: float
) -> tuple[int, int, int, int]:
    """Return the top, bottom, left and right of the blocks within `reach_m` of a block."""
    reach, (rows, cols) = int(reach_m / positions.block_m) + 1, positions.slots.shape
    top, left = row - reach if row > reach else 0, col - reach if col > reach else 0
    bottom, right = row + reach + 1, col + reach + 1
    return top, bottom if bottom < rows else rows, left, right if right < cols else cols


@njit(cache=True)
def count_conflicts(
    positions: Positions, conflicts: np.ndarray, turbine: int, change: Count
) -> None:
    """Add `change` to the conflict count of each position that is too close to a turbine."""
    row, col = block_at(positions, turbine, turbine, 0.0)
    top, bottom, left, right = blocks_around(positions, row, col, positions.downwind_m)
    for row in range(top, bottom):
        for col in range(left, right):
            position = positions.slots[row, col]
            if position >= 0 and violates_spacing(positions, position, turbine):
                conflicts[position] += change


def count_all_conflicts(
    positions: Positions, conflicts: np.ndarray, turbines: np.ndarray, change: int
) -> None:
    """Apply `count_conflicts` to several turbines: +1 places them, and -1 removes them."""
    for turbine in turbines.tolist():
        count_conflicts(positions, conflicts, turbine, change)
