"""Files that hold several tables: the sheets of a workbook, and exports pasted one under another.

Tables that continue one series are joined. Of any others, the user picks one with `station`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ....errors import InputError, warn
from ....wind.records.sensors import Quantity
from ...tables.columns import column_key
from ...tables.tables import split_line
from ..channels import Column, describe_all, means_of, unit_scale
from ..clock import find_clock
from ..long_tables import station_labels
from ..sheet import AmbiguityError, Choice, Sheet, listed
from ..values import speeds_ms
from ..vocabulary import unit_named
from .any_table import locate_table, score_names
from .statements import stated_station

NOTE_ROWS = 60
"""A table with no more rows than this may only describe or summarise a longer one."""
_MOST_BLOCKS, _MOST_CLASHES = 1000, 0.1
_FACTS = ("name", "lonlat", "height_m", "utc_offset_h")
"""Two tables that differ in one of these fields of `Station` are not one series."""


@dataclass(frozen=True)
class Block:
    """One of a file's tables. `title` is its sheet's name, or the line on which it starts."""

    title: str
    sheet: Sheet


def split_text(text: str, path: Path, delimiter: str | None = None) -> list[tuple[int, str]]:
    """Cut a text wherever a new header or station interrupts its readings.

    Return each part, with the number to add to its line numbers to get those of the file.
    """
    lines, rows, body, header, start = locate_table(text, delimiter)
    if header is None:
        return [(0, text)]
    begin = sum(len(line) + 1 for line in lines[:start])
    names, heading = "\n".join(lines[header:start]), {line.strip() for line in lines[:start]}
    # Lines that start as the first reading does are passed over, which keeps long files quick.
    usual = re.escape(rows[start][0]) if len(rows[start][0]) > 1 else r"\d"
    runs: list[list[int]] = []
    for line in re.compile(rf'\n(?![ \t"]*(?:\d|{usual}))[^\n]+').finditer(text, begin):
        if line[0][1] == "#" or not body.holds(split_line(line[0][1:10_000], body.delimiter)):
            if runs and not text[runs[-1][1] : line.start()].strip():
                runs[-1][1] = line.end()
            else:
                runs.append([line.start() + 1, line.end()])
    footer = text[runs.pop()[0] :] if runs and not text[runs[-1][1] :].strip() else ""
    parts: list[tuple[int, list[str]]] = [(0, [])]
    done, line_number = 0, 0
    for first, last in runs:
        run = text[first:last].split("\n")
        if is_repeat := {line.strip() for line in run} <= heading | {""}:
            new = "\n" * (len(run) - 1)
        elif (at := _names_at(run, body.delimiter)) is not None:
            new, names = text[first:last], "\n".join(run[at:])
        elif _states_a_change(text[first:last]):
            new = f"{text[first:last]}\n{names}"
        else:
            continue
        parts[-1][1].append(text[done:first])
        line_number += text.count("\n", done, last)
        if not is_repeat:
            parts.append((line_number - new.count("\n"), []))
            heading = {line.strip() for line in new.split("\n")}
        parts[-1][1].append(new)
        done = last
    if len(parts) > _MOST_BLOCKS:
        raise InputError(f"{path} holds {len(parts):,} tables. Join them under one header.")
    parts[-1][1].append(text[done : len(text) - len(footer)])
    return [(offset, "".join(pieces) + footer) for offset, pieces in parts]


def _names_at(run: list[str], delimiter: str) -> int | None:
    scores = (score_names(split_line(line.lstrip("#"), delimiter)) for line in run[:1000])
    found = [(known, -at) for at, (has_speed, known) in enumerate(scores) if has_speed]
    return -max(found)[1] if found and max(found)[0] > 1 else None


def _states_a_change(text: str) -> bool:
    if not re.search(r"[:=#]", text):
        return False
    stated = stated_station(text[:5000])
    return any(getattr(stated, fact) is not None for fact in (*_FACTS, "speed_unit"))


def join_blocks(blocks: list[Block], wanted: str | None, path: Path) -> Sheet:
    """Return the one series in some tables of wind speeds, or that which `wanted` names."""
    if len(blocks) == 1:
        return blocks[0].sheet
    series: list[list[Block]] = []
    timed = [block for block in blocks if find_clock(block.sheet.table)] or blocks
    for block in _inheriting(timed):
        if group := next((group for group in series if _continues(group, block.sheet)), None):
            group.append(block)
        elif _is_summary(block.sheet, timed[0].sheet):
            warn(f'{path.name}: the short table at "{block.title}" was not used.')
        else:
            series.append([block])
    if len(series) == 1:
        return _joined(series[0], path)
    names = [group[0].sheet.station.name or group[0].title for group in series]
    if len(set(map(column_key, names))) < len(names):
        names = [group[0].title for group in series]
    for name, group in zip(names, series, strict=True):
        if wanted and column_key(wanted) == column_key(name):
            choice = Choice("Station", name, "`station`", "station", tuple(names))
            return replace(_joined(group, path), part=choice)
    fault = (
        f"{path} holds {len(series)} tables that differ in station, height, columns or readings."
    )
    raise AmbiguityError(fault, "station", names)


def _inheriting(blocks: list[Block]) -> Iterator[Block]:
    """Yield the blocks. What one states holds for those after it, until the station changes."""
    before = blocks[0].sheet
    for block in blocks:
        sheet = block.sheet
        if sheet.station.name in (None, before.station.name):
            for fact in (*_FACTS, "speed_unit", "elevation_m"):
                if getattr(sheet.station, fact) is None and fact in before.sources:
                    stated = {fact: getattr(before.station, fact)}
                    sheet = sheet.stating(before.sources[fact], **stated)
        sheet = replace(sheet, legends=before.legends | sheet.legends)
        before = replace(sheet, missing=sheet.missing or before.missing)
        yield Block(block.title, before)


def _columns(sheet: Sheet) -> dict[tuple[object, ...], Column]:
    """Return the useful columns by their meanings, which leave out the unit of a speed."""
    columns: dict[tuple[object, ...], Column] = {}
    stated = sheet.station.speed_unit or ""
    for c in describe_all(sheet, sheet.table.columns, {}):
        if c.quantity is Quantity.SPEED and c.unit is None:
            c = replace(c, unit=unit_named(Quantity.SPEED, stated), scale=unit_scale(stated))
        unit = c.unit is None if c.quantity is Quantity.SPEED else (c.unit, c.scale)
        meaning = (c.quantity, c.statistic, c.stem, c.height_m, unit)
        columns[(*meaning, c.name) if meaning in columns else meaning] = c
    return columns


def _wind(sheet: Sheet) -> set[tuple[object, ...]]:
    columns = _columns(sheet)
    means = [c for q in (Quantity.SPEED, Quantity.DIRECTION) for c in means_of(columns.values(), q)]
    return {meaning for meaning, column in columns.items() if column in means}


def _is_summary(sheet: Sheet, first: Sheet) -> bool:
    is_short = len(sheet.table) <= min(NOTE_ROWS, len(first.table) / 10)
    return is_short and sheet.station.name == first.station.name and _wind(sheet) != _wind(first)


def _continues(group: list[Block], sheet: Sheet) -> bool:
    """Return whether a table holds the same sensors as a group's last one, at other times."""
    last = group[-1].sheet
    if any(getattr(last.station, fact) != getattr(sheet.station, fact) for fact in _FACTS):
        return False
    clock = find_clock(last.table)
    keys = [*clock.values(), *(n for n in station_labels(last.table, clock) if n in last.table)]
    if _wind(last) != _wind(sheet) or not set(keys) <= set(sheet.table):
        return False
    if not clock:
        return True
    if not means_of(_columns(last).values(), Quantity.SPEED):  # Its rows name their variables.
        return list(last.table) == list(sheet.table)
    ours, theirs = (
        s.table[keys]
        .assign(_speed=s.table[means_of(_columns(s).values(), Quantity.SPEED)[0].name])
        .drop_duplicates(keys)
        for s in (last, sheet)
    )
    shared = ours.merge(theirs, on=keys)
    clashes = (shared["_speed_x"].astype("str") != shared["_speed_y"].astype("str")).sum()
    return bool(clashes <= max(_MOST_CLASHES * min(len(ours), len(theirs)), 1))


