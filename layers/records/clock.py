"""Which columns of a record tell the time, and one reading for each time."""

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from ...errors import warn
from ...wind.records.steps import DAY, HOUR, coarsest_step, extra_reports
from ..tables.columns import find_column, numbers, require_column
from .sheet import AmbiguityError
from .times import (
    PACKED_DATE,
    SPLIT_DATE,
    UNIX_TIME,
    compose,
    month_number,
    parse_times,
    stated_offset_h,
)
from .vocabulary import MAXIMUM, MINIMUM, says, without, words

Clock = dict[str, str]
"""The columns that tell the time, by role: `date` and perhaps `hour`, or `year`, `month`..."""

_PARTS = {
    "year": r"year|yr|yy|yyyy|ano|anio|annee|an|jahr|aaaa|jjjj|.* in yyyy",
    "month": r"month|mo|mon|mm|mes|mois|monat",
    "day": r"day|dy|dd|da|dia|jour|tag",
    "day of year": r"doy|jday|day of year|julian day|dia juliano",
    "hour": r"hour|hr|hh( 24)?|hora|heure|stunde|hh ?mm|hr ?mn|time|uhrzeit|zeit|clock",
    "minute": r"minutes?|minutos?|min|mn|mi|mm( \d+)?|mi format.*",
    "second": r"seconds?|sec|ss|segundos?|secondes?|sekunden?",
}
_ZONE_WORDS = r"utc|gmt|ut|lst|local|hnl|mez|tu|standard"
_TIME = (
    r"date\w*|datum|fecha|data|day|dia|jour|tag|time\w*|hour|hora\w*|heure|\w*zeit\w*|hhmm|clock"
    r"|valid|period|horodat\w+|instante?|(yyyy|aaaa|jjjj)\w*|epoch|unix|dt|ts|utc"
)
_NOT_THE_TIME = rf"{MAXIMUM}|{MINIMUM}|t mx|t mn|zone|offset|change|created|updated|sun\w+|speed"
_SAMPLE_ROWS = 2000
_MOST_CLASHES = 0.1
"""The share of rows that may share a time with another, as at a change of clock or a correction."""
_NOTABLE_BIAS = 0.005
_TYPICAL_YEAR = 2001


def _bare(name: str) -> str:
    return without(_ZONE_WORDS, words(re.sub(r"\(.*\)|\[.*\]", "", name))) or words(name)


def names_time(name: str) -> bool:
    """Return whether a column's name is that of a time, a date or a part of one."""
    text = _bare(name)
    is_part = any(re.fullmatch(pattern, text) for pattern in _PARTS.values())
    return is_part or (says(_TIME, text) and not says(_NOT_THE_TIME, text))


def find_clock(table: pd.DataFrame, skip: Collection[str] = (), wanted: str | None = None) -> Clock:
    """Return the columns that tell most times apart. `wanted` is the user's `time_column`."""
    sample = table.iloc[:_SAMPLE_ROWS].drop(columns=list(skip), errors="ignore").iloc[:, :500]
    clocks = list(_clocks(sample))
    if wanted:
        name = wanted if wanted in table else require_column(table, wanted)
        clocks = [clock for clock in clocks if name in clock.values()] or [{"date": name}]
    if not clocks:
        named = (n for n in sample if names_time(n) and says(r"date\w*|time\w*", words(n)))
        return {"date": name} if (name := next(named, "")) else {}
    counts = [len(sample.get(list(c.values()), sample).drop_duplicates()) for c in clocks]
    # A local clock repeats an hour each autumn, which is no reason to prefer another.
    return next(c for c, count in zip(clocks, counts, strict=True) if count >= 0.98 * max(counts))


def clock_columns(table: pd.DataFrame) -> list[str]:
    """Return the columns that `time_column` could name."""
    clocks = _clocks(table.iloc[:_SAMPLE_ROWS, :500])
    return list(dict.fromkeys(next(iter(clock.values())) for clock in clocks))


