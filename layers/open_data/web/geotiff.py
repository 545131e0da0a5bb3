"""Read a window of a GeoTIFF on a server, fetching only the blocks that the window touches.

GDAL's own network access would bypass the mirror, the cache and the limits, and cannot tell the
size beforehand. So the file's directory is read here (TIFF 6.0, section 2, and BigTIFF), and GDAL
decodes a copy in memory that holds only the wanted blocks.
"""

import math
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from affine import Affine
from rasterio.errors import RasterioError
from rasterio.io import MemoryFile
from rasterio.windows import Window

from ...access.gdal_guard import guarded_gdal
from ...grid.crs import Bounds
from .store import Remote, Span

Directory = dict[int, tuple[int, int, bytes]]
"""The type, count and bytes of each tag of one image in the file."""

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 16: 8}
_LONG8 = 16
_SUBFILE, _WIDTH, _HEIGHT, _STRIP_ROWS, _TILE_WIDTH, _TILE_HEIGHT = 254, 256, 257, 278, 322, 323
_TILE_PLACES, _STRIP_PLACES = (324, 325), (273, 279)
_OVERVIEW = 1
_MOST_IMAGES, _MOST_TAGS, _MOST_TAG_BYTES, _MOST_BLOCK_CELLS = 32, 200, 20_000_000, 200_000_000
_UNREADABLE = (RasterioError, struct.error, ValueError, KeyError, IndexError, ZeroDivisionError)


