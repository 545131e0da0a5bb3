"""Tables in and out: CSV in all its forms, and Excel workbooks."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ..access import limits
from ..access.files import read_text
from .columns import decimal_mark, match_name, parse_number
from .workbooks import is_workbook, read_sheets

Aliases = Sequence[Sequence[str]]

HEAD_LINES = 1000
"""How far down a header is looked for. Logger exports have a few hundred lines above it."""
_LONG_LINE = 1_000_000
"""A line with so many separators is refused before it is split."""
_DELIMITERS = "\t;|,"
"""In order of preference: a comma may be a decimal mark, and the others may not."""
_PLAIN_UNITS = frozenset({"", "-", "m", "metres", "meters", "°", "deg", "degrees"})
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


def read_table(path: Path, expect: Aliases = ()) -> pd.DataFrame:
    """Read a table as trimmed text, indexed by line number in the file. Blank cells are empty.

    `expect` holds the aliases of each column that the caller needs, and so picks the header from
    among title rows, and the sheet of a workbook. With no header, columns are named "1", "2"...
    `attrs` holds `path`, `has_header`, `preamble` (the text above the header), `delimiter` and
    `decimal`. Read numbers with `columns.numbers`.
    """
    path = Path(path)
    if is_workbook(path):
        table = _read_workbook(path, expect)
    else:
        table = parse_table(read_text(path), path, expect)
    return _without_trimmings(table, path) if expect and len(table) > 1 else table


def _without_trimmings(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Drop a first row of the units that are assumed anyway, and a last row of totals."""
    if _TOTAL.fullmatch(next(filter(None, table.iloc[-1]), "")):
        warn(f"{path.name}: line {table.index[-1]} was taken for a row of totals, and left out.")
        table = table.iloc[:-1]
    is_units = all(cell.lower().strip("()[]") in _PLAIN_UNITS for cell in table.iloc[0])
    return table.iloc[1:] if is_units else table


def _read_workbook(path: Path, expect: Aliases) -> pd.DataFrame:
    sheets = list(read_sheets(path).values())
    named = (rows for rows in sheets if _named_header(rows[:HEAD_LINES], expect) is not None)
    rows = next(named, sheets[0])
    width = max(map(len, rows))
    cells = pd.DataFrame([row + [""] * (width - len(row)) for row in rows], dtype=object)
    table = _frame(cells, rows[:HEAD_LINES], path, expect, delimiter=None)
    table.attrs["decimal"] = "."
    return table


def parse_table(
    text: str,
    path: Path,
    expect: Aliases = (),
    header_line: int | None = None,
    delimiter: str | None = None,
) -> pd.DataFrame:
    """Read a table from text, as `read_table` does from a file.

    `header_line`, counted from 1, and `delimiter` override the search for them.
    """
    if stated := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        text = text[stated.end() :]
    lines = text.split("\n", HEAD_LINES)[:HEAD_LINES]
    widest = max(line.count(mark) for line in lines for mark in _DELIMITERS + " ")
    check_size(text.count("\n") + 1, 1 if widest < _LONG_LINE else widest + 1, path)
    delimiter = delimiter or (stated[1] if stated else None)
    delimiter = delimiter or find_delimiter(lines[(header_line or 1) - 1 :])
    head = [split_line(line, delimiter) for line in lines]
    header = header_line - 1 if header_line else _header(head, expect)
    start = header if header is not None else _first_data_row(head)
    body = text.split("\n", start)[-1]
    cells = _cells(body, delimiter, path)
    cells.index += start
    return _frame(cells, head, path, expect, delimiter, header)


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Save as UTF-8. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = pd.DataFrame(frame).rename(columns=_as_text)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(_as_text))
    text = safe.to_csv(index=False, lineterminator="\r\n")
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    Path(path).write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def _as_text(value: object) -> object:
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return value if value[0] in "+-" and np.isfinite(parse_number(value)) else f"'{value}"
    return value


def split_line(line: str, delimiter: str) -> list[str]:
    """Return the trimmed cells of one line. A space as `delimiter` stands for any white space."""
    line = line.replace("\t", " ").strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except (csv.Error, ValueError):
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def find_delimiter(lines: list[str]) -> str:
    """Return the first separator that splits most of the last lines into equally many cells."""
    sample = [line for line in lines if line.strip() and not line.startswith("#")][-60:]
    for least_share, candidates in ((0.6, _DELIMITERS), (0.3, _DELIMITERS + " ")):
        for delimiter in candidates:
            widths = [len(split_line(line, delimiter)) for line in sample]
            parted = Counter(width for width in widths if width > 1)
            if max(parted.values(), default=0) > least_share * len(sample):
                return delimiter
    return max(",;\t", key="".join(sample).count)


