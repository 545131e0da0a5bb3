"""Rank the sites, and give each its figures, its reasons and the stability of its rank."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import warn
from ...layers.export.outputs import Outputs
from ...layers.export.summary import RankingSummary
from ..settings.project import Project
from .costs import CAPITAL_ITEMS, fixed_cost
from .merit import (
    Basis,
    Samples,
    choose_basis,
    cost_of_energy,
    merit,
    plain_merit,
    ranks_of,
    relative_return,
    shares_of_weight,
)
from .monte_carlo import rank_stability
from .networks import RouteKind
from .reasons import explain_sites
from .routes import Routes
from .site_facts import PEAK_LOAD_LIMIT_PCT, SiteStudy, gather_facts, wind_columns
from .site_names import name_sites

SMALL_TURBINE_KW = 100

_FIGURES = {
    "capacity_mw": 6,
    "area_km2": 6,
    "wind_speed_ms": 3,
    "net_mwh": 3,
    "lcoe": 3,
    "score": 2,
    "top3_pct": 1,
    "rank_best": 0,
    "rank_worst": 0,
    "relative_wind": 3,
    "wind_uncertainty_pct": 1,
    "p90_mwh": 3,
    "capacity_factor_pct": 1,
    "wake_loss_pct": 1,
    "capital_cost": 0,
    **dict.fromkeys(CAPITAL_ITEMS, 0),
    "surcharge_pct": 1,
    "relative_return": 3,
    "grid_km": 3,
    "road_km": 3,
    "peak_load_pct": 1,
    "elevation_m": 0,
    "slope_pct": 1,
    "rix_pct": 1,
    "suitability": 0,
    "hazard_pct": 0,
}
"""The numeric columns of the `sites` layer, in order, each with its number of decimals."""
_WORDS = ["landform", "hazards", "unreachable", "over_peak_limit", "shortlisted", "unmapped"]

_BASES = {
    Basis.COST: "Sites are ranked by the estimated cost of their energy, lowest first.",
    Basis.WEIGHTS: "Sites are ranked by a weighted score of their qualities.",
    Basis.RETURN: "Sites are ranked by relative return: energy per turbine, allowing for the life "
    "that salt and fatigue take from it.",
    Basis.WIND: "No wind speed was given, so sites are ranked by relative wind and suitability, "
    "and no energy or cost of energy is stated.",
}
_UNMAPPED_LAST = " Sites on land that the exclusion layers do not cover come after all the others."
_LEFT_OUT = {
    RouteKind.GRID: "No power grid was given, so the grid connection is left out of the costs and "
    "the ranking. Add `[grid]` to count it.",
    RouteKind.ROAD: "No roads were given, so the access road is left out of the costs and the "
    "ranking. Add `[roads]` to count it.",
}


@dataclass(frozen=True)
class Ranking:
    """The sites, best first, and their turbines."""

    sites: gpd.GeoDataFrame
    turbines: gpd.GeoDataFrame
    summary: RankingSummary

    def outputs(self) -> Outputs:
        vectors = {"sites": self.sites, "turbines": self.turbines}
        return Outputs(vectors=vectors, summary={"ranking": self.summary})


def rank_sites(study: SiteStudy) -> Ranking:
    """Return the `sites` and `turbines` layers, with every site ranked, named and explained."""
    facts = gather_facts(study)
    layout, masts, project = study.layout, study.masts, study.project
    yields, terrain, resource = study.yields, study.terrain, study.resource
    basis = choose_basis(project, resource.has_speed)
    facts = facts.join(_standing(facts, basis, project, resource.level_pct))
    given = layout.sites.set_index("site_id")
    table = facts[["rank", "turbines", *_FIGURES, *_WORDS, *masts.sites, *study.wear]]
    table = table.round(_FIGURES).join(study.impacts)
    table.insert(1, "name", name_sites(given, terrain, study.places))
    table = table.join(explain_sites(facts, project)).sort_values("rank")
    outlines = given.geometry[table.index].to_numpy()
    sites = gpd.GeoDataFrame(table.reset_index(), geometry=outlines, crs=layout.sites.crs)
    wind = wind_columns(yields, terrain, resource)
    turbines = layout.turbines.join(
        [yields.drop(columns="sensitivity").assign(**wind), masts.turbines]
    )
    if study.classes:
        turbines = turbines.join(study.classes.turbines.drop(columns="iec_short"))
    summary = _describe(facts, basis, study.routes, project)
    _warn_of_doubts(facts, summary["left_out"], project)
    return Ranking(sites, turbines, summary)


def site_ranks(study: SiteStudy) -> pd.Series:
    """Return only the ranks that `rank_sites` gives, by `site_id`, without the Monte
    Carlo draws."""
    facts = gather_facts(study)
    merits = merit(
        facts,
        choose_basis(study.project, study.resource.has_speed),
        study.project,
        Samples.as_estimated(),
    )
    return pd.Series(ranks_of(merits)[0], facts.index, name="rank")


def _standing(
    facts: pd.DataFrame, basis: Basis, project: Project, level_pct: float
) -> pd.DataFrame:
    """Return each site's rank, rank range, score, LCOE and relative return.

    The score is the weighted mean or, on any other basis, the merit as a share of the best site's.
    """
    estimated = Samples.as_estimated()
    merits = plain_merit(facts, basis, project, estimated)
    best = 1 if basis is Basis.WEIGHTS else np.nan_to_num(merits).max(initial=1e-300)
    ranks = ranks_of(merit(facts, basis, project, estimated))[0]
    stability = rank_stability(facts, basis, project, level_pct)
    return stability.assign(
        rank=ranks,
        shortlisted=ranks <= project.sites.shortlist,
        rank_best=np.minimum(stability.rank_best, ranks),
        rank_worst=np.maximum(stability.rank_worst, ranks),
        score=100 * merits[0] / best,
        lcoe=cost_of_energy(facts, project, estimated)[0],
        relative_return=relative_return(facts, estimated)[0],
    )


def _describe(
    facts: pd.DataFrame, basis: Basis, routes: Routes, project: Project
) -> RankingSummary:
    costs = project.costs
    missing = [kind for kind in RouteKind if kind not in routes.links] if len(facts) else []
    return {
        "by": basis.value,
        "basis": _BASES[basis] + _UNMAPPED_LAST * bool(facts.unmapped.any()),
        "currency": costs.currency,
        "left_out": [_LEFT_OUT[kind] for kind in missing],
        "fixed_per_site": fixed_cost(facts.rated_kw.max(), costs),
        "weights": shares_of_weight(facts, project) if basis is Basis.WEIGHTS else None,
    }


def _warn_of_doubts(facts: pd.DataFrame, left_out: list[str], project: Project) -> None:
    for sentence in left_out:
        warn(sentence)
    if over := int(facts.over_peak_limit.sum()):
        warn(
            f"{over} of {len(facts)} sites are larger than {PEAK_LOAD_LIMIT_PCT} % of the grid's "
            "peak load, and may need storage or curtailment. Ask the utility, or lower "
            "`sites.max_mw`."
        )
    stated = project.costs.model_fields_set
    if facts.lcoe.notna().any() and "turbine_per_kw" not in stated:
        if project.costs.currency.upper() not in ("USD", "US$", "$"):
            warn(
                f"Costs are labelled {project.costs.currency}, but the turbine's price is the "
                "default in US dollars. Give every price in `[costs]` in your currency."
            )
        if facts.rated_kw.max() < SMALL_TURBINE_KW:
            warn(
                "The default prices suit turbines of megawatt size. Small ones cost more per kW "
                "and need lighter roads and lines: set `[costs]` before you quote a cost of energy."
            )
