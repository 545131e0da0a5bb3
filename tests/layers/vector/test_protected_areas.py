import zipfile

import numpy as np
import pytest
import shapely

from support.islands import make_grid, write_raster, write_shapes
from windward.errors import collect_warnings
from windward.layers.raster.rasters import class_polygons
from windward.layers.vector.vectors import read_vector
from windward.screening.settings.base import Layer

GRID = make_grid((200, 200))


def test_a_download_from_protected_planet_is_read_whole(tmp_path):
    """It is zip archives within one, with polygons in each part and points in the first."""
    with zipfile.ZipFile(tmp_path / "wdpa.zip", "w") as download:
        for number in range(3):
            part = tmp_path / str(number)
            part.mkdir()
            square = shapely.box(1000 * number - 2000, 1000, 1000 * number - 1000, 2000)
            write_shapes(part / "X-polygons.shp", [square], WDPAID=[number], REP_AREA=[9.0])
            if number == 0:
                write_shapes(
                    part / "X-points.shp", [shapely.Point(0, 0)], WDPAID=[7], REP_AREA=[0.5]
                )
            with zipfile.ZipFile(part.with_suffix(".zip"), "w") as archive:
                for file in part.iterdir():
                    archive.write(file, file.name)
            download.write(part.with_suffix(".zip"), f"X_{number}.zip")

    with collect_warnings() as warnings:
        everything = read_vector(Layer(path=tmp_path / "wdpa.zip"), GRID)
    polygons = read_vector(Layer(path=tmp_path / "wdpa.zip", layer="X-polygons"), GRID)

    assert sorted(everything.area / 1e6) == pytest.approx([0.5, 1, 1, 1], rel=0.005)
    assert "drawn as circles" in warnings[0]
    assert polygons.area.sum() == pytest.approx(3e6)


def test_a_listed_zone_is_taken_even_if_it_is_the_raster_s_nodata_value(tmp_path):
    zones = np.zeros(GRID.shape, np.uint8)
    zones[:10, :10], zones[50:60, :20] = 2, 255
    path = write_raster(tmp_path / "zones.tif", zones, GRID, nodata=255)
    with collect_warnings() as warnings:
        assert shapely.area(class_polygons(path, [2, 255], GRID)).sum() == pytest.approx(300 * 900)
        assert shapely.area(class_polygons(path, None, GRID)).sum() == pytest.approx(100 * 900)
    assert len(warnings) == 1 and "255 as its nodata" in warnings[0]
