"""The parts of a ridge (PNL 4.1.1): each cell is read in the section through its nearest crest."""

import numpy as np

from .compass import GridRose, dot
from .crests import Crests
from .forms import MOUNTAIN_M, Landform, Part, Patch
from .lines import Features
from .profiles import LEAST_SLOPE
from .surface import Surface

UPPER_SHARE = 0.5
NEAR_TOP_SHARE = 0.9
_TOP_M, _ROUND_TOP_M = 60.0, 150.0
"""A crest or a summit reaches the first distance, and on to the second while it stays high."""
_SHORTEST_SHOULDER_M = 150.0


def is_top(distance_m: np.ndarray, height_share: np.ndarray, cell_m: float) -> np.ndarray:
    rounded = (distance_m <= _ROUND_TOP_M) & (height_share >= NEAR_TOP_SHARE)
    return rounded | (distance_m <= max(_TOP_M, 0.75 * cell_m))


def divide_ridges(surface: Surface, crests: Crests, rose: GridRose) -> tuple[Patch, np.ndarray]:
    """The cells of all ridges, and the crest point that each belongs to."""
    lines = crests.lines
    if not len(lines.points):
        return Patch.empty(), np.zeros(0, int)
    cells = np.flatnonzero(surface.land)
    owner = surface.nearest(lines.points, cells)
    offset_m = (surface.points(cells) - lines.points[owner]).astype(np.float32)
    across_m, distance_m = dot(offset_m, lines.normals[owner]), np.sqrt(dot(offset_m, offset_m))
    side = (across_m < 0).astype(int)
    fall_m, run_m = crests.fall_m[owner, side], crests.run_m[owner, side]
    share = 1 - (crests.top_m[owner] - surface.height_m.ravel()[cells]) / np.maximum(fall_m, 1)
    past_end = (
        (owner == lines.starts[lines.number][owner]) | (owner == lines.ends[lines.number][owner])
    ) & (distance_m > 1.5 * np.abs(across_m))
    top = is_top(
        np.where(
            past_end, distance_m, np.maximum(np.abs(across_m), distance_m - surface.cell_m / 2)
        ),
        share,
        surface.cell_m,
    )
    on_flank = (distance_m <= run_m + surface.cell_m) & (fall_m >= LEAST_SLOPE * run_m)
    on_flank &= share < 1 + (1 - NEAR_TOP_SHARE) + 0.5 * crests.along_wind[owner]

    outward = np.where(
        past_end[:, None], offset_m, lines.normals[owner] * np.sign(across_m)[:, None]
    )
    lee = (dot(outward, rose.upwind) < 0) & (past_end | ~crests.along_wind[owner])
    end_share = _end_shares(crests, surface)[owner]
    at_end = (end_share < np.inf) | past_end
    upper = share * np.minimum(end_share, 1) >= UPPER_SHARE
    sideways = np.abs(dot(outward, rose.upwind)) < np.abs(dot(outward, rose.crosswind))
    part = np.select(
        [
            top & ~at_end,
            at_end & upper & (top | (past_end & sideways)),
            lee & ~top & ~(past_end & sideways),
            upper,
        ],
        [Part.TOP, Part.SIDE, Part.LEE, Part.WINDWARD],
        Part.FOOT,
    )
    form = np.where(is_mountain(crests), Landform.MOUNTAIN_TOP, Landform.RIDGE_CREST)[owner] + part
    form[(form == Landform.RIDGE_WINDWARD) & crests.along_wind[owner] & ~past_end] = (
        Landform.RIDGE_FLANK
    )
    facing = np.where(
        part <= Part.SIDE, rose.squareness(lines.normals)[owner], rose.share_facing(outward)
    )
    concavity = _concavity(crests, rose)[owner] * (part == Part.TOP)
    patch = Patch(cells, form, facing, crests.slope_pct[owner], concavity, graded=top & upper)
    kept = top | on_flank
    return patch.only(kept), owner[kept]


def is_mountain(crests: Crests) -> np.ndarray:
    return crests.lines.smooth(crests.height_m, 4) > MOUNTAIN_M


def ridge_features(crests: Crests, kept_lines: np.ndarray, rose: GridRose) -> Features:
    lines = crests.lines
    features = lines.features(
        rose,
        _concavity(crests, rose),
        form=np.where(lines.mean(is_mountain(crests)) > 0.5, "mountain", "ridge"),
        height_m=lines.median(crests.height_m),
        elevation_m=lines.median(crests.top_m),
        slope_pct=lines.median(crests.slope_pct),
    )
    columns = {name: values[kept_lines] for name, values in features.columns.items()}
    return Features(features.shapes[kept_lines], columns)


def _concavity(crests: Crests, rose: GridRose) -> np.ndarray:
    return crests.lines.concavity(rose.upwind) * ~crests.along_wind


def _end_shares(crests: Crests, surface: Surface) -> np.ndarray:
    """Where a ridge dies away, the share of its full height that is left; elsewhere infinite.

    Its full height is the greatest within two flank lengths of the end. An end at a fork or at
    the edge of the map is no end.
    """
    lines, height_m = crests.lines, crests.height_m
    shares = np.full(len(height_m), np.inf)
    extent_m = np.array(surface.shape) * surface.cell_m
    margin_m = np.maximum(crests.run_m.mean(axis=1) / 2, 3 * surface.cell_m)[:, None]
    inside = ((lines.points > margin_m) & (lines.points < extent_m - margin_m)).all(axis=1)
    for tips, free, from_tip_m in (
        (lines.starts, np.isnan(lines.forks[:, 0]), lines.along_m),
        (lines.ends, True, lines.length_m[lines.number] - lines.along_m),
    ):
        near = from_tip_m <= 2 * crests.run_m.min(axis=1)
        full_m = np.maximum.reduceat(height_m * near, lines.starts)[lines.number]
        share = height_m / np.maximum(full_m, 1)
        high_from_m = np.where(share >= NEAR_TOP_SHARE, from_tip_m, np.inf)
        length_m = np.minimum.reduceat(high_from_m, lines.starts).clip(_SHORTEST_SHOULDER_M)
        length_m = np.minimum(length_m, lines.length_m / 3) * (free & inside[tips])
        shares = np.where(from_tip_m < length_m[lines.number], np.minimum(share, shares), shares)
    return shares
