"""Keep what has been downloaded, whole files and ranges of files, and fetch only what is lacking.

Each URL has a folder in the cache. A transfer grows as `part`, and is renamed to `whole` once it is
complete. A range is kept as numbered pieces, each of which is complete or absent.
"""

import hashlib
import json
import re
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar

import requests
from filelock import FileLock
from shapely.errors import ShapelyError

from ...access.limits import size_text
from .client import AbsentError, Client, ServiceError, TemporaryError, host_of

T = TypeVar("T")
Span = tuple[int, int]
"""The first byte of a range, and its length."""

PIECE_BYTES = 1 << 15
KEPT_DAYS = 90
_PLAIN = {"Accept-Encoding": "identity"}
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body|meta|script|!--)", re.I)
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RuntimeError, ShapelyError)


@dataclass
class Usage:
    """The days on which one source's files were fetched, and the files that it answered 404 for."""

    days: set[date] = field(default_factory=set)
    absent: set[Path] = field(default_factory=set)

    def accept_absences(self) -> None:
        """Remember the 404s. Call this only once the source has given all that was needed."""
        for entry in self.absent:
            (entry / "absent").touch()


class Store:
    """The cache of downloads.

    `on_bytes` is told the size of each block that arrives, and `usage` gathers what is asked for.
    """

    def __init__(self, client: Client, folder: Path) -> None:
        self.client, self.folder = client, folder
        self.on_bytes: Callable[[int], None] = lambda size: None
        self.usage = Usage()
        folder.mkdir(parents=True, exist_ok=True)
        for entry in filter(Path.is_dir, folder.iterdir()):
            with suppress(OSError):
                if time.time() - entry.stat().st_mtime > KEPT_DAYS * 86_400:
                    shutil.rmtree(entry)

    def remote(self, url: str, limit_bytes: float) -> "Remote":
        """Return the file at a URL. It is refused if more than `limit_bytes` must be fetched."""
        # The mirror is part of the key, so that its files never pass for the service's own.
        key = hashlib.sha256(self.client.address(url).encode()).hexdigest()[:24]
        return Remote(self, url, self.folder / key, limit_bytes)


