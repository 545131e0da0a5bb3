"""Keeping GDAL to the files named: a stranger's layer must run no code and fetch nothing."""

import os
import re
import tempfile
import threading
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from ...errors import InputError
from . import limits
from .files import DAMAGE, archive_members, open_unpacked
from .limits import size_text

GDAL_OPTIONS = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    # GDAL has no switch for its other requests; curl gives up on this proxy before it connects.
    "GDAL_HTTP_PROXY": "offline://none",
    "GDAL_HTTPS_PROXY": "offline://none",
    "GDAL_VRT_ENABLE_PYTHON": "NO",
    "GDAL_VRT_ENABLE_RAWRASTERBAND": "NO",
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",
    "CPL_TMPDIR": tempfile.gettempdir(),
    "SHAPE_RESTORE_SHX": "NO",
}
_POINTERS = re.compile(
    rb"<(OGRVRTDataSource|VRTDataset|OGRWFSDataSource|GDALTileIndexDataset|GDAL_WM|WCS_GDAL)"
    rb"|(WFS|WMS|WMT_MS)_Capabilities|gdal_streamed_alg",
    re.IGNORECASE,
)
_HEAD_BYTES = 65_536
_environment = threading.RLock()


@dataclass(frozen=True)
class Member:
    """A file on disk, or one inside a zip archive."""

    path: Path
    inner: str | None = None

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
        path = self.path.absolute().as_posix()
        if self.inner:
            return f"/vsizip/{{{path}}}/{self.inner}"
        return f"/vsigzip/{path}" if self.path.suffix.lower() == ".gz" else path

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        if self.inner is None:
            with open_unpacked(self.path) as stream:
                yield stream
            return
        try:
            with zipfile.ZipFile(self.path) as archive, archive.open(self.inner) as stream:
                yield stream
        except (*DAMAGE, KeyError, NotImplementedError) as error:
            raise InputError(f"{self} cannot be unpacked ({error}). Download it again.") from error

    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(_HEAD_BYTES)

    def read(self, limit_bytes: int) -> bytes:
        with self.open() as stream:
            content = stream.read(limit_bytes + 1)
        if len(content) > limit_bytes:
            raise InputError(
                f"{self} holds more than {size_text(limit_bytes)}, the limit for a file of its "
                "kind. Save the part that you need as a GeoPackage."
            )
        return content


def members(path: Path) -> list[Member]:
    """The files in a zip or KMZ archive; or else the file itself."""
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


def _check_expansion(member: Member) -> None:
    with member.open() as stream:
        while stream.read(1 << 24):
            if stream.tell() > limits.MAX_TEXT_BYTES:
                raise InputError(
                    f"{member} expands beyond {size_text(limits.MAX_TEXT_BYTES)}, the limit for "
                    "a .gz file. If you trust it, unpack it first."
                )


@contextmanager
def no_proxy_exceptions() -> Iterator[None]:
    """Hide `no_proxy`, by which curl would go round the dead end in `GDAL_OPTIONS`."""
    with _environment:
        hidden = {key: os.environ.pop(key) for key in ("no_proxy", "NO_PROXY") if key in os.environ}
        try:
            yield
        finally:
            os.environ.update(hidden)
