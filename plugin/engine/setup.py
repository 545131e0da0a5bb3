"""Build the engine's private environment from the source that the plugin carries."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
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
from .process import run_program

ROOT = Path(__file__).parents[2]
VERSIONS = ("3.13", "3.12", "3.11", "3.14")
"""The Pythons to look for. The newest comes last, since wheels for it appear late."""
PROBE = (
    "import sys; sys.version_info >= (3, 11) or sys.exit('Python %d.%d is too old' % "
    "sys.version_info[:2]); import ensurepip, ssl, venv"
)
PIP_LINES = 220
"""About how many lines pip prints in a full set-up: it gives no other measure of progress."""


def consent_text() -> str:
    """What a user agrees to by starting a set-up."""
    return tr(
        "This downloads about 300 MB of open-source Python packages, and takes about 1 GB in your "
        "QGIS profile. Nothing is installed into QGIS's own Python."
    )


def set_up(feedback: QgsProcessingFeedback, python: str = "", wheels: str = "") -> Diagnosis:
    """Build, update or mend the private environment, and make it the engine in use."""
    if wheels and not any(Path(wheels).glob("*.whl")):
        raise PluginError(tr("{} holds no wheels (.whl files).").format(wheels))
    private_folder().parent.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(f"{private_folder()}.lock")
    lock.setStaleLockTime(0)
    if not lock.tryLock(0):
        raise PluginError(tr("The engine is being set up in another window. Wait for that."))
    try:
        can_update = not python and stamp_file().exists() and private_python().exists()
        state = _updated(wheels, feedback) if can_update else None
        state = state or _built(python, wheels, feedback)
        stamp_file().write_text(source_fingerprint())
    finally:
        lock.unlock()
    QgsSettings().remove(PYTHON_SETTING)
    return state


def adopt(feedback: QgsProcessingFeedback, python: str) -> Diagnosis:
    """Use an interpreter in which the user has installed Windward."""
    state = examine(python, feedback)
    if state.health is not Health.READY:
        advice = tr("Install this version of Windward there, or build a private environment.")
        raise PluginError(f"{state.message} {advice}", state.details)
    QgsSettings().setValue(PYTHON_SETTING, python)
    return state


def base_pythons() -> list[Path]:
    """Interpreters to build on, best first. On Windows and macOS, `sys.executable` is QGIS."""
    own = [Path(sys.base_prefix, name) for name in ("python.exe", "bin/python3")]
    folders = ["/opt/homebrew/bin", "/usr/local/bin", str(Path.home() / ".local/bin")]
    for version in VERSIONS:
        short = "Python" + version.replace(".", "")
        folders.append(f"/Library/Frameworks/Python.framework/Versions/{version}/bin")
        folders.append(os.path.join(os.environ.get("LOCALAPPDATA", "/"), "Programs/Python", short))
        folders.append(os.path.join(os.environ.get("PROGRAMFILES", "/"), short))
    names = [f"python{version}" for version in VERSIONS] + ["python3", "python"]
    found = (
        shutil.which(name, path=folder) for name in names for folder in os.get_exec_path() + folders
    )
    others = [Path(path) for path in found if path and "WindowsApps" not in path]
    # The Python inside a signed macOS application refuses libraries signed by others.
    ordered = others + own if sys.platform == "darwin" else own + others
    distinct: dict[Path, Path] = {}
    for path in filter(Path.is_file, ordered):
        distinct.setdefault(path.resolve(), path)
    return list(distinct.values())


def _updated(wheels: str, feedback: QgsProcessingFeedback) -> Diagnosis | None:
    """Install over an environment that is sound, which is much quicker than a new one."""
    if examine(private_python(), feedback).health is Health.BROKEN:
        return None
    _install(wheels, feedback)
    state = examine(private_python(), feedback)
    return state if state.health is Health.READY else None


def _built(python: str, wheels: str, feedback: QgsProcessingFeedback) -> Diagnosis:
    feedback.setProgressText(tr("Looking for Python"))
    base = _usable([Path(python)] if python else base_pythons(), feedback)
    stamp_file().unlink(missing_ok=True)
    try:
        feedback.setProgressText(tr("Making a private environment from {}").format(base))
        _step([base, "-m", "venv", "--clear", private_folder()], feedback)
        _install(wheels, feedback)
        feedback.setProgressText(tr("Checking the engine"))
        state = examine(private_python(), feedback)
        if state.health is not Health.READY:
            raise PluginError(f"{state.message} {_another_python()}", state.details)
    except BaseException:
        shutil.rmtree(private_folder(), ignore_errors=True)
        raise
    return state


def _usable(pythons: Sequence[Path], feedback: QgsProcessingFeedback) -> Path:
    refusals = []
    for python in pythons:
        try:
            ended = run_program([python, "-c", PROBE], feedback.isCanceled)
        except OSError as error:
            refusals.append(f"{python}: {error.strerror}")
            continue
        if ended.status == 0:
            return python
        refusals.append(f"{python}: {last_line(ended)}")
    problem = tr("The engine needs Python 3.11 or later, with its venv module.")
    raise PluginError(" ".join([problem, *(f"{r}." for r in refusals[:3]), _another_python()]))


def _install(wheels: str, feedback: QgsProcessingFeedback) -> None:
    feedback.setProgressText(tr("Installing the engine's packages"))
    pip: list[str | Path] = [private_python(), "-m", "pip", "install", "--only-binary=:all:"]
    pip += ["--no-input", "--disable-pip-version-check", "--progress-bar=off", "--no-user"]
    if wheels:
        pip += ["--no-index", "--find-links", Path(wheels).absolute().as_uri()]
        advice = tr("Check that the wheels were fetched for this system and this Python.")
    else:
        advice = tr("Check the internet connection, or give a folder of wheels.")
    # pip builds where the source lies, and the plugin's folder is not ours to litter.
    with tempfile.TemporaryDirectory(prefix="windward") as copy:
        for path in filter(Path.is_file, ROOT.iterdir()):
            shutil.copyfile(path, Path(copy, path.name))
        for package in ENGINE_PACKAGES:
            caches = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / package, Path(copy, package), ignore=caches)
        _step([*pip, f"{copy}[cluster]"], feedback, advice)


def _step(command: Sequence[str | Path], feedback: QgsProcessingFeedback, advice: str = "") -> None:
    def follow(line: str) -> None:
        feedback.pushConsoleInfo(line)
        feedback.setProgress(feedback.progress() + (95 - feedback.progress()) * 2 / PIP_LINES)

    ended = run_program(command, feedback.isCanceled, follow)
    if ended.status:
        faults = [line.strip() for line in ended.errors.splitlines() if "ERROR:" in line]
        reason = faults[-1].removeprefix("ERROR: ") if faults else last_line(ended)
        message = tr("The set-up failed: {}.").format(reason.rstrip("."))
        raise PluginError(f"{message} {advice or _another_python()}", ended.errors)


def _another_python() -> str:
    return tr(
        "Install Python from python.org (on Debian or Ubuntu, the package python3-venv), and "
        "name it as the Python to build on."
    )