class Remote:
    """One file on a server, and what the cache holds of it."""

    def __init__(self, store: Store, url: str, entry: Path, limit_bytes: float) -> None:
        self.url, self.host = url, host_of(url)
        self._store, self._client, self._entry = store, store.client, entry
        self._whole, self._part, self._limit_bytes = entry / "whole", entry / "part", limit_bytes

    def parsed(self, parse: Callable[[Path], T]) -> T:
        """Fetch the whole file and parse it. A file that cannot be parsed is not kept."""
        path = self.whole()
        try:
            return parse(path)
        except _UNREADABLE as error:
            raise self.damaged() from error

    def damaged(self) -> ServiceError:
        """Forget the file, and return the error that says that it was unreadable."""
        self.forget()
        return ServiceError(f"{self.host} sent a file that is damaged or is not the expected data")

    def forget(self) -> None:
        shutil.rmtree(self._entry, ignore_errors=True)

    def whole(self) -> Path:
        """Return the path of the whole file in the cache, resuming any earlier transfer."""
        with self._asking():
            if not self._whole.exists():
                self._client.persist(self._transfer, lambda: _size(self._part))
        return self._whole

    def size_bytes(self) -> int:
        """Return the file's size, or 0 if the server does not state it."""
        with self._asking():
            if not self._whole.exists() and "size" not in self._facts():
                self._client.persist(self._ask_size)
        return _size(self._whole) or int(self._facts()["size"] or 0)

    def lacking_bytes(self, spans: Iterable[Span] | None = None) -> int:
        """Return how much of some ranges, or else of the whole file, is still to be fetched."""
        if self._whole.exists() or (self._entry / "absent").exists():
            return 0
        if spans is None:
            return max(self.size_bytes() - _size(self._part), 0)
        return PIECE_BYTES * len(self._lacking(spans))

    def is_known(self) -> bool:
        """Tell whether the cache holds the whole file, or knows that there is none."""
        return self._whole.exists() or (self._entry / "absent").exists()

    def fetch(self, spans: Iterable[Span]) -> None:
        """Fetch ranges of the file, or all of it if the server ignores ranges."""
        with self._asking():
            lacking = [] if self._whole.exists() else self._lacking(spans)
            if len(lacking) * PIECE_BYTES > self._limit_bytes:
                raise self._too_large()
            for _, run in groupby(enumerate(lacking), lambda pair: pair[1] - pair[0]):
                if not self._fetch_run([number for _, number in run]):
                    self._client.persist(self._transfer, lambda: _size(self._part))
                    return

    def read(self, start: int, length: int) -> bytes:
        """Return a range of the file. It is shorter than `length` only at the file's end."""
        self.fetch([(start, length)])
        if self._whole.exists():
            with self._whole.open("rb") as file:
                file.seek(start)
                return file.read(length)
        pieces = (self._entry / str(number) for number in self._numbers([(start, length)]))
        return b"".join(map(Path.read_bytes, pieces))[start % PIECE_BYTES :][:length]

    @contextmanager
    def _asking(self) -> Iterator[None]:
        if (self._entry / "absent").exists():
            raise AbsentError(f"{self.host} has no such file (404)", 404)
        self._entry.mkdir(exist_ok=True)
        try:
            with FileLock(self._entry / "lock"):
                yield
        except AbsentError:
            if not self._facts():
                self._store.usage.absent.add(self._entry)
            raise
        self._store.usage.days.add(date.fromisoformat(self._facts().get("day", str(date.today()))))

    def _facts(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self._entry / "facts").read_text()))
        except (OSError, ValueError):
            return {}

    def _note(self, reply: requests.Response) -> bool:
        """Record the file's size and version. If these have changed, drop its pieces and say so."""
        if "html" in reply.headers.get("Content-Type", ""):
            raise self._web_page()
        is_packed = reply.headers.get("Content-Encoding", "identity") != "identity"
        stated = reply.headers.get(
            "Content-Length" if reply.status_code == 200 else "Content-Range"
        )
        size = (stated or "").rpartition("/")[2]
        now = {
            "size": int(size) if size.isdecimal() and not is_packed else None,
            "modified": reply.headers.get("Last-Modified"),
            "tag": None if is_packed else reply.headers.get("ETag"),
        }
        before = self._facts()
        has_changed = any(now[key] and before.get(key) not in (None, now[key]) for key in now)
        if has_changed:
            before = {}
            for file in (self._part, *self._entry.glob("[0-9]*")):
                file.unlink(missing_ok=True)
        facts = {"day": str(date.today()), **now, **{k: v for k, v in before.items() if v}}
        _write(self._entry / "facts", json.dumps(facts).encode())
        return has_changed

    def _ask_size(self) -> None:
        with self._client.get(self.url, {"Range": "bytes=0-0", **_PLAIN}) as reply:
            self._note(reply)

    def _transfer(self) -> None:
        start = _size(self._part)
        headers = {"Range": f"bytes={start}-", **_PLAIN} if start else {"Accept-Encoding": "gzip"}
        with self._client.get(self.url, headers) as reply:
            is_usable = reply.status_code == 200
            if reply.status_code != 416 and not self._note(reply):
                is_usable = is_usable or _first_byte(reply) == start
            if not is_usable:
                self._part.unlink(missing_ok=True)
                raise TemporaryError(f"{self.host} could not resume the transfer")
            size = self._facts()["size"]
            if (size or 0) > self._limit_bytes:
                raise self._too_large()
            with self._part.open("wb" if reply.status_code == 200 else "ab", buffering=0) as file:
                for block in self._client.blocks(reply, self.url):
                    if not file.tell() and _WEB_PAGE.match(block):
                        raise self._web_page()
                    if file.tell() + len(block) > self._limit_bytes:
                        file.truncate(0)
                        raise self._too_large()
                    file.write(block)
                    self._store.on_bytes(len(block))
        if _size(self._part) < (size or 1):
            raise TemporaryError(f"the transfer from {self.host} was cut")
        self._part.replace(self._whole)

    def _fetch_run(self, numbers: list[int]) -> bool:
        """Fetch consecutive pieces in one request. Return False if the server ignores ranges."""

        def attempt() -> bool:
            start, end = numbers[0] * PIECE_BYTES, (numbers[-1] + 1) * PIECE_BYTES
            headers = {"Range": f"bytes={start}-{end - 1}", **_PLAIN}
            with self._client.get(self.url, headers) as reply:
                if reply.status_code != 416 and self._note(reply):
                    raise ServiceError(f"a file on {self.host} changed while it was being read")
                if reply.status_code == 200:
                    return False
                if _first_byte(reply) != start or not (size := self._facts().get("size")):
                    raise self.damaged()
                waiting = b""
                for block in self._client.blocks(reply, self.url):
                    waiting += block
                    self._store.on_bytes(len(block))
                    while numbers and len(waiting) >= (due := min(PIECE_BYTES, size - start)):
                        _write(self._entry / str(numbers.pop(0)), waiting[:due])
                        waiting, start = waiting[due:], start + due
                        if start >= size:
                            numbers.clear()
                    if not numbers:
                        return True
            raise TemporaryError(f"the transfer from {self.host} was cut")

        return self._client.persist(attempt, lambda: -len(numbers))

    def _numbers(self, spans: Iterable[Span]) -> list[int]:
        size = self._facts().get("size") or 1 << 62
        ranges = (
            range(start // PIECE_BYTES, -(-min(start + length, size) // PIECE_BYTES))
            for start, length in spans
        )
        return sorted({number for numbers in ranges for number in numbers})

    def _lacking(self, spans: Iterable[Span]) -> list[int]:
        return [n for n in self._numbers(spans) if not (self._entry / str(n)).exists()]

    def _too_large(self) -> ServiceError:
        limit = size_text(self._limit_bytes)
        return ServiceError(f"the file on {self.host} is larger than the limit of {limit}")

    def _web_page(self) -> ServiceError:
        return ServiceError(
            f"{self.host} sent a web page in place of data, as a network that needs a login does"
        )


def _first_byte(reply: requests.Response) -> int | None:
    found = re.match(r"bytes (\d+)-", reply.headers.get("Content-Range", ""))
    return int(found[1]) if found else None


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _write(path: Path, content: bytes) -> None:
    path.with_name("new").write_bytes(content)
    path.with_name("new").replace(path)
