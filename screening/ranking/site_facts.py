"""Gather one row of facts for each site from its turbines, its ground and its routes."""

from collections import Counter
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...terrain.landforms.forms import Hazard, Landform
from ...wind.energy.aep import HOURS_PER_YEAR
from ..constraints.construction import side_slope_pct, surcharge_pct
from ..impacts.site_class import SiteClasses
from ..layout.sites import Layout
from ..masts.plan import MastPlan
from ..resource.wind_map import Resource
from ..settings.project import Project
from ..topography.coastline import SHORE_ERROR_M
from ..topography.terrain import Terrain
from .costs import capex, joining_km, pads_km
from .landform_words import FORMS, HAZARDS, commonest_noun
from .networks import RouteKind
from .routes import Routes

PEAK_LOAD_LIMIT_PCT = 10
"""Wind up to this share of the peak load poses few problems to a grid: IRENA (2015), section 5.1.
"""


_MEANS = [
    *("wind_speed_ms", "relative_wind", "wind_uncertainty_pct", "wake_loss_pct", "sensitivity"),
    *("turbine_yield", "elevation_m", "slope_pct", "rix_pct", "suitability", "hazard_pct"),
    "surcharge_pct",
]
_LINK = ["length_km", "level_km", "steep_m", "excluded_m", "hairpins", "reached"]


@dataclass(frozen=True)
class SiteStudy:
    """The results of the earlier stages, from which the sites are ranked."""

    layout: Layout
    yields: pd.DataFrame
    masts: MastPlan
    routes: Routes
    wear: pd.DataFrame
    terrain: Terrain
    resource: Resource
    project: Project
    rotor_m: float
    places: gpd.GeoDataFrame | None = None
    classes: SiteClasses | None = None
    exposure: pd.DataFrame | None = None

    @property
    def impacts(self) -> pd.DataFrame:
        """The noise, flicker and IEC class by `site_id`. Those that were not judged are NaN."""
        table = pd.DataFrame(index=pd.Index(self.layout.sites.site_id))
        for part in (self.exposure, self.classes and self.classes.sites):
            table = table if part is None else table.join(part)
        always = ["noise_db", "flicker_h", "iec_class", "iec_note", "iec_short"]
        return table.reindex(columns=list(dict.fromkeys([*always[:2], *table, *always])))


def gather_facts(study: SiteStudy) -> pd.DataFrame:
    """Return the facts by `site_id`. Figures of the ground and wind are means over the turbines."""
    layout, terrain, project = study.layout, study.terrain, study.project
    sites = layout.sites.set_index("site_id")
    turbines = _turbine_facts(layout, study.yields, terrain, study.resource)
    by_site = turbines.groupby("site_id")
    x, y = shapely.get_coordinates(shapely.point_on_surface(sites.geometry.array)).T
    facts = pd.DataFrame(sites[["turbines", "capacity_mw", "area_km2"]]).assign(x=x, y=y)
    facts = facts.join([by_site[_MEANS].mean(), by_site[["net_mwh", "p90_mwh"]].sum(min_count=1)])
    facts = facts.join(study.masts.sites).join(study.wear).join(_links(study.routes, facts.index))
    facts = facts.join(_ground_words(turbines, facts.index)).join(study.impacts)
    xy, ground = turbines[["x", "y"]].to_numpy(), terrain.ground
    slopes_pct = turbines.side_slope_pct.to_numpy()
    works = [
        (*joining_km(xy[own], ground, project.costs), pads_km(study.rotor_m, slopes_pct[own]))
        for own in map(by_site.indices.get, facts.index)
    ]
    facts = facts.join(
        pd.DataFrame(works, facts.index, ["tracks_km", "cables_km", "pads_km"], float)
    )
    facts["surcharge_pct"] *= project.costs.surcharge_factor
    facts["unmapped"], facts["on_dem_shore"] = layout.unmapped, by_site.on_dem_shore.sum()
    facts["rated_kw"] = 1000 * facts.capacity_mw / facts.turbines
    capital = capex(facts, facts.rated_kw.max(), project.costs)
    peak_mw = project.grid.peak_load_mw if project.grid else None
    peak_pct = 100 * facts.capacity_mw / (peak_mw or np.nan)
    return facts.join(capital).assign(
        capital_cost=capital.sum(axis=1),
        capacity_factor_pct=100 * facts.net_mwh / (HOURS_PER_YEAR * facts.capacity_mw),
        peak_load_pct=peak_pct,
        over_peak_limit=peak_pct > PEAK_LOAD_LIMIT_PCT + 1e-9,
    )


