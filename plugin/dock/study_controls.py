"""The actions that open, draft, save and run the panel's study."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from qgis.core import QgsProcessingFeedback, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QFileDialog

from ..engine.drafting import draft_study, take_candidates, with_draft
from ..engine.runs import Request, run_into, run_study
from ..study.study import EXPORTS, Study, open_study, write_text
from ..ui.messages import PluginError, tr
from .all_settings import AllSettings
from .document import Document, home_folder
from .download_dialog import DownloadDialog
from .jobs import Jobs
from .panel import ISLAND, WIND, Panel
from .path_box import open_inputs


class StudyControls:
    """Each public method performs the action of the same name, and may raise `PluginError`."""

    def __init__(self, panel: Panel, jobs: Jobs, canvas: QgsMapCanvas) -> None:
        self._panel, self._jobs, self._canvas = panel, jobs, canvas
        self._dialog: DownloadDialog | None = None

    def run(self) -> None:
        document = self._panel.document
        study = document.finished_study()
        if lack := study.lack():
            self._panel.tabs.setCurrentIndex(ISLAND if lack[0] == "area" else WIND)
            raise PluginError(lack[1])
        request = Request("screen", study, study.take_sources(QgsProject.instance().mapLayer))
        out = document.results_folder()
        self._jobs.screen(partial(run_study, request, out), out)

    def demo(self) -> None:
        out = home_folder() / "demo"

        def adopt() -> None:
            # The demo's settings must not replace a study that the user has begun.
            if not self._panel.document.study.get(("area", "dem")):
                self._show(Document(open_study(out / "project.toml"), out / "project.toml", out))

        self._jobs.screen(partial(run_into, out, ["demo"]), out, adopt)

    def download(self) -> None:
        def adopt(file: str, should_screen: bool, told: list[str]) -> None:
            def act() -> None:
                self._show(Document(open_study(Path(file)), Path(file)))
                self._panel.tabs.setCurrentIndex(ISLAND)
                if should_screen and not self._panel.bar.is_busy():
                    self.run()
                advice = tr("Check each tab, especially the setbacks.")
                self._jobs.messages.info(" ".join([*told, advice]))

            self._jobs.messages.attempt(act)

        if self._jobs.watch.is_ready():
            if self._dialog is None:
                self._dialog = DownloadDialog(self._canvas, self._panel)
                self._dialog.downloaded.connect(adopt)
            self._dialog.show()
            self._dialog.raise_()

    def close_dialog(self) -> None:
        """Stop any download, and take its places off the map."""
        if self._dialog is not None:
            self._dialog.reject()

    def draft(self) -> None:
        def fill_in(draft: Study) -> None:
            document = self._panel.document
            self._show(replace(document, study=with_draft(document.study, draft)))
            self._jobs.messages.info(
                tr("The form is filled in with guesses. Check each tab, especially the setbacks.")
            )

        self._jobs.engine(partial(draft_study, take_candidates(open_inputs())), fill_in)

    def open(self) -> None:
        if path := self._ask(QFileDialog.getOpenFileName, tr("Open a project file")):
            self._show(Document(open_study(path), path))
            self._panel.tabs.setCurrentIndex(ISLAND)

    def save(self) -> None:
        study = self._panel.document.finished_study()
        sources = study.take_sources(QgsProject.instance().mapLayer)
        path = self._ask(QFileDialog.getSaveFileName, tr("Save as a project file"))
        if path is None:
            return

        def write(feedback: QgsProcessingFeedback) -> Path:
            feedback.setProgressText(tr("Saving"))
            values = study.resolved(sources, path.parent / EXPORTS, feedback)
            write_text(path, study.text_in(path.parent, values))
            return path

        def saved(_: Path) -> None:
            self._panel.note_saved(path)
            self._jobs.messages.success(tr("Saved {}").format(path))

        self._jobs.start(write, saved)

    def all_settings(self) -> None:
        dialog = AllSettings(self._panel.document.study, self._panel)
        if dialog.exec():
            self._show(replace(self._panel.document, study=dialog.study))
        dialog.deleteLater()

    def _show(self, document: Document) -> None:
        self._panel.show_document(document)
        document.remember()

    def _ask(self, dialog: Callable[..., tuple[str, str]], title: str) -> Path | None:
        start = self._panel.document.file or home_folder().parent / "project.toml"
        path = dialog(self._panel, title, str(start), tr("Project files (*.toml)"))[0]
        return Path(path) if path else None