@dataclass(frozen=True)
class Image:
    """A GeoTIFF in degrees, or one of its overviews."""

    remote: Remote
    order: str
    directory: Directory
    transform: Affine
    profile: Mapping[str, Any]
    tags: Mapping[str, str]
    overviews: tuple[Directory, ...]

    @classmethod
    def open(cls, remote: Remote) -> Self:
        """Read a file's header, and raise a `ServiceError` unless it is a GeoTIFF in degrees."""
        try:
            order, (first, *others) = _read_directories(remote)
            with _decoding(_repacked(order, first, {})) as data:
                if data.count != 1 or not (data.crs and data.crs.is_geographic):
                    raise ValueError("not one band in degrees")
                transform, tags = data.transform, data.tags()
                profile = {"crs": data.crs, "dtype": data.dtypes[0], "nodata": data.nodata}
            overviews = [d for d in others if _numbers(order, d, _SUBFILE) == [_OVERVIEW]]
        except _UNREADABLE as error:
            raise remote.damaged() from error
        return cls(remote, order, first, transform, profile, tags, tuple(overviews))

    @property
    def shape(self) -> tuple[int, int]:
        return self._number(_HEIGHT), self._number(_WIDTH)

    def coarsened(self, factor: float) -> Self:
        """Return the first overview whose cells are `factor` times as wide, or else the last."""
        image, (rows, cols) = self, self.shape
        for directory in self.overviews:
            if cols / image.shape[1] >= 0.99 * factor:
                break
            height, width = (_numbers(self.order, directory, tag)[0] for tag in (_HEIGHT, _WIDTH))
            scaled = self.transform * Affine.scale(cols / width, rows / height)
            image = type(self)(
                self.remote, self.order, directory, scaled, self.profile, self.tags, ()
            )
        return image

    def window(self, bounds: Bounds) -> Window | None:
        """Return the cells that lie in some bounds, or None if there are none."""
        return window_of(bounds, self.transform, self.shape)

    def spans(self, window: Window) -> dict[int, Span]:
        """Return the range of bytes of each block that a window touches, by the block's number."""
        is_tiled = _TILE_WIDTH in self.directory
        try:
            width = self._number(_TILE_WIDTH if is_tiled else _WIDTH)
            height = self._number(_TILE_HEIGHT if is_tiled else _STRIP_ROWS, self.shape[0])
            if width * min(height, self.shape[0]) > _MOST_BLOCK_CELLS:
                raise ValueError("the blocks are too large to decode")
            starts, sizes = (
                _numbers(self.order, self.directory, t) for t in _places(self.directory)
            )
            (top, bottom), (left, right) = window.toranges()
            numbers = [
                row * math.ceil(self.shape[1] / width) + col
                for row in range(top // height, (bottom - 1) // height + 1)
                for col in range(left // width, (right - 1) // width + 1)
            ]
            return {number: (starts[number], sizes[number]) for number in numbers if sizes[number]}
        except _UNREADABLE as error:
            raise self.remote.damaged() from error

    def read(self, window: Window) -> np.ndarray:
        """Fetch and decode a window."""
        spans = self.spans(window)
        self.remote.fetch(spans.values())
        blocks = {number: self.remote.read(*span) for number, span in spans.items()}
        try:
            if any(len(blocks[number]) != size for number, (_, size) in spans.items()):
                raise ValueError("the file is cut short")
            with _decoding(_repacked(self.order, self.directory, blocks)) as data:
                return np.asarray(data.read(1, window=window))
        except _UNREADABLE as error:
            raise self.remote.damaged() from error

    def _number(self, tag: int, default: int = 0) -> int:
        return (_numbers(self.order, self.directory, tag) or [default])[0]


def window_of(bounds: Bounds, transform: Affine, shape: tuple[int, int]) -> Window | None:
    """Return the cells of a north-up raster that lie in some bounds, or None if there are none."""
    west, south, east, north = bounds
    (left, top), (right, bottom) = ~transform * (west, north), ~transform * (east, south)
    rows = max(math.floor(top), 0), min(math.ceil(bottom), shape[0])
    cols = max(math.floor(left), 0), min(math.ceil(right), shape[1])
    return Window.from_slices(rows, cols) if rows[0] < rows[1] and cols[0] < cols[1] else None


@contextmanager
def _decoding(content: bytes) -> Iterator[Any]:
    with guarded_gdal(), MemoryFile(content) as file, file.open(driver="GTiff") as data:
        yield data


def _read_directories(remote: Remote) -> tuple[str, list[Directory]]:
    """Return the file's byte order, as `struct` writes it, and the directory of each image."""
    head = remote.read(0, 16)
    order = {b"II": "<", b"MM": ">"}[head[:2]]
    counter, word = {42: ("H", "I"), 43: ("Q", "Q")}[struct.unpack_from(f"{order}H", head, 2)[0]]
    counter_bytes, word_bytes = struct.calcsize(order + counter), struct.calcsize(order + word)
    entry = struct.Struct(f"{order}HH{word}{word_bytes}s")
    (start,) = struct.unpack_from(order + word, head, word_bytes)
    directories: list[Directory] = []
    while start and len(directories) < _MOST_IMAGES:
        (tags,) = struct.unpack(order + counter, remote.read(start, counter_bytes))
        if tags > _MOST_TAGS:
            raise ValueError("too many tags")
        table = remote.read(start + counter_bytes, tags * entry.size + word_bytes)
        directories.append({})
        for tag, kind, count, value in entry.iter_unpack(table[:-word_bytes]):
            size = _TYPE_BYTES.get(kind, 0) * count
            if size > _MOST_TAG_BYTES:
                raise ValueError("a tag is too large")
            if size > word_bytes:
                value = remote.read(struct.unpack(order + word, value)[0], size)
            if size:
                directories[-1][tag] = kind, count, value[:size]
        (start,) = struct.unpack(order + word, table[-word_bytes:])
    return order, directories


def _numbers(order: str, directory: Directory, tag: int) -> list[int]:
    if tag not in directory:
        return []
    kind, _, value = directory[tag]
    return list(np.frombuffer(value, f"{order}u{_TYPE_BYTES[kind]}").tolist())


def _places(directory: Directory) -> tuple[int, int]:
    """Return the tags that hold the starts and the sizes of an image's blocks."""
    return _TILE_PLACES if _TILE_WIDTH in directory else _STRIP_PLACES


def _repacked(order: str, directory: Directory, blocks: Mapping[int, bytes]) -> bytes:
    """Return a BigTIFF of one image that holds only some blocks. GDAL takes the rest for empty."""
    content = bytearray(16)
    places = np.zeros((2, directory[_places(directory)[0]][1]), f"{order}u8")
    for number, block in blocks.items():
        places[:, number] = len(content), len(block)
        content += block
    tags = {tag: value for tag, value in directory.items() if tag != _SUBFILE}
    for tag, values in zip(_places(directory), places, strict=True):
        tags[tag] = _LONG8, len(values), values.tobytes()
    table = struct.pack(f"{order}Q", len(tags))
    for tag, (kind, count, value) in sorted(tags.items()):
        inline = value
        if len(value) > 8:
            inline = struct.pack(f"{order}Q", len(content))
            content += value
        table += struct.pack(f"{order}HHQ8s", tag, kind, count, inline)
    mark = b"II" if order == "<" else b"MM"
    content[:16] = struct.pack(f"{order}2sHHHQ", mark, 43, 8, 0, len(content))
    return bytes(content + table + bytes(8))
