"""Runs inside QGIS: a planner screens Malta in the panel, by clicks. The checks follow on."""

import csv
import gc
import hashlib
import sys
import time
import tomllib
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsProject,
    QgsRenderContext,
    QgsSettings,
)
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QPoint
from qgis.PyQt.QtWidgets import QAction, QDialogButtonBox, QMenu, QWidget
from qgis.utils import iface

from support.qgis_inside import (
    answering,
    child_processes,
    choose,
    choose_file,
    click,
    finish_work,
    load,
    messages,
    new_project,
    open_tab,
    pause,
    type_in,
    wait_until,
    widget,
)

project = QgsProject.instance()
SETBACKS_M = {"buildings": 300, "landuse": 300, "protected": 0, "aeroways": 3000, "roads": 15}


def out(given):
    return Path(given.folder, "Ħal Far results")


def ranking(folder):
    with Path(folder, "ranking.csv").open(encoding="utf-8-sig") as file:
        return [(row["latitude"], row["longitude"], row["net_mwh"]) for row in csv.DictReader(file)]


def checksums(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in files}


def group():
    (found,) = project.layerTreeRoot().findGroups()
    return found


def result(name):
    (layer,) = project.mapLayersByName(name)
    return layer


def set_folder(folder):
    widget("results_folder").lineEdit().setText(str(folder))


def run():
    click(widget("run"))
    assert widget("progress").isVisible(), messages()
    finish_work()


def click_map(layer, point):
    canvas = iface.mapCanvas()
    point = QgsCoordinateTransform(layer.crs(), project.crs(), project).transform(point)
    canvas.zoomScale(5000)
    canvas.setCenter(point)
    click(canvas.viewport(), QPoint(canvas.width() // 2, canvas.height() // 2))
    return widget("why").toPlainText()


def check_an_empty_form_says_what_it_lacks(given):
    new_project()
    click(widget("run"))
    assert messages() == ["Choose the island's elevation model (DEM)."]
    assert widget("WindwardDock").minimumSizeHint().height() < 400


def check_malta_from_loaded_layers_ranks_as_its_project_file_does(given):
    load(Path(given.data, "malta/dem_40m.tif"), "heights")
    for name in (*SETBACKS_M, "substations"):
        load(Path(given.data, f"malta/osm_layers.gpkg|layername={name}"))
    result("landuse").setSubsetString("landuse IN ('residential', 'industrial', 'military')")
    type_in(widget("name"), "Malta <b>")
    choose(widget("area.dem"), "heights")
    choose(widget("obstacles.0.path"), "buildings")
    choose(widget("grid.path"), "substations")
    choose(widget("roads.path"), "roads")
    type_in(widget("sites.min_mw"), "0,8")
    type_in(widget("sites.max_mw"), "10")
    open_tab("2 Keep clear")
    for row, (name, setback_m) in enumerate(SETBACKS_M.items()):
        click(widget("add_exclusion"))
        pause(0)
        choose(widget("exclusions").cellWidget(row, 0), name)
        type_in(widget("exclusions").cellWidget(row, 2), str(setback_m))
    open_tab("3 Wind")
    type_in(widget("wind.direction_deg"), "305")
    for key, text in {"mean_speed_ms": "6.5", "height_m": "50"}.items():
        type_in(widget(f"wind.{key}"), text)
    for key, text in {"rotor_m": "32", "hub_m": "55", "rated_kw": "275"}.items():
        type_in(widget(f"turbine.{key}"), text)

    def set_the_rest(dialog):
        tree = widget("tables", dialog)
        tables = {
            tree.topLevelItem(n).text(0): tree.topLevelItem(n)
            for n in range(tree.topLevelItemCount())
        }
        for item, key, text in (
            (tables["Land cover"], "land_cover.roughness_m", "0.1"),
            (tables["Grid"], "grid.max_distance_m", "8000"),
            (tables["Obstacles"].child(0), "obstacles.0.height_m", "10"),
        ):
            tree.setCurrentItem(item)
            pause(0)
            type_in(widget(key, dialog), text)
        click(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok))

    answering(set_the_rest, lambda: click(widget("all_settings")))
    set_folder(out(given))
    click(widget("run"))
    stages = set()
    while widget("progress").isVisible():  # The window turns over while the engine works.
        stages.add(widget("progress").value())
        pause(0.02)
    assert messages() == [f"Done. The results are in {out(given)}"]
    assert len(stages) > 5
    assert ranking(out(given)) == ranking(given.malta)


def check_results_are_one_styled_group(given):
    assert group().name() == "Windward: Malta <b>"
    assert project.layerTreeRoot().children()[0] == group()
    assert [node.name() for node in group().children()][:3] == ["Masts", "Turbines", "Sites"]
    assert iface.layerTreeView().isExpanded(iface.layerTreeView().model().index(0, 0))
    sites = result("Sites")
    assert sites.labelsEnabled() and sites.labeling().settings().fieldName == '"rank"'
    assert sites.renderer().legendSymbolItems()[0].label() == "Shortlist"
    assert result("Spacing ellipses").featureCount() == result("Turbines").featureCount()
    for layer in (node.layer() for node in group().findLayers()):
        assert layer.isValid() and layer.name()[0].isupper(), layer.name()
        assert layer.renderer().type() != "singlebandgray", layer.name()
    renderer, context = sites.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, sites.fields())
    for site in sites.getFeatures():
        context.expressionContext().setFeature(site)
        assert len(renderer.symbolsForFeature(site, context)) == 1
    renderer.stopRender(context)


