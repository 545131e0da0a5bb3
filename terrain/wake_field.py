"""The wakes of many obstacles at many sites, for each direction of the wind.

For one direction the strongest wake rules, since an obstacle behind another already stands in
slower air. Different directions add, each by its share. Positions are in metres from the first
cell's centre: x along the columns, y down the rows.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit, prange

from ..wind.rose import SECTORS
from . import obstacles
from .compass import GridRose, step
from .obstacles import ObstacleKind, wake_pct, wake_top_m, wake_width_m

BLOCK = np.dtype(
    [
        (name, np.float64)
        for name in ("x", "y", "axis_x", "axis_y", "half_length", "half_depth", "height", "base")
    ]
    + [("porosity", np.float64), ("kind", np.int64), ("is_piece", np.int64)]
)
"""An obstacle as an upright box, or one straight piece of a long or crooked obstacle."""

_PER_SECTOR = 3
_BUCKET_M = 120.0


@dataclass(frozen=True)
class Rotor:
    hub_m: float
    radius_m: float


@dataclass(frozen=True)
class WakeField:
    """At each site that lies near an obstacle. Heights are above the site's ground."""

    rows: np.ndarray
    cols: np.ndarray
    speed_loss_pct: np.ndarray
    """(sites, 12): over the rotor, while the wind is in each sector."""
    power_loss_pct: np.ndarray
    turbulence_pct: np.ndarray
    zone_top_m: np.ndarray
    """The top of the highest disturbed zone, in any wind that matters."""
    tallest_upwind_m: np.ndarray
    """3 times the height of the tallest obstacle upwind."""
    nearby_top_m: np.ndarray
    """7.6 m above everything within 152 m."""


