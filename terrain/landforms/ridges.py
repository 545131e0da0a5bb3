"""The parts of a ridge, after Wegley et al. (1980), section 4.1.1.

Each cell is classed by its position in the cross-section through the nearest point of a crest.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays.compass import dot
from ..arrays.lines import Features
from ..arrays.surface import Surface
from .crests import Crests
from .forms import MOUNTAIN_M, Landform, Part, Patch
from .profiles import LEAST_SLOPE

UPPER_SHARE = 0.5
NEAR_TOP_SHARE = 0.9
_TOP_M, _ROUND_TOP_M = 60.0, 150.0
"""A crest or summit includes all cells within the first distance, and high cells within the
second."""
_SHOULDER_M = 150.0
"""The least length of a shoulder. A ridge ends where the ground is lower this far past its
line's tip."""


@dataclass(frozen=True)
class _Sections:
    """The position of each cell of a ridge, relative to the crest."""

    cells: np.ndarray
    owner: np.ndarray
    """The index of the nearest point of a crest."""
    outward: np.ndarray
    """The direction from the crest to the cell."""
    on_top: np.ndarray
    upper: np.ndarray
    """Whether the cell is in the upper half of the ridge's height."""
    at_end: np.ndarray
    """Whether the cell is beside or beyond the stretch where the ridge descends to its end."""
    on_nose: np.ndarray
    """Whether the cell is on that descending stretch itself."""
    past_tip: np.ndarray


def is_top(distance_m: np.ndarray, height_share: np.ndarray, cell_m: float) -> np.ndarray:
    """Return which cells are near and high enough to be part of a crest or summit."""
    rounded = (distance_m <= _ROUND_TOP_M) & (height_share >= NEAR_TOP_SHARE)
    return rounded | (distance_m <= max(_TOP_M, 0.75 * cell_m))


def divide_ridges(surface: Surface, crests: Crests) -> tuple[Patch, np.ndarray]:
    """Return the classed cells of all ridges, and the index of each cell's crest line."""
    if not len(crests.top_m):
        return Patch.empty(), np.zeros(0, int)
    at = _place_cells(surface, crests)
    # The wind at the crest decides which side is the lee, whatever it then does on the slopes.
    roses = crests.roses
    upwind = dot(at.outward, roses.upwind[at.owner])
    aside = np.abs(dot(at.outward, roses.crosswind[at.owner]))
    round_the_end = at.past_tip & (np.abs(upwind) < aside)
    along_wind = crests.along_wind[at.owner] & ~at.past_tip
    part = np.select(
        [
            at.on_top & ~at.at_end,
            (at.on_nose | round_the_end) & at.upper,
            (upwind < 0) & ~(at.on_nose | round_the_end | along_wind),
            at.upper,
        ],
        [Part.TOP, Part.SIDE, Part.LEE, Part.WINDWARD],
        Part.FOOT,
    )
    kind = np.where(_is_mountain(crests), Landform.MOUNTAIN_TOP, Landform.RIDGE_CREST)
    form = kind[at.owner] + part
    form[along_wind & (form == Landform.RIDGE_WINDWARD)] = Landform.RIDGE_FLANK
    form[along_wind & (form == Landform.MOUNTAIN_WINDWARD)] = Landform.MOUNTAIN_FLANK
    squareness = roses.squareness(crests.lines.normals)[at.owner]
    facing = np.where(part <= Part.SIDE, squareness, roses[at.owner].share_facing(at.outward))
    concavity = _concavity(crests)[at.owner] * (part == Part.TOP)
    graded = at.on_top & (part <= Part.SIDE)
    patch = Patch(at.cells, form, facing, crests.slope_pct[at.owner], concavity, graded)
    return patch, crests.lines.number[at.owner]


def ridge_features(crests: Crests, kept_lines: np.ndarray) -> Features:
    """Return the kept crest lines as features, with their median height, elevation and slope."""
    lines = crests.lines
    features = lines.features(
        crests.roses.upwind,
        _concavity(crests),
        form=np.where(lines.mean(_is_mountain(crests)) > 0.5, "mountain", "ridge"),
        height_m=lines.median(crests.height_m),
        elevation_m=lines.median(crests.top_m),
        slope_pct=lines.median(crests.slope_pct),
    )
    columns = {name: values[kept_lines] for name, values in features.columns.items()}
    return Features(features.shapes[kept_lines], columns)


