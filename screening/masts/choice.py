"""Choose one site's masts: the fewest that cover it, each placed to represent its turbines.

Turbines, masts and possible mast spots are arrays of `SPOT` records.
"""

from dataclasses import dataclass

import numpy as np

from .set_cover import set_cover
from .tower import TILT_UP_SLOPES

SPEED_TOLERANCE_PCT = 3.0
ALTERNATIVES = 2
_ALTERNATIVES_APART_M = (200.0, 60.0, 1.0)
"""Alternatives keep the first of these distances that fits, to fall on another owner's land."""
_LIKE_M = {"elevation_m": 10.0, "exposure_m": 5.0, "shore_m": 300.0}
"""A difference of this size plus the turbines' standard deviation adds 1 to the mismatch cost."""
_LIKE_SPEED_PCT, _CENTRAL_M, _ROAD_M = 1.5, 300.0, 1500.0
_AMONG_M = 300.0
"""A spot farther than this from every turbine is no longer among them."""
_COST_OF_MISS, _COST_OF_WINDIEST, _COST_OF_SLOPE, _COST_OF_NO_ROOM = 10.0, 3.0, 3.0, 15.0
_COST_OF_NO_TILT = 5.0
_BONUS_OF_ACCEPTANCE = 10.0
_MOST_PASSES = 10


@dataclass(frozen=True)
class CoverNeeds:
    """Each turbine needs a mast within the radius, and each of the `ridges` needs a mast on it."""

    turbines: np.ndarray
    radius_m: float
    ridges: np.ndarray
    level_slope_pct: float

    def met_by(self, spots: np.ndarray) -> np.ndarray:
        """Return a table of the needs (columns) that each spot (row) meets.

        A mast counts for a ridge only if it also covers one of the turbines on that ridge.
        """
        near = distances_m(spots, self.turbines) <= self.radius_m
        on_ridges = [
            (spots["ridge"] == ridge) & near[:, self.turbines["ridge"] == ridge].any(1)
            for ridge in self.ridges
        ]
        return np.column_stack([near, *on_ridges])


@dataclass(frozen=True)
class Plan:
    """A site's masts, of which the first `existing` already stand, and the new ones'
    alternatives."""

    masts: np.ndarray
    existing: int
    alternatives: list[np.ndarray]
    closest_pct: list[float]
    """For each new mast, the least difference in speed that any spot in its place would have."""
    unmet: np.ndarray
    proven: bool
    costs: list[float]
    worst_pct: float
    """The largest difference in speed between a new mast and its turbines."""

    @property
    def lacking(self) -> int:
        """The number of alternative spots that the new masts lack."""
        return sum(ALTERNATIVES - len(some) for some in self.alternatives)

    @property
    def sort_key(self) -> tuple[int, int, int, float]:
        """The figures by which plans are compared. Lower is better."""
        return int(self.unmet.sum()), len(self.alternatives), self.lacking, sum(self.costs)

    @property
    def poor(self) -> bool:
        """Whether a mast represents its turbines so badly that a cramped spot might be better."""
        return max(self.costs, default=0) > _COST_OF_NO_ROOM


