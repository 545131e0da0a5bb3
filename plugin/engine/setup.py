"""Build the engine's private environment from the source that the plugin carries."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProcessingFeedback, QgsSettings
from qgis.PyQt.QtCore import QLockFile

from ...fingerprint import ENGINE_PACKAGES, source_fingerprint
from ..ui.messages import PluginError, tr
from .engine import (
    PYTHON_SETTING,
    Diagnosis,
    Health,
    examine,
    last_line,
    private_folder,
    private_python,
    stamp_file,
)
from .network import proxy_variables
from .process import run_program
from .python_builds import VERSION
from .pythons import VERSIONS, candidates

ROOT = Path(__file__).parents[2]
PROBE = f"""
import sys
version = '%d.%d' % sys.version_info[:2]
if version not in {VERSIONS}:
    sys.exit('Python %s is too %s' % (version, 'old' if sys.version_info < (3, 11) else 'new'))
if sys.maxsize < 2**32:
    sys.exit('This is a 32-bit Python')
import ctypes, ensurepip, sqlite3, ssl, venv
"""
PIP_LINES = 220
"""About how many lines pip prints in a full set-up. It gives no other measure of progress."""
_NETWORK_OR_DISK = re.compile(
    r"ProxyError|NewConnectionError|NameResolutionError|TimeoutError|ProtocolError|SSLError"
    r"|IncompleteRead|incomplete-download|DO NOT MATCH THE HASHES|No space left|Errno 28"
)
"""pip's words for the failures that another Python would meet too."""


class _UnfitPythonError(PluginError):
    """The engine cannot be built on this interpreter, but may be built on another."""


def consent_text() -> str:
    """Return what a user agrees to by starting a set-up."""
    return tr(
        "This downloads about 300 MB of open-source Python packages, and takes about 1 GB in your "
        "QGIS profile. Nothing is installed into QGIS's own Python."
    )


def python_consent_text() -> str:
    """Return the label of the choice by which a user lets the set-up download Python."""
    return tr("Download Python {} from GitHub if needed").format(VERSION)


def set_up(
    feedback: QgsProcessingFeedback, python: str = "", wheels: str = "", fetch_python: bool = False
) -> Diagnosis:
    """Build, update or repair the private environment, and make it the engine in use.

    `python` is the only interpreter to try, `wheels` is an offline bundle or another folder of
    wheels, and `fetch_python` is the user's consent to a download of Python.
    """
    if wheels and not any(Path(wheels).glob("*.whl")):
        raise PluginError(tr("{} holds no wheels (.whl files).").format(wheels))
    private_folder().parent.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(f"{private_folder()}.lock")
    lock.setStaleLockTime(0)
    if not lock.tryLock(0):
        raise PluginError(tr("The engine is being set up in another window. Wait for that."))
    try:
        can_update = not python and stamp_file().exists() and private_python().exists()
        state = _update(wheels, feedback) if can_update else None
        bases = [Path(python)] if python else candidates(wheels, fetch_python, feedback)
        state = state or _build_on_any(
            bases, wheels, feedback, _advice(python, wheels, fetch_python)
        )
        stamp_file().write_text(source_fingerprint())
    finally:
        lock.unlock()
    QgsSettings().remove(PYTHON_SETTING)
    return state


def adopt(feedback: QgsProcessingFeedback, python: str) -> Diagnosis:
    """Make an interpreter in which the user has installed Windward the engine in use."""
    state = examine(python, feedback, thorough=True)
    if state.health is not Health.READY:
        advice = tr("Install this version of Windward there, or build a private environment.")
        raise PluginError(f"{state.message} {advice}", state.details)
    QgsSettings().setValue(PYTHON_SETTING, python)
    return state


def _update(wheels: str, feedback: QgsProcessingFeedback) -> Diagnosis | None:
    """Install over a sound environment, which is much quicker. Return None if a new one is due."""
    if examine(private_python(), feedback).health is not Health.BROKEN:
        with suppress(_UnfitPythonError):
            return _install(wheels, feedback)
    return None


