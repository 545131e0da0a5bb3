"""Formats with no row of names, whose fields are known by their positions."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ...tables.columns import parse_number
from ...tables.tables import check_size
from ..sheet import Sheet, Station, placed
from .services import ISD_ERRONEOUS

_ISD_LINE = r"\d{4}\w{6}\d{17}\w[+-]\d{5}[+-]\d{6}"


@dataclass(frozen=True)
class Layout:
    """A format whose rows match `row`. `fields` places each column in a row or in its cells."""

    name: str
    signature: str
    """A pattern for the start of the file."""
    row: str
    cells: Callable[[str], Sequence[str]]
    fields: dict[str, int | slice]
    station: Callable[[str], Station]
    """Reads the station from the first line."""
    missing: tuple[float, ...] = ()


def open_headless(text: str, path: Path) -> Sheet | None:
    """Return the sheet of a file in one of `LAYOUTS`, or None if it is in none of them."""
    head = text[:4000].lstrip("\n")
    layout = next((each for each in LAYOUTS if re.match(each.signature, head)), None)
    if layout is None:
        return None
    check_size(text.count("\n"), len(layout.fields), path)
    is_row, places = re.compile(layout.row).match, list(layout.fields.values())
    rows = {}
    for number, line in enumerate(text.split("\n"), 1):
        if is_row(line):
            cells = layout.cells(line)
            rows[number] = [_field(line, cells, place) for place in places]
    index = pd.Index(list(rows), name="line")
    table = pd.DataFrame(list(rows.values()), index, list(layout.fields), dtype=object)
    table.attrs = {"path": str(path), "decimal": "."}
    specified = {name: name for name in layout.fields}
    sheet = Sheet(table, kind=layout.name, specified=specified, missing=layout.missing)
    return sheet.stating(f"the {layout.name} format", layout.station(head.partition("\n")[0]))


def _field(line: str, cells: Sequence[str], place: int | slice) -> str:
    if isinstance(place, slice):
        return line[place].strip()
    return cells[place].strip(' "') if place < len(cells) else ""


def _isd_cells(line: str) -> list[str]:
    """Return direction, speed, temperature and pressure: blank if missing or found wrong."""
    cells = []
    for start, stop in ((60, 63), (65, 69), (87, 92), (99, 104)):
        absent = re.fullmatch(r"\+?9+", line[start:stop]) or line[stop : stop + 1] in ISD_ERRONEOUS
        cells.append("" if absent else line[start:stop])
    cells[1] = cells[1] or ("0" if line[64:65] == "C" else "")
    return cells


def _isd_station(line: str) -> Station:
    elevation_m = parse_number(line[46:51])
    return Station(
        name=f"ISD station {line[4:10]}-{line[10:15]}",
        lonlat=placed(int(line[34:41]) / 1000, int(line[28:34]) / 1000),
        elevation_m=elevation_m if elevation_m < 9999 else None,
        utc_offset_h=0.0,
        height_m=10.0,
    )


def _separated(line: str) -> list[str]:
    return line.split(next((mark for mark in "\t;" if line.count(mark) > 8), ","))


def _epw_station(line: str) -> Station:
    cells = [cell.strip(' "') for cell in _separated(line)] + [""] * 10
    lat, lon, offset_h, elevation_m = map(parse_number, cells[6:10])
    station = Station(cells[1], placed(lon, lat), height_m=10.0, stamps_end=True)
    return replace(
        station,
        elevation_m=elevation_m if elevation_m > -500 else None,
        utc_offset_h=offset_h if abs(offset_h) <= 14 else None,
    )


_TMY2_HEAD = r" ?\d{5} (.{22}) .. +(-?\d\d?) ([NS]) +(\d+) +(\d+) ([EW]) +(\d+) +(\d+) +(-?\d+)"


def _tmy2_station(line: str) -> Station:
    name, zone, north, *lat, east, degrees, minutes, elevation = re.findall(_TMY2_HEAD, line)[0]
    lonlat = placed(
        (float(degrees) + float(minutes) / 60) * (1 if east == "E" else -1),
        (float(lat[0]) + float(lat[1]) / 60) * (1 if north == "N" else -1),
    )
    return Station(name.strip(), lonlat, float(elevation), float(zone), 10.0, None, True, True)


def _in_utc(line: str) -> Station:
    return Station(utc_offset_h=0.0)


_VANE = "direction (degrees)"
# fmt: off
LAYOUTS = (
    Layout("NOAA ISD", _ISD_LINE, _ISD_LINE, _isd_cells, {
        "station": slice(4, 15), "timestamp": slice(15, 27), "speed (0.1 m/s)": 1, _VANE: 0,
        "temperature (0.1 C)": 2, "sea level pressure (0.1 hPa)": 3}, _isd_station),
    Layout("NOAA ISD-Lite", r"\d{4}( \d\d){3}( +-?\d{1,5}){8} *(\n|$)", r"\d{4} ", str.split, {
        "year": 0, "month": 1, "day": 2, "hour": 3, "speed (0.1 m/s)": 8, _VANE: 7,
        "temperature (0.1 C)": 4, "sea level pressure (0.1 hPa)": 6},
        lambda line: Station(utc_offset_h=0.0, height_m=10.0), (-9999,)),
    Layout("NOAA GSOD", r"STN--- +WBAN +YEARMODA", r"\w{6} +\d{5} +\d{8}", str.split, {
        "station": 0, "date": 2, "speed (knots)": 13, "gust (knots)": 16, "temperature (F)": 3,
        "pressure (hPa)": 9, "sea level pressure (hPa)": 7}, _in_utc),
    Layout("EnergyPlus weather", r'(?is)"?LOCATION"?[,;\t].*?\n"?DESIGN CONDITIONS', r'"?\d{4}\W',
        _separated, {
        "year": 0, "month": 1, "day": 2, "hour": 3, "speed (m/s)": 21, _VANE: 20,
        "temperature (C)": 6, "pressure (Pa)": 9}, _epw_station),
    Layout("TMY2", _TMY2_HEAD, r" \d{20}", str.split, {
        "year": slice(1, 3), "month": slice(3, 5), "day": slice(5, 7), "hour": slice(7, 9),
        "speed (0.1 m/s)": slice(95, 98), _VANE: slice(90, 93),
        "temperature (0.1 C)": slice(67, 71), "pressure (hPa)": slice(84, 88)}, _tmy2_station),
)
# fmt: on
