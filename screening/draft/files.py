"""Sort a planner's downloads into rasters, vector layers and tables."""

import codecs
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
from ...layers.records.records import is_record
from ...layers.vector.point_tables import is_table
from .state import ASSEMBLED, Found

_DEEPEST = 4
_RESULTS = ("rasters", "survey", "results.gpkg", "ranking.csv", "turbines.csv", "summary.json")
_CLUTTER = frozenset({
    ".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qml", ".qgz", ".qgs", ".xml",
    ".ovr", ".aux", ".tfw", ".wld", ".hdr", ".lyr", ".md", ".pdf", ".html", ".png", ".jpg", ".toml",
    ".gpkg-wal", ".gpkg-shm", ".gfs", ".xsd", ".map", ".id", ".mid",
})  # fmt: skip
CLIMATE_SUFFIXES = (".tab", ".lib", ".wrg", ".rsf")
CURVE_SUFFIXES = (".wtg", ".pow")
_WIND_SUFFIXES = frozenset({*CLIMATE_SUFFIXES, *CURVE_SUFFIXES, ".yaml", ".yml", ""})
_MAP_OR_RECORD = (".nc", ".json")


class FileKind(Enum):
    RASTER = auto()
    VECTOR = auto()
    TABLE = auto()
    """A file that may hold a wind record, a climate, a power curve, a legend or points."""


def gather(folder: Path, layers: Sequence[str]) -> list[Found]:
    """List the layers named as `PATH[|layername=NAME]`, or else the files under the folder."""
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
    """Tell a file's kind by its suffix or, where that leaves it open, by its content."""
    require_file(path)
    suffix = Member(path).suffix
    if suffix in _MAP_OR_RECORD and is_record(path):
        return FileKind.TABLE
    if is_raster(path):
        return FileKind.RASTER
    is_mapinfo = suffix == ".tab" and Member(path).head().lower().startswith(b"!table")
    if is_table(path) or (suffix in _WIND_SUFFIXES and not is_mapinfo and path.is_file()):
        return FileKind.TABLE
    if suffix == ".zip" or any(file.suffix in VECTOR_SUFFIXES for file in members(path)):
        return FileKind.VECTOR
    if is_record(path):
        return FileKind.TABLE
    raise InputError("Windward does not read this kind of file.")


def holds_cyclone_tracks(found: Found) -> bool:
    """Tell whether a table starts as the files of IBTrACS do."""
    return Member(found.path).head().removeprefix(codecs.BOM_UTF8).startswith(b"SID,SEASON")


def layers_in(found: Found) -> list[Found]:
    """List the layers of a file that holds several, or else return the file itself."""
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
        ours = _RESULTS if is_results else ()
        folders[:] = sorted(
            f for f in folders if not is_deepest and f[0] not in "._" and f not in ours
        )
        for file in sorted(files):
            path = here / file
            is_unpacked = path.suffix.lower() == ".zip" and path.stem in folders
            is_ours = file in ours or Path(path.stem).suffix.startswith(ASSEMBLED)
            if not (file[0] in ".~" or is_ours or is_unpacked or path.suffix.lower() in _CLUTTER):
                yield path
