"""The dialog that goes from an island's name to a drafted study."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.gui import QgsFileWidget, QgsMapCanvas
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from ..engine.downloading import box_text, check_services, run_download
from ..ui.messages import PluginError, SeveralPlacesError, log, tr
from ..ui.work import Outcome, WorkBar
from .document import home_folder
from .place_list import PlaceList

MIRROR_SETTING = "windward/mirror"


class DownloadDialog(QDialog):
    """Asks for a place and downloads it. It is not modal, so that the map can still be moved."""

    downloaded = pyqtSignal(str, bool, list)
    """The project file, whether to screen it now, and the sentences to pass on to the user."""

    def __init__(self, canvas: QgsMapCanvas, parent: QWidget) -> None:
        super().__init__(parent, objectName="WindwardDownload", minimumWidth=480)
        self.setWindowTitle(tr("Download an island"))
        self._canvas = canvas
        self._place = QLineEdit(objectName="place")
        self._place.setPlaceholderText(tr("Its name, or a point on it as longitude,latitude"))
        self._in_view = QCheckBox(tr("Take the area that the map shows"), objectName="in_view")
        self._folder = QgsFileWidget(objectName="download_folder")
        self._folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self._mirror = QLineEdit(QgsSettings().value(MIRROR_SETTING, "", type=str))
        self._mirror.setObjectName("mirror")
        self._mirror.setPlaceholderText(tr("Optional: a server to ask in place of the services"))
        self._screen = QCheckBox(tr("Then find and rank the sites"), objectName="then_screen")
        self._screen.setChecked(True)
        self._places = PlaceList(canvas)
        self._notes = QPlainTextEdit(objectName="notes", readOnly=True, visible=False)
        self._bar = WorkBar()
        self._form = QWidget()
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        roles = QDialogButtonBox.ButtonRole
        start = self._buttons.addButton(tr("Download"), roles.AcceptRole)
        check = self._buttons.addButton(tr("Check the services"), roles.ResetRole)
        start.setObjectName("start")
        check.setObjectName("check")
        self._lay_out()
        self._buttons.accepted.connect(self._start)
        self._buttons.rejected.connect(self.reject)
        check.clicked.connect(self._check)
        self._place.textChanged.connect(self._forget_places)
        self._in_view.toggled.connect(self._forget_places)
        self._bar.noted.connect(self._note)
        for part in (self._form, self._places, start, check):
            self._bar.busyChanged.connect(part.setDisabled)
        self._forget_places()

    def done(self, result: int) -> None:
        self._bar.stop()
        self._places.show_places([])
        super().done(result)

    def _lay_out(self) -> None:
        purpose = tr(
            "Fetches the island's elevation, land cover, OpenStreetMap layers, wind and cyclone "
            "tracks, and fills in the panel. A download that breaks off resumes where it stopped."
        )
        form = QFormLayout(self._form)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("Island"), self._place)
        form.addRow("", self._in_view)
        form.addRow(tr("Save in"), self._folder)
        form.addRow(tr("Mirror"), self._mirror)
        form.addRow("", self._screen)
        column = QVBoxLayout(self)
        column.addWidget(QLabel(purpose, wordWrap=True, textFormat=Qt.TextFormat.PlainText))
        for part in (self._form, self._notes, self._places, self._bar, self._buttons):
            column.addWidget(part)
        self._notes.setMinimumHeight(7 * self.fontMetrics().lineSpacing())

    def _default_folder(self) -> Path:
        name = "-".join(re.findall(r"\w+", self._place.text().lower()))[:40]
        return home_folder() / f"{name or 'island'}-data"

    def _forget_places(self) -> None:
        self._places.show_places([])
        self._folder.lineEdit().setPlaceholderText(str(self._default_folder()))

    def _note(self, text: str) -> None:
        self._notes.appendPlainText(text)
        self._notes.show()

    def _begin(self) -> str:
        """Clear the notes, and return the mirror, which is remembered for the next time."""
        self._notes.clear()
        QgsSettings().setValue(MIRROR_SETTING, self._mirror.text().strip())
        return str(self._mirror.text())

    def _check(self) -> None:
        def end(outcome: Outcome) -> None:
            self._note(str(outcome.error or outcome.value or tr("Cancelled.")))

        self._bar.start(partial(check_services, self._begin()), end)

    def _start(self) -> None:
        mirror = self._begin()
        try:
            place, bbox = self._wanted()
        except PluginError as error:
            self._note(str(error))
            return
        typed = self._folder.filePath()
        out = home_folder() / Path(typed).expanduser() if typed else self._default_folder()
        self._bar.start(partial(run_download, place, bbox, mirror, out), self._end)

    def _wanted(self) -> tuple[str, str]:
        """Return the place and the box to download."""
        if self._places.count():
            return self._places.chosen()
        if self._in_view.isChecked():
            crs = self._canvas.mapSettings().destinationCrs()
            context = QgsProject.instance().transformContext()
            return self._place.text(), box_text(self._canvas.extent(), crs, context)
        if not self._place.text().strip():
            raise PluginError(tr("Type the island's name, or take the area that the map shows."))
        return self._place.text(), ""

    def _end(self, outcome: Outcome) -> None:
        if outcome.value:
            told = [*self._notes.toPlainText().splitlines()[:1], *outcome.warnings]
            self.accept()
            self.downloaded.emit(str(outcome.value), self._screen.isChecked(), told)
        elif isinstance(outcome.error, SeveralPlacesError):
            self._note(tr("Several places fit, and the map shows them. Pick one, then Download."))
            self._places.show_places(outcome.error.choices)
        elif outcome.error:
            log(outcome.error)
            self._note(str(outcome.error))
        else:
            self._note(tr("Cancelled. What has arrived is kept for the next time."))
