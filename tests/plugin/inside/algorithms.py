"""Runs inside QGIS: every algorithm, from a script, the toolbox, batch mode and a model."""

import json
import tomllib
from pathlib import Path

import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from support.qgis_inside import (
    child_processes,
    click,
    finish_work,
    load,
    messages,
    new_project,
    open_tab,
    pause,
    wait_until,
    widget,
)

project = QgsProject.instance()
registry = QgsApplication.processingRegistry()


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def failure(algorithm, values, feedback=None):
    try:
        processing.run(f"windward:{algorithm}", values, feedback=feedback)
    except QgsProcessingException as error:
        return str(error)
    raise AssertionError("it did not fail")


def scratch(kind, name, *shapes):
    """Shapes in metres from the islet's centre."""
    layer = load(f"{kind}?crs=EPSG:32604&field=label:string", name, "memory")
    for number, shape in enumerate(shapes):
        feature, geometry = QgsFeature(layer.fields()), QgsGeometry.fromWkt(shape)
        geometry.translate(500_000, 2_000_000)
        feature.setGeometry(geometry)
        feature["label"] = f"T{number}"
        layer.dataProvider().addFeature(feature)
    return layer


def check_public_ids_are_kept(given):
    """Users' models and scripts hold these ids, so none may be dropped or change its type."""
    pinned = tomllib.loads(Path(given.pinned).read_text())
    algorithms = {a.name(): a for a in registry.providerById("windward").algorithms()}
    assert set(pinned) <= set(algorithms)
    for name, algorithm in algorithms.items():
        parts = {"takes": algorithm.parameterDefinitions(), "gives": algorithm.outputDefinitions()}
        for side, definitions in parts.items():
            found = {definition.name(): definition.type() for definition in definitions}
            assert pinned.get(name, {}).get(side, {}).items() <= found.items(), (name, found)
        assert algorithm.shortHelpString() and algorithm.displayName() and algorithm.group()


def check_every_command_has_an_algorithm_and_every_setting_a_parameter(given):
    from windward.plugin.study.schema import LAYER_PARTS, project_keys

    schema = json.loads((Path(given.pinned).parents[2] / "plugin/study/schema.json").read_text())
    assert all(registry.algorithmById(f"windward:{name}") for name in schema["commands"])
    screen = registry.algorithmById("windward:screen")
    for table in project_keys().keys:
        for key in table.keys:
            name = table.name if key.name == "path" else f"{table.name}_{key.name}"
            is_in_a_layer = table.has("path") and key.name in LAYER_PARTS
            if not key.keys and not is_in_a_layer:
                assert screen.parameterDefinition(name.upper()).help(), name


def check_the_toolbox_form_screens_loaded_layers_and_loads_the_results(given):
    new_project()
    dem = load(Path(given.islet).with_name("dem.tif"), "dem")
    houses = scratch("Point", "houses", "POINT(0 0)")
    huts = scratch("Point", "huts", "POINT(900 0)")
    roads = scratch(
        "LineString", "roads", "LINESTRING(-900 -800, 900 -800)", "LINESTRING(0 0, 9 9)"
    )
    roads.selectByIds([1])
    out = Path(given.folder, "toolbox")
    values = {
        "AREA_DEM": dem.id(),
        "WIND_DIRECTION_DEG": 0,
        "WIND_MEAN_SPEED_MS": 7.25,
        "WIND_HEIGHT_M": 50,
        "EXCLUSIONS": [houses.id(), huts.id()],
        "EXCLUSIONS_SETBACK_M": "500; 200",
        "ROADS": QgsProcessingFeatureSourceDefinition(roads.id(), True),
        "MASTS_RADIUS": "lower",
        "OUTPUT": str(out),
    }
    dialog = processing.createAlgorithmDialog("windward:screen", values)
    dialog.show()
    click(dialog.runButton())
    assert not dialog.runButton().isEnabled()  # It runs in the background.
    wait_until(dialog.runButton().isEnabled)
    assert out.exists(), widget("txtLog", dialog).toPlainText()
    wait_until(project.layerTreeRoot().findGroups, 30)
    dialog.close()
    kept = tomllib.loads((out / "qgis-inputs/screen.toml").read_text())
    assert set(kept) == {"format", "name", "area", "wind", "exclusions", "roads", "masts"}
    assert kept["wind"] == {"direction_deg": 0, "mean_speed_ms": 7.25, "height_m": 50}
    assert kept["masts"] == {"radius": "lower"}
    taken_km2 = {rule["name"]: rule["km2"] for rule in summary(out)["exclusions"]}
    assert abs(taken_km2["houses"] - 0.785) < 0.02 and abs(taken_km2["huts"] - 0.126) < 0.01
    assert QgsVectorLayer(str(out / "qgis-inputs" / kept["roads"]["path"])).featureCount() == 1
    assert widget("ranking").rowCount() == project.mapLayersByName("Sites")[0].featureCount() > 0


