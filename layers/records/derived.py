"""What a record holds in another shape: wind components, units in cells, and constant columns."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...wind.records.sensors import Quantity
from ..tables.columns import numbers
from . import vocabulary as vocab
from .channels import Column, Statistic, describe, describe_all, describe_in, unit_scale
from .formats.statements import ELEVATION, position_in
from .long_tables import (
    column_called,
    height_column,
    heights_m,
    position_columns,
    unit_column,
    variable_column,
)
from .sheet import Sheet, placed
from .values import read_speeds, speeds_ms
from .vocabulary import says, unit_named, without, words

_WITH_UNIT = r"^(\d[\d.,]*) ?([A-Za-z°][A-Za-z/]*)$"
_EAST = r"u|ux|ugrd|uwnd|uwind|windu|uas?|ucomp|uvel|eastwards?|zonale?"
_NORTH = r"v|uy|vgrd|vwnd|vwind|windv|vas?|vcomp|vvel|northwards?|meridionale?"
_PERHAPS_EAST = r"x|uu|vx|wx|e|east|ew|we|este|est|leste|ost"
_PERHAPS_NORTH = r"y|vv|vy|wy|n|north|ns|sn|norte|nord"
"""These may also name a boom, or a coordinate."""
_COMPONENT = r"comp\w*|\w*komponente"


def spell_out(sheet: Sheet) -> Sheet:
    """Return the sheet with its units where the names are, and the facts of constant columns."""
    return _with_stated_columns(_by_unit_column(_lift_units(sheet)))


def join_components(sheet: Sheet) -> tuple[Sheet, dict[str, Column | None]]:
    """Add a speed and a direction for each pair of eastward and northward components.

    Also return the descriptions of the new columns, and None for each component. A speed or
    direction that the file gives at the same height is preferred to the one derived here.
    """
    known: dict[str, Column | None] = {}
    derived = {}
    for east, north in _pairs(sheet) if sheet.specified is None else ():
        known |= {east.name: None, north.name: None}
        if east.statistic is not Statistic.MEAN:
            continue
        u, v = (read_speeds(sheet, column, signed=True) for column in (east, north))
        level = f" {east.height_m:g} m" if east.height_m else ""
        why = f"the components `{east.name}` and `{north.name}`"
        # Components are in m/s by the convention of weather models, unless they state a unit.
        unit = east.unit or unit_named(Quantity.SPEED, sheet.station.speed_unit or "") or "m/s"
        speed = replace(east, name=f"speed{level} ({unit})", unit=unit, boom_deg=None, clarity=2)
        speed = replace(
            speed, rank=1, why=why, unit_why=east.unit_why or "the usual unit of components"
        )
        vane = Column(f"direction{level}", Quantity.DIRECTION, unit="degrees", rank=1, why=why)
        for column, values in (
            (speed, np.hypot(u, v)),
            (replace(vane, height_m=east.height_m), np.degrees(np.arctan2(-u, -v)) % 360),
        ):
            name = column.name
            if name in sheet.table or name in derived:
                name = f"{name} from {east.name}"
            derived[name], known[name] = values, replace(column, name=name)
    return replace(sheet, table=sheet.table.assign(**derived)) if derived else sheet, known


def _pairs(sheet: Sheet) -> list[tuple[Column, Column]]:
    """Return the columns whose names differ only in saying east and north."""
    pairs = []
    for east, north, sure in ((_EAST, _NORTH, True), (_PERHAPS_EAST, _PERHAPS_NORTH, False)):
        easts, norths = (
            {
                without(axis, words(name)): name
                for name in sheet.table.columns[:2000]
                if says(axis, words(name))
            }
            for axis in (east, north)
        )
        for rest, name in easts.items():
            if norths.get(rest, name) != name:
                names = name, norths[rest]
                if _are_components(sheet, names, rest, sure):
                    one, other = (
                        _as_speed(sheet, each, axis)
                        for each, axis in zip(names, (east, north), strict=True)
                    )
                    pairs.append((one, other))
    return pairs


def _are_components(sheet: Sheet, names: tuple[str, str], rest: str, sure: bool) -> bool:
    stated = f"{names[0]} {sheet.unit_texts.get(names[0], '')} {sheet.legends.get(names[0], '')}"
    of_wind = says(rf"{vocab.WIND}|{vocab.NAMES[Quantity.SPEED]}|{_COMPONENT}", words(stated))
    if says(f"{vocab.NO_READING}|water|stress|gust", rest) or vocab.has_other_unit(stated, ""):
        return False
    values = np.concatenate([numbers(sheet.table, name, strict=False) for name in names])
    signed = len(np.unique(values[(values < 0) & (values > -75)])) > 1
    if sure:
        units = "|".join(pattern for pattern, _, _ in vocab.UNITS[Quantity.SPEED].values())
        bare = not without(rf"{units}|{vocab.FILLER}|{vocab.MEAN}|{vocab.STD}", rest)
        return of_wind or bare or (signed and unit_named(Quantity.SPEED, stated) is not None)
    is_speed = of_wind or unit_named(Quantity.SPEED, stated) is not None
    return says(_COMPONENT, rest) or (signed and (is_speed or says("v[xy]", words(names[0]))))


def _as_speed(sheet: Sheet, name: str, axis: str) -> Column:
    column = describe_in(sheet, name, Quantity.SPEED) or Column(name, Quantity.SPEED)
    level = re.search(r"\b(\d{2,3})\b", without(axis, words(name)))
    if column.height_m is None and level:
        return replace(column, height_m=float(level[1]) or None, height_why="its name")
    return column


def _lift_units(sheet: Sheet) -> Sheet:
    """Move a unit that follows every number, as in `12 mph`, up to the column's name."""
    table, unit_texts = sheet.table, dict(sheet.unit_texts)
    for name, cells in sheet.table.iloc[:20, :2000].items():
        if any(re.match(_WITH_UNIT, str(cell)) for cell in cells) and describe(name):
            number, unit = table[name].astype("str").str.extract(_WITH_UNIT).T.to_numpy()
            if pd.Series(unit).nunique() == 1 and pd.notna(unit).mean() > 0.5:
                table = table.assign(**{name: np.where(pd.notna(number), number, table[name])})
                unit_texts[name] = unit[pd.notna(unit)][0]
            elif pd.Series(unit).nunique() > 1 and _is_speed(sheet, name):
                bare = table.assign(**{name: np.where(pd.notna(number), number, table[name])})
                units = pd.Series(unit, table.index)
                table = table.assign(**{name: _in_ms(replace(sheet, table=bare), name, units)})
                unit_texts[name] = "m/s"
    return replace(sheet, table=table, unit_texts=unit_texts)


