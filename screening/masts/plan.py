"""The stage that plans each site's masts, after IRENA (2015), chapter 6."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import warn
from ...layers.export.outputs import Outputs
from ...layers.tables.columns import find_column, parse_number
from ...wind.energy.turbine import Turbine
from ..constraints.land import Land
from ..layout.sites import Layout
from ..resource.wind_map import Resource
from ..settings.siting import MastSettings
from ..topography.terrain import Terrain
from .choice import SPEED_TOLERANCE_PCT, CoverNeeds, Plan, plan_site, served_by
from .complexity import RADIUS_M, Complexity, Surroundings, classify_site, distinct_ridges
from .ground import MastGround
from .tables import MastTables, SitePlan
from .tower import Tower, boom_bearings_deg, tower_height_m

_NEAR_M, _NEAR_SPOTS = 300.0, 1200
_AROUND_M, _AROUND_SPOTS = 1000.0, 10_000
_WIDE_SPOTS, _WIDE_PAIRS = 250_000, 20_000_000
_ACROSS_WIND_DEG = 45


@dataclass(frozen=True)
class MastPlan:
    """The masts of all sites. `sites` is indexed by `site_id`, and `turbines` like the layout's."""

    sites: pd.DataFrame
    turbines: pd.DataFrame
    masts: gpd.GeoDataFrame
    alternatives: gpd.GeoDataFrame
    footprints: gpd.GeoDataFrame
    anchors: gpd.GeoDataFrame

    def outputs(self) -> Outputs:
        return Outputs(
            vectors={
                "masts": self.masts,
                "mast_alternatives": self.alternatives,
                "mast_footprints": self.footprints,
                "mast_anchors": self.anchors,
            }
        )


def plan_masts(
    layout: Layout,
    land: Land,
    terrain: Terrain,
    resource: Resource,
    turbine: Turbine,
    settings: MastSettings,
    roads: gpd.GeoDataFrame | None = None,
    existing: gpd.GeoDataFrame | None = None,
    refused: gpd.GeoDataFrame | None = None,
    accepted: gpd.GeoDataFrame | None = None,
) -> MastPlan:
    """Return a separate mast plan for each site, since the sites are alternatives.

    No mast stands within the `radius_m` of a `refused` point.
    """
    grid, height_m = land.grid, settings.height_m or tower_height_m(turbine.hub_m)
    lines = np.empty(0, object) if roads is None else roads.geometry.to_numpy()
    keep_off = _keep_off(layout, refused)
    welcome = shapely.get_coordinates([] if accepted is None else accepted.geometry)
    ground = MastGround(land, terrain, resource, settings, height_m, lines, keep_off, welcome)
    standing = ground.describe(
        shapely.get_coordinates([] if existing is None else existing.centroid)
    )
    heights_m = _stated_heights_m(existing)
    all_turbines = ground.describe(shapely.get_coordinates(layout.turbines.geometry))
    tables = MastTables(grid, lines, resource.has_speed, settings)
    for site_id, rows in layout.turbines.groupby("site_id").indices.items():
        turbines = all_turbines[rows]
        cells = grid.cells(turbines["x"], turbines["y"])
        ridges = distinct_ridges(turbines, settings.ridge_turbines)
        complexity, why = classify_site(_surroundings(turbines, cells, ridges, terrain))
        if settings.complexity:
            why = f"Set by `masts.complexity`. By its terrain it is {complexity}. {why}"
            complexity = Complexity(settings.complexity)
        radius_m = RADIUS_M[complexity][settings.radius]
        needs = CoverNeeds(
            turbines, radius_m, ridges[: len(ridges) * (len(ridges) > 1)], settings.level_slope_pct
        )
        wind_deg = _mean_bearing_deg(layout.turbines["wind_deg"].to_numpy()[rows])
        tower = Tower(height_m, wind_deg - grid.convergence_deg)
        useful = np.setdiff1d(served_by(standing, needs), [-1])
        plan = _best_plan(needs, standing[useful], ground, tower)
        # A new mast may be nearer than an existing one to all the turbines that it covered.
        while not (needed := _has_work(plan, needs)).all():
            useful = useful[needed]
            plan = _best_plan(needs, standing[useful], ground, tower)
        booms_deg = boom_bearings_deg(wind_deg, resource.climates_at(*cells).frequency.mean(0))
        site = SitePlan(complexity, why, needs, plan, tower, booms_deg, heights_m[useful])
        tables.add(site_id, layout.turbines.index[rows], site)
    found = MastPlan(*tables.frames(layout.turbines.index))
    if uncovered := found.turbines["mast_id"].isna().sum():
        warn(
            f"No valid place for a mast lies within reach of {uncovered:,} turbines. "
            "The `mast_note` of their sites says more."
        )
    return found


