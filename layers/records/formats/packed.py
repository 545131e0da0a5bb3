"""Tables that do not give each reading a cell in a row of its own: hours across, and METAR."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ....wind.records.sensors import Quantity
from .. import vocabulary as vocab
from ..channels import describe_all, means_of
from ..sheet import Sheet
from ..vocabulary import UNITS, says, words

_HOUR_NAME = re.compile(r"(?i)(?:h|hr|hour|hora)?[ _]?(\d\d?)(?::?([0-5]\d))?(?::00)? ?h?")
_WIND_GROUP = r"(?<![\w/])(\d{3}|VRB|///)P?(\d{2,3})(?:GP?(\d{2,3}))?(KT|MPS|KMH)\b"
"""The wind of a METAR, such as `07012G20KT`: direction, mean speed, any gust, and unit."""
_GROUP_UNITS = {"KT": "knots", "MPS": "m/s", "KMH": "km/h"}


def unpack(sheet: Sheet) -> Sheet:
    """Return the sheet with one time in each row, and one reading in each cell."""
    return sheet if sheet.kind else _from_wind_groups(_from_hours_across(sheet))


def _from_hours_across(sheet: Sheet) -> Sheet:
    """Turn a row for each day, with columns for its hours, into a row for each hour."""
    table = sheet.table
    found = {name: _HOUR_NAME.fullmatch(name) for name in table.columns[:200]}
    hours = {n: int(at[1]) + int(at[2] or 0) / 60 for n, at in found.items() if at}
    steps = np.diff(list(hours.values()))
    is_day = len(hours) >= 4 and np.allclose(steps, 24 / len(hours)) and max(hours.values()) <= 24
    if not is_day or len(hours) == len(table.columns):
        return sheet
    # The day's own means and extremes would be taken for readings.
    summary = rf"{vocab.MEAN}|{vocab.MAXIMUM}|{vocab.MINIMUM}|{vocab.STD}|total|hour"
    labels = [name for name in table if name not in hours and not says(summary, words(name))]
    title = words(sheet.preamble)
    is_speed = says(vocab.NAMES[Quantity.SPEED], title)
    name = (
        "wind speed" if is_speed and not says(vocab.NAMES[Quantity.DIRECTION], title) else "value"
    )
    long = table[labels].iloc[np.repeat(np.arange(len(table)), len(hours))]
    clock = [f"{int(hour):02d}:{round(hour % 1 * 60):02d}" for hour in hours.values()]
    long = long.assign(hour=clock * len(table), **{name: table[list(hours)].to_numpy().ravel()})
    long.index = pd.RangeIndex(1, len(long) + 1, name="line")
    return replace(sheet, table=long)


def _from_wind_groups(sheet: Sheet) -> Sheet:
    """Decode a column of METAR reports or of their wind groups, if no other holds the speed."""
    table = sheet.table
    for name, cells in table.iloc[:20, :50].items():
        if sum(bool(re.search(_WIND_GROUP, str(cell))) for cell in cells) <= len(cells) / 2:
            continue
        if means_of(describe_all(sheet, table.columns.drop(name), {}), Quantity.SPEED):
            break
        parts = table[name].astype("str").str.extract(_WIND_GROUP)
        factors = {code: UNITS[Quantity.SPEED][unit][1] for code, unit in _GROUP_UNITS.items()}
        to_ms = parts[3].map(factors).astype(float)
        readings = {
            f"{name} speed (m/s)": parts[1].astype(float) * to_ms,
            f"{name} gust (m/s)": parts[2].astype(float) * to_ms,
            f"{name} direction (degrees)": pd.to_numeric(parts[0], errors="coerce"),
        }
        return replace(sheet, table=table.drop(columns=name).assign(**readings), kind="METAR")
    return sheet
