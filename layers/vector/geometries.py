"""Repair stored geometries, join those split at 180 degrees, and clip their distant parts."""

import numpy as np
import shapely
from shapely.affinity import translate

from ..grid.crs import Bounds, nearest_turn, turns


def usable(geometries: np.ndarray) -> np.ndarray:
    """Return whether each geometry exists and has finite coordinates."""
    found = np.isfinite(shapely.bounds(geometries)).all(axis=1)
    if not np.isfinite(shapely.get_coordinates(geometries)).all():
        points, owner = shapely.get_coordinates(geometries, return_index=True)
        found[owner[~np.isfinite(points).all(axis=1)]] = False
    return found


def repair(geometries: np.ndarray) -> int:
    """Make the geometries valid, in place, and count those that were not.

    Overlapping parts are merged, and a polygon with no area is kept as a line or a point.
    """
    doubtful = np.flatnonzero(~_convex_quadrilaterals(geometries))
    broken = doubtful[~shapely.is_valid(geometries[doubtful])]
    geometries[broken] = shapely.make_valid(geometries[broken], method="structure")
    return len(broken)


def _convex_quadrilaterals(geometries: np.ndarray) -> np.ndarray:
    """Mark the convex quadrilaterals, such as most buildings, which need no slow validity check."""
    found = (shapely.get_num_coordinates(geometries) == 5) & (
        shapely.get_dimensions(geometries) == 2
    )
    found &= shapely.get_num_geometries(geometries) == 1
    x, y = np.diff(shapely.get_coordinates(geometries[found]).reshape(-1, 5, 2), axis=1).T
    bends = x * np.roll(y, 1, axis=0) - y * np.roll(x, 1, axis=0)
    found[found] = (bends > 0).all(axis=0) | (bends < 0).all(axis=0)
    return found


def join_across_180(geometries: np.ndarray, period: float | None) -> None:
    """Make an edge from 179 to -179 degrees take the short way round the Earth, in place."""
    if period is None:
        return
    west, _, east, _ = shapely.bounds(geometries).T
    for index in np.flatnonzero(east - west > period / 2):
        parts = shapely.get_parts(geometries[index])
        joined = [_joined(part, period) for part in parts]
        if any(new is not old for new, old in zip(joined, parts, strict=True)):
            geometries[index] = (
                joined[0] if len(joined) == 1 else shapely.GeometryCollection(joined)
            )


def _joined(part: shapely.Geometry, period: float) -> shapely.Geometry:
    x = shapely.get_coordinates(part)[:, 0]
    steps = np.abs(np.diff(x))
    turned = nearest_turn(x, x[0], period) if len(x) else x
    # An edge from -180 to 180 belongs to a box round the world, and is meant as it stands.
    if not (steps > period * 5 / 6).any() or not 0 < np.ptp(turned) < period / 6:
        return part
    return shapely.transform(part, lambda _, y: (turned, y), interleaved=False)


def meeting(geometries: np.ndarray, window: Bounds, period: float | None = None) -> np.ndarray:
    """Return whether each geometry's bounds meet the window, also when shifted by `period`."""
    west, south, east, north = shapely.bounds(geometries).T
    across = [(west + by <= window[2]) & (east + by >= window[0]) for by in turns(period)]
    return np.any(across, axis=0) & (south <= window[3]) & (north >= window[1])


def clip_far_parts(geometries: np.ndarray, reach: Bounds, period: float | None) -> None:
    """Cut off, in place, the parts beyond `reach`, which a local CRS cannot represent."""
    west, south, east, north = shapely.bounds(geometries).T
    across = [(west + by >= reach[0]) & (east + by <= reach[2]) for by in turns(period)]
    within = np.any(across, axis=0) & (south >= reach[1]) & (north <= reach[3])
    box = shapely.box(*reach)
    for index in np.flatnonzero(~within):
        parts = [translate(geometries[index], by) & box for by in turns(period)]
        geometries[index] = shapely.union_all([part for part in parts if not part.is_empty])
