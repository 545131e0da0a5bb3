"""The noise and flicker at each site's worst receptor, and what the limits cost in energy."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...layers.export.outputs import Outputs
from ...layers.export.summary import ImpactsSummary, LimitsCost
from ...terrain.impacts.noise import sound_energy
from ...wind.impacts import sound
from ...wind.impacts.sun import nominal_utc_offset_h
from .limits import NEGLIGIBLE_DB
from .neighbourhood import Neighbourhood, Scene

USUAL_LIMIT_DB, USUAL_LIMIT_H, USUAL_LIMIT_MINUTES = 40.0, 30.0, 30
CAVEAT = (
    "Noise, flicker, visibility and turbine class are screening estimates, and not a permit study."
)
COLUMNS = ["noise_db", "flicker_h", "flicker_min", "nearest_receptor_m"]


def farms_of(turbines: gpd.GeoDataFrame) -> dict[object, np.ndarray]:
    """Return the row numbers of each `site_id`'s turbines. Without the column, all are one farm."""
    if "site_id" not in turbines:
        return {1: np.arange(len(turbines))}
    site_ids = turbines["site_id"].to_numpy()
    return dict(pd.Series(site_ids).groupby(site_ids, dropna=False).indices)


def expose_sites(scene: Scene, turbines: gpd.GeoDataFrame) -> pd.DataFrame:
    """Return, by `site_id`, the noise and flicker at the worst receptor that the site affects.

    Existing turbines count, and other sites do not, since the sites are alternatives.
    """
    around, xy, rows = Neighbourhood(scene), shapely.get_coordinates(turbines.geometry), {}
    points = scene.receptors.xy
    built = sound_energy(
        around.surface, around.propagation, scene.built, scene.built_octaves_db, points
    )
    for site_id, own in farms_of(turbines).items():
        farm = xy[own]
        shaded = around.flicker(farm, points[around.near(farm, around.flicker_reach_m)])
        rows[site_id] = (
            _loudest_db(around, farm, built),
            shaded.hours.max(initial=0),
            shaded.most_minutes.max(initial=0),
            np.linalg.norm(points[around.nearest(farm)] - farm, axis=1).min(),
        )
    table = pd.DataFrame(list(rows.values()), list(rows), COLUMNS, float)
    return table.round({"noise_db": 2, "flicker_h": 1, "nearest_receptor_m": 0})


def _loudest_db(around: Neighbourhood, farm: np.ndarray, built: np.ndarray) -> float:
    """Return the highest level among the receptors at which the farm's own part is not negligible.

    If existing turbines drown it everywhere, the level is that where its own part is greatest.
    """
    points, sources = around.receptors.xy, (around.machines(farm), around.scene.octaves_db)
    least_share = float(sound.energy(-NEGLIGIBLE_DB))

    def heard(some: np.ndarray) -> np.ndarray:
        return sound_energy(around.surface, around.propagation, *sources, points[some])

    nearest = around.nearest(farm)
    floor = heard(nearest).max() * (least_share if built.any() else 1)
    rivals = around.near(farm, float(around.noise_reach_m(floor / len(farm))))
    rivals = np.union1d(nearest, rivals[around.loudest(farm, points[rivals]) >= floor])
    own = heard(rivals)
    total = own + built[rivals]
    counts = (own >= least_share * total) | (own == own.max())
    return float(sound.level_db(total[counts].max()))


def limits_cost(
    limited: gpd.GeoDataFrame,
    free: gpd.GeoDataFrame,
    waked_mwh: Callable[[np.ndarray], np.ndarray],
    to_net: float | None,
) -> LimitsCost:
    """Compare the turbines of all sites with the limits and without them.

    `to_net` turns AEP after wakes into net AEP. It is None if the AEP is only relative.
    """

    def total_mwh(turbines: gpd.GeoDataFrame) -> float:
        xy = shapely.get_coordinates(turbines.geometry)
        return float(sum(waked_mwh(xy[own]).sum() for own in farms_of(turbines).values()))

    kept_mwh, free_mwh = total_mwh(limited), total_mwh(free)
    return {
        "turbines": len(limited),
        "turbines_without": len(free),
        "net_mwh": to_net and round(to_net * kept_mwh, 1),
        "net_mwh_without": to_net and round(to_net * free_mwh, 1),
        "lost_pct": round(100 * (1 - kept_mwh / free_mwh), 1) if free_mwh else 0.0,
    }


def describe_scene(scene: Scene, cost: LimitsCost | None = None) -> Outputs:
    """Return the summary of what the estimates rest on."""
    total_db = float(sound.level_db(sound.energy(scene.octaves_db).sum()))
    summary: ImpactsSummary = {
        "caveat": CAVEAT,
        "receptors": len(scene.receptors.features),
        "sound_power_db": round(total_db, 1),
        "sound_power_estimated": not scene.sound_is_given,
        "existing_turbines": len(scene.built),
        "limit_db": scene.noise.limit_db,
        "limit_h": scene.flicker.limit_h,
        "utc_offset_h": nominal_utc_offset_h(Neighbourhood(scene).lonlat[0]),
    }
    if cost:
        summary["cost"] = cost
    return Outputs(summary={"impacts": summary})
