"""Cliffs, after Wegley et al. (1980), section 4.1.3.

They are found on the smoothed surface, and then measured and mapped on the original DEM.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays.compass import dot
from ..arrays.lines import Features, Lines, neighbours, trace_lines
from ..arrays.roses import LocalRoses, RoseField
from ..arrays.surface import Surface, grown
from ..dem.morphometry import convexity
from .forms import Landform, Patch, Scales
from .profiles import distance_to_drop_m, first_true, pick

SHORTEST_HEIGHTS = 10.0
BAND_HEIGHTS = (0.25, 2.5)
CAUTION_M = 30.0
BASE_HEIGHTS = 2.0
"""Our choice: the eddy at a cliff's base extends as many heights as that in front of a building."""
FACING = 0.4
"""The least `LocalRoses.head_on` at which a cliff faces the wind: a steady wind within about
65°."""
_LEAST_CONVEXITY = 0.005
"""The least curvature of an edge, per metre of height. It is half that of a smoothed vertical
step."""
_JUST_BEHIND_M, _WELL_BEHIND_M = np.array([-180.0, -60.0]), np.array([-240.0, -120.0])
_TOP_SLOPES = (-0.08, 0.4)
"""The range of slopes allowed behind a cliff's edge. Ground that falls away faster makes it a
ridge."""
_STEP_M, _EDGE_SEARCH_M, _LONGEST_FACE_M = 15.0, 120.0, 900.0
_EDGE_DROP_M = 6.0
_GAP_M = 200.0


@dataclass(frozen=True)
class Cliffs:
    """Cliff edges as lines. The arrays have one value for each point of the lines."""

    lines: Lines
    outward: np.ndarray
    height_m: np.ndarray
    face_m: np.ndarray
    """The horizontal distance from the edge to the foot of the face."""
    roses: LocalRoses

    def features(self) -> Features:
        lines, roses = self.lines, self.roses
        return lines.features(
            roses.upwind,
            lines.concavity(roses.upwind),
            height_m=lines.median(self.height_m),
            slope_pct=lines.median(100 * self.height_m / self.face_m),
            windward_pct=100 * lines.mean(roses.head_on(self.outward) >= FACING),
        )


def find_cliffs(surface: Surface, roses: RoseField, scales: Scales) -> Cliffs:
    """Trace the edges of steep faces that are at least ten times as long as they are high."""
    cells = _brows(surface, scales)
    brows, outward = surface.points(cells), surface.downhill(cells)
    edge_m, face_m, height_m = _measure_faces(surface, brows, outward, scales)
    # The face must be steeper than the ground behind it, which rules out plain hillsides.
    behind = _top_slope(surface, brows, outward, _JUST_BEHIND_M).clip(0)
    steep = 100 * (height_m / face_m - behind) >= scales.cliff_slope_pct
    steep &= height_m >= scales.min_height_m
    edges = (brows + edge_m[:, None] * outward)[steep]
    outward, face_m, height_m = outward[steep], face_m[steep], height_m[steep]
    pairs, gap_m = neighbours(edges, max(_GAP_M, 1.5 * surface.cell_m))
    alike = dot(*outward[pairs]) > 0.3
    least = surface.cells(SHORTEST_HEIGHTS * scales.min_height_m) + 1
    lines, n = trace_lines(edges, np.ones(len(edges)), pairs[:, alike], 1 + gap_m[alike], least)
    centres = np.column_stack([lines.mean(axis) for axis in lines.points.T])
    radius_m = np.hypot(*(lines.points - centres[lines.number]).T)
    span_m = 2 * np.maximum.reduceat(radius_m, lines.starts) + surface.cell_m
    kept = (span_m >= SHORTEST_HEIGHTS * lines.median(height_m[n]))[lines.number]
    lines, n = lines.only(kept), n[kept]
    height_m, face_m = lines.smooth(height_m[n], 1), lines.smooth(face_m[n], 1)
    return Cliffs(lines, outward[n], height_m, face_m, surface.roses_at(roses, lines.points))


