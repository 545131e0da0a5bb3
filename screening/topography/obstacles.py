"""Read obstacles from map layers, and convert them to the upright boxes that cast wakes."""

import re

import contourpy
import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import InputError, warn
from ...layers.grid.grid import Grid
from ...layers.tables.columns import find_column, parse_number
from ...layers.vector.vectors import read_vector
from ...terrain.arrays.resampling import sample
from ...terrain.obstacles.wake_kernels import BLOCK
from ...terrain.obstacles.wake_tables import ObstacleKind
from ..settings.terrain import ObstacleSettings
from .ground import Ground

DEFAULT_HEIGHT_M = {"building": 6.0, "shelterbelt": 10.0, "tree": 10.0}
DEFAULT_POROSITY_PCT = {"building": 0.0, "shelterbelt": 20.0, "tree": 0.0}
_HEIGHT_FIELDS = ("height_m", "height", "building:height")
_STOREYS_FIELDS = ("building:levels", "storeys", "stories", "levels", "floors", "num_floors")
_HIGHEST_M = 900.0
_MARGIN_M = 1500.0
"""Obstacles this far beyond the grid are read, as their wakes may reach into it."""
_MEASURE = re.compile(r"\s*([\d.,]+)\s*(ft|feet|'|m|metres|meters)?\s*", re.IGNORECASE)
_PIECE_M = 200.0
_LARGE_M = 60.0
"""A wider crown is treated as a shelterbelt. A longer building that fills little of its bounding
box is cut into its walls."""
_THINNEST_M = 0.25


def read_obstacles(settings: tuple[ObstacleSettings, ...], ground: Ground) -> gpd.GeoDataFrame:
    """Read all layers as one, with `kind`, `height_m`, `porosity_pct` and `width_m`."""
    if settings:
        return pd.concat([_read_layer(layer, ground) for layer in settings], ignore_index=True)
    numbers = {name: np.zeros(0) for name in ("height_m", "porosity_pct", "width_m")}
    return gpd.GeoDataFrame(
        {"kind": pd.Series(dtype=str), **numbers}, geometry=[], crs=ground.grid.crs
    )


def _read_layer(layer: ObstacleSettings, ground: Ground) -> gpd.GeoDataFrame:
    features = read_vector(layer, ground.grid, _MARGIN_M, columns=None)
    height_m = _measures(features, layer, "height_field", layer.height_field, _HEIGHT_FIELDS)
    if layer.kind == "building" or layer.storeys_field:
        storeys = _measures(features, layer, "storeys_field", layer.storeys_field, _STOREYS_FIELDS)
        height_m = np.where(np.isnan(height_m), storeys * layer.storey_m, height_m)
    unknown = np.isnan(height_m)
    default_m = layer.height_m or DEFAULT_HEIGHT_M[layer.kind]
    if unknown.any() and (layer.height_m is None or layer.height_field or layer.storeys_field):
        warn(
            f"{layer.path.name}: {unknown.sum():,} of {len(features):,} obstacles have no usable "
            f"height, and were taken as {default_m:g} m high (`obstacles.height_m`)."
        )
    porosity_pct = layer.porosity_pct
    columns = {
        "kind": layer.kind,
        "height_m": np.where(unknown, default_m, height_m),
        "porosity_pct": DEFAULT_POROSITY_PCT[layer.kind] if porosity_pct is None else porosity_pct,
        "width_m": layer.width_m or np.nan,
    }
    return gpd.GeoDataFrame(columns, geometry=features.geometry.to_numpy(), crs=ground.grid.crs)


def _measures(
    features: gpd.GeoDataFrame,
    layer: ObstacleSettings,
    key: str,
    stated: str | None,
    usual: tuple[str, ...],
) -> np.ndarray:
    """Return the numbers in the stated field, or else a usual one; NaN if missing or absurd."""
    field = find_column(features, *([stated] if stated else usual))
    if field is None and stated and len(features):
        names = ", ".join(name for name in features.columns if name != "geometry")
        raise InputError(
            f"{layer.path} has no field `{stated}`. Set `obstacles.{key}` to one of: {names}."
        )
    if field is None:
        return np.full(len(features), np.nan)
    places, texts = pd.factorize(features[field])
    values = np.array([*(_metres(str(text)) for text in texts), np.nan])[places]
    return np.where((values > 0) & (values <= _HIGHEST_M), values, np.nan)


def _metres(text: str) -> float:
    """Parse a length in metres or feet, as OpenStreetMap writes it, and return it in metres."""
    found = _MEASURE.fullmatch(text)
    if found is None:
        return np.nan
    in_feet = (found[2] or "m")[0].lower() != "m"
    return parse_number(found[1]) * (0.3048 if in_feet else 1)


def obstacle_blocks(obstacles: gpd.GeoDataFrame, grid: Grid, elevation_m: np.ndarray) -> np.ndarray:
    """Return one box for each compact obstacle, and one for each straight piece of the others."""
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
    """Return the forest's outline as solid blocks, each as high as the canopy at that edge."""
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
    """Return a thin box for each segment of the paths, and the index of each segment's path."""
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