def _build_on_any(
    bases: Iterable[Path], wheels: str, feedback: QgsProcessingFeedback, advice: str
) -> Diagnosis:
    """Build the environment on the first interpreter that gives a working engine."""
    feedback.setProgressText(tr("Looking for Python"))
    refusals, details = [], []
    for base in bases:
        try:
            return _build(base, wheels, feedback)
        except _UnfitPythonError as error:
            refusals.append(f"{base}: {str(error).rstrip('.')}.")
            details += [refusals[-1], error.details]
            feedback.pushInfo(refusals[-1])
    problem = tr("The engine needs Python {} to {}, and none that works was found.")
    shown = refusals if len(refusals) <= 3 else [*refusals[:2], refusals[-1]]
    message = " ".join([problem.format(VERSIONS[-1], VERSIONS[0]), *shown, advice])
    raise PluginError(message, "\n".join(details))


def _build(base: Path, wheels: str, feedback: QgsProcessingFeedback) -> Diagnosis:
    _step([base, "-c", PROBE], feedback)
    stamp_file().unlink(missing_ok=True)
    try:
        feedback.setProgressText(tr("Making a private environment from {}").format(base))
        feedback.setProgress(0)
        _step([base, "-m", "venv", "--clear", private_folder()], feedback)
        # An environment can lack modules that its base has. Find that out before the download.
        _step([private_python(), "-c", PROBE], feedback)
        return _install(wheels, feedback)
    except BaseException:
        shutil.rmtree(private_folder(), ignore_errors=True)
        raise


def _install(wheels: str, feedback: QgsProcessingFeedback) -> Diagnosis:
    """Install the engine into the private environment, and prove it by a trial screening."""
    feedback.setProgressText(tr("Installing the engine's packages"))
    pip: list[str | Path] = [private_python(), "-m", "pip", "install", "--only-binary=:all:"]
    pip += ["--no-input", "--disable-pip-version-check", "--progress-bar=off", "--no-user"]
    if wheels:
        pip += ["--no-index", "--find-links", Path(wheels).absolute().as_uri()]
    # A pip too old to resume a download ignores this variable, but would refuse the option.
    variables = {} if wheels else {"PIP_RESUME_RETRIES": "20", **proxy_variables()}
    # pip builds in the source's folder, so it gets a copy and the plugin's folder stays clean.
    with tempfile.TemporaryDirectory(prefix="windward") as copy:
        for path in filter(Path.is_file, ROOT.iterdir()):
            shutil.copyfile(path, Path(copy, path.name))
        for package in ENGINE_PACKAGES:
            caches = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / package, Path(copy, package), ignore=caches)
        _step([*pip, f"{copy}[cluster]"], feedback, variables)
    feedback.setProgressText(tr("Trying the engine on a made-up islet"))
    state = examine(private_python(), feedback, thorough=True)
    if state.health is not Health.READY:
        raise _UnfitPythonError(state.message, state.details)
    return state


def _step(
    command: Sequence[str | Path],
    feedback: QgsProcessingFeedback,
    variables: Mapping[str, str] | None = None,
) -> None:
    def follow(line: str) -> None:
        feedback.pushConsoleInfo(line)
        feedback.setProgress(feedback.progress() + (95 - feedback.progress()) * 2 / PIP_LINES)

    try:
        ended = run_program(command, feedback.isCanceled, follow, variables)
    except OSError as error:
        raise _UnfitPythonError(error.strerror or str(error)) from error
    if not ended.status:
        return
    if fault := _NETWORK_OR_DISK.search(ended.errors):
        message = tr(
            "The engine's packages could not be fetched and saved ({}). Check the connection, the "
            "proxy in QGIS's network options and the free disk space. Then try again, which keeps "
            "the packages that have arrived, or use an offline bundle."
        )
        raise PluginError(message.format(fault[0]), ended.errors)
    faults = [line.strip() for line in ended.errors.splitlines() if "ERROR:" in line]
    reason = faults[-1].removeprefix("ERROR: ") if faults else last_line(ended)
    raise _UnfitPythonError(reason, ended.errors)


def _advice(python: str, wheels: str, fetch_python: bool) -> str:
    if python:
        return tr("Name another Python, or leave that box empty to have one found.")
    if wheels:
        return tr("Use a whole offline bundle that was made for this system.")
    if not fetch_python:
        return tr("Let the set-up download Python, or install one from python.org.")
    return tr("Install Python from python.org (on Debian or Ubuntu, the package python3-venv).")
