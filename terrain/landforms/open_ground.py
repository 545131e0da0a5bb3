"""Ground that belongs to no raised or sunken form: plains, slopes, windward shores and corners.

Shores and corners are favoured in the trade winds: see IRENA (2015), sections 3.3 and 3.4, and
the WMO's tropical guidelines, section 4.1.
"""

import numpy as np

from ..arrays.compass import dot
from ..arrays.roses import LocalRoses, RoseField
from ..arrays.surface import Surface, views_toward
from ..flatness import MAX_GRADE
from .forms import Landform, Patch, Scales

_OPEN_WATER_M, _OPEN_WATER_SHARE = 500.0, 0.6
"""Sea is open where it fills this share of a Gaussian window of this size. This leaves out
creeks."""
_CORNER_M, _CORNER_SEA_SHARE = 2500.0, 0.55
"""Land is a corner where sea fills this share of a Gaussian window of this size. On a straight
coast, the share is one half."""
_CORNER_FROM_WIND_DEG = (40.0, 140.0)
_LEE_COSINE = -0.25
_LEAST_POWER_SHARE = 0.005


def divide_open_ground(surface: Surface, roses: RoseField, scales: Scales) -> Patch:
    """Return a default class for every land cell. The other landforms are painted over it."""
    cells = np.flatnonzero(surface.land)
    downhill, sloping = surface.downhill(cells), surface.slope.ravel()[cells] >= MAX_GRADE
    local = surface.roses_at(roses, surface.points(cells))
    lee = sloping & (dot(downhill, local.upwind) < _LEE_COSINE)
    onshore = _onshore_share(surface, roses, scales.shore_m).ravel()[cells]
    form = np.select(
        [_at_corner(surface, cells, local), lee, onshore >= 0.5, sloping],
        [Landform.ISLAND_CORNER, Landform.LEE_SLOPE, Landform.WINDWARD_SHORE, Landform.OPEN_SLOPE],
        Landform.PLAIN,
    )
    facing = np.where(form == Landform.WINDWARD_SHORE, onshore, local.share_facing(downhill))
    return Patch(cells, form, facing)


def _onshore_share(surface: Surface, roses: RoseField, shore_m: float) -> np.ndarray:
    """Return the share of each cell's wind energy that left the open sea within `shore_m`."""
    share = np.zeros(surface.shape, np.float32)
    if surface.land.all():
        return share
    offshore = surface.blurred(~surface.land, _OPEN_WATER_M) >= _OPEN_WATER_SHARE
    # The shore itself lies a little short of where that share is reached.
    open_sea = ~surface.land & (offshore | (surface.blurred(offshore, _OPEN_WATER_M) >= 0.25))
    distances = np.linspace(0, shore_m / surface.cell_m, 17)[1:]
    for sector, from_deg in enumerate(roses.bearings_deg()):
        if roses.power_share[sector].max() > _LEAST_POWER_SHARE:
            power = roses.share_on_blocks(sector, surface.factor)
            reached = np.zeros(surface.shape, bool)
            for sea in views_toward(open_sea, from_deg, distances):
                reached |= sea
            share += power * (reached & (power > _LEAST_POWER_SHARE))
    return share


def _at_corner(surface: Surface, cells: np.ndarray, roses: LocalRoses) -> np.ndarray:
    """Return which cells jut into the sea across the wind, which must turn round them."""
    sea = surface.blurred(~surface.land, _CORNER_M)
    jutting = np.flatnonzero(sea.ravel()[cells] >= _CORNER_SEA_SHARE)
    points, sides_m = surface.points(cells[jutting]), np.array([-0.5, 0.5]) * _CORNER_M
    ahead, aside = (
        np.diff(surface.along(sea, points, toward, sides_m))[:, 0]
        for toward in (roses[jutting].upwind, roses[jutting].crosswind)
    )
    from_wind_deg = np.degrees(np.arctan2(np.abs(aside), ahead))
    least_deg, most_deg = _CORNER_FROM_WIND_DEG
    corner = np.zeros(len(cells), bool)
    # In the middle of an islet the sea is equally near all round.
    outlying = np.hypot(ahead, aside) >= 0.1
    corner[jutting] = outlying & (from_wind_deg >= least_deg) & (from_wind_deg <= most_deg)
    return corner
