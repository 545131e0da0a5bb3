"""Each site's strengths, weaknesses and what to check in the field, in a planner's words.

A site is judged against the others, so that its reasons tell it apart. Each remark has a weight,
roughly the per cent by which it moves the cost of energy, and only the weightiest are said. The
thresholds are ours. They choose words, and never change a rank.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..evidence.wear import SHORE_M

MOST_REMARKS = 3
DECISIVE = 100
"""The weight of what could stop a project. Such a remark is always said."""
WORKABLE_SPEED_MS = 5.5
"""Island projects start at about this mean speed at the hub (IRENA 5.1)."""
LEVEL_PCT, STEEP_PCT = 4, 12
RUGGED_PCT = 25
"""Of the ruggedness index: this share of the ground around is steeper than 30 %."""


@dataclass(frozen=True)
class Remark:
    words: str
    weight: float = DECISIVE


class Strength(Remark): ...


class Weakness(Remark): ...


class Check(Remark): ...


_PARTS = {
    Strength: ("strengths", "Strengths"),
    Weakness: ("weaknesses", "Weaknesses"),
    Check: ("checks", "Check in the field"),
}


@dataclass(frozen=True)
class Peers:
    """The medians and the strongest wind of all sites."""

    median: pd.Series
    most_wind: float


def explain_sites(facts: pd.DataFrame) -> pd.DataFrame:
    """`why`, and its parts `strengths`, `weaknesses` and `checks` as phrases joined by `; `."""
    figures = facts.select_dtypes("number").dropna(axis=1, how="all")
    peers, rows = Peers(figures.median(), facts.relative_wind.max()), []
    topics = (_wind, _wakes, _ground, _grid, _road, _size, _wear, _measuring)
    for site in facts.itertuples():
        remarks = [r for topic in topics for r in topic(site, peers)]
        parts = {heading: _weightiest(remarks, kind) for kind, (_, heading) in _PARTS.items()}
        why = " ".join(f"{head}: {words or 'none stands out'}." for head, words in parts.items())
        rows.append([why, *parts.values()])
    return pd.DataFrame(rows, facts.index, ["why", *(column for column, _ in _PARTS.values())])


def _weightiest(remarks: list[Remark], kind: type[Remark]) -> str:
    own = sorted((each for each in remarks if isinstance(each, kind)), key=lambda r: -r.weight)
    said = [r for n, r in enumerate(own) if n < MOST_REMARKS or r.weight >= DECISIVE]
    return "; ".join(remark.words for remark in said)


def _wind(site: Any, peers: Peers) -> Iterator[Remark]:
    lead_pct = 100 * (site.relative_wind / peers.median.relative_wind - 1)
    has_speed = pd.notna(site.wind_speed_ms)
    wind = f"wind of {site.wind_speed_ms:.1f} m/s," if has_speed else "wind"
    if site.wind_speed_ms < WORKABLE_SPEED_MS:
        yield Weakness(f"{wind} where projects seldom pay below {WORKABLE_SPEED_MS} m/s")
    elif lead_pct >= 1 and site.relative_wind == peers.most_wind:
        yield Strength(f"{wind} the strongest of any site" if has_speed else "the windiest site")
    elif lead_pct >= 2:
        yield Strength(f"{wind} {lead_pct:.0f} % above the typical site's", 2 * lead_pct)
    elif lead_pct <= -2:
        yield Weakness(f"{wind} {-lead_pct:.0f} % below the typical site's", -2 * lead_pct)
    elif site.relative_wind >= 1.03:
        yield Strength(f"{wind} {100 * site.relative_wind - 100:.0f} % above the area's average", 5)
    elif has_speed:
        yield Strength(f"{wind} enough for a project", 5)


def _wakes(site: Any, peers: Peers) -> Iterator[Remark]:
    loss_pct, usual_pct = site.wake_loss_pct, peers.median.wake_loss_pct
    if loss_pct >= max(6, usual_pct + 1):
        yield Weakness(f"turbines shelter one another, losing {loss_pct:.0f} %", loss_pct / 2)
    elif site.turbines > 2 and loss_pct < min(3, usual_pct - 1):
        yield Strength("turbines hardly shelter one another", usual_pct - loss_pct)


def _ground(site: Any, peers: Peers) -> Iterator[Remark]:
    for form, count in site.on_forms.items():
        if form.verdict and (share := count / site.turbines) >= 1 / 3:
            kind = Strength if form.weight > 0 else Weakness
            yield kind(f"{_some_of(count, site)} {form.verdict}", abs(form.weight) * share)
    for hazard, count in site.in_hazards.items():
        weight = 2 + hazard.harm * count / site.turbines
        yield Check(hazard.check, 2 + weight)
        if count >= site.turbines / 10:
            yield Weakness(f"{_some_of(count, site)} {hazard.verdict}", weight)
    if (slope_pct := site.slope_pct) >= STEEP_PCT:
        yield Weakness(f"steep ground to build on ({slope_pct:.0f} % slopes)", slope_pct / 4)
        yield Check("level room for a crane at each turbine", slope_pct / 4)
    elif slope_pct <= LEVEL_PCT:
        yield Strength("level ground that is easy to build on", 2.5)


def _grid(site: Any, peers: Peers) -> Iterator[Remark]:
    if pd.isna(site.grid_km):
        yield Check("the nearest power line, as none was mapped", 3)
    else:
        yield from _link(site, peers, "grid", "the grid", "power line")
        yield Check(f"whether the grid can take {_capacity(site)} there", 3)
    if site.over_peak_limit:
        yield Weakness(f"{_capacity(site)} is {site.peak_load_pct:.0f} % of the grid's peak load")


def _road(site: Any, peers: Peers) -> Iterator[Remark]:
    if pd.isna(site.road_km):
        yield Check("a way in for trucks, as no road was mapped", 2)
        return
    yield from _link(site, peers, "road", "a road", "access road")
    if site.road_steep_m > 0:
        yield Weakness(f"{_length(site.road_steep_m)} of the way in is too steep for trucks")
        yield Check("room for hairpins on the steep stretch")


def _link(site: Any, peers: Peers, kind: str, network: str, work: str) -> Iterator[Remark]:
    km, usual_km = getattr(site, f"{kind}_km"), peers.median[f"{kind}_km"]
    length = _length(1000 * km)
    if not getattr(site, f"{kind}_reached"):
        yield Weakness(f"sea or no-go land cuts it off from {network}, {length} away")
        yield Check(f"how to reach {network} at all, and at what price")
        return
    share_pct = 100 * getattr(site, f"{kind}_cost") / site.capital_cost
    usual_pct = 100 * peers.median[f"{kind}_cost"] / site.capital_cost
    if share_pct >= 5 or (share_pct >= 1 and km > max(1, 1.25 * usual_km)):
        yield Weakness(f"{length} of new {work} ({share_pct:.0f} % of the investment)", share_pct)
    elif km <= max(0.5, 0.6 * usual_km):
        reach = "right beside" if km < 0.05 else f"only {length} from"
        yield Strength(f"{reach} {network}", 2 + max(usual_pct - share_pct, 0))
    if (excluded_m := getattr(site, f"{kind}_excluded_m")) > 0:
        yield Check(f"permission for the {work} to cross {_length(excluded_m)} of excluded land", 5)


def _size(site: Any, peers: Peers) -> Iterator[Remark]:
    gain_pct = 100 * site.fixed_cost * (1 / peers.median.capital_cost - 1 / site.capital_cost)
    if site.turbines >= 1.3 * peers.median.turbines:
        yield Strength(f"room for {site.turbines} turbines to share the fixed costs", 1 + gain_pct)
    elif site.turbines <= 0.7 * peers.median.turbines or site.turbines == 1:
        machines = "one turbine" if site.turbines == 1 else f"{site.turbines} turbines"
        yield Weakness(f"room for only {machines} to bear the fixed costs", max(-gain_pct, 1))


def _wear(site: Any, peers: Peers) -> Iterator[Remark]:
    if site.upwind_shore_m < SHORE_M:
        yield Strength("smooth wind, fresh off the sea", 4)
        yield Check("rust and salt damage nearby", 3.5)
    for cause, factor in (("salt", site.corrosion_factor), ("gusts", site.fatigue_factor)):
        if factor >= 1.2:
            yield Strength(f"readings show less wear from {cause} than at the typical site", 8)
    is_measured = site.corrosion_factor < 1 or site.fatigue_factor < 1
    for flag in filter(None, site.wear_flags.split("; ")):
        yield Weakness(flag, 8 if is_measured else 3)


def _measuring(site: Any, peers: Peers) -> Iterator[Remark]:
    if not site.masts:
        yield Check("a place for a mast, as none was found")
    else:
        masts = "one mast" if site.masts == 1 else f"{site.masts} masts"
        doubt = f" (our estimate is ±{site.wind_uncertainty_pct:.0f} %)"
        yield Check(f"a year of wind on {masts}{doubt if pd.notna(site.wind_speed_ms) else ''}")
    if site.rix_pct >= RUGGED_PCT:
        yield Weakness("mountain country, hard to build in and to model", site.rix_pct / 2)
    elif site.complexity == "complex":
        yield Weakness("complex terrain, where the wind is hard to predict", 2)


def _some_of(count: int, site: Any) -> str:
    if count < site.turbines:
        return f"{count} of {site.turbines} turbines"
    return {1: "its turbine", 2: "both turbines"}.get(count, f"all {count} turbines")


def _capacity(site: Any) -> str:
    return f"{round(site.capacity_mw, 1 if site.capacity_mw >= 1 else 3):,g} MW"


def _length(metres: float) -> str:
    return f"{metres / 1000:.1f} km" if metres >= 995 else f"{max(round(metres, -1), 10):.0f} m"
