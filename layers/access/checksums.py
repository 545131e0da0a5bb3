"""Find the files that an input consists of, and compute their checksums."""

import glob
import hashlib
import html
import re
from functools import lru_cache
from pathlib import Path

from .paths import real_path

_SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".tfw", ".wld", ".hdr")
_WHOLE_BYTES = 1 << 30
"""A larger file, such as a global land cover, is identified by its size, time and both ends."""


def matching_files(path: Path) -> list[Path]:
    """Return the file itself, or the files that a pattern such as `tiles/*.tif` matches."""
    if path.exists():
        return [path]
    # Only what follows the last existing folder is a pattern: a folder's name may hold brackets.
    folder = next((parent for parent in path.parents if parent.exists()), Path())
    names = glob.glob(str(path.relative_to(folder)), root_dir=folder, recursive=True)
    return [folder / name for name in sorted(names)]


def input_files(path: Path) -> list[Path]:
    """Return every file that affects the reading of `path`, sidecars and VRT sources included."""
    found: dict[Path, None] = {}
    waiting = matching_files(path)
    seen = set()
    while waiting:
        file = waiting.pop(0)
        if real_path(file) in seen:
            continue
        seen.add(real_path(file))
        if file.is_dir():
            found |= dict.fromkeys(sorted(part for part in file.iterdir() if part.is_file()))
        elif file.is_file():
            found |= dict.fromkeys([file, *_companions(file)])
            if file.suffix.lower() == ".vrt":
                waiting += _vrt_sources(file)
    return list(found)


def checksum(file: Path) -> str:
    """Return the SHA-256 of a file's content, or of a sample of it if it exceeds 1 GB."""
    stat = file.stat()
    return _checksum(file, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)


@lru_cache(maxsize=4096)
def _checksum(file: Path, size: int, modified_ns: int, _changed_ns: int) -> str:
    with file.open("rb") as stream:
        if size <= _WHOLE_BYTES:
            return hashlib.file_digest(stream, "sha256").hexdigest()
        head = stream.read(1 << 24)
        stream.seek(-(1 << 24), 2)
        sample = f"{size} {modified_ns}".encode() + head + stream.read()
    return "sampled:" + hashlib.sha256(sample).hexdigest()


def _companions(file: Path) -> list[Path]:
    names = [file.stem + case for ending in _SIDECARS for case in (ending, ending.upper())]
    names += [file.name + ending for ending in (".aux.xml", ".msk", "-wal")]
    return [path for path in map(file.with_name, names) if path.is_file() and path.stat().st_size]


def _vrt_sources(file: Path) -> list[Path]:
    with file.open(errors="replace") as stream:
        text = stream.read(1 << 26)
    names = re.findall(r"<(?:SourceFilename|SourceDataset|SrcDataSource)[^<>]*>([^<]+)<", text)
    return [file.parent / html.unescape(name.strip()) for name in names]
