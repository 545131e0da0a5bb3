"""Site boundaries: drawn round our own layouts, or taken from the user's candidate polygons."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import InputError, warn
from ...layers.grid.grid import Grid
from ...layers.grid.outlines import outline
from ...layers.tables.columns import find_column
from ...terrain.arrays.gaps import close_gaps

_BAY_GAPS = 2
"""A boundary closes the bays between turbines that are up to this many gaps apart."""
_FENCE_M = 0.25
"""The least distance between neighbouring boundaries, so that rounding never makes them overlap."""


def draw_boundaries(
    farms: list[np.ndarray], gap_m: float, margin_m: float, usable: np.ndarray, grid: Grid
) -> list[shapely.Geometry]:
    """Return a boundary `margin_m` outside each farm's turbines, clipped to the usable cells.

    Each farm is an (n, 2) array of x and y. Narrow gaps, such as roads, are not cut out. Where two
    boundaries would overlap, the earlier farm keeps the land.
    """
    turbines = [shapely.points(xy) for xy in farms]
    cores = np.array([_core(points, _BAY_GAPS * gap_m) for points in turbines], object)
    closed = close_gaps(usable, max(round(margin_m / grid.cell_m), 1))
    patches, bounds = shapely.STRtree(outline(closed, grid)), []
    for points, envelope in zip(turbines, _envelopes(cores, turbines, margin_m), strict=True):
        ground = _usable_ground(envelope, patches, grid.cell_m)
        shapely.prepare(ground)
        pads = shapely.buffer(points, 0.45 * grid.cell_m, quad_segs=1)
        ground = shapely.union_all([ground, *pads[~shapely.contains(ground, pads)]])
        parts = shapely.get_parts(envelope.intersection(ground))
        held = np.unique(shapely.STRtree(points).query(parts, "contains")[0])
        bounds.append(shapely.multipolygons(parts[held]))
    return bounds


def skeleton(xy: np.ndarray, gap_m: float, step_m: float) -> np.ndarray:
    """Return a farm's turbines, and points every `step_m` along the links between neighbours."""
    lines = shapely.segmentize(_links(shapely.multipoints(xy), gap_m), step_m)
    points = np.append(xy, shapely.get_coordinates(lines), 0)
    return np.unique(points.view(complex)).view(float).reshape(-1, 2)


def _links(points: shapely.MultiPoint, gap_m: float) -> np.ndarray:
    edges = shapely.get_parts(shapely.delaunay_triangles(points, only_edges=True))
    return edges[shapely.length(edges) <= gap_m]


def _core(points: np.ndarray, gap_m: float) -> shapely.Geometry:
    """Return the links between neighbouring turbines, and the land that those links enclose."""
    cloud = shapely.multipoints(points)
    faces, bridges, ends, _ = shapely.polygonize_full(_links(cloud, gap_m))
    enclosed = shapely.coverage_union_all(shapely.get_parts(faces))
    shapely.prepare(enclosed)
    return shapely.GeometryCollection(
        [enclosed, *bridges.geoms, *ends.geoms, *points[~shapely.intersects(enclosed, points)]]
    )


def _envelopes(cores: np.ndarray, turbines: list[np.ndarray], margin_m: float) -> np.ndarray:
    """Buffer each core by the margin and remove overlaps, leaving each a third of its margin."""
    envelopes = shapely.buffer(cores, margin_m, quad_segs=2)
    strips = shapely.buffer(cores, margin_m / 3, quad_segs=1)
    shapely.prepare(strips)
    pairs = shapely.STRtree(envelopes).query(envelopes, "intersects")
    for first, second in sorted(pairs[:, pairs[0] < pairs[1]].T.tolist()):
        close = turbines[second][shapely.dwithin(strips[first], turbines[second], margin_m / 3)]
        pads = shapely.buffer(close, margin_m / 3, quad_segs=2)
        yielded = shapely.union_all([strips[second].difference(strips[first]), *pads])
        envelopes[first] = envelopes[first].difference(yielded)
        fenced = envelopes[first].buffer(_FENCE_M, join_style="mitre")
        envelopes[second] = envelopes[second].difference(fenced)
    return envelopes


def _usable_ground(
    envelope: shapely.Geometry, patches: shapely.STRtree, cell_m: float
) -> shapely.Geometry:
    """Return the usable patches round an envelope, with the cells' stair-steps smoothed away."""
    box = np.add(envelope.bounds, 3 * cell_m * np.array([-1, -1, 1, 1]))
    near = shapely.clip_by_rect(patches.geometries[patches.query(envelope)], *box)
    return shapely.geometrycollections(shapely.simplify(near, 1.01 * cell_m)).buffer(0)


def read_candidates(candidates: gpd.GeoDataFrame) -> tuple[list[str], np.ndarray]:
    """Return the names and polygons of the user's sites. The smaller polygon keeps shared land."""
    areas = candidates[candidates.area > 0]
    if areas.empty:
        raise InputError(
            "`sites.candidates` has no polygon on the island. Check its file, `where` and `crs`. "
            "To judge points, use `windward assess`."
        )
    if skipped := len(candidates) - len(areas):
        warn(f"`sites.candidates` has {skipped:,} points or lines, which were left out.")
    column = find_column(areas, "name", "site name", "site", "title", "label", "id", "site_id")
    given = areas[column] if column else [None] * len(areas)
    names = [
        f"Candidate {number}" if pd.isna(name) or not str(name).strip() else str(name).strip()
        for number, name in enumerate(given, 1)
    ]
    whole = shapely.buffer(areas.geometry.to_numpy(), 0)
    order = np.argsort(np.argsort(shapely.area(whole), kind="stable"))
    polygons = whole.copy()
    for loser, winner in shapely.STRtree(whole).query(whole, "intersects").T:
        if order[winner] < order[loser] and whole[loser].intersection(whole[winner]).area > 1:
            polygons[loser] = polygons[loser].difference(whole[winner])
            warn(
                f"The candidates {names[loser]!r} and {names[winner]!r} overlap. The shared land "
                f"went to {names[winner]!r}. To compare them as alternatives, screen each alone."
            )
    return names, polygons
