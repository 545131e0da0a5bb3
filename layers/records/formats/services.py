"""The tables of weather services whose column codes are explained only in a specification."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from ....errors import InputError
from ...tables.columns import column_key, find_column, numbers, parse_number, require_column
from ...tables.tables import split_line
from ..sheet import Sheet, Station, placed

ISD_ERRONEOUS = ("3", "7")
"""The quality codes of a reading that NOAA found to be wrong."""
GHCN_BAD = ("2", "3", "6", "7")
_UTC = Station(utc_offset_h=0.0)
_SPEED, _GUST, _VANE = "wind speed (m/s)", "wind gust (m/s)", "wind direction (degrees)"
_AIR, _PRESSURE, _REDUCED = "temperature (C)", "pressure (hPa)", "sea level pressure (hPa)"


@dataclass(frozen=True)
class Service:
    """A format that is known by its columns' names, which are given as `column_key` spells them."""

    name: str
    signature: str
    """The columns that it must have. `|` separates alternatives."""
    columns: dict[str, str] = field(default_factory=dict)
    """The meaning of each useful column. If there are none, the names speak for themselves."""
    station: Station | None = None
    prepare: Callable[[Sheet], Sheet] | None = None


def as_service(sheet: Sheet) -> Sheet:
    """Return the sheet with the meanings that its service's specification gives, if it has one."""
    names = {column_key(name): name for name in reversed(sheet.table.columns)}
    for service in SERVICES:
        if all(names.keys() & need.split("|") for need in service.signature.split()):
            meanings = {names[key]: text for key, text in service.columns.items() if key in names}
            sheet = replace(sheet, kind=service.name, specified=meanings or None)
            own_h, source = sheet.station.utc_offset_h, sheet.sources.get("utc_offset_h", "")
            sheet = sheet.stating(f"the {service.name} format", service.station)
            sheet = sheet.stating(source, utc_offset_h=own_h)
            return service.prepare(sheet) if service.prepare else sheet
    return _by_first_line(sheet)


def _by_first_line(sheet: Sheet) -> Sheet:
    if re.match(r"\W*TOA5", sheet.preamble):  # Campbell Scientific's timestamps close their steps.
        return replace(sheet, kind="Campbell TOA5").stating("the TOA5 format", stamps_end=True)
    cells = _first_line(sheet)
    names = {re.sub(r"\d.*", "", column_key(name)) for name in sheet.table.columns}
    if "speed" in names and names <= {"speed", "direction", "temperature", "pressure"}:
        lat, lon, elevation_m = map(parse_number, cells[5:8])
        if lonlat := placed(lon, lat):
            station = Station(cells[1], lonlat, elevation_m if elevation_m > -500 else None)
            return replace(sheet, kind="SAM wind resource").stating("its first line", station)
    return sheet


def _first_line(sheet: Sheet) -> list[str]:
    lines = [line for line in sheet.preamble.split("\n") if len(re.findall(r"\d+", line)) > 3]
    return (
        split_line(lines[0][:1000] if lines else "", sheet.table.attrs.get("delimiter", ","))
        + [""] * 8
    )


def _tmy3(sheet: Sheet) -> Sheet:
    cells = _first_line(sheet)
    offset_h, lat, lon, elevation_m = map(parse_number, cells[3:7])
    return sheet.stating(
        "its first line",
        name=cells[1] or None,
        lonlat=placed(lon, lat),
        elevation_m=elevation_m if elevation_m > -500 else None,
        utc_offset_h=offset_h if abs(offset_h) <= 14 else None,
    )


def _ghcn(sheet: Sheet) -> Sheet:
    table = sheet.table
    for name in sheet.specified or ():
        if code := find_column(table, f"{name}_quality_code"):
            table = table.assign(**{name: table[name].mask(table[code].isin(GHCN_BAD), "")})
    return replace(sheet, table=table)


