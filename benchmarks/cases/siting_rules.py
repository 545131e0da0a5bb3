"""Check a screening's turbines and masts with shapely, against the project's original files."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import windward
from windward.screening.settings.project import Project


def breaches(results: windward.Results, project: Project) -> dict[str, int]:
    """Return how often each rule is broken. Exclusions from rasters are not checked."""
    sites, turbines, masts = results.sites.set_index("site_id"), results.turbines, results.masts
    new_masts = masts[~masts["existing"]]
    points = pd.concat([turbines.geometry, new_masts.geometry]).to_numpy()
    bounds = sites.geometry.to_numpy()
    first, second = shapely.STRtree(bounds).query(bounds, "intersects")
    shared_m2 = shapely.area(shapely.intersection(bounds[first], bounds[second]))[first < second]
    own_bounds = sites.geometry[turbines["site_id"]].to_numpy()
    own_masts = masts.dissolve("site_id").geometry.reindex(turbines["site_id"]).to_numpy()
    reach_m = sites["mast_radius_m"][turbines["site_id"]].to_numpy()
    places = turbines.geometry.to_numpy()
    limits = project.sites.min_mw or 0, project.sites.max_mw
    return {
        "in an exclusion or setback": _excluded(points, results, project),
        "inside a spacing ellipse": _crowded(turbines, results),
        "beyond the mast radius": int((~shapely.dwithin(places, own_masts, reach_m)).sum()),
        "outside their site": int((~shapely.contains(own_bounds, places)).sum()),
        "stranded": _stranded(turbines, results.summary["layout"]["max_gap_m"]),
        "overlapping or invalid sites": int((shared_m2 > 0).sum() + (~sites.is_valid).sum()),
        "sites of the wrong size": int((~sites["capacity_mw"].between(*limits)).sum()),
    }


def _excluded(points: np.ndarray, results: windward.Results, project: Project) -> int:
    tip_m, count = project.turbine.hub_m + project.turbine.rotor_m / 2, 0
    for rule in project.exclusions:
        if rule.path.suffix != ".tif":
            layer = gpd.read_file(rule.path, layer=rule.layer, where=rule.where)
            features = layer.to_crs(results.grid.crs).make_valid().to_numpy()
            setback_m = rule.setback_m or (rule.setback_tip_heights or 0) * tip_m
            count += len(set(shapely.STRtree(features).query(points, "dwithin", setback_m)[0]))
    return count


def _crowded(turbines: gpd.GeoDataFrame, results: windward.Results) -> int:
    """Count the pairs that are too close, with `wind_deg` read from true or from grid north."""
    spacing = results.summary["spacing"]
    places = turbines.geometry.x.to_numpy() + 1j * turbines.geometry.y.to_numpy()
    close = np.zeros((len(places), len(places)), bool)
    for turn_deg in (0, results.grid.convergence_deg):
        wind = np.exp(1j * np.radians(90 - turbines["wind_deg"].to_numpy() + turn_deg))
        offsets = (places - places[:, None]) / wind[:, None]
        share = np.hypot(
            offsets.real / spacing["downwind_m"], offsets.imag / spacing["crosswind_m"]
        )
        close |= share < 1 - 1e-9
    return int(close.sum() - len(places))


def _stranded(turbines: gpd.GeoDataFrame, gap_m: float) -> int:
    """Count the groups of turbines, beyond one for each site, that no steps within the gap join."""
    from scipy.sparse.csgraph import connected_components

    places = turbines.geometry.x.to_numpy() + 1j * turbines.geometry.y.to_numpy()
    site_ids = turbines["site_id"].to_numpy()
    joined = (abs(places - places[:, None]) <= gap_m + 1e-6) & (site_ids == site_ids[:, None])
    return connected_components(joined)[0] - len(set(site_ids))
