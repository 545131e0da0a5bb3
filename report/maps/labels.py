"""Place labels so that none hides a symbol or another label, or runs off the map."""

import numpy as np
from numpy.typing import ArrayLike

from ..content.palette import INK
from .lettering import MM_PER_PT, text_width_mm
from .sheet import Box, Sheet

# The first direction tried is up and to the right, where map readers expect a label.
_DIRECTIONS = np.radians(
    [45, 135, -45, -135, 0, 180, 90, -90, 20, 160, -20, -160, 70, 110, -70, -110]
)


class Labels:
    """Tracks the free space on one map. Labels that are placed first get the best positions."""

    def __init__(self, sheet: Sheet, frame: Box) -> None:
        self.sheet, self.frame = sheet, frame
        self.taken = np.empty((0, 4))

    def reserve(self, centres: ArrayLike, half_size: ArrayLike) -> None:
        """Keep labels out of the rectangles of this half size around these centres."""
        centres = np.asarray(centres, float).reshape(-1, 2)
        boxes = np.hstack([centres - half_size, centres + half_size])
        self.taken = np.vstack([self.taken, boxes])

    def claim(self, centres: np.ndarray, half_size: np.ndarray) -> np.ndarray | None:
        """Reserve and return the first of these centres that is free, or None if none is."""
        low, high, frame = centres - half_size, centres + half_size, self.frame
        inside = (low > (frame.left + 0.6, frame.top + 0.6)).all(axis=1)
        inside &= (high < (frame.right - 0.6, frame.bottom - 0.6)).all(axis=1)
        overlaps = (low[:, None] < self.taken[:, 2:]) & (high[:, None] > self.taken[:, :2])
        free = np.flatnonzero(inside & ~overlaps.all(axis=2).any(axis=1))
        if not len(free):
            return None
        self.reserve(centres[free[0]], half_size)
        return centres[free[0]]

    def beside(
        self, at: np.ndarray, half_size: np.ndarray, gaps_mm: tuple[float, ...]
    ) -> np.ndarray | None:
        """Reserve and return the nearest free position beside a point, or None if there is none.

        A position that is farther out than the first gap gets a leader line.
        """
        unit = np.stack([np.cos(_DIRECTIONS), -np.sin(_DIRECTIONS)], axis=1)
        square = unit / np.abs(unit).max(axis=1, keepdims=True)
        for gap in gaps_mm:
            centre = self.claim(at + unit * gap + square * half_size, half_size)
            if centre is None:
                continue
            if gap > gaps_mm[0] + 1:
                end = np.clip(at, centre - 0.7 * half_size, centre + 0.7 * half_size)
                start = at + (end - at) * min(gaps_mm[0], 1.2) / np.hypot(*(end - at))
                self.sheet.line([start, end], INK, 0.4)
                self.reserve(np.linspace(start, end, int(gap) + 2), 0.2)
            return centre
        return None

    def write(
        self,
        at: np.ndarray,
        words: str,
        size: float,
        gap_mm: float,
        colour: str = INK,
        weight: str = "normal",
    ) -> None:
        """Write a label beside a symbol, or nothing if there is no room."""
        half_size = np.array(
            [text_width_mm(words, size, weight) / 2 + 0.3, size * MM_PER_PT * 0.55]
        )
        gaps = tuple(gap_mm + more for more in (0, 0.9, 3, 5.5, 9))
        if (centre := self.beside(at, half_size, gaps)) is not None:
            x, y = centre
            self.sheet.text(x, y, words, size, True, ha="center", color=colour, weight=weight)
