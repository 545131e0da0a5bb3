"""Runs inside QGIS: whatever a layer shows is what the engine is given."""

import os
import shutil
import tempfile
from pathlib import Path

from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeedback,
    QgsField,
    QgsGeometry,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
)
from qgis.PyQt.QtCore import QVariant

from support.qgis_inside import load, widget
from windward.plugin.study.study import SELECTED, WHOLE, Study
from windward.plugin.ui.messages import PluginError

HOUSES = {"a": (0, 0), "b": (100, 0), "Kaʻena": (0, 100)}


def scratch_houses():
    layer = load("Point?crs=EPSG:32604&field=name:string&field=fid:string", "houses", "memory")
    for name, (x, y) in HOUSES.items():
        house = QgsFeature(layer.fields())
        house.setAttributes([name, "twice"])
        house.setGeometry(QgsGeometry.fromWkt(f"POINT({x} {y})"))
        layer.dataProvider().addFeature(house)
    return layer


def new_file(given, name):
    return Path(tempfile.mkdtemp(dir=given.folder), name)


def saved_houses(given, name, **options):
    path = new_file(given, name)
    source = handed_over(given, scratch_houses())["path"]
    gdal.VectorTranslate(str(path), source, layerName="houses", selectFields=["name"], **options)
    return path


def handed_over(given, layer, mark=WHOLE, key=("roads", "path"), **beside):
    """The table that the project file gets for a layer."""
    study = Study()
    study.values = {key[0]: {key[1]: mark + layer.id(), **beside}}
    sources = study.take_sources(QgsProject.instance().mapLayer)
    return study.resolved(sources, Path(given.folder, "exports"), QgsFeedback())[key[0]]


def read(table):
    """The points by name, as a reader of that table finds them."""
    file = ogr.Open(str(table["path"]))
    layer = file.GetLayer(table.get("layer", 0))
    layer.SetAttributeFilter(table.get("where"))
    return {house["name"]: house.geometry().GetPoint_2D() for house in layer}


def refusal(given, layer, *arguments):
    try:
        handed_over(given, layer, *arguments)
    except PluginError as error:
        return str(error)
    raise AssertionError("it was not refused")


def check_a_scratch_layer_is_exported_once(given):
    layer = scratch_houses()
    first = handed_over(given, layer)
    assert read(first) == HOUSES
    assert handed_over(given, layer) == first


def check_a_plain_file_is_read_where_it_lies(given):
    path = saved_houses(given, "houses.gpkg")
    table = handed_over(given, load(f"{path}|layername=houses"))
    assert table == {"path": str(path), "layer": "houses"}


def check_a_filter_holds_and_joins_the_form_s_own(given):
    layer = load(saved_houses(given, "houses.gpkg"), "houses")
    layer.setSubsetString("name != 'a'")
    assert set(read(handed_over(given, layer))) == {"b", "Kaʻena"}
    assert set(read(handed_over(given, layer, where="name != 'b'"))) == {"Kaʻena"}
    layer.setSubsetString("SELECT * FROM houses WHERE upper(name) = 'B'")
    assert set(read(handed_over(given, layer))) == {"b"}


def check_only_selected_features_count_when_asked(given):
    layer = load(saved_houses(given, "houses.geojson"), "houses")
    assert "No feature of “houses” is selected" in refusal(given, layer, SELECTED)
    layer.selectByExpression("name = 'b'")
    assert set(read(handed_over(given, layer, SELECTED))) == {"b"}
    assert read(handed_over(given, layer)) == HOUSES


def check_unsaved_edits_count_and_stay_unsaved(given):
    path = saved_houses(given, "houses.shp", layerCreationOptions=["ENCODING=UTF-8"])
    layer = load(path, "houses")
    layer.startEditing()
    layer.deleteFeature(0)
    layer.changeGeometry(1, QgsGeometry.fromWkt("POINT(7 8)"))
    assert read(handed_over(given, layer)) == {"b": (7, 8), "Kaʻena": (0, 100)}
    assert layer.isModified() and read({"path": str(path)}) == HOUSES
    layer.rollBack()


def check_edits_saved_a_moment_ago_count(given):
    layer = load(saved_houses(given, "houses.gpkg"), "houses")
    layer.startEditing()
    layer.deleteFeature(1)
    layer.commitChanges(False)
    table = handed_over(given, layer)
    table["path"] = shutil.copy(table["path"], new_file(given, "without its journal.gpkg"))
    assert set(read(table)) == {"b", "Kaʻena"}
    layer.rollBack()


