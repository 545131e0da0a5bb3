"""Any text table as a sheet: its readings, the header rows above them, and the text around them."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ....errors import InputError, warn
from ....wind.records.sensors import Quantity
from ...tables.tables import HEAD_LINES, find_delimiter, parse_table, split_line
from ..channels import describe
from ..clock import names_time
from ..sheet import Sheet
from ..times import stated_offset_h
from ..vocabulary import says, words
from .legends import boom_bearings, legends_in
from .statements import (
    HEIGHT,
    marks_end,
    stated_missing,
    stated_station,
)

_NUMERIC = re.compile(r"[='\"]{0,2}[-+−]?[.,]?\d[\d.,:/ TZ+eE-]*(?: ?(?:[AP]M|UTC|GMT))?\"?$")
_STAMP = re.compile(r"\W{0,2}(\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4}|(19|20)\d\d(\d{4,10})?$)")
_LONGEST_LINE, _MOST_NAMES, _HEADER_ROWS, _FOOTER_CHARACTERS = 100_000, 400, 6, 50_000


@dataclass(frozen=True)
class Body:
    """What the rows of readings look like."""

    delimiter: str
    width: int
    numbers: int
    stamp: int | None
    """The position of the cell that holds the date or the year."""

    def holds(self, row: list[str]) -> bool:
        if self.stamp is not None and self.stamp < len(row) and _STAMP.match(row[self.stamp]):
            return len(row) > 1 or self.width == 1
        if self.stamp is not None and self.stamp < len(row) and names_time(row[self.stamp]):
            return False  # The names of the other columns may be numbers, such as hours.
        return _count_numbers(row) >= max(0.6 * self.numbers, 1)


def _count_numbers(row: list[str]) -> int:
    return sum(_NUMERIC.match(cell[:40]) is not None for cell in row[:_MOST_NAMES])


def locate_table(
    text: str, delimiter: str | None
) -> tuple[list[str], list[list[str]], Body, int | None, int]:
    """Return a text's first lines, their cells, its body, and where names and readings start."""
    lines = [line[:_LONGEST_LINE] for line in text.split("\n", HEAD_LINES)[:HEAD_LINES]]
    body = _body(lines, delimiter)
    rows = [
        split_line(line.lstrip("#") if line[:1] == "#" else line, body.delimiter) for line in lines
    ]
    is_data = [line[:1] != "#" and body.holds(row) for line, row in zip(lines, rows, strict=True)]
    return lines, rows, body, *_header(rows, is_data, body)


def open_table(text: str, path: Path, delimiter: str | None = None) -> Sheet:
    """Split a text into names, unit rows, readings and free text, and read what that states."""
    if stated := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        delimiter, text = stated[1], text[stated.end() :]
    lines, rows, body, header, start = locate_table(text, delimiter)
    if header is None:
        return Sheet(parse_table(text, path))
    names, top = _names(lines, rows, header, start, body)
    notes, start = _header_rows(rows, header, start, len(names))
    if len(set(names)) < len(names):
        names = [
            f"{name} {''.join(re.findall(r'[0-9.]+ (?:m|ft)$', note))}".strip()
            for name, note in zip(names, notes, strict=True)
        ]
    readings, footer = _without_footer(
        text.split("\n", start)[-1] if start < len(lines) else "", body
    )
    delimiter = body.delimiter
    if delimiter == " ":
        readings, delimiter = _by_position(readings, len(names), path)
    line = io.StringIO()
    csv.writer(line, delimiter=delimiter, lineterminator="\n").writerow(names)
    readings = "\n" * (start - 1) + line.getvalue() + readings
    table = parse_table(readings, path, header_line=start, delimiter=delimiter)
    positions = dict(zip(table.columns, table.attrs["positions"], strict=True))
    unit_texts = {name: notes[at] for name, at in positions.items() if at < len(notes)}
    return described(Sheet(table, unit_texts=unit_texts), "\n".join([*lines[:top], footer]))


def described(sheet: Sheet, text: str) -> Sheet:
    """Return a sheet with the legends and the facts that the text around its table states."""
    names = list(sheet.table.columns)
    legends, used = legends_in(text, names)
    of_readings = [line for line in used if not names_time(re.split(r"[:=,;\t]", line)[0])]
    sheet = replace(
        sheet,
        legends=legends,
        booms_deg=boom_bearings(text, names),
        missing=stated_missing(text),
        preamble=text,
    ).stating("the text around the table", stated_station(text, of_readings))
    for name in filter(names_time, names):
        told = f"{name} {sheet.unit_texts.get(name, '')} {legends.get(name, '')}"
        ends = marks_end(words(told)) and len(words(name).split()) != 2
        offset_h = stated_offset_h(told.removeprefix(name))
        sheet = sheet.stating(f"what is said of `{name}`", stamps_end=ends, utc_offset_h=offset_h)
    return sheet


