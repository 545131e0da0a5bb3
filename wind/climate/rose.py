"""The twelve direction sectors. Sector n holds wind from within 15° of n x 30°."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

SECTORS = 12
SECTOR_DEG = 360 / SECTORS
CENTRES_DEG = np.arange(SECTORS) * SECTOR_DEG

PREVAILING_SHARE = 2 / 3
"""A direction prevails when this share of the energy lies within 30° of one axis."""

_PEAK_STEP_DEG = 5
_SMOOTHING = np.exp(
    4 * np.cos(np.radians(CENTRES_DEG[:, None] - np.arange(0, 360, _PEAK_STEP_DEG)))
)
"""A von Mises kernel, with a deviation of about one sector."""


def sector_of(direction_deg: ArrayLike) -> np.ndarray:
    return np.floor(np.asarray(direction_deg) / SECTOR_DEG + 0.5).astype(int) % SECTORS


def apart_deg(one_deg: Any, other_deg: Any) -> Any:
    """Return the angle between directions, from 0 to 180, for numbers, arrays or series.

    >>> apart_deg(350, 20)
    30
    """
    return abs((one_deg - other_deg + 180) % 360 - 180)


def overlaps(centres_deg: ArrayLike, width_deg: ArrayLike) -> np.ndarray:
    """Return the share of each of m arcs, up to a full circle wide, in each sector, as (m, 12)."""
    width = np.reshape(width_deg, (-1, 1))
    start = (np.reshape(centres_deg, (-1, 1)) - width / 2 - CENTRES_DEG + SECTOR_DEG / 2) % 360
    inside = sum(
        np.clip(np.minimum(at + width, SECTOR_DEG) - np.maximum(at, 0), 0, None)
        for at in (start, start - 360)
    )
    return np.asarray(inside / width)


def compass_shares(direction_deg: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each direction's bin, and the share of each bin in each sector, as (bins, 12).

    Directions that were logged as 8, 16 or 32 compass points stand for arcs, which are shared
    among the sectors that they cover. Any other direction lies in one sector.
    """
    for points in (8, 16, 32):
        arc_deg = 360 / points
        point = np.round(direction_deg / arc_deg).astype(int)
        on_point = np.abs(direction_deg - point * arc_deg) <= 0.51
        seen = np.unique(point[on_point] % points)
        if on_point.mean() > 0.98 and len(seen) > 1 and (seen * arc_deg % 90).any():
            return point % points, overlaps(np.arange(points) * arc_deg, arc_deg)
    return sector_of(direction_deg), np.eye(SECTORS)


def peak_deg(share: np.ndarray) -> np.ndarray:
    """Return the direction of the main lobe of roses (..., 12), as the top of the smoothed rose.

    >>> peak_deg(np.array([0, 0.4, 0.4, 0, 0, 0, 0, 0, 0.2, 0, 0, 0])).round(1).item()
    45.0
    """
    smooth = share @ _SMOOTHING
    top = smooth.argmax(-1)[..., None]
    before, middle, after = (
        np.take_along_axis(smooth, (top + side) % smooth.shape[-1], -1) for side in (-1, 0, 1)
    )
    shift = (after - before) / (2 * np.maximum(2 * middle - before - after, 1e-12))
    return np.round((top + shift) * _PEAK_STEP_DEG, 6)[..., 0] % 360


def axis_share(share: np.ndarray) -> np.ndarray:
    """Return the largest share of roses (..., 12) within 30° of one axis, from either end of it.

    The running total is interpolated smoothly, since a peak is not level across its sector.
    """
    from scipy.interpolate import PchipInterpolator

    folded = np.tile(share[..., : SECTORS // 2] + share[..., SECTORS // 2 :], 3)
    total = PchipInterpolator(
        np.arange(folded.shape[-1]) * SECTOR_DEG, np.cumsum(folded, -1), axis=-1
    )
    axes_deg = np.arange(180, 360, 5)
    return np.max(total(axes_deg + 30) - total(axes_deg - 30), -1)
