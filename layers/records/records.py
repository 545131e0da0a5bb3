"""Wind time series from any table, logger, station or reanalysis file."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum
from pathlib import Path
from typing import Protocol

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ...wind.records.sensors import Quantity, Sensor, measuring, nearest
from ...wind.records.steps import coarsest_step
from ..tables.columns import find_column, numbers, require_column
from .channels import Column, Statistic, describe, describe_all, gather_sensors
from .derived import spell_out
from .formats import Sheet, Station, open_sheet
from .iea43 import read_iea43
from .times import read_times, time_columns
from .values import check_units, read_values, without_calms

HIGHEST_SPEED_MS = 75.0
"""A mean above this is a fault, even in a cyclone."""
_TYPICAL_YEAR = 2001
_WASP_SUFFIXES = {".tab", ".lib", ".wrg", ".rsf"}


class RecordOptions(Protocol):
    """What a file may leave unsaid: `screening.settings.records.RecordFormat`."""

    @property
    def speed_column(self) -> str | None: ...
    @property
    def direction_column(self) -> str | None: ...
    @property
    def speed_unit(self) -> str | None: ...
    @property
    def date_order(self) -> str | None: ...
    @property
    def direction_offset_deg(self) -> float: ...


class Calendar(StrEnum):
    """What a record's timestamps mean."""

    ACTUAL = "actual"
    TYPICAL = "typical year"
    NONE = "none"


@dataclass(frozen=True)
class Record:
    """Readings in m/s, degrees, Celsius and hPa, oldest first, each time once, NaN where missing.

    Nothing in `data` is cleaned. The arrays below are those of the main anemometer and the
    sensors nearest to it, without their impossible values.
    """

    path: Path
    data: pd.DataFrame
    sensors: tuple[Sensor, ...]
    main: Sensor
    station: Station
    calendar: Calendar = Calendar.ACTUAL

    @property
    def height_m(self) -> float | None:
        return self.main.height_m

    @property
    def speed_ms(self) -> np.ndarray:
        return self._within(self.main, 0, HIGHEST_SPEED_MS)

    @property
    def direction_deg(self) -> np.ndarray:
        """NaN in calms, and throughout if there is no vane."""
        return self._within(self._beside(Quantity.DIRECTION), 0, 360)

    @property
    def temperature_c(self) -> np.ndarray:
        """NaN throughout if there is no thermometer."""
        return self._within(self._beside(Quantity.TEMPERATURE), -70, 60)

    def _beside(self, quantity: Quantity) -> Sensor | None:
        return next(iter(nearest(self.sensors, quantity, self.height_m)), None)

    def _within(self, sensor: Sensor | None, low: float, high: float) -> np.ndarray:
        if sensor is None:
            return np.full(len(self.data), np.nan)
        values = self.data[sensor.name]
        return values.where(values.between(low, high)).to_numpy()


def is_record(path: Path) -> bool:
    """Whether a file is a series of wind speeds, and not a frequency table or a power curve."""
    if _is_climate(Path(path)):
        return False
    try:
        sheet = spell_out(open_sheet(Path(path)))
    except InputError:
        return False
    names = list(sheet.table.columns)
    found = {column.quantity for column in describe_all(names, sheet.unit_texts, {})}
    if time_columns(sheet.table):
        return Quantity.SPEED in found
    return len(names) == 2 and found == {Quantity.SPEED, Quantity.DIRECTION}


def _is_climate(path: Path) -> bool:
    return path.suffix.lower() in _WASP_SUFFIXES


