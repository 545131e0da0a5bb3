"""Stage results kept on disk, by the content of their arguments and the engine's own code.

An entry is one file, written under another name and then renamed, so that runs side by side never
see half of one. Its arrays are mapped, not read, so a rerun pays only for those that it touches.
A large result is mapped as soon as it is stored, and its memory is given back between stages, so a
large area needs room for one stage and not for all. Whatever cannot be read or written is simply
computed.
"""

import mmap
import os
import pickle  # Entries are our own, in the user's private cache folder.  # nosec B403
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, ParamSpec, Self, TypeVar

from platformdirs import user_cache_path

from ...errors import InputError, collect_warnings, warn
from ...fingerprint import source_fingerprint
from .digests import Digests

P = ParamSpec("P")
T = TypeVar("T")

DEFAULT_LIMIT_MB = 4000
_LIBRARIES = ("geopandas", "numba", "numpy", "pandas", "pyproj", "rasterio", "scipy", "shapely")
_ABANDONED_S = 3600
_ALIGNMENT = 64
_MAPPED_BYTES, _LARGE_BYTES = 10**7, 2 * 10**8


@dataclass(frozen=True)
class Cache:
    """At most `limit_bytes` of entries; the least recently used go first."""

    folder: Path
    limit_bytes: int
    _digests: Digests = field(default_factory=Digests, repr=False)
    _large: list[mmap.mmap] = field(default_factory=list, repr=False)

    @classmethod
    def from_environment(cls) -> Self:
        """`WINDWARD_CACHE` names the folder, and `WINDWARD_CACHE_MB` its size; 0 turns it off."""
        folder = os.environ.get("WINDWARD_CACHE") or user_cache_path("windward")
        limit = os.environ.get("WINDWARD_CACHE_MB") or str(DEFAULT_LIMIT_MB)
        if not limit.isdecimal():
            raise InputError(f"WINDWARD_CACHE_MB is {limit!r}. Set it to a number of megabytes.")
        return cls(Path(folder), int(limit) * 10**6)

    def call(self, stage: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """`stage(*args, **kwargs)`, with the warnings that it gave when it was computed."""
        if not self.limit_bytes:
            return stage(*args, **kwargs)
        key = self._digests.of((_engine(), stage.__module__, stage.__qualname__, args, kwargs))
        entry = self.folder / f"{key.hex()}.stage"
        stored = self._load(entry)
        if stored is None:
            self._release()
            with collect_warnings() as messages:
                value = stage(*args, **kwargs)
            stored = value, messages, self._digests.of_bulk(value)
            with suppress(OSError):
                self._store(entry, stored)
                if entry.stat().st_size >= _LARGE_BYTES:
                    stored = self._load(entry) or stored
        value, messages, bulk = stored
        self._digests.remember(bulk)
        for message in messages:
            warn(message)
        return value

    def _store(self, entry: Path, stored: object) -> None:
        """The sizes of the parts, then the parts: the pickle, and each array's own bytes."""
        arrays: list[pickle.PickleBuffer] = []
        pickled = pickle.dumps(stored, protocol=5, buffer_callback=arrays.append)
        parts = [memoryview(pickled), *(array.raw() for array in arrays)]
        if sum(map(len, parts)) > self.limit_bytes:
            return
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        handle, draft = tempfile.mkstemp(".stage-draft", dir=self.folder)
        try:
            with os.fdopen(handle, "wb") as file:
                pickle.dump([len(part) for part in parts], file)
                for part in parts:
                    file.write(bytes(-file.tell() % _ALIGNMENT))
                    file.write(part)
            os.replace(draft, entry)
        finally:
            Path(draft).unlink(missing_ok=True)
        self._trim()

    def _trim(self) -> None:
        entries = []
        for path in self.folder.glob("*.stage*"):
            with suppress(OSError):
                stat = path.stat()
                if path.suffix == ".stage":
                    entries.append((stat.st_mtime_ns, stat.st_size, path))
                elif path.suffix == ".stage-draft" and time.time() - stat.st_mtime > _ABANDONED_S:
                    path.unlink()
        total = 0
        for _, size, path in sorted(entries, reverse=True):
            total += size
            if total > self.limit_bytes:
                with suppress(OSError):
                    path.unlink()

    def _load(self, entry: Path) -> Any:
        try:
            os.utime(entry)
            with entry.open("rb") as file:
                sizes, end = pickle.load(file), file.tell()  # nosec B301
                # Each mapping holds a file open, which is not worth it for a small entry.
                if sum(sizes) < _MAPPED_BYTES:
                    content = memoryview(bytearray(bytes(end) + file.read()))
                else:
                    content = memoryview(
                        mapped := mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
                    )
                    if len(mapped) >= _LARGE_BYTES:
                        self._large.append(mapped)
            parts = []
            for size in sizes:
                start = end + -end % _ALIGNMENT
                parts.append(content[start : (end := start + size)])
            if end != len(content):
                return None
            return pickle.loads(parts[0], buffers=parts[1:])  # nosec B301
        except Exception:  # A damaged pickle can raise anything, and is only a miss.
            return None

    def _release(self) -> None:
        """Results never change, so the system can read their pages again when they are wanted."""
        if hasattr(mmap, "MADV_DONTNEED"):
            for mapped in self._large:
                mapped.madvise(mmap.MADV_DONTNEED)


@cache
def _engine() -> tuple[str, ...]:
    return (source_fingerprint(), *map(version, _LIBRARIES))
