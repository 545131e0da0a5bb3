"""The stage that casts the wakes of buildings, shelterbelts, trees and forest edges."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from ...errors import warn
from ...layers.export.outputs import Outputs, Ramp, Raster
from ...layers.export.summary import ObstacleSummary
from ...terrain.arrays.distance import cells_within
from ...terrain.arrays.roses import RoseField
from ...terrain.obstacles.wake_field import canopy_zone_pct, nearby_top_m, trace_wakes
from ...terrain.obstacles.wake_kernels import Sites
from ...terrain.obstacles.wake_tables import NEARBY_CLEARANCE_M
from ...terrain.roughness.lengths import DISPLACEMENT_PER_CANOPY
from ..settings.energy import TurbineSettings
from ..settings.terrain import TerrainSettings
from .cover import Cover
from .ground import Ground
from .obstacles import forest_blocks, obstacle_blocks, read_obstacles
from .zones import outline_zones

__all__ = ["Shelter", "cast_wakes", "read_obstacles"]

_KEEPS_OUT = {
    1: "No masts; the rotor is mostly or wholly above the zone",
    2: "No masts or turbines",
    3: "No turbines; the rotor is too near the canopy",
}


@dataclass(frozen=True)
class Shelter:
    """Obstacle wakes at the project's rotor.

    `clear_hub_m` is the lowest hub at which the whole rotor clears all disturbed air, or 0 where
    there is none.
    """

    loss_pct: np.ndarray
    turbulence_pct: np.ndarray
    clear_hub_m: np.ndarray
    disturbance: np.ndarray
    """From 0, where the rotor is clear of disturbed air, to 1, where no turbine may stand."""
    disturbed: np.ndarray
    """The cells where no turbine may stand."""
    mast_disturbed: np.ndarray
    """The cells where no mast may stand."""
    hub_m: float
    waked: np.ndarray
    """The flat indices of the cells whose rotor loses speed, in rising order."""
    speed_loss_pct: np.ndarray
    """The speed loss of each of those cells while the local wind is in each sector, as (n, 12)."""
    obstacles: gpd.GeoDataFrame
    zones: gpd.GeoDataFrame
    summary: ObstacleSummary

    def outputs(self) -> Outputs:
        rasters = {
            "wake_loss": Raster(
                self.loss_pct, "Yearly power loss to obstacle wakes", "%", Ramp("OrRd", 0, 40)
            ),
            "wake_turbulence": Raster(
                self.turbulence_pct, "Turbulence rise in obstacle wakes", "%", Ramp("PuRd", 0, 20)
            ),
            "clear_hub": Raster(
                self.clear_hub_m, "Lowest hub height that clears the wakes", "m", Ramp("Purples", 0)
            ),
        }
        vectors = {"wake_zones": self.zones, "obstacles": self.obstacles}
        found = {name: layer for name, layer in vectors.items() if len(layer)}
        return Outputs(rasters, found, {"obstacles": self.summary})


def cast_wakes(
    obstacles: gpd.GeoDataFrame,
    ground: Ground,
    cover: Cover,
    roses: RoseField,
    turbine: TurbineSettings,
    settings: TerrainSettings,
) -> Shelter:
    """Cast the wakes of obstacles and forest edges, and find where turbines and masts may stand.

    Obstacle heights are uncertain, so a turbine is excluded only if `max_disturbed_pct` of its
    rotor is in disturbed air. A mast also measures near the ground, so it is excluded under any
    disturbed zone.
    """
    grid, radius_m = ground.grid, turbine.rotor_m / 2
    mapped = obstacle_blocks(obstacles, grid, ground.elevation_m)
    edges = forest_blocks(cover.forest, cover.canopy_m, grid.cell_m, ground.elevation_m)
    blocks = np.concatenate([mapped, edges])
    sites = Sites(
        ground.elevation_m, ground.land, cover.canopy_m, grid.cell_m, turbine.hub_m, radius_m
    )
    roses = roses.on_grid(grid.convergence_deg)
    wakes = trace_wakes(
        blocks, sites, roses, settings.negligible_power_pct, settings.wake_length_heights
    )
    top_m = nearby_top_m(blocks, sites) if settings.clearance == "nearby" else wakes.zone_top_m
    if settings.clearance == "tallest":
        top_m = np.maximum(top_m, wakes.tallest_upwind_m)
    top_m = np.maximum(top_m, (cover.canopy_m + NEARBY_CLEARANCE_M) * cover.forest)
    footprints = obstacles.geometry.to_numpy()
    footprints = footprints[shapely.area(footprints) > 0]
    built_on = cells_within(footprints, 0, grid.west, grid.north, grid.cell_m, grid.shape)
    clear_hub_m = np.where(top_m > 0, top_m + np.float32(radius_m), top_m)
    too_low = clear_hub_m > turbine.hub_m + 0.01
    if settings.clearance == "wakes" and settings.max_disturbed_pct:
        in_zone_pct = np.maximum(wakes.in_zone_pct, canopy_zone_pct(sites))
        disturbance = np.minimum(in_zone_pct / settings.max_disturbed_pct, 1) * too_low
        # A blade below the displacement height strikes even trees a third lower than mapped.
        disturbance[turbine.hub_m - radius_m < DISPLACEMENT_PER_CANOPY * cover.canopy_m] = 1
    else:
        disturbance = too_low.astype(np.float32)
    disturbance[built_on] = 1
    disturbed = (disturbance >= 1) & ground.land
    mast_disturbed = ((wakes.zone_top_m > 0) | built_on | (too_low & ~cover.forest)) & ground.land
    summary: ObstacleSummary = {
        "count": len(obstacles),
        "forest_edge_km": round(2 * float(edges["half_length"].sum()) / 1000, 1),
        "no_turbine_km2": round(float((disturbed & ground.area).sum()) * grid.cell_km2, 3),
        "no_mast_km2": round(float((mast_disturbed & ground.area).sum()) * grid.cell_km2, 3),
    }
    _warn_of_lost_land(clear_hub_m[disturbed & too_low & ground.area], ground, turbine.hub_m)
    return Shelter(
        wakes.power_loss_pct,
        wakes.turbulence_pct,
        clear_hub_m,
        disturbance,
        disturbed,
        mast_disturbed,
        turbine.hub_m,
        wakes.slowed,
        wakes.speed_loss_pct,
        obstacles,
        _zones(disturbed, mast_disturbed, ground),
        summary,
    )


def _warn_of_lost_land(needed_hub_m: np.ndarray, ground: Ground, hub_m: float) -> None:
    if len(needed_hub_m) > 0.02 * ground.area.sum():
        warn(
            f"On {len(needed_hub_m) * ground.grid.cell_km2:,.1f} km² too much of the rotor would "
            "be in the disturbed air of obstacles or forest, so no turbine stands there. A hub of "
            f"{np.ceil(np.percentile(needed_hub_m, 90)):.0f} m in place of {hub_m:g} m would "
            "clear nine tenths of it. See `terrain.max_disturbed_pct` and `terrain.clearance`."
        )


def _zones(disturbed: np.ndarray, mast_disturbed: np.ndarray, ground: Ground) -> gpd.GeoDataFrame:
    classes = np.where(mast_disturbed, disturbed + np.uint8(1), disturbed * np.uint8(3))
    polygons, value = outline_zones(classes * ground.area, ground.grid)
    columns = {
        "zone": [_KEEPS_OUT[n] for n in value],
        "no_turbine": value >= 2,
        "no_mast": value <= 2,
    }
    return gpd.GeoDataFrame(columns, geometry=polygons, crs=ground.grid.crs)
