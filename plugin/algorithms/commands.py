"""The algorithms whose inputs are files and plain values, and not a form of project keys."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
)

from ..engine.drafting import layer_option, take_candidate
from ..engine.engine import run_engine
from ..engine.runs import run_into
from ..study.sources import InFile
from ..study.study import EXPORTS, layer_id
from ..ui.messages import tr
from . import outputs
from .base import Algorithm, SavingAlgorithm
from .given_layers import GivenLayers
from .options import Values, absolute


class FileAlgorithm(SavingAlgorithm):
    """A command whose every argument is a file or a plain value."""

    def save(
        self,
        out: Path,
        values: Values,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        run_into(out, [self.command(), *self.arguments(values, context)], feedback)


class RunProject(FileAlgorithm):
    ID = "run_project"
    OUTPUTS = outputs.SCREENING

    def command(self) -> str:
        return "screen"

    def displayName(self) -> str:
        return tr("Screen a project file")

    def explanation(self) -> list[str]:
        return [
            tr("Finds and ranks wind sites from a project.toml, exactly as the command line does."),
            tr("To try a variant, override keys under Other settings: sites.max_slope_pct=20"),
        ]


class Batch(FileAlgorithm):
    ID = "batch"
    OUTPUTS = (outputs.vector("sites", tr("Sites"), "sites.gpkg"), outputs.RANKING, outputs.SUMMARY)

    def displayName(self) -> str:
        return tr("Rank many islands or scenarios")

    def explanation(self) -> list[str]:
        return [
            tr("Screens several project files, and ranks all their sites together."),
            tr(
                "Each project gets a folder of its own. An unchanged project is not screened again."
            ),
        ]


class Demo(FileAlgorithm):
    ID = "demo"
    GROUP = "start"
    OUTPUTS = (*outputs.SCREENING, outputs.file("PROJECT", tr("Project file"), "project.toml"))

    def displayName(self) -> str:
        return tr("Try the demo island")

    def explanation(self) -> list[str]:
        return [tr("Makes a synthetic island with every kind of layer, and screens it.")]


class Measure(Algorithm):
    ID = "measure"
    GROUP = "field"
    OWN_OPTIONS = ("out",)
    OUTPUTS = (outputs.REPORT, outputs.SUMMARY)

    def displayName(self) -> str:
        return tr("Check a wind record")

    def explanation(self) -> list[str]:
        return [
            tr("Checks the readings of a mast or a weather station, and sums them up in a report."),
            tr("With a longer record as the reference, it also estimates the long-term mean."),
        ]

    def add_parameters(self) -> None:
        self.add_options()
        self.add_output_folder()

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        out = self.destination(values, context)
        run_into(out, [self.ID, *self.arguments(values, context)], feedback)
        return {"OUTPUT": str(out), **self.outputs_in(out)}


class Survey(Algorithm):
    ID = "survey"
    GROUP = "field"
    OUTPUTS = (
        outputs.file("DOSSIER", tr("Dossier"), "dossier.pdf"),
        outputs.file("GPX", tr("Waypoints"), "sites.gpx"),
        outputs.file("KMZ", tr("Sites for Google Earth"), "sites.kmz"),
        outputs.file("FORMS", tr("Field forms"), "field.gpkg"),
    )

    def displayName(self) -> str:
        return tr("Make the field pack")

    def explanation(self) -> list[str]:
        return [
            tr(
                "Writes what a survey team takes to the best sites: a dossier, waypoints and forms."
            ),
            tr("They go into the folder “survey” of the results. Filled-in forms are kept."),
        ]

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        return self.outputs_in(run_engine([self.ID, *self.arguments(values, context)], feedback))


class Turbines(Algorithm):
    ID = "turbines"
    GROUP = "start"
    OWN_OPTIONS = ("out",)
    OUTPUTS = (outputs.file("CATALOGUE", tr("Turbine catalogue"), "catalogue.csv"),)

    def displayName(self) -> str:
        return tr("List the turbine catalogue")

    def explanation(self) -> list[str]:
        return [tr("Saves a table of the turbines that can be chosen as the model.")]

    def add_parameters(self) -> None:
        self.add_output_folder()

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        out = self.destination(values, context)
        run_into(out, [self.ID], feedback)
        return {"OUTPUT": str(out), **self.outputs_in(out)}


class Init(Algorithm):
    ID = "init"
    GROUP = "start"
    OWN_OPTIONS = ("out", "layers")

    def displayName(self) -> str:
        return tr("Draft a project file")

    def explanation(self) -> list[str]:
        return [
            tr("Recognises the files in a folder, or chosen layers, and drafts a project.toml."),
            tr("To screen one island of several, name it under “Only this island”."),
            tr("Every guess is marked with a comment. Check them before you rely on a result."),
        ]

    def add_parameters(self) -> None:
        self.add_options()
        kind = QgsProcessing.SourceType.TypeMapLayer
        layers = QgsProcessingParameterMultipleLayers("LAYERS", tr("Layers"), kind, optional=True)
        layers.setHelp(tr("Draft from these layers, in place of the folder's files."))
        self.addParameter(layers)
        out = QgsProcessingParameterFileDestination(
            "OUTPUT", tr("Project file"), tr("Project files (*.toml)"), None, True, False
        )
        out.setHelp(tr("By default, project.toml in the folder."))
        self.addParameter(out)

    def take_inputs(self, values: Values, context: QgsProcessingContext) -> None:
        given = GivenLayers(self, values, context)
        self.sources = [
            take_candidate(given.layers[layer_id(value)])
            if layer_id(value)
            else InFile(value, {"path": value})
            for value in given.read("LAYERS")
        ]

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        exports = absolute(self.parameterAsFile(values, "FOLDER", context)) / EXPORTS
        arguments = self.arguments(values, context)
        arguments += [layer_option(source.save(exports, feedback)) for source in self.sources]
        if values.get("OUTPUT"):
            arguments.append(f"--out={self.destination(values, context)}")
        return {"OUTPUT": str(run_engine([self.ID, *arguments], feedback))}
