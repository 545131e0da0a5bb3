"""A wind record's readings in m/s, degrees, Celsius and hPa, with NaN for missing ones."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import warn
from ...wind.records.sensors import Quantity
from ..tables.columns import BLANKS, column_key, numbers, parse_number
from .channels import Column, Statistic
from .sheet import AmbiguityError, Sheet
from .vocabulary import COMPASS_DEG, UNITS, says, words

CALM_MS = 0.5
"""Below this, a direction of exactly 0 is the usual code for a calm."""
REJECTED = "missing"
"""What stands in the cell of a reading that its file marks as bad."""
_MOST_UNREAD = 0.1
_CALM = {"calm", "calma", "calme", "calmo", "windstille", "still", "stille", "windstil", "clm", "c"}
_NO_READING = BLANKS | _CALM | {"m", "mm", "mq", "vrb", "var", "variable", "missing", "s/d", "nd"}
_POINT_WORDS = (
    ("north|norte|norden|nord|nor", "n"),
    ("south|suden|sud|sur|sul", "s"),
    ("oeste|ouest", "O"),
    ("westen|west", "w"),
    ("east|leste|este|est|osten|oost|ost", "e"),
    ("zuid|z", "s"),
    ("l", "e"),
)
_AIR = {Quantity.TEMPERATURE: (-45.0, 45.0), Quantity.PRESSURE: (500.0, 1085.0)}
"""The bounds of a record's median temperature in Celsius and median pressure in hPa."""
_BY_SIZE = {
    Quantity.TEMPERATURE: (("C", 1.0), ("F", 1.0), ("K", 1.0), ("C", 0.1)),
    Quantity.PRESSURE: (
        ("hPa", 1.0),
        ("Pa", 1.0),
        ("kPa", 1.0),
        ("hPa", 0.1),
        ("inHg", 1.0),
        ("atm", 1.0),
    ),
}
_ENOUGH_DIRECTIONS = 48


def read_values(sheet: Sheet, column: Column) -> tuple[Column, np.ndarray]:
    """Return one column's readings, and its description with the unit that they bear out."""
    if column.quantity is Quantity.DIRECTION:
        return _read_vane(sheet, column)
    if column.quantity is Quantity.SPEED:
        return column, speeds_ms(sheet, column)
    values = _numbers(sheet, column.name)
    if column.quantity is Quantity.TEMPERATURE:
        nines = np.isin(values, [99.9, 999, 999.9, -99, -99.9]) & (column.scale == 1)
        values[nines | (np.abs(values) >= 999)] = np.nan
    else:
        values[(values <= 0) | np.isin(values, [9999, 9999.9, 99999, 999999])] = np.nan
    return _read_air(column, values, _source(sheet.table))


def _numbers(sheet: Sheet, name: str) -> np.ndarray:
    values = np.array(numbers(sheet.table, name, strict=False))
    _warn_of_text(sheet.table, name, values)
    values[np.isin(values, sheet.missing) | np.isinf(values)] = np.nan
    return values


def speeds_ms(sheet: Sheet, column: Column) -> np.ndarray:
    """Return a column of speeds in m/s."""
    factor = UNITS[Quantity.SPEED][column.unit or "m/s"][1]
    return read_speeds(sheet, column) * factor * column.scale


def said_calm(cells: pd.Series) -> np.ndarray:
    """Return which cells hold a word for a calm."""
    return cells.isin([cell for cell in cells.unique() if str(cell).lower() in _CALM]).to_numpy()


def _from_bound(cell: str) -> float:
    """Read `<0.5` as half of that threshold and `>50` as 50, or else return NaN."""
    found = re.fullmatch(r"([<≤>≥])=? ?([\d.,]+)", cell)
    return parse_number(found[2]) / (2 if found[1] in "<≤" else 1) if found else np.nan


def read_speeds(sheet: Sheet, column: Column, signed: bool = False) -> np.ndarray:
    """Return a column of speeds, or of `signed` components, in the file's own unit."""
    values = _numbers(sheet, column.name)
    if (blank := np.isnan(values)).any():
        cells = sheet.table[column.name][blank]
        bounds = cells.map({cell: _from_bound(str(cell)) for cell in cells.unique()})
        values[blank] = np.where(said_calm(cells), 0, bounds.to_numpy(float))
    per_ms = 1 / (UNITS[Quantity.SPEED][column.unit or "m/s"][1] * column.scale)
    nines = np.isin(np.abs(values), [99, 99.9, 99.99]) & (per_ms < 3)
    marks = np.isin(values, [999, 999.9] if per_ms < 50 else []) | (values == 9999) | nines
    values[marks | (np.abs(values) >= max(999, 99 * per_ms))] = np.nan
    if signed:
        values[values <= -75 * per_ms] = np.nan
    elif len(np.unique(values[values < 0])) <= 2:  # Many different ones are for the checks to see.
        values[values < 0] = np.nan
    else:
        values[(values <= -75 * per_ms) | np.isin(values, [-9, -9.9, -9.99, -99])] = np.nan
    return values


def _source(table: pd.DataFrame) -> str:
    return Path(table.attrs.get("path", "The record")).name


def _warn_of_text(table: pd.DataFrame, name: str, values: np.ndarray) -> int:
    """Warn of cells that are neither a reading nor a usual mark for a missing one. Count them."""
    cells = table[name][np.isnan(values)].astype("str").dropna()
    strange = [
        cell
        for cell in cells.unique()
        if cell.lower() not in _NO_READING and cell.strip("*/")
        if np.isnan(parse_number(cell)) and np.isnan(_from_bound(cell))
    ]
    lines = cells.index[cells.isin(strange)]
    if strange:
        warn(
            f"{_source(table)}, line {lines[0]}: `{name}` holds {strange[0][:40]!r}, which is not "
            f"a number. Such cells ({len(lines):,}) count as missing."
        )
    return len(lines)


