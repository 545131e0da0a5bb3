"""The stage that takes trees and roofs out of a surface model, such as Copernicus GLO-30.

The wind model adds the canopy's displacement height and the obstacles to the ground. A surface
model holds them already, so they would be counted twice.
"""

from dataclasses import replace

import geopandas as gpd
import numpy as np
from scipy import ndimage

from ...terrain.dem.morphometry import slope_pct
from .cover import Cover
from .ground import Ground

_BLUR_M = 60.0
"""The standard deviation of the smoothing. The heights of trees are only estimates, and a sharp
correction at a wood's edge would make a slope where there may be none."""
_LOWEST_LAND_M = 0.5


def bare_ground(ground: Ground, cover: Cover, obstacles: gpd.GeoDataFrame) -> Ground:
    """Return the ground lowered by the displacement height, and by the mean height of the roofs.

    Radar sees some way into a canopy, so its surface is taken to lie at the displacement height
    and not at the treetops. No land is lowered to the sea's level.
    """
    grid = ground.grid
    raised_m = cover.displacement_m.astype(np.float32)
    buildings = obstacles[obstacles["kind"] == "building"]
    centres = buildings.centroid
    x, y = centres.x.to_numpy(), centres.y.to_numpy()
    inside = grid.contains(x, y)
    # A building that is larger than a cell raises it by no more than its own height.
    share = np.minimum(buildings.area.to_numpy() / grid.cell_m**2, 1)
    roofs_m = (share * buildings["height_m"].to_numpy())[inside]
    np.add.at(raised_m, grid.cells(x[inside], y[inside]), roofs_m)
    raised_m = ndimage.gaussian_filter(raised_m, _BLUR_M / grid.cell_m)
    floor_m = np.minimum(ground.elevation_m, np.float32(_LOWEST_LAND_M))
    elevation_m = np.maximum(ground.elevation_m - raised_m, floor_m)
    return replace(ground, elevation_m=elevation_m, slope_pct=slope_pct(elevation_m, grid.cell_m))
