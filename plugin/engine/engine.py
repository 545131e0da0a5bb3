"""Find the engine, judge whether it works, and run its commands."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProcessingFeedback, QgsSettings

from ...fingerprint import __version__, source_fingerprint
from ..ui.messages import EngineNotReadyError, PluginError, SeveralPlacesError, tr
from .process import Ended, run_program

PYTHON_VARIABLE = "WINDWARD_PYTHON"
PYTHON_SETTING = "windward/python"
LAUNCH = ("-c", "from windward.cli import main; main()")
BAD_INPUT = 2


class Health(Enum):
    """The state of the engine."""

    READY = auto()
    MISSING = auto()
    OUTDATED = auto()
    BROKEN = auto()


@dataclass(frozen=True)
class Diagnosis:
    """The engine's state, in a sentence and in detail."""

    health: Health
    message: str
    details: str = ""


def private_folder() -> Path:
    """Return the private environment's folder. It is in the profile, so it outlasts upgrades."""
    return Path(QgsApplication.qgisSettingsDirPath(), "windward", "engine")


def private_python() -> Path:
    """Return the path of the private environment's interpreter."""
    return private_folder() / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def stamp_file() -> Path:
    """Return the file in which a finished set-up records the fingerprint of what it installed."""
    return private_folder() / "windward-source.txt"


def named_python() -> str:
    """Return the interpreter that the user has named, or "" if there is none."""
    named = os.environ.get(PYTHON_VARIABLE) or QgsSettings().value(PYTHON_SETTING, "", type=str)
    found = shutil.which(os.path.expanduser(named)) if named else None
    return os.path.abspath(found) if found else named


def glance() -> Diagnosis:
    """Return the state of the engine, as far as its files show it without starting it."""
    if named := named_python():
        if shutil.which(named):
            return Diagnosis(Health.READY, tr("The engine runs in {}.").format(named))
        return Diagnosis(Health.BROKEN, tr("The engine's Python, {}, is not there.").format(named))
    if not stamp_file().exists():
        return Diagnosis(Health.MISSING, tr("The engine is not set up yet."))
    if not private_python().exists():
        return Diagnosis(Health.BROKEN, tr("The Python that the engine was built on has gone."))
    if stamp_file().read_text(errors="replace") != source_fingerprint():
        return _outdated()
    return Diagnosis(Health.READY, tr("The engine is set up."))


def diagnose(feedback: QgsProcessingFeedback, thorough: bool = False) -> Diagnosis:
    """Return the state of the engine in use, as `examine` finds it."""
    first = glance()
    if first.health is not Health.READY:
        return first
    return examine(named_python() or private_python(), feedback, thorough)


def examine(
    python: str | Path, feedback: QgsProcessingFeedback, thorough: bool = False
) -> Diagnosis:
    """Run `windward doctor` in an interpreter. Only a thorough check runs the trial screening.

    The diagnosis's details are the report that a user can paste into a bug report.
    """
    options = ["--json"] if thorough else ["--json", "--quick"]
    try:
        ended = run_program([python, *LAUNCH, "doctor", *options], feedback.isCanceled)
    except OSError as error:
        return _broken(f"{python}: {error.strerror}", "")
    report = _json(ended.output)
    if "checks" not in report:
        if "No such option" in ended.errors:
            return _outdated()
        return _broken(last_line(ended) or tr("{} gave no answer").format(python), ended.errors)
    details = f"QGIS {Qgis.version()}, plugin {__version__}\n{report.get('report', '')}"
    if faults := [f"{c['name']}: {c['detail']}" for c in report["checks"] if not c["ok"]]:
        return _broken("; ".join(faults), details)
    if (report["version"], report["fingerprint"]) != (__version__, source_fingerprint()):
        return _outdated(details)
    return Diagnosis(
        Health.READY, tr("The engine works (version {}).").format(__version__), details
    )


def run_engine(
    arguments: Sequence[str | Path],
    feedback: QgsProcessingFeedback,
    variables: Mapping[str, str] | None = None,
) -> Path:
    """Run a command to its end, pass on its progress and warnings, and return what it saved."""
    state = glance()
    if state.health is not Health.READY:
        raise EngineNotReadyError(state.message)
    errors: list[str] = []
    saved: list[Path] = []
    choices: list[dict[str, str]] = []

    def follow(line: str) -> None:
        event = _json(line)
        if event.get("event") == "progress":
            is_sentence = event["stage"].endswith(".")
            (feedback.pushInfo if is_sentence else feedback.setProgressText)(tr(event["stage"]))
            feedback.setProgress(100 * event["fraction"])
        elif event.get("event") == "warning":
            feedback.pushWarning(event["message"])
        elif event.get("event") == "error":
            errors.append(event["message"])
            choices.extend(event.get("choices", ()))
        elif event.get("event") == "done":
            saved.append(Path(event["out"]))

    command = [named_python() or private_python(), *LAUNCH, *arguments, "--progress", "json"]
    try:
        ended = run_program(command, feedback.isCanceled, follow, variables)
    except OSError as error:
        raise EngineNotReadyError(_broken(str(error), "").message) from error
    if ended.status == 0 and saved:
        return saved[0]
    message = "\n".join(errors) or _sudden_end(ended)
    if choices:
        raise SeveralPlacesError(message, choices)
    if ended.status != BAD_INPUT or not errors:
        state = diagnose(feedback)
        if state.health is not Health.READY:
            raise EngineNotReadyError(" ".join([state.message, *errors]), ended.errors)
    raise PluginError(message, "" if ended.status == BAD_INPUT and errors else ended.errors)


def last_line(ended: Ended) -> str:
    """Return the last line that a program printed, which usually says why it stopped."""
    return (ended.errors.strip() or ended.output.strip()).rpartition("\n")[2].strip()


def _sudden_end(ended: Ended) -> str:
    if ended.status < 0:
        return tr("The engine was stopped by the system, perhaps for lack of memory.")
    return tr("The engine stopped unexpectedly: {}").format(last_line(ended) or ended.status)


def _broken(reason: str, details: str) -> Diagnosis:
    return Diagnosis(Health.BROKEN, tr("The engine does not work ({}).").format(reason), details)


def _outdated(details: str = "") -> Diagnosis:
    message = tr("The engine is from another version of Windward than this plugin.")
    return Diagnosis(Health.OUTDATED, message, details)


def _json(text: str) -> dict[str, Any]:
    """Return the JSON object in some output, skipping whatever a library printed before it."""
    try:
        return json.JSONDecoder().raw_decode(text, text.index("{"))[0]
    except ValueError:
        return {}
