"""Keep the results of stages on disk, keyed by their arguments and by the engine's code.

An entry is one file. It is written under another name and then renamed, so that a concurrent run
never sees half of it. Its arrays are memory-mapped, so a rerun reads only those that it uses.
A large result is mapped as soon as it is stored, and its memory is released between stages, so a
large area needs memory for one stage at a time. If an entry cannot be read or written, the stage
is computed instead.
"""

import mmap
import os
import pickle  # Entries are our own, in the user's private cache folder.  # nosec B403
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ParamSpec, Self, TypeVar

import numpy as np
from platformdirs import user_cache_path

from ...errors import InputError, collect_warnings, warn
from .digests import Digests, bulk_parts, engine_identity

P = ParamSpec("P")
T = TypeVar("T")

DEFAULT_LIMIT_MB = 4000
_ABANDONED_S = 3600
_ALIGNMENT = 64
_MAPPED_BYTES, _LARGE_BYTES = 10**7, 2 * 10**8


@dataclass(frozen=True)
class Cache:
    """A folder of stage results. Above `limit_bytes`, the least recently used are deleted."""

    folder: Path
    limit_bytes: int
    _digests: Digests = field(default_factory=Digests, repr=False)
    _large: list[mmap.mmap] = field(default_factory=list, repr=False)

    @classmethod
    def from_environment(cls) -> Self:
        """Take the folder from `WINDWARD_CACHE`, and the size (0 for off) from `..._CACHE_MB`."""
        folder = os.environ.get("WINDWARD_CACHE") or user_cache_path("windward")
        limit = os.environ.get("WINDWARD_CACHE_MB") or str(DEFAULT_LIMIT_MB)
        if not limit.isdecimal():
            raise InputError(f"WINDWARD_CACHE_MB is {limit!r}. Set it to a number of megabytes.")
        return cls(Path(folder), int(limit) * 10**6)

    def call(self, stage: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Return `stage(*args, **kwargs)`, and repeat the warnings that computing it gave.

        The arrays in the result are read-only, whether it was computed or loaded.
        """
        if not self.limit_bytes:
            value = stage(*args, **kwargs)
            _freeze(value)
            return value
        name = stage.__module__, stage.__qualname__
        key = self._digests.of((engine_identity(), name, args, kwargs))
        entry = self.folder / f"{key.hex()}.stage"
        stored = self._load(entry)
        if stored is None:
            self._release()
            with collect_warnings() as messages:
                value = stage(*args, **kwargs)
            _freeze(value)
            stored = value, messages, self._digests.of_bulk(value)
            with suppress(OSError):
                self._store(entry, stored)
                if entry.stat().st_size >= _LARGE_BYTES:
                    stored = self._load(entry) or stored
        value, messages, bulk = stored
        _freeze(value)
        self._digests.remember(bulk)
        for message in messages:
            warn(message)
        return value

    def _store(self, entry: Path, stored: object) -> None:
        """Write the sizes of the parts, then the pickle, then the bytes of each read-only array."""
        arrays: list[pickle.PickleBuffer] = []

        def stays_in_pickle(array: pickle.PickleBuffer) -> bool:
            # Tables reach the user, who may edit them, so they must not share the file's memory.
            if array.raw().readonly:
                arrays.append(array)
            return not array.raw().readonly

        pickled = pickle.dumps(stored, protocol=5, buffer_callback=stays_in_pickle)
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
                        mapped := mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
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
        except Exception:  # A damaged pickle can raise anything. It counts as a cache miss.
            return None

    def _release(self) -> None:
        """Free the memory of large results. The system reads them from disk again on demand."""
        if hasattr(mmap, "MADV_DONTNEED"):
            for mapped in self._large:
                mapped.madvise(mmap.MADV_DONTNEED)


def _freeze(value: object) -> None:
    """Make a result's arrays read-only, since a write would no longer match their digests."""
    for part in bulk_parts(value):
        if isinstance(part, np.ndarray):
            part.flags.writeable = False