def trace_wakes(
    blocks: np.ndarray,
    elevation_m: np.ndarray,
    wanted: np.ndarray,
    forest: np.ndarray,
    cell_m: float,
    rose: GridRose,
    rotor: Rotor,
    negligible_pct: float = 5.0,
    zone_heights: float = 20.0,
) -> WakeField:
    """The wakes at the wanted cells. A forest's edges do not act on the forest itself."""
    # The rotor, or the cell if that is wider, so that no wake slips between two cells' centres.
    half_span_m = max(rotor.radius_m, cell_m / 2)
    reach_m = _reach_m(blocks, zone_heights) + half_span_m
    size = max(round(_BUCKET_M / cell_m), 1)
    shape = (-(-wanted.shape[0] // size), -(-wanted.shape[1] // size))
    starts, members = _sort_into_buckets(blocks, reach_m, shape, size * cell_m)
    occupied = (np.diff(starts) > 0).reshape(shape).repeat(size, 0).repeat(size, 1)
    near = occupied[: wanted.shape[0], : wanted.shape[1]] & wanted
    if (blocks["kind"] == ObstacleKind.FOREST_EDGE).all():
        near &= ~forest
    rows, cols = np.nonzero(near)
    bearings, share = rose.directions(_PER_SECTOR)
    matters = rose.sectors_that_matter(negligible_pct).repeat(_PER_SECTOR)
    toward_y, toward_x = step(bearings + 180)
    winds = np.column_stack([toward_x, toward_y, share, matters])
    sites = np.column_stack([cols * cell_m, rows * cell_m, elevation_m[near], forest[near]])
    speed, rest = _trace(
        sites,
        rows // size * shape[1] + cols // size,
        starts,
        members,
        blocks,
        reach_m,
        winds,
        np.array([rotor.hub_m, rotor.radius_m, half_span_m, zone_heights], float),
    )
    touched = rest.any(axis=1) | speed.any(axis=1)
    return WakeField(rows[touched], cols[touched], speed[touched], *rest[touched].T.copy())


def _reach_m(blocks: np.ndarray, zone_heights: float) -> np.ndarray:
    """From a block's centre to the end of its wake, its zone or the 152 m rule."""
    radius_m = np.hypot(blocks["half_length"], blocks["half_depth"])
    wake_m = obstacles.FADED_AT * np.where(
        blocks["kind"] == ObstacleKind.TREE,
        obstacles.TREE_DISTANCE_WIDTHS[-1] * 2 * blocks["half_length"],
        obstacles.DISTANCE_HEIGHTS[-1] * blocks["height"],
    )
    zone_m = zone_heights * blocks["height"] * np.hypot(1, obstacles.SPREAD)
    return radius_m + np.maximum(np.maximum(wake_m, zone_m), obstacles.NEARBY_M)


def _sort_into_buckets(
    blocks: np.ndarray, reach_m: np.ndarray, shape: tuple[int, int], bucket_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The blocks that may reach each square bucket of cells, as starts into one list."""
    top, bottom, left, right = (
        np.clip(np.floor((blocks[axis] + side * reach_m) / bucket_m) + (side > 0), 0, count)
        for axis, count in zip("yx", shape, strict=True)
        for side in (-1, 1)
    )
    return _list_members(np.column_stack([top, bottom, left, right]).astype(np.int64), *shape)


@njit(cache=True)
def _list_members(spans: np.ndarray, rows: int, cols: int) -> tuple[np.ndarray, np.ndarray]:
    starts = np.zeros(rows * cols + 1, np.int64)
    for n in range(len(spans)):
        for row in range(spans[n, 0], spans[n, 1]):
            for col in range(spans[n, 2], spans[n, 3]):
                starts[row * cols + col] += 1
    for bucket in range(rows * cols):
        starts[bucket + 1] += starts[bucket]
    members = np.empty(starts[-1], np.int32)
    for n in range(len(spans)):
        for row in range(spans[n, 0], spans[n, 1]):
            for col in range(spans[n, 2], spans[n, 3]):
                starts[row * cols + col] -= 1
                members[starts[row * cols + col]] = n
    return starts, members


@njit(cache=True, parallel=True)
def _trace(
    sites: np.ndarray,
    buckets: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
    blocks: np.ndarray,
    reach_m: np.ndarray,
    winds: np.ndarray,
    rotor: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    speed = np.empty((len(sites), SECTORS), np.float32)
    rest = np.empty((len(sites), 5), np.float32)
    for site in prange(len(sites)):
        strongest, tops = np.empty((len(winds), 3)), np.empty(3)
        strongest.fill(0)
        tops.fill(0)
        for n in members[starts[buckets[site]] : starts[buckets[site] + 1]]:
            block = blocks[n]
            x, y = sites[site, 0] - block.x, sites[site, 1] - block.y
            hidden = block.kind == ObstacleKind.FOREST_EDGE and sites[site, 3] > 0
            if x * x + y * y <= reach_m[n] ** 2 and not hidden:
                _add_block(block, x, y, sites[site, 2], winds, rotor, strongest, tops)
        speed[site].fill(0)
        rest[site].fill(0)
        for wind in range(len(winds)):
            speed[site, wind // _PER_SECTOR] += strongest[wind, 0] / _PER_SECTOR
            rest[site, 0] += strongest[wind, 1] * winds[wind, 2]
            rest[site, 1] += strongest[wind, 2] * winds[wind, 2]
        rest[site, 2], rest[site, 3], rest[site, 4] = tops[0], tops[1], tops[2]
    return speed, rest


@njit(cache=True)
def _add_block(
    block: np.record,
    x: float,
    y: float,
    ground_m: float,
    winds: np.ndarray,
    rotor: np.ndarray,
    strongest: np.ndarray,
    tops: np.ndarray,
) -> None:
    """Raise `strongest` and `tops` by one block, from whose centre the site lies at x, y."""
    hub_m, radius_m, half_span_m, zone_heights = rotor[0], rotor[1], rotor[2], rotor[3]
    kind, height = block.kind, block.height
    # Air follows the ground downhill, so higher ground adds no more than the obstacle's own height.
    lift = min(block.base - ground_m, height)
    u, v = x * block.axis_x + y * block.axis_y, y * block.axis_x - x * block.axis_y
    off_u, off_v = max(abs(u) - block.half_length, 0.0), max(abs(v) - block.half_depth, 0.0)
    if off_u * off_u + off_v * off_v <= obstacles.NEARBY_M**2:
        tops[2] = max(tops[2], lift + height + obstacles.NEARBY_CLEARANCE_M)
    is_belt = kind == ObstacleKind.SHELTERBELT
    ahead_m = height * (obstacles.BELT_UPWIND_HEIGHTS if is_belt else obstacles.UPWIND_HEIGHTS)
    least_top = obstacles.ZONE_TOP_HEIGHTS * height
    for wind in range(len(winds)):
        along = x * winds[wind, 0] + y * winds[wind, 1]
        aside = y * winds[wind, 0] - x * winds[wind, 1]
        bound = block.half_length + block.half_depth
        if abs(aside) > 1.5 * bound + half_span_m + obstacles.SPREAD * max(along, 0.0):
            continue
        if along < -ahead_m - bound - half_span_m:
            continue
        half_width, front, back = _silhouette(block, winds[wind, 0], winds[wind, 1], aside)
        behind = along - back
        wake_half = wake_width_m(kind, 2 * half_width, max(behind, 0.0)) / 2
        shared = min(aside + half_span_m, wake_half) - max(aside - half_span_m, -wake_half)
        if shared <= 0:
            continue
        top = wake_top_m(kind, height, 2 * half_width, behind)
        if winds[wind, 3] > 0 and along >= front - ahead_m and behind <= zone_heights * height:
            tops[0] = max(tops[0], lift + (max(top, least_top) if behind > 0 else least_top))
            if along >= front:
                tops[1] = max(tops[1], lift + obstacles.TALLEST_UPWIND_HEIGHTS * height)
        if along < front or lift + top <= hub_m - radius_m:
            continue
        # Where two pieces of one obstacle meet, each covers half the span and both cover it all.
        covered = min(shared / (half_span_m if block.is_piece else 2 * half_span_m), 1.0)
        covered *= _disc_share_below((lift + top - hub_m) / radius_m)
        width = np.inf if block.is_piece else 2 * half_width
        speed, power, turbulence = wake_pct(kind, height, width, block.porosity, behind)
        strongest[wind, 0] = max(strongest[wind, 0], covered * speed)
        strongest[wind, 1] = max(strongest[wind, 1], covered * power)
        strongest[wind, 2] = max(strongest[wind, 2], covered * turbulence)


@njit(cache=True)
def _silhouette(
    block: np.record, wind_x: float, wind_y: float, aside: float
) -> tuple[float, float, float]:
    """Half the width that a block shows to a wind, and where a streamline enters and leaves it.

    A streamline that passes the block is taken at the block's nearest corner.
    """
    if block.kind == ObstacleKind.TREE:
        return block.half_length, 0.0, 0.0
    cos = wind_x * block.axis_x + wind_y * block.axis_y
    sin = wind_y * block.axis_x - wind_x * block.axis_y
    half_width = block.half_length * abs(sin) + block.half_depth * abs(cos)
    aside = min(max(aside, -half_width), half_width)
    front, back = -np.inf, np.inf
    for half, start, rate in (
        (block.half_length, -aside * sin, cos),
        (block.half_depth, aside * cos, sin),
    ):
        if abs(rate) > 1e-6:
            front = max(front, -start / rate - half / abs(rate))
            back = min(back, -start / rate + half / abs(rate))
    return half_width, front, back


@njit(cache=True)
def _disc_share_below(level: float) -> float:
    """The share of a unit disc that lies below a level."""
    if level >= 1:
        return 1.0
    return 0.5 + (level * np.sqrt(1 - level * level) + np.arcsin(level)) / np.pi
