"""Add the panel, the menu and the toolbar button to the QGIS window, and remove them again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsReferencedRectangle
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, pyqtSlot
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMenu

from .atlas.atlas import refresh_atlas
from .dock.actions import make_actions
from .dock.document import Document, recalled
from .dock.jobs import Jobs
from .dock.panel import RESULTS, Panel
from .dock.result_controls import ResultControls
from .dock.study_controls import StudyControls
from .engine.watch import EngineWatch
from .provider import Provider
from .results.groups import ResultGroups, named_layers
from .results.layers import folder_of, is_result
from .ui.icons import ICON_FILE
from .ui.message_bar import MessageBar
from .ui.messages import PluginError, tr

_OF_THE_STUDY = ("run", "demo", "download", "draft", "open", "save", "all_settings")
_OF_THE_RESULTS = ("load_results", "explain", "report", "field_pack", "atlas")
_IN_MENU = ("download", "demo", "load_results", "explain", "atlas", "set_up")


class Desktop(QObject):
    """Owns and connects every part of the plugin that needs the QGIS window."""

    def __init__(self, iface: QgisInterface, provider: Provider) -> None:  # noqa: QGS105
        super().__init__()
        self._iface = iface
        self._actions = make_actions(self)
        self.panel = Panel(iface.mapCanvas(), self._actions)
        watch = EngineWatch(self.panel.engine_notice, iface.mainWindow())
        groups = ResultGroups(self)
        self._jobs = Jobs(self.panel.bar, watch, groups, MessageBar(iface.messageBar()))
        self._study = StudyControls(self.panel, self._jobs, iface.mapCanvas())
        self._results = ResultControls(iface, self.panel, self._jobs)
        self._toggle = QAction(QIcon(ICON_FILE), tr("Windward panel"), self)
        self._toggle.setObjectName("windward_panel")
        self._menu = QMenu("&Windward", iface.mainWindow())
        self._connect(provider)
        self._add_to_window()
        self._recall()

    def remove(self) -> None:
        self.panel.bar.stop()
        self._study.close_dialog()
        self._jobs.watch.stop()
        self._jobs.messages.clear()
        self._results.remove()
        sip.delete(self._menu)
        self._iface.removeToolBarIcon(self._toggle)
        self._iface.removeDockWidget(self.panel)
        sip.delete(self.panel)
        sip.delete(self)

    def _connect(self, provider: Provider) -> None:
        acts = {name: getattr(self._study, name) for name in _OF_THE_STUDY}
        acts.update({name: getattr(self._results, name) for name in _OF_THE_RESULTS})
        acts["set_up"] = self._jobs.watch.offer_set_up
        for name, act in acts.items():
            self._actions[name].triggered.connect(partial(self._answer, act))
        provider.savingBegan.connect(self._jobs.groups.release)
        provider.savingEnded.connect(self._restore)
        self._jobs.groups.loaded.connect(self._show_results)
        self._jobs.groups.reopened.connect(self._enable_actions)
        self.panel.bar.busyChanged.connect(self._enable_actions)
        self.panel.opened.connect(self._jobs.watch.check_once)
        project = QgsProject.instance()
        project.cleared.connect(self._recall)
        project.readProject.connect(self._recall)
        project.fileNameChanged.connect(self._follow_project)
        project.layersRemoved.connect(self._enable_actions)

    def _add_to_window(self) -> None:
        self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.setToggleVisibilityAction(self._toggle)
        self._iface.addToolBarIcon(self._toggle)
        self._menu.setIcon(QIcon(ICON_FILE))
        self._menu.addActions([self._toggle, *(self._actions[name] for name in _IN_MENU)])
        self._iface.pluginMenu().addMenu(self._menu)

    def _answer(self, act: Callable[[], Any], _checked: bool = False) -> None:
        self.panel.setUserVisible(True)
        self._jobs.messages.attempt(act)

    @pyqtSlot()
    def _recall(self) -> None:
        """Load the study and the results of the QGIS project that has just been opened."""
        self.panel.bar.stop()
        self.panel.show_document(recalled())
        self.panel.ranking.show_folder(None)
        layers = (node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers())
        with suppress(PluginError):  # The results have been moved or deleted since.
            folders = (folder_of(layer) for layer in layers if layer and is_result(layer))
            self.panel.ranking.show_folder(next(filter(None, folders), None))
        self._enable_actions()

    @pyqtSlot()
    def _follow_project(self) -> None:
        """Update relative paths and the default results folder when the project is renamed."""
        # Newer QGIS also signals a new, empty name while it clears the project.
        if QgsProject.instance().fileName() and self.panel.document != Document():
            self.panel.document.remember()
        self.panel.show_defaults()

    @pyqtSlot(str, bool, bool)
    def _restore(self, folder: str, is_new: bool, is_wanted: bool) -> None:
        self._jobs.messages.attempt(lambda: self._jobs.groups.restore(folder, is_new, is_wanted))

    @pyqtSlot(str, bool)
    def _show_results(self, folder: str, is_new: bool) -> None:
        self._jobs.messages.attempt(lambda: self.panel.ranking.show_folder(Path(folder)))
        self._jobs.messages.attempt(lambda: refresh_atlas(QgsProject.instance(), folder))
        self.panel.tabs.setCurrentIndex(RESULTS)
        self._enable_actions()
        layers = named_layers(Path(folder))
        widest = layers.get("elevation") or next(iter(layers.values()), None)
        if is_new and widest:
            if not QgsProject.instance().crs().isValid():
                QgsProject.instance().setCrs(widest.crs())
            canvas = self._iface.mapCanvas()
            canvas.setReferencedExtent(QgsReferencedRectangle(widest.extent(), widest.crs()))
            canvas.refresh()

    @pyqtSlot()
    def _enable_actions(self) -> None:
        ranking, is_idle = self.panel.ranking, not self.panel.bar.is_busy()
        folder = ranking.folder
        is_possible = {
            "explain": bool(folder and "elevation" in named_layers(folder)),
            "report": bool(folder and (folder / "report.html").is_file()),
            "field_pack": ranking.has_sites(),
            "atlas": ranking.has_sites(),
        }
        for name, action in self._actions.items():
            action.setEnabled(is_idle and is_possible.get(name, True))