def check_a_click_on_a_site_zooms_to_it_and_says_why(given):
    table = widget("ranking")
    assert table.isVisible() and table.rowCount() == len(ranking(out(given)))
    assert "Malta &lt;b&gt;" in widget("headline").text()
    assert [row for row in range(table.rowCount()) if not table.isRowHidden(row)] == [*range(10)]
    click(widget("all_sites"), QPoint(8, 10))
    assert not table.isRowHidden(table.rowCount() - 1)
    click(table.viewport(), table.visualItemRect(table.item(1, 0)).center())
    (site,) = result("Sites").getFeatures('"rank" = 2')
    to_map = QgsCoordinateTransform(result("Sites").crs(), project.crs(), project)
    view = iface.mapCanvas().extent()
    assert view.contains(to_map.transformBoundingBox(site.geometry().boundingBox()))
    assert view.width() < 10_000
    why = widget("why").toPlainText()
    assert why.startswith("Rank 2") and site["checks"] in why


def check_the_map_tool_explains_a_turbine_an_airport_and_the_sea(given):
    click(widget("explain"))
    turbine = next(result("Turbines").getFeatures())
    said = click_map(result("Turbines"), turbine.geometry().asPoint())
    assert "A turbine could stand here" in said and "which ranks" in said
    assert "m/s" in said
    runway = max(result("aeroways").getFeatures(), key=lambda way: way.geometry().length())
    said = click_map(result("aeroways"), runway.geometry().pointOnSurface().asPoint())
    assert "No turbine may stand here" in said and "aeroways (setback 3,000 m)" in said
    corner = result("heights").extent()
    corner.scale(0.2, corner.xMaximum(), corner.yMaximum())
    assert "in the sea" in click_map(result("heights"), corner.center())


def check_cancel_ends_the_engine_and_keeps_the_earlier_results(given):
    before, layers = checksums(out(given)), len(project.mapLayers())
    for folder in (Path(given.folder, "never/made"), out(given)):
        set_folder(folder)
        click(widget("run"))
        wait_until(lambda: widget("progress").value() > 0)
        assert any(" screen " in command for command in child_processes())
        click(widget("cancel"))
        clicked = time.monotonic()
        wait_until(lambda: not any(" screen " in command for command in child_processes()))
        assert time.monotonic() - clicked < 2
        finish_work()
        assert messages() == ["Cancelled. Earlier results are unchanged."]
    assert not Path(given.folder, "never").exists()
    assert checksums(out(given)) == before
    assert len(project.mapLayers()) == layers


def check_an_engine_error_is_in_the_message_bar_in_plain_words(given):
    open_tab("1 Island")
    type_in(widget("sites.max_slope_pct"), "steep")
    run()
    (message,) = messages()
    assert "sites.max_slope_pct" in message and "number" in message
    assert "Traceback" not in message and "project.toml" not in message
    type_in(widget("sites.max_slope_pct"), "")


def check_a_second_run_replaces_the_open_results(given):
    turbines = result("Turbines")
    earlier = turbines.featureCount()
    turbines.startEditing()
    turbines.deleteFeature(1)
    own = load(f"{out(given)}/results.gpkg|layername=turbines", "my own copy")
    group().findLayer(result("Eligible land")).setItemVisibilityChecked(False)
    open_tab("2 Keep clear")
    type_in(widget("exclusions").cellWidget(0, 2), "500")
    click(widget("run"))
    assert project.write(f"{given.folder}/in mid-run.qgs")
    finish_work()
    saved = QgsProject()
    saved.read(f"{given.folder}/in mid-run.qgs")
    assert saved.mapLayer(own.id()).featureCount() == own.featureCount()
    saved.clear()
    assert messages() == [f"Done. The results are in {out(given)}"]
    assert 0 < result("Turbines").featureCount() < earlier
    assert own.featureCount() == len(list(own.getFeatures())) == result("Turbines").featureCount()
    assert result("Turbines (your edits)").featureCount() == earlier - 1
    assert not group().findLayer(result("Eligible land")).itemVisibilityChecked()
    assert widget("ranking").rowCount() == len(ranking(out(given)))
    project.removeMapLayers([own.id(), result("Turbines (your edits)").id()])


