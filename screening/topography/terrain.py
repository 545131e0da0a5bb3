"""The results of all terrain stages, gathered in one value."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...layers.export.outputs import Outputs, merge
from ...layers.export.summary import WindSummary
from .cover import Cover
from .fetch import Fetch
from .ground import Ground
from .relief import Relief
from .shelter import Shelter
from .suitability import Suitability
from .terrain_words import describe_cells


@dataclass(frozen=True)
class Terrain:
    """The ground, its cover and landforms, and the shelter, fetch and suitability of each cell."""

    ground: Ground
    cover: Cover
    relief: Relief
    shelter: Shelter
    fetch: Fetch
    suitability: Suitability

    def outputs(self, full: bool = False) -> Outputs:
        """Return the outputs of every terrain stage, including the ground's.

        The `terrain` command sets `full`. That adds the rasters with a band for each sector, and
        the wind direction, which other commands take from the wind map.
        """
        stages = (self.ground, self.cover, self.relief, self.shelter, self.suitability)
        parts = [stage.outputs() for stage in stages]
        if full:
            wind: WindSummary = {"direction_deg": round(self.relief.wind_deg, 1)}
            parts += [self.fetch.outputs(), Outputs(summary={"wind": wind})]
        return merge(parts)

    def reasons_at(self, rows: ArrayLike, cols: ArrayLike) -> list[list[str]]:
        """Return, for each cell, plain sentences on its terrain, obstacles and roughness."""
        cells = np.atleast_1d(rows), np.atleast_1d(cols)
        return describe_cells(self.relief, self.shelter, self.fetch, *cells)
