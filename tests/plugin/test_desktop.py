"""Each test starts the real QGIS desktop once, and runs the checks of a script in `inside/`."""

from pathlib import Path

import windward
from support.island_ways import WAYS, assert_true_to_the_geometry, save_island
from support.islands import write_islet
from support.qgis import Qgis

INSIDE = Path(__file__).with_name("inside")


def test_the_panel(tmp_path, data, malta):
    qgis = Qgis(tmp_path)
    qgis.check(INSIDE / "panel.py", data=qgis.copy_of(data, "malta", "oahu"), malta=malta.folder)


def test_any_layer_is_an_input(tmp_path):
    Qgis(tmp_path).check(INSIDE / "layers.py", islet=write_islet(tmp_path / "islet"))


def test_an_island_saved_in_any_way_gives_the_same_answer(tmp_path):
    qgis, islands = Qgis(tmp_path), tmp_path / "islands"
    islands.mkdir()
    for name, way in WAYS.items():
        save_island(islands / name, way)
    qgis.check(INSIDE / "saved_ways.py", islands=islands)
    for name, way in WAYS.items():
        assert_true_to_the_geometry(windward.open_results(islands / name / "out"), way)


def test_the_algorithms(tmp_path):
    Qgis(tmp_path).check(
        INSIDE / "algorithms.py",
        pinned=INSIDE.with_name("processing_ids.toml"),
        islet=write_islet(tmp_path / "islet"),
    )
