"""The list of places that fit a name, each of which is also drawn on the map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCsException,
    QgsFillSymbol,
    QgsGeometry,
    QgsProject,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QListWidget

from ..engine.downloading import DEGREES
from ..ui.messages import PluginError, tr

_PICKED, _OTHER = "#d95f02", "#1f4e79"


class PlaceList(QListWidget):
    """Lists the engine's `choices`. The map shows them all, and then zooms to the one picked."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(objectName="places", visible=False, wordWrap=True)
        self._canvas = canvas
        self._choices: Sequence[Mapping[str, str]] = ()
        self._bands: list[QgsRubberBand] = []
        self._world_id = ""
        self.setMaximumHeight(7 * self.fontMetrics().lineSpacing())
        self._redraw = QTimer(self, singleShot=True, interval=200)
        self._redraw.timeout.connect(self._draw)
        self.itemSelectionChanged.connect(self._draw)
        canvas.destinationCrsChanged.connect(self._draw)

    def show_places(self, choices: Sequence[Mapping[str, str]]) -> None:
        """Replace the places. With none, the list is hidden and the map is cleared."""
        self._choices = ()
        self.clear()
        self._show_world(bool(choices))
        self._choices = choices
        self.addItems([choice["label"] for choice in choices])
        self.setVisible(bool(choices))
        self._draw()
        # QGIS zooms to a project's first layer a moment after it is added.
        self._redraw.start()

    def chosen(self) -> tuple[str, str]:
        """Return the place and the box that download the picked row."""
        if not self.selectedItems():
            raise PluginError(tr("Pick one of the places first."))
        choice = self._choices[self.currentRow()]
        return choice["place"], choice["bbox"]

    def _draw(self) -> None:
        for band in self._bands:
            self._canvas.scene().removeItem(band)
        self._bands = []
        crs = QgsCoordinateReferenceSystem(DEGREES)
        picked = self.currentRow() if self.selectedItems() else None
        outlines = [QgsGeometry.fromWkt(choice["outline"]) for choice in self._choices]
        for row, outline in enumerate(outlines):
            # The dot marks an island that is too small to see.
            for shape in (outline, outline.pointOnSurface()):
                band = QgsRubberBand(self._canvas, shape.type())
                colour = QColor(_PICKED if row == picked else _OTHER)
                band.setStrokeColor(colour)
                colour.setAlpha(90)
                band.setFillColor(colour)
                band.setWidth(2)
                band.setIconSize(12)
                band.setToGeometry(shape, crs)
                self._bands.append(band)
        if outlines:
            extent = outlines[picked or 0].boundingBox()
            for outline in outlines if picked is None else ():
                extent.combineExtentWith(outline.boundingBox())
            extent.grow(0.2 + max(extent.width(), extent.height()) / 2)
            with suppress(QgsCsException):
                self._canvas.setReferencedExtent(QgsReferencedRectangle(extent, crs))
            self._canvas.refresh()

    def _show_world(self, is_wanted: bool) -> None:
        """Lend an empty project the world map that comes with QGIS, so that places can be told."""
        project = QgsProject.instance()
        if self._world_id and not is_wanted:
            project.removeMapLayer(self._world_id)
            self._world_id = ""
        elif is_wanted and not project.mapLayers():
            project.setCrs(QgsCoordinateReferenceSystem(DEGREES))
            path = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
            world = QgsVectorLayer(f"{path}|layername=countries", tr("World"))
            if world.isValid():
                look = {"color": "#e8e4d8", "outline_color": "#a0a0a0"}
                world.renderer().setSymbol(QgsFillSymbol.createSimple(look))
                self._world_id = project.addMapLayer(world).id()
