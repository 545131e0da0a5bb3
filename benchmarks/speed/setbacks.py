"""The land left by 200,000 buildings and 20,000 roads on 3,000 x 3,000 cells, reading included."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

EPSG, WEST, SOUTH, CELL_M, CELLS = 32633, 455_000, 4_000_020, 30, 3000
SIDE_M = CELL_M * CELLS
SETBACKS_M = {"buildings": 500, "roads": 100}


def write_layers(folder: Path) -> None:
    """Write buildings in 400 villages, and winding roads of about a kilometre each."""
    rng = np.random.default_rng(0)
    villages = rng.uniform(0, SIDE_M, (400, 2)) + np.array([WEST, SOUTH])
    centres = villages[rng.integers(len(villages), size=200_000)] + rng.normal(0, 300, (200_000, 2))
    half_m = rng.uniform(4, 10, centres.shape)
    buildings = shapely.box(*(centres - half_m).T, *(centres + half_m).T)
    headings = rng.uniform(0, 2 * np.pi, (20_000, 1)) + rng.normal(0, 0.3, (20_000, 10)).cumsum(1)
    steps_m = 100 * np.stack([np.cos(headings), np.sin(headings)], -1)
    starts = rng.uniform(0, SIDE_M, (20_000, 1, 2)) + np.array([WEST, SOUTH])
    roads = shapely.linestrings(starts + steps_m.cumsum(1))
    for name, shapes in (("buildings", buildings), ("roads", roads)):
        gpd.GeoSeries(shapes, crs=EPSG).to_file(folder / f"{name}.gpkg")


def ours(folder: Path) -> float:
    from pyproj import CRS

    from windward.layers.grid.grid import Grid
    from windward.screening.constraints.exclusions import cells_near, read_exclusion
    from windward.screening.settings.land import ExclusionSettings

    grid = Grid(CRS(EPSG), WEST, SOUTH + SIDE_M, CELL_M, CELLS, CELLS)
    taken = np.zeros(grid.shape, bool)
    for name, setback_m in SETBACKS_M.items():
        layer = {"name": name, "path": folder / f"{name}.gpkg", "setback_m": setback_m}
        exclusion = read_exclusion(ExclusionSettings.model_validate(layer), grid, 0)
        taken |= cells_near(exclusion.geometries, setback_m, grid)
    return float((~taken).sum() * grid.cell_km2)


def peer(folder: Path) -> float:
    from atlite.gis import ExclusionContainer

    excluder = ExclusionContainer(crs=EPSG, res=CELL_M)
    for name, setback_m in SETBACKS_M.items():
        excluder.add_geometry(folder / f"{name}.gpkg", buffer=setback_m)
    square = gpd.GeoSeries([shapely.box(WEST, SOUTH, WEST + SIDE_M, SOUTH + SIDE_M)], crs=EPSG)
    available, _ = excluder.compute_shape_availability(square)
    return float(available.sum() * CELL_M**2 / 1e6)
