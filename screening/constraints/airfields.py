"""The exclusion of all land where a blade tip would pierce a runway's obstacle surfaces."""

import numpy as np
import shapely

from ...errors import InputError, warn
from ...layers.grid.outlines import outline
from ...layers.vector.vectors import read_vector
from ...terrain.impacts import airspace
from ..settings.impacts import AirfieldSettings
from ..topography.ground import Ground
from .exclusions import Exclusion, Rule

NAME = "airfield obstacle surfaces"
_SHORTEST_M = 100.0
_WIDEST_SHARE = 0.3
"""A shape that is wider than this share of its length is no runway."""


def read_runways(settings: AirfieldSettings, ground: Ground) -> np.ndarray:
    """Return the two ends of each runway within reach of the grid, as (n, 2, 2).

    Pieces of line that continue one another are joined, and an outline gives its long axis.
    """
    shapes = read_vector(settings, ground.grid, airspace.REACH_M).geometry.to_numpy()
    parts = shapely.get_parts(shapes)
    lines = parts[shapely.get_dimensions(parts) == 1]
    joined = (
        shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))) if len(lines) else []
    )
    axes = []
    for shape in [*joined, *parts[shapely.get_dimensions(parts) == 2]]:
        # Two runways that meet at their ends are joined into a bent line, and are taken apart.
        pieces = [shape] if _axis(shape) is not None else lines[shapely.covered_by(lines, shape)]
        axes += [axis for axis in map(_axis, pieces) if axis is not None]
    if len(shapes) and not axes:
        raise InputError(
            f"{settings.path} holds no runway. [airfields] needs each runway as a line or a narrow "
            f"outline, at least {_SHORTEST_M:g} m long. Pick them with `where`. For a point or a "
            "whole aerodrome, use [[exclusions]] with a setback."
        )
    return np.reshape(axes, (-1, 2, 2))


def airfield_rule(
    runways: np.ndarray, settings: AirfieldSettings, ground: Ground, tip_m: float
) -> Rule:
    """Return the rule for a tip height. Heights count from each runway's highest point."""
    grid, taken = ground.grid, np.zeros(ground.grid.shape, bool)
    for ends in runways:
        code = settings.code or airspace.runway_code(float(np.linalg.norm(ends[1] - ends[0])))
        precise = code == 4 if settings.precision is None else settings.precision and code >= 3
        (west, south), (east, north) = (
            ends.min(0) - airspace.REACH_M,
            ends.max(0) + airspace.REACH_M,
        )
        (top, bottom), (left, right) = grid.cells([west, east], [north, south])
        rows, cols = np.nonzero(ground.land[top : bottom + 1, left : right + 1])
        cells = rows + top, cols + left
        surfaces = airspace.PRECISION if precise else airspace.VISUAL[code]
        ceiling_m = airspace.ceiling_m(surfaces, ends, *grid.xy(*cells))
        aerodrome_m = ground.elevation_m[grid.cells(*np.linspace(ends[0], ends[1], 20).T)].max()
        taken[cells] |= ground.elevation_m[cells] + tip_m > aerodrome_m + ceiling_m
    patches = outline(taken & ground.area, grid)
    if len(runways) and not len(patches):
        warn(f"No blade tip at {tip_m:g} m would pierce the obstacle surfaces of `[airfields]`.")
    exclusion = Exclusion(NAME, np.asarray(patches, object), 0.0, no_go=False)
    return Rule(NAME, taken, exclusion, shapely.MultiPolygon(list(patches)))


def _axis(shape: shapely.Geometry) -> np.ndarray | None:
    """Return the ends of a shape's long axis, or None if it is too short or wide for a runway."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(shape.buffer(0.01, quad_segs=1)))[
        :4
    ]
    sides_m = np.linalg.norm(corners[1:3] - corners[:2], axis=1)
    if sides_m.max() < _SHORTEST_M or sides_m.min() > _WIDEST_SHARE * sides_m.max():
        return None
    return np.roll(corners, -int(sides_m.argmin()), 0).reshape(2, 2, 2).mean(1)
