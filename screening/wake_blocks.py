"""Mapped obstacles and forest edges as the upright boxes whose wakes the tables describe."""

import contourpy
import geopandas as gpd
import numpy as np
import shapely

from ..layers.grid import Grid
from ..terrain.obstacles import ObstacleKind
from ..terrain.resampling import sample
from ..terrain.wake_kernels import BLOCK

_PIECE_M = 200.0
_LARGE_M = 60.0
"""A wider crown is a stand of trees; a longer building that fills little of its box is walls."""
_THINNEST_M = 0.25


def obstacle_blocks(obstacles: gpd.GeoDataFrame, grid: Grid, elevation_m: np.ndarray) -> np.ndarray:
    """One box for each compact obstacle, and one for each straight piece of the others."""
    parts, owner = shapely.get_parts(obstacles.geometry.to_numpy(), return_index=True)
    drawn = ~shapely.is_empty(parts)
    parts, rows = parts[drawn], obstacles.iloc[owner[drawn]]
    kind = rows["kind"].str.upper().map(lambda name: ObstacleKind[name].value).to_numpy(int)
    height_m, porosity = rows["height_m"].to_numpy(float), rows["porosity_pct"].to_numpy(float)
    dimension = shapely.get_dimensions(parts)

    boxes = np.zeros(len(parts), BLOCK)
    boxes["axis_x"] = 1
    points = dimension == 0
    width_m = rows["width_m"].to_numpy(float) if "width_m" in rows else height_m
    boxes["x"][points], boxes["y"][points] = shapely.get_coordinates(parts[points]).T
    for side in ("half_length", "half_depth"):
        boxes[side][points] = np.where(width_m > 0, width_m, height_m)[points] / 2
    boxes[dimension == 2] = _boxes_round(parts[dimension == 2])

    area_m2 = shapely.area(parts)
    large = 2 * np.maximum(boxes["half_length"], boxes["half_depth"]) > _LARGE_M
    crooked = large & (area_m2 < 0.7 * 4 * boxes["half_length"] * boxes["half_depth"])
    kind = np.where(
        (kind == ObstacleKind.TREE) & ((dimension == 1) | (large & ~points)),
        ObstacleKind.SHELTERBELT,
        kind,
    )
    crowns = (kind == ObstacleKind.TREE) & (dimension == 2)
    for side in ("half_length", "half_depth"):
        boxes[side][crowns] = np.maximum(np.sqrt(area_m2[crowns] / np.pi), _THINNEST_M)

    cut = (dimension == 1) | ((dimension == 2) & crooked)
    paths = np.where(dimension[cut] == 2, shapely.get_exterior_ring(parts[cut]), parts[cut])
    pieces, path = _pieces(shapely.simplify(paths, 1.0))
    source = np.concatenate([np.flatnonzero(~cut), np.flatnonzero(cut)[path]])
    blocks = np.concatenate([boxes[~cut], pieces])
    blocks["kind"], blocks["height"] = kind[source], height_m[source]
    blocks["porosity"] = np.nan_to_num(porosity[source])
    blocks["x"] -= grid.west + grid.cell_m / 2
    blocks["y"] = grid.north - grid.cell_m / 2 - blocks["y"]
    blocks["axis_y"] *= -1
    blocks["base"] = sample(elevation_m, blocks["y"] / grid.cell_m, blocks["x"] / grid.cell_m)
    return blocks[blocks["height"] > 0]


def forest_blocks(
    forest: np.ndarray, canopy_m: np.ndarray, cell_m: float, elevation_m: np.ndarray
) -> np.ndarray:
    """The forest's outline as solid pieces, each as high as the canopy at the edge."""
    if not forest.any():
        return np.zeros(0, BLOCK)
    contours = contourpy.contour_generator(z=np.pad(forest, 1), line_type="ChunkCombinedOffset")
    (points,), (starts,) = contours.lines(0.5)  # type: ignore[misc]
    rings = shapely.from_ragged_array(
        shapely.GeometryType.LINESTRING,
        (np.asarray(points) - 1) * cell_m,
        (np.asarray(starts, np.int64),),
    )
    blocks, _ = _pieces(shapely.simplify(rings, 0.4 * cell_m, preserve_topology=False))
    rows, cols = blocks["y"] / cell_m, blocks["x"] / cell_m
    for side in (-1, -0.5, 0.5, 1):
        beside = (
            np.clip(np.rint(at + side * normal), 0, count - 1).astype(int)
            for at, normal, count in zip(
                (rows, cols), (blocks["axis_x"], -blocks["axis_y"]), forest.shape, strict=True
            )
        )
        blocks["height"] = np.maximum(blocks["height"], canopy_m[*beside])
    blocks["kind"], blocks["base"] = ObstacleKind.FOREST_EDGE, sample(elevation_m, rows, cols)
    return blocks[blocks["height"] > 0]


def _boxes_round(polygons: np.ndarray) -> np.ndarray:
    corners, polygon = shapely.get_coordinates(
        shapely.oriented_envelope(polygons), return_index=True
    )
    first = np.searchsorted(polygon, np.arange(len(polygons)))
    last = np.searchsorted(polygon, np.arange(len(polygons)), side="right") - 1
    a, b, c = (corners[np.minimum(first + n, last)] for n in range(3))
    boxes = _along(a, b)
    boxes["x"], boxes["y"] = (a + c).T / 2
    boxes["half_depth"] = np.maximum(np.hypot(*(c - b).T) / 2, _THINNEST_M)
    return boxes


def _pieces(paths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A thin box for each segment of the paths, and the path that it belongs to."""
    points, path = shapely.get_coordinates(shapely.segmentize(paths, _PIECE_M), return_index=True)
    joined = path[1:] == path[:-1]
    pieces = _along(points[:-1][joined], points[1:][joined])
    pieces["is_piece"] = 1
    return pieces, path[1:][joined]


def _along(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    boxes = np.zeros(len(starts), BLOCK)
    dx, dy = (ends - starts).T
    angle = np.arctan2(dy, dx)
    boxes["x"], boxes["y"] = (starts + ends).T / 2
    boxes["axis_x"], boxes["axis_y"] = np.cos(angle), np.sin(angle)
    boxes["half_length"] = np.maximum(np.hypot(dx, dy) / 2, _THINNEST_M)
    boxes["half_depth"] = _THINNEST_M
    return boxes