def _body(lines: list[str], delimiter: str | None) -> Body:
    """Describe the last lines of the head that are rich in digits."""
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    rich = [
        s
        for s in filled
        if 4 * len(re.findall(r"\d", s[:300])) >= len(re.findall(r"\w", s[:300])) > 0
    ]
    sample = (rich or filled)[-60:]
    delimiter = delimiter or find_delimiter(sample)
    above = lines[: lines.index(sample[0])] if sample else []
    # Commas that no line of names has are decimal marks.
    if delimiter == "," and above and not any(re.search(r"[^\d],|,[^\d]", s) for s in lines):
        delimiter = " " if any(len(line.split()) > 1 for line in above) else ";"
    rows = [split_line(line, delimiter) for line in sample] or [[]]
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    if delimiter == " ":  # A blank cell shortens its row.
        width = max(
            len(row) for row in rows if len(row) == width or _count_numbers(row) > width - 2
        )
    rows = [row for row in rows if len(row) == width]
    dated = (
        at
        for at in range(min(width, 20))
        if sum(bool(_STAMP.match(row[at])) for row in rows) > 0.6 * len(rows)
    )
    numbers = int(np.median([_count_numbers(row) for row in rows]))
    return Body(delimiter, width, numbers, next(dated, None))


def score_names(row: list[str]) -> tuple[bool, int]:
    """Return whether a row names a speed, and how many of its cells are understood as names."""
    cells = [cell for cell in row[:_MOST_NAMES] if cell]
    columns = [c for c in map(describe, cells) if c and c.why != "its unit"]
    known = len(columns) + sum(map(names_time, cells))
    return any(column.quantity is Quantity.SPEED for column in columns), known


def _header(rows: list[list[str]], is_data: list[bool], body: Body) -> tuple[int | None, int]:
    """Return the positions of the row of names and of the first row of numbers under it.

    Of several tables in a file, the first that names a speed is taken, or else the longest.
    """
    filled = [at for at, row in enumerate(rows) if any(re.search(r"\w", cell) for cell in row)]
    tables: list[tuple[bool, int, int, int]] = []
    for place, start in enumerate(filled):
        if not is_data[start] or place == 0 or is_data[filled[place - 1]]:
            continue
        block: list[int] = []
        for at in reversed(filled[max(place - _HEADER_ROWS, 0) : place]):
            if is_data[at]:
                break
            cells = sum(map(bool, rows[at]))
            is_pair = cells and re.match(r"[^(\[]*[:=]( |$)", rows[at][0])
            wide = len(rows[at]) >= 0.6 * body.width and cells >= 0.5 * body.width
            if wide and not is_pair and (body.delimiter != " " or len(block) < 2):
                block.append(at)
        if block:
            scores = {at: score_names(rows[at]) for at in block}
            fit = {at: abs(len(rows[at]) - body.width) <= 1 or at == block[0] for at in block}
            timed = {at: any(map(names_time, rows[at][:20])) for at in block}
            header = max(
                block,
                key=lambda at: (fit[at], timed[at], scores[at][1], sum(map(bool, rows[at])), -at),
            )
            length = next((n for n, at in enumerate(filled[place:]) if not is_data[at]), len(rows))
            tables.append(
                (scores[header][0] and (timed[header] or length > 2), length, header, start)
            )
            if tables[-1][0]:
                break
    if not tables:
        return None, 0
    return max(tables, key=lambda table: table[:2])[2:]


