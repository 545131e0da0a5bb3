from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

import windward
from support.islands import islet_m, make_grid, make_ground, write_project, write_raster
from windward.screening.settings.terrain import LandCoverSettings
from windward.screening.topography.bare_ground import bare_ground
from windward.screening.topography.cover import read_cover
from windward.screening.topography.obstacles import read_obstacles


def test_a_wood_on_a_plain_leaves_the_plain_and_low_land_stays_above_the_sea():
    wood = np.zeros((80, 80), bool)
    wood[10:40] = wood[60:] = True
    surface_m = 50.0 + 10 * wood
    surface_m[60:] = 3
    ground = make_ground(surface_m)
    cover = replace(read_cover(LandCoverSettings(), ground), displacement_m=10.0 * wood)
    bare = bare_ground(ground, cover, read_obstacles((), ground))
    assert bare.elevation_m[[0, 25, 50], 40] == pytest.approx(50, abs=0.01)
    assert bare.elevation_m[75, 40] == 0.5
    assert bare.slope_pct[:50].max() < ground.slope_pct[:50].max()


def test_the_ground_loses_the_volume_of_the_buildings():
    ground = make_ground(np.full((60, 60), 50.0))
    x, y = ground.grid.xy(30, 30)
    house = shapely.box(x - 10, y - 5, x + 10, y + 5)
    houses = gpd.GeoDataFrame({"kind": ["building"], "height_m": [9.0]}, geometry=[house])
    bare = bare_ground(ground, read_cover(LandCoverSettings(), ground), houses)
    assert (50 - bare.elevation_m).sum() * 30**2 == pytest.approx(20 * 10 * 9, rel=0.01)


def test_a_run_takes_the_displacement_height_out_of_a_surface_model(tmp_path):
    surface_m = islet_m(40, 100)
    write_raster(tmp_path / "cover.tif", np.full((40, 40), 10, np.uint8), make_grid((40, 40), 100))
    cover = {"path": "cover.tif", "legend": "worldcover"}
    area = {"dem": "dem.tif", "dem_is_surface": True}
    rasters = windward.terrain(
        write_project(tmp_path, surface_m, 100, area=area, land_cover=cover)
    ).rasters
    assert rasters["displacement"][20, 20] == pytest.approx(10)
    assert rasters["elevation"][20, 20] == pytest.approx(surface_m[20, 20] - 10, abs=0.1)
