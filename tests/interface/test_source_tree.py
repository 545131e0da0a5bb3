"""The source stays in small folders, and the fingerprint and the plugin zip take all of it."""

import runpy
import shutil
from collections import Counter
from pathlib import Path

import pytest

from windward.fingerprint import source_files

ROOT = Path(__file__).resolve().parents[2]
MOST_MODULES = 14


def test_no_folder_holds_much_more_than_a_dozen_modules():
    files = [*(ROOT / name for name in source_files()), *(ROOT / "plugin").rglob("*.py")]
    counts = Counter(f.parent for f in files if f.suffix == ".py" and not f.name.startswith("__"))
    assert {folder: count for folder, count in counts.items() if count > MOST_MODULES} == {}


def test_the_plugin_zip_takes_every_engine_file():
    shipped = runpy.run_path(str(ROOT / "scripts" / "build_plugin.py"))["shipped_files"]()
    assert {ROOT / name for name in source_files()} - set(shipped) == set()


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("new_module.py", True),
        ("new_package/__init__.py", True),
        ("report/deep/inside/module.py", True),
        ("report/templates/page.j2", True),
        ("report/__pycache__/kernel.nbi", False),
        ("report/.DS_Store", False),
        ("plugin/__init__.py", False),
    ],
)
def test_the_fingerprint_notices_any_new_engine_file_and_nothing_else(name, counts, tmp_path):
    def fingerprint_with(file):
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).touch()
        return runpy.run_path(str(tmp_path / "fingerprint.py"))["source_fingerprint"]()

    shutil.copy(ROOT / "fingerprint.py", tmp_path)
    assert (fingerprint_with("report/__init__.py") != fingerprint_with(name)) == counts
