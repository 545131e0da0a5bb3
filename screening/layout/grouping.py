"""The greedy start: sites grow one turbine at a time, outwards from the best free position."""

import math

import numpy as np
from numba import njit

from .positions import (
    Positions,
    apart_m,
    block_at,
    blocks_around,
    count_all_conflicts,
    count_conflicts,
)

_FENCE_GAPS = 1.25
"""No later site may pass between two turbines of one site that are within this many gaps."""
_PULL = 0.1
"""A position's merit is multiplied by exp(-p (d / r)²), where p is this number.

Here d is the distance from the site's first turbine, and r is the radius of a full site on open
land. Sites are then round on a plain, but still follow a ridge that is windier than its flanks.
"""
_MIN_MERIT_SHARE = 0.5
"""A site that has reached its least size takes no position below this share of its mean merit."""
_MIN_BUILDABLE_SHARE = 0.6
"""A site that has reached its least size grows only where this share of the ground between the new
turbine and the others is buildable. It therefore does not wrap round excluded land."""
_SIGHT_LINES, _SIGHT_STEPS, _SPREAD_SAMPLE = 6, 12, 64
_MIN_REPACK_GAIN = 0.8
"""A tighter packing is kept only if each added turbine gains this share of the mean merit."""


class SiteGrower:
    """Grows sites whose turbines keep the spacing rule. No site spans two zones.

    `conflicts` counts the turbines that are too close to each position, and is kept up to date. No
    site reaches across a block of `sea`, or between two turbines of another site. The
    `buildable` blocks are those that count as a site's own ground.
    """

    def __init__(
        self,
        positions: Positions,
        gross_aep: np.ndarray,
        zones: np.ndarray,
        conflicts: np.ndarray,
        sea: np.ndarray,
        buildable: np.ndarray,
    ) -> None:
        self._positions, self._zones, self._conflicts = positions, zones, conflicts
        self._barred, self._buildable = sea.copy(), np.ascontiguousarray(buildable)
        self._compact_from = len(gross_aep)
        self._merit = np.log(np.maximum(gross_aep, 1e-9)).round(6)
        self._equal = np.zeros(len(gross_aep))
        self._order = np.argsort(-self._merit, kind="stable")
        self._seen = np.zeros(len(gross_aep), np.bool_)
        self._scratch = np.empty((3, len(gross_aep)), np.int64), np.empty(len(gross_aep))
        self.largest_refused = 0

    def zones_best_first(self) -> list[int]:
        """Return the zone numbers, in the order of their best positions."""
        return list(dict.fromkeys(self._zones[self._order].tolist()))

    def grow_all(self, least: int, most: int) -> list[np.ndarray]:
        """Return sites of `least` to `most` turbines, grown until no more fit."""
        spent, self._compact_from = np.zeros(len(self._order), bool), least
        sites = []
        for start in range(0, len(self._order), 512):
            seeds = self._order[start : start + 512]
            for seed in seeds[(self._conflicts[seeds] == 0) & ~spent[seeds]]:
                on_a_fence = self._barred[block_at(self._positions, seed, seed, 0.0)]
                if self._conflicts[seed] or spent[seed] or on_a_fence:
                    continue
                turbines, reached = self._grow(seed, least, most, self._merit)
                if len(turbines) < least:
                    spent[reached] = True
                turbines = self._repack(turbines, reached, least, most)
                if len(turbines) < least:
                    self._refuse(turbines)
                else:
                    sites.append(turbines)
                    _fence(self._positions, turbines, self._barred)
        return sites

    def grow_in_zone(self, zone: int, least: int, most: int) -> np.ndarray:
        """Return the turbines of one site in a zone, in several groups if its land is divided.

        If there are fewer than `least`, they are returned but their positions are freed again.
        """
        seeds = self._order[self._zones[self._order] == zone]
        turbines = np.empty(0, np.int64)
        while len(turbines) < most and len(seeds := seeds[self._conflicts[seeds] == 0]):
            group, reached = self._grow(seeds[0], most, most - len(turbines), self._merit)
            group = self._repack(group, reached, least - len(turbines), most - len(turbines))
            turbines = np.append(turbines, group)
        if len(turbines) < least:
            self._refuse(turbines)
        return turbines

    def _refuse(self, turbines: np.ndarray) -> None:
        count_all_conflicts(self._positions, self._conflicts, turbines, -1)
        self.largest_refused = max(self.largest_refused, len(turbines))

    def _repack(
        self, turbines: np.ndarray, reached: np.ndarray, least: int, most: int
    ) -> np.ndarray:
        """Try to fit more turbines on the same land, by packing it tightly from its far end."""
        if len(turbines) == most or len(reached) == 1:
            return turbines
        x, y = self._positions.x, self._positions.y
        end = reached[np.hypot(x[reached] - x[turbines[0]], y[reached] - y[turbines[0]]).argmax()]
        count_all_conflicts(self._positions, self._conflicts, turbines, -1)
        packed, _ = self._grow(end, most, most, self._equal)
        before, after = (np.exp(self._merit[some]).sum() for some in (turbines, packed))
        more = len(packed) - len(turbines)
        pays = after - before >= _MIN_REPACK_GAIN * more * before / len(turbines)
        if more > 0 and (pays or len(turbines) < least):
            return packed
        count_all_conflicts(self._positions, self._conflicts, packed, -1)
        count_all_conflicts(self._positions, self._conflicts, turbines, 1)
        return turbines

    def _grow(
        self, seed: int, least: int, most: int, merit: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a site's turbines, and the free positions that came within its reach."""
        lists, scores = self._scratch
        limits = int(seed), least, most, self._compact_from
        state = self._buildable, self._barred, self._conflicts, self._seen, *lists, scores
        placed, reached = _grow(self._positions, merit, self._zones, *limits, *state)
        self._seen[lists[1, :reached]] = False
        return lists[0, :placed].copy(), lists[1, :reached].copy()


@njit(cache=True)
def _grow(
    positions: Positions,
    merit: np.ndarray,
    zones: np.ndarray,
    seed: int,
    least: int,
    most: int,
    compact_from: int,
    buildable: np.ndarray,
    barred: np.ndarray,
    conflicts: np.ndarray,
    seen: np.ndarray,
    turbines: np.ndarray,
    reached: np.ndarray,
    frontier: np.ndarray,
    scores: np.ndarray,
) -> tuple[int, int]:
    """Grow one site from `seed`. Fill `turbines` and `reached`, and return their lengths."""
    radius_m = math.sqrt(most * positions.downwind_m * positions.crosswind_m / math.pi)
    seen[seed], reached[0] = True, seed
    placed, found, waiting, best, total = 0, 1, 0, seed, 0.0
    while best >= 0 and placed < most:
        turbines[placed] = best
        placed += 1
        total += merit[best]
        floor = total / placed + math.log(_MIN_MERIT_SHARE) if placed >= least else -math.inf
        row, col = block_at(positions, best, best, 0.0)
        top, bottom, left, right = blocks_around(positions, row, col, positions.gap_m)
        for row in range(top, bottom):
            for col in range(left, right):
                position = positions.slots[row, col]
                if (
                    position < 0
                    or seen[position]
                    or conflicts[position]
                    or zones[position] != zones[seed]
                ):
                    continue
                if _linked(positions, barred, best, position):
                    pull = _PULL * (apart_m(positions, seed, position) / radius_m) ** 2
                    seen[position], scores[position] = True, merit[position] - pull
                    reached[found], frontier[waiting] = position, position
                    found += 1
                    waiting += 1
        count_conflicts(positions, conflicts, best, np.int64(1))
        kept, best = 0, -1
        for index in range(waiting):
            position = frontier[index]
            if conflicts[position] == 0:
                frontier[kept] = position
                kept += 1
                if merit[position] < floor or (best >= 0 and scores[position] <= scores[best]):
                    continue
                if placed < compact_from or _stays_compact(
                    positions, buildable, barred, turbines[:placed], position
                ):
                    best = position
                elif placed > _SPREAD_SAMPLE:
                    kept -= 1  # A large site changes slowly, so the position is not tried again.
        waiting = kept
    return placed, found


@njit(cache=True)
def _stays_compact(
    positions: Positions,
    buildable: np.ndarray,
    barred: np.ndarray,
    turbines: np.ndarray,
    position: int,
) -> bool:
    """Return whether a site would stay dense with this position, and on mostly buildable ground."""
    # An even sample of a large site has the same spread, and keeps the work for each turbine small.
    sample = turbines[:: (len(turbines) - 1) // _SPREAD_SAMPLE + 1]
    count, east, north, east2, north2, both = len(sample) + 1, 0.0, 0.0, 0.0, 0.0, 0.0
    stride = (len(turbines) - 1) // _SIGHT_LINES + 1
    for turbine in sample:
        dx = positions.x[turbine] - positions.x[position]
        dy = positions.y[turbine] - positions.y[position]
        east, north = east + dx / count, north + dy / count
        east2, north2, both = (
            east2 + dx * dx / count,
            north2 + dy * dy / count,
            both + dx * dy / count,
        )
    # A filled ellipse has an area of 4 pi times the root of its covariance's determinant.
    determinant = (east2 - east**2) * (north2 - north**2) - (both - east * north) ** 2
    on_blocks_m2 = (positions.downwind_m + positions.block_m) * (
        positions.crosswind_m + positions.block_m
    )
    allowed_m2 = (len(turbines) + 1) * max(positions.gap_m * positions.crosswind_m, on_blocks_m2)
    # A block or a straight row fits in this area, but a fork or a hook does not.
    if (4 * math.pi) ** 2 * determinant > allowed_m2**2:
        return False
    good, samples = 0, 0
    for index in range(0, len(turbines), stride):
        for step in range(_SIGHT_STEPS):
            block = block_at(positions, position, turbines[index], (step + 0.5) / _SIGHT_STEPS)
            if barred[block]:
                return False
            good += buildable[block]
            samples += 1
    return good >= _MIN_BUILDABLE_SHARE * samples


@njit(cache=True)
def _linked(positions: Positions, barred: np.ndarray, first: int, second: int) -> bool:
    """Return whether two positions are within one gap, with no barred block between them."""
    length_m = apart_m(positions, first, second)
    if length_m > positions.gap_m:
        return False
    steps = int(length_m / positions.block_m) + 1
    for step in range(1, steps + 1):
        if barred[block_at(positions, first, second, step / steps)]:
            return False
    return True


@njit(cache=True)
def _fence(positions: Positions, turbines: np.ndarray, barred: np.ndarray) -> None:
    """Bar a strip three blocks wide between each pair of neighbouring turbines of a site."""
    for index in range(len(turbines)):
        for other in range(index):
            first, second = turbines[index], turbines[other]
            length_m = apart_m(positions, first, second)
            steps = (
                int(length_m / positions.block_m) + 1
                if length_m <= _FENCE_GAPS * positions.gap_m
                else 0
            )
            for step in range(1, steps):
                row, col = block_at(positions, first, second, step / steps)
                top, bottom, left, right = blocks_around(positions, row, col, 0.0)
                for row in range(top, bottom):
                    for col in range(left, right):
                        barred[row, col] = True
