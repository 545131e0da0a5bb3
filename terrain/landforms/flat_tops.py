"""Flat-topped ridges and mesas, after Wegley et al. (1980), section 4.1.1 and Figure 21."""

import numpy as np
from scipy import ndimage

from ..arrays.compass import unit
from ..arrays.surface import Surface, grown, widening_steps_m
from .forms import Scales
from .profiles import distance_to_drop_m

_LEVEL = 0.04
_NARROWEST_M = 180.0
_WIDEST_SEARCHES = 4
_DEPTHS_M = (3.0, 6.0, 12.0)
_WIDENING = 1.65
"""At four times the depth below its top, a flat top is less than this many times as wide. A
rounded top is twice as wide there, and a sharp one four times."""
_SECTIONS = 24


def find_flat_tops(surface: Surface, scales: Scales) -> np.ndarray:
    """Return a mask of the level patches whose cross-sections mostly fall away on both sides."""
    patch, count = ndimage.label((surface.slope < _LEVEL) & surface.land, np.ones((3, 3)))
    cells = np.flatnonzero(patch)
    cells = cells[np.argsort(patch.ravel()[cells], kind="stable")]
    number = patch.ravel()[cells]
    sizes = np.bincount(number, minlength=count + 1)
    place = np.arange(len(cells)) - (np.cumsum(sizes) - sizes)[number]
    tried = (place % -(-sizes[number] // _SECTIONS) == 0) & (
        sizes[number] >= max((_NARROWEST_M / surface.cell_m) ** 2, 4)
    )
    flat = _is_flat_topped(surface, surface.points(cells[tried]), scales)
    votes = np.bincount(number[tried], np.where(flat, 1, -1), count + 1)
    return grown((votes > 0)[patch], 1) & surface.land


def _is_flat_topped(surface: Surface, points: np.ndarray, scales: Scales) -> np.ndarray:
    """Test the narrowest of four sections at each point, since any ridge is level lengthwise."""
    widest_m = _WIDEST_SEARCHES * scales.search_m
    distances_m = widening_steps_m(surface.cell_m / 2, widest_m, 1.15)
    rays = unit(np.arange(0, 360, 45))
    drops_m = np.concatenate([surface.drops_m(points, toward, distances_m) for toward in rays])

    def distance_m(drops_m: np.ndarray, level_m: float) -> np.ndarray:
        return distance_to_drop_m(drops_m, distances_m, np.array(level_m)).reshape(2, 4, -1)

    flat = np.zeros(len(points), bool)
    for depth_m in _DEPTHS_M:
        top_m, lower_m = distance_m(drops_m, depth_m), distance_m(drops_m, 4 * depth_m)
        foot_m = distance_m(drops_m, max(4 * depth_m, scales.min_height_m))
        stays_below = (distance_m(-drops_m, depth_m / 2) > foot_m).all(axis=0)
        width_m = top_m.sum(axis=0)
        fits = stays_below & (lower_m.sum(axis=0) < _WIDENING * width_m)
        fits &= (width_m >= _NARROWEST_M) & (width_m <= widest_m)
        flat |= fits[width_m.argmin(axis=0), np.arange(len(points))]
    return flat
