"""The figures and sentences that the map, the report and the dossier share.

Energy, money and the cost of energy are uncertain by a tenth or more, so they are printed to two
significant figures. `ranking.csv` keeps every digit.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...screening.pipeline.credits import data_credits
from ...screening.pipeline.results import Results
from .account import Record, Site, shortlist_size
from .page import MISSING, known, number, plural
from .rose import compass_name

SYNTHETIC = "Synthetic data: this is not a real place."
CAVEAT = "Screening estimates, to be checked in the field."
NO_EXCLUSIONS = (
    "No exclusion layer was given, so towns, airfields and protected land all count as eligible. "
    "Add them before you choose a site."
)
UNMAPPED_SITE = (
    "The exclusion layers do not cover this site, so homes, reserves or an airfield could rule it "
    "out. It ranks after every site on mapped land."
)


def rounded(value: float | None, figures: int = 2) -> str:
    """Format a number to so many significant figures.

    >>> rounded(142_365), rounded(58.3), rounded(9.96), rounded(0.0347), rounded(None)
    ('140,000', '58', '10', '0.035', '–')
    """
    if value is None or not known(value):
        return MISSING
    value = float(f"{value:.{figures}g}")
    return number(value, max(0, figures - 1 - math.floor(math.log10(abs(value)))) if value else 0)


def position(row: Record, decimals: int = 5) -> str:
    """Format a record's latitude and longitude. Five decimals are about a metre."""
    lat, lon = row["lat"], row["lon"]
    north, east = "NS"[bool(lat < 0)], "EW"[bool(lon < 0)]
    return f"{abs(lat):.{decimals}f}° {north}, {abs(lon):.{decimals}f}° {east}"


def area(km2: float) -> str:
    """Format an area in km²: in whole numbers from 10, and to two figures below that."""
    if 0 < km2 < 0.01:
        return "under 0.01"
    return number(km2) if km2 >= 10 else rounded(km2)


def capacity(mw: float) -> str:
    """Format a rated capacity with its unit, MW or kW."""
    if mw < 1:
        return f"{1000 * mw:.3g} kW"
    return f"{number(mw, 1 if mw < 100 else 0).removesuffix('.0')} MW"


def energy(mwh: float | None) -> str:
    """Format an estimated energy with its unit, GWh or MWh."""
    if mwh is not None and known(mwh) and mwh >= 995:
        return f"{rounded(mwh / 1000)} GWh"
    return f"{rounded(mwh)} MWh"


def money(amount: float) -> str:
    """Format an estimated sum of money, without its currency.

    >>> money(68_828_300), money(963_009), money(2.46e9)
    ('69 million', '960,000', '2.5 billion')
    """
    for name, size in (("billion", 1e9), ("million", 1e6)):
        if known(amount) and amount >= 0.995 * size:
            return f"{rounded(amount / size)} {name}"
    return rounded(amount)


def speed_range(row: Record) -> str:
    """Format one standard deviation either side of a site's mean wind, such as `7.2 to 9.8 m/s`."""
    speed_ms, share = row["wind_speed_ms"], (row["wind_uncertainty_pct"] or 0) / 100
    digits = 0 if speed_ms * share >= 1 else 1
    low, high = (number(max(0, speed_ms * (1 + side * share)), digits) for side in (-1, 1))
    return f"{low} to {high} m/s"