def _best_plan(needs: CoverNeeds, existing: np.ndarray, ground: MastGround, tower: Tower) -> Plan:
    """Search among the turbines first, and farther away only if that could improve the plan.

    Spots with no room for guy wires are tried last.
    """
    spots = ground.spots(needs, _NEAR_M, _NEAR_SPOTS, tower)
    plan = plan_site(needs, existing, spots[spots["roomy"]])
    least = max(1, len(np.setdiff1d(needs.ridges, existing["ridge"])))
    if plan.unmet.any() or len(plan.alternatives) > least:
        most = min(_WIDE_SPOTS, max(_NEAR_SPOTS, _WIDE_PAIRS // len(needs.turbines)))
        spots = ground.spots(needs, needs.radius_m, most, tower)
    elif plan.poor or plan.worst_pct > SPEED_TOLERANCE_PCT or plan.lacking:
        spots = ground.spots(needs, _AROUND_M, _AROUND_SPOTS, tower)
    else:
        return plan
    plans = [plan_site(needs, existing, spots[spots["roomy"]]), plan]
    plan = min(plans, key=lambda plan: plan.sort_key)
    if plan.unmet.any() or plan.poor or plan.lacking:
        plans.append(plan_site(needs, existing, spots))
    return min(plans, key=lambda plan: plan.sort_key)


def _has_work(plan: Plan, needs: CoverNeeds) -> np.ndarray:
    """Return whether each existing mast is some turbine's nearest, or on a ridge that needs one."""
    is_nearest = np.isin(np.arange(plan.existing), served_by(plan.masts, needs))
    return is_nearest | np.isin(plan.masts["ridge"][: plan.existing], needs.ridges)


def _surroundings(
    turbines: np.ndarray, cells: tuple[np.ndarray, np.ndarray], ridges: np.ndarray, terrain: Terrain
) -> Surroundings:
    relief = terrain.relief
    one_ridge = relief.ridges["ridge_id"].to_numpy() == (ridges[0] if len(ridges) == 1 else -1)
    angles_deg = relief.ridges["wind_angle_deg"].to_numpy()[one_ridge]
    return Surroundings(
        flat=relief.flat_rose[cells],
        rix_pct=relief.rix_pct[cells].astype(float),
        roughness_m=terrain.cover.roughness_m[cells],
        forest=turbines["forest"],
        shore_m=turbines["shore_m"],
        ridges=len(ridges),
        across_wind=bool((angles_deg >= _ACROSS_WIND_DEG).any()),
    )


def _keep_off(layout: Layout, refused: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
    """Return the refused places and existing turbines, each with the radius that masts avoid."""
    points, radii_m = (
        list(shapely.points(layout.built)),
        [layout.spacing.downwind_m] * len(layout.built),
    )
    if refused is not None:
        points, radii_m = [*points, *refused.geometry], [*radii_m, *refused["radius_m"]]
    return gpd.GeoDataFrame({"radius_m": radii_m}, geometry=gpd.GeoSeries(points))


def _stated_heights_m(existing: gpd.GeoDataFrame | None) -> np.ndarray:
    if existing is None:
        return np.empty(0)
    column = find_column(existing, "height_m", "height", "mast height", "tower height")
    stated = existing[column] if column else [""] * len(existing)
    return np.array([parse_number(str(cell).removesuffix(" m")) for cell in stated], float)


def _mean_bearing_deg(bearings_deg: np.ndarray) -> float:
    """Return the mean of the bearings that lie within 90° of the most central one."""
    arrows = np.exp(1j * np.radians(bearings_deg))
    central = arrows[(arrows * arrows.sum().conjugate()).real.argmax()]
    return float(np.angle(arrows[(arrows / central).real > 0].sum(), deg=True).round() % 360)
