"""Make the background of the QField project: the plan, its surroundings and the shaded relief."""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely

from ...screening.pipeline.results import Results
from ..content.account import layer
from ..content.hillshade import Bounds, hillshade
from ..content.outlines import single_parts, trace_contours
from ..content.visit import Visit

_ROUND_SITE_M = 1500
_CONTOUR_GAP_M = 30
_MOST_RELIEF_PX = 3000
_PLANNED = {
    "masts": ["mast"],
    "mast_alternatives": ["alternative"],
    "photo_points": ["photo"],
    "turbines": ["turbine"],
    "mast_footprints": ["footprint"],
    "routes": ["access", "connection"],
    "sites": ["site"],
}


def plan_layers(
    results: Results, elevation_m: np.ndarray, visits: Sequence[Visit], waypoints: gpd.GeoDataFrame
) -> dict[str, gpd.GeoDataFrame]:
    """Return the layers of `plan.gpkg` that are not empty.

    Roads and power lines cover the whole island. The other layers cover only the visited sites.
    """
    crs = results.grid.crs
    boxes = [_surroundings(visit) for visit in visits]
    near = shapely.union_all([shapely.box(*box) for box in boxes])
    plan = {
        name: waypoints.loc[waypoints.kind.isin(kinds), ["name", "about", "geometry"]]
        for name, kinds in _PLANNED.items()
    }
    power, roads = (single_parts(layer(results, name).geometry) for name in ("grid", "roads"))
    is_line = shapely.get_dimensions(power) == 1
    shapes = {
        "substations": shapely.centroid(power[~is_line]),
        "lines": power[is_line],
        "roads": roads,
    }
    if visits:
        for name in ("parcels", "wake_zones", "exclusions", "unmapped"):
            parts = single_parts(layer(results, name).geometry)
            shapes[name] = parts[shapely.intersects(parts, near)]
        plan["contours"] = _contours(results, elevation_m, boxes)
    plan |= {name: gpd.GeoDataFrame(geometry=parts, crs=crs) for name, parts in shapes.items()}
    return {name: frame for name, frame in plan.items() if len(frame)}


def write_relief(results: Results, elevation_m: np.ndarray, path: Path) -> None:
    """Write the shaded relief of the whole grid as a small GeoTIFF."""
    grid = results.grid
    zoom = min(3, _MOST_RELIEF_PX / max(grid.shape))
    width, height = round(grid.cols * zoom), round(grid.rows * zoom)
    picture = np.asarray(hillshade(elevation_m, grid, grid.bounds, (width, height), 0.7))
    place = {
        "crs": grid.crs.to_wkt(),
        "transform": grid.transform * grid.transform.scale(grid.cols / width, grid.rows / height),
    }
    packing = {"tiled": True, "compress": "jpeg", "photometric": "ycbcr", "jpeg_quality": 85}
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", width, height, 3, dtype="uint8", **place, **packing) as file:
            file.write(np.moveaxis(picture, -1, 0))
        path.write_bytes(memory.read())


def _surroundings(visit: Visit) -> Bounds:
    return shapely.box(*visit.site.bounds).buffer(_ROUND_SITE_M).bounds


def _contours(results: Results, elevation_m: np.ndarray, boxes: list[Bounds]) -> gpd.GeoDataFrame:
    """Return contours around the sites. Where two overlap, the better site's lines are kept."""
    rows, done = [], shapely.Polygon()
    for box in boxes:
        _, by_level = trace_contours(elevation_m, results.grid, box, _CONTOUR_GAP_M)
        own = shapely.box(*box).difference(done)
        for level, runs in by_level.items():
            parts = single_parts(shapely.intersection([shapely.LineString(r) for r in runs], own))
            rows += [(level, line.simplify(1)) for line in parts if line.length]
        done = done.union(own)
    return gpd.GeoDataFrame(rows, columns=["elevation_m", "geometry"], crs=results.grid.crs)
