"""Turbine wear from salt and gusts, after the WMO's tropical guidelines, sections 6, 7.8 and 10.

A site's relative return is energy x corrosion factor x fatigue factor. Both factors are 1 at the
median measured site. They are NaN at a site with no reading nearby, where likely salt or high
turbulence is only flagged in words.
"""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import warn
from ...wind.records.extremes import TURBULENCE
from ...wind.records.fatigue import block_damages
from ..resource.wind_map import Resource
from ..topography.terrain import Terrain
from .readings import Evidence

REACH_M = 1500.0
"""A reading applies to the sites that have a turbine within this distance of it."""
SHORE_M = 1000.0
"""A site is flagged for salt if the upwind shore is nearer than this."""
_NEAREST_M = 100.0
_LIKE_HEIGHTS = 1.5
_LIKE_TURBULENCE = 1.25
"""A gust record does not apply to a site whose modelled turbulence differs by more than this
factor."""
_NOTABLE_FACTOR = 0.8


def judge_wear(
    turbines: gpd.GeoDataFrame, evidence: Evidence, terrain: Terrain, resource: Resource
) -> pd.DataFrame:
    """Return the corrosion and fatigue factors of each `site_id`, with warnings in words.

    The table also holds the distance to the upwind shore and the modelled turbulence, which
    indicate wear where nothing was measured.
    """
    cells = terrain.ground.grid.cells(turbines.geometry.x, turbines.geometry.y)
    signs = {
        "upwind_shore_m": _upwind_shore_m(cells, terrain, resource) if len(turbines) else [],
        "turbulence_pct": resource.turbulence_pct[cells],
    }
    wear = pd.DataFrame(signs, turbines.index, dtype=float).groupby(turbines.site_id).median()
    wear = wear.replace(np.inf, np.nan).round({"upwind_shore_m": -1, "turbulence_pct": 1})
    machine = terrain.fetch.turbine
    salt = _salt_at_hub(evidence.places("salt"), machine.hub_m, machine.rotor_m)
    wear.insert(0, "corrosion_factor", _factor(salt, turbines, "salt reading"))
    gusts = _damage(evidence)
    logged_at = terrain.ground.grid.cells(*shapely.get_coordinates(gusts.geometry).T)
    ratios = resource.turbulence_pct[cells][:, None] / resource.turbulence_pct[logged_at]
    alike = abs(np.log(ratios)) <= np.log(_LIKE_TURBULENCE)
    wear.insert(1, "fatigue_factor", _factor(gusts, turbines, "series of gusts", alike))
    flags = ["; ".join(_flags(site)) for site in wear.itertuples()]
    return wear.assign(wear_flags=pd.Series(flags, wear.index, object))


def _upwind_shore_m(
    cells: tuple[np.ndarray, np.ndarray], terrain: Terrain, resource: Resource
) -> np.ndarray:
    """Return each cell's median distance to the upwind shore, weighted by wind energy."""
    shore_m = terrain.fetch.upwind_shore_m(*cells)
    order = np.argsort(shore_m, axis=1, kind="stable")
    share = np.take_along_axis(resource.climates_at(*cells).power_share, order, 1).cumsum(axis=1)
    return np.take_along_axis(shore_m, order, 1)[np.arange(len(order)), (share >= 0.5).argmax(1)]


def _salt_at_hub(readings: gpd.GeoDataFrame, hub_m: float, rotor_m: float) -> gpd.GeoDataFrame:
    """Return the salt concentration at hub height, as `harm`, at each sampled position.

    Salt falls steeply with height, so a position is used only if its readings reach the rotor.
    """
    harm, points = [], []
    for _, place in readings.groupby(
        [readings.geometry.x.round(-1), readings.geometry.y.round(-1)]
    ):
        profile = np.log(place.salt_ugm3).groupby(place.height_m).mean()
        if profile.index[-1] < hub_m - rotor_m / 2 or profile.index[0] > hub_m + rotor_m / 2:
            warn(
                f"{place.source.iloc[0]}: salt that was not sampled at the height of the rotor, "
                f"{hub_m - rotor_m / 2:g} to {hub_m + rotor_m / 2:g} m, was not used."
            )
            continue
        harm.append(np.exp(np.interp(np.log(hub_m), np.log(profile.index), profile)))
        points.append(place.geometry.iloc[0])
    return gpd.GeoDataFrame({"harm": harm}, geometry=points)


def _damage(evidence: Evidence) -> gpd.GeoDataFrame:
    """Return the fatigue damage of each gust record, all counted at the longest time step."""
    series = [(s.gusts_ms, s.places) for s in evidence.sources if s.gusts_ms is not None]
    step_s = max((float(np.median(np.diff(gusts.index))) for gusts, _ in series), default=1.0)
    harm = [block_damages(gusts, step_s).mean() for gusts, _ in series]
    heights_m = [places.height_m.iloc[0] for _, places in series]
    if series and max(heights_m) > _LIKE_HEIGHTS * min(heights_m):
        warn(
            f"Gusts were logged at heights from {min(heights_m):g} to {max(heights_m):g} m. Lower "
            "air is gustier, so the fatigue factors favour the sites that were measured higher."
        )
    points = [places.geometry.iloc[0] for _, places in series]
    return gpd.GeoDataFrame({"harm": harm}, geometry=points).query("harm > 0")


def _factor(
    readings: gpd.GeoDataFrame,
    turbines: gpd.GeoDataFrame,
    what: str,
    alike: np.ndarray | bool = True,
) -> pd.Series:
    """Return the median site's `harm` divided by each site's `harm`.

    A site's `harm` is the geometric mean of the readings within reach, weighted by the inverse
    square of their distance to its turbines. `alike` says, for each turbine and reading, whether
    the reading applies to that turbine.
    """
    if readings.empty or turbines.empty:
        return pd.Series(dtype=float)
    apart_m = shapely.distance(turbines.geometry.to_numpy()[:, None], readings.geometry.to_numpy())
    sites = turbines.site_id.to_numpy()
    mostly = pd.DataFrame(np.broadcast_to(alike, apart_m.shape)).groupby(sites).transform("mean")
    nearness = ((apart_m <= REACH_M) & (mostly >= 0.5)) / np.maximum(apart_m, _NEAREST_M) ** 2
    weights = nearness.groupby(sites).sum()
    weights = weights[weights.sum(axis=1) > 0]
    if len(weights) < 2:
        warn(
            f"Fewer than two sites have a {what} within {REACH_M / 1000:g} km of a turbine. Wear "
            "is only relative, so this changes no rank."
        )
    log_harm = weights @ np.log(readings.harm.to_numpy()) / weights.sum(axis=1)
    return np.exp(log_harm.median() - log_harm)


def _flags(site: Any) -> list[str]:
    flags = []
    if site.corrosion_factor < _NOTABLE_FACTOR:
        flags.append(f"salt measured at {1 / site.corrosion_factor:.1f} times the typical site's")
    if np.isnan(site.corrosion_factor) and site.upwind_shore_m < SHORE_M:
        flags.append(f"salt is likely, {site.upwind_shore_m:,.0f} m from the upwind shore")
    if site.fatigue_factor < _NOTABLE_FACTOR:
        flags.append(f"gusts do {1 / site.fatigue_factor:.1f} times the typical site's damage")
    if np.isnan(site.fatigue_factor) and site.turbulence_pct > 100 * TURBULENCE["A"]:
        flags.append(f"turbulence is estimated at {site.turbulence_pct:.0f} %, above IEC class A")
    return flags
