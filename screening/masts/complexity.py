"""Classify a site's terrain complexity, which sets how far a turbine may be from a mast.

The classes and distances are those of IRENA (2015), Table 6-1. The table describes each class in
words, so the thresholds here are ours.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from .ground import INLAND_M


class Complexity(StrEnum):
    SIMPLE = "simple"
    MODERATE = "moderate"
    COMPLEX = "complex"


RADIUS_M = {
    Complexity.SIMPLE: {"lower": 5000.0, "upper": 8000.0},
    Complexity.MODERATE: {"lower": 3000.0, "upper": 5000.0},
    Complexity.COMPLEX: {"lower": 1000.0, "upper": 3000.0},
}

STEEP_RIX_PCT = 10
STEEP_RIDGE_RIX_PCT = 25
"""A single ridge across the wind has a high RIX, although the flow along its crest is uniform."""
SHORE_SPREAD_M = 1000
FOREST_SHARE = 0.5
FLAT_SHARE = 0.9
ROUGHNESS_RATIO = 4
RIDGES_APART_M = 600


@dataclass(frozen=True)
class Surroundings:
    """The features that make the wind vary across a site. Arrays have a value for each turbine."""

    flat: np.ndarray
    rix_pct: np.ndarray
    roughness_m: np.ndarray
    forest: np.ndarray
    shore_m: np.ndarray
    ridges: int
    """How many distinct ridges carry turbines."""
    across_wind: bool
    """Whether there is exactly one such ridge, and it lies across the wind."""


def distinct_ridges(turbines: np.ndarray, least: int) -> np.ndarray:
    """Return the ridges that carry at least `least` turbines and are not beside a busier ridge."""
    ids, counts = np.unique(turbines["ridge"][turbines["ridge"] >= 0], return_counts=True)
    middles: dict[int, complex] = {}
    for index in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts >= least)]:
        own = turbines[turbines["ridge"] == ids[index]]
        middle = complex(own["x"].mean(), own["y"].mean())
        if all(abs(middle - other) >= RIDGES_APART_M for other in middles.values()):
            middles[ids[index]] = middle
    return np.array(list(middles), int)


def classify_site(site: Surroundings) -> tuple[Complexity, str]:
    """Return the site's complexity class, and a sentence that gives every reason for it."""
    for complexity, reasons in (
        (Complexity.COMPLEX, _complex_reasons(site)),
        (Complexity.MODERATE, _moderate_reasons(site)),
    ):
        if reasons:
            words = "; ".join(reasons)
            return complexity, f"{words[0].upper()}{words[1:]}."
    return Complexity.SIMPLE, "Flat land of even roughness, away from the upwind shore."


def _complex_reasons(site: Surroundings) -> list[str]:
    reasons, rix_pct = [], site.rix_pct.mean()
    near_m, far_m = np.percentile(site.shore_m, [10, 90])
    if rix_pct >= (STEEP_RIDGE_RIX_PCT if site.across_wind else STEEP_RIX_PCT):
        reasons.append(f"steep ground around it (RIX {rix_pct:.0f} %)")
    if site.ridges > 1:
        reasons.append(f"turbines on {site.ridges} distinct ridges")
    if far_m - near_m > SHORE_SPREAD_M and not site.across_wind:
        far = f"{'over ' * bool(far_m >= INLAND_M - 1)}{far_m / 1000:.1f}"
        reasons.append(f"the upwind shore varies from {near_m / 1000:.1f} to {far} km away")
    if site.forest.mean() >= FOREST_SHARE:
        reasons.append(f"{site.forest.mean():.0%} of the turbines in forest".replace("%", " %"))
    return reasons


def _moderate_reasons(site: Surroundings) -> list[str]:
    reasons, shore_m = [], np.median(site.shore_m)
    smooth_m, rough_m = np.percentile(site.roughness_m, [10, 90])
    if site.ridges:
        reasons.append(f"a single ridge{' across the wind' * site.across_wind}")
    elif site.flat.mean() < FLAT_SHARE:
        reasons.append(f"rolling or sloping ground (RIX {site.rix_pct.mean():.0f} %)")
    if shore_m < INLAND_M - 1:
        reasons.append(f"coastal, about {shore_m / 1000:.1f} km from the upwind shore")
    if rough_m > ROUGHNESS_RATIO * smooth_m:
        reasons.append(f"mixed roughness, from {smooth_m:.2g} to {rough_m:.2g} m")
    return reasons
