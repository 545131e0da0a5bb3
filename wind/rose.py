"""The twelve direction sectors. Sector n holds wind from within 15° of n x 30°."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

SECTORS = 12
SECTOR_DEG = 360 / SECTORS
CENTRES_DEG = np.arange(SECTORS) * SECTOR_DEG

PREVAILING_SHARE = 2 / 3
"""A direction prevails when this share of the energy lies within 30° of one axis."""


def sector_of(direction_deg: ArrayLike) -> np.ndarray:
    return np.floor(np.asarray(direction_deg) / SECTOR_DEG + 0.5).astype(int) % SECTORS


def apart_deg(one_deg: Any, other_deg: Any) -> Any:
    """The angle between directions, from 0 to 180, for numbers, arrays or series.

    >>> apart_deg(350, 20)
    30
    """
    return abs((one_deg - other_deg + 180) % 360 - 180)


def overlaps(centres_deg: ArrayLike, width_deg: ArrayLike) -> np.ndarray:
    """The share of each of m arcs, up to a full circle wide, in each of our sectors: (m, 12)."""
    width = np.reshape(width_deg, (-1, 1))
    start = (np.reshape(centres_deg, (-1, 1)) - width / 2 - CENTRES_DEG + SECTOR_DEG / 2) % 360
    inside = sum(
        np.clip(np.minimum(at + width, SECTOR_DEG) - np.maximum(at, 0), 0, None)
        for at in (start, start - 360)
    )
    return np.asarray(inside / width)


def peak_deg(share: np.ndarray) -> np.ndarray:
    """The direction of the main lobe of roses (..., 12): the mean over its three sectors."""
    before, after = np.roll(share, 1, -1), np.roll(share, -1, -1)
    peak = np.argmax(share + (before + after) / 2, -1)[..., None]
    before, middle, after = (np.take_along_axis(s, peak, -1) for s in (before, share, after))
    step = np.radians(SECTOR_DEG)
    turn = np.arctan2((after - before) * np.sin(step), middle + (before + after) * np.cos(step))
    return np.round(peak * SECTOR_DEG + np.degrees(turn), 6)[..., 0] % 360


def axis_share(share: np.ndarray) -> np.ndarray:
    """The largest share of roses (..., 12) within 30° of one axis, from either end of it.

    The running total is interpolated smoothly, since a peak is not level across its sector.
    """
    from scipy.interpolate import PchipInterpolator

    folded = np.tile(share[..., : SECTORS // 2] + share[..., SECTORS // 2 :], 3)
    total = PchipInterpolator(
        np.arange(folded.shape[-1]) * SECTOR_DEG, np.cumsum(folded, -1), axis=-1
    )
    axes_deg = np.arange(180, 360, 5)
    return np.max(total(axes_deg + 30) - total(axes_deg - 30), -1)
