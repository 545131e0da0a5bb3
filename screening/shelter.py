"""The stage that casts the wakes of buildings, shelterbelts, trees and forest edges."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ..errors import warn
from ..layers.outputs import Classes, Outputs, Ramp, Raster
from ..terrain.compass import GridRose
from ..terrain.distance import cells_within
from ..terrain.obstacles import NEARBY_CLEARANCE_M
from ..terrain.wake_field import Rotor, WakeField, trace_wakes
from ..wind.climate import Climate
from .cover import Cover
from .ground import Ground
from .obstacle_layers import read_obstacles
from .settings.energy import TurbineSettings
from .settings.terrain import TerrainSettings
from .wake_blocks import forest_blocks, obstacle_blocks
from .zones import outline_zones

__all__ = ["Shelter", "cast_wakes", "read_obstacles"]

KEEPS_OUT = Classes(
    {
        0: ("Undisturbed", "#ffffff00"),
        1: ("No masts; the rotor is above the zone", "#fdb863"),
        2: ("No masts or turbines", "#5e3c99"),
        3: ("No turbines; the rotor is too near the canopy", "#b2abd2"),
    }
)


@dataclass(frozen=True)
class Shelter:
    """Obstacle wakes at the project's rotor. `clear_hub_m` is 0 where nothing is to be cleared."""

    loss_pct: np.ndarray
    turbulence_pct: np.ndarray
    clear_hub_m: np.ndarray
    disturbed: np.ndarray
    mast_disturbed: np.ndarray
    hub_m: float
    waked: np.ndarray
    """The flat indices of the cells whose rotor loses speed, in rising order."""
    speed_loss_pct: np.ndarray
    """(waked, 12)."""
    obstacles: gpd.GeoDataFrame
    zones: gpd.GeoDataFrame
    summary: dict[str, Any]

    def speed_factor(self, sector: int) -> np.ndarray | None:
        """What wakes leave of the speed at the rotor; None where they take nothing."""
        if not self.speed_loss_pct[:, sector].any():
            return None
        factor = np.ones(self.loss_pct.shape, np.float32)
        factor.ravel()[self.waked] -= self.speed_loss_pct[:, sector].astype(np.float32) / 100
        return factor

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
    climate: Climate,
    turbine: TurbineSettings,
    settings: TerrainSettings,
) -> Shelter:
    """A turbine keeps out where its rotor would dip into a disturbed zone, and a mast wherever
    a zone passes over its foot, since it also measures near the ground."""
    grid, radius_m = ground.grid, turbine.rotor_m / 2
    mapped = obstacle_blocks(obstacles, grid, ground.elevation_m)
    edges = forest_blocks(cover.forest, cover.canopy_m, grid.cell_m, ground.elevation_m)
    wakes = trace_wakes(
        np.concatenate([mapped, edges]),
        ground.elevation_m,
        ground.land,
        cover.forest,
        grid.cell_m,
        GridRose.of(climate, grid.convergence_deg),
        Rotor(turbine.hub_m, radius_m),
        settings.negligible_power_pct,
        settings.wake_length_heights,
    )

    def on_grid(values: np.ndarray) -> np.ndarray:
        whole = np.zeros(grid.shape, values.dtype)
        whole[wakes.rows, wakes.cols] = values
        return whole

    top_m = on_grid(_height_to_clear(wakes, settings))
    top_m[cover.forest] = np.maximum(
        top_m[cover.forest], cover.canopy_m[cover.forest] + NEARBY_CLEARANCE_M
    )
    footprints = obstacles.geometry.to_numpy()
    footprints = footprints[shapely.area(footprints) > 0]
    built_on = cells_within(footprints, 0, grid.west, grid.north, grid.cell_m, grid.shape)
    clear_hub_m = np.where(top_m > 0, top_m + np.float32(radius_m), top_m)
    too_low = clear_hub_m > turbine.hub_m + 0.01
    disturbed = (too_low | built_on) & ground.land
    mast_disturbed = (
        on_grid(wakes.zone_top_m > 0) | built_on | too_low & ~cover.forest
    ) & ground.land
    slowed = wakes.speed_loss_pct.any(axis=1)
    summary = {
        "count": len(obstacles),
        "forest_edge_km": round(2 * float(edges["half_length"].sum()) / 1000, 1),
        "no_turbine_km2": round(float((disturbed & ground.area).sum()) * grid.cell_km2, 3),
        "no_mast_km2": round(float((mast_disturbed & ground.area).sum()) * grid.cell_km2, 3),
    }
    _warn_of_lost_land(clear_hub_m[too_low & ground.area], ground, turbine.hub_m)
    return Shelter(
        on_grid(wakes.power_loss_pct),
        on_grid(wakes.turbulence_pct),
        clear_hub_m,
        disturbed,
        mast_disturbed,
        turbine.hub_m,
        np.ravel_multi_index((wakes.rows[slowed], wakes.cols[slowed]), grid.shape),
        wakes.speed_loss_pct[slowed].astype(np.float16),
        obstacles,
        _zones(disturbed, mast_disturbed, ground),
        summary,
    )


def _height_to_clear(wakes: WakeField, settings: TerrainSettings) -> np.ndarray:
    if settings.clearance == "nearby":
        return wakes.nearby_top_m
    if settings.clearance == "tallest":
        return np.maximum(wakes.zone_top_m, wakes.tallest_upwind_m)
    return wakes.zone_top_m


def _warn_of_lost_land(needed_hub_m: np.ndarray, ground: Ground, hub_m: float) -> None:
    if len(needed_hub_m) > 0.02 * ground.area.sum():
        warn(
            f"On {len(needed_hub_m) * ground.grid.cell_km2:,.1f} km² the rotor would dip into the "
            f"disturbed air of obstacles or forest, so no turbine stands there. A hub of "
            f"{np.ceil(np.percentile(needed_hub_m, 90)):.0f} m in place of {hub_m:g} m would clear "
            "nine tenths of it; see also `terrain.clearance`."
        )


def _zones(disturbed: np.ndarray, mast_disturbed: np.ndarray, ground: Ground) -> gpd.GeoDataFrame:
    classes = np.where(mast_disturbed, disturbed + np.uint8(1), disturbed * np.uint8(3))
    polygons, value = outline_zones(classes * ground.area, ground.grid)
    columns = {
        "zone": [KEEPS_OUT.entries[int(n)][0] for n in value],
        "no_turbine": value >= 2,
        "no_mast": value <= 2,
    }
    return gpd.GeoDataFrame(columns, geometry=polygons, crs=ground.grid.crs)
