"""The actions on the shown results: Explain, Report, Field pack, Atlas and Load."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import QgsPointXY, QgsPrintLayout, QgsProject
from qgis.gui import QgisInterface, QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QColor, QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QProgressDialog

from ..atlas.atlas import build_atlas, export_atlas
from ..engine.engine import run_engine
from ..ui.messages import PluginError, tr
from .document import home_folder
from .jobs import Jobs
from .panel import RESULTS, Panel


class ResultControls:
    """Each public method except `remove` performs the action of the same name."""

    def __init__(self, iface: QgisInterface, panel: Panel, jobs: Jobs) -> None:  # noqa: QGS105
        self._iface, self._panel, self._jobs = iface, panel, jobs
        self._canvas = iface.mapCanvas()
        self._marker: QgsVertexMarker | None = None
        self._tool = QgsMapToolEmitPoint(self._canvas)
        self._tool.setAction(panel.named_actions["explain"])
        self._tool.canvasClicked.connect(self._explain_point)
        self._tool.deactivated.connect(self._drop_marker)

    def explain(self) -> None:
        if self._canvas.mapTool() is self._tool:
            self._iface.actionPan().trigger()
        else:
            self._canvas.setMapTool(self._tool)

    def load_results(self) -> None:
        start = str(self._panel.ranking.folder or home_folder())
        if folder := QFileDialog.getExistingDirectory(self._panel, tr("Load results"), start):
            self._jobs.groups.show(Path(folder))

    def report(self) -> None:
        _open(self._folder() / "report.html")

    def field_pack(self) -> None:
        def done(folder: Path) -> None:
            self._jobs.messages.success(tr("The field pack is in {}").format(folder))
            _open(folder)

        self._jobs.engine(partial(run_engine, ["survey", self._folder()]), done)

    def atlas(self) -> None:
        """Build the layout, export it unless the user declines, and open it for editing."""
        layout = build_atlas(QgsProject.instance(), self._folder())
        start = str(self._folder() / "atlas.pdf")
        path = QFileDialog.getSaveFileName(self._panel, tr("Export the atlas"), start, "*.pdf")[0]
        if path:
            self._export(layout, path)
            self._jobs.messages.success(tr("The atlas is in {}").format(path))
        self._iface.openLayoutDesigner(layout)

    def remove(self) -> None:
        self._canvas.unsetMapTool(self._tool)
        self._tool.deleteLater()

    def _folder(self) -> Path:
        if self._panel.ranking.folder is None:
            raise PluginError(tr("There are no results yet."))
        return self._panel.ranking.folder

    def _export(self, layout: QgsPrintLayout, path: str) -> None:
        """Export the atlas on the main thread, with a modal dialog that keeps QGIS responsive."""
        atlas = layout.atlas()
        dialog = QProgressDialog(tr("Exporting the atlas"), None, 0, atlas.count(), self._panel)
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.show()
        page = atlas.featureChanged.connect(lambda _: dialog.setValue(atlas.currentFeatureNumber()))
        try:
            export_atlas(layout, path)
        finally:
            atlas.featureChanged.disconnect(page)
            dialog.hide()
            dialog.deleteLater()

    def _explain_point(self, point: QgsPointXY) -> None:
        self._drop_marker()
        self._marker = QgsVertexMarker(self._canvas)
        self._marker.setCenter(point)
        self._marker.setColor(QColor("black"))
        self._marker.setPenWidth(3)
        self._marker.setIconSize(14)
        self._panel.setUserVisible(True)
        self._panel.tabs.setCurrentIndex(RESULTS)
        self._panel.ranking.show_point(point)

    def _drop_marker(self) -> None:
        if self._marker:
            self._canvas.scene().removeItem(self._marker)
            self._marker = None


def _open(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