def _cells(body: str, delimiter: str, path: Path) -> pd.DataFrame:
    """Return every line of the text as a row, with short rows padded."""
    if delimiter == " ":
        body = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", body))
    width = 1 + max(line.count(delimiter) for line in body.split("\n"))
    check_size(body.count("\n") + 1, width, path)
    try:
        cells = pd.read_csv(
            io.BytesIO(body.encode()),
            sep=delimiter,
            names=range(width + 8 * ('"' in body)),  # a quoted cell may run over several lines
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError as error:
        raise InputError(
            f"{path} is not a readable table ({str(error).strip()}). "
            "Look for a quotation mark that is never closed, or save it again as CSV."
        ) from error
    for column in cells:
        codes, distinct = pd.factorize(cells[column].to_numpy())
        trimmed = np.array([cell.strip() for cell in distinct] + [""], object)
        cells[column] = pd.Series(trimmed[codes], dtype=object)
    return cells


def check_size(rows: int, columns: int, path: Path) -> None:
    """Refuse a table that is above the limits on rows, columns or cells."""
    too_long = rows > limits.MAX_TABLE_ROWS or rows * columns > limits.MAX_TABLE_CELLS
    if too_long or columns > limits.MAX_TABLE_COLUMNS:
        raise InputError(
            f"{path} has {rows:,} rows of up to {columns:,} columns; the limit is "
            f"{limits.MAX_TABLE_ROWS:,} rows, {limits.MAX_TABLE_COLUMNS:,} columns and "
            f"{limits.MAX_TABLE_CELLS:,} cells. Keep only the rows and columns that you need."
        )


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _is_data(row: Sequence[str]) -> bool:
    return 2 * sum(np.isfinite(parse_number(cell)) for cell in row[:50]) >= max(
        _filled(row[:50]), 1
    )


def _named_header(rows: list[list[str]], expect: Aliases) -> int | None:
    for number, row in enumerate(rows if expect else ()):
        if _filled(row) >= len(expect) and all(match_name(row, aliases) for aliases in expect):
            return number
    return None


def _wide_rows(rows: list[list[str]]) -> list[int]:
    """Return the positions of the rows that are as full as those of the table's body."""
    counts = [count for row in rows if (count := _filled(row))][-60:]
    usual = sorted(counts)[len(counts) // 2] if counts else 1
    return [number for number, row in enumerate(rows) if _filled(row) >= max(0.75 * usual, 1)]


def _first_data_row(rows: list[list[str]]) -> int:
    return next(iter(_wide_rows(rows)), 0)


def _header(rows: list[list[str]], expect: Aliases) -> int | None:
    """Find the row that names the expected columns, or else the fullest one above the numbers."""
    if (named := _named_header(rows, expect)) is not None:
        return named
    wide = _wide_rows(rows)
    first_data = next((number for number in wide if _is_data(rows[number])), None)
    above = [number for number in wide if first_data is None or number < first_data]
    return max(above, key=lambda number: _filled(rows[number]), default=None)


def _frame(
    cells: pd.DataFrame,
    head: list[list[str]],
    path: Path,
    expect: Aliases,
    delimiter: str | None,
    header: int | None = None,
) -> pd.DataFrame:
    """Name the columns, and drop titles, blank rows, comments and repeats of the header."""
    if delimiter is None:
        header = _header(head, expect)
    start = header if header is not None else _first_data_row(head)
    cells = cells.loc[start:]
    if cells.empty or not (cells.to_numpy() != "").any():
        raise InputError(f"{path} is empty. It should hold a table.")
    values = cells.to_numpy()
    filled = values != ""
    names = list(values[0]) if header is not None else [""] * values.shape[1]
    keep = filled.any(axis=1)
    for row in np.flatnonzero(filled.sum(axis=1) < filled[0].sum()):
        keep[row] &= not re.match(r"(#|//)(\s|$)", values[row, 0])
    if header is not None:
        keep &= ~(values == values[0]).all(axis=1)
        stated = max(len(head[header]), _filled(names)) if header < len(head) else len(names)
        spilt = keep & filled[:, stated:].any(axis=1)
        if delimiter and spilt.any():
            raise InputError(
                f"{path}, line {cells.index[spilt.argmax()] + 1}: more values than the {stated} "
                f"columns named on line {header + 1}. If a value holds `{delimiter}`, put it in "
                "quotation marks, or save the table with another separator."
            )
    used = [n for n, name in enumerate(names) if name or filled[keep, n].any()]
    table = pd.DataFrame(
        values[np.ix_(keep, used)],
        index=pd.Index(cells.index[keep] + 1, name="line"),
        columns=_distinct([names[n].lstrip("#").strip() or str(n + 1) for n in used]),
        dtype=object,
    )
    table.attrs = {
        "path": str(path),
        "has_header": header is not None,
        "preamble": "\n".join((delimiter or ",").join(row) for row in head[:start]),
        "delimiter": delimiter,
        "positions": tuple(used),
        "decimal": decimal_mark(table.iloc[:: max(len(table) // 100, 1), :100].to_numpy().flat),
    }
    return table


def _distinct(names: list[str]) -> list[str]:
    distinct: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        while name in distinct:
            name = f"{name}_{position}"
        distinct[name] = None
    return list(distinct)
