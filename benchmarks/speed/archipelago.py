"""Ten copies of Oahu side by side as one project: ten times the cells and the features."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import tomlkit

import windward
from windward.layers.grid.grid import Grid
from windward.layers.raster.rasters import read_classes

ROWS, COLS = 5, 2


def write_archipelago(oahu: Path, results: windward.Results, folder: Path) -> Path:
    """Write the copies south and east of the real island, which keeps the weather station."""
    folder.mkdir()
    project = tomlkit.parse((oahu / "project.toml").read_text("utf-8")).unwrap()
    grid, area, cover = results.grid, project["area"], project["land_cover"]
    _tile(np.nan_to_num(results.rasters["elevation"]), grid, folder / area["dem"])
    classes = read_classes(oahu / cover["path"], grid).filled(0).astype(np.uint8)
    _tile(classes, grid, folder / cover["path"])
    for table, key in ((cover, "legend"), (project["wind"], "record")):
        table[key] = str(oahu / table[key])
    layers = [(table, "path") for table in (*project["exclusions"], project["roads"])]
    for table, key in [(area, "boundary"), *layers]:
        if table[key] != cover["path"]:
            table[key] = _repeat(oahu / table[key], grid, folder)
    (folder / "project.toml").write_text(tomlkit.dumps(project), encoding="utf-8")
    return folder / "project.toml"


def _tile(values: np.ndarray, grid: Grid, path: Path) -> None:
    whole = np.tile(values, (ROWS, COLS))
    layout = {"height": len(whole), "width": whole.shape[1], "count": 1, "dtype": whole.dtype}
    place = {"crs": grid.crs, "transform": grid.transform}
    with rasterio.open(path, "w", tiled=True, compress="deflate", **layout, **place) as file:
        file.write(whole, 1)


def _repeat(path: Path, grid: Grid, folder: Path) -> str:
    shapes = gpd.read_file(path).geometry.to_crs(grid.crs)
    height_m, width_m = grid.rows * grid.cell_m, grid.cols * grid.cell_m
    copies = [shapes.translate(c * width_m, -r * height_m) for r, c in np.ndindex(ROWS, COLS)]
    pd.concat(copies, ignore_index=True).to_file(folder / f"{path.stem}.gpkg")
    return f"{path.stem}.gpkg"
