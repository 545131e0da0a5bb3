"""Small made-up islands, as values for a stage or as files for a whole job."""

import geopandas as gpd
import numpy as np
import rasterio
import shapely
import tomlkit
from pyproj import CRS

from windward.layers.grid.grid import Grid


def make_grid(shape, cell_m=30.0):
    """Centred on a UTM zone's meridian at about 18° N, where grid north is true north."""
    rows, cols = shape
    west, north = 500_000 - cols * cell_m / 2, 2_000_000 + rows * cell_m / 2
    return Grid(CRS.from_epsg(32604), west, north, float(cell_m), rows, cols)


def offsets_m(grid):
    """Metres east and north of the grid's centre, for each cell."""
    x, y = grid.xy(*np.indices(grid.shape))
    return x - x.mean(), y - y.mean()


def make_ground(elevation_m, cell_m=30.0, land=None):
    """The `Ground` of an array. By default all of it is land."""
    from windward.screening.topography.ground import Ground
    from windward.terrain.dem.morphometry import slope_pct

    elevation_m = np.ascontiguousarray(elevation_m, np.float32)
    land = np.ones(elevation_m.shape, bool) if land is None else land
    grid = make_grid(elevation_m.shape, cell_m)
    return Ground(grid, elevation_m, land, land, slope_pct(elevation_m, cell_m))


def write_raster(path, values, grid, **profile):
    layout = {"height": grid.rows, "width": grid.cols, "count": 1, "dtype": values.dtype}
    profile = {"crs": grid.crs, "transform": grid.transform, **layout, **profile}
    with rasterio.open(path, "w", **profile) as file:
        file.write(values, 1)
    return path


def write_project(folder, elevation_m, cell_m=30.0, **tables):
    """A project file beside its DEM. `tables` add to, or replace, a 7 m/s easterly."""
    folder.mkdir(parents=True, exist_ok=True)
    grid = make_grid(elevation_m.shape, cell_m)
    write_raster(folder / "dem.tif", elevation_m.astype(np.float32), grid)
    wind = {"direction_deg": 90, "mean_speed_ms": 7, "height_m": 50}
    project = {"format": 1, "area": {"dem": "dem.tif"}, "wind": wind, **tables}
    (folder / "project.toml").write_text(tomlkit.dumps(project), encoding="utf-8")
    return folder / "project.toml"


def islet_m(cells=80, cell_m=50.0, top_m=90.0):
    """A round island with one smooth hill, in a sea at 0."""
    east_m, north_m = offsets_m(make_grid((cells, cells), cell_m))
    reach = np.hypot(east_m, north_m) / (0.45 * cells * cell_m)
    return np.where(reach < 1, 2 + top_m * np.cos(np.pi / 2 * reach.clip(0, 1)) ** 2, 0)


def write_shapes(path, shapes, **columns):
    """A layer of shapes given in metres from the centre of the grids that `make_grid` makes."""
    placed = gpd.GeoSeries(shapes, crs=32604).translate(500_000, 2_000_000)
    gpd.GeoDataFrame(columns, geometry=placed).to_file(path)
    return path


def write_islet(folder, **tables):
    """A project for `islet_m`, with a house, a road and room for a few sites."""
    folder.mkdir(parents=True, exist_ok=True)
    write_shapes(folder / "houses.gpkg", [shapely.box(-1005, -5, -995, 5)])
    write_shapes(folder / "roads.gpkg", [shapely.LineString([(-1500, -800), (1500, -800)])])
    usual = {
        "turbine": {"rotor_m": 50, "hub_m": 50, "rated_kw": 750},
        "exclusions": [{"name": "houses", "path": "houses.gpkg", "setback_m": 400}],
        "roads": {"path": "roads.gpkg"},
        "sites": {"min_mw": 3, "max_mw": 15},
    }
    return write_project(folder, islet_m(), 50, **usual | tables)
