"""The report's first sentence: how sure the wind and the ranking are, and what to measure."""

import geopandas as gpd
import numpy as np

from ...layers.export.outputs import Outputs
from ...wind.climate.kriging import Places, covariance
from ..resource.wind_map import Resource

FIRM_PCT, FAIR_PCT = 80.0, 50.0
"""The order is firm, or fairly firm, if the best site stays in the top three this often."""
LOOSE_LEVEL_PCT = 14.0
"""An island-wide uncertainty above this is about twice what an open-sea record would leave."""


def state_confidence(resource: Resource, sites: gpd.GeoDataFrame | None = None) -> Outputs:
    """Return the summary's `confidence`, for a wind map and its ranked sites, if there are any."""
    if sites is None or sites.empty:
        level = _level(resource, resource.typical_uncertainty_pct, "at a typical place")
        sentence = (
            f"{level}, and a year's measurement near hub height at the chosen site would help most."
        )
    else:
        best = sites.iloc[0]
        level = _level(resource, best["wind_uncertainty_pct"], "at the best site")
        place = sites["name"].iloc[_most_telling(sites[sites["shortlisted"]], resource.level_pct)]
        sentence = (
            f"{level}; {_order(sites)}; and a year's wind measurement at {place} would help most."
        )
    if resource.has_speed and resource.level_pct > LOOSE_LEVEL_PCT:
        sentence = f"{sentence[:-1]}, after a long record from the open sea, which is often free."
    return Outputs(summary={"confidence": sentence})


def _level(resource: Resource, uncertainty_pct: float, where: str) -> str:
    if not resource.has_speed:
        return "No wind speed was given, so the strength of the wind is unknown"
    return (
        f"The mean wind speed {where} is an estimate, good to ±{uncertainty_pct:.0f} % two times "
        "in three"
    )


def _order(sites: gpd.GeoDataFrame) -> str:
    if len(sites) == 1:
        return "there is only one site to choose"
    best = sites.iloc[0]
    if len(sites) <= 3:
        firm = best["rank_worst"] == 1
        return "the first place is firm" if firm else "the sites could well change places"
    share_pct = best["top3_pct"]
    word = "firm" if share_pct >= FIRM_PCT else "fairly firm" if share_pct >= FAIR_PCT else "loose"
    return (
        f"the order is {word}, as that site stays in the top three in {share_pct:.0f} % of trials"
    )


def _most_telling(sites: gpd.GeoDataFrame, level_pct: float) -> int:
    """Return the row of the site whose mast would remove most variance from the likely winners."""
    centres = sites.centroid
    variance = np.maximum(sites["wind_uncertainty_pct"].to_numpy() ** 2, 1e-6)
    shared = np.minimum(level_pct**2, variance.min())
    places = Places(
        np.column_stack([centres.x, centres.y]),
        np.zeros((len(sites), 1)),
        np.sqrt(variance - shared),
    )
    removed = (covariance(places, places) + shared) ** 2 / variance[:, None]
    return int((removed @ sites["top3_pct"].to_numpy()).argmax())
