"""Stage results kept on disk, by the content of their arguments and the engine's own code.

An entry is one file, written under another name and then renamed, so that runs side by side never
see half of one. Whatever cannot be read or written is simply computed.
"""

import dataclasses
import os
import pickle  # nosec B403: entries are our own, in the user's private cache folder
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, ParamSpec, Self, TypeVar

import numpy as np
import pandas as pd
import shapely
import xxhash
from geopandas.array import GeometryArray
from platformdirs import user_cache_path
from pydantic import BaseModel
from pyproj import CRS

from ..errors import InputError, collect_warnings, warn
from ..fingerprint import source_fingerprint
from ..layers.checksums import checksum, input_files

P = ParamSpec("P")
T = TypeVar("T")

DEFAULT_LIMIT_MB = 4000
_LIBRARIES = ("geopandas", "numba", "numpy", "pandas", "pyproj", "rasterio", "scipy", "shapely")
_ABANDONED_S = 3600


@dataclass(frozen=True)
class Cache:
    """At most `limit_bytes` of entries; the least recently used go first."""

    folder: Path
    limit_bytes: int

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
        key = content_digest((_engine(), stage.__module__, stage.__qualname__, args, kwargs))
        entry = self.folder / f"{key}.stage"
        stored = _load(entry)
        if stored is None:
            with collect_warnings() as messages:
                stored = stage(*args, **kwargs), messages
            with suppress(OSError):
                self._store(entry, stored)
        value, messages = stored
        for message in messages:
            warn(message)
        return value

    def _store(self, entry: Path, stored: object) -> None:
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        handle, draft = tempfile.mkstemp(".stage-draft", dir=self.folder)
        try:
            with os.fdopen(handle, "wb") as file:
                pickle.dump(stored, file, protocol=5)
                fits = file.tell() <= self.limit_bytes
            if fits:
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


def _load(entry: Path) -> Any:
    try:
        os.utime(entry)
        with entry.open("rb") as file:
            return pickle.load(file)  # nosec B301
    except Exception:  # A damaged pickle can raise anything, and is only a miss.
        return None


@cache
def _engine() -> tuple[str, ...]:
    return (source_fingerprint(), *map(version, _LIBRARIES))


def content_digest(value: object) -> str:
    """Equal for equal content. A path counts as its name and the content of its files."""
    digest = xxhash.xxh3_128()
    _feed(digest, value)
    return digest.hexdigest()


def _feed(digest: xxhash.xxh3_128, value: Any) -> None:
    digest.update(f"<{type(value).__name__}>".encode())
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        digest.update(f"{value.dtype}{value.shape}".encode())
        digest.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        if np.ma.isMaskedArray(value):
            _feed(digest, np.ma.getmaskarray(value))
    elif (parts := _parts(value)) is not None:
        for part in parts:
            _feed(digest, part)
        digest.update(b"</>")
    elif isinstance(value, bytes):
        digest.update(b"%d:" % len(value) + value)
    elif value is None or isinstance(value, str | int | float | np.generic):
        digest.update(repr(value).encode())
    else:
        digest.update(pickle.dumps(value, protocol=5))


def _parts(value: Any) -> list[Any] | None:
    """What a composite value consists of; None for a simple one."""
    if isinstance(value, Path):
        return [value.name, *(checksum(file) for file in input_files(value))]
    if isinstance(value, BaseModel):
        return [dict(value), sorted(value.model_fields_set)]
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, CRS):
        return [value.to_wkt()]
    if isinstance(value, pd.DataFrame):
        return [value.index.to_numpy(), *((name, column.array) for name, column in value.items())]
    if isinstance(value, pd.Series):
        return [value.index.to_numpy(), value.array]
    if isinstance(value, np.ndarray | pd.api.extensions.ExtensionArray):
        items = np.asarray(value)
        if isinstance(value, GeometryArray) or (items.size and shapely.is_geometry(items).all()):
            return [b"".join(wkb or b"none" for wkb in shapely.to_wkb(items.ravel()))]
        return [items if items.dtype.kind in "biufc" else repr(items.tolist())]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return list(value)
    return None
