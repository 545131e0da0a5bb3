"""Digests of values by their content, so that equal arguments find the same cached result."""

import dataclasses
import pickle  # Pickles are only written here, to be hashed.  # nosec B403
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xxhash
from geopandas.array import GeometryArray
from pydantic import BaseModel
from pyproj import CRS

from ...fingerprint import source_fingerprint
from ...layers.access.checksums import checksum, input_files


@cache
def engine_identity() -> tuple[str, ...]:
    """Return the digest of our source and the version of every library that Windward requires."""
    return source_fingerprint(), *(f"{name} {_version(name)}" for name in _required_libraries())


def _required_libraries() -> list[str]:
    """Read the requirements from a checkout's `pyproject.toml`, or else from the installation."""
    declaration = Path(__file__).parents[2] / "pyproject.toml"
    if declaration.is_file():
        required = tomllib.loads(declaration.read_text("utf-8"))["project"]["dependencies"]
    else:
        required = [line for line in metadata.requires("windward") or () if "extra ==" not in line]
    return sorted(re.split(r"[^\w.-]", line)[0].lower() for line in required)


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "absent"


class Digests:
    """Compute digests, and remember those of stage results, whose content never changes."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, bytes]] = {}

    def of(self, value: Any) -> bytes:
        """Return a digest of the content. A path counts as its name and the bytes of its files."""
        if id(value) in self._known:
            return self._known[id(value)][1]
        digest = xxhash.xxh3_128(f"<{type(value).__name__}>".encode())
        if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
            digest.update(f"{value.dtype}{value.shape}".encode())
            digest.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
            if np.ma.isMaskedArray(value):
                digest.update(self.of(np.ma.getmaskarray(value)))
        elif (parts := _parts(value)) is not None:
            digest.update(b"".join(map(self.of, parts)))
        elif isinstance(value, bytes):
            digest.update(value)
        elif value is None or isinstance(value, str | int | float | np.generic):
            digest.update(repr(value).encode())
        else:
            digest.update(pickle.dumps(value, protocol=5))
        return digest.digest()

    def of_bulk(self, value: object) -> list[tuple[object, bytes]]:
        """Return each array and table inside a value, with its digest."""
        return [(part, self.of(part)) for part in bulk_parts(value)]

    def remember(self, bulk: Sequence[tuple[object, bytes]]) -> None:
        """Keep digests from `of_bulk`, so that later stages need not hash those parts again."""
        self._known |= {id(part): (part, digest) for part, digest in bulk}


def bulk_parts(value: Any) -> Iterator[object]:
    """Yield the arrays and tables in a value, through its dataclasses, mappings and sequences."""
    if isinstance(value, np.ndarray | pd.DataFrame):
        yield value
    elif dataclasses.is_dataclass(value) or isinstance(value, Mapping | list | tuple):
        for part in _parts(value) or ():
            yield from bulk_parts(part)


def _parts(value: Any) -> list[Any] | None:
    """Return the parts of a composite value, or None for a simple value."""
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
