"""The panel's layout. Its buttons are answered in `study_controls` and `result_controls`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from qgis.gui import QgsDockWidget, QgsFileWidget, QgsMapCanvas
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import (
    QAction,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QTabWidget,
    QToolBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..ui.messages import tr
from ..ui.widgets import Notice, row, scroller
from ..ui.work import WorkBar
from .document import Document, home_folder
from .editors import Editors
from .exclusions import ExclusionsPage
from .pages import WindPage, island_page
from .ranking import RankingPage

ISLAND, EXCLUSIONS, WIND, RESULTS = range(4)


class Panel(QgsDockWidget):
    """Tabs for a document's settings and results, between a toolbar and the Run button."""

    def __init__(self, canvas: QgsMapCanvas, actions: Mapping[str, QAction]) -> None:
        super().__init__("Windward")
        self.setObjectName("WindwardDock")
        self.document = Document()
        self.named_actions = actions
        self.bar = WorkBar()
        self.engine_notice = Notice("engine_notice", self._button("set_up"))
        tools = row(*map(self._button, ("explain", "report", "field_pack", "atlas")))
        tools.setSpacing(2)
        self.ranking = RankingPage(canvas, tools)
        self.tabs = QTabWidget(objectName="tabs")
        self._pages = [scroller() for _ in (ISLAND, EXCLUSIONS, WIND)]
        titles = (tr("1 Island"), tr("2 Keep clear"), tr("3 Wind"), tr("Results"))
        for page, title in zip((self._island_tab(), *self._pages[1:], self.ranking), titles):
            self.tabs.addTab(page, title)
        self._out = QgsFileWidget(objectName="results_folder")
        self._out.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self._out.fileChanged.connect(self._choose_folder)
        self._run_row = self._run_controls()
        self.bar.busyChanged.connect(self._run_row.setHidden)
        self._lay_out()

    def show_document(self, document: Document) -> None:
        """Rebuild the settings pages for another document."""
        self.document = document
        editors = Editors(document.study, self._note_change)
        pages = (island_page(editors), ExclusionsPage(editors), WindPage(editors))
        for holder, page in zip(self._pages, pages):
            holder.setWidget(page)
        self._out.blockSignals(True)
        self._out.setFilePath(str(document.out or ""))
        self._out.blockSignals(False)
        self.show_defaults()

    def note_saved(self, file: Path) -> None:
        """Record that the document was saved to `file`, without changing its results folder."""
        folder = self.document.results_folder()
        self.document.file = file
        self._out.setFilePath(str(folder))
        self._note_change()

    def show_defaults(self) -> None:
        """Show the name and the folder that a run would take if they are left blank."""
        self.findChild(QLineEdit, "name").setPlaceholderText(self.document.default_name())
        folder = self.document.results_folder()
        self._out.lineEdit().setPlaceholderText(str(Path("…", *folder.parts[-2:])))
        self._out.lineEdit().setToolTip(tr("The results go into {}").format(folder))
        self.setWindowTitle(
            f"Windward: {self.document.file.name}" if self.document.file else "Windward"
        )

    def _note_change(self) -> None:
        self.document.remember()
        self.show_defaults()

    def _choose_folder(self, text: str) -> None:
        self.document.out = home_folder() / Path(text).expanduser() if text else None
        self._note_change()

    def _lay_out(self) -> None:
        toolbar = QToolBar(iconSize=QSize(16, 16))
        for name in ("open", "save", "load_results", "", "all_settings", "", "set_up"):
            toolbar.addAction(self.named_actions[name]) if name else toolbar.addSeparator()
        settings = toolbar.widgetForAction(self.named_actions["all_settings"])
        settings.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for name in ("open", "save", "load_results", "all_settings"):
            toolbar.widgetForAction(self.named_actions[name]).setObjectName(name)
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(4, 0, 4, 4)
        column.setSpacing(4)
        for part in (toolbar, self.engine_notice, self.tabs, self._run_row, self.bar):
            column.addWidget(part)
        self.setWidget(body)

    def _island_tab(self) -> QWidget:
        tab = QWidget()
        starts = QVBoxLayout()
        starts.setSpacing(4)
        starts.addWidget(self._button("download"))
        starts.addLayout(row(self._button("draft"), self._button("demo")))
        starts.setContentsMargins(8, 8, 8, 0)
        column = QVBoxLayout(tab)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(starts)
        column.addWidget(self._pages[ISLAND])
        return tab

    def _run_controls(self) -> QWidget:
        run = self._button("run")
        run.setStyleSheet("font-weight: bold")
        run.setMinimumSize(90, 30)
        controls = QWidget()
        line = row(QLabel(tr("Save in")), self._out, run)
        line.setContentsMargins(0, 0, 0, 0)
        line.setStretch(1, 1)
        controls.setLayout(line)
        return controls

    def _button(self, name: str) -> QToolButton:
        button = QToolButton(objectName=name)
        button.setDefaultAction(self.named_actions[name])
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        return button