def _is_speed(sheet: Sheet, name: str) -> bool:
    column = describe_in(sheet, name)
    return column is not None and column.quantity is Quantity.SPEED


def _by_unit_column(sheet: Sheet) -> Sheet:
    """Convert the speeds to m/s where a column gives a unit that changes from row to row."""
    name = unit_column(sheet.table)
    if name is None or sheet.specified is not None or sheet.table[name].nunique() < 2:
        return sheet
    units = sheet.table[name].replace("", None)
    if not any(unit_named(Quantity.SPEED, str(unit)) for unit in units.unique()[:50]):
        return sheet
    speeds = {
        c.name: _in_ms(sheet, c.name, units)
        for c in describe_all(sheet, sheet.table.columns, {})
        if c.quantity is Quantity.SPEED and c.unit is None
    }
    converted = replace(sheet, table=sheet.table.assign(**speeds))
    return converted.stating(f"converted from the units in the column `{name}`", speed_unit="m/s")


def _in_ms(sheet: Sheet, name: str, units: pd.Series) -> np.ndarray:
    """Return a column's speeds in m/s, given each row's unit. A blank unit is the one above it."""
    values, units = np.full(len(units), np.nan), units.ffill().bfill()
    for text, rows in units.groupby(units.to_numpy()).indices.items():
        unit = unit_named(Quantity.SPEED, str(text))
        column = Column(name, Quantity.SPEED, unit=unit, scale=unit_scale(str(text)))
        values[rows] = speeds_ms(replace(sheet, table=sheet.table.iloc[rows]), column)
        if unit is None and np.isfinite(values[rows]).any():
            raise InputError(
                f"{sheet.table.attrs.get('path')}, line {units.index[rows[0]]}: {str(text)[:40]!r} "
                "is not a known unit of speed. Write m/s, knots, mph or km/h."
            )
    return values


def _with_stated_columns(sheet: Sheet) -> Sheet:
    """Take the station's unit, height, position and elevation from columns that state them."""
    table = sheet.table

    def usual(name: str) -> float:
        return float(pd.Series(numbers(table.iloc[:5000], name, strict=False)).median())

    if (unit := unit_column(table)) and table[unit].nunique() == 1:
        text = str(table[unit].iloc[0])
        sheet = sheet.stating(
            f"the column `{unit}`", speed_unit=text if unit_named(Quantity.SPEED, text) else None
        )
    if (variable := variable_column(table)) and table[variable].nunique() == 1:
        sheet = replace(sheet, preamble=f"Parameter: {table[variable].iloc[0]}\n{sheet.preamble}")
    if (height := height_column(table)) and table[height].nunique() == 1:
        metres = float(heights_m(table.iloc[:1], height, sheet.unit_texts.get(height, ""))[0])
        sheet = sheet.stating(
            f"the column `{height}`", height_m=metres if 0 < metres < 1000 else None
        )
    if position := position_columns(table):
        source = f"the columns `{position[0]}` and `{position[1]}`"
        sheet = sheet.stating(source, lonlat=placed(*map(usual, position)))
    elif sheet.station.lonlat is None and (gps := column_called(table, "gps|position|coordinates")):
        sheet = sheet.stating(
            f"the column `{gps}`", lonlat=position_in(str(table[gps].iloc[0])[:80])
        )
    if ground := column_called(table, ELEVATION, "m|ft|station"):
        metres = usual(ground) * (vocab.FOOT_M if says("ft|feet", words(ground)) else 1)
        sheet = sheet.stating(
            f"the column `{ground}`", elevation_m=metres if -500 < metres < 7000 else None
        )
    return sheet
