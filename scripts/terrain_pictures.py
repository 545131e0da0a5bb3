"""Draw the pictures of docs/terrain.md.

python scripts/terrain_pictures.py DATA

DATA holds `oahu/project.toml` and its layers.
"""

import sys
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from PIL import Image
from pyproj import CRS

import windward
from windward.layers.export.outputs import Classes
from windward.layers.grid.grid import Grid
from windward.screening.settings.energy import TurbineSettings
from windward.screening.settings.terrain import LandCoverSettings, TerrainSettings
from windward.screening.topography.cover import read_cover
from windward.screening.topography.fetch import trace_fetch
from windward.screening.topography.ground import Ground
from windward.screening.topography.relief import read_relief
from windward.screening.topography.shelter import cast_wakes
from windward.screening.topography.terrain_classes import FLAT, LANDFORMS
from windward.terrain.arrays.roses import RoseField
from windward.terrain.dem.morphometry import slope_pct
from windward.wind.climate.climate import from_direction

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
WESTERLY = from_direction(270)


def main(data: Path) -> None:
    save(oahu(windward.classify_terrain(data / "oahu/project.toml")), "terrain-oahu.png")
    save(landforms(), "terrain-forms.png")
    save(flat_test(), "terrain-flat.png")
    save(roughness(), "terrain-roughness.png")
    save(wakes(), "terrain-wakes.png")


def oahu(results: windward.Results) -> Figure:
    figure = Figure((11, 6.6), layout="constrained")
    axes = figure.subplots()
    landform = results.rasters["landform"][100:-100:2, 100:-60:2]
    show(axes, landform, LANDFORMS, "Oahu in the north-east trades (heights: NASA SRTM)")
    legend(figure, LANDFORMS, landform, "outside right center")
    return figure


def landforms() -> Figure:
    east, north = metres(200, 30)
    radius = np.hypot(east, north)
    shapes = {
        "Ridge": 150 * ramp(np.hypot(east, (np.abs(north) - 1500).clip(0)), 900),
        "Hill": 300 * np.exp(-((radius / 1000) ** 2)),
        "Mesa with cliffs": 120 * ramp(radius - 1500, 150),
        "Pass": 300 * ramp(np.abs(east), 1100) * (1 - 0.5 * np.exp(-((north / 500) ** 2))),
        "Valley that narrows": 200
        - 200 * ramp(np.abs(north) - 600 + 500 * np.exp(-((east / 800) ** 2)), 700),
    }
    figure, shown = Figure((11, 3.7), layout="constrained"), []
    for axes, (title, height_m) in zip(figure.subplots(1, 5), shapes.items(), strict=True):
        shown.append(
            read_relief(
                ground_of(50 + height_m, 30),
                RoseField.uniform(WESTERLY, height_m.shape),
                TerrainSettings(),
            ).landform
        )
        show(axes, shown[-1], LANDFORMS, title)
    figure.suptitle("Wind from the left; each square is 6 km wide")
    legend(figure, LANDFORMS, np.array(shown), "outside lower center", columns=4)
    return figure


def flat_test() -> Figure:
    east, north = metres(200, 60)
    hill = ground_of(20 + 120 * ramp(np.hypot(east, north), 500), 60)
    relief = read_relief(hill, RoseField.uniform(WESTERLY, hill.grid.shape), TerrainSettings())
    figure = Figure((7, 3.3), layout="constrained")
    tests = {"Strict": relief.flat, "Rose-aware": relief.flat_rose}
    for axes, (title, flat) in zip(figure.subplots(1, 2), tests.items(), strict=True):
        show(axes, flat.astype(int), FLAT, title)
        axes.contour(hill.elevation_m, [30, 80], colors="black", linewidths=0.6)
    figure.suptitle("A 120 m hill on 12 km of plain; wind from the left")
    legend(figure, FLAT, np.arange(2), "outside right center")
    return figure