def check_a_virtual_field_can_be_used(given):
    layer = load(saved_houses(given, "houses.gpkg"), "houses")
    layer.addExpressionField("$x + 1", QgsField("height", QVariant.Double))
    assert set(read(handed_over(given, layer, where="height > 50"))) == {"b"}


def check_a_crs_assigned_in_qgis_is_passed_on(given):
    path = saved_houses(given, "houses.shp")
    path.with_suffix(".prj").unlink()
    layer = load(path, "houses")
    assert "“houses” has no CRS" in refusal(given, layer)
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    assert handed_over(given, layer)["crs"] == "EPSG:32633"
    dem = load(Path(given.islet).with_name("dem.tif"), "dem")
    dem.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    assert handed_over(given, dem, key=("area", "dem"))["dem_crs"] == "EPSG:32633"
    exported = gdal.Open(handed_over(given, dem, key=("wind", "map"))["map"])
    assert exported.GetSpatialRef().GetAuthorityCode(None) == "32633"


def check_database_query_and_text_layers_are_exported(given):
    path = saved_houses(
        given, "a.sqlite", format="SQLite", datasetCreationOptions=["SPATIALITE=YES"]
    )
    stored = load(f"dbname='{path}' table=\"houses\" (windward_geometry)", "stored", "spatialite")
    assert read(handed_over(given, stored)) == HOUSES
    query = load("?query=SELECT * FROM stored WHERE name = 'b'", "query", "virtual")
    assert read(handed_over(given, query)) == {"b": (100, 0)}
    text = new_file(given, "houses.csv")
    text.write_text("name;p;q\nb;100,5;0\n")
    options = "delimiter=;&decimalPoint=,&xField=p&yField=q&crs=EPSG:32604"
    assert read(
        handed_over(given, load(f"{text.as_uri()}?{options}", "text", "delimitedtext"))
    ) == {"b": (100.5, 0)}


def check_a_table_is_passed_whole_or_as_filtered(given):
    path = new_file(given, "wind.csv")
    path.write_text("time,speed\n2020-01-01 00:00,5\n2021-01-01 00:00,7\n")
    layer, key = load(path, "wind"), ("wind", "record")
    assert handed_over(given, layer, key=key) == {"record": str(path)}
    layer.setSubsetString("speed = '7'")
    text = Path(handed_over(given, layer, key=key)["record"]).read_text()
    assert text.replace('"', "") == "time,speed\n2021-01-01 00:00,7\n"


def check_a_raster_keeps_its_values_unit_and_the_no_data_set_in_qgis(given):
    path = new_file(given, "feet.tif")
    original = gdal.Translate(str(path), str(Path(given.islet).with_name("dem.tif")))
    original.GetRasterBand(1).SetUnitType("ft")
    heights, transform = original.ReadAsArray(), original.GetGeoTransform()
    del original
    layer = load(path, "feet")
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 0)])
    copy = gdal.Open(handed_over(given, layer, key=("area", "dem"))["dem"])
    band = copy.GetRasterBand(1)
    assert (copy.GetGeoTransform(), band.GetUnitType()) == (transform, "ft")
    assert ((band.GetMaskBand().ReadAsArray() == 0) == (heights == 0)).all()
    assert (band.ReadAsArray() == heights)[heights != 0].all()


def check_a_user_s_own_folder_of_rasters_is_not_taken_for_results(given):
    path = new_file(given, "rasters") / "elevation.tif"
    path.parent.mkdir()
    load(shutil.copy(Path(given.islet).with_name("dem.tif"), path), "mine")
    assert widget("area.dem").findText("mine") > 0


def check_a_picture_of_a_map_and_a_lost_layer_are_refused(given):
    tiles = QgsRasterLayer(
        f"type=xyz&url={Path(given.folder).as_uri()}/{{z}}/{{x}}/{{y}}.png", "base", "wms"
    )
    QgsProject.instance().addMapLayer(tiles, False)
    assert "picture of a map" in refusal(given, tiles, WHOLE, ("area", "dem"))
    assert "no longer in the project" in refusal(given, tiles, WHOLE + "gone")


def check_the_engine_s_process_gets_none_of_qgis_s_own_variables(given):
    from windward.plugin.engine.process import run_program

    names = "PYTHONHOME PYTHONPATH PYTHONEXECUTABLE PROJ_DATA PROJ_LIB GDAL_DATA GDAL_DRIVER_PATH"
    before = dict(os.environ)
    os.environ.update(dict.fromkeys(names.split(), "of-qgis"))
    try:
        ended = run_program(["env"], lambda: False)
    finally:
        os.environ.clear()
        os.environ.update(before)
    assert "PATH=" in ended.output and "of-qgis" not in ended.output
