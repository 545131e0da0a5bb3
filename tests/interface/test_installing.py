"""A wheel and a git URL each install outside the checkout, and run the demo there."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from support.kernels import lend_compiled_kernels
from windward.fingerprint import source_files

ROOT = Path(__file__).resolve().parents[2]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the checkout's files, under another name."""
    folder = tmp_path_factory.mktemp("any name")
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "out")
    shutil.copytree(ROOT, folder, ignore=unwanted, dirs_exist_ok=True)
    run("git", "init", "--quiet", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "All", cwd=folder)
    return folder


def assert_demo_runs(requirement, folder, demo, *first):
    """Install into a new environment, which gets only what the package declares."""
    uv = sys.executable, "-m", "uv"
    run(*uv, "venv", "--python", sys.executable, folder / "env")
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    for wanted in filter(None, (first, [requirement])):
        run(*uv, "pip", "install", "--python", programs / "python", *wanted)
    lend_compiled_kernels(next((folder / "env").rglob("site-packages")) / "windward")
    summary = json.loads(run(programs / "windward", "demo", "--json", cwd=folder))
    assert summary["synthetic"]
    assert summary["eligible_km2"] == pytest.approx(demo.summary["eligible_km2"], rel=0.01)
    run(programs / "windward", "survey", "windward-demo", "--top", 1, cwd=folder)
    assert (folder / "windward-demo" / "survey" / "dossier.pdf").is_file()


def test_a_wheel(clone, tmp_path, demo):
    run(sys.executable, "-m", "uv", "build", "--out-dir", tmp_path / "dist", clone)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert not [name for name in archive.namelist() if "/tests/" in name or "/plugin/" in name]
        shipped = {name.removeprefix("windward/") for name in archive.namelist()}
    assert {"py.typed", *source_files()} - shipped == set()
    assert_demo_runs(wheel, tmp_path, demo)


def test_a_git_url_with_the_lowest_versions_that_are_declared(clone, tmp_path, demo):
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lowest = "--resolution=lowest-direct", "--only-binary=:all:"
    assert_demo_runs(f"git+{clone.as_uri()}", tmp_path, demo, *lowest, *needs)
