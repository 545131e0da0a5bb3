"""One drop-down list for an input: an open layer, its selected features, or a file."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from qgis.core import (
    QgsIconUtils,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QFileDialog

from ..results.layers import folder_of
from ..study.schema import Key
from ..study.study import SELECTED, WHOLE, layer_id
from ..ui.icons import theme_icon
from ..ui.messages import tr
from ..ui.widgets import SteadyCombo


class PathBox(SteadyCombo):
    """Chooses an input. Its value is None, a reference to a QGIS layer, or a file path."""

    chosen = pyqtSignal(object)

    def __init__(self, key: Key, value: Any, part: str = "") -> None:
        """Make the box.

        If the value is a file of several layers, `part` names the one that is used.
        """
        super().__init__()
        self._key, self._value, self._part = key, value, part
        self._values: list[Any] = []
        self.refill()
        self.currentIndexChanged.connect(self._choose)
        self.activated.connect(self._browse)
        QgsProject.instance().legendLayersAdded.connect(self.refill)
        QgsProject.instance().layersRemoved.connect(self.refill)

    def showPopup(self) -> None:
        self.refill()
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()

    @pyqtSlot()
    def refill(self) -> None:
        entries = [(QIcon(), "–", None), *((QIcon(), c, c) for c in self._key.choices)]
        entries += [entry for layer in open_inputs() for entry in self._entries(layer)]
        if self._value not in [value for _, _, value in entries]:
            entries.insert(1, (*self._unlisted(), self._value))
        self._values = [value for _, _, value in entries]
        self.blockSignals(True)
        self.clear()
        for icon, text, _ in entries:
            self.addItem(icon, text)
        self.addItem(theme_icon("mActionFileOpen"), tr("Choose a file…"))
        self.setCurrentIndex(self._values.index(self._value))
        self.blockSignals(False)

    def _entries(self, layer: QgsMapLayer) -> Iterator[tuple[QIcon, str, str]]:
        kind = "vector" if isinstance(layer, QgsVectorLayer) else "raster"
        takers = (kind, "layer") if layer.isSpatial() else (kind, "file")
        if self._key.takes not in takers:
            return
        icon = QgsIconUtils.iconForLayer(layer)
        yield icon, layer.name(), WHOLE + layer.id()
        mark = SELECTED + layer.id()
        if kind == "vector" and (layer.selectedFeatureCount() or self._value == mark):
            yield icon, tr("{} (selected features)").format(layer.name()), mark

    def _unlisted(self) -> tuple[QIcon, str]:
        if isinstance(self._value, list):
            return theme_icon("mIconRaster"), tr("{} tiles").format(len(self._value))
        if layer := QgsProject.instance().mapLayer(layer_id(self._value)):
            return QgsIconUtils.iconForLayer(layer), layer.name()
        if layer_id(self._value):
            return theme_icon("mIconWarning"), tr("(layer removed)")
        name = PurePath(str(self._value).replace("\\", "/")).name
        return theme_icon("mIconFile"), f"{self._part} ({name})" if self._part else name

    def _choose(self, index: int) -> None:
        if 0 <= index < len(self._values):
            self._set(self._values[index])

    def _browse(self, index: int) -> None:
        if index == len(self._values):
            if path := QFileDialog.getOpenFileName(self, tr("Choose a file"))[0]:
                self._set(path)
            self.refill()

    def _set(self, value: Any) -> None:
        if value != self._value:
            self._value, self._part = value, ""
            self.chosen.emit(value)


def open_inputs() -> list[QgsMapLayer]:
    """Return the open layers that could be inputs, which leaves out results and base maps."""
    layers = (node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers())
    return [layer for layer in dict.fromkeys(layers) if _holds_data(layer) and not folder_of(layer)]


def _holds_data(layer: QgsMapLayer | None) -> bool:
    if isinstance(layer, QgsRasterLayer):
        return layer.providerType() not in ("wms", "arcgismapserver")
    return isinstance(layer, QgsVectorLayer)
