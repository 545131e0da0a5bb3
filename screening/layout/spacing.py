"""The spacing rule: each turbine has an ellipse, long along its own wind, that holds no other.

The distances are measured base to base, and are those of IRENA (2015), section 5.1.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ...layers.export.summary import SpacingSummary
from ...wind.climate.rose import PREVAILING_SHARE, axis_share
from ...wind.energy.turbine import Turbine
from ..resource.wind_map import Resource
from ..settings.siting import LayoutSettings

_CELLS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Spacing:
    """The half-axes of the spacing ellipse."""

    downwind_m: float
    crosswind_m: float

    def summary(self) -> SpacingSummary:
        return {"downwind_m": self.downwind_m, "crosswind_m": self.crosswind_m}

    def share(self, east_m: np.ndarray, north_m: np.ndarray, axis_deg: np.ndarray) -> np.ndarray:
        """Return each offset divided by the distance that the rule asks for. Below 1 is
        too close."""
        sine, cosine = np.sin(np.radians(axis_deg)), np.cos(np.radians(axis_deg))
        along_m, across_m = east_m * sine + north_m * cosine, east_m * cosine - north_m * sine
        return np.hypot(along_m / self.downwind_m, across_m / self.crosswind_m)

    def ellipses(self, x: np.ndarray, y: np.ndarray, axis_deg: np.ndarray) -> np.ndarray:
        """Return the ellipses as polygons, for long axes given as grid bearings."""
        turn = np.linspace(0, 2 * np.pi, 48, endpoint=False)
        along_m, across_m = self.downwind_m * np.cos(turn), self.crosswind_m * np.sin(turn)
        axis = np.radians(axis_deg)[:, None]
        east = x[:, None] + along_m * np.sin(axis) + across_m * np.cos(axis)
        north = y[:, None] + along_m * np.cos(axis) - across_m * np.sin(axis)
        return np.asarray(shapely.polygons(np.stack([east, north], -1)))


@dataclass(frozen=True)
class ClosePair:
    """Two turbines, by index, and the distance that the rule asks for on the line between them."""

    first: int
    second: int
    apart_m: float
    needed_m: float


def island_spacing(resource: Resource, turbine: Turbine, settings: LayoutSettings) -> Spacing:
    """Return an ellipse if a direction prevails on most of the island, and otherwise a circle."""
    # The island's pooled rose is blurred where the terrain turns the wind, so local roses decide.
    local_shares = axis_share(resource.climates_at(*resource.sample).power_share)
    if np.median(local_shares) >= PREVAILING_SHARE:
        rotors = settings.downwind_rotors, settings.crosswind_rotors
    else:
        rotors = settings.all_round_rotors, settings.all_round_rotors
    return Spacing(*(float(count * turbine.rotor_m) for count in rotors))


def wind_axes_deg(resource: Resource, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """Return the ellipse's long axis at each cell: the true bearing of most of its wind energy."""
    axes_deg = np.empty(len(rows))
    for start in range(0, len(rows), _CELLS_AT_ONCE):
        part = slice(start, start + _CELLS_AT_ONCE)
        axes_deg[part] = resource.direction_at(rows[part], cols[part])
    return axes_deg.round(1) % 360


def close_pairs(
    x: np.ndarray, y: np.ndarray, axis_deg: np.ndarray, spacing: Spacing, slack: float = 0.0
) -> list[ClosePair]:
    """Return each pair of which one is inside the other's ellipse by more than the
    share `slack`."""
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([x, y]))
    first, second = tree.query_pairs(spacing.downwind_m, output_type="ndarray").T
    east_m, north_m = x[second] - x[first], y[second] - y[first]
    share = np.minimum(*(spacing.share(east_m, north_m, axis_deg[end]) for end in (first, second)))
    apart_m = np.hypot(east_m, north_m)
    needed_m = np.divide(apart_m, share, np.full(len(share), spacing.crosswind_m), where=share > 0)
    return [
        ClosePair(int(first[n]), int(second[n]), float(apart_m[n]), float(needed_m[n]))
        for n in np.lexsort((second, first))
        if share[n] < 1 - slack
    ]