def _place_cells(surface: Surface, crests: Crests) -> _Sections:
    lines, cells = crests.lines, np.flatnonzero(surface.land)
    owner = surface.nearest(lines.points, cells)
    offset_m = (surface.points(cells) - lines.points[owner]).astype(np.float32)
    normal = lines.normals.astype(np.float32)[owner]
    across_m, distance_m = dot(offset_m, normal), np.sqrt(dot(offset_m, offset_m))
    side = 2 * owner + (across_m < 0)
    fall_m, run_m = crests.fall_m.ravel()[side], crests.run_m.ravel()[side]
    share = 1 - (crests.top_m[owner] - surface.height_m.ravel()[cells]) / np.maximum(fall_m, 1)

    is_tip = lines.beside(3) - lines.beside(-3) < 6
    past_tip = is_tip[owner] & (distance_m > 1.4 * np.abs(across_m) + surface.cell_m / 2)
    off_line_m = np.maximum(np.abs(across_m), distance_m - surface.cell_m / 2)
    on_top = is_top(off_line_m, share, surface.cell_m)
    end_share = _end_shares(crests, surface)[owner]
    at_end = end_share < np.inf
    on_flank = (distance_m <= run_m + surface.cell_m) & (fall_m >= LEAST_SLOPE * run_m)
    kept = on_top | (on_flank & (share < 1.25) & (at_end | ~past_tip))
    outward = np.where(past_tip[:, None], offset_m, normal * np.sign(across_m)[:, None])
    upper = share * np.minimum(end_share, 1) >= UPPER_SHARE
    on_nose = at_end & (on_top | (off_line_m <= np.minimum(_SHOULDER_M, run_m / 4)))
    parts = cells, owner, outward, on_top, upper, at_end, on_nose, past_tip
    return _Sections(*(values[kept] for values in parts))


def _is_mountain(crests: Crests) -> np.ndarray:
    return crests.lines.smooth(crests.relief_m, 8) > MOUNTAIN_M


def _concavity(crests: Crests) -> np.ndarray:
    return crests.lines.concavity(crests.roses.upwind) * ~crests.along_wind


def _end_shares(crests: Crests, surface: Surface) -> np.ndarray:
    """Return the share of a ridge's full height at points where it descends to its end.

    Elsewhere the result is infinite. The full height is the greatest within two flank lengths of
    the tip. A line that runs into higher ground, or off the map, has no such end.
    """
    lines, height_m = crests.lines, crests.height_m
    shares = np.full(len(height_m), np.inf)
    for tips, inward, from_tip_m in (
        (lines.starts, 3, lines.along_m),
        (lines.ends, -3, lines.length_m[lines.number] - lines.along_m),
    ):
        onward = lines.points[tips] - lines.points[lines.beside(inward)[tips]]
        onward /= np.maximum(np.hypot(*onward.T), 1e-6)[:, None]
        drop_m = surface.drops_m(lines.points[tips], onward, np.array([0, _SHOULDER_M]))[:, 1]
        on_map = surface.contains(lines.points[tips] + _SHOULDER_M * onward)
        dies = on_map & (drop_m > 0) & (np.isnan(lines.forks[:, 0]) | (inward < 0))
        near = from_tip_m <= 2 * crests.run_m.min(axis=1)
        full_m = np.maximum.reduceat(height_m * near, lines.starts)[lines.number]
        share = height_m / np.maximum(full_m, 1)
        high_from_m = np.where(share >= NEAR_TOP_SHARE, from_tip_m, np.inf)
        length_m = np.minimum.reduceat(high_from_m, lines.starts).clip(_SHOULDER_M)
        length_m = np.minimum(length_m, lines.length_m / 3) * dies
        shares = np.where(from_tip_m < length_m[lines.number], np.minimum(share, shares), shares)
    return shares
