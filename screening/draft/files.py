"""Sorting a planner's downloads into rasters, vector layers and tables."""

import os
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from pathlib import Path

from ...errors import InputError
from ...layers.access import limits
from ...layers.access.files import require_file
from ...layers.access.offline import Member, members
from ...layers.access.vector_files import VECTOR_SUFFIXES, list_layers, vector_members
from ...layers.export.field import is_field_file
from ...layers.raster.rasters import is_raster
from ...layers.vector.point_tables import is_table
from .text import Found

_DEEPEST = 4
_CLUTTER = frozenset({
    ".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qml", ".qgz", ".qgs", ".xml",
    ".ovr", ".aux", ".tfw", ".wld", ".hdr", ".lyr", ".md", ".pdf", ".html", ".png", ".jpg", ".toml",
    ".gpkg-wal", ".gpkg-shm", ".gfs", ".xsd", ".map", ".id", ".mid",
})  # fmt: skip
_WIND_SUFFIXES = frozenset({".tab", ".lib", ".wrg", ".rsf", ".wtg", ".pow", ".epw", ""})


class FileKind(Enum):
    RASTER = auto()
    VECTOR = auto()
    TABLE = auto()
    """Any text that may be a wind, a power curve, a legend or points."""


def gather(folder: Path, layers: Sequence[str]) -> list[Found]:
    """The layers named as `PATH[|layername=NAME]`, or else the files in and under the folder."""
    if layers:
        return list(dict.fromkeys(_named(text, folder) for text in layers))
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder that holds your downloads.")
    found = []
    for path in _files(folder):
        found.append(Found(path))
        if len(found) > limits.MAX_TILES:
            raise InputError(
                f"{folder} holds more than {limits.MAX_TILES:,} files, the limit for a draft. "
                "Put the island's files in a folder of their own."
            )
    return found


def file_kind(path: Path) -> FileKind:
    require_file(path)
    if is_raster(path):
        return FileKind.RASTER
    suffix = Member(path).suffix
    is_mapinfo = suffix == ".tab" and Member(path).head().lower().startswith(b"!table")
    if is_table(path) or (suffix in _WIND_SUFFIXES and not is_mapinfo and path.is_file()):
        return FileKind.TABLE
    if suffix == ".zip" or any(file.suffix in VECTOR_SUFFIXES for file in members(path)):
        return FileKind.VECTOR
    raise InputError("Windward does not read this kind of file.")


def layers_in(found: Found) -> list[Found]:
    """Each layer of a file that needs a `layer` key; otherwise the file itself."""
    if found.layer is not None:
        return [found]
    files = vector_members(found.path)
    if files[0].suffix in (".kml", ".gpx"):
        return [found]
    titles = [layer.title for layer in list_layers(files)]
    if is_field_file(found.path):
        raise InputError("it is a field file. Once it is filled in, name it under [[evidence]].")
    return [Found(found.path, title) for title in titles] if len(titles) > 1 else [found]


def _named(text: str, folder: Path) -> Found:
    name, *options = text.split("|")
    layer = next((o.partition("=")[2] for o in options if o.startswith("layername=")), None)
    path = folder / name if (folder / name).exists() else Path(name).absolute()
    require_file(path)
    return Found(path, layer)


def _files(folder: Path) -> Iterator[Path]:
    for name, folders, files in os.walk(folder):
        here = Path(name)
        if here != folder and ("hdr.adf" in files or here.suffix.lower() == ".gdb"):
            yield here
            folders.clear()
            continue
        is_deepest = len(here.relative_to(folder).parts) >= _DEEPEST
        is_results = "summary.json" in files
        if is_results and here != folder:
            folders.clear()
            continue
        ours = ("rasters", "survey", "results.gpkg", "ranking.csv", "summary.json") * is_results
        folders[:] = sorted(
            f for f in folders if not is_deepest and f[0] not in "._" and f not in ours
        )
        for file in sorted(files):
            path = here / file
            is_unpacked = path.suffix.lower() == ".zip" and path.stem in folders
            if not (
                file[0] in ".~" or file in ours or is_unpacked or path.suffix.lower() in _CLUTTER
            ):
                yield path
