"""Each site's strengths, weaknesses and what to check in the field, in a planner's words.

A site is judged against the others, so that its reasons tell it apart. Each remark has a weight,
roughly the per cent by which it moves the cost of energy, and only the weightiest are said.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any

import pandas as pd

from .wear import SHORE_M

MOST_REMARKS = 3
WORKABLE_SPEED_MS = 5.5
"""Island projects start at about this mean speed at the hub (IRENA 5.1)."""
DECISIVE = 100
"""The weight of what could stop a project."""


class Side(Enum):
    STRENGTH = "strengths"
    WEAKNESS = "weaknesses"
    CHECK = "checks"


@dataclass(frozen=True)
class Peers:
    """The median and the best of the sites that have turbines."""

    count: int
    median: pd.Series
    most: pd.Series


Remark = tuple[Side, float, str]
_HEADINGS = {
    Side.STRENGTH: "Strengths",
    Side.WEAKNESS: "Weaknesses",
    Side.CHECK: "Check in the field",
}
_NO_ROOM: list[Remark] = [
    (Side.WEAKNESS, DECISIVE, "no turbine fits on its eligible land"),
    (Side.CHECK, DECISIVE, "whether the rules that take its land apply here"),
]


def explain_sites(facts: pd.DataFrame) -> pd.DataFrame:
    """`why`, and its parts `strengths`, `weaknesses` and `checks` as phrases joined by `; `."""
    figures = facts[facts.turbines > 0].select_dtypes("number").dropna(axis=1, how="all")
    peers, rows = Peers(len(figures), figures.median(), figures.max()), []
    topics = (_wind, _ground, _grid, _road, _size, _wear, _measuring)
    for site in facts.itertuples():
        remarks = [r for topic in topics for r in topic(site, peers)] if site.turbines else _NO_ROOM
        parts = {side: _weightiest(remarks, side) for side in Side}
        why = " ".join(f"{_HEADINGS[side]}: {parts[side] or 'none stands out'}." for side in Side)
        rows.append([why, *parts.values()])
    return pd.DataFrame(rows, facts.index, ["why", *(side.value for side in Side)])


def _weightiest(remarks: list[Remark], side: Side) -> str:
    own = sorted((remark for remark in remarks if remark[0] is side), key=lambda remark: -remark[1])
    return "; ".join(
        words for n, (_, weight, words) in enumerate(own) if n < MOST_REMARKS or weight >= DECISIVE
    )


def _wind(site: Any, peers: Peers) -> Iterator[Remark]:
    above_pct = 100 * (site.relative_wind / peers.median.relative_wind - 1)
    speed = f" ({site.wind_speed_ms:.1f} m/s)" if pd.notna(site.wind_speed_ms) else ""
    if site.wind_speed_ms < WORKABLE_SPEED_MS:
        words = f"too little wind{speed}, as projects seldom pay below {WORKABLE_SPEED_MS} m/s"
        yield Side.WEAKNESS, DECISIVE, words
    elif above_pct >= 1 and site.relative_wind == peers.most.relative_wind:
        yield Side.STRENGTH, DECISIVE, f"the strongest wind of any site{speed}"
    elif above_pct >= 2:
        yield (
            Side.STRENGTH,
            2 * above_pct,
            f"{above_pct:.0f} % more wind than the typical site{speed}",
        )
    elif above_pct <= -2:
        yield (
            Side.WEAKNESS,
            -2 * above_pct,
            f"{-above_pct:.0f} % less wind than the typical site{speed}",
        )
    elif site.relative_wind >= 1.03:
        words = f"{100 * site.relative_wind - 100:.0f} % more wind than the area's average{speed}"
        yield Side.STRENGTH, 5, words
    elif speed:
        yield Side.STRENGTH, 1, f"enough wind for a project{speed}"
    if site.wake_loss_pct >= max(6, peers.median.wake_loss_pct + 1):
        words = f"turbines shelter one another and lose {site.wake_loss_pct:.0f} % of the energy"
        yield Side.WEAKNESS, site.wake_loss_pct / 2, words
    elif site.turbines > 2 and site.wake_loss_pct < min(3, peers.median.wake_loss_pct - 1):
        yield Side.STRENGTH, 2, "turbines hardly shelter one another"


def _ground(site: Any, peers: Peers) -> Iterator[Remark]:
    for words, count in site.on_forms.items():
        if words.verdict and count >= site.turbines / 3:
            side = Side.STRENGTH if words.worth > 0 else Side.WEAKNESS
            yield (
                side,
                abs(words.worth) * count / site.turbines,
                f"{_share(count, site)} {words.verdict}",
            )
    for risk, count in site.in_hazards.items():
        share = count / site.turbines
        yield Side.WEAKNESS, 2 + 10 * share, f"{_share(count, site)} {risk.verdict}"
        yield Side.CHECK, 4 + 10 * share, risk.check
    if site.slope_pct >= 12:
        yield (
            Side.WEAKNESS,
            site.slope_pct / 4,
            f"steep ground to build on ({site.slope_pct:.0f} % slopes)",
        )
        yield Side.CHECK, site.slope_pct / 4, "level room for a crane at each turbine"
    elif site.slope_pct <= 4:
        yield Side.STRENGTH, 2.5, "level ground that is easy to build on"


def _grid(site: Any, peers: Peers) -> Iterator[Remark]:
    if pd.isna(site.grid_km):
        yield Side.CHECK, 3, "the nearest power line, as none was mapped"
        return
    yield from _link(site, peers, "grid", "the grid", "power line")
    yield Side.CHECK, 3, f"whether the grid can take {_capacity(site)} there"
    if site.over_peak_limit:
        words = f"{_capacity(site)} is {site.peak_load_pct:.0f} % of the grid's peak load"
        yield Side.WEAKNESS, DECISIVE, words


def _road(site: Any, peers: Peers) -> Iterator[Remark]:
    if pd.isna(site.road_km):
        yield Side.CHECK, 2, "a way in for trucks, as no road was mapped"
        return
    yield from _link(site, peers, "road", "a road", "access road")
    if site.road_steep_m > 0:
        yield (
            Side.WEAKNESS,
            DECISIVE,
            f"{_length(site.road_steep_m / 1000)} of the way in is too steep for trucks",
        )
        yield Side.CHECK, DECISIVE, "room for hairpins on the steep stretch"


def _link(site: Any, peers: Peers, kind: str, network: str, work: str) -> Iterator[Remark]:
    length_km, cost = getattr(site, f"{kind}_km"), getattr(site, f"{kind}_cost")
    share_pct = 100 * cost / site.capital_cost
    if not getattr(site, f"{kind}_reached"):
        yield (
            Side.WEAKNESS,
            DECISIVE,
            f"sea or no-go land cuts it off from {network}, {_length(length_km)} away",
        )
        yield Side.CHECK, DECISIVE, f"how to reach {network} at all, and at what price"
        return
    usual_km = peers.median[f"{kind}_km"]
    if share_pct >= 5 or (length_km > max(1, 1.25 * usual_km) and share_pct >= 1):
        words = f"needs {_length(length_km)} of new {work} ({share_pct:.0f} % of the investment)"
        yield Side.WEAKNESS, share_pct, words
    elif length_km <= max(0.5, 0.6 * usual_km):
        usual_pct = 100 * peers.median[f"{kind}_cost"] / site.capital_cost
        reach = "right beside" if length_km < 0.05 else f"only {_length(length_km)} from"
        yield Side.STRENGTH, 2 + max(usual_pct - share_pct, 0), f"{reach} {network}"
    if (excluded_m := getattr(site, f"{kind}_excluded_m")) > 0:
        yield (
            Side.CHECK,
            5,
            f"leave for the {work} to cross {_length(excluded_m / 1000)} of excluded land",
        )


def _size(site: Any, peers: Peers) -> Iterator[Remark]:
    share_pct = 100 * site.fixed_cost / site.capital_cost
    usual_pct = 100 * site.fixed_cost / peers.median.capital_cost
    if site.turbines >= 1.3 * peers.median.turbines:
        words = f"room for {site.turbines} turbines ({_capacity(site)}) to share the fixed costs"
        yield Side.STRENGTH, 1 + usual_pct - share_pct, words
    elif site.turbines <= 0.7 * peers.median.turbines or site.turbines == 1:
        machines = "one turbine" if site.turbines == 1 else f"{site.turbines} turbines"
        yield (
            Side.WEAKNESS,
            max(share_pct - usual_pct, 1),
            f"room for only {machines} to bear the fixed costs",
        )


def _wear(site: Any, peers: Peers) -> Iterator[Remark]:
    if site.upwind_shore_m <= SHORE_M:
        yield (
            Side.STRENGTH,
            4,
            f"smooth wind off the sea, {_length(site.upwind_shore_m / 1000)} away",
        )
        yield Side.CHECK, 3.5, "rust and salt damage nearby"
    for flag in filter(None, site.wear_flags.split("; ")):
        yield Side.WEAKNESS, 8 if min(site.corrosion_factor, site.fatigue_factor) < 1 else 3, flag


def _measuring(site: Any, peers: Peers) -> Iterator[Remark]:
    masts = "one mast" if site.masts == 1 else f"{site.masts} masts"
    doubt = (
        f" (our estimate is ±{site.wind_uncertainty_pct:.0f} %)"
        if pd.notna(site.wind_speed_ms)
        else ""
    )
    if site.masts:
        yield Side.CHECK, DECISIVE, f"a year of wind on {masts}{doubt}"
    else:
        yield Side.CHECK, DECISIVE, "a place for a mast, as none was found"
    if site.complexity == "complex":
        yield Side.WEAKNESS, 2, "complex terrain, where the wind is hard to predict"


def _share(count: int, site: Any) -> str:
    if count < site.turbines:
        return f"{count} of {site.turbines} turbines"
    return {1: "its turbine", 2: "both turbines"}.get(count, f"all {count} turbines")


def _capacity(site: Any) -> str:
    return (
        f"{site.capacity_mw:.3g} MW" if site.capacity_mw < 1000 else f"{site.capacity_mw:,.0f} MW"
    )


def _length(km: float) -> str:
    return f"{km:.1f} km" if km >= 0.995 else f"{max(round(1000 * km, -1), 10):.0f} m"
