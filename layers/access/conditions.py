"""Check and apply a layer's `where`, which may only be a plain SQL condition on its fields."""

import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError

_TEXT = re.compile(r"'(?:[^']|'')*'|\"(?:[^\"]|\"\")*\"")
_BEYOND_A_CONDITION = re.compile(r"(?i)[;`\[\0]|--|/\*|\b(select|with|union|values|pragma)\b")
_KEYWORDS = "and or not in like ilike between is case when then else cast character varchar numeric"
_FUNCTIONS = "lower upper trim length substr instr replace abs round coalesce hstore_get_value"
_BEFORE_BRACKETS = frozenset(f"{_KEYWORDS} {_FUNCTIONS}".split())
_LONGEST = 100_000


def check_condition(where: str, source: Path) -> None:
    """Refuse queries and unknown functions, since a GeoPackage hands `where` to a database."""
    bare = _TEXT.sub(lambda text: " 0 " if text[0][0] == "'" else " quoted_name ", where)
    bare = re.sub(r"(?<= 0 )\s*\(", ";", bare)
    calls = {name.lower() for name in re.findall(r"([\w$]+)\s*\(", bare)} - _BEFORE_BRACKETS
    depth = np.cumsum([0, *({"(": 1, ")": -1}.get(letter, 0) for letter in bare)])
    unpaired = depth.min() < 0 or depth[-1] != 0 or "'" in bare or '"' in bare
    if calls or unpaired or _BEYOND_A_CONDITION.search(bare) or len(where) > _LONGEST:
        raise InputError(
            f"{source}: `where` is {where!r:.200}, which is not a plain condition on the fields. "
            "Write it as `landuse IN ('military', 'industrial') AND area > 5`."
        )


def check_names(where: str, source: object, fields: Callable[[], list[str]]) -> None:
    """Refuse a "quoted name" that is not a field, which SQLite would silently treat as text."""
    quoted = {t[1:-1].replace('""', '"').lower() for t in _TEXT.findall(where) if t[0] == '"'}
    if quoted and quoted - {"fid", *map(str.lower, names := fields())}:
        raise bad_condition(where, source, names)


def bad_condition(where: str, source: object, fields: list[str]) -> InputError:
    """Return the error for a condition that does not fit the layer's fields."""
    return InputError(
        f"{source}: `where` is {where!r:.200}, which does not fit the layer. Its fields are "
        f"{', '.join(fields[:40]) or 'none'}. Put text in 'single quotes'."
    )


def matching_rows(table: pd.DataFrame, where: str, source: Path) -> np.ndarray:
    """Return the positions of the rows that meet the condition. Numeric text counts as a number."""
    names = list({str(name).lower(): str(name) for name in table.columns}.values())
    check_names(where, source, lambda: names)
    fields = ", ".join('"{}" NUMERIC'.format(name.replace('"', '""')) for name in names)
    rows = table[names].astype(object).where(table[names] != "", None).itertuples(index=False)
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.execute(f"CREATE TABLE layer ({fields})")
            database.executemany(f"INSERT INTO layer VALUES ({','.join('?' * len(names))})", rows)  # nosec B608
            found = database.execute(f"SELECT _rowid_ - 1 FROM layer WHERE ({where})")  # nosec B608
            return np.array([row for (row,) in found], int)
    except sqlite3.Error as error:
        raise bad_condition(where, source, names) from error
