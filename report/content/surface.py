"""The rasters that the figures of all sites share, read once."""

from dataclasses import dataclass

import numpy as np

from ...screening.pipeline.results import Results


@dataclass(frozen=True)
class Surface:
    """They are NaN at sea."""

    elevation_m: np.ndarray
    roughness_m: np.ndarray
    displacement_m: np.ndarray

    @classmethod
    def of(cls, results: Results) -> "Surface":
        return cls(*(results.rasters[name] for name in ("elevation", "roughness", "displacement")))
