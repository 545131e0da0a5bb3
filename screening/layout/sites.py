"""The stage that places turbines and groups them into sites."""

import math
from dataclasses import dataclass
from itertools import compress

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from rasterio.features import rasterize

from ...errors import warn
from ...layers.export.outputs import Outputs
from ...layers.export.summary import Summary
from ...wind.energy.turbine import Turbine
from ..constraints.exclusions import Rule
from ..constraints.land import Land
from ..impacts.limits import budgets_of
from ..impacts.neighbourhood import Scene
from ..resource.wind_map import Resource
from ..settings.energy import EnergySettings
from ..settings.land import SiteSettings
from ..settings.siting import LayoutSettings
from ..topography.terrain import Terrain
from .boundaries import draw_boundaries, read_candidates
from .grouping import SiteGrower
from .search import LayoutChoice
from .site_search import SiteSearch
from .spacing import Spacing, island_spacing

_MANY_TURBINES = 5000
"""More turbines than this, in all sites together, bring a warning."""
_GAP_SPACINGS = 1.5
_ROAD_SETBACK_M, _ROAD_SETBACK_TIPS = 300, 2
"""Lines with a setback within either limit are taken for roads, which a site may span."""


@dataclass(frozen=True)
class Layout:
    """The sites, in the order in which they were grown, and their turbines.

    `search` gives, by `site_id`, the AEP in MWh after wakes of the `chosen` layout, of its `greedy`
    start and of the best regular `grid` (NaN if none fits). `built` is the x and y of the existing
    turbines.
    """

    sites: gpd.GeoDataFrame
    turbines: gpd.GeoDataFrame
    spacing: Spacing
    no_sites_reason: str | None
    gap_m: float
    search: pd.DataFrame
    unmapped: np.ndarray
    """For each site, whether a turbine stands on land that the exclusion layers do not cover."""
    built: np.ndarray
    convergence_deg: float

    def gain_pct(self, over: str) -> float | None:
        """Return the AEP gained over `greedy` or `grid`, in the sites that have that figure."""
        known = self.search[self.search[over] > 0]
        return (
            round(float(100 * (known.chosen.sum() / known[over].sum() - 1)), 2)
            if len(known)
            else None
        )

    def outputs(self) -> Outputs:
        x, y = shapely.get_coordinates(self.turbines.geometry).T
        axes_deg = self.turbines.wind_deg.to_numpy() - self.convergence_deg
        ellipses = gpd.GeoDataFrame(
            self.turbines[["site_id", "turbine_id"]],
            geometry=self.spacing.ellipses(x, y, axes_deg),
            crs=self.turbines.crs,
        )
        summary: Summary = {
            "spacing": self.spacing.summary(),
            "layout": {
                "max_gap_m": self.gap_m,
                "gain_over_greedy_pct": self.gain_pct("greedy"),
                "gain_over_grid_pct": self.gain_pct("grid"),
            },
            "no_sites_reason": self.no_sites_reason,
        }
        return Outputs(vectors={"spacing": ellipses}, summary=summary)


