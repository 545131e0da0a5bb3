"""Tell a record's format by its content, whatever its file is called."""

import re
from pathlib import Path

from ....errors import InputError
from ....wind.records.sensors import Quantity
from ...access.files import open_unpacked, read_text
from ...tables.workbooks import is_workbook, read_sheets
from ..channels import describe_all, means_of
from ..sheet import Sheet
from .any_table import described, open_table
from .headless import open_headless
from .services import as_service
from .structured import NETCDF_STARTS, open_json, open_netcdf

_NOTE_ROWS = 60
"""A workbook's sheet with no more rows than this may describe the readings on another sheet."""


def open_sheet(path: Path, station: str | None = None) -> Sheet:
    """Open a file as a table with a description. `station` picks a point of a netCDF grid."""
    with open_unpacked(path) as stream:
        start = stream.read(4)
    if start in NETCDF_STARTS:
        return open_netcdf(path, station)
    if start == b"GRIB":
        raise InputError(f"{path} is a GRIB file. Download the series as netCDF or CSV instead.")
    if is_workbook(path):
        return _open_workbook(path)
    text = read_text(path)
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        return as_service(open_json(text, path))
    return open_headless(text, path) or as_service(open_table(text, path))


def _open_workbook(path: Path) -> Sheet:
    """Open the first sheet that holds wind speeds, or else the longest."""
    texts = [
        "\n".join(
            "\t".join(" ".join(cell.replace('"', "'").split()) for cell in row) for row in rows
        )
        for rows in read_sheets(path)
    ]
    notes = [text for text in texts if text.count("\n") < _NOTE_ROWS]
    for text in [text for text in texts if text not in notes] + notes:
        try:
            sheet = open_table(text, path, "\t")
        except InputError:
            continue
        sheet = described(sheet, "\n".join([sheet.preamble, *(n for n in notes if n != text)]))
        sheet.table.attrs["decimal"] = "."
        sheet = as_service(sheet)
        if means_of(describe_all(sheet, sheet.table.columns, {}), Quantity.SPEED):
            return sheet
    return open_table(max(texts, key=len), path, "\t")