def _names(
    lines: list[str], rows: list[list[str]], header: int, start: int, body: Body
) -> tuple[list[str], int]:
    """Return the columns' names, and the position of the first line that they take up."""
    names = rows[header]
    if body.delimiter == " " and len(names) != body.width:
        line = lines[header].lstrip("# ").rstrip()
        splits = [re.findall(r"\S+(?: +[(\[][^()\[\]]*[)\]])?", line), re.split(r"\s{2,}", line)]
        clocked = len(rows[start]) > 1 and re.fullmatch(r"\d\d?:\d\d(:\d\d)?", rows[start][1])
        splits += [[split[0], "clock", *split[1:]] for split in splits if clocked]
        names = next((split for split in splits if len(split) == body.width), names)
    upper = rows[header - 1] if header else []
    named = [name for name in names if name]
    is_group = len(upper) >= len(names) - 2 and any(upper[1:]) and not _count_numbers(upper)
    if is_group and (len(set(named)) < len(named) or not upper[0]) and body.delimiter != " ":
        upper = upper + [""] * len(names)
        if any(re.search(r"\d", cell) for cell in upper):  # A height spans the cells after it.
            for at in range(1, len(upper)):
                upper[at] = upper[at] or upper[at - 1]
        return [f"{a} {b}".strip() for a, b in zip(upper, names, strict=False)], header - 1
    return names, header


def _header_rows(
    rows: list[list[str]], header: int, start: int, width: int
) -> tuple[list[str], int]:
    """Return each column's text between its name and its readings, and where those begin."""
    while start + 1 < len(rows) and _is_heights(rows[start], rows[start + 1], rows[header]):
        start += 1
    notes = [""] * width
    for row in rows[header + 1 : start]:
        label = words(row[0]) if row else ""
        is_height = says(HEIGHT, label) or not label or label[0].isdigit()
        unit = " ft" if says("ft|feet", label) else " m"
        if len(row) < width and all(row):  # Nothing shows which columns these cells belong to.
            row = [""] * (width - len(row)) + row if re.match(r"[(\[]", "".join(row)) else row
        for at, cell in enumerate(row[:width]):
            notes[at] += f" {cell}{unit if is_height and _NUMERIC.match(cell) else ''}"
    return [note.strip() for note in notes], start


def _is_heights(row: list[str], below: list[str], names: list[str]) -> bool:
    """Return whether a row of numbers gives the sensors' heights, and is not a reading."""
    if not row or not all(re.fullmatch(r"(\d{1,3}([.,]\d+)?)?", cell) for cell in row[1:]):
        return False
    if says(HEIGHT, words(row[0])) or (not row[0] and below and _STAMP.match(below[0])):
        return True
    shared = Counter(cell for cell in row if cell)
    whole = all(re.fullmatch(r"[1-9]\d{0,2}(\.0)?", cell) for cell in shared)
    repeated = len(set(names)) < len(names) or (len(row) > 2 and len(shared) == 1)
    return whole and repeated and len(shared) <= len(row) / 2 and "." in "".join(below)


def _without_footer(readings: str, body: Body) -> tuple[str, str]:
    """Cut off the lines under the last row of readings."""
    end = len(readings)
    while end > max(len(readings) - _FOOTER_CHARACTERS, 0):
        begin = readings.rfind("\n", 0, end) + 1
        line = readings[begin:end][:_LONGEST_LINE]
        row = split_line(line, body.delimiter)
        is_total = body.stamp is not None and re.match(r"\W*[^\W\d]{3}", line) and body.stamp == 0
        if body.holds(row) and not line.startswith("#") and not is_total:
            return readings[:end], readings[end:]
        end = begin - 1
    return readings, ""


def _by_position(readings: str, width: int, path: Path) -> tuple[str, str]:
    """Cut aligned columns by position if some cells are blank, since spaces then mislead."""
    lines = readings.split("\n")
    counts = [len(line.split()) for line in lines]
    short = [at for at, count in enumerate(counts) if 0 < count < width and lines[at][0] != "#"]
    full = [line for line, count in zip(lines, counts, strict=True) if count == width][:500]
    if not short:
        return readings, " "
    inked = np.zeros(min(max(map(len, full), default=0), _LONGEST_LINE) + 1, bool)
    for line in full:
        inked[[at for at, letter in enumerate(line[:_LONGEST_LINE]) if letter != " "]] = True
    ends = np.flatnonzero(inked[:-1] & ~inked[1:]) + 1
    if len(ends) == width:
        spans = list(zip([0, *ends[:-1]], [*ends[:-1], None], strict=True))
        return "\n".join("\t".join(line[a:b].strip() for a, b in spans) for line in lines), "\t"
    fault = f"{len(short):,} rows have fewer values than there are columns"
    if len(short) > 0.1 * len(lines):
        raise InputError(f"{path}: {fault}, and nothing shows which are missing. Save it as CSV.")
    warn(f"{path.name}: {fault}, and were left out.")
    return "\n".join("" if 0 < n < width else s for s, n in zip(lines, counts, strict=True)), " "
