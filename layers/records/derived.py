"""Columns that a record holds in another shape: wind components, packed fields, units in cells."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...wind.records.sensors import Quantity
from ..tables.columns import find_column, numbers
from .channels import describe, unit_named, words
from .formats import ISD_ERRONEOUS, Sheet

_WITH_UNIT = r"^(\d[\d.,]*) ?([A-Za-z°][A-Za-z/]*)$"


def spell_out(sheet: Sheet) -> Sheet:
    """The sheet with a plain column for each quantity, and its units where the names are."""
    sheet = replace(sheet, table=_unpack_isd(_join_components(sheet.table)))
    return _with_stated_columns(_lift_units(sheet))


def _join_components(table: pd.DataFrame) -> pd.DataFrame:
    """Add speed and direction where a reanalysis gives the components, as `u100` and `v100`."""
    by_words = {re.sub(r"( m)?( m s| ms)?$", "", words(name)): name for name in table.columns}
    has_speed = any(re.search(r"speed|spd|\bws\b", text) for text in by_words)
    for text, east in by_words.items():
        level = re.fullmatch(r"u( \d+)?", text)
        if level and not has_speed and (north := by_words.get(f"v{level[1] or ''}")):
            u, v = (numbers(table, name, strict=False) for name in (east, north))
            height = f"{level[1]} m" if level[1] else ""
            derived = {
                f"speed{height} (m/s)": np.hypot(u, v),
                f"direction{height}": np.degrees(np.arctan2(-u, -v)) % 360,
            }
            table = table.drop(columns=[east, north]).assign(**derived)
    return table


def _unpack_isd(table: pd.DataFrame) -> pd.DataFrame:
    """NOAA's Global Hourly tables pack the wind into one cell, as `320,1,N,0057,1`."""
    if "WND" not in table:
        return table
    fields = table["WND"].astype("str").str.extract(r"^(\d{3}),(\w),(\w),(\d{4}),(\w)$")
    if fields[0].isna().all():
        return table
    tenths = fields[3].astype(float).mask(fields[4].isin(ISD_ERRONEOUS) | (fields[3] == "9999"))
    derived = {
        "speed 10 m (m/s)": tenths.mask(tenths.isna() & (fields[2] == "C"), 0) / 10,
        "direction": fields[0].astype(float).mask(fields[1].isin(ISD_ERRONEOUS)),
    }
    return table.assign(**derived)


def _lift_units(sheet: Sheet) -> Sheet:
    """Move a unit that follows every number, as in `12 mph`, up to the column's name."""
    table, unit_texts = sheet.table, dict(sheet.unit_texts)
    for name, cells in sheet.table.items():
        if any(re.match(_WITH_UNIT, str(cell)) for cell in cells[:20]) and describe(name):
            number, unit = cells.astype("str").str.extract(_WITH_UNIT).T.to_numpy()
            if pd.Series(unit).nunique() == 1 and pd.notna(unit).mean() > 0.5:
                table = table.assign(**{name: np.where(pd.notna(number), number, cells)})
                unit_texts[name] = unit[pd.notna(unit)][0]
    return replace(sheet, table=table, unit_texts=unit_texts)


def _with_stated_columns(sheet: Sheet) -> Sheet:
    """A column of units or heights that holds one value throughout speaks for the station."""
    station, table = sheet.station, sheet.table
    unit = find_column(table, "unit", "units", "speed_unit")
    if unit and table[unit].nunique() == 1:
        station = replace(station, speed_unit=unit_named(Quantity.SPEED, str(table[unit].iloc[0])))
    height = find_column(table, "height_m", "height (m)")
    if height and table[height].nunique() == 1:
        height_m = float(numbers(table, height, strict=False)[0])
        station = replace(station, height_m=height_m if 0 < height_m < 1000 else station.height_m)
    return replace(sheet, station=station)
