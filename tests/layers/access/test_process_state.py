"""Reading and tracing layers changes nothing for the caller's other threads."""

import os
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyogrio
import pytest
import rasterio.env
import shapely

from support.islands import make_grid, write_raster, write_shapes
from windward.layers.access.offline import Member
from windward.layers.access.raster_files import open_raster
from windward.layers.access.vector_files import StoredLayer
from windward.layers.grid.outlines import outline

GRID = make_grid((20, 20))


def seen_from_another_thread():
    def look():
        try:
            warnings.warn("the caller's own", rasterio.errors.NotGeoreferencedWarning, stacklevel=1)
        except UserWarning:
            is_heard = True
        else:
            is_heard = False
        keys = "GDAL_HTTP_PROXY", "GDAL_CACHEMAX"
        options = [*map(pyogrio.get_gdal_config_option, keys)]
        return is_heard, dict(os.environ), options, [*map(rasterio.env.get_gdal_config, keys)]

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(look).result()


@pytest.mark.filterwarnings("error::rasterio.errors.NotGeoreferencedWarning")
def test_while_a_file_is_open(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "localhost")
    raster = write_raster(tmp_path / "a.tif", np.ones(GRID.shape, np.uint8), GRID)
    vector = write_shapes(tmp_path / "a.gpkg", [shapely.Point(0, 0)])
    before, filters = seen_from_another_thread(), list(warnings.filters)
    assert before[0]

    with open_raster(Member(raster)):
        assert seen_from_another_thread() == before
    monkeypatch.setattr(pyogrio, "read_info", lambda *_, **__: seen_from_another_thread())
    assert StoredLayer(Member(vector)).info() == before

    assert warnings.filters == filters
    assert pyogrio.get_gdal_config_option("GDAL_HTTP_PROXY") is None


def test_outlines_are_traced_without_swapping_the_warning_filters(monkeypatch):
    """Two threads that swap the filters at once print a stray warning, or leave them changed."""
    cells = np.zeros(GRID.shape, bool)
    cells[2:5, 3:7] = True
    swaps = []
    enter = warnings.catch_warnings.__enter__
    with monkeypatch.context() as patch:
        patch.setattr(
            warnings.catch_warnings, "__enter__", lambda it: swaps.append(it) or enter(it)
        )
        (polygon,) = outline(cells, GRID)
    assert polygon.area == 12 * 30**2
    assert not swaps
