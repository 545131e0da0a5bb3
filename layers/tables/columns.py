"""Finding columns by any of their usual names, and reading numbers as people type them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...errors import InputError

BLANKS = frozenset(
    {"", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "\\n"}
)
"""What people and programs write for a missing value, in lower case."""

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SPACERS = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"}
    | dict(zip("０１２３４５６７８９．，－＋", "0123456789.,-+", strict=True))
)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{groups}]\d{{3}})+({re.escape(mark)}\d*)?")
    for mark, groups in ((".", ", '"), (",", ". '"))
}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def column_key(name: str) -> str:
    """Return a name without case, accents, spaces or punctuation.

    >>> column_key(" Wind Speed (m/s)"), column_key("wind_speed_ms")
    ('windspeedms', 'windspeedms')
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", str(name)).casefold()))


def column_unit(name: str) -> str:
    """Return the text in the last brackets of a column's name, in lower case.

    >>> column_unit("Power [kW]"), column_unit("power")
    ('kw', '')
    """
    found = _BRACKETS.findall(name)
    return found[-1].strip().lower() if found else ""


def match_name(names: Iterable[str], aliases: Sequence[str]) -> str | None:
    """Return the name that matches the earliest alias, with or without a unit in brackets."""
    keys = [(name, {column_key(name), column_key(_BRACKETS.sub("", str(name)))}) for name in names]
    for alias in map(column_key, aliases):
        for name, spellings in keys:
            if alias in spellings:
                return name
    return None


def find_column(table: pd.DataFrame, *aliases: str) -> str | None:
    """Return the name of the table's column that matches one of the aliases, or None."""
    return match_name(table.columns, aliases)


def require_column(table: pd.DataFrame, *aliases: str) -> str:
    """Return the column that `find_column` finds, or raise an error that asks for it."""
    name = find_column(table, *aliases)
    if name is None:
        raise InputError(
            f"{_source(table)} has no column `{aliases[0]}`; its columns are "
            f"{', '.join(map(str, table.columns[:30]))}. Name the column `{aliases[0]}`."
        )
    return name


def parse_number(text: str, decimal: str = ".") -> float:
    """Read a number with the given decimal mark and any grouping of thousands, or return NaN.

    The other mark is also taken for a decimal one where it cannot be grouping thousands.

    >>> parse_number("1.234,5", ","), parse_number("1,234.5"), parse_number("−0,03")
    (1234.5, 1234.5, -0.03)
    """
    text = text.translate(_SPACERS).strip().removeprefix("'")
    if text.startswith('="'):
        text = text[2:].removesuffix('"')
    for mark in (decimal, "," if decimal == "." else "."):
        bare = re.sub(rf"[^\d+\-{mark}]", "", text) if _GROUPED[mark].fullmatch(text) else text
        if _PLAIN.fullmatch(bare := bare.replace(mark, ".")):
            return number if np.isfinite(number := float(bare)) else np.nan
    return np.nan


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of most of the cells that can be read in only one way."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and not _EITHER.fullmatch(cell) and not np.isnan(parse_number(cell)):
            mark = cell[last]
            votes[mark if cell.count(mark) == 1 else ".,".replace(mark, "")] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def numbers(
    table: pd.DataFrame, column: str, *, strict: bool = True, required: bool = False
) -> np.ndarray:
    """Return a column as floats, with NaN where it is blank.

    Other text raises an error that names its line, or gives NaN if not `strict`. If `required`, a
    blank raises too. `1,234` always raises if nothing in the table shows how to read it.
    """
    if pd.api.types.is_numeric_dtype(table[column]):
        values, cells = table[column].to_numpy(float, na_value=np.nan), None
    else:
        codes, distinct = pd.factorize(table[column].fillna("").astype(object))
        unit = column_unit(column) or column.rpartition("_")[2]
        # `80 m` is a plain number under `hub_m`, but `80 ft` is not.
        cells = [str(cell).strip().removesuffix(f" {unit}") for cell in distinct]
        values = _parse_cells(cells, table, column, codes)[codes]
    for row in np.flatnonzero(np.isnan(values)) if strict or required else ():
        cell = "" if cells is None else cells[codes[row]]
        if required or cell.lower() not in BLANKS:
            fault = f"`{cell[:40]}` is not a number" if cell else "the value is missing"
            raise InputError(
                f"{_place(table, int(row), column)}: {fault}. Put a plain number there."
            )
    return values


def _parse_cells(
    cells: list[str], table: pd.DataFrame, column: str, codes: np.ndarray
) -> np.ndarray:
    mark = decimal_mark(cells[:200]) or table.attrs.get("decimal")
    if mark is None:
        doubtful = ",." if table.attrs.get("delimiter") == ";" else ","
        for code, cell in enumerate(cells):
            if _EITHER.fullmatch(cell) and cell[-4] in doubtful:
                raise InputError(
                    f"{_place(table, int(np.argmax(codes == code)), column)}: `{cell}` could be "
                    f"{cell[:-4]}{cell[-3:]} or a number with three decimals. Save the table "
                    "without thousands separators, or with another number of decimals."
                )
    if mark == ",":
        return np.array([parse_number(cell, mark) for cell in cells], float)
    values = np.array(pd.to_numeric(np.array(cells, object), errors="coerce"), float)
    for odd in np.flatnonzero(~np.isfinite(values)):
        values[odd] = parse_number(cells[odd])
    return values


def _source(table: pd.DataFrame) -> str:
    return str(table.attrs.get("path", "The table"))


def _place(table: pd.DataFrame, row: int, column: str) -> str:
    place = f"line {table.index[row]}" if table.index.name == "line" else f"row {row + 1}"
    return f"{_source(table)}, {place}, column `{column}`"