def lay_out_sites(
    land: Land,
    terrain: Terrain,
    resource: Resource,
    turbine: Turbine,
    sites: SiteSettings,
    settings: LayoutSettings,
    energy: EnergySettings,
    existing: gpd.GeoDataFrame | None = None,
    candidates: gpd.GeoDataFrame | None = None,
    limits: Scene | None = None,
) -> Layout:
    """Grow sites greedily from the best land, then move each site's turbines to gain AEP.

    With `limits`, each site is then brought within them, and dropped if it becomes too small.
    """
    grid, spacing = land.grid, island_spacing(resource, turbine, settings)
    gap_m = _gap_m(land, turbine, spacing, settings)
    least, most = _turbine_range(sites, turbine)
    names, polygons = (None, None) if candidates is None else read_candidates(candidates)
    # Unmapped land is a zone of its own, so that no site lies partly on it.
    zones = (
        land.eligible * (land.unmapped + np.uint8(1))
        if polygons is None
        else _zones(polygons, land)
    )
    buildable = np.logical_or.reduce(
        [land.eligible, *(rule.taken for rule in _roads(land, turbine))]
    )
    search = SiteSearch(
        zones, buildable, terrain, resource, turbine, spacing, gap_m, settings, energy, existing
    )
    grower = search.grower
    kept: list[int] = []
    if least > most:
        starts = []
    elif names is None:
        starts = grower.grow_all(least, most)
    else:
        starts, kept = _fill_candidates(grower, names, least, most)
    _warn_of_crowd(starts, turbine)
    choices = search.improve(starts, names is not None, budgets_of(limits) if limits else [])
    large = [len(choice.turbines) >= least for choice in choices]
    for index in compress(kept, np.logical_not(large)):
        name = (names or [])[index]
        warn(f"The candidate {name!r} is not ranked: too few turbines keep the limits there.")
    choices, kept = list(compress(choices, large)), list(compress(kept, large))
    farms = [search.xy(choice.turbines) for choice in choices]
    if names is None or polygons is None:
        usable = terrain.ground.area & ~land.excluded & ~terrain.cover.water
        bounds = draw_boundaries(
            farms, gap_m, max(turbine.rotor_m, grid.cell_m), usable | land.eligible, grid
        )
        labels: list[str | None] = [None] * len(farms)
    else:
        bounds, labels = list(polygons[kept]), [names[index] for index in kept]
    ids = pd.RangeIndex(1, len(farms) + 1, name="site_id")
    counts = np.array([len(xy) for xy in farms], int)
    columns = {
        "site_id": ids.to_numpy(),
        "name": pd.Series(labels, dtype=object),
        "turbines": counts,
        "capacity_mw": counts * turbine.rated_kw / 1000,
        "area_km2": shapely.area(np.array(bounds, object)) / 1e6,
    }
    energies = [(choice.chosen, choice.greedy, choice.grid) for choice in choices]
    reason = None if farms else _why_none(land, search, sites, turbine, grower.largest_refused)
    if starts and not farms:
        reason = (
            f"No group of {least} turbines keeps the limits on noise and flicker. Lower "
            "`sites.min_mw`, or choose a quieter or smaller turbine."
        )
    return Layout(
        gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(bounds), crs=grid.crs),
        _turbine_table(choices, search, terrain),
        spacing,
        reason,
        gap_m,
        pd.DataFrame(energies, ids, ["chosen", "greedy", "grid"], float),
        np.array([land.unmapped[search.cells(choice.turbines)].any() for choice in choices], bool),
        search.built_xy,
        grid.convergence_deg,
    )


def _turbine_range(sites: SiteSettings, turbine: Turbine) -> tuple[int, int]:
    """Return the least and the greatest number of turbines in a site."""
    least, most = (
        round(1000 * mw / turbine.rated_kw, 9) for mw in (sites.min_mw or 0, sites.max_mw)
    )
    return max(1, math.ceil(least)), math.floor(most)


def _gap_m(land: Land, turbine: Turbine, spacing: Spacing, settings: LayoutSettings) -> float:
    """Return the longest distance allowed between neighbouring turbines of one site."""
    if settings.max_gap_m is not None:
        if settings.max_gap_m < spacing.downwind_m:
            warn(
                f"`layout.max_gap_m` ({settings.max_gap_m:,.0f} m) is less than the spacing along "
                f"the wind ({spacing.downwind_m:,.0f} m), so no site can have a second row."
            )
        return settings.max_gap_m
    roads_m = [rule.exclusion.setback_m for rule in _roads(land, turbine) if rule.exclusion]
    across_m = 2 * max(roads_m, default=0) + max(spacing.downwind_m, 2 * land.grid.cell_m)
    return float(max(_GAP_SPACINGS * spacing.downwind_m, across_m))


def _roads(land: Land, turbine: Turbine) -> list[Rule]:
    """Return the exclusions that are roads or the like: lines with a narrow setback."""
    widest_m = max(_ROAD_SETBACK_M, _ROAD_SETBACK_TIPS * turbine.tip_m)
    return [
        rule
        for rule in land.rules
        if (exclusion := rule.exclusion)
        and exclusion.setback_m <= widest_m
        and (shapely.get_dimensions(exclusion.geometries) == 1).any()
    ]


