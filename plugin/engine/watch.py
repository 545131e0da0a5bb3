"""Keep the panel's notice about the engine up to date, and offer a set-up before a run."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QWidget

from ..ui.widgets import Notice
from ..ui.work import Outcome, Work
from .engine import Diagnosis, Health, diagnose, glance
from .setup_dialog import SetupDialog


class EngineWatch:
    """Tracks the state of the engine for the panel."""

    def __init__(self, notice: Notice, window: QWidget) -> None:
        self._notice, self._window = notice, window
        self._check: Work | None = None
        self._learn(glance())

    def check_once(self) -> None:
        """Have the engine examined in the background, the first time that the panel is seen."""
        if self._check is None:
            self._check = Work(diagnose, self._checked)
            self._check.start()

    def note_fault(self, message: str) -> None:
        """Show that a job has found the engine broken."""
        self._learn(Diagnosis(Health.BROKEN, message))

    def is_ready(self) -> bool:
        """Return whether there is an engine to run, after offering a set-up if there is none."""
        state = glance()
        if state.health is Health.READY:
            return True
        self._learn(state)
        return self.offer_set_up()

    def offer_set_up(self) -> bool:
        """Open the set-up dialog, and return whether the engine works afterwards."""
        dialog = SetupDialog(self._state, self._window)
        self.stop()
        is_set_up = bool(dialog.exec())
        dialog.deleteLater()
        if is_set_up or glance().health is not Health.READY:
            self._learn(glance())
        return is_set_up and self._state.health is Health.READY

    def stop(self) -> None:
        if self._check:
            self._check.stop()

    def _checked(self, outcome: Outcome) -> None:
        if outcome.value:
            self._learn(outcome.value)

    def _learn(self, state: Diagnosis) -> None:
        self._state = state
        self._notice.tell("" if state.health is Health.READY else state.message)
