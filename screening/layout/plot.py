"""A site's land, and the measures of a layout on it that both searches use."""

from typing import NamedTuple

import numpy as np
from numba import njit

from .pair_losses import PairLosses, pair_loss
from .positions import (
    Count,
    Positions,
    apart_m,
)


class Plot(NamedTuple):
    """The land on which one site's turbines may move.

    `land` lists its positions, and `owned` flags them among all positions. `gross_aep` is in
    proportion to each position's AEP without the wakes of new turbines.
    """

    land: np.ndarray
    owned: np.ndarray
    gross_aep: np.ndarray
    losses: PairLosses


@njit(cache=True)
def marginal_aep(
    positions: Positions,
    plot: Plot,
    turbines: np.ndarray,
    skipped: int,
    position: int,
    floor: float,
) -> float:
    """Return the AEP gained by a turbine at `position`, ignoring turbine `skipped`.

    The sum stops early once it is below `floor`.
    """
    net = plot.gross_aep[position]
    for index in range(len(turbines)):
        other = turbines[index]
        if other != skipped:
            east_m, north_m = (
                positions.x[position] - positions.x[other],
                positions.y[position] - positions.y[other],
            )
            net -= pair_loss(
                plot.losses, east_m, north_m, plot.gross_aep[position], plot.gross_aep[other]
            )
            if net < floor:
                break
    return net


@njit(cache=True)
def label_groups(
    positions: Positions, turbines: np.ndarray, count: Count, labels: np.ndarray
) -> int:
    """Label the connected groups among the first `count` turbines, and return their number."""
    groups = 0
    for index in range(count):
        labels[index] = index
        groups += 1
        for other in range(index):
            joining, joined = labels[index], labels[other]
            if (
                joining != joined
                and apart_m(positions, turbines[index], turbines[other]) <= positions.gap_m
            ):
                groups -= 1
                for each in range(index + 1):
                    labels[each] = joined if labels[each] == joining else labels[each]
    return groups
