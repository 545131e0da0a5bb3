"""Turbine wake models. The speed deficits of several wakes add as a root sum of squares.

Park is the top-hat wake of Jensen (1983) and Katić et al. (1986), averaged over the downwind rotor.
The ground reflects it, which is modelled by a mirrored turbine below the ground. The Gaussian wake
is that of Bastankhah and Porté-Agel (2014), evaluated at the hub, in the form that IEA Wind Task 37
uses.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from .turbine import STANDARD_DENSITY_KGM3, Turbine

NEIGHBOURS = 200
"""Only this many nearest turbines cast wakes on a turbine, so that time grows linearly with farm
size."""

_TABLE_STEP_MS = 0.05
_TABLE_MS = np.round(np.arange(0, 50, _TABLE_STEP_MS), 2)
_GAUSSIAN_REACH = 5.0


class WakeShape(StrEnum):
    PARK = "park"
    GAUSSIAN = "gaussian"


ONSHORE_DECAY = {WakeShape.PARK: 0.075, WakeShape.GAUSSIAN: 0.05}


@dataclass(frozen=True)
class WakeModel:
    """A wake shape and its expansion rate.

    `decay` is the growth, per metre downwind, of Park's wake radius or of the Gaussian wake's
    standard deviation.
    """

    shape: WakeShape = WakeShape.PARK
    decay: float = ONSHORE_DECAY[WakeShape.PARK]

    @property
    def gaussian(self) -> bool:
        return self.shape == WakeShape.GAUSSIAN


@njit(cache=True)
def _covered_share(wake_m: float, rotor_m: float, apart_m: float) -> float:
    """Return the share of a rotor's disc inside a circular wake, given both radii."""
    if apart_m >= wake_m + rotor_m:
        return 0.0
    if apart_m <= abs(wake_m - rotor_m):
        return min(1.0, (wake_m / rotor_m) ** 2)
    area = 0.0
    for own, other in ((wake_m, rotor_m), (rotor_m, wake_m)):
        cosine = min(1.0, max(-1.0, (apart_m**2 + own**2 - other**2) / (2 * apart_m * own)))
        area += own**2 * (math.acos(cosine) - cosine * math.sqrt(1 - cosine**2))
    return area / (math.pi * rotor_m**2)


@njit(cache=True)
def _footprint(
    gaussian: bool, decay: float, down_m: float, off_m: float, source_m: float, target_m: float
) -> tuple[float, float]:
    """Return the weight and dilution of a wake, which depend on geometry alone.

    The fractional speed deficit is weight x (1 - sqrt(1 - dilution x thrust coefficient)).
    """
    if gaussian:
        deviation_m = decay * down_m + source_m / math.sqrt(8)
        if off_m > _GAUSSIAN_REACH * deviation_m:
            return 0.0, 1.0
        return math.exp(-0.5 * (off_m / deviation_m) ** 2), (source_m / deviation_m) ** 2 / 8
    wake_m = decay * down_m + source_m / 2
    return _covered_share(wake_m, target_m / 2, off_m) * (source_m / 2 / wake_m) ** 2, 1.0


@njit(cache=True)
def deficit(
    gaussian: bool, decay: float, thrust: float, down_m: float, off_m: float, rotor_m: float
) -> float:
    """Return the fractional speed deficit behind a turbine, at a rotor of the same size.

    That rotor is `down_m` downwind, and `off_m` from the wake's axis.
    """
    if down_m <= 0:
        return 0.0
    weight, dilution = _footprint(gaussian, decay, down_m, abs(off_m), rotor_m, rotor_m)
    return weight * (1 - math.sqrt(1 - dilution * min(thrust, 1.0)))


