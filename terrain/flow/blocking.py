"""Trade-wind blocking: high ground under an inversion sends the wind round it.

See IRENA (2015), section 3.4. The air below the inversion is one layer that conserves its mass:
div(depth x grad φ) = 0, and the wind is grad φ. That holds only for forms wider than the layer is
deep, so the layer is given the ground blurred over its depth. The equation is linear, so two
solutions give the flow from every direction.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu
from scipy.special import ndtr

from ...errors import InputError

FEELS_LID = (0.1, 0.3)
"""Ground lower than the first share of the layer's depth is left to the linear model. From the
second share, the layer alone models the broad forms."""
DEPTH_VARIATION = 0.25
"""The standard deviation of the layer's depth from day to day, as a share of its mean."""

_LEAST_DEPTH_M = 100.0
_THINNEST = 0.03
"""The share of its depth that the layer keeps over the highest ground, for a stable solution."""
_MARGIN_WIDTHS = 1.4 ** np.arange(1, 17)
"""The widths, in nodes, of the cells that carry the layer far beyond the map."""


@dataclass(frozen=True)
class Inversion:
    """An inversion `depth_m` above the lowest ground at the map's edge, which is at `base_m`.

    The layer under it models `share` of the effect of the ground blurred by `sigma_m`.
    """

    base_m: float
    depth_m: float
    sigma_m: float
    share: float

    def time_above(self, height_m: np.ndarray) -> np.ndarray:
        """Return the share of the time for which heights above the sea are above the inversion."""
        return ndtr(((height_m - self.base_m) / self.depth_m - 1) / DEPTH_VARIATION)


def base_level_m(elevation_m: np.ndarray) -> float:
    """Return the height from which the wind approaches: the sea, or a mainland's lowest edge."""
    return float(max(min(elevation_m[[0, -1]].min(), elevation_m[:, [0, -1]].min()), 0))


def place_inversion(elevation_m: np.ndarray, inversion_m: float, spacing_m: float) -> Inversion:
    """Describe an inversion over some ground, for a layer solved at nodes `spacing_m` apart."""
    base_m = base_level_m(elevation_m)
    depth_m = float(inversion_m - base_m)
    if depth_m < _LEAST_DEPTH_M:
        raise InputError(
            f"[wind] inversion_m is {inversion_m:g}, but the ground round the map stands at "
            f"{base_m:.0f} m or more. Give the inversion's height above the sea, or remove it."
        )
    share = float(np.interp((elevation_m.max() - base_m) / depth_m, FEELS_LID, (0, 1)))
    return Inversion(base_m, depth_m, max(depth_m, 2 * spacing_m), share)


def layer_flow(ground_m: np.ndarray, spacing_m: float, inversion: Inversion) -> np.ndarray:
    """Return the layer's wind as (2, 2, rows, cols), for an undisturbed wind of speed 1.

    The first axis is the undisturbed wind: along the rows' axis, or along the columns'. The second
    holds those two components of the local wind.
    """
    sigma = inversion.sigma_m / spacing_m
    rim, margin = int(np.ceil(2 * sigma)), len(_MARGIN_WIDTHS)
    bed = np.pad((ground_m - inversion.base_m).clip(0) / inversion.depth_m, rim, "edge")
    bed = np.pad(ndimage.gaussian_filter(bed, sigma, mode="nearest"), margin, "linear_ramp")
    widths = [
        np.concatenate([_MARGIN_WIDTHS[::-1], np.ones(length - 2 * margin), _MARGIN_WIDTHS])
        for length in bed.shape
    ]
    places = [np.cumsum(width) - width / 2 for width in widths]
    fixed = np.ones(bed.shape)
    fixed[1:-1, 1:-1] = 0
    # A large weight on the outermost cells holds them at the undisturbed potential.
    fixed = 1e9 * fixed.ravel()
    matrix = _flux_matrix(np.maximum(1 - bed, _THINNEST), widths) + sparse.diags(fixed)
    solver = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A")
    core = slice(rim + margin, -rim - margin)
    winds = []
    for undisturbed in np.meshgrid(*places, indexing="ij"):
        potential = solver.solve(fixed * undisturbed.ravel()).reshape(bed.shape)
        winds.append([part[core, core] for part in np.gradient(potential, *places)])
    return np.array(winds, np.float32)


def _flux_matrix(depth: np.ndarray, widths: list[np.ndarray]) -> sparse.csr_matrix:
    """Return the finite-volume matrix that gives each cell's outflow from the potential."""
    index = np.arange(depth.size, dtype=np.int32).reshape(depth.shape)
    matrix = sparse.csr_matrix((depth.size, depth.size))
    for cells, deep, along, across in ((index, depth, *widths), (index.T, depth.T, *widths[::-1])):
        resistance = along[:, None] / (2 * deep)
        conductance = (across / (resistance[:-1] + resistance[1:])).ravel()
        pairs = cells[:-1].ravel(), cells[1:].ravel()
        links = sparse.csr_matrix((conductance, pairs), shape=matrix.shape)
        links += links.T
        matrix += sparse.diags(np.asarray(links.sum(1)).ravel()) - links
    return matrix
