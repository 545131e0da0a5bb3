"""Tell a record's format by its content, whatever its file is called."""

import re
from pathlib import Path

from ....errors import InputError, warn
from ....wind.records.sensors import Quantity
from ...access.files import open_unpacked, read_text
from ...tables.columns import find_column
from ...tables.workbooks import is_workbook, read_sheets
from ..channels import describe_all, means_of
from ..clock import find_clock
from ..sheet import Sheet
from .any_table import described, open_table
from .blocks import NOTE_ROWS, Block, join_blocks, split_text
from .headless import open_headless
from .packed import unpack
from .services import as_service
from .structured import NETCDF_STARTS, open_json, open_netcdf


def open_sheet(path: Path, station: str | None = None) -> Sheet:
    """Open a file as a table with a description. `station` picks a table or a netCDF point."""
    with open_unpacked(path) as stream:
        start = stream.read(4)
    if start in NETCDF_STARTS:
        return open_netcdf(path, station)
    if start == b"GRIB":
        raise InputError(f"{path} is a GRIB file. Download the series as netCDF or CSV instead.")
    if is_workbook(path):
        return _open_workbook(path, station)
    text = read_text(path)
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        return as_service(open_json(text, path))
    if sheet := open_headless(text, path):
        return sheet
    stated = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    sheets = _open_parts(text, path, stated and stated[1])
    blocks = [Block(f"line {sheet.table.index[0]}", sheet) for sheet in sheets if _has_wind(sheet)]
    return join_blocks(blocks, station, path) if blocks else sheets[0]


def _open_parts(
    text: str, path: Path, delimiter: str | None, notes: str | None = None
) -> list[Sheet]:
    """Open each table in a text. For a workbook, `notes` is the text of its short sheets."""
    sheets = []
    for offset, part in split_text(text, path, delimiter):
        sheet = open_table(part, path, delimiter)
        sheet.table.index += offset
        if notes is not None:
            sheet.table.attrs["decimal"] = "."
            sheet = described(sheet, f"{sheet.preamble}\n{notes}")
        sheets.append(unpack(as_service(sheet)))
    return sheets


def _has_wind(sheet: Sheet) -> bool:
    """Return whether a table has rows, and a column of speeds or of values that may be speeds."""
    columns = describe_all(sheet, sheet.table.columns, {})
    is_windy = means_of(columns, Quantity.SPEED) or find_column(sheet.table, "value")
    return bool(is_windy) and not sheet.table.empty


def _open_workbook(path: Path, station: str | None) -> Sheet:
    """Open the sheets that hold wind speeds, or else the longest. Short sheets may be notes."""
    texts = {
        title: "\n".join(
            "\t".join(" ".join(cell.replace('"', "'").split()) for cell in row) for row in rows
        )
        for title, rows in read_sheets(path).items()
    }

    def blocks_in(title: str, notes: str = "") -> list[Block]:
        try:
            sheets = _open_parts(texts[title], path, "\t", notes)
        except InputError as error:
            if title not in short:
                warn(f'The sheet "{title}" was not used. {error}')
            return []
        return [
            Block(f"{title}, row {sheet.table.index[0]}" if len(sheets) > 1 else title, sheet)
            for sheet in filter(_has_wind, sheets)
        ]

    short = [title for title, text in texts.items() if text.count("\n") < NOTE_ROWS]
    notes = [t for t in short if not any(find_clock(b.sheet.table) for b in blocks_in(t))]
    blocks = [
        block
        for title in sorted(texts, key=lambda title: title in short)
        for block in blocks_in(title, "\n".join(texts[note] for note in notes if note != title))
    ]
    if not blocks:
        return open_table(max(texts.values(), key=len), path, "\t")
    return join_blocks(blocks, station, path)
