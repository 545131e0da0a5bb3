"""Digests of values by their content, so that equal arguments find the same cached result."""

import dataclasses
import pickle  # Only written, to be hashed.  # nosec B403
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xxhash
from geopandas.array import GeometryArray
from pydantic import BaseModel
from pyproj import CRS

from ...layers.access.checksums import checksum, input_files


class Digests:
    """Remembers the digests of the arrays and tables in stage results, which never change."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, bytes]] = {}

    def of(self, value: Any) -> bytes:
        """Equal for equal content. A path counts as its name and the content of its files."""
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
        """Each array and table inside a value, with its digest."""
        return [(part, self.of(part)) for part in _bulk(value)]

    def remember(self, bulk: Sequence[tuple[object, bytes]]) -> None:
        self._known |= {id(part): (part, digest) for part, digest in bulk}


def _bulk(value: Any) -> Iterator[object]:
    if isinstance(value, np.ndarray | pd.DataFrame):
        yield value
    elif dataclasses.is_dataclass(value) or isinstance(value, Mapping | list | tuple):
        for part in _parts(value) or ():
            yield from _bulk(part)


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
