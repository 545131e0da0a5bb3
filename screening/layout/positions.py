"""The places where a turbine could stand, and the compiled form of the spacing rule among them.

The grid is cut into blocks about half a rotor wide, and each block offers its best eligible cell.
The work then follows the number of turbines, however fine the cells are.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from ...layers.grid.grid import Grid
from .spacing import Spacing

Count = int | np.int64
"""A kernel passes a constant as `np.int64`, or numba compiles the callee again for its value."""


class Places(NamedTuple):
    """Places, and the rules between them. `slots[row, col]` is a block's place, or -1.

    The axis of a place's ellipse lies anywhere within the angle `sway` of (`sine`, `cosine`).
    Turbines at most `gap_m` apart belong together.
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
    return max(1, math.ceil(rotor_m / 2 / grid.cell_m - 0.5))


def best_cells(merit: np.ndarray, block: int) -> tuple[np.ndarray, np.ndarray]:
    """Row and column of the best cell of each block that has one of positive merit."""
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
    """The blocks that hold no land."""
    some = land[::block, ::block].copy()
    for offset in range(1, block**2):
        cells = land[offset // block :: block, offset % block :: block]
        some[: cells.shape[0], : cells.shape[1]] |= cells
    return ~some


def make_places(
    grid: Grid,
    cells: tuple[np.ndarray, np.ndarray],
    block: int,
    wind_deg: np.ndarray,
    spacing: Spacing,
    gap_m: float,
) -> Places:
    """Places whose spacing holds whether `wind_deg` is read from true north or from grid north."""
    rows, cols = cells
    slots = np.full((-(-grid.rows // block), -(-grid.cols // block)), -1, np.int64)
    slots[rows // block, cols // block] = np.arange(len(rows))
    least_deg, most_deg = _convergence_range_deg(grid)
    axis = np.radians(wind_deg - (least_deg + most_deg) / 2)
    sway = math.radians(most_deg - least_deg) / 2
    lengths_m = grid.west, grid.north, block * grid.cell_m, spacing.downwind_m, spacing.crosswind_m
    figures = map(float, (*lengths_m, math.sin(sway), math.cos(sway), gap_m))
    return Places(*grid.xy(rows, cols), np.sin(axis), np.cos(axis), slots, *figures)


def _convergence_range_deg(grid: Grid) -> tuple[float, float]:
    """The range that holds 0 and the grid's convergence at every corner."""
    from pyproj import Proj

    west, south, east, north = grid.bounds
    lon, lat = grid.lonlat([west, west, east, east], [south, north, south, north])
    angles_deg = np.append(0.0, Proj(grid.crs).get_factors(lon, lat).meridian_convergence)
    return min(angles_deg), max(angles_deg)


def slots_near(places: Places, xy: np.ndarray, reach_m: float) -> np.ndarray:
    """The places in a square that holds every one within reach of any point."""
    offsets_m = np.add([[places.north - xy[1]], [xy[0] - places.west]], (-reach_m, reach_m))
    (top, bottom), (left, right) = np.add(offsets_m // places.block_m, (0, 1)).clip(0).astype(int)
    slots = places.slots[top:bottom, left:right]
    return slots[slots >= 0]


@njit(cache=True)
def violates_spacing(places: Places, first: int, second: int) -> bool:
    """Whether either place is inside the other's ellipse, however that sways."""
    east_m, north_m = places.x[first] - places.x[second], places.y[first] - places.y[second]
    least_m = math.inf
    for end in (first, second):
        along_m = abs(east_m * places.sine[end] + north_m * places.cosine[end])
        across_m = abs(east_m * places.cosine[end] - north_m * places.sine[end])
        across_m = across_m * places.sway_cosine - along_m * places.sway_sine
        least_m = across_m if across_m < least_m else least_m
    across2 = least_m * least_m if least_m > 0 else 0.0
    along2 = east_m * east_m + north_m * north_m - across2
    down2, cross2 = places.downwind_m * places.downwind_m, places.crosswind_m * places.crosswind_m
    return along2 * cross2 + across2 * down2 < (1 - 1e-12) * down2 * cross2


@njit(cache=True)
def apart_m(places: Places, first: int, second: int) -> float:
    east_m, north_m = places.x[first] - places.x[second], places.y[first] - places.y[second]
    return math.sqrt(east_m * east_m + north_m * north_m)


@njit(cache=True)
def block_at(places: Places, first: int, second: int, share: float) -> tuple[int, int]:
    """The row and column of the block that lies a share of the way from one place to another."""
    x = places.x[first] + share * (places.x[second] - places.x[first])
    y = places.y[first] + share * (places.y[second] - places.y[first])
    return int((places.north - y) / places.block_m), int((x - places.west) / places.block_m)


@njit(cache=True)
def square(places: Places, row: int, col: int, reach_m: float) -> tuple[int, int, int, int]:
    """Top, bottom, left and right of the blocks that may lie within reach of one."""
    reach, (rows, cols) = int(reach_m / places.block_m) + 1, places.slots.shape
    top, left = row - reach if row > reach else 0, col - reach if col > reach else 0
    bottom, right = row + reach + 1, col + reach + 1
    return top, bottom if bottom < rows else rows, left, right if right < cols else cols


@njit(cache=True)
def mark(places: Places, clashes: np.ndarray, turbine: int, change: Count) -> None:
    """Add a turbine to, or take it from, each place's count of turbines that are too close."""
    row, col = block_at(places, turbine, turbine, 0.0)
    top, bottom, left, right = square(places, row, col, places.downwind_m)
    for row in range(top, bottom):
        for col in range(left, right):
            place = places.slots[row, col]
            if place >= 0 and violates_spacing(places, place, turbine):
                clashes[place] += change


def mark_all(places: Places, clashes: np.ndarray, turbines: np.ndarray, change: int) -> None:
    for turbine in turbines.tolist():
        mark(places, clashes, turbine, change)
