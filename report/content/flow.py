"""Turn the `flow` layer's points into arrows that any map can draw as lines."""

import numpy as np
import shapely

from ...screening.pipeline.results import Results
from .account import layer

_LONGEST, _SHORTEST = 0.9, 0.2
"""The limits of an arrow's length, as shares of the distance between points."""
_BARB = 0.3 * np.exp(1j * np.radians([155, -155]))
"""The two barbs of an arrow of length 1 that points along the real axis."""


def flow_arrows(results: Results) -> np.ndarray:
    """Return an arrow for each point, which points downwind and grows with the wind speed.

    Results that have no `flow` layer give no arrows.
    """
    flow = layer(results, "flow")
    if len(flow) < 2:
        return np.empty(0, object)
    points = flow.geometry.to_numpy()
    apart_m = shapely.STRtree(points).query_nearest(points, exclusive=True, return_distance=True)[1]
    speed = flow["speed_ms"].to_numpy(float)
    share = speed / np.nanpercentile(speed, 95) if (speed > 0).any() else np.ones(len(flow))
    length_m = np.median(apart_m) * np.nan_to_num(_LONGEST * share).clip(_SHORTEST, _LONGEST)
    from_deg = flow["direction_deg"].to_numpy(float) - results.grid.convergence_deg
    shaft = (length_m * np.exp(1j * np.radians(270 - from_deg)))[:, None]
    centre = (shapely.get_x(points) + 1j * shapely.get_y(points))[:, None]
    corners = centre + shaft * np.array([-0.5, 0.5, *(0.5 + _BARB)])
    corners = corners[np.isfinite(corners).all(axis=1)]
    strokes = np.stack([corners.real, corners.imag], axis=-1)[:, [[0, 1], [2, 1], [3, 1]]]
    return shapely.multilinestrings(shapely.linestrings(strokes))
