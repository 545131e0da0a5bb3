"""The algorithm that fetches an island's open data."""

from __future__ import annotations

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingParameterExtent

from ..engine.downloading import box_text, run_download
from ..ui.messages import tr
from . import outputs
from .base import Algorithm
from .options import Values


class Download(Algorithm):
    ID = "download"
    GROUP = "start"
    OWN_OPTIONS = ("out", "check")
    OUTPUTS = (outputs.file("PROJECT", tr("Project file"), "project.toml"),)

    def displayName(self) -> str:
        return tr("Download an island")

    def explanation(self) -> list[str]:
        return [
            tr("Fetches an island's open data, and drafts a project.toml that runs as it stands."),
            tr("Give its name, a point on it, or an extent. If several places fit, it lists them."),
        ]

    def add_parameters(self) -> None:
        self.add_options()
        extent = QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True)
        extent.setHelp(tr("The area to download. The name is then only the project's title."))
        self.addParameter(extent)
        self.add_output_folder(tr("Folder for the data"))

    def take_inputs(self, values: Values, context: QgsProcessingContext) -> None:
        self.bbox = self.parameterAsString(values, "BBOX", context)
        if values.get("EXTENT"):
            extent = self.parameterAsExtent(values, "EXTENT", context)
            crs = self.parameterAsExtentCrs(values, "EXTENT", context)
            self.bbox = box_text(extent, crs, context.transformContext())

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        place, mirror = (self.parameterAsString(values, n, context) for n in ("PLACE", "MIRROR"))
        out = self.destination(values, context)
        run_download(place, self.bbox, mirror, out, feedback)
        return {"OUTPUT": str(out), **self.outputs_in(out)}