def check_the_field_pack_of_those_results(given):
    values = {"RESULTS": str(Path(given.folder, "toolbox")), "TOP": 1, "PAPER": "letter"}
    made = processing.run("windward:survey", values)
    assert all(Path(made[name]).stat().st_size for name in ("DOSSIER", "GPX", "KMZ", "FORMS"))


def check_their_atlas_is_exported_without_touching_the_project(given):
    layers = set(project.mapLayers())
    values = {"RESULTS": f"{given.folder}/toolbox", "OUTPUT": f"{given.folder}/atlas.pdf"}
    assert Path(processing.run("windward:atlas", values)["OUTPUT"]).read_bytes()[:4] == b"%PDF"
    assert set(project.mapLayers()) == layers and not project.layoutManager().layouts()


def check_batch_mode_runs_each_row(given):
    new_project()
    algorithm = registry.createAlgorithmById("windward:terrain")
    dialog = BatchAlgorithmDialog(algorithm)
    dialog.show()
    panel = dialog.mainWidget()
    panel.addRow()
    for row, roughness_m in enumerate((0.03, 0.5)):
        values = {"PROJECT": given.islet, "LAND_COVER_ROUGHNESS_M": roughness_m, "LOAD": True}
        for wrapper in filter(None, panel.wrappers[row]):
            if (name := wrapper.parameterDefinition().name()) in values:
                wrapper.setParameterValue(values[name], QgsProcessingContext())
        column = panel.parameter_to_column["OUTPUT"]
        panel.tblParameters.cellWidget(row + 1, column).setValue(f"{given.folder}/row{row}")
    click(dialog.runButton())
    wait_until(dialog.runButton().isEnabled)  # Later versions run the rows in the background.
    pause(0.1)
    log = widget("txtLog", dialog).toPlainText()
    dialog.close()
    for row, roughness_m in enumerate((0.03, 0.5)):
        assert Path(given.folder, f"row{row}").exists(), log
        mapped = QgsRasterLayer(f"{given.folder}/row{row}/rasters/roughness.tif")
        found, _ = mapped.dataProvider().sample(mapped.extent().center(), 1)
        assert abs(found - roughness_m) < 1e-6
    assert len(project.layerTreeRoot().findGroups()) == 2


def check_a_model_passes_one_algorithm_s_output_to_the_next(given):
    new_project()
    model, sources = QgsProcessingModelAlgorithm("chain"), QgsProcessingModelChildParameterSource

    def step(name, algorithm, **values):
        child = QgsProcessingModelChildAlgorithm(algorithm)
        child.setChildId(name)
        for key, value in values.items():
            is_link = isinstance(value, tuple)
            source = sources.fromChildOutput(*value) if is_link else sources.fromStaticValue(value)
            child.addParameterSources(key, [source])
        if name == "last":
            output = QgsProcessingModelOutput("judged", "judged")
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"judged": output})
        model.addChildAlgorithm(child)

    step("screen", "windward:run_project", PROJECT=given.islet, SET="sites.min_mw=9\nname=Chain")
    step("best", "native:extractbyexpression", INPUT=("screen", "TURBINES"), EXPRESSION="site_id=1")
    step("last", "windward:assess", POINTS=("best", "OUTPUT"), PROJECT=given.islet)
    model.updateDestinationParameters()
    (destination,) = model.destinationParameterDefinitions()
    out = Path(given.folder, "model")
    processing.run(model, {destination.name(): str(out)})
    points = summary(out)["points"]
    assert points["count"] == points["eligible"] >= 12 and points["too_close"] == 0
    assert not project.mapLayers()


