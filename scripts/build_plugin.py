"""Build the QGIS plugin's zip, to the rules of the QGIS plugin repository.

python scripts/build_plugin.py [FOLDER]
"""

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOP_FILES = ("LICENSE", "README.md", "metadata.txt", "pyproject.toml")
PACKAGES = ("layers", "plugin", "report", "screening", "terrain", "wind")
NEEDED_TO_PUBLISH = ("author", "email", "homepage", "repository", "tracker")
LARGEST_BYTES = 25_000_000


def read_metadata() -> dict[str, str]:
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(ROOT / "metadata.txt", encoding="utf-8")
    return dict(parser["general"])


def shipped_files() -> list[Path]:
    """List the plugin's and the engine's files, without caches, hidden files or backups."""
    files = [*(ROOT / name for name in TOP_FILES), *ROOT.glob("*.py"), *ROOT.glob("py.typed")]
    for package in PACKAGES:
        files += (path for path in (ROOT / package).rglob("*") if path.is_file())
    return sorted(path for path in files if not _is_litter(path.relative_to(ROOT)))


def build(folder: Path) -> Path:
    """Write the zip into `folder` and return its path. The same source gives the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"windward-{read_metadata()['version']}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for path in shipped_files():
            entry = zipfile.ZipInfo(f"windward/{path.relative_to(ROOT).as_posix()}")
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    if target.stat().st_size > LARGEST_BYTES:
        target.unlink()
        sys.exit("The zip is over the plugin repository's limit of 25 MB.")
    return target


def _is_litter(path: Path) -> bool:
    is_hidden = any(part.startswith(".") or part == "__pycache__" for part in path.parts)
    return is_hidden or path.name.endswith(("~", ".pyc", ".orig"))


if __name__ == "__main__":
    built = build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist")
    print(f"Built {built} ({built.stat().st_size / 1e6:.1f} MB).")
    if blank := [field for field in NEEDED_TO_PUBLISH if not read_metadata().get(field)]:
        print(f"Before publishing, fill in these fields of metadata.txt: {', '.join(blank)}.")
