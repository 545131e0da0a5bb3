"""The rasters under the maps, and the ground that lies beyond the elevation model."""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from ...screening.pipeline.results import Results
from .hillshade import Bounds, tint
from .palette import NO_ELEVATION, NOT_SCREENED


@dataclass(frozen=True)
class Surface:
    """The rasters that the figures of every site need, read once. They are NaN at sea."""

    elevation_m: np.ndarray
    roughness_m: np.ndarray
    displacement_m: np.ndarray

    @classmethod
    def of(cls, results: Results) -> "Surface":
        return cls(*(results.rasters[name] for name in ("elevation", "roughness", "displacement")))


def fade_outside_boundary(
    picture: Image.Image, results: Results, elevation_m: np.ndarray, bounds: Bounds
) -> bool:
    """Fade, in place, the land outside the project's boundary, and return whether there is any.

    Under 2 % of the land is ignored, since a DEM's shore and a mapped one never quite agree.
    """
    land, first_rule = np.isfinite(elevation_m), results.rasters["excluded_by"]
    outside = land & (first_rule == np.iinfo(first_rule.dtype).max)
    if np.count_nonzero(outside) < 0.02 * np.count_nonzero(land):
        return False
    tint(picture, outside, results.grid, bounds, NOT_SCREENED, 0.75)
    return True


def grey_beyond_dem(
    picture: Image.Image, results: Results, elevation_m: np.ndarray, bounds: Bounds
) -> bool:
    """Paint grey, in place, the ground that has no elevation, and return whether any is in view.

    On a mainland that ground would otherwise look like sea. Around an island, the sea is assumed to
    continue beyond the DEM.
    """
    edges = np.r_[elevation_m[[0, -1]].ravel(), elevation_m[:, [0, -1]].ravel()]
    if results.summary["ground"]["sea"] == "none":
        covered = np.isfinite(elevation_m)
    elif np.isfinite(edges).mean() > 0.1:
        covered = np.broadcast_to(True, elevation_m.shape)
    else:
        return False
    beyond = Image.new("RGB", picture.size, "white")
    tint(beyond, covered, results.grid, bounds, "black", 1)
    mask = beyond.convert("L").point(lambda level: 255 * (level > 8))
    picture.paste(NO_ELEVATION, mask=mask)
    return mask.getbbox() is not None