def wind_columns(
    yields: pd.DataFrame, terrain: Terrain, resource: Resource
) -> dict[str, pd.Series]:
    """Return each turbine's speed (NaN if none is known), and its ratio to the area's mean."""
    mean_ms = resource.speed_ms.mean(where=terrain.ground.area, dtype=float)
    return {
        "wind_speed_ms": yields.wind_speed_ms * (1 if resource.has_speed else np.nan),
        "relative_wind": yields.wind_speed_ms / mean_ms,
    }


def _turbine_facts(
    layout: Layout, yields: pd.DataFrame, terrain: Terrain, resource: Resource
) -> pd.DataFrame:
    """Return each turbine's facts. With no wind speed, `turbine_yield` is only relative AEP."""
    x, y = shapely.get_coordinates(layout.turbines.geometry).T
    cells = terrain.ground.grid.cells(x, y)
    relative = yields.wind_speed_ms ** yields.sensitivity.mean() * (1 - yields.wake_loss_pct / 100)
    hazards, rix_pct = terrain.relief.hazards[cells], terrain.relief.rix_pct[cells].astype(float)
    near_sea = terrain.ground.near_sea(np.column_stack([x, y]), SHORE_ERROR_M)
    return yields.assign(
        **wind_columns(yields, terrain, resource),
        site_id=layout.turbines.site_id,
        x=x,
        y=y,
        turbine_yield=yields.net_mwh if resource.has_speed else relative,
        elevation_m=terrain.ground.elevation_m[cells].astype(float),
        slope_pct=terrain.ground.slope_pct[cells].astype(float),
        side_slope_pct=side_slope_pct(terrain.ground, *cells).astype(float),
        rix_pct=rix_pct,
        surcharge_pct=surcharge_pct(resource.turbulence_pct[cells].astype(float), rix_pct, hazards),
        on_dem_shore=near_sea & (terrain.ground.coast_xy is None),
        suitability=terrain.suitability.score[cells].astype(float),
        landform=terrain.relief.landform[cells],
        hazards=hazards,
        hazard_pct=100.0 * (hazards != 0),
    )


def _links(routes: Routes, site_ids: pd.Index) -> pd.DataFrame:
    """Return `grid_km`, `road_level_km` and the like. They are NaN for a network with no layer."""
    absent = pd.DataFrame(columns=_LINK)
    parts = [
        routes.links.get(kind, absent)[_LINK].astype(float).reindex(site_ids).add_prefix(f"{kind}_")
        for kind in RouteKind
    ]
    links = pd.concat(parts, axis=1).rename(columns=lambda name: name.replace("_length", ""))
    cut_off = (links[[f"{kind}_reached" for kind in RouteKind]] == 0).to_numpy()
    kinds = np.array([kind.value for kind in RouteKind])
    return links.assign(
        unreachable=pd.Series([" and ".join(kinds[row]) for row in cut_off], site_ids, object)
    )


def _ground_words(turbines: pd.DataFrame, site_ids: pd.Index) -> pd.DataFrame:
    """Return each site's commonest landform, and its turbine counts by landform and hazard."""
    rows = {}
    forms, flags = turbines.landform.to_numpy(), turbines.hazards.to_numpy()
    own = turbines.groupby("site_id").indices
    for site_id in site_ids:
        index = own[site_id]
        on_forms = Counter(FORMS[Landform(form)] for form in forms[index].tolist())
        in_hazards = Counter(
            HAZARDS[each] for flag in flags[index].tolist() for each in Hazard(flag)
        )
        rows[site_id] = (
            commonest_noun(Counter(map(Landform, forms[index].tolist()))),
            "; ".join(words.name for words, _ in in_hazards.most_common()),
            on_forms,
            in_hazards,
        )
    columns = ["landform", "hazards", "on_forms", "in_hazards"]
    return pd.DataFrame(list(rows.values()), site_ids, columns)
