"""What a site costs to build and to run, and so what its energy costs.

The levelised cost is (capital x recovery factor + yearly running cost) / yearly net energy, in
constant money and before tax.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .settings.ranking import CostSettings

CAPITAL_ITEMS = ("turbine_cost", "fixed_cost", "works_cost", "grid_cost", "road_cost")
FIXED_TURBINES = 0.5
"""The default fixed cost of a site, in prices of one turbine, so that it follows the machine."""


def slope_factor(slope_pct: np.ndarray, settings: CostSettings) -> np.ndarray:
    """The cost of a metre of road or line on sloping ground, against level ground."""
    return 1 + slope_pct / np.float32(settings.doubling_slope_pct)


def recovery_factor(rate_pct: ArrayLike, years: int) -> np.ndarray:
    """The share of the capital that repays it in equal yearly sums: r / (1 - (1 + r)^-n).

    >>> round(float(recovery_factor(10, 20)), 5)
    0.11746
    """
    rate = np.asarray(rate_pct, float)[..., None] / 100
    return 1 / ((1 + rate) ** -np.arange(1, years + 1)).sum(axis=-1)


def fixed_cost(rated_kw: float, settings: CostSettings) -> float:
    if settings.fixed_per_site is not None:
        return settings.fixed_per_site
    return FIXED_TURBINES * rated_kw * settings.turbine_per_kw


def joining_km(xy: np.ndarray, factors: np.ndarray) -> float:
    """The cheapest tree of straight links between turbines, as a length on level ground (Prim)."""
    nearest_m, joined = np.full(len(xy), np.inf), np.zeros(len(xy), bool)
    last, total_m = 0, 0.0
    for _ in range(len(xy) - 1):
        joined[last] = True
        links_m = np.hypot(*(xy - xy[last]).T) * (factors + factors[last]) / 2
        nearest_m = np.where(joined, np.inf, np.minimum(nearest_m, links_m))
        last = int(nearest_m.argmin())
        total_m += nearest_m[last]
    return total_m / 1000


def capital_costs(sites: pd.DataFrame, rated_kw: float, settings: CostSettings) -> pd.DataFrame:
    """Each site's capital, item by item. A link with no network to reach costs nothing."""
    return pd.DataFrame(
        {
            "turbine_cost": 1000 * sites.capacity_mw * settings.turbine_per_kw,
            "fixed_cost": fixed_cost(rated_kw, settings),
            "works_cost": sites.joining_km * (settings.road_per_km + settings.cable_per_km),
            "grid_cost": sites.grid_level_km.fillna(0) * settings.line_per_km,
            "road_cost": sites.road_level_km.fillna(0) * settings.road_per_km,
        }
    )


def levelised_cost(
    capital: np.ndarray, running: np.ndarray, net_mwh: np.ndarray, rate_pct: ArrayLike, years: int
) -> np.ndarray:
    """The cost of a megawatt-hour; NaN where there is no energy."""
    yearly = capital * recovery_factor(rate_pct, years) + running
    return yearly / np.where(net_mwh > 0, net_mwh, np.nan)