def steadiness(rose: Mapping[str, Any]) -> str:
    """Return a sentence on where a rose's energy comes from, and how concentrated it is.

    >>> steadiness({"direction_deg": 90, "power_share": [0, 0, 0.3, 0.4, 0.2, 0, 0.1] + [0] * 5})
    'The wind is steady: about 90 % of its energy comes from within 45° of the east.'
    """
    shares = np.asarray(rose["power_share"], float)
    width_deg = 360 / len(shares)
    off_deg = np.abs((width_deg * np.arange(len(shares)) - rose["direction_deg"] + 180) % 360 - 180)
    share = float(shares @ ((45 - off_deg) / width_deg + 0.5).clip(0, 1) / (shares.sum() or 1))
    amount = "nearly all" if share > 0.975 else f"about {5 * round(20 * share)} %"
    source = f"of its energy comes from within 45° of the {compass_name(rose['direction_deg'])}"
    if share >= 2 / 3:
        return f"The wind is steady: {amount} {source}."
    if share >= 0.45:
        return f"The wind has one main direction: {amount} {source}."
    return f"The wind blows from many sides: only {amount} {source}, its main direction."


def is_rose_assumed(results: Results) -> bool:
    """Return whether the roses were drawn around a stated direction, with no record behind them."""
    wind = results.summary["settings"]["wind"]
    return wind["record"] is None and not wind.get("offshore")


def rose_words(results: Results, rose: Mapping[str, Any]) -> str:
    """Return a sentence on a rose, which claims nothing about steadiness if the rose is assumed."""
    if not is_rose_assumed(results):
        return steadiness(rose)
    source = compass_name(rose["direction_deg"])
    return f"The main wind is taken to come from the {source}. Its rose is assumed, not measured."


def site_account(site: Site) -> str:
    """Return a short paragraph on what makes a site good and what could rule it out."""
    row = site.row
    if "shortlisted" in row:
        return str(row["why"])
    # In older results, `why` is three lists of phrases, the last of which is printed elsewhere.
    parts = (("In its favour", row["strengths"]), ("Against it", row["weaknesses"]))
    return " ".join(f"{heading}: {phrases}." for heading, phrases in parts if phrases)


def brief(site: Site, currency: str) -> str:
    """Return a site's size, wind and cost of energy on one line."""
    row = site.row
    parts = [plural(row["turbines"], "turbine"), capacity(row["capacity_mw"])]
    if known(row["wind_speed_ms"]):
        parts += [f"{row['wind_speed_ms']:.1f} m/s", f"{rounded(row['lcoe'])} {currency}/MWh"]
    else:
        parts.append(f"{100 * row['relative_wind']:.0f} % of the average wind")
    return " · ".join(parts)


def headline(results: Results) -> str:
    """Return two sentences: the size of the shortlist, and the area of eligible land."""
    summary, sites = results.summary, results.sites
    land = f"{area(summary['eligible_km2'])} of {area(summary['land_km2'])} km² is eligible."
    if sites.empty:
        return f"No site qualifies. {land}"
    best = sites[: shortlist_size(results)]
    room = f"{capacity(best.capacity_mw.sum())} from {plural(best.turbines.sum(), 'turbine')}"
    if len(best) == len(sites):
        return f"{plural(len(sites), 'site')} with room for {room}. {land}"
    return f"A shortlist of {len(best):,} from {len(sites):,} sites, with room for {room}. {land}"


def turbine_words(results: Results) -> str:
    """Return a sentence with the turbine's rating, rotor diameter and hub height."""
    turbine = results.summary["turbine"]
    return (
        f"Turbine: {turbine['rated_kw']:,g} kW, rotor {turbine['rotor_m']:g} m, "
        f"hub {turbine['hub_m']:g} m."
    )


def crs_words(results: Results) -> str:
    """Return the name of the working CRS, with its code if it has one."""
    grid = results.summary["grid"]
    code = f" ({grid['crs']})" if len(grid["crs"]) < 20 else ""
    return f"{grid['crs_name']}{code}"


def data_credit(results: Results) -> str:
    """Return the credit for the input data. For older results, it is worked out here."""
    return str(results.summary.get("credits") or data_credits(results.summary))


def small_print(results: Results) -> str:
    """Return a map's caveat, CRS and credits."""
    caveat = SYNTHETIC if results.summary["synthetic"] else CAVEAT
    return f"{caveat} Made with Windward. Grid: {crs_words(results)}. Data: {data_credit(results)}."