def check_the_qgis_project_remembers_the_panel(given):
    file = str(Path(given.folder, "malta.qgz"))
    assert project.write(file)
    new_project()
    assert widget("exclusions").rowCount() == widget("ranking").rowCount() == 0
    # QGIS would ask about the shift from the DEM's datum, as for any project that mixes two.
    QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", False)
    assert iface.addProject(file)
    assert widget("area.dem").currentText() == "heights"
    assert widget("exclusions").cellWidget(0, 2).text() == "500"
    assert widget("results_folder").filePath() == str(out(given))
    assert widget("ranking").rowCount() == len(ranking(out(given)))
    assert not project.isDirty()


def check_the_atlas_button_exports_and_opens_the_layout(given):
    open_tab("Results")
    choose_file(out(given) / "atlas.pdf", lambda: click(widget("atlas")))
    assert (out(given) / "atlas.pdf").read_bytes().startswith(b"%PDF")
    (designer,) = iface.openLayoutDesigners()
    designer.close()


def check_the_form_is_drafted_from_the_loaded_layers(given):
    new_project()
    load(Path(given.data, "malta/dem_40m.tif"), "heights")
    load(Path(given.data, "malta/osm_layers.gpkg|layername=substations"))
    buildings = load(Path(given.data, "malta/osm_layers.gpkg|layername=buildings"))
    buildings.setSubsetString("fid < 200")
    open_tab("1 Island")
    click(widget("draft"))
    finish_work()
    assert "guesses" in messages()[0]
    chosen = [widget(key).currentText() for key in ("area.dem", "grid.path", "obstacles.0.path")]
    assert chosen == ["heights", "substations", "buildings"]
    assert widget("exclusions").cellWidget(0, 0).currentText() == "buildings"
    assert widget("wind.direction_deg").currentText() == ""


def check_a_project_file_keeps_its_comments_and_unshown_keys(given):
    new_project()
    original = Path(given.data, "oahu/project.toml").read_text() + "\n[future]\nkey = 1  # kept\n"
    file, copy = Path(given.folder, "project.toml"), Path(given.folder, "copy.toml")
    file.write_text(original)
    choose_file(file, lambda: click(widget("open")))
    type_in(widget("sites.max_mw"), "20")
    choose_file(copy, lambda: click(widget("save")))
    finish_work()
    assert copy.read_text() == original.replace("max_mw = 30", "max_mw = 20")


def check_the_wind_can_switch_from_a_record_to_a_direction_and_back(given):
    def saved(name):
        choose_file(Path(given.folder, name), lambda: click(widget("save")))
        finish_work()
        return tomllib.loads(Path(given.folder, name).read_text())["wind"]

    recorded = saved("record.toml")
    open_tab("3 Wind")
    click(widget("wind_stated"), QPoint(8, 10))
    widget("wind.direction_deg").setCurrentText("north-east (45°)")
    assert saved("direction.toml") == {"direction_deg": 45, "inversion_m": 1500}
    click(widget("wind_recorded"), QPoint(8, 10))
    assert saved("back.toml") == recorded
    buoy = Path(given.folder, "buoy.csv")
    buoy.write_text("time,speed,direction\n2020-01-01 00:00,7,60\n")
    load(buoy, "buoy")
    choose(widget("wind.offshore.record"), "buoy")
    type_in(widget("wind.offshore.height_m"), "4")
    assert saved("sea.toml")["offshore"] == {"record": "buoy.csv", "height_m": 4}
    choose(widget("wind.offshore.record"), "–")
    assert saved("land.toml") == recorded


def check_unloading_in_mid_run_leaves_nothing(given):
    new_project()
    assert project.write(str(Path(given.folder, "empty.qgz")))
    open_tab("1 Island")
    click(widget("demo"))
    wait_until(lambda: any(" demo " in command for command in child_processes()))
    assert qgis.utils.unloadPlugin("windward")
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    window = iface.mainWindow()
    assert not [command for command in child_processes() if "windward" in command]
    assert not QgsApplication.processingRegistry().providerById("windward")
    names = [w.objectName() for w in window.findChildren(QWidget) if "Windward" in w.objectName()]
    assert not names, names
    actions = [a for menu in window.findChildren(QMenu) for a in menu.actions()]
    actions += [*iface.pluginToolBar().actions(), *window.findChildren(QAction)]
    assert not [a for a in actions if "Windward" in a.text() and a.associatedWidgets()]
    assert not [name for name in sys.modules if name.partition(".")[0] == "windward"]
    assert not messages() and not Path(given.folder, "Windward").exists()
    new_project()  # A signal that still led to the plugin would raise here.
    load(Path(given.data, "malta/dem_40m.tif"), "heights")


def check_the_plugin_loads_again_without_the_engine_s_packages(given):
    assert qgis.utils.loadPlugin("windward") and qgis.utils.startPlugin("windward")
    assert widget("area.dem").findText("heights") > 0
    assert not {"rasterio", "geopandas", "numba", "windward.screening"} & set(sys.modules)
