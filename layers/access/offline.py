"""Files on disk or in an archive, and the check that each holds data and not links to it."""

import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from ...errors import InputError
from . import limits
from .files import DAMAGE, archive_members, open_unpacked
from .limits import size_text

_POINTERS = re.compile(
    rb"<(OGRVRTDataSource|VRTDataset|OGRWFSDataSource|GDALTileIndexDataset|GDAL_WM|WCS_GDAL)"
    rb"|(WFS|WMS|WMT_MS)_Capabilities|gdal_streamed_alg",
    re.IGNORECASE,
)
_SIDECARS = (".msk", ".ovr", ".aux.xml")
_OVERVIEW_LINK = re.compile(rb"OVERVIEW_FILE[^>]*>(?!:::BASE:::[\w .-]+<)", re.IGNORECASE)
_HEAD_BYTES = 65_536


@dataclass(frozen=True)
class Member:
    """A file on disk, or the file `inner` of a zip archive, or of the archive `part` within it."""

    path: Path
    inner: str | None = None
    part: str | None = None

    def __str__(self) -> str:
        return f"{self.path} ({self.inner})" if self.inner else str(self.path)

    @property
    def name(self) -> PurePosixPath:
        """The file's own name, less any `.gz`."""
        return PurePosixPath(re.sub(r"(?i)\.gz$", "", self.inner or self.path.name))

    @property
    def suffix(self) -> str:
        return self.name.suffix.lower()

    @property
    def gdal_name(self) -> str:
        """The name by which GDAL opens the file. A UNC path keeps its backslashes."""
        path = str(self.path.absolute())
        if self.part:
            path = f"/vsizip/{{{path}}}/{self.part}"
        if self.inner:
            return f"/vsizip/{{{path}}}/{self.inner}"
        return f"/vsigzip/{path}" if self.path.suffix.lower() == ".gz" else path

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Yield a stream of the file's unpacked content."""
        if self.inner is None:
            with open_unpacked(self.path) as stream:
                yield stream
            return
        try:
            with ExitStack() as stack:
                archive = stack.enter_context(zipfile.ZipFile(self.path))
                if self.part:
                    packed = stack.enter_context(archive.open(self.part))
                    archive = stack.enter_context(zipfile.ZipFile(packed))
                yield stack.enter_context(archive.open(self.inner))
        except (*DAMAGE, KeyError, NotImplementedError) as error:
            raise InputError(f"{self} cannot be unpacked ({error}). Download it again.") from error

    def head(self) -> bytes:
        """Return the file's first 64 kB."""
        with self.open() as stream:
            return stream.read(_HEAD_BYTES)

    def read(self, limit_bytes: int) -> bytes:
        """Return the file's content, or raise an InputError if it exceeds the limit."""
        with self.open() as stream:
            content = stream.read(limit_bytes + 1)
        if len(content) > limit_bytes:
            raise InputError(
                f"{self} holds more than {size_text(limit_bytes)}, the limit for a file of its "
                "kind. Save the part that you need as a GeoPackage."
            )
        return content


def members(path: Path) -> list[Member]:
    """List the files in a zip or KMZ archive, or return the file itself if it is no archive."""
    if path.suffix.lower() in (".zip", ".kmz") and path.is_file():
        names = [member.filename for member in archive_members(path)]
        return [Member(path, name) for name in names if not name.lower().endswith(".gz")]
    return [Member(path)]


def check_content(member: Member) -> None:
    """Refuse a file that only points at other data, or that expands without end.

    GDAL picks its driver by content, so a harmless name proves nothing.
    """
    if member.path.is_dir() or member.suffix == ".gdb":
        return
    head = member.head()
    if not head.strip():
        raise InputError(f"{member} is empty. Save or download it again.")
    if _POINTERS.search(head.partition(b"\0")[0]):
        raise InputError(
            f"{member} holds no data of its own, but points at other files or a server. "
            "Save the data as a GeoPackage or GeoTIFF, and give that file."
        )
    if member.inner is None and member.path.suffix.lower() == ".gz":
        _check_expansion(member)


def check_sidecars(member: Member) -> None:
    """Refuse a raster whose mask or overview file points at other data, as GDAL would open it."""
    folder = members(member.path) if member.inner else _files_beside(member.path)
    own = Path(member.inner or member.path).name
    for sidecar in folder:
        name = sidecar.name.name.lower()  # GDAL finds these files in any letter case.
        if not (name.startswith(f"{own.lower()}.") and name.endswith(_SIDECARS)):
            continue
        if sidecar.suffix == ".xml":
            links = _OVERVIEW_LINK.search(sidecar.read(limits.MAX_XML_BYTES))
        else:
            links = _POINTERS.search(sidecar.head().partition(b"\0")[0])
        if links:
            raise InputError(
                f"{sidecar} points at other files or a server. Delete it, and {own} is read alone."
            )


def _files_beside(path: Path) -> list[Member]:
    """List the files whose names begin with this file's name, in any letter case."""
    start = f"{path.name.lower()}."
    try:
        names = [name for name in os.listdir(path.parent) if name.lower().startswith(start)]
    except OSError:  # A folder that cannot be listed may still let its files be opened.
        names = [path.name + case for ending in _SIDECARS for case in (ending, ending.upper())]
    return [Member(file) for file in map(path.with_name, names) if file.is_file()]


def _check_expansion(member: Member) -> None:
    with member.open() as stream:
        while stream.read(1 << 24):
            if stream.tell() > limits.MAX_TEXT_BYTES:
                raise InputError(
                    f"{member} expands beyond {size_text(limits.MAX_TEXT_BYTES)}, the limit for "
                    "a .gz file. If you trust it, unpack it first."
                )
