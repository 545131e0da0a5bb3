"""The figure of merit that sites are ranked by, for the central estimate or Monte Carlo samples.

Arrays have a row for each sample and a column for each site. A higher merit is better.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from ...errors import InputError
from ..settings.project import Project
from ..settings.ranking import WeightSettings
from .costs import CAPITAL_ITEMS, lcoe

QUALITIES = tuple(WeightSettings.model_fields)
USUAL_WEIGHTS = WeightSettings(wind=4, capacity=1, grid=1.5, access=1, terrain=1.5, hazards=1)
"""Our weights for `by = "weights"`, where the project gives none."""
LEAST_SPANS = {"wind": 0.1, "capacity": 1e-6, "grid": 1, "access": 1, "terrain": 10, "hazards": 25}
"""The least range over which each quality is scaled, in relative wind, MW, km, points or per cent.

The figures are ours. Without them, a few metres of road could decide a rank.
"""
SUITABILITY_SHARE = 0.2
"""With no wind speed, a site's wind counts this much less at a suitability of 0 than at 100."""


class Basis(StrEnum):
    COST = "cost"
    WEIGHTS = "weights"
    RETURN = "return"
    WIND = "wind"


@dataclass(frozen=True)
class Samples:
    """Factors on the central estimates. `prices` has the CAPEX items, OPEX and the
    discount rate."""

    wind: np.ndarray
    prices: dict[str, np.ndarray]
    weights: dict[str, np.ndarray]

    @classmethod
    def as_estimated(cls) -> "Samples":
        one = np.ones((1, 1))
        prices = dict.fromkeys((*CAPITAL_ITEMS, "opex", "rate"), one)
        return cls(one, prices, dict.fromkeys(QUALITIES, one))


def choose_basis(project: Project, has_speed: bool) -> Basis:
    """Return what to rank by. With no wind speed there is no LCOE, so relative wind stands in."""
    basis = Basis(project.ranking.by or ("weights" if project.ranking.weights else "cost"))
    return Basis.WIND if basis is Basis.COST and not has_speed else basis


def merit(facts: pd.DataFrame, basis: Basis, project: Project, samples: Samples) -> np.ndarray:
    """Return the figure that orders the sites, with those on unmapped land below all others."""
    merits = np.nan_to_num(plain_merit(facts, basis, project, samples))
    return merits - facts.unmapped.to_numpy() * (1 + merits.max(initial=0))


def plain_merit(
    facts: pd.DataFrame, basis: Basis, project: Project, samples: Samples
) -> np.ndarray:
    """Return each site's merit on the chosen basis, which is never negative."""
    match basis:
        case Basis.COST:
            return 1 / cost_of_energy(facts, project, samples)
        case Basis.RETURN:
            return relative_return(facts, samples)
        case Basis.WEIGHTS:
            return _weighted(facts, project, samples)
    share = np.minimum(SUITABILITY_SHARE * samples.weights["terrain"], 1)
    shortfall = 1 - facts.suitability.to_numpy() / 100
    return facts.relative_wind.to_numpy() * samples.wind * (1 - share * shortfall)


def ranks_of(merits: np.ndarray) -> np.ndarray:
    """Return the ranks in each row, from 1. Ties go to the earlier column, and NaN comes last."""
    order = np.argsort(-np.nan_to_num(merits, nan=-np.inf), axis=1, kind="stable")
    return np.argsort(order, axis=1) + 1


def cost_of_energy(facts: pd.DataFrame, project: Project, samples: Samples) -> np.ndarray:
    """Return each site's LCOE in each sample."""
    costs, prices = project.costs, samples.prices
    capital = np.asarray(sum(facts[item].to_numpy() * prices[item] for item in CAPITAL_ITEMS))
    opex = 1000 * facts.capacity_mw.to_numpy() * costs.running_per_kw_year * prices["opex"]
    net_mwh = facts.net_mwh.to_numpy() * _energy_factor(facts, samples)
    rate_pct = costs.discount_rate_pct * prices["rate"]
    return lcoe(capital, opex, net_mwh, rate_pct, costs.life_years)


def relative_return(facts: pd.DataFrame, samples: Samples) -> np.ndarray:
    """Return the AEP per turbine times its corrosion and fatigue factors, with the best site at 1.

    A site with no reading of a factor is given the median of the others.
    """
    value = facts.turbine_yield.to_numpy() * _energy_factor(facts, samples)
    for column in ("corrosion_factor", "fatigue_factor"):
        if (known := facts[column].dropna()).size:
            value = value * facts[column].fillna(known.median()).to_numpy()
    return value / np.nan_to_num(value).max(axis=1, keepdims=True, initial=1e-300)


def shares_of_weight(facts: pd.DataFrame, project: Project) -> dict[str, float]:
    """Return the weights, scaled to sum to 1. The weight of a network with no layer is dropped."""
    weights = (project.ranking.weights or USUAL_WEIGHTS).model_dump()
    for quality, column in (("grid", "grid_level_km"), ("access", "road_level_km")):
        if len(facts) and facts[column].isna().all():
            weights[quality] = 0
    if not (total := sum(weights.values())):
        raise InputError(
            "[ranking] weights only the grid or the access, and the project has no such layer. "
            "Add `[grid]` or `[roads]`, or give another quality a weight."
        )
    return {quality: weight / total for quality, weight in weights.items() if weight}


def _weighted(facts: pd.DataFrame, project: Project, samples: Samples) -> np.ndarray:
    """Return the weighted mean of the qualities, each from 0 at the worst site to 1 at the best."""
    qualities = {
        "wind": facts.relative_wind.to_numpy() * samples.wind,
        "capacity": facts.capacity_mw.to_numpy(),
        "grid": -facts.grid_level_km.to_numpy() * samples.prices["grid_cost"],
        "access": -facts.road_level_km.to_numpy() * samples.prices["road_cost"],
        "terrain": facts.suitability.to_numpy(),
        "hazards": -facts.hazard_pct.to_numpy(),
    }
    weights = {
        q: share * samples.weights[q] for q, share in shares_of_weight(facts, project).items()
    }
    scaled = {q: _from_worst_to_best(np.atleast_2d(qualities[q]), LEAST_SPANS[q]) for q in weights}
    return np.asarray(sum(weights[q] * scaled[q] for q in weights)) / sum(weights.values())


def _from_worst_to_best(values: np.ndarray, least_span: float) -> np.ndarray:
    best = values.max(axis=1, keepdims=True, initial=-np.inf)
    span = best - values.min(axis=1, keepdims=True, initial=np.inf)
    return 1 - (best - values) / np.maximum(span, least_span)


def _energy_factor(facts: pd.DataFrame, samples: Samples) -> np.ndarray:
    return samples.wind ** facts.sensitivity.to_numpy()
