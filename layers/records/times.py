"""Timestamps as text, however they are written, and the time zones that texts name."""

import re

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from .sheet import AmbiguityError
from .vocabulary import folded

_ZONE = r"(?<=\d)\s*(?:Z|UTC|GMT|(?:UTC|GMT)? ?([+-])(\d{1,2}):?(\d\d)?)$"
_CLOCK = (
    r"(?:[T\s,_-]+(\d{1,2})(?:[:.h]?(\d\d))?(?::(\d\d(?:\.\d+)?))?"
    r"\s*(?:([AaPp])\.? ?[Mm]?\.?|h|Uhr)?)?$"
)
_ISO = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?"
_YEARS = (1800, 2200)
SPLIT_DATE = r"^(\d{1,4})[-/. ]{1,2}(\d{1,2}|[^\W\d]{3,10})[-/. ]{1,2}(\d{1,4})"
_DAY = r"(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_HOUR = r"(?:[01]\d|2[0-4])"
PACKED_DATE = rf"(?:1[89]|2[01])\d\d{_DAY}(?:[T :_-]?{_HOUR}(?::?[0-5]\d){{0,2}})?"
_SHORT_PACKED_DATE = rf"\d\d{_DAY}{_HOUR}[0-5]\d"
_PACKED_FIELDS = r"^(\d{4})(\d\d)(\d\d)[T :_-]?(?:(\d\d?)(?::?(\d\d))?(?::?(\d\d))?)?()$"
UNIX_TIME = r"(\d{9,10})(?:\.(\d+)|((?:\d{3}){1,3}))?"
"""Seconds since 1970, or thousandths, millionths or billionths of them, from 1973 on."""
_MONTHS = (
    *(
        "jan|ene",
        "fe[bv]",
        "ma[er]|mrz",
        "a[pbv]r",
        "ma[yi]",
        "jun|juin",
        "jul|juil",
        "aug|ago|aou",
    ),
    *("se[pt]", "o[cku]t", "nov", "de[cz]|dic"),
)
_SPREADSHEET_EPOCH = "1899-12-30"
_ZONES_H = {"utc": 0, "gmt": 0, "ut": 0, "zulu": 0, "mez": 1, "cet": 1, "hst": -10, "nzst": 12}
_ZONES_H |= {"aest": 10, "jst": 9, "akst": -9, "pst": -8, "mst": -7}


def stated_offset_h(text: str) -> float | None:
    """Return the offset from UTC that a text names, as `UTC-3`, `GMT +05:30` or `HST` do."""
    plain = folded(text).lower()
    pattern = (
        rf"(?<![a-z/])({'|'.join(_ZONES_H)})(?![a-z])(?: ?([+-]) ?(\d\d?)(?:(\.\d+)|:?(\d\d))?)?"
    )
    if not (found := re.search(pattern, plain)):
        return None
    hours = int(found[3] or 0) + float(found[4] or 0) + int(found[5] or 0) / 60
    return None if hours > 14 else _ZONES_H[found[1]] + (-hours if found[2] == "-" else hours) + 0.0


def month_number(name: str) -> float:
    """Return the number of a month's name in any of the five languages, or NaN."""
    plain = folded(name).lower()
    return next((n for n, start in enumerate(_MONTHS, 1) if re.match(start, plain)), np.nan)


