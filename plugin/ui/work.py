"""Run long work off the main thread, with a progress bar and a Cancel button."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import Qt, QThread, pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QProgressBar, QPushButton, QSizePolicy, QWidget

from .messages import CancelledError, PluginError, tr


@dataclass(frozen=True)
class Outcome:
    """The result of some work: a value, an error, or neither if it was cancelled."""

    value: Any = None
    error: PluginError | None = None
    warnings: tuple[str, ...] = ()


class _Feedback(QgsProcessingFeedback):
    stageChanged = pyqtSignal(str)
    noted = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(False)
        self.warnings: list[str] = []

    def setProgressText(self, text: str) -> None:
        self.stageChanged.emit(text)

    def pushInfo(self, info: str) -> None:
        self.noted.emit(info)

    def pushWarning(self, warning: str) -> None:
        self.warnings.append(warning)


class Work(QThread):
    """Runs a job in its own thread. QGIS's task manager would take one that draws the map."""

    def __init__(
        self, job: Callable[[QgsProcessingFeedback], Any], on_end: Callable[[Outcome], None]
    ) -> None:
        super().__init__()
        self.feedback = _Feedback()
        self._job, self._outcome = job, Outcome()
        self._on_end: Callable[[Outcome], None] | None = on_end
        self.finished.connect(self._end)

    def run(self) -> None:
        value, error = None, None
        try:
            value = self._job(self.feedback)
        except CancelledError:
            return
        except PluginError as fault:
            error = fault
        except OSError as fault:
            error = PluginError(f"{fault.filename or ''}: {fault.strerror or fault}.".lstrip(": "))
        except Exception as fault:
            message = tr("The plugin failed ({}). This is a bug in Windward, not in your input.")
            error = PluginError(message.format(fault), traceback.format_exc())
        self._outcome = Outcome(value, error, tuple(self.feedback.warnings))

    def stop(self) -> None:
        """Cancel the job, wait for it to end, and call its `on_end`."""
        self.feedback.cancel()
        self.wait()
        self._end()

    @pyqtSlot()
    def _end(self) -> None:
        self.wait()
        on_end, self._on_end = self._on_end, None
        if on_end:
            on_end(self._outcome)


class WorkBar(QWidget):
    """A progress bar with a Cancel button, which is visible only while a job runs."""

    busyChanged = pyqtSignal(bool)
    noted = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._work: Work | None = None
        self._stage = QLabel(textFormat=Qt.TextFormat.PlainText)
        self._stage.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar = QProgressBar(objectName="progress")
        self._cancel = QPushButton(tr("Cancel"), objectName="cancel", autoDefault=False)
        self._cancel.clicked.connect(self.cancel)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self._stage, 0, 0, 1, 2)
        grid.addWidget(self._bar, 1, 0)
        grid.addWidget(self._cancel, 1, 1)
        self.hide()

    def is_busy(self) -> bool:
        return self._work is not None

    def start(
        self, job: Callable[[QgsProcessingFeedback], Any], on_end: Callable[[Outcome], None]
    ) -> None:
        """Run `job` in the background, and then call `on_end` on the main thread."""

        def end(outcome: Outcome) -> None:
            self._work = None
            self.hide()
            self.busyChanged.emit(False)
            on_end(outcome)

        self._work = Work(job, end)
        self._work.feedback.stageChanged.connect(self._stage.setText)
        self._work.feedback.noted.connect(self.noted)
        self._work.feedback.progressChanged.connect(self._advance)
        self._stage.setText(tr("Starting the engine"))
        self._bar.setRange(0, 0)
        self._cancel.setEnabled(True)
        self.busyChanged.emit(True)
        self.show()
        self._work.start()

    @pyqtSlot()
    def cancel(self) -> None:
        if self._work:
            self._cancel.setEnabled(False)
            self._work.feedback.cancel()

    def stop(self) -> None:
        if self._work:
            self._work.stop()

    @pyqtSlot(float)
    def _advance(self, percent: float) -> None:
        self._bar.setRange(0, 100)
        self._bar.setValue(round(percent))
