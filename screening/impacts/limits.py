"""The limits on noise and flicker, as budgets that each new turbine uses a share of.

A receptor's budget is what the existing turbines leave of the limit. Shares add, so the layout can
weigh one turbine at a time. They err on the safe side: terrain is given no credit for screening
sound, and two rotors that shade a receptor in the same minute both count.
"""

from abc import ABC, abstractmethod

import numpy as np

from ...errors import warn
from ...terrain.impacts.flicker import hours_from_each
from ...terrain.impacts.noise import sound_energy
from ...wind.impacts import sound
from ..constraints.exclusions import Rule, cells_near
from .neighbourhood import Neighbourhood, Scene

MARGIN_DB, MARGIN_SHARE = 0.05, 0.02
"""Layouts stay this far within the limits, so that another program's rounding finds no breach."""
NEGLIGIBLE_DB = 10.0
"""Where existing turbines already break the limit, new ones must stay this far below it."""
_TILE_M = 500.0
_FIRST_BATCH = 4


class Budget(ABC):
    """What new turbines may add at each receptor point, under one limit."""

    name: str
    allowed: np.ndarray

    def __init__(self, around: Neighbourhood) -> None:
        self.around = around

    @abstractmethod
    def at_risk(self, farm: np.ndarray, together: bool = True) -> np.ndarray:
        """Return the points whose budget the turbines might exceed, together or each alone."""

    @abstractmethod
    def shares(self, farm: np.ndarray, points: np.ndarray, alone: bool = False) -> np.ndarray:
        """Return the share of each point's budget that each turbine uses, as (points, turbines).

        With `alone`, a share that is sure to be below 1 may be given as 0.
        """


class NoiseBudget(Budget):
    def __init__(self, around: Neighbourhood, limit_db: float) -> None:
        super().__init__(around)
        self.name = f"noise above {limit_db:g} dB(A)"
        scene, self._air = around.scene, around.propagation._replace(screening_db=0.0)
        sources = scene.built, scene.built_octaves_db
        built = sound_energy(around.surface, self._air, *sources, around.receptors.xy)
        left = sound.energy(limit_db - MARGIN_DB) - built
        self.allowed = np.where(left > 0, left, sound.energy(limit_db - NEGLIGIBLE_DB))
        self._reach_m = around.noise_reach_m(self.allowed)
        self._least = float(self.allowed.min())
        if (left <= 0).any():
            warn(
                f"Existing turbines may already cause {self.name} at {_count(around, left <= 0)}. "
                f"New turbines were kept {NEGLIGIBLE_DB:g} dB below the limit there. Unless "
                "`layout.existing` gives their `rotor_m` or `sound_power_db`, existing turbines "
                "are taken to be as loud as the project's."
            )

    def at_risk(self, farm: np.ndarray, together: bool = True) -> np.ndarray:
        around = self.around
        points = around.near(farm, float(around.noise_reach_m(self._least / len(farm) ** together)))
        if not together:
            return points
        return points[around.loudest(farm, around.receptors.xy[points]) > self.allowed[points]]

    def shares(self, farm: np.ndarray, points: np.ndarray, alone: bool = False) -> np.ndarray:
        around = self.around
        sources = around.machines(farm), around.scene.octaves_db
        reach_m = self._reach_m[points] if alone else np.inf
        xy = around.receptors.xy[points]
        heard = sound_energy(around.surface, self._air, *sources, xy, each=True, reach_m=reach_m)
        return heard / self.allowed[points, None]


class FlickerBudget(Budget):
    def __init__(self, around: Neighbourhood, limit_h: float) -> None:
        super().__init__(around)
        self.name = f"flicker above {limit_h:g} h a year"
        built_h = around.flicker(np.empty((0, 2)), around.receptors.xy).hours
        # Half a minute stands for a budget of nothing, since flicker is counted in whole minutes.
        self.allowed = np.maximum(limit_h * (1 - MARGIN_SHARE) - built_h, 0.5 / 60)
        if (built_h > limit_h).any():
            warn(
                f"Existing turbines may already cause {self.name} at "
                f"{_count(around, built_h > limit_h)}. New turbines add none there."
            )

    def at_risk(self, farm: np.ndarray, together: bool = True) -> np.ndarray:
        return self.around.near(farm, self.around.flicker_reach_m)

    def shares(self, farm: np.ndarray, points: np.ndarray, alone: bool = False) -> np.ndarray:
        around, allowed_h = self.around, self.allowed[points]
        machines, xy = around.machines(farm), around.receptors.xy[points]
        hours = hours_from_each(around.surface, around.sky, machines, xy, allowed_h * alone)
        return hours / allowed_h[:, None]


def budgets_of(scene: Scene) -> list[Budget]:
    """Return a budget for each limit that the project sets."""
    around, budgets = Neighbourhood(scene), list[Budget]()
    if scene.noise.limit_db is not None:
        budgets.append(NoiseBudget(around, scene.noise.limit_db))
    if scene.flicker.limit_h is not None:
        budgets.append(FlickerBudget(around, scene.flicker.limit_h))
    return budgets


def limit_rules(scene: Scene, eligible: np.ndarray) -> tuple[Rule, ...]:
    """Return the rules that take the eligible land where even a single turbine breaks a limit.

    Each rule is tested only on the land that the rules before it leave.
    """
    grid, rules = scene.ground.grid, []
    shapes = scene.receptors.features.geometry.to_numpy()
    overhang = eligible & cells_near(shapes, scene.turbine.rotor_m / 2, grid)
    if overhang.any():
        rules.append(Rule("rotor over a receptor", overhang))
    left = eligible & ~overhang
    for budget in budgets_of(scene):
        rows, cols = np.nonzero(left)
        taken = np.zeros(grid.shape, bool)
        taken[rows, cols] = _breaks_alone(budget, np.column_stack(grid.xy(rows, cols)))
        rules.append(Rule(budget.name, taken))
        left &= ~taken
    return tuple(rules)


def _breaks_alone(budget: Budget, xy: np.ndarray) -> np.ndarray:
    """Return whether a lone turbine at each place exceeds a budget.

    Places are tested tile by tile, and against the nearest receptors first, which settle most.
    """
    breaks = np.zeros(len(xy), bool)
    tiles = xy // _TILE_M @ [1, 1e6]
    order = np.argsort(tiles, kind="stable")
    for undecided in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1) if len(xy) else ():
        points = budget.at_risk(xy[undecided], together=False)
        offsets = budget.around.receptors.xy[points] - xy[undecided].mean(0)
        points, batch = points[np.argsort(np.hypot(*offsets.T), kind="stable")], _FIRST_BATCH
        while len(points) and len(undecided):
            over = (budget.shares(xy[undecided], points[:batch], alone=True) > 1).any(0)
            breaks[undecided[over]] = True
            undecided, points, batch = undecided[~over], points[batch:], 3 * batch
    return breaks


def _count(around: Neighbourhood, points: np.ndarray) -> str:
    count = len(np.unique(around.receptors.owner[points]))
    return "one receptor" if count == 1 else f"{count:,} receptors"
