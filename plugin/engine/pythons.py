"""The interpreters on which the engine's environment may be built, in the order to try them."""

from __future__ import annotations

import os
import shutil
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeedback

from ..ui.messages import PluginError, tr
from .engine import private_folder
from .network import download
from .python_builds import VERSION, build_for_this_system, file_sha256

VERSIONS = ("3.13", "3.12", "3.11")
"""The Pythons for which all the engine's packages have wheels. richdem2 has none for 3.14."""


def candidates(bundle: str, may_download: bool, feedback: QgsProcessingFeedback) -> Iterator[Path]:
    """Yield interpreters, best first. Python is downloaded only once all others have been tried.

    `bundle` is a folder of wheels or "". If it holds our build of Python, that one comes first.
    """
    build = build_for_this_system()
    if bundle and build and (archive := Path(bundle, build.file_name)).is_file():
        if file_sha256(archive) != build.sha256:
            raise PluginError(tr("{} is damaged. Copy the bundle again.").format(archive))
        yield _unpack(archive, feedback)
    elif _managed_python().is_file():
        yield _managed_python()
    yield from installed_pythons()
    if build and may_download and not bundle:
        feedback.setProgressText(tr("Downloading Python {}").format(VERSION))
        archive = private_folder().with_name(build.file_name)
        download(build.url, archive, build.sha256, feedback)
        python = _unpack(archive, feedback)
        archive.unlink()
        yield python


def installed_pythons() -> list[Path]:
    """List the interpreters on the PATH and in the usual folders, best first.

    The Python inside QGIS for Windows or macOS is left out, since the environments that it makes
    lack `sqlite3` or the whole standard library.
    """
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
    distinct: dict[Path, Path] = {}
    for path in map(Path, filter(None, found)):
        # The programs in WindowsApps only open the Microsoft Store.
        if "WindowsApps" not in path.parts and not _is_inside_qgis(path):
            distinct.setdefault(path.resolve(), path.absolute())
    return list(distinct.values())


def _is_inside_qgis(python: Path) -> bool:
    if sys.platform not in ("win32", "darwin"):
        return False
    # On these systems, `sys.executable` is QGIS itself.
    own = {Path(sys.base_prefix).resolve(), Path(sys.executable).resolve().parent}
    return bool(own & set(python.resolve().parents))


def _managed_folder() -> Path:
    return private_folder().with_name(f"python-{VERSION}")


def _managed_python() -> Path:
    return _managed_folder() / ("python.exe" if sys.platform == "win32" else "bin/python3")


def _unpack(archive: Path, feedback: QgsProcessingFeedback) -> Path:
    """Unpack an archive whose checksum is right, whole or not at all, and return its Python."""
    feedback.setProgressText(tr("Unpacking Python {}").format(VERSION))
    draft = private_folder().with_name("unpacking")
    shutil.rmtree(draft, ignore_errors=True)
    safely: dict[str, Any] = {"filter": "data"} if hasattr(tarfile, "data_filter") else {}
    try:
        with tarfile.open(archive) as tar:
            tar.extractall(draft, **safely)  # nosec B202
        shutil.rmtree(_managed_folder(), ignore_errors=True)
        (draft / "python").rename(_managed_folder())
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return _managed_python()
