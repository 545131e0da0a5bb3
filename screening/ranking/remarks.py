"""The remarks that can be made on a site: its strengths, weaknesses and field checks.

A site is judged against the others, so that its remarks tell it apart. Each remark has a weight,
which is roughly the per cent by which it moves the cost of energy. The thresholds are ours. They
choose words, and never change a rank.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..constraints.construction import RARE_RIX_PCT
from ..evidence.wear import SHORE_M
from ..impacts.exposure import USUAL_LIMIT_DB, USUAL_LIMIT_H
from ..topography.coastline import SHORE_ERROR_M
from . import figures

DECISIVE = 100
"""The weight of whatever could stop a project. Such a remark is always made."""
WORKABLE_SPEED_MS = 5.5
"""Island projects start at about this mean speed at the hub: IRENA (2015), section 5.1."""
LEVEL_PCT, STEEP_PCT = 4, 12


@dataclass(frozen=True)
class Remark:
    """A `phrase` for a list, and the same point as a `clause` for the site's account, if any."""

    phrase: str
    weight: float = DECISIVE
    clause: str = ""


class Strength(Remark): ...


class Weakness(Remark): ...


class Check(Remark): ...


@dataclass(frozen=True)
class Peers:
    """The medians and the strongest wind of all sites, and whether the project excludes land."""

    median: pd.Series
    most_wind: float
    has_exclusions: bool
    limit_db: float | None = None
    limit_h: float | None = None


def remarks_on(site: Any, peers: Peers) -> list[Remark]:
    """Return every remark on a row of the site facts, the weightiest first."""
    topics = (_mapping, _wind, _wakes, _landforms, _works, _grid, _road, _size, _wear, _measuring)
    remarks = [remark for topic in (*topics, _impacts) for remark in topic(site, peers)]
    return sorted(remarks, key=lambda remark: -remark.weight)


def _mapping(site: Any, peers: Peers) -> Iterator[Remark]:
    if site.unmapped:
        clause = "the exclusion layers do not cover this land, so it may be settled or protected"
        yield Weakness("on land that the exclusion layers do not cover", 2 * DECISIVE, clause)
        yield Check("homes, airfields and protected land, as none are mapped here")
    elif not peers.has_exclusions:
        clause = "no exclusion layer was given, so the land may be settled or protected"
        yield Check("homes, airfields and protected land, as no exclusion was given", 20, clause)
    if site.on_dem_shore:
        near = f"within {SHORE_ERROR_M:.0f} m of {_some_of(site.on_dem_shore, site)}"
        yield Check(f"the true coastline, which the elevation model puts {near}", 4)


def _wind(site: Any, peers: Peers) -> Iterator[Remark]:
    lead_pct = 100 * (site.relative_wind / peers.median.relative_wind - 1)
    lead = figures.per_cent(abs(lead_pct))
    if site.wind_speed_ms < WORKABLE_SPEED_MS:
        limit = f"below the {WORKABLE_SPEED_MS} m/s at which projects start to pay"
        yield Weakness(f"wind {limit}", DECISIVE, f"the wind is {limit}")
    elif lead_pct >= 1 and site.relative_wind == peers.most_wind:
        yield Strength("the strongest wind of any site", DECISIVE, "no other site is as windy")
    elif lead_pct >= 2:
        above = f"{lead} above the typical site's"
        yield Strength(f"wind {above}", 2 * lead_pct, f"its wind is {above}")
    elif lead_pct <= -2:
        below = f"{lead} below the typical site's"
        yield Weakness(f"wind {below}", -2 * lead_pct, f"its wind is {below}")
    elif site.relative_wind >= 1.03:
        above = f"{figures.per_cent(100 * site.relative_wind - 100)} above the area's average"
        yield Strength(f"wind {above}", 5, f"its wind is {above}")
    elif pd.notna(site.wind_speed_ms):
        yield Strength("enough wind for a project", 5)


def _wakes(site: Any, peers: Peers) -> Iterator[Remark]:
    loss_pct, usual_pct = site.wake_loss_pct, peers.median.wake_loss_pct
    if loss_pct >= max(6, usual_pct + 1):
        lost = figures.per_cent(loss_pct)
        yield Weakness(f"wake losses of {lost}", loss_pct / 2, f"wakes take {lost} of its energy")
    elif site.turbines > 2 and loss_pct < min(3, usual_pct - 1):
        clause = "the turbines hardly stand in each other's wakes"
        yield Strength("small wake losses", usual_pct - loss_pct, clause)


