"""The greedy start: grow sites one turbine at a time, from the best free place outwards."""

import math

import numpy as np
from numba import njit

from .positions import Places, apart_m, block_at, mark, mark_all, square

_FENCE_GAPS = 1.25
"""Later sites keep from between turbines this many gaps apart, which leaves those room to move."""
_PULL = 0.2
"""Worth falls with distance d from a site's first turbine as (1 + d / r) to minus this power,
where r is the radius of a full site on open land. Sites are then round on a plain, and still
follow a ridge that is windier than its flanks."""
_LEAST_LIKE = 0.5
"""A site that is large enough takes no place worth less than this share of its typical one."""
_LEAST_EXTRA = 0.8
"""Tighter packing must add this share of the average turbine's worth for each one that it adds."""


class Grower:
    """Grows sites that keep their distance from each other. No site spans two zones.

    `clashes` counts, for each place, the turbines that are too close; it is kept up to date.
    No site reaches across the `sea`, given by block, or between two turbines of another site.
    """

    def __init__(
        self,
        places: Places,
        worth: np.ndarray,
        zones: np.ndarray,
        clashes: np.ndarray,
        sea: np.ndarray,
    ) -> None:
        self._places, self._zones, self._clashes = places, zones, clashes
        self._barred = sea.copy()
        self._merit = np.log(np.maximum(worth, 1e-9)).round(6)
        self._equal = np.zeros(len(worth))
        self._order = np.argsort(-self._merit, kind="stable")
        self._seen = np.zeros(len(worth), np.bool_)
        self._scratch = np.empty((3, len(worth)), np.int64), np.empty(len(worth))
        self.largest_refused = 0

    def zones_best_first(self) -> list[int]:
        return list(dict.fromkeys(self._zones[self._order].tolist()))

    def everywhere(self, least: int, most: int) -> list[np.ndarray]:
        """Sites of `least` to `most` turbines, until no more fit."""
        spent = np.zeros(len(self._order), bool)
        sites = []
        for start in range(0, len(self._order), 512):
            seeds = self._order[start : start + 512]
            for seed in seeds[(self._clashes[seeds] == 0) & ~spent[seeds]]:
                on_a_fence = self._barred[block_at(self._places, seed, seed, 0.0)]
                if self._clashes[seed] or spent[seed] or on_a_fence:
                    continue
                turbines, reached = self._grow(seed, least, most, self._merit)
                if len(turbines) < least:
                    spent[reached] = True
                turbines = self._repack(turbines, reached, least, most)
                if len(turbines) < least:
                    self._refuse(turbines)
                else:
                    sites.append(turbines)
                    _fence(self._places, turbines, self._barred)
        return sites

    def within(self, zone: int, least: int, most: int) -> np.ndarray:
        """One site in a zone, in several groups if its land is parted.

        Fewer than `least` turbines are returned, but not kept.
        """
        seeds = self._order[self._zones[self._order] == zone]
        turbines = np.empty(0, np.int64)
        while len(turbines) < most and len(seeds := seeds[self._clashes[seeds] == 0]):
            group, reached = self._grow(seeds[0], most, most - len(turbines), self._merit)
            group = self._repack(group, reached, least - len(turbines), most - len(turbines))
            turbines = np.append(turbines, group)
        if len(turbines) < least:
            self._refuse(turbines)
        return turbines

    def _refuse(self, turbines: np.ndarray) -> None:
        mark_all(self._places, self._clashes, turbines, -1)
        self.largest_refused = max(self.largest_refused, len(turbines))

    def _repack(
        self, turbines: np.ndarray, reached: np.ndarray, least: int, most: int
    ) -> np.ndarray:
        """Try for more turbines on the same land, by packing it tightly from its far end."""
        if len(turbines) == most or len(reached) == 1:
            return turbines
        x, y = self._places.x, self._places.y
        end = reached[np.hypot(x[reached] - x[turbines[0]], y[reached] - y[turbines[0]]).argmax()]
        mark_all(self._places, self._clashes, turbines, -1)
        packed, _ = self._grow(end, most, most, self._equal)
        before, after = (np.exp(self._merit[some]).sum() for some in (turbines, packed))
        more = len(packed) - len(turbines)
        pays = after - before >= _LEAST_EXTRA * more * before / len(turbines)
        if more > 0 and (pays or len(turbines) < least):
            return packed
        mark_all(self._places, self._clashes, packed, -1)
        mark_all(self._places, self._clashes, turbines, 1)
        return turbines

    def _grow(
        self, seed: int, least: int, most: int, merit: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A site's turbines, and the free places that it came within reach of."""
        lists, scores = self._scratch
        state = self._barred, self._clashes, self._seen, *lists, scores
        placed, reached = _grow(self._places, merit, self._zones, int(seed), least, most, *state)
        self._seen[lists[1, :reached]] = False
        return lists[0, :placed].copy(), lists[1, :reached].copy()


@njit(cache=True)
def _grow(
    places: Places,
    merit: np.ndarray,
    zones: np.ndarray,
    seed: int,
    least: int,
    most: int,
    barred: np.ndarray,
    clashes: np.ndarray,
    seen: np.ndarray,
    turbines: np.ndarray,
    reached: np.ndarray,
    frontier: np.ndarray,
    scores: np.ndarray,
) -> tuple[int, int]:
    """Fill `turbines` and `reached`, and count them."""
    radius_m = math.sqrt(most * places.downwind_m * places.crosswind_m / math.pi)
    seen[seed], reached[0] = True, seed
    placed, found, waiting, best, total = 0, 1, 0, seed, 0.0
    while best >= 0 and placed < most:
        turbines[placed] = best
        placed += 1
        total += merit[best]
        floor = total / placed + math.log(_LEAST_LIKE) if placed >= least else -math.inf
        row, col = block_at(places, best, best, 0.0)
        top, bottom, left, right = square(places, row, col, places.gap_m)
        for row in range(top, bottom):
            for col in range(left, right):
                place = places.slots[row, col]
                if place < 0 or seen[place] or clashes[place] or zones[place] != zones[seed]:
                    continue
                if _linked(places, barred, best, place):
                    pull = _PULL * math.log(1 + apart_m(places, seed, place) / radius_m)
                    seen[place], scores[place] = True, merit[place] - pull
                    reached[found], frontier[waiting] = place, place
                    found += 1
                    waiting += 1
        mark(places, clashes, best, np.int64(1))
        kept, best = 0, -1
        for index in range(waiting):
            place = frontier[index]
            if clashes[place] == 0:
                frontier[kept] = place
                kept += 1
                if merit[place] >= floor and (best < 0 or scores[place] > scores[best]):
                    best = place
        waiting = kept
    return placed, found


@njit(cache=True)
def _linked(places: Places, barred: np.ndarray, first: int, second: int) -> bool:
    """Whether two places are within a gap of each other, with nothing barred between them."""
    length_m = apart_m(places, first, second)
    if length_m > places.gap_m:
        return False
    steps = int(length_m / places.block_m) + 1
    for step in range(1, steps + 1):
        if barred[block_at(places, first, second, step / steps)]:
            return False
    return True


@njit(cache=True)
def _fence(places: Places, turbines: np.ndarray, barred: np.ndarray) -> None:
    """Bar a strip, three blocks wide, between each two neighbours of a site."""
    for index in range(len(turbines)):
        for other in range(index):
            first, second = turbines[index], turbines[other]
            length_m = apart_m(places, first, second)
            steps = (
                int(length_m / places.block_m) + 1 if length_m <= _FENCE_GAPS * places.gap_m else 0
            )
            for step in range(1, steps):
                row, col = block_at(places, first, second, step / steps)
                top, bottom, left, right = square(places, row, col, 0.0)
                for row in range(top, bottom):
                    for col in range(left, right):
                        barred[row, col] = True