def _joined(group: list[Block], path: Path) -> Sheet:
    """Stack tables under the first one's names. Speeds in differing units are converted to m/s."""
    first = group[0].sheet
    if len(group) == 1:
        return first
    described = [_columns(block.sheet) for block in group]
    tables = [block.sheet.table for block in group]
    unit_texts = dict(first.unit_texts)
    for meaning, column in described[0].items():
        found = {at: each[meaning] for at, each in enumerate(described) if meaning in each}
        if (
            column.quantity is Quantity.SPEED
            and len({(c.unit, c.scale) for c in found.values()}) > 1
        ):
            unit_texts[column.name] = f"m/s {column.height_m:g} m" if column.height_m else "m/s"
            for at, c in found.items():
                tables[at] = tables[at].assign(**{c.name: speeds_ms(group[at].sheet, c)})
    for at, each in enumerate(described):
        names = {c.name: described[0][key].name for key, c in each.items() if key in described[0]}
        # A column that the first table lacks, or holds in another unit, is left out.
        others = [c.name for c in each.values() if c.name not in names]
        tables[at] = tables[at].drop(columns=others).rename(columns=names)
        tables[at] = tables[at].loc[:, ~tables[at].columns.duplicated()]
    table = pd.concat([each.reindex(columns=first.table.columns, fill_value="") for each in tables])
    if not table.index.is_unique:
        table.index = pd.RangeIndex(1, len(table) + 1, name="line")
    table.attrs = first.table.attrs
    titles = listed(block.title for block in group)
    warn(f"{path.name}: the tables at {titles} were joined. Check that they are of one station.")
    missing = tuple({mark for block in group for mark in block.sheet.missing})
    return replace(first, table=table, unit_texts=unit_texts, missing=missing)
