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
from .formats.statements import stated_extreme
from .sheet import AmbiguityError, RecordOptions, Sheet, listed
from .values import REJECTED, read_values, said_calm
from .vocabulary import WIND, says, unit_named, words

Known = dict[str, Column | None]
_BORROWED = "that of "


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
    _fill_calms(sheet, data, columns, path)
    sifting = cross_checks.sift(data, [c for c, _ in read], path.name, bool(options.speed_column))
    if not sifting.speeds:
        reasons = "".join(f" `{name}` is {why}." for name, why in sifting.left_out.items())
        fault = f"{path} has no number in its column of wind speeds."
        fault = f"{path} has no column of mean wind speeds.{reasons}" if reasons else fault
        raise AmbiguityError(fault, "speed_column", sheet.table.columns)
    if not options.speed_column:
        _check_subject(sheet, sifting, path)
    for column in sifting.speeds:
        _check_borrowed_unit(column, sifting.speeds, path)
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


def _fill_calms(sheet: Sheet, data: pd.DataFrame, columns: list[Column], path: Path) -> None:
    """Put 0 for a blank speed whose direction is written as `Calm`."""
    speeds = means_of(columns, Quantity.SPEED)
    for vane in means_of(columns, Quantity.DIRECTION):
        if not (calm := said_calm(sheet.table[vane.name])).any():
            continue
        for name in (c.name for c in speeds if vane.height_m in (None, c.height_m)):
            blank = calm & data[name].isna() & (sheet.table[name] != REJECTED)
            if blank.any():
                data[name] = data[name].mask(blank, 0.0)
                warn(
                    f"{path.name}: {blank.sum():,} blanks in `{name}` were read as 0, since "
                    f"`{vane.name}` says that it was calm."
                )


def _check_subject(sheet: Sheet, sifting: cross_checks.Sifting, path: Path) -> None:
    """Stop where the text around a table says that its plainly named speeds are not means."""
    speeds = [c for c in sifting.columns if c.quantity is Quantity.SPEED]
    are_plain = all(c.statistic is Statistic.MEAN and c.clarity < 2 for c in speeds)
    if are_plain and (line := stated_extreme(sheet.preamble)):
        fault = (
            f'{path} says "{line[:80]}", so its speeds are not means. Give a record of mean '
            "speeds, unless these are means after all."
        )
        raise AmbiguityError(fault, "speed_column", (c.name for c in speeds))


def _check_borrowed_unit(column: Column, speeds: list[Column], path: Path) -> None:
    """Say so where a mean speed has another column's unit. Stop if another sensor's is not m/s."""
    if not column.unit_why.startswith(_BORROWED):
        return
    fault = f"{path.name}: `{column.name}` states no unit"
    if column.unit != "m/s" and any(column.unit_why == f"{_BORROWED}`{c.name}`" for c in speeds):
        fault += f", and it need not be {column.unit_why} ({column.unit})."
        raise AmbiguityError(fault, "speed_unit", cross_checks.SPEED_UNITS)
    warn(
        f"{fault}, so it was given {column.unit_why} ({column.unit}). Set `speed_unit` to confirm "
        "or change this."
    )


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
    """Give each column the user's unit, or else its own, the file's or that of its fellows.

    Where some mean speeds state no unit, the user's is for those columns that have none.
    """
    speeds, unit = means_of(columns, Quantity.SPEED), options.speed_unit
    if sheet.unit_in_doubt and not unit:
        fault = f"{path} does not show which edition of {sheet.kind} it is."
        raise AmbiguityError(fault, "speed_unit", sheet.unit_in_doubt)
    overrules = all(c.unit for c in speeds)
    if (
        unit
        and overrules
        and (other := next((c for c in speeds if c.unit not in (None, unit)), None))
    ):
        warn(f"{path.name} says that `{other.name}` is in {other.unit}; `speed_unit` overrules it.")
    fellows = [c for c in speeds if c.unit and not c.rank] or [
        c for c in columns if c.quantity is Quantity.SPEED and c.unit and c.why != "its unit"
    ]
    stated = {(c.unit, c.scale) for c in fellows}
    usual: tuple[str | None, float, str] = (None, 1.0, "")
    if text := sheet.station.speed_unit:
        usual = unit_named(Quantity.SPEED, text), unit_scale(text), sheet.sources["speed_unit"]
    elif len(stated) == 1:
        usual = *stated.pop(), f"{_BORROWED}`{fellows[0].name}`"

    def with_unit(column: Column) -> Column:
        if column.quantity is Quantity.DIRECTION and options.direction_unit:
            return replace(column, unit=options.direction_unit, unit_why="`direction_unit`")
        if column.quantity is not Quantity.SPEED:
            return column
        column = replace(column, boom_deg=sheet.booms_deg.get(column.name, column.boom_deg))
        if unit and (overrules or column.unit is None):
            scale = column.scale if column.unit == unit else 1.0
            return replace(column, unit=unit, scale=scale, unit_why="`speed_unit`")
        if column.unit:
            return column
        return replace(column, unit=usual[0], scale=usual[1], unit_why=usual[2])

    return [with_unit(column) for column in columns]
