"""Morphological closing of a mask, in a time that hardly grows with the width of the gaps."""

import numpy as np

_OCTAGON_SIDE = np.tan(np.pi / 8)
"""Half the side of a regular octagon, divided by the distance from its centre to that side."""


def close_gaps(mask: np.ndarray, reach_cells: int) -> np.ndarray:
    """Return the mask with every gap filled that cannot hold an octagon of radius `reach_cells`."""
    inner = np.s_[reach_cells:-reach_cells, reach_cells:-reach_cells]
    return ~dilate(~dilate(np.pad(mask, reach_cells), reach_cells), reach_cells)[inner]


def dilate(mask: np.ndarray, reach_cells: int) -> np.ndarray:
    """Dilate by an octagon, as four dilations by lines. Each line is built by steps that double."""
    slant = min(round(reach_cells * (1 - _OCTAGON_SIDE) / 2), (reach_cells - 1) // 2)
    straight = reach_cells - 2 * slant
    for down, right, length in ((0, 1, straight), (1, 0, straight), (1, 1, slant), (1, -1, slant)):
        done = 0
        while done < length:
            step = min(done + 1, length - done)
            here, there = (
                (_span(sign * step * down), _span(sign * step * right)) for sign in (1, -1)
            )
            mask, before = mask.copy(), mask
            mask[here] |= before[there]
            mask[there] |= before[here]
            done += step
    return mask


def _span(shift: int) -> slice:
    return slice(shift, None) if shift >= 0 else slice(shift)
