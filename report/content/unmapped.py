"""Ground beyond the elevation model, which on a mainland must not pass for sea."""

import numpy as np
from PIL import Image

from ...screening.pipeline.results import Results
from .hillshade import Bounds, tint

UNMAPPED = "#ececec"


def grey_unmapped(
    picture: Image.Image, results: Results, elevation_m: np.ndarray, bounds: Bounds
) -> bool:
    """Cover what the model does not, in place, and say whether any of that is in view.

    Past the edge of an island's model, the sea may be taken to go on.
    """
    edges = np.r_[elevation_m[[0, -1]].ravel(), elevation_m[:, [0, -1]].ravel()]
    if results.summary["ground"]["sea"] == "none":
        mapped = np.isfinite(elevation_m)
    elif np.isfinite(edges).mean() > 0.1:
        mapped = np.broadcast_to(True, elevation_m.shape)
    else:
        return False
    unmapped = Image.new("RGB", picture.size, "white")
    tint(unmapped, mapped, results.grid, bounds, "black", 1)
    mask = unmapped.convert("L").point(lambda level: 255 * (level > 8))
    picture.paste(UNMAPPED, mask=mask)
    return mask.getbbox() is not None