def read_record(
    path: Path,
    options: RecordOptions | None = None,
    height_m: float | None = None,
    metadata: Path | None = None,
) -> Record:
    """Read a time series, with its IEA Task 43 `metadata` if it has any.

    `height_m` picks the main anemometer among several heights, or gives the height of the only
    one. By default the main anemometer is the highest.
    """
    path = Path(path)
    if _is_climate(path):
        raise InputError(f"{path} is a finished wind climate. Give the time series behind it.")
    sheet = spell_out(open_sheet(path))
    if sheet.table.empty:
        raise InputError(f"{path} has a header and no readings under it. Export it again.")
    known: dict[str, Column | None] = {}
    if metadata is not None:
        station, known = read_iea43(Path(metadata), list(sheet.table.columns))
        sheet = replace(sheet, station=_overlaid(sheet.station, station))
    columns = _columns(sheet, known, options, path)
    values = {column.name: read_values(sheet.table, column) for column in columns}
    data, station, calendar = _timed(pd.DataFrame(values, sheet.table.index), sheet, options, path)
    sensors = tuple(s for s in gather_sensors(columns) if data[s.name].notna().any())
    if not measuring(sensors, Quantity.SPEED):
        raise InputError(
            f"{path} has no number in its column of wind speeds. Check the file, or set "
            "`speed_column` to another column."
        )
    check_units(data, columns, path.name)
    sensors, main = _with_main(sensors, station, height_m, path)
    for vane in measuring(sensors, Quantity.DIRECTION):
        speed_ms = data[nearest(sensors, Quantity.SPEED, vane.height_m)[0].name].to_numpy()
        direction = without_calms(data[vane.name].to_numpy(), speed_ms)
        if options and options.direction_offset_deg:
            turned = (direction + options.direction_offset_deg) % 360
            direction = np.where((direction >= 0) & (direction <= 360), turned, direction)
        data[vane.name] = direction
    return Record(path, data, sensors, main, station, calendar)


def _overlaid(own: Station, stated: Station) -> Station:
    given = {f.name: getattr(stated, f.name) for f in fields(stated)}
    return replace(own, **{k: v for k, v in given.items() if v is not None and v is not False})


def _columns(
    sheet: Sheet, known: dict[str, Column | None], options: RecordOptions | None, path: Path
) -> list[Column]:
    """The columns to read. One that the user names stands alone for its quantity."""
    chosen = {}
    for quantity, wanted in (
        (Quantity.SPEED, options and options.speed_column),
        (Quantity.DIRECTION, options and options.direction_column),
    ):
        if wanted:
            name = wanted if wanted in sheet.table else require_column(sheet.table, wanted)
            found = known.get(name) or describe(name, sheet.unit_texts.get(name, ""), quantity)
            known = {**known, name: found and replace(found, statistic=Statistic.MEAN)}
            chosen[quantity] = name
    clock = time_columns(sheet.table, skip=[name for name in known if known[name]]).values()
    readings = [name for name in sheet.table.columns if name not in clock]
    described = describe_all(readings, sheet.unit_texts, known)
    stems = {c.quantity: c.stem for c in described if c.name in chosen.values()}
    columns = [
        c
        for c in described
        if c.quantity not in chosen
        or c.name == chosen[c.quantity]
        or (c.stem == stems[c.quantity] and c.statistic is not Statistic.MEAN)
    ]
    speeds = [c for c in columns if c.quantity is Quantity.SPEED and c.statistic is Statistic.MEAN]
    if not speeds:
        raise InputError(
            f"{path} has no column that is named like a wind speed; its columns are "
            f"{', '.join(sheet.table.columns[:30])}. Set `speed_column` to the right one."
        )
    unit = options.speed_unit if options else None
    if unit and (other := next((c for c in speeds if c.unit not in (None, unit)), None)):
        warn(f"{path.name} says that `{other.name}` is in {other.unit}; `speed_unit` overrules it.")
    stated = {c.unit for c in speeds if c.unit}
    usual = sheet.station.speed_unit or (stated.pop() if len(stated) == 1 else None)
    return [
        replace(c, unit=unit or c.unit or usual, boom_deg=sheet.booms_deg.get(c.name, c.boom_deg))
        if c.quantity is Quantity.SPEED
        else c
        for c in columns
    ]


