"""The user's own list of periods in which a mast's readings are not to be trusted."""

from pathlib import Path

import pandas as pd

from ...errors import InputError
from ...wind.records.quality_control import BadPeriod
from ..tables.columns import find_column, require_column
from ..tables.tables import read_table
from .times import parse_times

_START = ("start", "from", "date_from", "start time", "begin")
_STOP = ("stop", "end", "to", "date_to", "end time", "stop time", "until")
_SENSOR = ("sensor", "column", "channel", "data column")


def read_bad_periods(
    path: Path, date_order: str | None = None, utc_offset_h: float | None = None
) -> list[BadPeriod]:
    """Read a table of periods to reject.

    A blank start or stop leaves that end open, and a stop with no time of day includes that day.
    Times that state a zone are moved to the record's zone, `utc_offset_h`.
    """
    table = read_table(path, (_START, _STOP))
    start, stop = (table[require_column(table, *names)] for names in (_START, _STOP))
    cells = pd.concat([start, stop], keys=["start", "stop"])
    written = cells[cells != ""]
    times = pd.Series(pd.NaT, cells.index, "datetime64[ns]")
    if len(written):
        parsed, own_h = parse_times(written.reset_index(drop=True), path.name, date_order)
        if own_h is not None and utc_offset_h is not None:
            parsed += pd.Timedelta(hours=utc_offset_h - own_h)
        times[cells != ""] = parsed.to_numpy()
    for (_, line), cell in written[times[cells != ""].isna()].items():
        raise InputError(
            f"{path}, line {line}: {cell[:40]!r} is not a date and time. "
            "Write times like 2020-03-31 14:50."
        )
    sensor = find_column(table, *_SENSOR)
    periods = []
    for line in table.index:
        begins, ends = times["start", line], times["stop", line]
        if ":" not in stop[line] and ends is not pd.NaT and ends == ends.normalize():
            ends += pd.Timedelta(days=1)
        if ends < begins:
            raise InputError(f"{path}, line {line}: the period stops before it starts. Swap them.")
        prefix = table.at[line, sensor] if sensor else ""
        periods.append(
            BadPeriod(
                "" if prefix.lower() in ("all", "*") else prefix,
                pd.Timestamp.min if begins is pd.NaT else begins,
                pd.Timestamp.max if ends is pd.NaT else ends,
            )
        )
    return periods