def check_assessed_points_load_with_their_ellipses(given):
    points = scratch("Point", "mine", "POINT(500 500)", "POINT(550 500)", "POINT(-1000 100)")
    values = {"POINTS": points, "PROJECT": given.islet, "LOAD": True, "OUTPUT": "TEMPORARY_OUTPUT"}
    judged = QgsVectorLayer(processing.run("windward:assess", values)["JUDGED"])
    reasons = [point["reasons"] for point in judged.getFeatures()]
    assert "Too close to point T1" in reasons[0] and "houses" in reasons[2]
    (group,) = project.layerTreeRoot().findGroups()
    assert [node.name() for node in group.children()] == ["Assessed points", "Spacing ellipses"]


def check_the_demo_its_wind_map_its_record_and_a_draft_of_its_folder(given):
    new_project()
    demo = processing.run("windward:demo", {"OUTPUT": f"{given.folder}/demo"})
    assert QgsVectorLayer(demo["SITES"]).featureCount() and demo["ELIGIBLE_KM2"] > 0
    assert all(value is not None for value in demo.values())
    wind = processing.run(
        "windward:resource", {"PROJECT": given.islet, "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    assert QgsRasterLayer(wind["SPEEDUP"]).bandCount() == 12
    record = {"RECORD": f"{given.folder}/demo/airstrip_wind.csv", "HEIGHT_M": 12.5}
    checked = processing.run("windward:measure", {**record, "OUTPUT": "TEMPORARY_OUTPUT"})
    assert summary(checked["OUTPUT"])["sensors"][0]["height_m"] == 12.5
    values = {"FOLDER": demo["OUTPUT"], "OUTPUT": f"{given.folder}/demo/draft.toml"}
    draft = Path(processing.run("windward:init", values)["OUTPUT"])
    assert tomllib.loads(draft.read_text())["area"]["dem"] == "dem.tif"


def check_one_island_is_drafted_by_a_town_on_it(given):
    new_project()
    dem, places = (
        str(Path(given.islet).with_name("dem.tif")),
        scratch("Point", "places", "POINT(0 0)"),
    )
    values = {"FOLDER": given.folder, "LAYERS": [dem, places], "OUTPUT": f"{given.folder}/one.toml"}
    assert "matches no single island" in failure("init", {**values, "ISLAND": "Atlantis"})
    draft = Path(processing.run("windward:init", {**values, "ISLAND": "T0"})["OUTPUT"])
    boundary = tomllib.loads(draft.read_text("utf-8"))["area"]["boundary"]
    assert (
        QgsVectorLayer(f"{draft.parent / boundary['path']}|layername=islands").featureCount() == 1
    )


def check_the_panel_drafts_and_screens_a_made_up_island(given):
    new_project()
    load(Path(given.islet).with_name("dem.tif"), "dem")
    for name in ("substations", "power stations"):  # Two layers make init write a file of its own.
        scratch("Point", name, f"POINT({100 * len(name)} 0)")
    open_tab("1 Island")
    click(widget("draft"))
    finish_work()
    widget("wind.direction_deg").setCurrentText("north-east (45°)")
    out = Path(given.folder, "panel")
    widget("results_folder").lineEdit().setText(str(out))
    click(widget("run"))
    finish_work()
    assert out.exists(), messages()
    assert QgsVectorLayer(f"{out}/results.gpkg|layername=grid").featureCount() == 2
    assert widget("ranking").rowCount() > 0
    new_project()


def check_many_projects_are_ranked_together(given):
    values = {"PROJECTS": [given.islet], "LOAD": True, "OUTPUT": f"{given.folder}/many"}
    sites = QgsVectorLayer(processing.run("windward:batch", values)["SITES"])
    assert widget("ranking").rowCount() == sites.featureCount() > 0
    assert widget("ranking").item(0, 0).text().startswith("islet: ")
    assert project.mapLayersByName("Sites")[0].labelsEnabled()


def check_faults_are_plain_and_leave_no_folder(given):
    out = Path(given.folder, "faults")
    base = {"PROJECT": given.islet, "OUTPUT": str(out)}
    said = failure("run_project", {**base, "SET": "sites.max_slop_pct=3"})
    assert "max_slope_pct" in said and "Traceback" not in said
    assert "elevation model" in failure("screen", {"OUTPUT": str(out)})
    two = [scratch("Point", name, "POINT(0 0)") for name in "ab"]
    said = failure("screen", {**base, "EXCLUSIONS": two, "EXCLUSIONS_SETBACK_M": "300,15"})
    assert "one for each of its 2 layers" in said
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(feedback.cancel)
    assert "Cancelled" in failure("run_project", base, feedback)
    assert not out.exists() and not [c for c in child_processes() if " screen " in c]
