"""The algorithms that take a project, shown as forms over the layers on the map."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
)

from ..engine.runs import Request, run_study
from ..study.sources import Source
from ..study.study import Study, layer_id, open_study
from ..ui.messages import PluginError, tr
from . import outputs
from .base import SavingAlgorithm
from .given_layers import GivenLayers
from .options import Values, absolute
from .settings_form import FilledForm, parameter, settings_under

_GROUND = ("name", "area", "land_cover", "wind", "turbine", "obstacles", "terrain", "evidence")


class StudyAlgorithm(SavingAlgorithm):
    """An algorithm with a parameter for each key of `TABLES`, or for every key if it is None."""

    TABLES: tuple[str, ...] | None = None
    OWN_OPTIONS: tuple[str, ...] = ("project", "out")

    def add_parameters(self) -> None:
        project = QgsProcessingParameterFile(
            "PROJECT", tr("Project file to start from"), extension="toml", optional=True
        )
        project.setHelp(tr("What you fill in below overrides it, and your layers are added to it."))
        self.addParameter(project)
        for names in settings_under(self.TABLES):
            self.addParameter(parameter(names))
        self.add_options()

    def take_inputs(self, values: Values, context: QgsProcessingContext) -> None:
        file = self.parameterAsFile(values, "PROJECT", context)
        study = open_study(absolute(file)) if file else Study()
        form = FilledForm(self, values, context)
        form.write_into(study, settings_under(self.TABLES))
        # If `SET` touches the incomplete table, the engine decides whether it is complete.
        if (lack := study.lack()) and f"{lack[0]}." not in str(values.get("SET")):
            raise PluginError(lack[1])
        if study.get(("name",)) is None:
            dem = study.get(("area", "dem")) or tr("Island")
            study.set(("name",), study.folder.name if study.folder else form.given.name(dem))
        sources = study.take_sources(form.given.layers.get)
        arguments = [*self.layer_arguments(form.given), *self.arguments(values, context)]
        self.request = Request(self.ID, study, sources, arguments)

    def layer_arguments(self, given: GivenLayers) -> list[str | Source]:
        """Return the layers that the command takes besides a project."""
        return []

    def save(
        self,
        out: Path,
        values: Values,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        run_study(self.request, out, feedback)

    def shortHelpString(self) -> str:
        needs = tr(
            "An elevation model (DEM) and a wind direction or record are enough. What you leave "
            "unset takes its default. Point at a parameter to read what it means."
        )
        return f"{super().shortHelpString()}\n{needs}"


class Screen(StudyAlgorithm):
    ID = "screen"
    OUTPUTS = outputs.SCREENING

    def displayName(self) -> str:
        return tr("Find and rank wind sites")

    def explanation(self) -> list[str]:
        return [
            tr("Finds where a wind farm could stand, lays out each site and ranks the sites."),
            tr(
                "Choose the layers to keep clear of under Exclusions, and give their setbacks in "
                "the same order, with semicolons between: 500; 100; 0. The results include "
                "turbines, measurement masts, a map and a report. All figures are estimates."
            ),
        ]


class Terrain(StudyAlgorithm):
    ID = "terrain"
    GROUP = "maps"
    TABLES = _GROUND
    OUTPUTS = (
        outputs.SUITABILITY,
        outputs.raster("landform", tr("Landforms")),
        outputs.raster("ridge_grade", tr("Ridge grade")),
        outputs.raster("flat", tr("Flat terrain")),
        outputs.raster("slope", tr("Slope")),
        outputs.raster("rix", tr("Ruggedness")),
        outputs.raster("roughness", tr("Roughness")),
        outputs.raster("wake_loss", tr("Loss in obstacle wakes")),
        outputs.SUMMARY,
    )

    def displayName(self) -> str:
        return tr("Map the terrain")

    def explanation(self) -> list[str]:
        return [tr("Maps landforms, flatness, roughness, obstacle wakes and suitability for wind.")]


class Resource(StudyAlgorithm):
    ID = "resource"
    GROUP = "maps"
    TABLES = _GROUND
    OUTPUTS = (outputs.WIND_SPEED, outputs.raster("speedup", tr("Speed-up")), outputs.SUMMARY)

    def displayName(self) -> str:
        return tr("Map the wind")

    def explanation(self) -> list[str]:
        return [tr("Estimates the wind at hub height over the whole island, from your wind data.")]


class Assess(StudyAlgorithm):
    ID = "assess"
    OWN_OPTIONS = ("project", "points", "out")
    OUTPUTS = (
        outputs.vector("points", tr("Judged points"), output_id="JUDGED"),
        outputs.file("TABLE", tr("Table of the points"), "points.csv"),
        outputs.file("RECEPTORS_TABLE", tr("Table of the receptors"), "receptors.csv"),
    )

    def displayName(self) -> str:
        return tr("Assess my own points")

    def explanation(self) -> list[str]:
        return [
            tr("Judges your own turbine positions: their wind, terrain and energy."),
            tr("The field “reasons” names each setback broken and each pair that is too close."),
        ]

    def add_parameters(self) -> None:
        kinds = [QgsProcessing.SourceType.TypeVector]
        points = QgsProcessingParameterFeatureSource("POINTS", tr("Points"), kinds)
        points.setHelp(tr("A point layer, or a table with coordinates."))
        self.addParameter(points)
        super().add_parameters()

    def layer_arguments(self, given: GivenLayers) -> list[str | Source]:
        return [given.source(value) if layer_id(value) else value for value in given.read("POINTS")]