def divide_cliffs(surface: Surface, cliffs: Cliffs) -> tuple[Patch, np.ndarray]:
    """Return the DEM cells of each cliff's best band, face and base, and which are turbulent."""
    if not len(cliffs.height_m):
        return Patch.empty(), np.zeros(0, bool)
    cells, owner = _cells_near(surface, cliffs)
    points = np.column_stack(np.divmod(cells, surface.dem_m.shape[1])) * surface.dem_cell_m
    offset_m = points - cliffs.lines.points[owner]
    out_m, height_m = dot(offset_m, cliffs.outward[owner]), cliffs.height_m[owner]
    aside_m = np.sqrt(np.maximum(dot(offset_m, offset_m) - out_m**2, 0))
    facing = cliffs.roses.head_on(cliffs.outward)[owner]
    windward, toe_m = facing >= FACING, cliffs.face_m[owner]
    near, far = BAND_HEIGHTS
    form = np.select(
        [
            (aside_m > 1.5 * surface.cell_m + 0.3 * np.abs(out_m))
            | (out_m > toe_m + BASE_HEIGHTS * height_m),
            out_m > toe_m,
            out_m > -near * height_m,
            windward & (out_m >= -np.maximum(far * height_m, surface.dem_cell_m)),
        ],
        [0, Landform.CLIFF_BASE, Landform.CLIFF_FACE, Landform.CLIFF_BAND],
    )
    band = form == Landform.CLIFF_BAND
    concavity = cliffs.lines.concavity(cliffs.roses.upwind)[owner] * band
    turbulent = ~band | (height_m > CAUTION_M)
    return Patch(cells, form, facing, concavity=concavity).only(form > 0), turbulent[form > 0]


def _brows(surface: Surface, scales: Scales) -> np.ndarray:
    """Return the cells where gently sloping ground curves downward most sharply."""
    bend = convexity(surface.height_m, surface.cell_m)
    least = _LEAST_CONVEXITY * scales.min_height_m * min((60 / surface.cell_m) ** 2, 1)
    cells = np.flatnonzero((bend >= least) & (surface.slope >= 0.03) & grown(surface.land, 1))
    points, outward = surface.points(cells), surface.downhill(cells)
    beside = surface.along(bend, points, outward, np.array([-0.75, 0.75]) * surface.cell_m)
    gentle = _top_slope(surface, points, outward, _WELL_BEHIND_M) >= _TOP_SLOPES[0]
    gentle &= surface.along(surface.slope, points, outward, _JUST_BEHIND_M)[:, 0] <= _TOP_SLOPES[1]
    return cells[gentle & (bend.ravel()[cells] >= beside.max(axis=1))]


def _top_slope(
    surface: Surface, brows: np.ndarray, outward: np.ndarray, stretch_m: np.ndarray
) -> np.ndarray:
    """Return the slope at which a stretch of ground behind each brow falls toward the brow."""
    return surface.drops_m(brows, outward, stretch_m)[:, 1] / np.diff(stretch_m)


def _measure_faces(
    surface: Surface, brows: np.ndarray, outward: np.ndarray, scales: Scales
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the distance from each brow to the edge, and the face's horizontal length and height.

    A face starts where the slope reaches `cliff_slope_pct`, and ends where it has eased to half of
    that. The height is 0 where there is no face.
    """
    distances_m = np.arange(-_EDGE_SEARCH_M / 2, _LONGEST_FACE_M, _STEP_M)
    z = surface.dem_along(brows, outward, distances_m)
    slope_pct = 100 * (z[:, :-2] - z[:, 2:]) / (2 * _STEP_M)
    searched = distances_m[1:-1] <= max(_EDGE_SEARCH_M, 1.5 * surface.cell_m)
    start = first_true(slope_pct[:, searched] >= scales.cliff_slope_pct)
    found = start < searched.sum()
    past = np.arange(slope_pct.shape[1]) > start[:, None]
    toe = first_true(past & (slope_pct < scales.cliff_slope_pct / 2)) + 1
    drops_m = (pick(z, start)[:, None] - z) * (np.arange(z.shape[1]) >= start[:, None])
    height_m = pick(drops_m, toe).clip(0) * found
    rim_m = np.minimum(_EDGE_DROP_M, height_m / 4)
    edge_m, toe_m = (distance_to_drop_m(drops_m, distances_m, m) for m in (rim_m, height_m - rim_m))
    # The face's middle part gives its slope, free of the DEM's rounding at both ends.
    face_m = (toe_m - edge_m) * height_m / np.maximum(height_m - 2 * rim_m, 1e-6)
    return edge_m, face_m.clip(1), height_m


def _cells_near(surface: Surface, cliffs: Cliffs) -> tuple[np.ndarray, np.ndarray]:
    """Return the flat indices of DEM land cells near an edge, and each one's nearest point."""
    blocks = np.flatnonzero(surface.land)
    owner = surface.nearest(cliffs.lines.points, blocks)
    offset_m = surface.points(blocks) - cliffs.lines.points[owner]
    reach_m = cliffs.face_m + BAND_HEIGHTS[1] * cliffs.height_m + 2 * surface.cell_m
    number = np.full(surface.shape, -1, np.int32)
    number.ravel()[blocks] = np.where(dot(offset_m, offset_m) <= reach_m[owner] ** 2, owner, -1)
    number = surface.spread(number)
    near = (number >= 0) & surface.dem_land
    return np.flatnonzero(near), number[near]
