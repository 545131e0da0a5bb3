"""Inputs are read, and results saved, in folders with awkward paths."""

import os
import sqlite3
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import shapely

import windward
from support.islands import make_grid, write_islet, write_raster, write_shapes
from windward.errors import InputError
from windward.layers.export import field
from windward.layers.export.geopackage import read_geopackage, write_geopackage
from windward.layers.export.saving import Destination
from windward.layers.raster.rasters import read_field
from windward.layers.vector.vectors import read_vector
from windward.screening.settings.base import Layer

GRID = make_grid((20, 20))
PUNCTUATED = "wow!x; 50%20 #1 [Î ü 島]"


def as_network_path(folder):
    """Return the folder's path with two leading slashes, as a path on a server has."""
    if sys.platform != "win32":
        return Path(f"/{folder}")
    shared = Path(os.environ.get("WINDWARD_TEST_SHARE", ""), *folder.parts[-3:])
    if not shared.drive.startswith("\\\\"):
        pytest.skip("WINDWARD_TEST_SHARE names no shared folder")
    return shared


@pytest.fixture(params=["punctuated", "network", "network and punctuated", "long"])
def folder(request, tmp_path):
    names = {"long": Path(*["a long name " * 8 + "end"] * 7), "network": "plain"}
    path = tmp_path / names.get(request.param, PUNCTUATED)
    path = as_network_path(path) if "network" in request.param else path
    path.mkdir(parents=True)
    return path


def copy_files(source, target):
    for file in filter(Path.is_file, source.iterdir()):
        (target / file.name).write_bytes(file.read_bytes())


def test_layers_of_each_kind_are_read(folder, tmp_path):
    names = ["a.gpkg", "b.shp", "c.geojson", "d.fgb"]
    for name in names:
        write_shapes(tmp_path / name, [shapely.Point(0, 0), shapely.Point(60, 0)], kind=["x", "y"])
    with zipfile.ZipFile(tmp_path / "e.zip", "w") as archive:
        for part in tmp_path.glob("b.*"):
            archive.write(part, part.name)
    write_raster(tmp_path / "f.tif", np.full(GRID.shape, 9, np.float32), GRID)
    copy_files(tmp_path, folder)

    for name in [*names, "e.zip"]:
        found = read_vector(Layer(path=folder / name, where="kind = 'y'"), GRID)
        assert list(found.geometry.x) == pytest.approx([500_060]), name
    assert (read_field(folder / "f.tif", GRID)[0] == 9).all()


def test_results_and_field_forms_are_saved_and_read_back(folder, tmp_path):
    places = read_vector(Layer(path=write_shapes(tmp_path / "a.gpkg", [shapely.Point(0, 0)])), GRID)
    with Destination(folder, "screen").saving() as staged:
        write_geopackage(staged / "results.gpkg", {"masts": places}, lambda *_: "<qgis/>")
        field.create_field_file(staged / "field.gpkg", places.assign(place="first"))
    field.add_places(folder / "field.gpkg", places.assign(place="second"))

    assert list(read_geopackage(folder / "results.gpkg")["masts"].geometry.x) == [500_000]
    assert field.is_field_file(folder / "field.gpkg")
    assert not field.is_field_file(folder / "results.gpkg")
    assert field.forms_crs(folder / "field.gpkg") == GRID.crs
    assert list(read_geopackage(folder / "field.gpkg")[field.VERDICTS].place) == ["first", "second"]
    assert sorted(os.listdir(folder)) == [".windward", "field.gpkg", "results.gpkg"]


def test_a_geopackage_that_links_to_other_data_is_refused_there_too(folder, tmp_path):
    with closing(sqlite3.connect(write_shapes(tmp_path / "a.gpkg", [shapely.Point(0, 0)]))) as db:
        db.execute("PRAGMA writable_schema = ON")
        link = "CREATE VIRTUAL TABLE t USING VirtualOGR('b.shp')"
        db.execute("INSERT INTO sqlite_master VALUES ('table', 't', 't', 0, ?)", [link])
        db.commit()
    copy_files(tmp_path, folder)
    with pytest.raises(InputError, match="links to other data"):
        read_vector(Layer(path=folder / "a.gpkg"), GRID)


def test_a_whole_job_runs_in_a_folder_that_is_awkward_in_every_way(tmp_path):
    depth = 0 if sys.platform == "win32" else 5  # Wine cannot resolve a path beyond 260 characters.
    folder = as_network_path(tmp_path / PUNCTUATED / Path(*["x" * 100] * depth))
    folder.mkdir(parents=True)
    copy_files(write_islet(tmp_path / "islet").parent, folder)

    results = windward.screen(folder / "project.toml", folder / "out!")
    windward.survey(folder / "out!", top=1)

    saved = windward.open_results(folder / "out!")
    assert len(saved.sites) and list(saved.sites.net_mwh) == list(results.sites.net_mwh)
    assert field.is_field_file(folder / "out!" / "survey" / "field.gpkg")


def test_a_path_too_long_for_the_system_is_refused_before_the_work(tmp_path):
    for folder in (tmp_path / ("x" * 300), tmp_path / Path(*["x" * 200] * 170)):
        with pytest.raises(InputError, match="is too long for this system"):
            Destination(folder, "screen").check(["summary.json"])
