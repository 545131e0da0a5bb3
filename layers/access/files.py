"""Open files of any kind, checking their existence, compression, size and text encoding."""

import bz2
import codecs
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...errors import InputError, warn
from . import limits
from .limits import size_text

_PACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 1 << 20
_ARCHIVE_SUFFIXES = (".zip", ".kmz", ".gz", ".tar", ".7z", ".rar")
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
"""The exceptions that reading a truncated, locked, encrypted or damaged file raises."""


def require_file(path: Path) -> None:
    """Refuse a path that is missing, or is a device or pipe, which could be read without end."""
    try:
        if path.is_file() or path.is_dir():
            return
        if path.exists():
            raise InputError(f"{path} is not an ordinary file. Give the path of a saved file.")
        beside = [file.name for file in path.parent.glob("*")]
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be opened ({error}). Check the path.") from error
    near = get_close_matches(path.name, beside, 1, 0.75)
    cure = f"Did you mean {near[0]}?" if near else "Check the path."
    raise InputError(f"{path} does not exist. {cure}")


def archive_members(path: Path) -> list[zipfile.ZipInfo]:
    """List the files in a zip archive, after checking that it expands within the limits."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not _is_clutter(member)]
    except (*DAMAGE, ValueError) as error:
        raise InputError(f"{path} is not a whole zip archive. Download it again.") from error
    _check_totals(path, members)
    return members


def members_of_parts(path: Path) -> list[tuple[str, str]]:
    """List the files in the zip archives within a zip archive, each after its archive's name.

    The limits hold for all of them together. An inner archive that is damaged is an error.
    """
    members, found = archive_members(path), []
    for part in [m.filename for m in members if m.filename.lower().endswith(".zip")]:
        try:
            with (
                zipfile.ZipFile(path) as outer,
                outer.open(part) as stream,
                zipfile.ZipFile(stream) as archive,
            ):
                inside = [member for member in archive.infolist() if not _is_clutter(member)]
        except (*DAMAGE, ValueError, NotImplementedError) as error:
            raise InputError(
                f"{path} ({part}) is not a whole zip archive. Download it again."
            ) from error
        members += inside
        _check_totals(path, members)
        found += [(part, member.filename) for member in inside]
    return found


def _check_totals(path: Path, members: list[zipfile.ZipInfo]) -> None:
    if len(members) > limits.MAX_ARCHIVE_MEMBERS:
        raise InputError(
            f"{path} holds {len(members):,} files; the limit is {limits.MAX_ARCHIVE_MEMBERS:,}. "
            "Unpack it and name the file that you need."
        )
    unpacked = sum(member.file_size for member in members)
    plausible = max(limits.MAX_ARCHIVE_RATIO * path.stat().st_size, limits.MAX_TEXT_BYTES)
    if unpacked > min(plausible, limits.MAX_ARCHIVE_BYTES):
        raise InputError(
            f"{path} would expand to {size_text(unpacked)}; the limit is "
            f"{limits.MAX_ARCHIVE_RATIO} times an archive's size, and "
            f"{size_text(limits.MAX_ARCHIVE_BYTES)} at most. "
            "If you trust it, unpack it and name the file that you need."
        )


def nested_archive_hint(members: list[zipfile.ZipInfo]) -> str:
    """Return a sentence for an error message, if an archive holds another archive."""
    inner = [m.filename for m in members if m.filename.lower().endswith(_ARCHIVE_SUFFIXES)]
    if not inner:
        return ""
    return (
        f" It holds another archive, {inner[0]}, which is beyond the limit on nesting. Unpack it."
    )


def read_bytes(path: Path, limit_bytes: int = limits.MAX_TEXT_BYTES) -> bytes:
    """Return a file's content, unpacked if it is gzip, bzip2, xz or a zip archive of one file."""
    with open_unpacked(path) as stream:
        content = stream.read(limit_bytes + 1)
    if len(content) > limit_bytes:
        raise InputError(
            f"{path} holds more than {size_text(limit_bytes)}, the limit for a file of its kind. "
            "Keep only the part that you need."
        )
    return content


@contextmanager
def open_unpacked(path: Path) -> Iterator[IO[bytes]]:
    """Yield a stream of the file's unpacked content. A damaged file raises an InputError."""
    path = Path(path)
    require_file(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the path of a file.")
    try:
        with path.open("rb") as file:
            start = file.read(8)
        if start.startswith(b"PK\x03\x04") and path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive, archive.open(_only_member(path)) as stream:
                yield stream
        else:
            opener = next((o for magic, o in _PACKERS.items() if start.startswith(magic)), open)
            with opener(path, "rb") as stream:
                yield stream
    except DAMAGE as error:
        raise InputError(
            f"{path} cannot be read ({error}). Close it in other programs, or copy it again."
        ) from error


def read_text(path: Path) -> str:
    """Return the text of a file in any usual encoding, unpacked and with Unix line endings."""
    content = read_bytes(path)
    text = _decode(content, path).lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(
            f"{path} is not a text file, or is damaged. Save it again as text (UTF-8)."
        )
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```") and text.rstrip().endswith("\n```"):  # pasted from a chat or a README
        return text[text.index("\n") :].rstrip().removesuffix("```")
    return text


def _decode(content: bytes, path: Path) -> str:
    encoding = _wide_encoding(content[:4096])
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path} is damaged {encoding} text. Save it again.") from error
    text = content[:_SAMPLE_BYTES].decode("utf-8", errors="replace")
    if len(text) - len(text.encode("ascii", "ignore")) > 3 * text.count("\ufffd") > 0:
        warn(f"{Path(path).name} has bytes that are not UTF-8. They were read as \ufffd.")
        return content.decode("utf-8", errors="replace")
    text = content.decode("cp1252", errors="replace")
    if b"\x00" not in content and any(
        letter.isalpha() and ord(letter) > 191 for letter in set(text)
    ):
        warn(
            f"{Path(path).name} is not UTF-8 and was read as Windows-1252. "
            "If accented letters look wrong, save it as UTF-8."
        )
    return text


def _wide_encoding(start: bytes) -> str | None:
    """Detect UTF-16 or UTF-32, by the byte-order mark or by the zeros between Latin letters."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4 and start[1 - offset :: 2].count(0) < 4:
            return encoding
    return None


def _only_member(path: Path) -> zipfile.ZipInfo:
    members = archive_members(path)
    if len(members) != 1 or nested_archive_hint(members):
        raise InputError(
            f"{path} should hold one text file, and holds {len(members)} "
            f"({', '.join(member.filename for member in members[:5])}). "
            "Unpack it and name the file that you need."
        )
    return members[0]


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    name = PurePosixPath(member.filename)
    return member.is_dir() or "__MACOSX" in name.parts or name.name.startswith(".")
