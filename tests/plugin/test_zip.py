"""The zip keeps the rules of the QGIS plugin repository."""

import configparser
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

import windward
from support.qgis import build_zip


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build_zip(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="module")
def plugin(built):
    with zipfile.ZipFile(built.path) as archive:
        archive.extractall(built.path.parent / "unpacked")
    (top,) = (built.path.parent / "unpacked").iterdir()
    return top


@pytest.fixture(scope="module")
def metadata(plugin):
    parser = configparser.ConfigParser()
    parser.read(plugin / "metadata.txt", encoding="utf-8")
    return parser["general"]


@pytest.fixture(scope="module")
def python_3_9():
    """Python 3.9, which QGIS 3.40 for macOS ships. `.ci/run` sees that there is one."""
    by_pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    own = Path(__file__).parents[2] / ".venv-3.9/bin/python3.9"
    for python in filter(None, [own, *by_pyenv.glob("3.9*/bin/python"), shutil.which("python3.9")]):
        if Path(python).exists() and not subprocess.call([python, "-c", ""]):
            return python
    return (pytest.fail if os.environ.get("CI") else pytest.skip)("Python 3.9 is not installed")


def test_it_is_one_small_folder_of_text_with_a_licence_and_no_tests(built, plugin):
    assert plugin.name == "windward"
    assert built.path.stat().st_size < 25e6
    assert "GNU GENERAL PUBLIC LICENSE" in (plugin / "LICENSE").read_text()
    for file in filter(lambda path: path.is_file(), plugin.rglob("*")):
        assert not re.search(r"(^|/)(\.|tests?[_/]|__pycache__)", str(file.relative_to(plugin)))
        assert "\0" not in file.read_text(encoding="utf-8")


def test_the_metadata_is_full(metadata, plugin):
    assert metadata["version"] == windward.__version__
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert "supportsQt6" not in metadata  # It is obsolete: the maximum version decides.
    assert metadata.getboolean("hasProcessingProvider")
    assert (plugin / metadata["icon"]).is_file()


def test_the_metadata_states_every_dependency(metadata, plugin):
    project = tomllib.loads((plugin / "pyproject.toml").read_text())["project"]
    needs = project["dependencies"] + project["optional-dependencies"]["cluster"]
    stated = re.search(r"these packages: (.*?)\. ", metadata["about"])[1].split(", ")
    assert stated == sorted(re.match(r"[\w-]+", need)[0] for need in needs)


def test_the_build_names_the_fields_to_fill_before_publishing(built, metadata):
    for field in ("email", "homepage", "repository", "tracker"):
        assert (field in built.said) == (not metadata[field])


def test_every_plugin_module_imports_on_python_3_9_with_no_package_but_qgis(plugin, python_3_9):
    script = Path(__file__).with_name("load_on_old_python.py")
    command = [python_3_9, "-I", "-S", "-B", script, plugin]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert len(ended.stdout.split()) == len(list((plugin / "plugin").rglob("*.py")))


@pytest.mark.parametrize(
    "linter", ["bandit -q -r .", "flake8 --isolated --select=QGS1,QGS4 plugin"]
)
def test_the_linters_find_nothing(plugin, linter):
    """The rules QGS2xx are experimental, and match methods of any class by name alone."""
    command = [sys.executable, "-m", *linter.split()]
    ended = subprocess.run(command, cwd=plugin, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
