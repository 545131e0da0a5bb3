"""The local wind directions in the results: the `flow` layer's arrows, and each site's rose."""

import geopandas as gpd
import numpy as np
from scipy import ndimage

from ...layers.export.outputs import Outputs
from ...layers.export.summary import SiteRose
from ...terrain.arrays.lattice import Lattice
from ..topography.ground import Ground
from .wind_map import Resource

ARROWS = 400
"""About this many arrows stand on the land. One more row stands round it, over the sea."""


def flow_arrows(resource: Resource, ground: Ground) -> Outputs:
    """Return the `flow` layer: a regular net of points, each with its prevailing wind."""
    grid = ground.grid
    net = Lattice(grid.shape, max(round(np.sqrt(np.count_nonzero(ground.area) / ARROWS)), 1))
    near_land = ndimage.binary_dilation(net.reduce(ground.area) > 0)
    rows, cols = (
        np.minimum(nodes * net.step + net.step // 2, length - 1)
        for nodes, length in zip(np.nonzero(near_land), grid.shape, strict=True)
    )
    columns = {
        "direction_deg": resource.direction_at(rows, cols).round(1) % 360,
        "speed_ms": resource.speed_ms[rows, cols].astype(float).round(2),
    }
    points = gpd.points_from_xy(*grid.xy(rows, cols), crs=grid.crs)
    return Outputs(vectors={"flow": gpd.GeoDataFrame(columns, geometry=points)})


def site_roses(turbines: gpd.GeoDataFrame, resource: Resource, ground: Ground) -> Outputs:
    """Return the summary's `site_roses`: the mean rose of each site's turbines."""
    climates = resource.climates_at(*ground.grid.cells(turbines.geometry.x, turbines.geometry.y))
    roses: dict[str, SiteRose] = {}
    for site_id, members in turbines.groupby("site_id").indices.items():
        own = climates[members]
        climate = own.pooled()
        roses[str(site_id)] = {
            "direction_deg": round(float(own.mean_direction_deg), 1) % 360,
            "frequency": climate.frequency.round(4).tolist(),
            "power_share": climate.power_share.round(4).tolist(),
        }
    return Outputs(summary={"site_roses": roses})
