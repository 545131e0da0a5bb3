"""Open files whose paths pyogrio or SQLite would misread.

pyogrio parses a path as a URL: it splits it at `!`, cuts it at `;` and drops the server from
`//server/share`. SQLite refuses a server in a URI, and any path of more than 512 bytes.
"""

import os
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from pyogrio.util import vsi_path

_LONGEST_BYTES = 240 if sys.platform == "win32" else 490
"""The longest path that SQLite is sure to open, with room for the `-journal` that it adds."""


def real_path(path: Path) -> Path:
    """Return the path with its links resolved, or just made absolute where the system cannot."""
    try:
        return path.resolve()
    except OSError:  # Some drives on Windows, and long paths under Wine, have no final name.
        return Path(os.path.abspath(path))


def is_plain(path: Path) -> bool:
    """Return whether pyogrio and SQLite can be given this path as it is."""
    name = str(path.absolute())
    return vsi_path(name) == name and len(os.fsencode(real_path(path))) <= _LONGEST_BYTES


@contextmanager
def plain_path(path: Path, write: bool = False) -> Iterator[Path]:
    """Yield the path of a one-file database or, if that is not plain, of a temporary copy.

    With `write`, the copy replaces the file once the block has succeeded.
    """
    if is_plain(path):
        yield path.absolute()
        return
    with tempfile.TemporaryDirectory(prefix="windward", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, f"copy{path.suffix}")
        for ending in ("", "-wal"):  # SQLite keeps the latest edits in the second file.
            if os.path.isfile(f"{path}{ending}"):
                shutil.copyfile(f"{path}{ending}", f"{copy}{ending}")
        yield copy
        if write and copy.exists():
            draft = path.with_name(f".{path.name}.draft")
            try:
                shutil.copyfile(copy, draft)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            for ending in ("-wal", "-shm"):
                Path(f"{path}{ending}").unlink(missing_ok=True)


def sqlite_uri(path: PurePath) -> str:
    """Return the URI by which SQLite reads an absolute path without locking or changing it.

    >>> from pathlib import PureWindowsPath
    >>> sqlite_uri(PureWindowsPath("//server/share/50% #1.gpkg"))
    'file:////server/share/50%25%20%231.gpkg?mode=ro&immutable=1'
    """
    name = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{name if name.startswith('/') else '/' + name}?mode=ro&immutable=1"


def query_database(path: Path, sql: str, *values: object) -> list[tuple[Any, ...]]:
    """Return a query's rows from an SQLite file, or none if it is not a readable database."""
    try:
        with (
            plain_path(path) as plain,
            closing(sqlite3.connect(sqlite_uri(plain), uri=True)) as database,
        ):
            return database.execute(sql, values).fetchmany(100_000)
    except (sqlite3.Error, OSError):
        return []
