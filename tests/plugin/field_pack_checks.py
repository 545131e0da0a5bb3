"""Run inside QGIS: the atlas of saved results, and the project that QField opens."""

from pathlib import Path
from unittest.mock import patch

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsLayoutItemLabel,
    QgsProject,
    QgsVectorLayerUtils,
)
from qgis.gui import QgsAttributeForm, QgsExternalResourceWidget
from qgis.PyQt.QtWidgets import QComboBox

from support.qgis_inside import iface, new_project
from windward.plugin.atlas.atlas import build_atlas, export_atlas
from windward.plugin.ui.messages import PluginError


def refusal(action, *arguments):
    try:
        action(*arguments)
    except PluginError as error:
        return str(error)
    raise AssertionError("no error was raised")


def form_layer(name):
    return QgsProject.instance().mapLayer(f"field_form_{name}")


def check_the_atlas_shows_each_site_whole_at_a_round_scale(given):
    atlas = build_atlas(QgsProject.instance(), given.results).atlas()
    sites = sorted(atlas.coverageLayer().getFeatures(), key=lambda site: site["rank"])
    assert atlas.count() == 10 < len(sites)
    for page, site in enumerate(sites[:10]):
        atlas.seekTo(page)
        main = atlas.layout().itemById("Map")
        assert main.extent().contains(site.geometry().boundingBox())
        assert int(f"{main.scale():.0f}".rstrip("0")) in (1, 125, 15, 2, 25, 3, 4, 5, 6, 75)
        assert "–" not in atlas.layout().itemById("Figures").currentText()
        assert atlas.layout().itemById("Title").currentText() == site["name"]
        labels = [i for i in atlas.layout().items() if isinstance(i, QgsLayoutItemLabel)]
        assert not [label.id() for label in labels if "[%" in label.currentText()]


def check_the_atlas_is_built_without_the_grid_s_enums(given):
    project = QgsProject()
    with patch("windward.plugin.atlas.page.QgsLayoutItemMapGrid", object):
        assert not build_atlas(project, given.results).itemById("Map").grid().enabled()
    project.clear()


def check_the_atlas_keeps_edits_and_exports(given):
    layout = build_atlas(QgsProject.instance(), given.results)
    layout.itemById("Project").setText("Drawn for the ministry")
    again = build_atlas(QgsProject.instance(), given.results)
    assert len(QgsProject.instance().layoutManager().layouts()) == 1
    again.atlas().setFilterFeatures(True)
    again.atlas().setFilterExpression('"rank" <= 2')
    export_atlas(again, Path(given.folder, "atlas.pdf"))


def check_the_atlas_survives_saving_the_project(given):
    project, path = QgsProject.instance(), str(Path(given.folder, "saved.qgz"))
    assert project.write(path) and project.read(path)
    layout = build_atlas(project, given.results)
    assert layout.itemById("Project").text() == "Drawn for the ministry"
    assert all(layer.isValid() for layer in layout.itemById("Map").layers())


def check_the_atlas_says_what_is_wrong(given):
    assert "no screening results" in refusal(build_atlas, QgsProject.instance(), given.folder)
    layout = build_atlas(QgsProject.instance(), given.results)
    assert "Could not write" in refusal(
        export_atlas, layout, Path(given.folder, "atlas.pdf/atlas.pdf")
    )


def check_the_field_project_opens_whole(given):
    new_project()
    assert iface.addProject(str(Path(given.results, "survey/field.qgs")))
    project = QgsProject.instance()
    layers = list(project.mapLayers().values())
    assert len(layers) > 15 and all(layer.isValid() for layer in layers)
    assert {layer.crs().authid() for layer in layers} == {project.crs().authid()} != {""}
    sites = project.mapLayer("plan_layer_sites")
    assert sites.readOnly() and iface.mapCanvas().extent().contains(sites.extent())
    assert project.snappingConfig().enabled()


def check_every_form_has_a_photo_widget(given):
    for name in ("lines", "roads", "obstacles", "land_cover", "trees", "mast_verdicts", "notes"):
        layer = form_layer(name)
        form = QgsAttributeForm(layer, QgsFeature(layer.fields()))
        assert form.findChild(QgsExternalResourceWidget) and form.findChild(QComboBox), name
        assert layer.fields().field("photo").editorWidgetSetup().config()["RelativeStorage"] == 1


def check_a_height_out_of_range_is_refused(given):
    layer = form_layer("obstacles")
    height = layer.fields().indexOf("height_m")
    for height_m, is_allowed in ((12, True), (1200, False)):
        entry = QgsVectorLayerUtils.createFeature(layer, QgsGeometry(), {height: height_m})
        assert QgsVectorLayerUtils.validateAttribute(layer, entry, height)[0] == is_allowed


def check_a_place_is_refused_from_a_drop_down(given):
    layer = form_layer("mast_verdicts")
    assert layer.startEditing()
    form = QgsAttributeForm(layer)
    form.setFeature(next(layer.getFeatures()))
    form.show()
    verdict = next(box for box in form.findChildren(QComboBox) if box.isVisible())
    verdict.setCurrentIndex(verdict.findText("Refused"))
    assert form.save() and layer.commitChanges()
    new_project()
