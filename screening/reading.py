"""All that the terrain stages found, as one value."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..layers.outputs import Outputs
from .cover import Cover
from .fetch import Fetch
from .ground import Ground
from .relief import Relief
from .shelter import Shelter
from .suitability import Suitability
from .terrain_words import describe_cells


@dataclass(frozen=True)
class Terrain:
    """The ground as the siting handbook reads it."""

    ground: Ground
    cover: Cover
    relief: Relief
    shelter: Shelter
    fetch: Fetch
    suitability: Suitability

    def outputs(self, full: bool = False) -> Outputs:
        """Those of every part, the ground included. `full` adds the rasters with a band a sector."""
        stages = (self.ground, self.cover, self.relief, self.shelter, self.suitability)
        parts = [*(stage.outputs() for stage in stages), self.fetch.outputs(full)]
        return Outputs(
            {name: raster for part in parts for name, raster in part.rasters.items()},
            {name: layer for part in parts for name, layer in part.vectors.items()},
            {name: value for part in parts for name, value in part.summary.items()},
        )

    def reasons_at(self, rows: ArrayLike, cols: ArrayLike) -> list[list[str]]:
        """For each cell, plain sentences on its terrain, then its obstacles, then its roughness."""
        cells = np.atleast_1d(rows), np.atleast_1d(cols)
        return describe_cells(self.relief, self.shelter, self.fetch, *cells)
