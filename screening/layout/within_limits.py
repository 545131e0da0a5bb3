"""Move a site's turbines, or take some away, until together they keep the limits at all receptors.

Each step makes the move that gives the most relief for the AEP that it costs. Only the receptors
that have been the worst off are watched while moves are compared, and all are checked after each.
"""

from collections.abc import Sequence

import numpy as np

from ..impacts.limits import Budget
from .plot import Plot, label_groups
from .positions import Positions, count_all_conflicts

_LEAST_RELIEF = 0.1
"""A move must remove this share of the excess. If none does, a turbine is taken away."""
_MOVERS, _TRIES = 4, 40
_FREE_SHARE = 0.002
"""A move is counted as costing at least this share of a turbine's AEP."""


class LimitKeeper:
    """Brings the `turbines` of one plot within the budgets. `conflicts` is left unchanged."""

    def __init__(
        self,
        positions: Positions,
        plot: Plot,
        conflicts: np.ndarray,
        budgets: Sequence[Budget],
        turbines: np.ndarray,
    ) -> None:
        self._positions, self._plot, self._conflicts = positions, plot, conflicts
        self._budgets, self._land = budgets, np.union1d(plot.land, turbines)
        self._given = turbines
        self._xy = np.column_stack([positions.x[self._land], positions.y[self._land]])
        self._watched = np.empty((0, len(self._land)))
        """The share of each watched receptor's budget that each position would use."""

    def keep(self) -> np.ndarray:
        """Return a layout within the budgets, which is the given one if that already is."""
        turbines = self._given
        own, wanted = np.searchsorted(self._land, turbines).tolist(), len(turbines)
        if not self._watch_worst(own):
            return turbines
        self._count(own, 1)
        while self._excess(own) > 0 or self._watch_worst(own):
            own = self._relieve(own)
        while len(own) < wanted and (added := self._best_addition(own)) is not None:
            if not self._watch_worst([*own, added]):
                own.append(added)
                self._count([added], 1)
        self._count(own, -1)
        return self._land[own]

    def _watch_worst(self, own: list[int]) -> bool:
        """Watch the receptor that is most over each budget, and return whether there was one."""
        before = len(self._watched)
        for budget in self._budgets if own else ():
            points = budget.at_risk(self._xy[own])
            used = budget.shares(self._xy[own], points).sum(1)
            if used.max(initial=0) > 1 + 1e-9:
                row = budget.shares(self._xy, points[[used.argmax()]])
                self._watched = np.vstack([self._watched, row])
        return len(self._watched) > before

    def _excess(self, own: list[int]) -> float:
        return float((self._watched[:, own].sum(1) - 1).clip(0).sum())

    def _relieve(self, own: list[int]) -> list[int]:
        """Return the layout after the best move or, if no move helps enough, less one turbine."""
        excess, moves = self._excess(own), []
        rests = {mover: [each for each in own if each != mover] for mover in own}
        gains = {mover: excess - self._excess(rest) for mover, rest in rests.items()}
        movers = sorted((mover for mover in own if gains[mover] > 0), key=lambda m: -gains[m])
        groups = self._groups(own)
        for mover in movers[:_MOVERS]:
            rest = rests[mover]
            self._count([mover], -1)
            free = np.flatnonzero(self._conflicts[self._land] == 0)
            self._count([mover], 1)
            used = self._watched[:, rest].sum(1, keepdims=True) + self._watched[:, free]
            relief = excess - (used - 1).clip(0).sum(0)
            free, relief = (each[relief >= _LEAST_RELIEF * excess] for each in (free, relief))
            before = self._net_aep(np.array([mover]), rest)[0]
            lost = (before - self._net_aep(free, rest)) / self._plot.gross_aep[self._land[mover]]
            worth = relief / (lost.clip(0) + _FREE_SHARE)
            for index in np.argsort(-worth, kind="stable")[:_TRIES]:
                if self._groups([*rest, free[index]]) <= groups:
                    moves.append((worth[index], mover, int(free[index])))
                    break
        if moves:
            _, mover, place = max(moves)
            after = [*rests[mover], place]
        else:
            whole = (rests[mover] for mover in movers if self._groups(rests[mover]) <= groups)
            after = next(whole, []) or self._without_smallest(rests[movers[0]], groups)
        self._count(sorted(set(own) - set(after)), -1)
        self._count(sorted(set(after) - set(own)), 1)
        return after

    def _best_addition(self, own: list[int]) -> int | None:
        """Return the best free position beside the site that the watched budgets allow."""
        used = self._watched[:, own].sum(1, keepdims=True) + self._watched
        free = np.flatnonzero((self._conflicts[self._land] == 0) & (used <= 1).all(0))
        if own:
            apart_m = np.linalg.norm(self._xy[free, None] - self._xy[own], axis=2)
            free = free[apart_m.min(1) <= self._positions.gap_m]
        return int(free[self._net_aep(free, own).argmax()]) if len(free) else None

    def _net_aep(self, places: np.ndarray, others: list[int]) -> np.ndarray:
        """Return the AEP that a turbine adds at each place, after the wakes to and from others."""
        gross, losses = self._plot.gross_aep[self._land], self._plot.losses
        east_m, north_m = np.moveaxis(self._xy[places, None] - self._xy[others], 2, 0)
        kept = 1 - losses.at(east_m, north_m).sum(1)
        return gross[places] * kept - losses.at(-east_m, -north_m) @ gross[others]

    def _labels(self, own: list[int]) -> np.ndarray:
        labels = np.empty(len(own), np.int64)
        label_groups(self._positions, self._land[own], len(own), labels)
        return labels

    def _groups(self, own: list[int]) -> int:
        return len(set(self._labels(own).tolist()))

    def _without_smallest(self, own: list[int], groups: int) -> list[int]:
        """Return the turbines of the largest connected groups, so that none is left stranded."""
        labels = self._labels(own)
        largest = np.argsort(-np.bincount(labels), kind="stable")[:groups]
        return np.array(own, int)[np.isin(labels, largest)].tolist()

    def _count(self, own: list[int], change: int) -> None:
        count_all_conflicts(self._positions, self._conflicts, self._land[own], change)
