"""A site's CAPEX, OPEX and levelised cost of energy (LCOE).

LCOE = (CAPEX x capital recovery factor + yearly OPEX) / net AEP, in constant money and before tax.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from ..constraints.construction import ROAD_BENCH_M, bench_m2, pad_m3, side_slope_pct
from ..settings.ranking import CostSettings
from ..topography.ground import Ground

CAPITAL_ITEMS = ("turbine_cost", "fixed_cost", "works_cost", "grid_cost", "road_cost")
FIXED_TURBINES = 0.5
"""The default fixed cost of a site, as a multiple of one turbine's price."""
OVERSEA_FACTOR = 5
"""A link that cannot go over land is priced at this many times its straight length (our figure)."""
CUT_M3_PER_ROAD_M = 6.0
"""Digging this volume costs as much as a metre of level road: 25 USD/m³ at the default price."""
JUNCTION_KM = 0.1
"""However short a link is, its junction costs as much as this length on level ground."""

_SAMPLES = 16
_FEW_POINTS = 200


def slope_factor(slope_pct: np.ndarray, settings: CostSettings) -> np.ndarray:
    """Return the cost of a metre of line or cable on a slope, divided by that on level ground."""
    return 1 + np.square(slope_pct / np.float32(settings.doubling_slope_pct))


def road_factor(slope_pct: np.ndarray, settings: CostSettings) -> np.ndarray:
    """Return the same for a road, which must also be cut into the hillside."""
    cut_m2 = bench_m2(ROAD_BENCH_M, slope_pct)
    return slope_factor(slope_pct, settings) + cut_m2 / CUT_M3_PER_ROAD_M


def pads_km(rotor_m: float, slope_pct: np.ndarray) -> float:
    """Return the length of level road that costs as much as levelling a pad on each slope."""
    return float(pad_m3(rotor_m, slope_pct).sum()) / CUT_M3_PER_ROAD_M / 1000


def recovery_factor(rate_pct: ArrayLike, years: int) -> np.ndarray:
    """Return the capital recovery factor r / (1 - (1 + r)^-n): the yearly payment on a loan.

    >>> round(float(recovery_factor(10, 20)), 5)
    0.11746
    """
    rate = np.asarray(rate_pct, float)[..., None] / 100
    return 1 / ((1 + rate) ** -np.arange(1, years + 1)).sum(axis=-1)


def fixed_cost(rated_kw: float, settings: CostSettings) -> float:
    """Return the cost that a site bears whatever its size."""
    if settings.fixed_per_site is not None:
        return settings.fixed_per_site
    return FIXED_TURBINES * rated_kw * settings.turbine_per_kw


def joining_km(xy: np.ndarray, ground: Ground, settings: CostSettings) -> tuple[float, float]:
    """Return the tracks and the cables that join turbines, each as a length on level ground.

    They are the straight links of the minimum spanning tree, priced by the slopes under them. Each
    link is at least as long as the gradient limit needs for its climb.
    """
    starts, ends = xy[shortest_tree(xy).T]
    along = (np.arange(_SAMPLES) + 0.5)[:, None, None] / _SAMPLES
    under = ground.grid.cells(*(starts + along * (ends - starts)).T)
    low_m, high_m = (ground.elevation_m[ground.grid.cells(*each.T)] for each in (starts, ends))
    climbing_m = np.abs(high_m - low_m) * 100 / settings.max_road_gradient_pct
    lengths_km = np.maximum(np.hypot(*(ends - starts).T), climbing_m) / 1000

    def level_km(factors: np.ndarray) -> float:
        factors = np.where(ground.land[under], factors, OVERSEA_FACTOR)
        return float(lengths_km @ factors.mean(axis=1, dtype=float))

    tracks_km = level_km(road_factor(side_slope_pct(ground, *under), settings))
    return tracks_km, level_km(slope_factor(ground.slope_pct[under], settings))


def shortest_tree(xy: np.ndarray) -> np.ndarray:
    """Return the pairs of points that the minimum spanning tree joins."""
    if len(xy) <= _FEW_POINTS:
        first, second = np.triu_indices(len(xy), 1)
    else:  # The tree lies in the triangulation. Joggling lets points in one line have one.
        starts, second = Delaunay(xy - xy[0], qhull_options="QJ").vertex_neighbor_vertices
        first = np.repeat(np.arange(len(xy)), np.diff(starts))
    apart_m = csr_matrix((np.hypot(*(xy[first] - xy[second]).T), (first, second)), (len(xy),) * 2)
    return np.column_stack(minimum_spanning_tree(apart_m).nonzero())


def capex(sites: pd.DataFrame, rated_kw: float, settings: CostSettings) -> pd.DataFrame:
    """Return each site's CAPEX by item. A link to a network with no layer costs nothing."""
    return pd.DataFrame(
        {
            "turbine_cost": 1000
            * sites.capacity_mw
            * settings.turbine_per_kw
            * (1 + sites.surcharge_pct / 100),
            "fixed_cost": fixed_cost(rated_kw, settings),
            "works_cost": (sites.tracks_km + sites.pads_km) * settings.road_per_km
            + sites.cables_km * settings.cable_per_km,
            "grid_cost": sites.grid_level_km.fillna(0) * settings.line_per_km,
            "road_cost": sites.road_level_km.fillna(0) * settings.road_per_km,
        }
    )


def lcoe(
    capital: np.ndarray, opex: np.ndarray, net_mwh: np.ndarray, rate_pct: ArrayLike, years: int
) -> np.ndarray:
    """Return the cost of a megawatt-hour, or NaN where there is no energy."""
    yearly = capital * recovery_factor(rate_pct, years) + opex
    return yearly / np.where(net_mwh > 0, net_mwh, np.nan)