def _warn_of_crowd(starts: list[np.ndarray], turbine: Turbine) -> None:
    if (count := sum(map(len, starts))) > _MANY_TURBINES:
        warn(
            f"{count:,} turbines of {turbine.rated_kw:,g} kW with {turbine.rotor_m:g} m rotors "
            f"were placed, in {len(starts):,} {'site' if len(starts) == 1 else 'sites'}. That is "
            "all that the land could hold, not a plan. Check `[turbine]`, and narrow the search "
            "with `[[exclusions]]`, `sites.min_speed_ms` or `area.boundary`."
        )


def _zones(polygons: np.ndarray, land: Land) -> np.ndarray:
    """Return, for each eligible cell, the number from 1 of the polygon that holds its centre."""
    zones = np.zeros(land.grid.shape, np.int32)
    inner = shapely.buffer(polygons, -0.01)
    shapes = [(polygon, number) for number, polygon in enumerate(inner, 1) if not polygon.is_empty]
    if shapes:
        rasterize(shapes, out=zones, transform=land.grid.transform)
    zones *= land.eligible
    return zones


def _fill_candidates(
    grower: SiteGrower, names: list[str], least: int, most: int
) -> tuple[list[np.ndarray], list[int]]:
    """Return the greedy layouts of the candidates that hold a site, and their indices."""
    starts = {
        zone - 1: grower.grow_in_zone(zone, least, most) for zone in grower.zones_best_first()
    }
    kept = [index for index, start in starts.items() if len(start) >= least]
    for index in sorted(set(range(len(names))) - set(kept)):
        why = (
            f"it holds only {len(starts[index])} of the {least} turbines that a site needs"
            if index in starts
            else "it has no eligible land"
        )
        warn(f"The candidate {names[index]!r} is not ranked: {why}.")
    return [starts[index] for index in kept], kept


def _turbine_table(
    choices: list[LayoutChoice], search: SiteSearch, terrain: Terrain
) -> gpd.GeoDataFrame:
    """Return the `turbines` layer. Turbines are numbered along their site's longer side."""
    ordered = [choice.turbines[_lengthwise(search.xy(choice.turbines))] for choice in choices]
    positions = np.concatenate([np.empty(0, int), *ordered])
    site_ids = np.repeat(np.arange(len(choices)) + 1, [len(some) for some in ordered]).astype(int)
    columns = {
        "site_id": site_ids,
        "turbine_id": np.arange(len(positions)) - np.searchsorted(site_ids, site_ids) + 1,
        "wind_deg": search.wind_deg[positions],
        "elevation_m": terrain.ground.elevation_m[search.cells(positions)].astype(float).round(1),
        "rix_pct": terrain.relief.rix_pct[search.cells(positions)].astype(float).round(1),
    }
    points = shapely.points(search.xy(positions))
    return gpd.GeoDataFrame(columns, geometry=points, crs=terrain.ground.grid.crs)


def _lengthwise(xy: np.ndarray) -> np.ndarray:
    x, y = xy.T
    return np.lexsort((-y, x) if np.ptp(x) >= np.ptp(y) else (x, -y))


def _why_none(
    land: Land, search: SiteSearch, sites: SiteSettings, turbine: Turbine, largest: int
) -> str:
    """Return the sentences that explain why no site was found."""
    least, most = _turbine_range(sites, turbine)
    rated_mw = turbine.rated_kw / 1000
    left = f"{land.eligible_km2:,.2f} km² is eligible"
    if least > most:
        return (
            f"No whole number of {rated_mw:g} MW turbines lies between `sites.min_mw` "
            f"({sites.min_mw or 0:g}) and `sites.max_mw` ({sites.max_mw:g}). Widen that range."
        )
    if not land.eligible_km2:
        reason = "No land is eligible."
    elif not search.zones.size:
        reason = f"{left}, but all of it is outside `sites.candidates`."
    elif not largest:
        reason = f"{left}, but all of it is within the spacing of existing turbines."
    else:
        reason = (
            f"{left}, but the largest group of turbines that fits is {largest} "
            f"({largest * rated_mw:g} MW), and `sites.min_mw` ({sites.min_mw:g}) needs {least}. "
            "Lower it, or ease a rule."
        )
    account = land.account()
    return f"{reason} Of the land, {account}." if account else reason
