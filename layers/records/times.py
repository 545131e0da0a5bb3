"""The timestamps of a wind record, however they are written."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from .channels import words

_PARTS = {
    "year": r"year|yr|yy|yyyy",
    "month": r"month|mo|mon|mm",
    "day": r"day|dy|dd",
    "day of year": r"doy|jday|day of year|julian day",
    "hour": r"hour|hr|hh",
    "minute": r"minute|min|mn|mi|mm( \d)?",
}
_DATE = r"\b(date|datum|fecha|data|day)\b"
_TIME = r"\b(time|hour|hora|heure|zeit|uhrzeit|hhmm)\b"
_STAMP = r"\b(date ?time|time ?stamp|valid|zeitstempel|period)\b"
_ZONE = r"(?<=\d)\s*(?:Z|UTC|GMT|(?:UTC|GMT)?([+-])(\d{1,2}):?(\d\d)?)$"
_CLOCK = r"(?:[T\s,]+(\d{1,2})(?:[:.h](\d\d))?(?::(\d\d(?:\.\d+)?))?\s*([AaPp])?\.?[Mm]?\.?)?$"
_ISO = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?"
_YEARS = (1800, 2200)
_SPLIT_DATE = r"^(\d{1,4})[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ](\d{1,4})"
_PACKED_DATE = r"^(\d{4})(\d\d)(\d\d)[T ]?(?:(\d\d):?(\d\d)?:?(\d\d)?)?()$"
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_UNIX_TIME = r"1[0-8]\d{8}(?:\d{3}|\.\d+)?"
"""Seconds or milliseconds since 1970, for 2001 to 2030. A packed date starts with 19 or 20."""
_SPREADSHEET_EPOCH = "1899-12-30"


def time_columns(table: pd.DataFrame, skip: Collection[str] = ()) -> dict[str, str]:
    """The columns that tell the time, by role: `date` and perhaps `time`, or `year`, `month`..."""
    names = [name for name in table.columns if name not in skip]
    parts: dict[str, str] = {}
    for role, pattern in _PARTS.items():
        free = (name for name in names if name not in parts.values())
        if found := next((name for name in free if re.fullmatch(pattern, words(name))), None):
            parts[role] = found
    if {"year", "month", "day"} <= parts.keys() or {"year", "day of year"} <= parts.keys():
        return parts
    stamp, date, time = (
        next((name for name in names if re.search(pattern, words(name))), None)
        for pattern in (_STAMP, _DATE, _TIME)
    )
    if date and time and date != time and not stamp:
        return {"date": date, "time": time}
    dated = (name for name in names if re.match(_SPLIT_DATE, str(table[name].iloc[0])))
    whole = stamp or date or time or (next(dated, None) if len(table) else None)
    return {"date": whole} if whole else {}


def read_times(
    table: pd.DataFrame, columns: dict[str, str], source: str, date_order: str | None
) -> tuple[pd.Series, float | None]:
    """Each row's time (NaT where it has none), and the clock's offset from UTC if it is stated."""
    if "year" in columns:
        parts = {
            role: pd.to_numeric(table[name], errors="coerce") for role, name in columns.items()
        }
        seconds = parts.get("hour", 0) * 3600 + parts.get("minute", 0) * 60
        if "month" in parts and "day" in parts:
            return _compose(parts["year"], parts["month"], parts["day"], seconds), None
        first = pd.Series(1, table.index)
        days = parts["day of year"].where(parts["day of year"].between(1, 366)) - 1
        return _compose(parts["year"], first, first, seconds) + pd.to_timedelta(days, "D"), None
    text = table[columns["date"]].astype("str").str.strip()
    if "time" in columns:
        clock = table[columns["time"]].astype("str").str.strip()
        clock = clock.str.replace(r"^(\d{1,2})(\d\d)$", r"\1:\2", regex=True)
        text = text.str.replace(r"[T ]00:00:00$", "", regex=True) + " " + clock
    heading = columns["date"].lower()
    if date_order is None and (hint := re.search(r"dd\W?mm\W?yy|mm\W?dd\W?yy", heading)):
        date_order = "day-first" if hint[0].startswith("d") else "month-first"
    times, offset_h = parse_times(text, source, date_order)
    stated_utc = any(re.search(r"\b(utc|gmt)\)?$", name.lower()) for name in columns.values())
    return times, 0.0 if offset_h is None and stated_utc else offset_h


def parse_times(
    text: pd.Series, source: str, date_order: str | None
) -> tuple[pd.Series, float | None]:
    """Read timestamps. Where their offsets from UTC differ, all are put on the earliest clock."""
    sample = text.dropna().head(50)
    if len(sample) and sample.str.fullmatch(_UNIX_TIME).all():
        digits = text.where(text.str.fullmatch(_UNIX_TIME))
        seconds = digits.str[:10].astype(float) + ("0." + digits.str[10:].str.lstrip(".")).astype(
            float
        )
        return pd.to_datetime(seconds, unit="s").dt.round("ms"), 0.0
    if not sample.str.contains(r":\d\d(?:\.\d+)?\s*(?:[Z+-]|UTC|GMT)").any():
        return _local_times(text, source, date_order), None
    zone = text.str.extract(_ZONE)
    hours = zone[1].astype(float).fillna(0) + zone[2].astype(float).fillna(0) / 60
    hours = hours.where(zone[0] != "-", -hours)
    times = _local_times(text.str.replace(_ZONE, "", regex=True), source, date_order)
    offset_h = float(hours[times.notna()].min()) if times.notna().any() else 0.0
    return times - pd.to_timedelta(hours - offset_h, unit="h"), offset_h


def _local_times(text: pd.Series, source: str, date_order: str | None) -> pd.Series:
    sample = text.dropna().head(50)
    if sample.str.match(r"\d{4}-\d\d-\d\d").any():
        times = pd.to_datetime(
            text.where(text.str.fullmatch(_ISO)), format="ISO8601", errors="coerce"
        )
        times = times.where(times.dt.year.between(*_YEARS))
        if times.isna().any():
            times = times.fillna(_from_fields(text[times.isna()], source, date_order))
        return times
    if len(sample) and sample.str.fullmatch(r"\d{5}([.,]\d+)?").all():
        days = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
        return pd.to_datetime(
            days.where(days.between(1, 99_999)), unit="D", origin=_SPREADSHEET_EPOCH
        ).dt.round("s")
    return _from_fields(text, source, date_order)


def _from_fields(text: pd.Series, source: str, date_order: str | None) -> pd.Series:
    text = text.str.replace(r"^([A-Za-z]{3,9})\.? (\d{1,2}),? ", r"\2 \1 ", regex=True)
    packed = text.dropna().head(50).str.match(r"\d{8}").any()
    fields = text.str.extract(_PACKED_DATE if packed else _SPLIT_DATE + _CLOCK)
    named_month = fields[1].str.isalpha().fillna(False).any()
    if named_month:
        fields[1] = fields[1].str[:3].str.lower().map({m: n + 1 for n, m in enumerate(_MONTHS)})
    first, second, third, hour, minute, sec = (fields[n].astype(float) for n in range(6))
    half = fields[6].str.lower()
    hour = hour.where(~half.isin(["a", "p"]), hour % 12 + 12 * (half == "p"))
    seconds = hour.fillna(0) * 3600 + minute.fillna(0) * 60 + sec.fillna(0)
    if not first.median() < 1000:
        return _compose(first, second, third, seconds)
    readings = {
        "day-first": _compose(third, second, first, seconds),
        "month-first": _compose(third, first, second, seconds),
    }
    if named_month:
        return readings["day-first"]
    if date_order is None:
        return readings[_settle_order(readings, source, str(text[first.notna()].iloc[0]))]
    if readings[date_order].count() < max(reading.count() for reading in readings.values()):
        misfit = text[readings[date_order].isna() & first.notna()].iloc[0]
        raise InputError(f"{source}: {misfit!r} is not a {date_order} date. Change `date_order`.")
    return readings[date_order]


def _compose(year: pd.Series, month: pd.Series, day: pd.Series, seconds: pd.Series) -> pd.Series:
    """Adding the clock to the date lets 24:00 be the next midnight."""
    year = year.where(year >= 100, year + np.where(year < 60, 2000, 1900))
    parts = pd.DataFrame({"year": year, "month": month, "day": day})
    parts = parts[year.between(*_YEARS) & month.between(1, 12) & day.between(1, 31)]
    dates = pd.to_datetime(parts.astype(int), errors="coerce").reindex(year.index)
    clock = pd.Series(seconds, index=year.index, dtype=float)
    return dates + pd.to_timedelta(clock.where(clock.between(0, 86_400)), unit="s")


def _settle_order(readings: dict[str, pd.Series], source: str, example: str) -> str:
    """The order that gives real dates or, failing that, the one that runs on through midnight."""
    by_day, by_month = readings["day-first"], readings["month-first"]
    if by_day.count() != by_month.count() or by_day.equals(by_month):
        return "day-first" if by_day.count() > by_month.count() else "month-first"
    nights = {order: _midnights_crossed(times) for order, times in readings.items()}
    if min(nights.values()) == 0 < max(nights.values()):
        order = max(nights, key=lambda order: nights[order])
        warn(
            f"{source}: dates such as {example!r} were read {order}, since only then does the "
            "record run on through midnight. Set `date_order` to confirm or change this."
        )
        return order
    raise InputError(
        f"{source}: dates such as {example!r} could have the day or the month first. "
        'Set `date_order` to "day-first" or "month-first".'
    )


def _midnights_crossed(times: pd.Series) -> int:
    ordered = times.dropna().sort_values()
    new_day = ordered.dt.normalize().diff() > pd.Timedelta(0)
    return int((new_day & (ordered.diff() < pd.Timedelta(days=1))).sum())
