"""Build a folder that installs Windward on a computer with no connection.

The bundle holds Python, the wheels of the engine and of all that it needs, and the plugin's zip.
A bundle for any system can be built on any other.
"""

import argparse
import runpy
import shutil
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

from windward.plugin.engine.python_builds import BUILDS, VERSION, Build, file_sha256

ROOT = Path(__file__).resolve().parents[1]
PLUGIN = runpy.run_path(str(ROOT / "scripts" / "build_plugin.py"))
PLATFORMS = {
    "windows": ("x86_64-pc-windows-msvc", ["win_amd64"]),
    "macos": ("aarch64-apple-darwin", ["macosx_13_0_arm64"]),
    "macos-intel": ("x86_64-apple-darwin", ["macosx_13_0_x86_64"]),
    "linux": (
        "x86_64-manylinux_2_28",
        ["manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(5, 29))],
    ),
}
"""Each system's name for uv, which chooses the versions, and its tags for pip, which fetches."""
INSTRUCTIONS = """\
Windward for {system}, to install with no connection

In QGIS:
1. Choose Plugins > Manage and Install Plugins > Install from ZIP, and give {zip}.
2. Choose Plugins > Windward > Set up the engine, then "Install from an offline bundle", and give
   this folder.

Without QGIS, in a terminal in this folder:
    tar -xzf {archive}
    {python} -m pip install --no-index --find-links . "windward[cluster]"
    {python} -m windward doctor
"""


def run_module(*arguments: object, given: str = "") -> str:
    """Run a module of this Python with some standard input, and return what it printed."""
    command = [sys.executable, "-m", *map(str, arguments)]
    ended = subprocess.run(command, input=given, stdout=subprocess.PIPE, text=True)
    if ended.returncode:
        sys.exit(f"`{' '.join(command[2:5])}` failed, so the bundle is not whole.")
    return ended.stdout


def pinned_requirements(system: str) -> str:
    """Return the version of every package that the engine needs on a system, one a line.

    pip cannot do this for another system, as it would leave out what only that system needs.
    """
    return run_module(
        *("uv", "pip", "compile", ROOT / "pyproject.toml", "-", "--quiet", "--system-certs"),
        "--extra=cluster",
        *("--python-version", VERSION, "--python-platform", PLATFORMS[system][0]),
        *("--python", sys.executable, "--only-binary=:all:", "--no-annotate", "--no-header"),
        given="setuptools>=77",  # The plugin builds the engine from its own source.
    )


def fetch_wheels(system: str, folder: Path) -> None:
    """Download the wheels that the engine needs, and build the engine's own."""
    requirements = folder / "requirements.txt"
    requirements.write_text(pinned_requirements(system), encoding="utf-8")
    tags = PLATFORMS[system][1]
    run_module(
        *("pip", "download", "--no-deps", "--only-binary=:all:", "--dest", folder),
        *("--python-version", VERSION, *(f"--platform={tag}" for tag in tags)),
        *("--requirement", requirements),
    )
    with tempfile.TemporaryDirectory() as copy:  # A build leaves files beside the source.
        for path in PLUGIN["shipped_files"]():
            target = Path(copy, path.relative_to(ROOT))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
        run_module("pip", "wheel", "--no-deps", "--wheel-dir", folder, copy)


def fetch_python(build: Build, folder: Path) -> None:
    """Download the pinned build of Python, unless the folder has it, and check its checksum."""
    archive = folder / build.file_name
    if archive.is_file() and file_sha256(archive) == build.sha256:
        return
    try:
        urllib.request.urlretrieve(build.url, archive)
    except OSError as error:
        archive.unlink(missing_ok=True)
        sys.exit(f"{build.url} could not be fetched ({error}). Save it in {folder}, and run again.")
    if file_sha256(archive) != build.sha256:
        archive.unlink()
        sys.exit(f"{build.url} arrived with the wrong checksum. Run this again.")


def build(system: str, folder: Path, with_python: bool = True) -> None:
    """Fill a folder with the bundle for one system. What is there already is not fetched again."""
    folder.mkdir(parents=True, exist_ok=True)
    if with_python:
        fetch_python(BUILDS[system], folder)
    fetch_wheels(system, folder)
    instructions = INSTRUCTIONS.format(
        system=system,
        zip=PLUGIN["build"](folder).name,
        archive=BUILDS[system].file_name,
        python="python\\python.exe" if system == "windows" else "python/bin/python3",
    )
    if not with_python:
        instructions += f"\nThis bundle lacks that archive. Use your own Python {VERSION[:4]}.\n"
    (folder / "README.txt").write_text(instructions, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("system", choices=PLATFORMS)
    parser.add_argument("folder", nargs="?", type=Path, help="dist/windward-SYSTEM by default")
    parser.add_argument("--no-python", action="store_true", help="leave Python itself out")
    given = parser.parse_args()
    folder = given.folder or ROOT / "dist" / f"windward-{given.system}"
    build(given.system, folder, not given.no_python)
    size_mb = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
    print(f"Built {folder} ({size_mb:.0f} MB). README.txt there says how to install it.")


if __name__ == "__main__":
    main()
