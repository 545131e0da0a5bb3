"""IEA Wind Task 37's 16-turbine case, laid out by the search that lays out every site."""

import numpy as np
from pyproj import CRS

from windward.layers.grid.grid import Grid
from windward.screening.layout.grouping import SiteGrower
from windward.screening.layout.pair_losses import BEARINGS, WakeFootprint
from windward.screening.layout.plot import Plot
from windward.screening.layout.positions import (
    best_cells,
    block_cells,
    count_all_conflicts,
    make_positions,
)
from windward.screening.layout.search import LayoutChoice, choose_layout
from windward.screening.layout.spacing import Spacing
from windward.screening.settings.siting import LayoutSettings
from windward.wind.energy.turbine import Curve, Turbine
from windward.wind.energy.wakes import Fleet, WakeModel, WakeShape

COUNT, RADIUS_M, ROTOR_M, SPEED_MS = 16, 1300.0, 130.0, 9.8
FREQUENCY = np.array([25, 24, 29, 36, 63, 65, 100, 122, 63, 38, 39, 83, 213, 46, 32, 22]) / 1000
WAKE = WakeModel(WakeShape.GAUSSIAN, 0.0324555)
_SPEEDS_MS = np.linspace(4, 25, 421)
_POWER_KW = 3350 * np.minimum((_SPEEDS_MS - 4) / (SPEED_MS - 4), 1) ** 3
TURBINE = Turbine(
    "IEA 37", ROTOR_M, 110, 3350, (Curve(_SPEEDS_MS, _POWER_KW, np.full(421, 8 / 9)),)
)


def energy_gwh(xy: np.ndarray) -> float:
    from_deg = np.arange(len(FREQUENCY))[:, None] * 360 / len(FREQUENCY)
    power_kw = Fleet([TURBINE] * len(xy)).waked_kw(xy[:, 0], xy[:, 1], from_deg, SPEED_MS, WAKE)
    return float(FREQUENCY @ power_kw.sum((1, 2)) * 8760 / 1e6)


def search(rounds: int = LayoutSettings().rounds) -> tuple[np.ndarray, LayoutChoice]:
    """Return the layout, in metres from the circle's centre, and the energies of the search's
    steps."""
    centre = np.array([500_000, 0])
    grid = Grid(CRS.from_epsg(32631), centre[0] - 1320, 1320, 30, 88, 88)
    x, y = grid.xy(*np.indices(grid.shape))
    block = block_cells(grid, ROTOR_M)
    cells = best_cells((np.hypot(x - centre[0], y) <= RADIUS_M).astype(np.float32), block)
    size = len(cells[0])
    spacing = Spacing(2 * ROTOR_M, 2 * ROTOR_M)
    positions = make_positions(
        grid, cells, block, np.full(size, 270.0), spacing, gap_m=2 * RADIUS_M
    )
    gross_aep, conflicts = np.ones(size), np.zeros(size, np.int32)
    no_sea = np.zeros(positions.slots.shape, bool)
    start = SiteGrower(
        positions, gross_aep, np.ones(size, np.int64), conflicts, no_sea, ~no_sea
    ).grow_in_zone(1, COUNT, COUNT)
    count_all_conflicts(positions, conflicts, start, -1)
    rose = np.zeros(BEARINGS)
    rose[:: BEARINGS // len(FREQUENCY)] = FREQUENCY
    losses = WakeFootprint(TURBINE, WAKE, np.array([SPEED_MS]), np.ones(1)).under(rose)
    xy = np.column_stack([positions.x, positions.y]) - centre
    plot = Plot(np.arange(size), np.ones(size, bool), gross_aep, losses)
    choice = choose_layout(
        positions, plot, conflicts, start, rounds, lambda some: energy_gwh(xy[some])
    )
    return xy[choice.turbines], choice
