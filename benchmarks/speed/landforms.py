"""The landform pass on Oahu's working grid, and GRASS's r.geomorphon on the same array."""

from functools import cache
from pathlib import Path

import numpy as np
import rasterio

import windward

from .timing import Timing, time_command

SEARCH_CELLS = 33
DEM = "oahu.tif"


def write_dem(results: windward.Results, folder: Path) -> None:
    """Save the DEM with the sea at 0 m, against which coastal landforms are measured."""
    grid = results.grid
    layout = {"height": grid.rows, "width": grid.cols, "count": 1, "dtype": "float32"}
    with rasterio.open(folder / DEM, "w", crs=grid.crs, transform=grid.transform, **layout) as file:
        file.write(np.nan_to_num(results.rasters["elevation"]), 1)


def ours(folder: Path) -> float:
    """Classify the landforms, and return the area that got one, in km²."""
    from windward.terrain.arrays.roses import RoseField
    from windward.terrain.landforms.classify import find_landforms
    from windward.terrain.landforms.forms import Scales
    from windward.wind.climate.climate import from_direction

    with rasterio.open(folder / DEM) as file:
        elevation_m, cell_m = file.read(1), file.res[0]
    roses = RoseField.uniform(from_direction(60), elevation_m.shape)
    scales = Scales(search_m=SEARCH_CELLS * cell_m)
    forms = find_landforms(elevation_m, elevation_m != 0, cell_m, roses, scales)
    return float(np.count_nonzero(forms.cells.form[elevation_m != 0]) * cell_m**2 / 1e6)


@cache
def time_geomorphon(folder: Path) -> Timing:
    """Time r.geomorphon, without the import of the DEM into GRASS."""
    place = folder / "grass"
    time_command("grass", "-c", folder / DEM, "-e", place)
    session = "grass", place / "PERMANENT", "--exec"
    time_command(*session, "r.in.gdal", f"input={folder / DEM}", "output=dem")
    options = "elevation=dem", "forms=forms", f"search={SEARCH_CELLS}"
    return time_command(*session, "r.geomorphon", *options)
