"""The dialog that asks for consent, and then builds, repairs or names the engine."""

from __future__ import annotations

import os
from functools import partial

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from ..ui.messages import log, tr
from ..ui.work import Outcome, WorkBar
from .engine import PYTHON_VARIABLE, Diagnosis, Health
from .setup import adopt, consent_text, python_consent_text, set_up


class SetupDialog(QDialog):
    """The set-up dialog. It closes as accepted once the engine works."""

    def __init__(self, state: Diagnosis, parent: QWidget) -> None:
        super().__init__(parent, objectName="WindwardSetup", minimumWidth=520)
        self.setWindowTitle(tr("Set up the Windward engine"))
        self._online = QRadioButton(tr("Download what it needs"), checked=True)
        self._offline = QRadioButton(tr("Install from an offline bundle or a folder of wheels"))
        self._fetch_python = QCheckBox(python_consent_text(), checked=True)
        self._named = QRadioButton(tr("Use a Python in which Windward is installed"))
        self._wheels, self._python = QgsFileWidget(), QgsFileWidget()
        self._wheels.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        for name in ("fetch_python", "offline", "named", "wheels", "python"):
            getattr(self, f"_{name}").setObjectName(name)
        self._verdict = _paragraph(state.message)
        self._verdict.setObjectName("verdict")
        self._verdict.setStyleSheet("font-weight: bold")
        self._consent = _paragraph(consent_text())
        self._bar = WorkBar()
        self._choices = QWidget()
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        titles = {Health.MISSING: tr("Set up"), Health.OUTDATED: tr("Update")}
        start = self._buttons.addButton(
            titles.get(state.health, tr("Repair")), QDialogButtonBox.ButtonRole.AcceptRole
        )
        start.setObjectName("start")
        self._lay_out()
        self._buttons.accepted.connect(self._start)
        self._buttons.rejected.connect(self.reject)
        for choice in (self._online, self._offline, self._named):
            choice.toggled.connect(self._follow_choice)
        self._bar.busyChanged.connect(self._choices.setDisabled)
        self._bar.busyChanged.connect(start.setDisabled)
        self._follow_choice()

    def reject(self) -> None:
        self._bar.stop()
        super().reject()

    def _lay_out(self) -> None:
        form = QFormLayout(self._choices)
        form.setContentsMargins(0, 0, 0, 0)
        for row in (self._online, self._consent, self._fetch_python, self._offline, self._named):
            form.addRow(row)
        self._consent.setContentsMargins(22, 0, 0, 4)
        self._fetch_python.setStyleSheet("margin-left: 22px")
        form.addRow(tr("Folder"), self._wheels)
        form.addRow(tr("Python"), self._python)
        purpose = tr("Windward calculates in a separate program, so that it cannot disturb QGIS.")
        column = QVBoxLayout(self)
        column.addWidget(self._verdict)
        column.addWidget(_paragraph(purpose))
        if os.environ.get(PYTHON_VARIABLE):
            overruled = tr("{} is set, and overrules any choice made here.")
            column.addWidget(_paragraph(overruled.format(PYTHON_VARIABLE)))
        column.addWidget(self._choices)
        column.addStretch()
        column.addWidget(self._bar)
        column.addWidget(self._buttons)

    def _follow_choice(self) -> None:
        self._wheels.setEnabled(self._offline.isChecked())
        self._consent.setEnabled(self._online.isChecked())
        self._fetch_python.setEnabled(self._online.isChecked())
        hint = tr("Optional: the Python to build on")
        self._python.lineEdit().setPlaceholderText("" if self._named.isChecked() else hint)

    def _start(self) -> None:
        python = self._python.filePath()
        wheels = self._wheels.filePath() if self._offline.isChecked() else ""
        if self._named.isChecked() and not python:
            self._verdict.setText(tr("Choose the Python in which Windward is installed."))
        elif self._offline.isChecked() and not wheels:
            self._verdict.setText(tr("Choose the folder that holds the bundle or the wheels."))
        elif self._named.isChecked():
            self._bar.start(partial(adopt, python=python), self._end)
        else:
            self._verdict.setText(tr("Setting up the engine. This takes a few minutes."))
            fetch = self._fetch_python.isChecked()
            job = partial(set_up, python=python, wheels=wheels, fetch_python=fetch)
            self._bar.start(job, self._end)

    def _end(self, outcome: Outcome) -> None:
        if outcome.value:
            self.accept()
        elif outcome.error:
            log(outcome.error)
            self._verdict.setText(str(outcome.error))
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        else:
            self._verdict.setText(tr("The set-up was cancelled."))


def _paragraph(text: str) -> QLabel:
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label
