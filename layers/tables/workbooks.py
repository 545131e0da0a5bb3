"""Excel workbooks, as rows of text."""

import datetime
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...errors import InputError, ignore_library_warnings
from ..access import limits
from ..access.files import archive_members, open_unpacked
from ..access.limits import size_text


def is_workbook(path: Path) -> bool:
    """Return whether a file is an `.xlsx` workbook, whatever it is called."""
    with open_unpacked(path) as stream:
        start = stream.read(4)
    if start == b"\xd0\xcf\x11\xe0" or path.suffix.lower() == ".ods":
        raise InputError(f"{path} is an .xls, .ods or locked workbook. Save it as .xlsx or CSV.")
    return start == b"PK\x03\x04"


def read_sheets(path: Path) -> dict[str, list[list[str]]]:
    """Return the visible sheets that hold anything, by name. A formula gives its saved value."""
    import openpyxl

    unpacked = sum(member.file_size for member in archive_members(path))
    if unpacked > limits.MAX_XML_BYTES:
        raise InputError(
            f"{path} would expand to {size_text(unpacked)}; the limit for a workbook is "
            f"{size_text(limits.MAX_XML_BYTES)}. Save the sheet as CSV."
        )
    sheets = {}
    try:
        with path.open("rb") as file, ignore_library_warnings():
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()
                    sheets[sheet.title] = _rows(sheet.iter_rows(values_only=True), path)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(
            f"{path} is not a readable workbook ({error}). Save it again as .xlsx or CSV."
        ) from error
    sheets = {title: rows for title, rows in sheets.items() if any(map(any, rows))}
    if not sheets:
        raise InputError(f"{path} is empty. It should hold a table.")
    return sheets


def _rows(sheet: Iterable[Sequence[object]], path: Path) -> list[list[str]]:
    rows: list[list[str]] = []
    width = 20  # an empty row costs as much memory as this many cells
    for row in sheet:
        width = max(width, len(row))
        if width * len(rows) > limits.MAX_TABLE_CELLS:
            raise InputError(
                f"{path} has a sheet above the limit of {limits.MAX_TABLE_CELLS:,} cells. "
                "Keep only the rows and columns that you need."
            )
        rows.append([_text(cell) for cell in row])
    return rows


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        # Excel keeps times as fractions of a day, a hair off the second that was typed.
        return (cell + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return "" if cell is None else str(cell).strip()
