"""Keep each folder of results as one group of the QGIS project, in step with its files.

The engine replaces whole files. Windows refuses that while they are open, and on other systems QGIS
would go on showing the old ones. A folder's layers are therefore closed during a run.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsFeatureRequest,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot
from qgis.PyQt.QtXml import QDomElement

from ..ui.messages import PluginError, tr
from .layers import GROUP, NAME, SHOWN, folder_of, is_result, open_layers, read_summary


@dataclass
class _Released:
    """The state of a folder's layers, kept while they are closed for a run.

    `ticks` holds the visibility of the plugin's own layers. `others` holds the source and style of
    layers that the user added from the same files.
    """

    ticks: dict[str, bool] = field(default_factory=dict)
    others: dict[str, tuple[str, QgsMapLayerStyle]] = field(default_factory=dict)
    position: int = 0


class ResultGroups(QObject):
    """The groups of results in the current project."""

    loaded = pyqtSignal(str, bool)
    """Emitted when a folder's new results are loaded. The flag is true if it had no group yet."""
    reopened = pyqtSignal()
    """Emitted when the earlier results are reopened after a failed or cancelled run."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._released: dict[Path, _Released] = {}
        QgsProject.instance().cleared.connect(self._forget)
        QgsProject.instance().writeMapLayer.connect(self._write_true_source)

    @pyqtSlot(str)
    def release(self, folder: str) -> None:
        """Close a folder's files, before the engine replaces them."""
        project = QgsProject.instance()
        state = self._released.setdefault(Path(folder).resolve(), _Released())
        layers = layers_of(Path(folder))
        for layer in layers:
            if isinstance(layer, QgsVectorLayer) and layer.isEditable():
                _rescue_edits(layer)
            if not is_result(layer):
                style = QgsMapLayerStyle()
                style.readFromLayer(layer)
                state.others[layer.id()] = (layer.source(), style)
                _point_at(layer, "")
        ours = [layer for layer in layers if is_result(layer)]
        root = project.layerTreeRoot()
        nodes = [node for layer in ours if (node := root.findLayer(layer.id()))]
        state.ticks.update(
            {node.layer().customProperty(NAME): node.itemVisibilityChecked() for node in nodes}
        )
        groups = [group for group in _own_groups(root) if set(group.findLayers()) & set(nodes)]
        project.removeMapLayers([layer.id() for layer in ours])
        for group in groups:
            if not group.findLayers():
                state.position = group.parent().children().index(group)
                group.parent().removeChildNode(group)

    def restore(self, folder: str, is_new: bool, is_wanted: bool = True) -> None:
        """Reopen the layers that `release` closed, or load new results if `is_wanted`."""
        path = Path(folder).resolve()
        state = self._released.pop(path, _Released())
        for layer_id, (source, style) in state.others.items():
            if layer := QgsProject.instance().mapLayer(layer_id):
                _point_at(layer, source)
                style.writeToLayer(layer)
        if ((is_new and is_wanted) or state.ticks) and (path / "summary.json").is_file():
            _add_group(path, state)
            if is_new:
                self.loaded.emit(str(path), not state.ticks)
            else:
                self.reopened.emit()

    def show(self, folder: Path) -> None:
        """Load a folder of results, in place of any earlier group of it."""
        read_summary(folder)
        self.release(str(folder))
        self.restore(str(folder), True)

    def _write_true_source(self, layer: QgsMapLayer, element: QDomElement, _: object) -> None:
        """Write a closed layer's real source, if the project is saved during a run."""
        for state in self._released.values():
            if layer.id() in state.others:
                text = element.firstChildElement("datasource").firstChild()
                text.setNodeValue(state.others[layer.id()][0])

    @pyqtSlot()
    def _forget(self) -> None:
        self._released.clear()


def layers_of(folder: Path) -> list[QgsMapLayer]:
    """Return the project's layers that read from a folder of results."""
    layers = QgsProject.instance().mapLayers().values()
    return [layer for layer in layers if folder_of(layer) == folder.resolve()]


def named_layers(folder: Path) -> dict[str, QgsMapLayer]:
    """Return the layers of a folder's group, keyed by their names in the results."""
    return {layer.customProperty(NAME): layer for layer in layers_of(folder) if is_result(layer)}


def _add_group(folder: Path, state: _Released) -> None:
    project, layers = QgsProject.instance(), open_layers(folder)
    if not layers:
        raise PluginError(tr("The results in {} hold no layers.").format(folder))
    title = read_summary(folder).get("name")
    root = project.layerTreeRoot()
    place = min(state.position, len(root.children()))
    group = root.insertGroup(place, tr("Windward: {}").format(title or folder.name))
    group.setCustomProperty(GROUP, True)
    project.addMapLayers(layers, False)
    for layer in layers:
        home = group
        if heading := layer.customProperty(GROUP):
            home = group.findGroup(tr(heading)) or group.addGroup(tr(heading))
        name, node = layer.customProperty(NAME), home.addLayer(layer)
        is_shown = bool(int(layer.customProperty(SHOWN, 0)))
        node.setItemVisibilityChecked(state.ticks.get(name, is_shown))
        node.setExpanded(False)
        home.setExpanded(False)
    # The legend expands a node only when its state changes, so every node was collapsed first.
    group.setExpanded(True)
    for node in group.findLayers():
        node.setExpanded(node.layer().customProperty(NAME) in ("sites", "points"))


def _own_groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    found = []
    for group in parent.findGroups():
        found += [group] if group.customProperty(GROUP) else _own_groups(group)
    return found


def _rescue_edits(layer: QgsVectorLayer) -> None:
    """Move unsaved edits of a result into a scratch layer, where no run can replace them."""
    if layer.isModified():
        rescued = layer.materialize(QgsFeatureRequest())
        rescued.setName(tr("{} (your edits)").format(layer.name()))
        rescued.setRenderer(layer.renderer().clone())
        QgsProject.instance().addMapLayer(rescued, False)
        QgsProject.instance().layerTreeRoot().insertLayer(0, rescued)
    layer.rollBack()


def _point_at(layer: QgsMapLayer, source: str) -> None:
    options = QgsDataProvider.ProviderOptions()
    layer.setDataSource(source, layer.name(), layer.providerType(), options)
