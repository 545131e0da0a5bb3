import shutil
import sys
from importlib import metadata

import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import windward
from support.islands import islet_m, make_grid, write_islet, write_raster, write_shapes
from windward.errors import collect_warnings, warn
from windward.screening.pipeline.cache import Cache
from windward.screening.pipeline.digests import engine_identity
from windward.screening.pipeline.summary import run_digest

calls = []


def doubled(values):
    calls.append(values)
    warn("A doubt")
    return 2 * values


def size(path):
    return len(path.read_text())


@pytest.fixture
def cache(tmp_path):
    calls.clear()
    with collect_warnings():
        yield Cache(tmp_path / "cache", 10**6)


def test_equal_content_is_computed_once_and_warns_each_time(cache):
    for _ in range(2):
        with collect_warnings() as warnings:
            assert list(cache.call(doubled, np.arange(3))) == [0, 2, 4]
        assert warnings == ["A doubt"]
    assert len(calls) == 1


def test_a_file_counts_by_its_content(cache, tmp_path):
    for text in ("one", "three"):
        (tmp_path / "input").write_text(text)
        assert cache.call(size, tmp_path / "input") == len(text)


def test_other_code_does_not_share_entries(cache, monkeypatch):
    cache.call(doubled, 1)
    monkeypatch.setattr("windward.screening.pipeline.cache.engine_identity", lambda: ("later",))
    cache.call(doubled, 1)
    assert len(calls) == 2


@pytest.mark.parametrize("library", ["numpy", "richdem2", "pyogrio", "contourpy"])
def test_an_upgraded_library_outdates_entries_and_saved_runs(library, cache, monkeypatch, request):
    project = windward.Project(area={"dem": __file__}, wind={"direction_deg": 0})
    before, installed = run_digest(project), metadata.version
    cache.call(doubled, 1)
    monkeypatch.setattr(metadata, "version", lambda n: "999" if n == library else installed(n))
    request.addfinalizer(engine_identity.cache_clear)
    engine_identity.cache_clear()
    cache.call(doubled, 1)
    assert len(calls) == 2
    assert run_digest(project) != before


def array_and_table():
    return np.zeros(4), pd.DataFrame({"height_m": [0.0, 0.0]})


@pytest.mark.parametrize("state", ["off", "small", "mapped"])
def test_arrays_refuse_writes_and_tables_keep_them(state, tmp_path, monkeypatch):
    if state == "mapped":
        for name in ("_MAPPED_BYTES", "_LARGE_BYTES"):
            monkeypatch.setattr(f"windward.screening.pipeline.cache.{name}", 1)
    cache = Cache(tmp_path, 0 if state == "off" else 10**6)
    for attempt in range(2):
        array, table = cache.call(array_and_table)
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
        table.loc[0, "height_m"] += 5
        cache.call(str, attempt)  # A new stage releases the memory of the earlier results.
        assert list(table.height_m) == [5, 0]


def test_the_cache_stays_within_its_limit(cache):
    for number in range(8):
        cache.call(doubled, np.full(40_000, number))
    assert 0 < sum(path.stat().st_size for path in cache.folder.iterdir()) <= cache.limit_bytes
    cache.call(doubled, np.full(40_000, 7))
    assert len(calls) == 8


def test_a_damaged_deleted_or_unwritable_cache_is_only_a_miss(cache):
    cache.call(doubled, 1)
    for entry in cache.folder.iterdir():
        entry.write_bytes(entry.read_bytes()[:10])
    assert cache.call(doubled, 1) == 2
    shutil.rmtree(cache.folder)
    assert cache.call(doubled, 1) == 2
    shutil.rmtree(cache.folder)
    cache.folder.touch()
    assert cache.call(doubled, 1) == 2
    assert len(calls) == 4


def raise_the_hill(folder):
    write_raster(folder / "dem.tif", islet_m(top_m=140).astype("f4"), make_grid((80, 80), 50))


def move_the_house(folder):
    write_shapes(folder / "houses.gpkg", [shapely.box(0, 0, 10, 10)])


def move_the_road(folder):
    write_shapes(folder / "roads.gpkg", [shapely.LineString([(-900, 900), (900, 900)])])


CHANGES = {
    "DEM": (raise_the_hill, {}),
    "excluded features": (move_the_house, {}),
    "roads": (move_the_road, {}),
    "setback": (None, {"exclusions.houses.setback_m": 900}),
    "cell size": (None, {"area.cell_m": 60}),
    "roughness": (None, {"land_cover.roughness_m": 0.3}),
    "obstacles": (None, {"obstacles": [{"path": "houses.gpkg", "height_m": 40}]}),
    "wind": (None, {"wind.direction_deg": 200}),
    "turbine": (None, {"turbine.hub_m": 70}),
    "terrain": (None, {"terrain.min_height_m": 200}),
    "limits": (None, {"sites.max_slope_pct": 5}),
    "layout": (None, {"layout.crosswind_rotors": 5}),
    "masts": (None, {"masts.complexity": "complex"}),
    "losses": (None, {"energy.other_loss_pct": 10}),
    "ranking": (None, {"ranking.by": "weights"}),
}


def assert_same(cached, fresh):
    assert cached.summary == fresh.summary
    assert cached.layers.keys() == fresh.layers.keys()
    for name, layer in fresh.layers.items():
        assert_geodataframe_equal(cached.layers[name], layer)
    for name, raster in fresh.rasters.items():
        np.testing.assert_array_equal(cached.rasters[name], raster)


@pytest.mark.parametrize("kind", CHANGES)
def test_cached_and_fresh_results_are_equal_after_a_change(kind, tmp_path, monkeypatch):
    project, (edit, overrides) = write_islet(tmp_path), CHANGES[kind]
    monkeypatch.setenv("WINDWARD_CACHE_MB", "1000")
    before = windward.screen(project)
    if edit:
        edit(tmp_path)
    cached = windward.screen(project, overrides=overrides)
    monkeypatch.setenv("WINDWARD_CACHE_MB", "0")
    fresh = windward.screen(project, overrides=overrides)
    assert_same(cached, fresh)
    assert not fresh.sites.equals(before.sites)


def test_results_that_leave_memory_between_stages_are_unchanged(tmp_path, monkeypatch):
    project = write_islet(tmp_path)
    monkeypatch.setenv("WINDWARD_CACHE_MB", "0")
    fresh = windward.screen(project)
    monkeypatch.setenv("WINDWARD_CACHE_MB", "1000")
    monkeypatch.setenv("WINDWARD_CACHE", str(tmp_path / "cache"))
    for name in ("_MAPPED_BYTES", "_LARGE_BYTES"):
        monkeypatch.setattr(f"windward.screening.pipeline.cache.{name}", 1)
    assert_same(windward.screen(project), fresh)


def test_the_number_of_threads_changes_no_result(demo, monkeypatch):
    monkeypatch.setenv("WINDWARD_CACHE_MB", "0")
    runs = []
    for threads in (1, 5):
        for name, module in list(sys.modules.items()):  # An importer holds its own copy.
            if name.startswith("windward.") and hasattr(module, "THREADS"):
                monkeypatch.setattr(module, "THREADS", threads)
        runs.append(windward.screen(demo.folder / "project.toml"))
    assert_same(*runs)
