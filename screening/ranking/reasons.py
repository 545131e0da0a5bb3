"""Write each site's account: what it is, what makes it good, and what could kill it."""

from typing import Any

import pandas as pd

from ..settings.project import Project
from . import figures
from .remarks import (
    DECISIVE,
    WORKABLE_SPEED_MS,
    Check,
    Peers,
    Remark,
    Strength,
    Weakness,
    remarks_on,
)

__all__ = ["WORKABLE_SPEED_MS", "explain_sites"]

MOST_REMARKS = 3
"""A list holds this many remarks, and any more that are decisive."""
GRAVE, NOTABLE = 15, 3
"""A risk of the first weight outranks the uncertainty of the wind. One below the second is left out
of the account."""

_FEWEST_PEERS = 10
"""The typical site is the median of the sites with workable wind, if there are this many."""
_LEAST_PRICED_PCT = 10
"""Below this capacity factor the cost of energy is too uncertain to quote."""
_LISTS = {"strengths": Strength, "weaknesses": Weakness, "checks": Check}


def explain_sites(facts: pd.DataFrame, project: Project) -> pd.DataFrame:
    """Return the account `why`, and `strengths`, `weaknesses` and `checks` joined by `; `."""
    workable = facts[facts.wind_speed_ms >= WORKABLE_SPEED_MS]
    numbers = (
        (workable if len(workable) >= _FEWEST_PEERS else facts)
        .select_dtypes("number")
        .dropna(axis=1, how="all")
    )
    limits = project.noise.limit_db, project.flicker.limit_h
    peers = Peers(numbers.median(), facts.relative_wind.max(), bool(project.exclusions), *limits)
    rows = []
    for site in facts.itertuples():
        remarks = remarks_on(site, peers)
        sentences = _outline(site, project.costs.currency), _merits(remarks), _risks(site, remarks)
        lists = (_listed(remarks, kind) for kind in _LISTS.values())
        rows.append([" ".join(filter(None, sentences)), *lists])
    return pd.DataFrame(rows, facts.index, ["why", *_LISTS])


def _listed(remarks: list[Remark], kind: type[Remark]) -> str:
    own = [remark for remark in remarks if isinstance(remark, kind)]
    return "; ".join(
        r.phrase for n, r in enumerate(own) if n < MOST_REMARKS or r.weight >= DECISIVE
    )


def _outline(site: Any, currency: str) -> str:
    machines = "A single turbine" if site.turbines == 1 else f"A farm of {site.turbines} turbines"
    height = (
        "near sea level"
        if site.elevation_m < 15
        else f"about {round(site.elevation_m, -1):,.0f} m above the sea"
    )
    farm = f"{machines} ({figures.capacity(site.capacity_mw)}), {height},"
    if pd.isna(site.wind_speed_ms):
        return f"{farm} would fit here."
    cost = ""
    if site.capacity_factor_pct >= _LEAST_PRICED_PCT:
        cost = f" and make energy for roughly {figures.price(site.lcoe)} {currency}/MWh"
    return f"{farm} would see about {figures.speed(site.wind_speed_ms)} m/s{cost}."


def _merits(remarks: list[Remark]) -> str:
    clauses = [r.clause for r in remarks if isinstance(r, Strength) and r.clause][:2]
    return _sentence(", and ".join(clauses)) if clauses else ""


def _risks(site: Any, remarks: list[Remark]) -> str:
    """Name the site's own drawbacks, and then the one thing that is likeliest to kill it."""
    risks = [r for r in remarks if not isinstance(r, Strength) and r.clause and r.weight >= NOTABLE]
    gravest = risks.pop(0).clause if risks and risks[0].weight >= GRAVE else _wind_risk(site)
    drawbacks = "; and ".join(risk.clause for risk in risks[:2])
    return f"However, {drawbacks}. " * bool(drawbacks) + f"The main risk is that {gravest}."


def _wind_risk(site: Any) -> str:
    """Say what a wind one standard uncertainty below the estimate would do to the cost."""
    if pd.isna(site.wind_speed_ms):
        return "no wind speed was given, so it may have too little wind to pay"
    low = max(1 - site.wind_uncertainty_pct / 100, 0.1)
    rise_pct = 100 * (low**-site.sensitivity - 1)
    weaker = f"the wind could well be {figures.per_cent(site.wind_uncertainty_pct)} weaker"
    if rise_pct < 1:
        return weaker
    return f"{weaker}, which would add about {figures.per_cent(rise_pct)} to the cost"


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
