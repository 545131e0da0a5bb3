"""How firm each rank is: the sites are ranked again many times, with what is uncertain varied."""

import numpy as np
import pandas as pd

from ..settings.project import Project
from ..settings.ranking import RankingSettings
from .costs import CAPITAL_ITEMS
from .merit import QUALITIES, Basis, Samples, merit, ranks_of

SHARED_VARIANCE = 0.5
"""Ours: this share of the wind's error is the same all over the island, and so moves few ranks."""
CORRELATION_M = 3000.0
"""Ours: the rest is correlated by exp(-d² / 2L²) between sites d apart, with this L."""
RANGE_PCT = (5, 95)

_WAVES = 128
_LOCAL_ITEMS = ("works_cost", "grid_cost", "road_cost")


def rank_stability(facts: pd.DataFrame, basis: Basis, project: Project) -> pd.DataFrame:
    """The share of draws in the top three, and the ranks between which nine draws in ten fall."""
    ranks = ranks_of(merit(facts, basis, project, draw_samples(facts, project.ranking)))
    best, worst = np.percentile(ranks, RANGE_PCT, axis=0, method="nearest")
    top3_pct = 100 * (ranks <= 3).mean(axis=0)
    columns = {"top3_pct": top3_pct, "rank_best": best, "rank_worst": worst}
    return pd.DataFrame(columns, facts.index)


def draw_samples(facts: pd.DataFrame, settings: RankingSettings) -> Samples:
    """Prices and weights vary for all sites together; civil works also vary from site to site."""
    island, local = np.random.default_rng(settings.seed).spawn(2)
    spread, draws = settings.spread_pct / 100, settings.draws
    normals = {
        name: island.standard_normal((draws, 1)) for name in (*CAPITAL_ITEMS, "opex", "rate")
    }
    for item in _LOCAL_ITEMS:
        normals[item] = (normals[item] + local.standard_normal((len(facts), draws)).T) / np.sqrt(2)
    errors = np.sqrt(SHARED_VARIANCE) * island.standard_normal((draws, 1))
    xy = facts[["x", "y"]].to_numpy()
    errors = errors + np.sqrt(1 - SHARED_VARIANCE) * _smooth_field(xy, draws, island)
    return Samples(
        wind=_factors(errors, facts.wind_uncertainty_pct.to_numpy() / 100),
        prices={name: _factors(normal, spread) for name, normal in normals.items()},
        weights={q: _factors(island.standard_normal((draws, 1)), spread) for q in QUALITIES},
    )


def _factors(normals: np.ndarray, deviation: float | np.ndarray) -> np.ndarray:
    """Log-normal, with a mean of 1 and this standard deviation."""
    variance = np.log1p(np.square(deviation))
    return np.exp(np.sqrt(variance) * normals - variance / 2)


def _smooth_field(xy: np.ndarray, draws: int, random: np.random.Generator) -> np.ndarray:
    """Unit normals that are alike at nearby places, as a sum of random plane waves."""
    phases = random.standard_normal((_WAVES, 2)) / CORRELATION_M @ xy.T
    waves = np.vstack([np.cos(phases), np.sin(phases)]) / np.sqrt(_WAVES)
    return random.standard_normal((draws, 2 * _WAVES)) @ waves