def _clocks(sample: pd.DataFrame) -> Iterator[Clock]:
    """Yield every way of telling the time from a table, the most usual first."""

    def holds(name: str, pattern: str) -> bool:
        cells = [cell for cell in map(str, sample[name].iloc[:60]) if cell]
        return sum(bool(re.match(pattern, cell)) for cell in cells) > 0.6 * len(cells)

    parts: Clock = {}
    for role, pattern in _PARTS.items():
        free = (n for n in sample if n not in parts.values() and re.fullmatch(pattern, _bare(n)))
        shape = r"\d{1,4}([:.h]\d\d?){0,2}(\.\d+)?\s*([AaPp].{0,4}|UTC|GMT|Z|h)?$"
        shape += r"|[^\W\d]{3}" if role == "month" else ""
        if found := next((name for name in free if holds(name, shape)), None):
            parts[role] = found
    named = [name for name in sample if names_time(name)]
    first = [name for name in sample.columns[:8] if not says(_NOT_THE_TIME, words(name))]
    if "hour" not in parts:
        clocks = (n for n in named + first if holds(n, r"\d\d?:\d\d") and sample[n].nunique() > 1)
        if found := next(clocks, None):
            parts["hour"] = found
    of_day: Clock = {}
    for role in ("hour", "minute", "second"):
        # A `Min` that does not follow the hour is a minimum.
        if role not in parts or (of_day and not _follows(sample, parts[role], of_day)):
            break
        of_day[role] = parts[role]
    for roles in (("year", "month", "day"), ("year", "day of year")):
        if parts.keys() >= set(roles):
            yield {role: parts[role] for role in roles} | of_day
    dated = rf"{SPLIT_DATE}|[A-Za-z]{{3,9}}\.? \d\d?,? \d{{4}}|{PACKED_DATE}\s*(UTC|Z)?$"
    unnamed = [name for name in first if name not in named and sample[name].nunique() > 1]
    for names, pattern in (
        (named, dated),
        (unnamed, dated),
        (named, rf"{UNIX_TIME}$|[2-6]\d{{4}}([.,]\d+)?$"),
    ):
        dates = [name for name in names if holds(name, pattern) and name not in of_day.values()]
        for name in dates:
            yield {"date": name}
            if of_day and not holds(name, r".* (?!0?0:00)\d\d?:\d\d"):
                yield {"date": name} | of_day
        if dates:
            return


def _follows(sample: pd.DataFrame, name: str, earlier: Clock) -> bool:
    is_next = sample.columns[sample.columns.get_loc(name) - 1] in earlier.values()
    if is_next or not says("min|mm|mn|sec", words(name)):
        return True
    return bool(
        (numbers(sample, name, strict=False) % 5 == 0).all() and not says("mm", words(name))
    )


def read_times(
    table: pd.DataFrame, clock: Clock, source: str, date_order: str | None
) -> tuple[pd.Series, float | None]:
    """Return each row's time (NaT where it has none), and any offset from UTC that is stated."""

    def part(role: str) -> pd.Series:
        return pd.Series(numbers(table, clock[role], strict=False), table.index)

    seconds, offset_h = pd.Series(0.0, table.index), None
    if "hour" in clock:
        seconds = _seconds_of_day(table[clock["hour"]], clock["hour"])
        if not (seconds % 3600 > 0).any():
            for role, length_s in (("minute", 60), ("second", 1)):
                seconds += part(role) * length_s if role in clock else 0
        offset_h = stated_offset_h(str(table[clock["hour"]].iloc[0]))
    if "date" in clock:
        heading = clock["date"].lower()
        if date_order is None and (
            hint := re.search(r"(dd|jj|tt)\W?mm\W?[yaj]|mm\W?dd\W?y", heading)
        ):
            date_order = "month-first" if hint[0].startswith("m") else "day-first"
        text = table[clock["date"]].astype("str").str.strip()
        if "hour" in clock:
            text = text.str.replace(r"[T ]0?0:00(:00)?$", "", regex=True) + _as_clock(seconds)
        times, own_h = parse_times(text, source, date_order)
        offset_h = offset_h if own_h is None else own_h
    elif "month" in clock:
        cells = table[clock["month"]]
        month = part("month").fillna(cells.map({m: month_number(str(m)) for m in cells.unique()}))
        times = compose(part("year"), month, part("day"), seconds)
    else:
        first, day = pd.Series(1, table.index), part("day of year")
        days = pd.to_timedelta(day.where(day.between(1, 367)) - 1, "D")
        times = compose(part("year"), first, first, seconds) + days
    return times, stated_offset_h(" ".join(clock.values())) if offset_h is None else offset_h


def _seconds_of_day(cells: pd.Series, name: str) -> pd.Series:
    """Read a column of hours, or of clock times such as `14:30`, `1430` and `2:30 PM`."""
    codes, distinct = pd.factorize(cells.astype("str").fillna(""))
    text = pd.Series(distinct, dtype="str")
    pattern = r"^(\d{1,4})(?:[:h](\d\d?)(?::(\d\d(?:\.\d+)?))?|([.,]\d+))?\s*([AaPp])?[^\d]*$"
    found = text.str.extract(pattern)
    hour, minute, second = (found[n].astype(float) for n in range(3))
    fraction = found[3].str.replace(",", ".").astype(float).fillna(0)
    is_long = (hour > 24) | (found[0].str.len() > 2)
    if is_long.mean() > 0.5 or (says("hh ?mm|hr ?mn", words(name)) and minute.isna().all()):
        hour, minute = hour // 100, hour % 100
    elif (found[3].str.len() == 3).all() and 0 < fraction.max() < 0.6:  # 14.30 is half past two.
        minute, fraction = 100 * fraction, 0 * fraction
    half = found[4].str.lower()
    hour = hour.where(~half.isin(["a", "p"]), hour % 12 + 12 * (half == "p"))
    seconds = (3600 * (hour + fraction) + 60 * minute.fillna(0)).round() + second.fillna(0)
    return pd.Series(seconds.to_numpy(float)[codes], cells.index)


