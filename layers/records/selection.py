"""Choose a record's columns and units, by the file's words, the user's keys and the numbers."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...errors import InputError, warn
from ...wind.records.sensors import Quantity
from ..tables.columns import require_column
from . import cross_checks
from .channels import Column, Statistic, describe_all, describe_in, means_of, unit_scale
from .clock import Clock
from .sheet import AmbiguityError, RecordOptions, Sheet, listed
from .values import read_values
from .vocabulary import WIND, says, unit_named, words

Known = dict[str, Column | None]


def read_columns(
    sheet: Sheet, clock: Clock, known: Known, options: RecordOptions, path: Path
) -> cross_checks.Sifting:
    """Read the useful columns, and keep those that their numbers bear out.

    `known` holds descriptions that overrule the file's own words.
    """
    columns = _with_units(sheet, _columns(sheet, clock, known, options, path), options, path)
    read = [read_values(sheet, column) for column in columns]
    data = pd.DataFrame(
        {column.name: values for column, values in read}, sheet.table.index, copy=False
    )
    sifting = cross_checks.sift(data, [c for c, _ in read], path.name, bool(options.speed_column))
    if not sifting.speeds:
        reasons = "".join(f" `{name}` is {why}." for name, why in sifting.left_out.items())
        fault = f"{path} has no number in its column of wind speeds."
        fault = f"{path} has no column of mean wind speeds.{reasons}" if reasons else fault
        raise AmbiguityError(fault, "speed_column", sheet.table.columns)
    for column in sifting.speeds:
        if says("bft|beaufort", words(f"{column.name} {sheet.unit_texts.get(column.name, '')}")):
            raise InputError(
                f"{path}: `{column.name}` is on the Beaufort scale. Convert it to m/s."
            )
        if column.why == "its unit" and not column.clarity:
            warn(
                f"{path.name}: `{column.name}` was taken for a mean wind speed by its unit alone. "
                "Set `speed_column` to confirm or change this."
            )
    return sifting


def _columns(
    sheet: Sheet, clock: Clock, known: Known, options: RecordOptions, path: Path
) -> list[Column]:
    """Describe the columns to read. One that the user names stands alone for its quantity."""
    chosen = {}
    for quantity, wanted in (
        (Quantity.SPEED, options.speed_column),
        (Quantity.DIRECTION, options.direction_column),
    ):
        if wanted:
            name = wanted if wanted in sheet.table else require_column(sheet.table, wanted)
            found = known.get(name) or describe_in(sheet, name, quantity) or Column(name, quantity)
            found = replace(found, quantity=quantity, statistic=Statistic.MEAN, rank=0, clarity=2)
            chosen[quantity] = replace(found, why=f"`{quantity}_column`")
    known = known | {column.name: column for column in chosen.values()}
    names = [name for name in sheet.table.columns if name not in clock.values()]
    known = _by_cells(sheet, names) | known
    columns = [
        c
        for c in describe_all(sheet, names, known)
        if (own := chosen.get(c.quantity, c)).name == c.name
        or (c.statistic is not Statistic.MEAN and c.stem == own.stem)
    ]
    if not means_of(columns, Quantity.SPEED):
        if not clock and cross_checks.is_tabulation(names, pd.DataFrame()):
            raise cross_checks.refuse_climate(path)
        fault = f"{path} has no column that is named like a mean wind speed."
        if others := [c.name for c in columns if c.quantity is Quantity.SPEED]:
            fault += f" It has only gusts, minima or deviations: {listed(others)}."
        raise AmbiguityError(fault, "speed_column", names)
    # Of the air's temperature and pressure, only the means are used.
    wind = (Quantity.SPEED, Quantity.DIRECTION)
    return [
        c
        for c in columns
        if c.statistic is Statistic.MEAN
        or (c.quantity in wind and c.statistic is not Statistic.MIN)
    ]


def _by_cells(sheet: Sheet, names: list[str]) -> Known:
    """Describe the columns whose names mislead: a `DD` of days, and a `Wind` of compass points."""
    known: Known = {}
    before = dict(zip(sheet.table.columns[1:], sheet.table.columns, strict=False))
    for name in names[:500]:
        if re.fullmatch(r"mm( \d+)? dd( \d+)?", words(f"{before.get(name, '')} {name}")):
            known[name] = None
        elif re.fullmatch(WIND, words(name)):
            cells = sheet.table[name].iloc[:200].astype("str")
            if cells.str.fullmatch("[NSEWO]{1,3}").mean() > 0.5:
                known[name] = Column(name, Quantity.DIRECTION, why="its compass points")
    return known


def _with_units(
    sheet: Sheet, columns: list[Column], options: RecordOptions, path: Path
) -> list[Column]:
    """Give each column the user's unit, or else its own, the file's or that of its fellows."""
    speeds, unit = means_of(columns, Quantity.SPEED), options.speed_unit
    if sheet.unit_in_doubt and not unit:
        fault = f"{path} does not show which edition of {sheet.kind} it is."
        raise AmbiguityError(fault, "speed_unit", sheet.unit_in_doubt)
    if unit and (other := next((c for c in speeds if c.unit not in (None, unit)), None)):
        warn(f"{path.name} says that `{other.name}` is in {other.unit}; `speed_unit` overrules it.")
    fellows = [c for c in speeds if c.unit and not c.rank] or [
        c for c in columns if c.quantity is Quantity.SPEED and c.unit and c.why != "its unit"
    ]
    stated = {(c.unit, c.scale) for c in fellows}
    usual: tuple[str | None, float, str] = (None, 1.0, "")
    if text := sheet.station.speed_unit:
        usual = unit_named(Quantity.SPEED, text), unit_scale(text), sheet.sources["speed_unit"]
    elif len(stated) == 1:
        usual = *stated.pop(), f"that of `{fellows[0].name}`"

    def with_unit(column: Column) -> Column:
        if column.quantity is Quantity.DIRECTION and options.direction_unit:
            return replace(column, unit=options.direction_unit, unit_why="`direction_unit`")
        if column.quantity is not Quantity.SPEED:
            return column
        column = replace(column, boom_deg=sheet.booms_deg.get(column.name, column.boom_deg))
        if unit:
            scale = column.scale if column.unit == unit else 1.0
            return replace(column, unit=unit, scale=scale, unit_why="`speed_unit`")
        if column.unit:
            return column
        return replace(column, unit=usual[0], scale=usual[1], unit_why=usual[2])

    return [with_unit(column) for column in columns]