@njit(cache=True, nogil=True, error_model="numpy")
def _add_power(
    along: np.ndarray,
    across: np.ndarray,
    order: np.ndarray,
    sizes_m: np.ndarray,
    neighbours: np.ndarray,
    kinds: np.ndarray,
    tables: np.ndarray,
    free_ms: np.ndarray,
    gaussian: bool,
    decay: float,
    power_kw: np.ndarray,
) -> None:
    """Add each turbine's waked power, for every direction, to `power_kw`.

    Turbines are visited from upwind to downwind, so that the thrust of each is known before its
    wake is needed.
    """
    count, speeds = free_ms.shape
    thrust, squares = np.empty((count, speeds)), np.empty(speeds)
    for way in range(len(order)):
        for i in order[way]:
            hub_m, rotor_m = sizes_m[i, 0], sizes_m[i, 1]
            for v in range(speeds):
                squares[v] = 0.0
            for j in neighbours[i]:
                down_m, side_m = along[way, i] - along[way, j], abs(across[way, i] - across[way, j])
                source_hub_m, source_m = sizes_m[j, 0], sizes_m[j, 1]
                reach_m = decay * down_m + (rotor_m + source_m) / 2
                if down_m < 1e-6 or side_m > reach_m * (_GAUSSIAN_REACH if gaussian else 1.0):
                    continue
                off_m = math.hypot(side_m, hub_m - source_hub_m)
                weight, dilution = _footprint(gaussian, decay, down_m, off_m, source_m, rotor_m)
                if not gaussian and hub_m + source_hub_m < reach_m:
                    off_m = math.hypot(side_m, hub_m + source_hub_m)
                    echo, _ = _footprint(gaussian, decay, down_m, off_m, source_m, rotor_m)
                    weight = math.hypot(weight, echo)
                for v in range(speeds):
                    lost = weight * (1 - math.sqrt(max(1 - dilution * thrust[j, v], 0.0)))
                    squares[v] += lost * lost
            for v in range(speeds):
                speed_ms = free_ms[i, v] * (1 - math.sqrt(squares[v]))
                place = min(max(speed_ms / _TABLE_STEP_MS, 0.0), tables.shape[1] - 2.0)
                kind, below = kinds[i], int(place)
                low, high = tables[kind, below], tables[kind, below + 1]
                power_kw[i, v] += low[0] + (place - below) * (high[0] - low[0])
                thrust[i, v] = low[1] + (place - below) * (high[1] - low[1])


class Fleet:
    """The turbines of a farm, whose curves are tabulated once and reused for many layouts."""

    def __init__(
        self, turbines: Sequence[Turbine], density_kgm3: float = STANDARD_DENSITY_KGM3
    ) -> None:
        distinct = {id(turbine): turbine for turbine in turbines}
        kind_of = {key: kind for kind, key in enumerate(distinct)}
        self._kinds = np.array([kind_of[id(turbine)] for turbine in turbines])
        self._sizes_m = np.array([[each.hub_m, each.rotor_m] for each in turbines], float)
        self._tables = np.array(
            [
                np.column_stack([read(_TABLE_MS, density_kgm3) for read in (t.power_kw, t.thrust)])
                for t in distinct.values()
            ]
        )

    def waked_kw(
        self, x: ArrayLike, y: ArrayLike, from_deg: ArrayLike, free_ms: ArrayLike, wake: WakeModel
    ) -> np.ndarray:
        """Return each turbine's power with wakes, averaged over each group of directions.

        `from_deg` is (groups, directions), from grid north. `free_ms` broadcasts to (groups,
        turbines, cases), the shape of the result. Wakes follow the ground.
        """
        xy = np.column_stack([x, y]).astype(float)
        return self._run(xy - xy.mean(0), _nearest(xy), from_deg, free_ms, wake)

    def free_kw(self, free_ms: np.ndarray) -> np.ndarray:
        """Return each turbine's power without wakes, from the same tables as `waked_kw`."""
        count = len(self._kinds)
        nobody, one_way = np.zeros((count, 0), np.int64), np.zeros((len(free_ms), 1))
        return self._run(np.zeros((count, 2)), nobody, one_way, free_ms, WakeModel())

    def _run(
        self,
        xy: np.ndarray,
        neighbours: np.ndarray,
        from_deg: ArrayLike,
        free_ms: ArrayLike,
        wake: WakeModel,
    ) -> np.ndarray:
        from_rad = np.radians(from_deg)[..., None]
        sine, cosine, (x, y) = np.sin(from_rad), np.cos(from_rad), xy.T
        along, across = -x * sine - y * cosine, x * cosine - y * sine
        cases = np.ascontiguousarray(np.ones((len(from_rad), len(xy), 1)) * np.asarray(free_ms))
        farm = self._sizes_m, neighbours, self._kinds, self._tables
        power_kw = np.zeros(cases.shape)
        for n, order in enumerate(along.argsort(kind="stable")):
            flow = cases[n], wake.gaussian, float(wake.decay)
            _add_power(along[n], across[n], order, *farm, *flow, power_kw[n])
        return power_kw / from_rad.shape[1]


def _nearest(xy: np.ndarray) -> np.ndarray:
    if len(xy) <= NEIGHBOURS:
        return np.tile(np.arange(len(xy), dtype=np.int64), (len(xy), 1))
    from scipy.spatial import KDTree

    return KDTree(xy).query(xy, NEIGHBOURS)[1].astype(np.int64)
