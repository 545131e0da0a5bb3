"""The mast's tower: its height, the ground that it needs, and the bearings of its booms.

The figures are those of IRENA (2015): Table 7-3, Figure 7-7 and section 9.6.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import shapely

from ...wind.climate.rose import CENTRES_DEG

HEIGHT_BY_HUB_M = {30: 30, 37: 34, 55: 40, 60: 50, 90: 60}
"""The tower height for hubs up to each height. Above the table's 80 m, we use two thirds of it."""
ANCHOR_HEIGHTS = 50 / 60
TALLEST_TILT_UP_M = 80
TILT_UP_SLOPES = 2
"""No tower is tilted up on ground steeper than this many times `level_slope_pct` (our figure)."""
_BASE_HEIGHTS = 0.06
"""The distance from a self-supporting tower's centre to a corner of its base, in tower heights."""


class TowerKind(StrEnum):
    TILT_UP = "tilt-up"
    GUYED = "guyed lattice"
    FREE = "self-supporting"
    EXISTING = "existing"


@dataclass(frozen=True)
class Tower:
    """A guyed tower with one anchor straight upwind. `wind_deg` is a grid bearing."""

    height_m: float
    wind_deg: float

    @property
    def kind(self) -> TowerKind:
        return TowerKind.TILT_UP if self.height_m <= TALLEST_TILT_UP_M else TowerKind.GUYED

    @property
    def anchor_m(self) -> float:
        return ANCHOR_HEIGHTS * self.height_m

    @property
    def anchors_deg(self) -> np.ndarray:
        return self.wind_deg + np.arange(0, 360, 90)

    def anchors(self) -> np.ndarray:
        """Return the four outer anchors, in metres east and north of the base."""
        angles = np.radians(self.anchors_deg)
        return self.anchor_m * np.column_stack([np.sin(angles), np.cos(angles)])

    def footprint(self, kind: TowerKind) -> np.ndarray:
        """Return the corners of the clearing, in metres east and north of the base.

        A tilt-up tower also needs room to lie down, away from the wind.
        """
        corners = self.anchors()
        if kind is TowerKind.TILT_UP:
            corners[2] /= ANCHOR_HEIGHTS
        return corners * _BASE_HEIGHTS / ANCHOR_HEIGHTS if kind is TowerKind.FREE else corners

    def cells_under(self, cell_m: float) -> np.ndarray:
        """Return the cells that the footprint touches, as row and column offsets from the base.

        On a fine grid they are a sample, about eight cells across.
        """
        step = max(1, int(self.height_m / 4 / cell_m))
        reach = math.ceil(self.height_m / cell_m / step)
        rows, cols = step * np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
        half = step / 2
        boxes = shapely.box(cols - half, -rows - half, cols + half, half - rows)
        under = shapely.intersects(shapely.Polygon(self.footprint(self.kind) / cell_m), boxes)
        return np.column_stack([rows[under], cols[under]])


def tower_height_m(hub_m: float) -> float:
    """Return the guideline's tower height for a hub height, but no more than the hub height."""
    tabled = (height_m for top_m, height_m in HEIGHT_BY_HUB_M.items() if hub_m <= top_m)
    return float(min(hub_m, next(tabled, 10 * math.ceil(hub_m / 15))))


def boom_bearings_deg(wind_deg: float, frequency: np.ndarray) -> tuple[float, float]:
    """Return two boom bearings: 45° either side of the wind, or 90° if the wind often reverses."""
    off = np.cos(np.radians(CENTRES_DEG - wind_deg))
    ahead, behind, beside = (
        frequency[arc].mean() for arc in (off > 0.7, off < -0.7, abs(off) <= 0.7)
    )
    side_deg = 90 if behind > ahead / 2 and behind > 1.5 * beside else 45
    return float(round(wind_deg - side_deg) % 360), float(round(wind_deg + side_deg) % 360)
