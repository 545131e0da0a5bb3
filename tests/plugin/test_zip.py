"""The zip keeps the rules of the QGIS plugin repository."""

import ast
import configparser
import re
import subprocess
import sys
import tomllib
import zipfile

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


def loaded_by_qgis(plugin):
    top = [plugin / name for name in ("__init__.py", "errors.py", "fingerprint.py")]
    return [*top, plugin / "terrain/__init__.py", *(plugin / "plugin").rglob("*.py")]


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


def test_what_qgis_loads_parses_as_python_3_9_and_takes_qt_from_qgis(plugin):
    for file in loaded_by_qgis(plugin):
        source = file.read_text(encoding="utf-8")
        ast.parse(source, file.name, feature_version=(3, 9))
        assert not re.search(r"(from|import) (PyQt|sip)", source.replace("PyQt import sip", ""))


@pytest.mark.parametrize(
    "linter", ["bandit -q -r .", "flake8 --isolated --select=QGS1,QGS4 plugin"]
)
def test_the_linters_find_nothing(plugin, linter):
    """The rules QGS2xx are experimental, and match methods of any class by name alone."""
    command = [sys.executable, "-m", *linter.split()]
    ended = subprocess.run(command, cwd=plugin, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