def _timed(
    data: pd.DataFrame, sheet: Sheet, options: RecordOptions | None, path: Path
) -> tuple[pd.DataFrame, Station, Calendar]:
    """The readings by time, oldest first and without repeats."""
    station = sheet.station
    columns = time_columns(sheet.table, skip=list(data))
    if (clock := _undated_clock(sheet.table, columns)) is not None:
        data = data.set_axis(clock)
        return data[clock.notna()].groupby(level=0).first(), station, Calendar.NONE
    times, offset_h = read_times(
        sheet.table, columns, path.name, options.date_order if options else None
    )
    lost = times.isna() & data.notna().any(axis=1)
    if lost.any():
        example = " ".join(str(sheet.table.at[lost.idxmax(), name]) for name in columns.values())
        fault = f"line {lost.idxmax()}: {example[:40]!r} is not a date and time"
        if lost.sum() > 0.1 * len(lost):
            raise InputError(f"{path}, {fault}. Write times like 2020-03-31 14:50.")
        warn(f"{path.name}, {fault}. {lost.sum():,} such rows were left out.")
    if station.typical_year:
        times = _in_one_year(times)
    data = data.set_axis(pd.DatetimeIndex(times, name="time").as_unit("ns"))
    data = data[data.index.notna()].sort_index(kind="stable")
    if repeats := data.index.duplicated().sum():
        warn(f"{path.name}: {repeats:,} rows repeat an earlier row's time, and were left out.")
        data = data.groupby(level=0).first()
    if (step := coarsest_step(data.index)) is not None:
        data = data[~data.index.floor(step).duplicated()]
        warn(
            f"{path.name} changes its time step. So that every period counts alike, only the first "
            f"reading of each {step.total_seconds() / 60:g} minutes was used."
        )
    if offset_h is not None:
        station = replace(station, utc_offset_h=offset_h)
    return data, station, Calendar.TYPICAL if station.typical_year else Calendar.ACTUAL


def _undated_clock(table: pd.DataFrame, columns: dict[str, str]) -> pd.DatetimeIndex | None:
    """Stand-in times for a table that counts seconds, or has no times and is taken for hourly."""
    seconds = find_column(table, "seconds", "time_s", "elapsed_s", "elapsed", "t_s")
    if columns and list(columns.values()) != [seconds]:
        return None
    since_s = numbers(table, seconds, strict=False) if seconds else 3600.0 * np.arange(len(table))
    since = pd.to_timedelta(np.where(np.abs(since_s) < 4e9, since_s, np.nan), unit="s")
    return pd.DatetimeIndex(pd.Timestamp(_TYPICAL_YEAR, 1, 1) + since, name="time").as_unit("ns")


def _in_one_year(times: pd.Series) -> pd.Series:
    """Join the months of a typical year, and move its 01:00 to 24:00 to the hours' starts."""
    start = (times - pd.Timedelta(hours=1)).dt
    parts = {"year": _TYPICAL_YEAR, "month": start.month, "day": start.day, "hour": start.hour}
    return pd.to_datetime(pd.DataFrame(parts), errors="coerce")


def _with_main(
    sensors: tuple[Sensor, ...], station: Station, height_m: float | None, path: Path
) -> tuple[tuple[Sensor, ...], Sensor]:
    main = nearest(sensors, Quantity.SPEED, height_m)[0]
    heights = {sensor.height_m for sensor in measuring(sensors, Quantity.SPEED)} - {None}
    if height_m and main.height_m and abs(main.height_m / height_m - 1) > 0.02:
        outcome = "the nearest was used" if len(heights) > 1 else "`height_m` overrules it"
        warn(f"{path.name} puts `{main.name}` at {main.height_m:g} m, not {height_m:g}: {outcome}.")
    if len(heights) > 1:
        return sensors, main
    if not heights and len(speeds := measuring(sensors, Quantity.SPEED)) > 1:
        warn(
            f"{path.name} has {len(speeds)} columns of speeds with no height. `{main.name}` was "
            "taken for the main one; set `speed_column` to choose."
        )
    moved = tuple(
        replace(sensor, height_m=height_m or main.height_m or station.height_m)
        if sensor is main or (sensor.quantity is main.quantity and sensor.height_m)
        else sensor
        for sensor in sensors
    )
    return moved, moved[sensors.index(main)]
