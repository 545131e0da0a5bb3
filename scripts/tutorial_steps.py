"""The tutorial's steps, which `tutorial_pictures.py` runs inside QGIS."""

from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QPainter, QPixmap
from qgis.PyQt.QtWidgets import QDialog
from qgis.utils import iface

from support.qgis_inside import (
    answering,
    click,
    finish_work,
    load,
    messages,
    new_project,
    open_tab,
    pause,
    screenshot,
    type_in,
    wait_until,
    widget,
)

project = QgsProject.instance()


def show(name: str) -> None:
    (layer,) = project.mapLayersByName(name)
    project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(True)


def picture(given: Any, name: str, of: QDialog | None = None) -> None:
    iface.messageBar().clearWidgets()
    screenshot(Path(given.folder, f"qgis-{name}.png"), of)


def check_set_up_and_demo(given: Any) -> None:
    new_project()
    project.setPresetHomePath(given.folder)
    widget("Browser").hide()
    iface.mainWindow().resizeDocks([widget("Layers")], [250], Qt.Orientation.Horizontal)

    def name_the_engine(dialog: QDialog) -> None:
        picture(given, "set-up", dialog)
        click(widget("named", dialog), QPoint(8, 10))
        widget("python", dialog).setFilePath(given.python)
        click(widget("start", dialog))
        wait_until(lambda: not widget("progress", dialog).isVisible())
        assert not dialog.isVisible(), widget("verdict", dialog).text()

    answering(name_the_engine, lambda: click(widget("demo")))
    finish_work()
    picture(given, "demo")


def check_the_form(given: Any) -> None:
    new_project()
    project.setPresetHomePath(given.folder)
    dem = load(Path(given.data, "malta/dem_40m.tif"), "elevation")
    for name in ("landuse", "protected", "aeroways", "roads", "buildings", "substations"):
        load(Path(given.data, f"malta/osm_layers.gpkg|layername={name}"))
    pause(0.5)
    QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", False)
    project.setCrs(dem.crs())
    for node in project.layerTreeRoot().children():
        node.setItemVisibilityChecked(False)
    open_tab("1 Island")
    click(widget("draft"))
    finish_work()
    typed = {
        "1 Island": {"name": "Malta", "sites.min_mw": "2", "sites.max_mw": "10"},
        "2 Keep clear": {},
        "3 Wind": {
            "wind.mean_speed_ms": "6.5",
            "wind.height_m": "50",
            "turbine.rated_kw": "275",
            "turbine.rotor_m": "32",
            "turbine.hub_m": "55",
        },
    }
    widget("wind.direction_deg").setCurrentText("north-west (315°)")
    dock = widget("WindwardDock")
    sheet = QPixmap(3 * dock.width() + 24, dock.height())
    sheet.fill(Qt.GlobalColor.white)
    for place, (title, fields) in enumerate(typed.items()):
        open_tab(title)
        for key, text in fields.items():
            type_in(widget(key), text)
        pause(0.3)
        with QPainter(sheet) as painter:
            painter.drawPixmap(place * (dock.width() + 12), 0, dock.grab())
    sheet.save(str(Path(given.folder, "qgis-form.png")))


def check_the_results(given: Any) -> None:
    click(widget("run"))
    finish_work()
    assert messages()[0].startswith("Done"), messages()
    picture(given, "results")
    table = widget("ranking")
    click(table.viewport(), table.visualItemRect(table.item(0, 0)).center())
    show("Spacing ellipses")
    show("Routes")
    picture(given, "site")
    show("Exclusions")
    click(widget("explain"))
    canvas = iface.mapCanvas()
    click(canvas.viewport(), QPoint(canvas.width() * 5 // 6, canvas.height() // 2))
    picture(given, "explain")