def _landforms(site: Any, peers: Peers) -> Iterator[Remark]:
    for form, count in site.on_forms.items():
        if form.verdict and (share := count / site.turbines) >= 1 / 3:
            kind = Strength if form.weight > 0 else Weakness
            phrase = f"{_some_of(count, site)} {form.verdict}"
            yield kind(phrase, abs(form.weight) * share, f"{_stand(count, site)} {form.verdict}")
    for hazard, count in site.in_hazards.items():
        weight = 2 + hazard.harm * count / site.turbines
        yield Check(hazard.check, 2 + weight)
        if count >= site.turbines / 10:
            clause = f"{_stand(count, site)} {hazard.verdict}"
            yield Weakness(f"{_some_of(count, site)} {hazard.verdict}", weight, clause)


def _works(site: Any, peers: Peers) -> Iterator[Remark]:
    share_pct = 100 * site.works_cost / site.capital_cost
    if site.slope_pct >= STEEP_PCT:
        slopes, share = figures.per_cent(site.slope_pct), figures.per_cent(share_pct)
        clause = f"on slopes of {slopes}, its tracks and crane pads take {share} of the investment"
        yield Weakness(f"steep ground to build on (slopes of {slopes})", share_pct / 2, clause)
        yield Check("level room for a crane at each turbine", site.slope_pct / 4)
    elif site.slope_pct <= LEVEL_PCT:
        clause = "the ground is level enough to need little earthwork"
        yield Strength("level ground that is easy to build on", 2.5, clause)
    if site.rix_pct >= RARE_RIX_PCT:
        rugged = f"more rugged (RIX {site.rix_pct:.0f} %) than at almost any wind farm"
        yield Weakness(f"country {rugged}", site.rix_pct, f"the country is {rugged}")


def _grid(site: Any, peers: Peers) -> Iterator[Remark]:
    capacity = figures.capacity(site.capacity_mw)
    if pd.isna(site.grid_km):
        clause = "no power line was mapped, so the connection is not in the cost"
        yield Check("the nearest power line, as none was mapped", 3, clause)
    else:
        yield from _link(site, peers, "grid", "the grid", "power line")
        yield Check(f"whether the grid can take {capacity} there", 3)
    if site.over_peak_limit:
        share = f"{capacity} is {figures.per_cent(site.peak_load_pct)} of the grid's peak load"
        yield Weakness(share, DECISIVE, f"{share}, which may force curtailment")


def _road(site: Any, peers: Peers) -> Iterator[Remark]:
    if pd.isna(site.road_km):
        clause = "no road was mapped, so the access is not in the cost"
        yield Check("a way in for trucks, as no road was mapped", 2, clause)
        return
    yield from _link(site, peers, "road", "a road", "access road")
    if site.road_steep_m > 0:
        steep = f"{figures.length(site.road_steep_m)} of the way in is too steep for trucks"
        yield Weakness(steep, DECISIVE, steep)
        yield Check("room for hairpins on the steep stretch")
    elif site.road_hairpins > 0:
        bends = "one hairpin" if site.road_hairpins == 1 else f"{site.road_hairpins:.0f} hairpins"
        yield Check(f"room to turn a blade at {bends} on the way in", 3 + site.road_hairpins)