def parse_times(
    text: pd.Series, source: str, date_order: str | None
) -> tuple[pd.Series, float | None]:
    """Read timestamps. Where their offsets from UTC differ, all are put on the earliest clock."""
    sample = _sample(text)
    if sample.nunique() > 4 and sample.str.fullmatch(_SHORT_PACKED_DATE).all():
        if not sample.str.fullmatch(PACKED_DATE).all():
            text = text.str[:2].lt("60").map({True: "20", False: "19"}) + text
    elif sample.str.fullmatch(UNIX_TIME).mean() > 0.9 > sample.str.fullmatch(PACKED_DATE).mean():
        digits = text.str.extract(f"^{UNIX_TIME}$")
        fraction = ("0." + digits[1].fillna(digits[2]).fillna("0")).astype(float)
        seconds = digits[0].astype(float) + fraction
        return pd.to_datetime(seconds.where(seconds < 7e9), unit="s").dt.round("ms"), 0.0
    if not sample.str.contains(r"(?::\d\d(?:\.\d+)?\s*[+-]|\d\s*(?:Z|UTC|GMT))").any():
        return _local_times(text, source, date_order), None
    zone = text.str.extract(_ZONE)
    hours = zone[1].astype(float).fillna(0) + zone[2].astype(float).fillna(0) / 60
    hours = hours.where(zone[0] != "-", -hours)
    times = _local_times(text.str.replace(_ZONE, "", regex=True), source, date_order)
    offset_h = float(hours[times.notna()].min()) if times.notna().any() else 0.0
    return times - pd.to_timedelta(hours - offset_h, unit="h"), offset_h


def _sample(text: pd.Series) -> pd.Series:
    return text[:5000].dropna().loc[lambda cells: cells != ""].head(100)


def _local_times(text: pd.Series, source: str, date_order: str | None) -> pd.Series:
    sample = _sample(text)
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
    packed = _sample(text).str.match(r"\d{8}").any()
    fields = text.str.extract(_PACKED_FIELDS if packed else SPLIT_DATE + _CLOCK)
    named_month = fields[1].str.isalpha().fillna(False).any()
    if named_month:
        fields[1] = fields[1].map({m: month_number(m) for m in fields[1].dropna().unique()})
    first, second, third, hour, minute, sec = (fields[n].astype(float) for n in range(6))
    half = fields[6].str.lower()
    hour = hour.where(~half.isin(["a", "p"]), hour % 12 + 12 * (half == "p"))
    seconds = hour.fillna(0) * 3600 + minute.fillna(0) * 60 + sec.fillna(0)
    if not first.median() < 1000:
        return compose(first, second, third, seconds)
    readings = {
        "day-first": compose(third, second, first, seconds),
        "month-first": compose(third, first, second, seconds),
    }
    if named_month:
        return readings["day-first"]
    if date_order is None:
        return readings[_settle_order(readings, source, str(text[first.notna()].iloc[0]))]
    if readings[date_order].count() < max(reading.count() for reading in readings.values()):
        misfit = text[readings[date_order].isna() & first.notna()].iloc[0]
        raise InputError(f"{source}: {misfit!r} is not a {date_order} date. Change `date_order`.")
    return readings[date_order]


def compose(year: pd.Series, month: pd.Series, day: pd.Series, seconds: pd.Series) -> pd.Series:
    """Return the times of dates and seconds since midnight, so that 24:00 is the next midnight."""
    year = year.where(year >= 100, year + np.where(year < 60, 2000, 1900))
    parts = pd.DataFrame({"year": year, "month": month, "day": day})
    parts = parts[year.between(*_YEARS) & month.between(1, 12) & day.between(1, 31)]
    dates = pd.to_datetime(parts.astype(int), errors="coerce").reindex(year.index)
    clock = pd.Series(seconds, index=year.index, dtype=float)
    return dates + pd.to_timedelta(clock.where(clock.between(0, 86_400)), unit="s")


def _settle_order(readings: dict[str, pd.Series], source: str, example: str) -> str:
    """Return the order that gives real dates or, failing that, that runs on through midnight."""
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
    fault = f"{source}: dates such as {example!r} could have the day or the month first."
    raise AmbiguityError(fault, "date_order", readings)


def _midnights_crossed(times: pd.Series) -> int:
    ordered = times.dropna().sort_values()
    new_day = ordered.dt.normalize().diff() > pd.Timedelta(0)
    return int((new_day & (ordered.diff() < pd.Timedelta(days=1))).sum())