def distances_m(spots: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return the distance from each spot (row) to each of the others (column)."""
    from scipy.spatial.distance import cdist

    return cdist(*(np.column_stack([some["x"], some["y"]]) for some in (spots, others)))


def served_by(masts: np.ndarray, needs: CoverNeeds) -> np.ndarray:
    """Return the index of each turbine's nearest mast, or -1 if none is within the radius."""
    apart_m = np.vstack([np.full(len(needs.turbines), np.inf), distances_m(masts, needs.turbines)])
    return np.where(apart_m <= needs.radius_m, apart_m, np.inf).argmin(0) - 1


def own_turbines(masts: np.ndarray, needs: CoverNeeds) -> list[np.ndarray]:
    """Return each mast's turbines. A mast that is nearest to none gets those of its ridge."""
    nearest, turbines = served_by(masts, needs), needs.turbines
    return [
        turbines[nearest == index if index in nearest else turbines["ridge"] == ridge]
        for index, ridge in enumerate(masts["ridge"])
    ]


def speed_gap_pct(spots: np.ndarray, turbines: np.ndarray) -> np.ndarray:
    """Return by how many per cent each spot's mean wind exceeds that of the turbines."""
    return 100 * (spots["speed_ms"] / max(turbines["speed_ms"].mean(), 1e-9) - 1)


def mismatch_cost(spots: np.ndarray, turbines: np.ndarray, level_slope_pct: float) -> np.ndarray:
    """Return a cost for each spot: how unlike the turbines it is, and how hard it is to use."""
    gap_pct, speeds_ms = abs(speed_gap_pct(spots, turbines)), turbines["speed_ms"]
    cost = gap_pct * np.minimum(gap_pct, SPEED_TOLERANCE_PCT) / _LIKE_SPEED_PCT**2
    cost += _COST_OF_MISS * (gap_pct > SPEED_TOLERANCE_PCT)
    cost += ((distances_m(spots, turbines).min(1) / _AMONG_M - 1).clip(0)) ** 2
    if speeds_ms.max() > 1.001 * speeds_ms.min():
        cost += _COST_OF_WINDIEST * (spots["speed_ms"] >= speeds_ms.max())
    for trait, like_m in _LIKE_M.items():
        cost += ((spots[trait] - turbines[trait].mean()) / (like_m + turbines[trait].std())) ** 2
    spread_m = np.sqrt(turbines["x"].var() + turbines["y"].var())
    for axis in "xy":
        cost += ((spots[axis] - turbines[axis].mean()) / (_CENTRAL_M + spread_m / 2)) ** 2
    cost += abs(spots["forest"] - turbines["forest"].mean()) + spots["road_m"] / _ROAD_M
    cost += _COST_OF_SLOPE * (spots["slope_pct"] / level_slope_pct - 1).clip(0) ** 2
    cost += (spots["slope_pct"] > level_slope_pct) - _BONUS_OF_ACCEPTANCE * spots["accepted"]
    cost += _COST_OF_NO_TILT * (spots["slope_pct"] > TILT_UP_SLOPES * level_slope_pct)
    return cost + _COST_OF_NO_ROOM * ~spots["roomy"]


def plan_site(needs: CoverNeeds, existing: np.ndarray, spots: np.ndarray) -> Plan:
    """Cover the needs that existing masts leave, then improve each new mast's spot in turn."""
    already = needs.met_by(existing).any(0)
    meets = needs.met_by(spots)[:, ~already]
    whole = meets.all(1)
    useful = meets.any(1) & (whole if whole.any() else True)
    spots, meets = spots[useful], meets[useful]
    site_costs = mismatch_cost(spots, needs.turbines, needs.level_slope_pct)

    def costs(some: np.ndarray | list[int], turbines: np.ndarray) -> np.ndarray:
        if len(turbines) == len(needs.turbines):
            return site_costs[some]
        return mismatch_cost(spots[some], turbines, needs.level_slope_pct)

    def groups(chosen: list[int]) -> list[np.ndarray]:
        return own_turbines(np.concatenate([existing, spots[chosen]]), needs)[len(existing) :]

    def rivals(chosen: list[int], index: int, turbines: np.ndarray) -> np.ndarray:
        """Return the spots that could replace a mast without losing cover, best first."""
        others = chosen[:index] + chosen[index + 1 :]
        able = np.flatnonzero(meets[:, meets[chosen[index]] & ~meets[others].any(0)].all(1))
        return able[np.argsort(costs(able, turbines), kind="stable")]

    order = np.argsort(site_costs, kind="stable")
    first, proven = set_cover(meets[order])
    chosen, tried = order[first].tolist(), dict[tuple[int, ...], list[float]]()
    while tuple(chosen) not in tried and len(tried) < _MOST_PASSES:
        served = groups(chosen)
        tried[tuple(chosen)] = [costs([at], own)[0] for at, own in zip(chosen, served, strict=True)]
        for index, own in enumerate(served):
            chosen[index] = int(rivals(chosen, index, own)[0])
    chosen = list(min(tried, key=lambda some: sum(tried[some])))
    masts, served = np.concatenate([existing, spots[chosen]]), groups(chosen)
    gaps_pct = [speed_gap_pct(spots[at], own) for at, own in zip(chosen, served, strict=True)]
    ranked = [spots[rivals(chosen, index, own)] for index, own in enumerate(served)]
    return Plan(
        masts,
        len(existing),
        [_well_apart(some, masts) for some in ranked],
        [
            float(abs(speed_gap_pct(some, own)).min())
            for some, own in zip(ranked, served, strict=True)
        ],
        needs.met_by(masts).sum(0) == 0,
        proven,
        tried[tuple(chosen)],
        float(np.abs(gaps_pct).max(initial=0)),
    )


def _well_apart(spots: np.ndarray, masts: np.ndarray) -> np.ndarray:
    """Return the first spots that keep their distance from the masts and from each other."""
    for apart_m in _ALTERNATIVES_APART_M:
        free = distances_m(spots, masts).min(1) >= apart_m
        picked: list[int] = []
        while free.any() and len(picked) < ALTERNATIVES:
            picked.append(int(free.argmax()))
            free &= distances_m(spots, spots[picked[-1:]])[:, 0] >= apart_m
        if len(picked) == ALTERNATIVES:
            break
    return spots[picked]