def _global_hourly(sheet: Sheet) -> Sheet:
    """Unpack cells such as `320,1,N,0057,1`, in which each reading has its quality code."""

    def unpacked(name: str, pattern: str) -> pd.Series:
        column = find_column(sheet.table, name)
        cells = sheet.table[column] if column else pd.Series("", sheet.table.index)
        parts = cells.astype("str").str.extract(pattern)
        absent = parts[0].str.fullmatch(r"\+?9+", na=True) | parts[1].isin(ISD_ERRONEOUS)
        return parts[0].astype(float).mask(absent)

    speed_ms = unpacked("wnd", r",(\d{4}),(\w)$") / 10
    if (unpacked("wnd", r"^(\d{3}),(\w),").isna() & speed_ms.isna()).all():
        return replace(sheet, kind=None)
    calm = sheet.table[find_column(sheet.table, "wnd")].str.contains(",C,") & speed_ms.isna()
    readings = {
        "speed 10 m (m/s)": speed_ms.mask(calm, 0),
        "direction": unpacked("wnd", r"^(\d{3}),(\w),"),
        "temperature (C)": unpacked("tmp", r"^([+-]\d{4}),(\w)$") / 10,
        _REDUCED: unpacked("slp", r"^(\d{5}),(\w)$") / 10,
    }
    specified = {name: name for name in readings} | {"direction": _VANE}
    return replace(sheet, table=sheet.table.assign(**readings), specified=specified)


def _lcd(sheet: Sheet) -> Sheet:
    """Leave out the summaries. The edition, metric or not, shows in the size of the pressures."""
    table = sheet.table
    if kind := find_column(table, "report_type"):
        table = table[~table[kind].isin(["SOD", "SOM"])]
    meanings = sheet.specified or {}
    # An `s` after a reading marks it as suspect.
    table = table.assign(
        **{n: table[n].str.replace(r"(?<=\d)s$", "", regex=True) for n in meanings}
    )
    gauges = [name for name in table if re.match(r"(?i)hourly\W?(st|sea|alt).*(ure|ing)$", name)]
    sizes = [pd.Series(numbers(table, name, strict=False)).median() for name in gauges]
    if any(size < 40 for size in sizes):
        units = {"m/s": "mph", "(C)": "(F)", "hPa": "inHg"}
        meanings = {
            n: re.sub(r"m/s|\(C\)|hPa", lambda u: units[u[0]], t) for n, t in meanings.items()
        }
    elif not any(size > 500 for size in sizes):
        meanings = {name: re.sub(r" \((m/s|C)\)", "", text) for name, text in meanings.items()}
        sheet = replace(sheet, unit_in_doubt=("mph", "m/s"))
    return replace(sheet, table=table, specified=meanings)


def _gsod(sheet: Sheet) -> Sheet:
    """Restore the thousand that station pressures of 1000 hPa or more have lost."""
    if not (name := find_column(sheet.table, "stp")):
        return sheet
    hpa = pd.Series(numbers(sheet.table, name, strict=False), sheet.table.index)
    hpa = hpa.mask(hpa == 999.9).mask(hpa < 100, hpa + 1000)
    return replace(sheet, table=sheet.table.assign(**{name: hpa}))


def _ghcn_daily(sheet: Sheet) -> Sheet:
    """Tell the archive's whole tenths of m/s from an order's decimals, which may be mph or m/s."""
    speeds = pd.Series(numbers(sheet.table, require_column(sheet.table, "awnd"), strict=False))
    if (speeds.dropna() % 1 == 0).all():
        return sheet
    meanings = {name: text.partition(" (0.1")[0] for name, text in (sheet.specified or {}).items()}
    return replace(sheet, specified=meanings, unit_in_doubt=("mph", "m/s"))


def _knmi(sheet: Sheet) -> Sheet:
    return sheet.stating("the KNMI format", stamps_end=find_column(sheet.table, "hh") is not None)


def _refuse_extremes(sheet: Sheet) -> Sheet:
    raise InputError(
        f"{sheet.table.attrs['path']} holds only the extremes of each step, and no mean speed. "
        "Download the DWD's product `wind`, not `extreme_wind`."
    )


