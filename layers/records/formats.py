"""Logger, station and reanalysis files, each opened as a table and a description of its station."""

import csv
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...wind.records.sensors import Quantity
from ..access.files import read_text
from ..tables.columns import column_key, parse_number
from ..tables.tables import parse_table, read_table
from ..tables.workbooks import is_workbook
from .channels import FOOT_M, describe, unit_named

_ISD_LINE = re.compile(r"\d{4}\w{6}\d{17}\w[+-]\d{5}[+-]\d{6}")
ISD_ERRONEOUS = ("3", "7")
"""The quality codes of a reading that NOAA found wrong."""
_HEAD_LINES, _HEAD_CHARACTERS, _MOST_NAMES = 30, 200_000, 200
_TMY3_KEYS = {"datemmddyyyy", "timehhmm", "wspdms"}
_NUMBER = r"([+-]?\d+(?:[.,]\d+)?)"


@dataclass(frozen=True)
class Station:
    """What a file says of where and how its readings were taken."""

    name: str | None = None
    lonlat: tuple[float, float] | None = None
    elevation_m: float | None = None
    utc_offset_h: float | None = None
    height_m: float | None = None
    """Of the anemometer, where the column's name does not give it."""
    speed_unit: str | None = None
    typical_year: bool = False
    """Whether its months were picked from different years."""
    stamps_end: bool = False
    """Whether a timestamp marks the end of its step."""


@dataclass(frozen=True)
class Sheet:
    """A record before it is understood. The two mappings are by column name."""

    table: pd.DataFrame
    station: Station
    unit_texts: dict[str, str] = field(default_factory=dict)
    booms_deg: dict[str, float] = field(default_factory=dict)


def open_sheet(path: Path) -> Sheet:
    """Tell a file's format by its content."""
    if is_workbook(path):
        return _plain(read_table(path))
    text = read_text(path)
    lines = text[:_HEAD_CHARACTERS].split("\n")[:_HEAD_LINES]
    if _ISD_LINE.match(lines[0]):
        return _isd(text, path)
    if re.match(r"#?YY(YY)? +MM +DD +hh", lines[0]):
        return _with_station(_plain(parse_table(text, path, header_line=1)), utc_offset_h=0.0)
    if data := re.search(r"(?m)^(Data|-END HEADER-)\s*\n", text[:_HEAD_CHARACTERS]):
        header_line = text.count("\n", 0, data.end()) + 1
        sheet = _plain(parse_table(text, path, header_line=header_line), text[: data.start()])
        return replace(sheet, booms_deg=_nrg_booms(text[: data.start()], sheet.table))
    table = parse_table(text, path, header_line=_speed_header(lines))
    above = [
        line for line in lines[: table.attrs["preamble"].count("\n") + 1] if re.search(r"\w", line)
    ]
    if table.attrs["preamble"] and above and set(map(column_key, table.columns)) >= _TMY3_KEYS:
        return _tmy3(table, above[-1])
    # Campbell Scientific's timestamps close their steps.
    if any(re.match(r"\W*TOA5", line) for line in above):
        return _with_station(_plain(table), stamps_end=True)
    return _plain(table)