def _read_air(column: Column, values: np.ndarray, source: str) -> tuple[Column, np.ndarray]:
    """Convert temperatures or pressures by their stated unit, unless no air has such values."""
    known = values[np.isfinite(values)]
    if not len(known) or column.statistic is not Statistic.MEAN:
        return column, np.full_like(values, np.nan)
    low, high = _AIR[column.quantity]
    stated = [(column.unit, column.scale)] if column.unit else []
    for unit, scale in (*stated, *_BY_SIZE[column.quantity]):
        _, factor, offset = UNITS[column.quantity][unit]
        if not low <= np.median(known) * scale * factor + offset <= high:
            continue
        if [(unit, scale)] != stated:
            fault = f"is said to be in {column.unit}, which no air has" if stated else "has no unit"
            if stated or (column.quantity is Quantity.TEMPERATURE and unit == "F") or scale != 1:
                warn(
                    f"{source}: the {column.quantity} `{column.name}` {fault}. By the size of its "
                    f"values, it was read in {'tenths of ' * (scale != 1)}{unit}."
                )
            column = replace(column, unit=unit, scale=scale, unit_why="the size of its values")
        return column, values * scale * factor + offset
    warn(
        f"{source}: `{column.name}` was not used, since its median of {np.median(known):g} is not "
        f"the air's {column.quantity} in any unit."
    )
    return column, np.full_like(values, np.nan)


def _read_vane(sheet: Sheet, column: Column) -> tuple[Column, np.ndarray]:
    table, name = sheet.table, column.name
    values = read_directions(table, name)
    if _warn_of_text(table, name, values) > _MOST_UNREAD * np.isfinite(values).sum():
        warn(
            f"`{name}` was not used: so many of its directions cannot be read that the rest would "
            "give a false rose. Give degrees, or English compass points."
        )
        return column, np.full_like(values, np.nan)
    values[np.isin(values, [mark for mark in sheet.missing if mark != 99])] = np.nan
    if (
        np.isfinite(values).any()
        and np.isnan(numbers(table, name, strict=False)[np.isfinite(values)]).all()
    ):
        column = replace(column, unit="compass points", unit_why="its cells")
    elif column.unit == "tens of degrees":
        values[values > 36] = np.nan  # 99 stands for a variable wind.
        values *= 10
    elif column.unit == "radians":
        raw = np.array(numbers(table, name, strict=False))
        values = np.degrees(np.where(np.abs(raw) < 6.3, raw, np.nan)) % 360
    return column, (values + 180) % 360 if column.towards else values


def check_direction_unit(column: Column, direction_deg: np.ndarray, source: str) -> None:
    """Stop where directions are all so small that they may be tens of degrees or radians."""
    known = direction_deg[np.isfinite(direction_deg) & (direction_deg != 99)]
    if len(known) < _ENOUGH_DIRECTIONS or len(np.unique(known)) <= 5 or known.max() > 36:
        return
    fault = f"{source}: no direction in `{column.name}` is above {known.max():g}"
    whole = (known == known.round()).all()
    if column.unit is None and (whole or known.max() < 6.3):
        other = "tens of degrees" if whole else "radians"
        raise AmbiguityError(
            f"{fault}, and it states no unit.", "direction_unit", ("degrees", other)
        )
    if column.unit_why != "`direction_unit`" and column.unit != "compass points":
        warn(f"{fault}. If they are tens of degrees or radians, set `direction_unit`.")


def read_directions(table: pd.DataFrame, name: str) -> np.ndarray:
    """Return a column's directions in degrees, from numbers or from compass points."""
    cells, values = table[name], np.array(numbers(table, name, strict=False))
    if np.isnan(values).any():
        points = _compass_deg([str(cell) for cell in cells[np.isnan(values)].unique()], name)
        values = np.where(np.isnan(values), cells.map(points).to_numpy(float), values)
    values[(values > 720) | (values < -180) | np.isin(values, [-99, -99.9, -99.99])] = np.nan
    known = values[np.isfinite(values)]
    if len(known) and known.max() <= 180 and len(np.unique(known[known < 0])) > 3:
        return values % 360
    return values


def _compass_deg(cells: list[str], name: str) -> dict[str, float]:
    """Read compass points. `O` is east in German, and west in Spanish, French and Portuguese."""
    points = {}
    for cell in cells[:2000]:
        letters = column_key(cell)
        for spelling, letter in _POINT_WORDS:
            letters = re.sub(spelling, letter, letters)
        points[cell] = letters
    seen = set("".join(p for p in points.values() if re.fullmatch("[nsewoO]{1,3}", p)))
    heading = words(name)
    german = "w" in seen or says(r"\w*richt\w+", heading)
    romance = seen & {"e", "O"} or says("direccion|direcao|viento|vento?|rumbo|veleta", heading)
    meaning = {ord("O"): "w", ord("o"): "e" if german else "w" if romance else "o"}
    return {cell: COMPASS_DEG.get(p.translate(meaning), np.nan) for cell, p in points.items()}


def without_calms(direction_deg: np.ndarray, speed_ms: np.ndarray) -> np.ndarray:
    """Blank the directions that only stand for calm or variable wind.

    Weather stations report in tens of degrees, with 360 for north and 0 for no direction.
    """
    known = direction_deg[np.isfinite(direction_deg)]
    station_code = (known == 360).any() and (known % 10 == 0).mean() > 0.9
    coded = (direction_deg == 0) & (station_code | (speed_ms < CALM_MS))
    return np.where(coded, np.nan, direction_deg)
