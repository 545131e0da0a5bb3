"""A wind record's readings in m/s, degrees, Celsius and hPa, with NaN for missing ones."""

from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ...wind.records.sensors import Quantity
from ..tables.columns import BLANKS, column_key, numbers, parse_number
from .channels import COMPASS_DEG, UNITS, Column, Statistic

CALM_MS = 0.5
"""Below this, a direction of exactly 0 is the usual code for a calm."""
_HIGHEST_UNSTATED_MEAN = 15.0
"""No long record in m/s has a mean above this; one in knots or km/h may well."""
_LONG_RECORD = 200
_MOST_UNREAD = 0.1
_NO_READING = BLANKS | {"m", "mm", "calm", "vrb", "var", "variable", "missing"}


def read_values(table: pd.DataFrame, column: Column) -> np.ndarray:
    """One column's readings. A speed with no unit is taken for m/s."""
    if column.quantity is Quantity.DIRECTION:
        values = read_directions(table, column.name)
        if _warn_of_text(table, column.name, values) > _MOST_UNREAD * np.isfinite(values).sum():
            warn(
                f"`{column.name}` was not used: so many of its directions cannot be read that the "
                "rest would give a false rose. Give degrees, or English compass points."
            )
            return np.full_like(values, np.nan)
        return values
    values = np.array(numbers(table, column.name, strict=False))
    _warn_of_text(table, column.name, values)
    if column.quantity is Quantity.SPEED:
        if np.isnan(values).any():
            values[table[column.name].astype("str").str.lower() == "calm"] = 0
        nines = np.isin(values, [99, 99.9, 99.99]) & (column.unit not in ("km/h", "dm/s", "cm/s"))
        missing_from = 9999 if column.unit == "cm/s" else 999
        values[nines | (values <= -9) | (values >= missing_from)] = np.nan
    elif column.quantity is Quantity.TEMPERATURE:
        values[(values <= -99) | (values >= 999) | (values == 99.9)] = np.nan
    else:
        values[(values <= 0) | np.isin(values, [9999, 9999.9, 99999, 999999])] = np.nan
    _, factor, offset = UNITS[column.quantity][column.unit or _unit_by_size(column, values)]
    return values * factor + offset


def _warn_of_text(table: pd.DataFrame, name: str, values: np.ndarray) -> int:
    """Of cells that are neither a reading nor a usual mark for a missing one. Count them."""
    cells = table[name][np.isnan(values)].astype("str").dropna()
    strange = [
        cell
        for cell in cells.unique()
        if cell.lower() not in _NO_READING and np.isnan(parse_number(cell))
    ]
    lines = cells.index[cells.isin(strange)]
    if strange:
        warn(
            f"{Path(table.attrs.get('path', 'The record')).name}, line {lines[0]}: `{name}` holds "
            f"{strange[0][:40]!r}, which is not a number. Such cells ({len(lines):,}) count as "
            "missing."
        )
    return len(lines)


def _unit_by_size(column: Column, values: np.ndarray) -> str:
    if column.quantity is Quantity.SPEED:
        return "m/s"
    known = values[np.isfinite(values)]
    usual = np.median(known) if len(known) else 0
    if column.quantity is Quantity.PRESSURE:
        return "Pa" if usual > 2e4 else "hPa" if usual > 200 else "kPa" if usual > 40 else "inHg"
    if 45 < usual < 200:
        warn(f"`{column.name}` has no unit and is too high for °C, so it was read as °F.")
    return "K" if usual >= 200 else "F" if usual > 45 else "C"


def read_directions(table: pd.DataFrame, name: str) -> np.ndarray:
    """Degrees, from numbers or compass points."""
    cells, values = table[name], np.array(numbers(table, name, strict=False))
    if np.isnan(values).any():
        points = {cell: _compass_deg(str(cell)) for cell in cells[np.isnan(values)].unique()}
        values = np.where(np.isnan(values), cells.map(points).to_numpy(float), values)
    values[(values > 720) | (values < -180) | np.isin(values, [-99, -99.9, -99.99])] = np.nan
    known = values[np.isfinite(values)]
    if len(known) and known.max() <= 180 and len(np.unique(known[known < 0])) > 3:
        return values % 360
    return values


def _compass_deg(text: str) -> float:
    letters = column_key(text)
    for word in ("north", "east", "south", "west"):
        letters = letters.replace(word, word[0])
    return COMPASS_DEG.get(letters, np.nan)


def without_calms(direction_deg: np.ndarray, speed_ms: np.ndarray) -> np.ndarray:
    """Blank the directions that only stand for calm or variable wind.

    Weather stations report in tens of degrees, with 360 for north and 0 for no direction.
    """
    known = direction_deg[np.isfinite(direction_deg)]
    station_code = (known == 360).any() and (known % 10 == 0).mean() > 0.9
    coded = (direction_deg == 0) & (station_code | (speed_ms < CALM_MS))
    return np.where(coded, np.nan, direction_deg)


def check_units(data: pd.DataFrame, columns: list[Column], source: str) -> None:
    """Say so where a unit was assumed, and refuse where the values belie the assumption."""
    for column in columns:
        values = data[column.name].dropna()
        if column.statistic is not Statistic.MEAN or values.empty:
            continue
        long = len(values) >= _LONG_RECORD
        if column.quantity is Quantity.DIRECTION and long and values.nunique() > 5:
            if values.max() <= 36:
                warn(
                    f"{source}: no direction in `{column.name}` is above {values.max():g}. If they "
                    "are sectors, tens of degrees or radians, convert them to degrees."
                )
        elif column.quantity is Quantity.SPEED and column.unit is not None:
            if long and values.median() > _HIGHEST_UNSTATED_MEAN:
                warn(
                    f"{source}: `{column.name}` has a median of {values.median():.1f} m/s, which "
                    f"is rare. Check that it is in {column.unit}."
                )
        elif column.quantity is Quantity.SPEED:
            choices = '"m/s", "knots", "mph" or "km/h"'
            if long and values.median() > _HIGHEST_UNSTATED_MEAN:
                raise InputError(
                    f"{source}: `{column.name}` states no unit, and its median of "
                    f"{values.median():.1f} is too high for m/s. Set `speed_unit` to {choices}."
                )
            warn(
                f"{source} states no unit for its speeds, so m/s was assumed. "
                f"Set `speed_unit` to {choices} to confirm or change this."
            )