def _speed_header(lines: list[str]) -> int | None:
    """The line of names that includes a wind speed, above the readings and any rows of units."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if re.search(r"\w", line)]
    for place, (number, line) in enumerate(filled):
        separator = max(",;\t|", key=line.count)
        names = line.split(separator)
        below = (text for _, text in filled[place + 1 : place + 4])
        readings = next((text for text in below if re.match(r"\W*\d", text)), "")
        fits = len(names) > 1 and abs(line.count(separator) - readings.count(separator)) <= 1
        if fits and not any(np.isfinite(parse_number(name)) for name in names[:_MOST_NAMES]):
            columns = filter(None, map(describe, names[:_MOST_NAMES]))
            if any(column.quantity is Quantity.SPEED for column in columns):
                return number
    return None


def _with_station(sheet: Sheet, **stated: float | bool) -> Sheet:
    return replace(sheet, station=replace(sheet.station, **stated))  # type: ignore[arg-type]


def _plain(table: pd.DataFrame, preamble: str | None = None) -> Sheet:
    """Set aside rows of units under the header, and read the text above it."""
    preamble = preamble or table.attrs["preamble"]
    listed = dict(re.findall(r"(?m)^(\w+) .*\((.+)\) *$", preamble))
    unit_texts = {name: listed.get(name, "") for name in table.columns}
    while len(table) and not any(re.match(r"[+-]?\.?\d", cell) for cell in table.iloc[0]):
        unit_texts = {name: f"{unit_texts[name]} {cell}" for name, cell in table.iloc[0].items()}
        table = table.iloc[1:]
    return Sheet(table, _station(preamble), unit_texts)


def _station(preamble: str) -> Station:
    def stated(pattern: str) -> re.Match[str] | None:
        return re.search(pattern, preamble, re.IGNORECASE)

    def degrees(label: str, negative: str) -> float:
        found = stated(rf"\b{label}\W*?([NSEW]?)\s*{_NUMBER}°?\s?([NSEW]\b)?")
        if not found:
            return np.nan
        side = (found[1] or found[3] or "").upper()
        return -abs(parse_number(found[2])) if side == negative else parse_number(found[2])

    def metres(label: str) -> float | None:
        found = stated(rf"(?m)^\W*{label}(?:[^\n=]*=|\W*?)[ \t]*{_NUMBER} ?(f)?")
        return parse_number(found[1]) * (FOOT_M if found[2] else 1) if found else None

    zone = stated(r"(?:time ?zone\W+|\bin )UTC ?(?:([+-])(\d+):?(\d\d)?)?")
    unit = stated(r"(?:calm threshold|speeds?(?: units?)? ?(?:in|=|:|,|\())(.*)")
    lonlat = placed(degrees("longitude", "W"), degrees("latitude", "S"))
    solar_offset_h = float(round(lonlat[0] / 15)) if lonlat and stated(r"\bin LST\b") else None
    return Station(
        lonlat=lonlat,
        elevation_m=metres("elevation"),
        utc_offset_h=_offset_h(zone) if zone else solar_offset_h,
        height_m=metres("(?:anemometer|measurement) height"),
        speed_unit=unit_named(Quantity.SPEED, unit[1]) if unit else None,
        stamps_end=stated("time stamps indicate the end") is not None,
    )


def _offset_h(zone: re.Match[str]) -> float:
    hours = int(zone[2] or 0) + int(zone[3] or 0) / 60
    return -hours if zone[1] == "-" else hours


def placed(lon: float, lat: float) -> tuple[float, float] | None:
    """A position, unless it is impossible or the 0, 0 that programs write for none."""
    return (lon, lat) if abs(lon) <= 360 and abs(lat) <= 90 and (lon or lat) else None


def _tmy3(table: pd.DataFrame, first_line: str) -> Sheet:
    """NREL's typical meteorological year. Its winds are those of a standard 10 m mast."""
    cells = next(csv.reader([first_line[:1000]], delimiter=table.attrs["delimiter"])) + [""] * 7
    offset_h, lat, lon, elevation_m = (parse_number(cell) for cell in cells[3:7])
    station = Station(
        name=cells[1],
        lonlat=placed(lon, lat),
        elevation_m=elevation_m if np.isfinite(elevation_m) else None,
        utc_offset_h=offset_h if np.isfinite(offset_h) else None,
        height_m=10.0,
        typical_year=True,
    )
    return Sheet(table, station)


def _nrg_booms(preamble: str, table: pd.DataFrame) -> dict[str, float]:
    """The exact bearings that an NRG export's header gives for its channels."""
    bearings = dict(re.findall(r"Channel:\t(\d+)\n(?:.+\n)*?Bearing:\t(\d+\.?\d*)", preamble))
    channels = {name: re.match(r"Ch(\d+)_Anem", name) for name in table.columns}
    return {
        name: float(bearings[channel[1]])
        for name, channel in channels.items()
        if channel and channel[1] in bearings
    }


def _isd(text: str, path: Path) -> Sheet:
    """NOAA's Integrated Surface Database: fixed columns, in tenths, with nines for missing."""
    lines = pd.Series([line[:105] for line in text.split("\n") if _ISD_LINE.match(line)])

    def reading(start: int, stop: int, scale: float) -> pd.Series:
        cells = lines.str[start:stop]
        absent = cells.str.fullmatch(r"\+?9+") | lines.str[stop].isin(ISD_ERRONEOUS)
        return pd.to_numeric(cells.mask(absent), errors="coerce") / scale

    speed_ms = reading(65, 69, 10)
    table = pd.DataFrame(
        {
            "timestamp": lines.str[15:27],
            "speed (m/s)": speed_ms.mask(speed_ms.isna() & (lines.str[64] == "C"), 0),
            "direction": reading(60, 63, 1),
            "temperature (C)": reading(87, 92, 10),
        }
    )
    table.attrs = {"path": str(path)}
    first = lines[0]
    elevation_m = parse_number(first[46:51])
    station = Station(
        name=f"ISD station {first[4:10]}-{first[10:15]}",
        lonlat=placed(int(first[34:41]) / 1000, int(first[28:34]) / 1000),
        elevation_m=elevation_m if elevation_m < 9999 else None,
        utc_offset_h=0.0,
        height_m=10.0,
    )
    return Sheet(table, station)
