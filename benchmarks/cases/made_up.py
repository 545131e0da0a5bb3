"""Projects on made-up ground, for the checks that go through the public commands."""

from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import tomlkit

from windward.layers.grid.grid import Grid


def write_project(folder: Path, elevation_m: np.ndarray, grid: Grid, **tables: Any) -> Path:
    """Write a DEM and a project file with the given tables, and return the project's path."""
    shape = {"height": grid.rows, "width": grid.cols, "count": 1, "dtype": "float32"}
    with rasterio.open(
        folder / "dem.tif", "w", crs=grid.crs, transform=grid.transform, **shape
    ) as dem:
        dem.write(elevation_m.astype(np.float32), 1)
    project = {"format": 1, "area": {"dem": "dem.tif"}, **tables}
    (folder / "project.toml").write_text(tomlkit.dumps(project), encoding="utf-8")
    return folder / "project.toml"
