"""Checks of the download, run inside QGIS against the stand-in server at `given.mirror`."""

from pathlib import Path

import processing
from qgis.core import QgsProject
from qgis.gui import QgsRubberBand
from qgis.utils import iface

from support.qgis_inside import click, messages, screenshot, type_in, wait_until, widget


def bands():
    return [item for item in iface.mapCanvas().scene().items() if isinstance(item, QgsRubberBand)]


def check_one_of_several_places_is_picked_on_the_map(given):
    widget("WindwardDock").setUserVisible(True)
    click(widget("download"))
    dialog, before = widget("WindwardDownload"), len(bands())
    type_in(widget("mirror", dialog), given.mirror)
    type_in(widget("place", dialog), "Twin")
    widget("download_folder", dialog).setFilePath(str(Path(given.folder, "twin")))
    widget("then_screen", dialog).setChecked(False)
    click(widget("start", dialog))
    places = widget("places", dialog)
    wait_until(widget("start", dialog).isEnabled)
    assert places.count() == 2 and len(bands()) == before + 4, widget("notes").toPlainText()
    row = next(n for n in range(2) if "33 km²" in places.item(n).text())
    click(places.viewport(), places.visualItemRect(places.item(row)).center())
    assert iface.mapCanvas().extent().contains(180, -16.8)
    screenshot(Path(given.folder, "places.png"), dialog)
    click(widget("start", dialog))
    wait_until(widget("start", dialog).isEnabled)
    assert not dialog.isVisible(), widget("notes").toPlainText()
    assert len(bands()) == before and not QgsProject.instance().mapLayers()
    assert widget("WindwardDock").document.study.get(("wind", "offshore", "height_m")) == 50
    assert messages()[0].startswith("Chose the island of about 3")


def check_the_algorithm_takes_an_extent_across_180(given):
    extent = "3335000,3343000,-1890000,-1881000 [EPSG:3832]"
    values = {"PLACE": "--My isle", "EXTENT": extent, "MIRROR": given.mirror}
    made = processing.run("windward:download", {**values, "OUTPUT": f"{given.folder}/box"})
    text = Path(made["PROJECT"]).read_text("utf-8")
    assert 'name = "--My isle"' in text and "S17E179" in text and "S17W180" in text