def _as_clock(seconds: pd.Series) -> pd.Series:
    texts = {
        s: f" {s // 3600:02.0f}:{s % 3600 // 60:02.0f}:{s % 60:09.6f}".removesuffix(".000000")
        for s in seconds.dropna().unique()
    }
    return seconds.map(texts).astype("str")


def undated_times(table: pd.DataFrame, clock: Clock) -> pd.DatetimeIndex | None:
    """Return stand-in times for a table that counts seconds, or that has no times (as hourly)."""
    seconds = find_column(table, "seconds", "time_s", "elapsed_s", "elapsed", "t_s")
    if clock and list(clock.values()) != [seconds]:
        return None
    since_s = numbers(table, seconds, strict=False) if seconds else 3600.0 * np.arange(len(table))
    since = pd.to_timedelta(np.where(np.abs(since_s) < 4e9, since_s, np.nan), unit="s")
    return pd.DatetimeIndex(pd.Timestamp(_TYPICAL_YEAR, 1, 1) + since, name="time").as_unit("ns")


def is_typical_year(times: pd.Series) -> bool:
    """Return whether the rows run through the calendar once, with jumps in the year."""
    known = pd.DatetimeIndex(times.dropna())
    if not 2 < len(known) <= 366 * 144:
        return False
    jumps = np.abs(np.diff(known)) > 300 * DAY
    steps = np.diff(pd.DatetimeIndex(in_one_year(known.to_series()).dropna()))
    return bool(jumps.any() and (steps[:-1] > 0 * HOUR).all() and (steps[:-1] <= 2 * DAY).all())


def in_one_year(times: pd.Series) -> pd.Series:
    """Move the months of a typical year into one year."""
    leap = ((times.dt.month == 2) & (times.dt.day == 29)).any()
    seconds = (times - times.dt.normalize()).dt.total_seconds()
    return compose(
        pd.Series(_TYPICAL_YEAR - leap, times.index), times.dt.month, times.dt.day, seconds
    )


def in_order(data: pd.DataFrame, path_name: str, one_station: bool) -> pd.DataFrame:
    """Return the readings oldest first, with each time once and one time step throughout.

    Rows that repeat or complete each other are merged. Rows that differ are all kept, a moment
    apart, unless there are so many that the table must hold several series. `one_station` says
    that the format rules this out.
    """
    data = data[data.index.notna()].sort_index(kind="stable")
    shared = data.index.duplicated(keep=False)
    if shared.any():
        data = pd.concat(
            [data[~shared], _untangled(data[shared], len(data), path_name, one_station)]
        )
        data = data.sort_index(kind="stable")
        data = data[~data.index.duplicated()]
    if (step := coarsest_step(data.index)) is not None:
        data = data[~data.index.floor(step).duplicated()]
        warn(
            f"{path_name} changes its time step. So that every period counts alike, only the first "
            f"reading of each {step.total_seconds() / 60:g} minutes was used."
        )
    return data


def without_extra_reports(data: pd.DataFrame, speed: str, path_name: str) -> pd.DataFrame:
    """Leave out the reports between the routine ones, if they bias the mean of column `speed`."""
    known = data[speed].notna().to_numpy()
    extra = np.zeros(len(data), bool)
    extra[known] = extra_reports(pd.DatetimeIndex(data.index[known]))
    routine_ms = data[speed][~extra].mean()
    if not abs(data[speed].mean() - routine_ms) > _NOTABLE_BIAS * routine_ms:
        return data
    warn(
        f"{path_name} has {extra.sum():,} extra reports between its routine ones. They were left "
        f"out, as they would move the mean from {routine_ms:.2f} to {data[speed].mean():.2f} m/s."
    )
    return data[~extra]


def _untangled(shared: pd.DataFrame, rows: int, name: str, one_station: bool) -> pd.DataFrame:
    by_time = shared.groupby(level=0)
    clash = ((by_time.transform("max") - by_time.transform("min")) > 0).any(axis=1).to_numpy()
    merged = shared[~clash].groupby(level=0).first()
    differing = shared[clash]
    differing = differing[~differing.reset_index().duplicated().to_numpy()]
    if repeats := len(shared) - len(merged) - len(differing):
        warn(f"{name}: {repeats:,} rows repeat or complete another row, and were merged with it.")
    if extra := int(differing.index.duplicated().sum()):
        fault = (
            f"{extra:,} rows have the time of another row ({differing.index[0]}) and other readings"
        )
        if extra > max(_MOST_CLASHES * rows, 1) and not one_station:
            raise AmbiguityError(
                f"{name}: {fault}, so it holds several series or its clock was not understood. Add "
                "a column `station` or `height_m` and pick with `station`, or set `time_column` to "
                "a column with the full date and time."
            )
        warn(f"{name}: {fault}, as after a correction or a change of clock. All were kept.")
    later = pd.to_timedelta(differing.groupby(level=0).cumcount().to_numpy(), unit="ms")
    return pd.concat([merged, differing.set_axis((differing.index + later).rename("time"))])