# fmt: off
SERVICES = (
    Service("TMY3", "datemmddyyyy timehhmm wspdms", {},
            Station(height_m=10.0, typical_year=True, stamps_end=True), _tmy3),
    Service("NOAA GHCN hourly", "windspeed windspeedqualitycode windspeedreporttype", {
        "windspeed": _SPEED, "windgust": _GUST, "winddirection": _VANE, "temperature": _AIR,
        "stationlevelpressure": _PRESSURE, "sealevelpressure": _REDUCED}, _UTC, _ghcn),
    Service("NOAA Global Hourly", "date wnd", {}, _UTC, _global_hourly),
    Service("NOAA LCD", "date hourlywindspeed reporttype", {
        "hourlywindspeed": _SPEED, "hourlywindgustspeed": _GUST, "hourlywinddirection": _VANE,
        "hourlydrybulbtemperature": _AIR, "hourlystationpressure": _PRESSURE,
        "hourlysealevelpressure": _REDUCED}, prepare=_lcd),
    Service("NOAA GSOD", "wdsp mxspd", {
        "wdsp": "wind speed (knots)", "gust": "wind gust (knots)", "temp": "temperature (F)",
        "stp": _PRESSURE, "slp": _REDUCED}, _UTC, _gsod),
    Service("NOAA GHCN daily", "date awnd", {
        "awnd": "wind speed (0.1 m/s)", "wsf5": "wind gust (0.1 m/s)", "awdr": _VANE},
        prepare=_ghcn_daily),
    Service("NOAA NDBC", "yy|yyyy mm dd hh wspd|spd wdir|wd|dir gst|gdr|wvht|atmp", {
        "wspd": _SPEED, "spd": _SPEED, "gst": _GUST, "wdir": _VANE, "wd": _VANE, "dir": _VANE,
        "atmp": _AIR, "pres": _REDUCED, "bar": _REDUCED}, _UTC),
    Service("ASOS (Iowa Environmental Mesonet)", "station valid|validutc sknt|sped", {
        "sknt": "wind speed (knots)", "sped": "wind speed (mph)", "gust": "wind gust (knots)",
        "drct": _VANE, "tmpf": "temperature (F)", "tmpc": _AIR, "mslp": _REDUCED}),
    Service("DWD", "stationsid messdatum f|ff|ff10|fm", {
        "f": _SPEED, "ff": _SPEED, "ff10": _SPEED, "fm": _SPEED, "fx": _GUST, "d": _VANE,
        "dd": _VANE, "dd10": _VANE, "tmk": _AIR, "pm": _PRESSURE}, _UTC),
    Service("DWD", "stationsid messdatum fx10|fx911", prepare=_refuse_extremes),
    Service("KNMI", "stn yyyymmdd fh|fg", {
        "fh": "wind speed (0.1 m/s)", "fg": "wind speed (0.1 m/s)", "dd": _VANE, "ddvec": _VANE,
        "fx": "wind gust (0.1 m/s)", "fxx": "wind gust (0.1 m/s)", "t": "temperature (0.1 C)",
        "tg": "temperature (0.1 C)", "p": "sea level pressure (0.1 hPa)",
        "pg": "sea level pressure (0.1 hPa)"}, _UTC, _knmi),
    Service("Météo-France", "numposte ff|ffm", {
        "ff": "wind speed at 10 m (m/s)", "ffm": "wind speed at 10 m (m/s)", "fxi": _GUST,
        "dd": _VANE, "t": _AIR, "tm": _AIR, "pstat": _PRESSURE, "pmer": _REDUCED}),
    Service("Météo-France SYNOP", "numersta ff dd", {
        "ff": "wind speed at 10 m (m/s)", "dd": _VANE, "t": "temperature (K)",
        "pres": "pressure (Pa)", "pmer": "sea level pressure (Pa)"}, _UTC),
    Service("AEMET daily", "indicativo velmedia", {
        "velmedia": _SPEED, "racha": _GUST, "tmed": _AIR}),
    Service("ECCC GeoMet", "climateidentifier windspeed winddirection", {
        "windspeed": "wind speed (km/h)", "winddirection": "wind direction (tens of degrees)",
        "temp": _AIR, "stationpressure": "pressure (kPa)"}),
    Service("MeteoSwiss", "fkl010h0|fkl010z0", {
        "fkl010h0": _SPEED, "fkl010z0": _SPEED, "fkl010h1": _GUST, "fkl010z1": _GUST,
        "dkl010h0": _VANE, "dkl010z0": _VANE, "tre200h0": _AIR, "tre200s0": _AIR,
        "prestah0": _PRESSURE, "prestas0": _PRESSURE}, _UTC),
    Service("Meteostat", "wspd wdir wpgt", {
        "wspd": "wind speed (km/h)", "wpgt": "wind gust (km/h)", "wdir": _VANE, "temp": _AIR,
        "tavg": _AIR, "pres": _REDUCED}),
    Service("Vortex", "yyyymmdd hhmm mms ddeg", {
        "mms": _SPEED, "ddeg": _VANE, "tc": _AIR, "prehpa": _PRESSURE}),
)
# fmt: on
