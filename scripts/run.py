"""Set up an environment in `.venv`, then run Windward or its checks. Needs only Python and pip.

python scripts/run.py demo        any `windward` command, with its arguments
python scripts/run.py test        the tests; further arguments go to pytest
python scripts/run.py lint        ruff, mypy and import-linter
python scripts/run.py bundle      an offline installer, for `windows`, `macos` or `linux`
python scripts/run.py validate    the figures of docs/validation.md
python scripts/run.py benchmark   the figures of docs/performance.md
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("layers", "plugin", "report", "screening", "terrain", "wind", "benchmarks", "scripts")
PEERS = ("atlite", "pvlib", "py_wake")


def run(*command: object, folder: Path | None = None) -> None:
    if status := subprocess.call([str(part) for part in command], cwd=folder):
        sys.exit(status)


def environment(name: str, *wanted: str) -> Path:
    """Install the wanted packages into an environment once, and return its programs' folder."""
    folder = ROOT / name
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + repr(wanted).encode())
    stamp = folder / f"installed-{digest.hexdigest()[:12]}"
    if not stamp.exists():
        print(f"Installing into {folder}. The first time takes a few minutes.", file=sys.stderr)
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        quietly = "--quiet", "--disable-pip-version-check"
        run(programs / "python", "-m", "pip", "install", *quietly, *wanted, folder=ROOT)
        stamp.touch()
    return programs


def lint(programs: Path) -> None:
    run(programs / "ruff", "check", folder=ROOT)
    run(programs / "ruff", "format", "--check", folder=ROOT)
    # A clone's folder can have any name, and these two find a package by its folder's.
    with tempfile.TemporaryDirectory() as name:
        folder, settings = Path(name), ROOT / "pyproject.toml"
        (folder / "windward").symlink_to(ROOT, target_is_directory=True)
        run(programs / "lint-imports", "--no-cache", "--config", settings, folder=folder)
        modules = sorted(path.name for path in ROOT.glob("*.py"))
        sources = [f"windward/{part}" for part in (*modules, *PACKAGES)]
        options = "--config-file", settings, "--cache-dir", ROOT / ".mypy_cache"
        run(programs / "mypy", *options, *sources, folder=folder)


def main(command: str = "--help", *arguments: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Windward needs Python 3.11 or later.")
    extras = "[dev]" if command in ("test", "lint", "bundle") else ""
    programs = environment(".venv", "--editable", f".{extras}")
    module = programs / "python", "-m"
    if command == "test":
        run(*module, "pytest", "--numprocesses", "auto", *arguments, folder=ROOT)
    elif command == "lint":
        lint(programs)
    elif command == "bundle":
        run(programs / "python", ROOT / "scripts" / "build_bundle.py", *arguments)
    elif command == "validate":
        if "WINDWARD_PEERS" not in os.environ:
            os.environ["WINDWARD_PEERS"] = str(environment(".venv-peers", *PEERS) / "python")
        run(*module, "benchmarks.validation", *arguments, folder=ROOT)
    elif command == "benchmark":
        peers = environment(".venv-peers", *PEERS) / "python"
        run(*module, "benchmarks.speed", "--peers", peers, *arguments, folder=ROOT)
    else:
        run(programs / "windward", command, *arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