def _link(site: Any, peers: Peers, kind: str, network: str, work: str) -> Iterator[Remark]:
    km, usual_km = getattr(site, f"{kind}_km"), peers.median[f"{kind}_km"]
    length = figures.length(1000 * km)
    if not getattr(site, f"{kind}_reached"):
        cut_off = f"sea or no-go land cuts it off from {network}, {length} away"
        yield Weakness(cut_off, DECISIVE, cut_off)
        yield Check(f"how to reach {network} at all, and at what price")
        return
    share_pct = 100 * getattr(site, f"{kind}_cost") / site.capital_cost
    usual_pct = 100 * peers.median[f"{kind}_cost"] / site.capital_cost
    if km >= 0.2 and (share_pct >= 5 or (share_pct >= 1 and km > max(1, 1.25 * usual_km))):
        need, share = f"{length} of new {work}", f"{figures.per_cent(share_pct)} of the investment"
        yield Weakness(f"{need} ({share})", share_pct, f"it needs {need}, at {share}")
    elif km <= max(0.5, 0.6 * usual_km):
        reach = f"right beside {network}" if km < 0.1 else f"only {length} from {network}"
        yield Strength(reach, 2 + max(usual_pct - share_pct, 0), f"it is {reach}")
    if (excluded_m := getattr(site, f"{kind}_excluded_m")) > 0:
        crossing = f"cross {figures.length(excluded_m)} of excluded land"
        clause = f"the {work} must {crossing}, which may be refused" if excluded_m >= 100 else ""
        yield Check(f"permission for the {work} to {crossing}", 5, clause)


def _size(site: Any, peers: Peers) -> Iterator[Remark]:
    gain_pct = 100 * site.fixed_cost * (1 / peers.median.capital_cost - 1 / site.capital_cost)
    if site.turbines >= 1.3 * peers.median.turbines:
        yield Strength(f"{site.turbines} turbines to share the fixed costs", 1 + gain_pct)
    elif site.turbines <= 0.7 * peers.median.turbines or site.turbines == 1:
        machines = "one turbine" if site.turbines == 1 else f"{site.turbines} turbines"
        share = figures.per_cent(100 * site.fixed_cost / site.capital_cost)
        clause = f"it is so small that fixed costs are {share} of the investment"
        yield Weakness(f"only {machines} to bear the fixed costs", max(-gain_pct, 1), clause)


def _wear(site: Any, peers: Peers) -> Iterator[Remark]:
    if site.upwind_shore_m < SHORE_M:
        yield Strength(
            "smooth wind, straight off the sea", 4, "it takes smooth air straight off the sea"
        )
        yield Check("rust and salt damage nearby", 3.5)
    for cause, factor in (("salt", site.corrosion_factor), ("gusts", site.fatigue_factor)):
        if factor >= 1.2:
            gentler = f"readings show less wear from {cause} than at the typical site"
            yield Strength(gentler, 8, gentler)
    is_measured = site.corrosion_factor < 1 or site.fatigue_factor < 1
    for flag in filter(None, site.wear_flags.split("; ")):
        yield Weakness(
            flag, 8 if is_measured else 3, flag.replace("salt measured", "salt is measured")
        )


def _impacts(site: Any, peers: Peers) -> Iterator[Remark]:
    if peers.limit_db is None and site.noise_db > USUAL_LIMIT_DB:
        loud = f"{site.noise_db:.1f} dB(A) at the worst receptor, above the usual limit"
        yield Weakness(f"noise of {loud}", DECISIVE, f"noise is estimated at {loud}")
    if peers.limit_h is None and site.flicker_h > USUAL_LIMIT_H:
        long = f"up to {site.flicker_h:.0f} hours of shadow flicker a year"
        yield Weakness(long, 6, f"a receptor may get {long}, so turbines may have to pause")
    if pd.notna(site.iec_short) and site.iec_short:
        need = f"a turbine of IEC class {site.iec_class}"
        yield Weakness(f"needs {need}", 10, f"it needs {need}, which the chosen one is not")


def _measuring(site: Any, peers: Peers) -> Iterator[Remark]:
    if not site.masts:
        yield Check(
            "a place for a mast, as none was found", DECISIVE, "no place for a mast was found"
        )
    else:
        masts = "one mast" if site.masts == 1 else f"{site.masts} masts"
        yield Check(f"a year of wind on {masts}")
    if site.complexity == "complex" and site.rix_pct < RARE_RIX_PCT:
        yield Weakness("complex terrain, where the wind is hard to predict", 2)


def _some_of(count: int, site: Any) -> str:
    if count < site.turbines:
        return f"{count} of {site.turbines} turbines"
    return {1: "its turbine", 2: "both turbines"}.get(count, f"all {count} turbines")


def _stand(count: int, site: Any) -> str:
    return f"{_some_of(count, site)} {'stands' if count == 1 else 'stand'}"