def roughness() -> Figure:
    east, north = metres(260, 100)
    island = ground_of(5.0 * (np.hypot(east, north) < 12_000), 100)
    cover = read_cover(LandCoverSettings(roughness_m=0.3), island)
    raster = trace_fetch(island, cover, TurbineSettings()).outputs().rasters["rotor_layer"]
    assert isinstance(raster.style, Classes)
    layer = np.where(island.land, np.asarray(raster.values)[9], 255)
    figure = Figure((7, 3.3), layout="constrained")
    show(figure.subplots(), layer, raster.style, "24 km of scrub; wind from the left")
    legend(figure, raster.style, layer, "outside right center")
    return figure


def wakes() -> Figure:
    plain = ground_of(np.full((260, 260), 20.0), 2)
    shapes = [
        shapely.box(-190, 150, -180, 190),
        shapely.LineString([(-180, -60), (-180, 40)]),
        shapely.Point(-180, -180),
    ]
    columns = {
        "kind": ["building", "shelterbelt", "tree"],
        "height_m": 10.0,
        "porosity_pct": [0, 20, 0],
    }
    obstacles = gpd.GeoDataFrame(columns, geometry=shapes, crs=plain.grid.crs)
    cover, turbine = read_cover(LandCoverSettings(), plain), TurbineSettings(hub_m=12, rotor_m=6)
    shelter = cast_wakes(
        obstacles,
        plain,
        cover,
        RoseField.uniform(WESTERLY, plain.grid.shape),
        turbine,
        TerrainSettings(),
    )
    figure = Figure((9, 4), layout="constrained")
    maps = {"Yearly power loss, %": shelter.loss_pct, "Lowest clear hub, m": shelter.clear_hub_m}
    for axes, (title, values) in zip(figure.subplots(1, 2), maps.items(), strict=True):
        figure.colorbar(axes.imshow(values, "magma_r", extent=(-260, 260, -260, 260)), label=title)
        obstacles.plot(ax=axes, color="#0072b2")
        axes.set(xlabel="m", ylabel="")
    figure.suptitle(
        "A building, a shelterbelt and a tree, 10 m high; a 12 m hub; wind from the left"
    )
    return figure


def metres(cells: int, cell_m: float) -> tuple[np.ndarray, np.ndarray]:
    south, east = (np.indices((cells, cells)) - (cells - 1) / 2) * cell_m
    return east, -south


def ramp(distance_m: np.ndarray, length_m: float) -> np.ndarray:
    return np.clip(1 - distance_m / length_m, 0, 1)


def ground_of(height_m: np.ndarray, cell_m: float) -> Ground:
    half_m, land = len(height_m) * cell_m / 2, height_m > 0
    grid = Grid(CRS("+proj=tmerc +ellps=WGS84"), -half_m, half_m, cell_m, *height_m.shape)
    return Ground(grid, height_m.astype(np.float32), land, land, slope_pct(height_m, cell_m))


def show(axes: Axes, values: np.ndarray, classes: Classes, title: str) -> None:
    colours = np.zeros((256, 4))
    colours[list(classes.entries)] = [to_rgba(colour) for _, colour in classes.entries.values()]
    axes.imshow(colours[values], interpolation="nearest")
    axes.set_title(title, fontsize=10)
    axes.set_axis_off()


def legend(
    figure: Figure, classes: Classes, values: np.ndarray, place: Any, columns: int = 1
) -> None:
    entries = [entry for value, entry in classes.entries.items() if value in values]
    patches = [Patch(color=colour, label=label) for label, colour in entries]
    figure.legend(handles=patches, loc=place, ncols=columns, fontsize=8, frameon=False)


def save(figure: Figure, name: str) -> None:
    figure.savefig(IMAGES / name, dpi=100)
    with Image.open(IMAGES / name) as picture:
        few_colours = picture.convert("RGB").quantize(128, dither=Image.Dither.NONE)
    few_colours.save(IMAGES / name, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
