"""Isolated hills and mountains, after Wegley et al. (1980), section 4.1.2 and Table 7."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from ..arrays.compass import angle_between, bearing, unit
from ..arrays.roses import RoseField
from ..arrays.surface import Surface
from .crests import Crests, summit_shift_m
from .forms import MOUNTAIN_M, Landform, Part, Patch, Scales
from .profiles import LEAST_SLOPE, crest_slope_pct, grade_distances_m, measure_flanks
from .ridges import UPPER_SHARE, is_top

HILL_M = 152.0
LONGEST_HEIGHTS = 10.0
_ROUND = 2.0
"""Our choice: a form less than twice as long as it is wide is a hill, whatever its height."""
WINDWARD_DEG, LEE_DEG = 60.0, 105.0
"""The flanks lie between these angles from the wind, seen from the summit."""
_SPINE_SHARE = 0.04
_RAY_DEG = np.arange(0, 360, 22.5)
_FAN_DEG = np.linspace(-12, 12, 5)


@dataclass(frozen=True)
class Hill:
    summit: np.ndarray
    top_m: float
    height_m: float
    run_m: np.ndarray
    """The horizontal distance from the summit to the foot, along each of 16 rays."""
    lines: np.ndarray
    """The crest lines that cross the summit. They belong to the hill, and are not counted as
    ridges."""

    def run_toward_m(self, offset_m: np.ndarray) -> np.ndarray:
        return np.interp(bearing(*offset_m.T), _RAY_DEG, self.run_m, period=360)


def find_hills(surface: Surface, marks: np.ndarray, crests: Crests, scales: Scales) -> list[Hill]:
    """Return the summits from which the ground falls on all sides and no ridge continues."""
    z, cells = surface.height_m, np.flatnonzero(marks)
    around = surface.points(cells)[:, None] + surface.cell_m * unit(_RAY_DEG[::2]).round()
    cells = cells[
        z.ravel()[cells] >= z.ravel()[surface.cells_at(around)].max(axis=1, initial=-np.inf)
    ]
    cells = cells[np.argsort(-z.ravel()[cells], kind="stable")]
    summits = surface.points(cells)
    summits += sum(summit_shift_m(surface, summits, axis) for axis in np.eye(2))
    flanks = [measure_flanks(surface, summits, toward, scales) for toward in unit(_RAY_DEG)]
    fall_m, run_m = np.array([f.fall_m for f in flanks]).T, np.array([f.run_m for f in flanks]).T
    height_m = np.median(fall_m, axis=1)
    likely = (fall_m.min(axis=1) >= UPPER_SHARE * height_m) & (height_m >= scales.min_height_m)
    likely &= height_m >= LEAST_SLOPE * np.median(run_m, axis=1)
    line_at = np.full(z.size, -1, np.int32)
    line_at[surface.cells_at(crests.lines.points)] = crests.lines.number
    hills: list[Hill] = []
    for n in np.flatnonzero(likely):
        lines = np.unique(line_at[surface.cells_round(summits[n], 2 * surface.cell_m)])
        hill = Hill(summits[n], z.ravel()[cells[n]], height_m[n], run_m[n], lines[lines >= 0])
        if _is_detached(hill, crests, surface.cell_m) and _is_compact(hill, surface, cells[n]):
            hills.append(hill)
    return hills


def divide_hill(
    hill: Hill, surface: Surface, crests: Crests, roses: RoseField, scales: Scales
) -> Patch:
    """Divide a hill into its top, flanks, windward slope, foot and lee."""
    cells = surface.cells_round(hill.summit, hill.run_m.max() + surface.cell_m).ravel()
    offset_m = surface.points(cells) - hill.summit
    cells = cells[np.hypot(*offset_m.T) <= hill.run_toward_m(offset_m) + surface.cell_m]
    share = 1 - (hill.top_m - surface.height_m.ravel()[cells]) / hill.height_m
    # An oval hill's top runs along its own crest line, and its slopes fall away from that.
    spine = _own_points(hill, crests)
    high = (
        surface.height_m.ravel()[surface.cells_at(spine)]
        >= hill.top_m - _SPINE_SHARE * hill.height_m
    )
    spine = np.vstack([hill.summit, spine[high]])
    if np.hypot(*np.ptp(spine, axis=0)) < hill.run_m.min() / 2:
        spine = spine[:1]
    distance_m, nearest = KDTree(spine).query(surface.points(cells))
    offset_m = surface.points(cells) - spine[nearest]
    # The wind at the top decides which side is the lee. The spine's first point is the summit.
    local = surface.roses_at(roses, spine)
    off_wind_deg = angle_between(bearing(*offset_m.T), local.direction_deg[nearest])
    top = is_top(distance_m, share, surface.cell_m)
    part = np.select(
        [top, off_wind_deg > LEE_DEG, share < UPPER_SHARE, off_wind_deg >= WINDWARD_DEG],
        [Part.TOP, Part.LEE, Part.FOOT, Part.SIDE],
        Part.WINDWARD,
    )
    fan = unit(local.direction_deg[0] + _FAN_DEG)
    heights_m = surface.dem_along(hill.summit, fan, grade_distances_m(scales)).mean(axis=0)
    (slope_pct,) = crest_slope_pct(heights_m[None], np.array([hill.top_m - hill.height_m]), scales)
    form = Landform.MOUNTAIN_TOP if hill.height_m > MOUNTAIN_M else Landform.HILL_TOP
    facing = np.where(part <= Part.SIDE, 1, local[nearest].share_facing(offset_m))
    return Patch(cells, form + part, facing, slope_pct, graded=top)


def _own_points(hill: Hill, crests: Crests) -> np.ndarray:
    lines = crests.lines
    parts = [lines.points[lines.starts[n] : lines.ends[n] + 1] for n in hill.lines]
    return np.concatenate([np.zeros((0, 2)), *parts])


def _is_detached(hill: Hill, crests: Crests, cell_m: float) -> bool:
    offset_m = _own_points(hill, crests) - hill.summit
    return bool((np.hypot(*offset_m.T) <= hill.run_toward_m(offset_m) + 2 * cell_m).all())


def _is_compact(hill: Hill, surface: Surface, summit_cell: int) -> bool:
    """Return whether the hill's upper half surrounds only this summit and is not elongated."""
    window = surface.cells_round(hill.summit, hill.run_m.max() + surface.cell_m)
    z = surface.height_m.ravel()[window]
    patches, _ = ndimage.label(z >= hill.top_m - UPPER_SHARE * hill.height_m)
    upper = patches == patches[window == summit_cell]
    if upper.sum() > upper[1:-1, 1:-1].sum() or window[upper][z[upper].argmax()] != summit_cell:
        return False
    points = surface.points(window[upper])
    _, axes = np.linalg.eigh(np.cov(points.T, bias=True))
    width_m, length_m = np.ptp(points @ axes, axis=0) + surface.cell_m / 2
    # The lower half adds about one width to the length.
    short = hill.height_m >= HILL_M and length_m + width_m < LONGEST_HEIGHTS * hill.height_m
    return bool(short or length_m < _ROUND * width_m)
