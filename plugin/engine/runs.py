"""Run the engine on a study or a project file, and leave nothing behind if that fails."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsProcessingFeedback

from ..study.sources import Source
from ..study.study import EXPORTS, Study, write_text
from ..ui.messages import PluginError, tr
from .engine import run_engine

_ENGINE_SCRATCH = ".windward"


@dataclass(frozen=True)
class Request:
    """A command on a study, with the data of its layers. An argument may be a layer's data too."""

    command: str
    study: Study
    sources: Mapping[str, Source]
    arguments: Sequence[str | Source] = ()


def run_into(out: Path, arguments: Sequence[str | Path], feedback: QgsProcessingFeedback) -> Path:
    """Run a command that saves into a folder. Return the folder that holds the results."""
    with _undone_on_failure(out):
        return run_engine([*arguments, "--out", out], feedback)


def run_study(request: Request, out: Path, feedback: QgsProcessingFeedback) -> Path:
    """Run a command on a study, and keep beside its results the project file that repeats it."""
    study, exports = request.study, out / EXPORTS
    with _undone_on_failure(out), tempfile.TemporaryDirectory(prefix="windward") as scratch:
        feedback.setProgressText(tr("Preparing the layers"))
        values = study.resolved(request.sources, exports, feedback)
        arguments = [
            given if isinstance(given, str) else given.save(exports, feedback)["path"]
            for given in request.arguments
        ]
        project = Path(scratch, "project.toml")
        write_text(project, study.text_in(None, values))
        try:
            saved = run_engine([request.command, project, *arguments, "--out", out], feedback)
        except PluginError as error:
            # The scratch file means nothing to the user, who filled in a form.
            message = str(error).replace(f"{project}: ", "").replace(str(project), tr("the form"))
            raise type(error)(message, error.details) from error
        exports.mkdir(exist_ok=True)
        write_text(exports / f"{request.command}.toml", study.text_in(exports, values))
        return saved


@contextmanager
def _undone_on_failure(out: Path) -> Iterator[None]:
    """Remove the exported layers and the new folders if the block fails."""
    exports = out / EXPORTS
    new_folders = [folder for folder in (exports, out, *out.parents) if not os.path.lexists(folder)]
    earlier_exports = set(exports.glob("*"))
    try:
        yield
    except BaseException:
        with suppress(OSError):
            for export in set(exports.glob("*")) - earlier_exports:
                export.unlink()
            if out in new_folders and set(os.listdir(out)) <= {_ENGINE_SCRATCH, EXPORTS}:
                shutil.rmtree(out / _ENGINE_SCRATCH, ignore_errors=True)
        for folder in new_folders:
            with suppress(OSError):
                folder.rmdir()
        raise
