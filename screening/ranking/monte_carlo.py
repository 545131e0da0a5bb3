"""Monte Carlo rank stability: the sites are ranked many times, with uncertain inputs varied."""

import numpy as np
import pandas as pd

from ...wind.climate.kriging import DISTRICT_M, DISTRICT_SHARE, NEAR_M
from ..settings.project import Project
from ..settings.ranking import RankingSettings
from .costs import CAPITAL_ITEMS
from .merit import QUALITIES, Basis, Samples, merit, ranks_of

RANGE_PCT = (5, 95)

_WAVES = 256
_LOCAL_ITEMS = ("works_cost", "grid_cost", "road_cost")


def rank_stability(
    facts: pd.DataFrame, basis: Basis, project: Project, level_pct: float
) -> pd.DataFrame:
    """Return each site's share of draws in the top three, and its ranks in 90 % of draws."""
    ranks = ranks_of(merit(facts, basis, project, draw_samples(facts, project.ranking, level_pct)))
    best, worst = np.percentile(ranks, RANGE_PCT, axis=0, method="nearest")
    top3_pct = 100 * (ranks <= 3).mean(axis=0)
    columns = {"top3_pct": top3_pct, "rank_best": best, "rank_worst": worst}
    return pd.DataFrame(columns, facts.index)


def draw_samples(facts: pd.DataFrame, settings: RankingSettings, level_pct: float) -> Samples:
    """Return random factors on the wind, the prices and the weights.

    Prices and weights vary for all sites together, and civil works also vary from site to site. Of
    the wind's uncertainty, `level_pct` is shared by all sites, and the rest by near ones.
    """
    island, local = np.random.default_rng(settings.seed).spawn(2)
    spread, draws = settings.spread_pct / 100, settings.draws
    normals = {
        name: island.standard_normal((draws, 1)) for name in (*CAPITAL_ITEMS, "opex", "rate")
    }
    for item in _LOCAL_ITEMS:
        normals[item] = (normals[item] + local.standard_normal((len(facts), draws)).T) / np.sqrt(2)
    wind_pct = facts.wind_uncertainty_pct.to_numpy()
    shared = np.minimum(level_pct / np.maximum(wind_pct, 1e-9), 1)
    errors = shared * island.standard_normal((draws, 1))
    errors += np.sqrt(1 - shared**2) * _local_errors(facts[["x", "y"]].to_numpy(), draws, island)
    return Samples(
        wind=_factors(errors, wind_pct / 100),
        prices={name: _factors(normal, spread) for name, normal in normals.items()},
        weights={q: _factors(island.standard_normal((draws, 1)), spread) for q in QUALITIES},
    )


def _factors(normals: np.ndarray, deviation: float | np.ndarray) -> np.ndarray:
    """Return log-normal factors, with a mean of 1 and this standard deviation."""
    variance = np.log1p(np.square(deviation))
    return np.exp(np.sqrt(variance) * normals - variance / 2)


def _local_errors(xy: np.ndarray, draws: int, random: np.random.Generator) -> np.ndarray:
    """Return unit normals with the correlation that the kriging assumes, as (draws, sites).

    They are sums of random plane waves. Wave numbers from a Cauchy distribution give a correlation
    that falls exponentially with distance.
    """
    scales_m = np.where(np.arange(_WAVES) < DISTRICT_SHARE * _WAVES, DISTRICT_M, NEAR_M)
    wavenumbers = random.standard_normal((_WAVES, 2)) / np.abs(random.standard_normal((_WAVES, 1)))
    phases = wavenumbers / scales_m[:, None] @ xy.T
    waves = np.vstack([np.cos(phases), np.sin(phases)]) / np.sqrt(_WAVES)
    return random.standard_normal((draws, 2 * _WAVES)) @ waves
