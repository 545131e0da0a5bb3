"""The algorithm that exports the site atlas, for models and `qgis_process`."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProject,
)

from ..atlas.atlas import build_atlas, export_atlas
from ..ui.messages import tr
from .base import Algorithm
from .options import Values, absolute


class Atlas(Algorithm):
    ID = "atlas"
    GROUP = "field"

    def displayName(self) -> str:
        return tr("Export the site atlas")

    def explanation(self) -> list[str]:
        return [
            tr("Prints a map of each site into one PDF."),
            tr("For a layout that you can edit, press Atlas in the Windward panel."),
        ]

    def flags(self) -> QgsProcessingAlgorithm.Flags:
        """Keep the algorithm on the main thread, the only one on which QGIS draws layouts."""
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def add_parameters(self) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("RESULTS", tr("Results folder"), folder))
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Atlas"), "PDF (*.pdf)")
        )

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        project, path = QgsProject(), self.destination(values, context)
        try:
            results = absolute(self.parameterAsFile(values, "RESULTS", context))
            export_atlas(build_atlas(project, results), path)
        finally:
            project.clear()
        return {"OUTPUT": str(path)}
