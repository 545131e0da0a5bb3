"""Run the panel's long jobs one at a time, and report how each ended."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeedback

from ..engine.watch import EngineWatch
from ..results.groups import ResultGroups
from ..ui.message_bar import MessageBar
from ..ui.messages import EngineNotReadyError, PluginError, log, tr
from ..ui.work import Outcome, WorkBar

Job = Callable[[QgsProcessingFeedback], Any]


@dataclass(frozen=True)
class Jobs:
    """Starts background jobs, and shows their progress, errors and results."""

    bar: WorkBar
    watch: EngineWatch
    groups: ResultGroups
    messages: MessageBar

    def start(self, job: Job, on_done: Callable[[Any], None]) -> None:
        """Start a job. If it succeeds, `on_done` is called with its value."""
        self.messages.clear()
        self.bar.start(job, lambda outcome: self._end(outcome, on_done))

    def engine(self, job: Job, on_done: Callable[[Any], None]) -> None:
        """Start a job that needs the engine."""
        if self.watch.is_ready():
            self.start(job, on_done)

    def screen(self, job: Job, out: Path, on_done: Callable[[], None] = lambda: None) -> None:
        """Start a job that replaces the results in `out`, and load them when it ends."""

        def done(_: Any) -> None:
            on_done()
            text = tr("Done. The results are in {}").format(out)
            if any(out.glob("OUT-OF-DATE-*")) or any(out.glob("survey/OUT-OF-DATE-*")):
                text += tr(". The earlier field pack or atlas is out of date: make it again.")
            self.messages.success(text)

        def end(outcome: Outcome) -> None:
            self.messages.attempt(lambda: self.groups.restore(str(out), bool(outcome.value)))
            self._end(outcome, done)

        if self.watch.is_ready():
            self.messages.clear()
            self.groups.release(str(out))
            self.bar.start(job, end)

    def _end(self, outcome: Outcome, on_done: Callable[[Any], None]) -> None:
        if isinstance(outcome.error, EngineNotReadyError):
            self.watch.note_fault(str(outcome.error))
        if outcome.error:
            self.messages.error(outcome.error)
        elif outcome.value:
            for warning in outcome.warnings:
                log(PluginError(warning))
            self.messages.attempt(lambda: on_done(outcome.value))
        else:
            self.messages.info(tr("Cancelled. Earlier results are unchanged."))
