"""Read a wind time series from any table, or a logger's, station's or reanalysis file."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError, collect_warnings, warn
from ...wind.records.sensors import Quantity, Sensor, measuring, nearest
from ...wind.records.steps import HOUR
from . import account, cross_checks
from .channels import (
    Column,
    describe_all,
    gather_sensors,
    means_of,
)
from .clock import (
    Clock,
    find_clock,
    in_one_year,
    in_order,
    is_typical_year,
    read_times,
    undated_times,
    without_extra_reports,
)
from .derived import join_components, spell_out
from .formats.detect import open_sheet
from .formats.iea43 import read_iea43
from .formats.quality import without_flagged
from .long_tables import one_series
from .selection import read_columns
from .sheet import AmbiguityError, Choice, NoOptions, RecordOptions, Sheet, Station
from .values import check_direction_unit, without_calms

HIGHEST_SPEED_MS = 75.0
"""A mean above this is a fault, even in a cyclone."""
_WASP_SUFFIXES = {".tab", ".lib", ".wrg", ".rsf"}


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
    account: tuple[Choice, ...] = ()
    """Which column, height, unit, clock and position were read, and why, in plain words."""

    @property
    def height_m(self) -> float | None:
        return self.main.height_m

    @property
    def speed_ms(self) -> np.ndarray:
        return self._within(self.main, 0, HIGHEST_SPEED_MS)

    @property
    def direction_deg(self) -> np.ndarray:
        """The directions, with NaN in calms, and throughout if there is no vane."""
        return self._within(self._beside(Quantity.DIRECTION), 0, 360)

    @property
    def temperature_c(self) -> np.ndarray:
        """The temperatures, with NaN throughout if there is no thermometer."""
        return self._within(self._beside(Quantity.TEMPERATURE), -70, 60)

    def _beside(self, quantity: Quantity) -> Sensor | None:
        return next(iter(nearest(self.sensors, quantity, self.height_m)), None)

    def _within(self, sensor: Sensor | None, low: float, high: float) -> np.ndarray:
        if sensor is None:
            return np.full(len(self.data), np.nan)
        values = self.data[sensor.name]
        return values.where(values.between(low, high)).to_numpy()


def is_record(path: Path) -> bool:
    """Return whether a file is a series of wind speeds, and not a frequency table or a power curve.

    A series that cannot be read until a key is set, such as `station`, is a record too.
    """
    path = Path(path)
    if path.suffix.lower() in _WASP_SUFFIXES:
        return False
    try:
        with collect_warnings():
            sheet = open_sheet(path)
            if sheet.table.empty:
                return False
            clock = find_clock(sheet.table)
            is_windy = _speeds_in(sheet)
            try:
                sheet = one_series(sheet, clock, None)[0]
            except AmbiguityError:
                return is_windy and bool(clock)
            if clock:
                return _speeds_in(sheet)
            names = list(sheet.table.columns)
            found = {column.quantity for column in describe_all(sheet, names, {})}
            is_plain = sheet.kind is not None or len(names) == 2
            return is_plain and found >= {Quantity.SPEED, Quantity.DIRECTION}
    except AmbiguityError:
        return True
    except InputError:
        return False


def _speeds_in(sheet: Sheet) -> bool:
    sheet, known = join_components(spell_out(sheet))
    return any(
        c.quantity is Quantity.SPEED for c in describe_all(sheet, sheet.table.columns, known)
    )


def read_record(
    path: Path,
    options: RecordOptions | None = None,
    height_m: float | None = None,
    metadata: Path | None = None,
) -> Record:
    """Read a time series, with its IEA Task 43 `metadata` if it has any.

    `height_m` picks the main anemometer among several heights, or gives the height of the only
    one. By default the main anemometer is the highest. A file that can be read in several ways
    raises an `AmbiguityError`, which names the key that settles it.
    """
    path, options = Path(path), options or NoOptions()
    if path.suffix.lower() in _WASP_SUFFIXES:
        raise cross_checks.refuse_climate(path)
    sheet = open_sheet(path, options.station)
    if sheet.table.empty:
        raise InputError(f"{path} has a header and no readings under it. Export it again.")
    named = [name for name in (options.speed_column, options.direction_column) if name]
    clock = find_clock(sheet.table, named, options.time_column)
    sheet = without_flagged(sheet, clock, named, path.name)
    sheet, station = one_series(sheet, clock, options.station)
    sheet, known = join_components(spell_out(sheet))
    sheet, times, calendar = _timed(sheet, clock, options, path)
    if metadata is not None:
        described, columns = read_iea43(Path(metadata), list(sheet.table.columns), times)
        sheet, known = sheet.stating(Path(metadata).name, described), known | columns
    sheet = sheet.stating("`utc_offset_h`", utc_offset_h=options.utc_offset_h)
    sifting = read_columns(sheet, clock, known, options, path)
    data = sifting.data[[column.name for column in sifting.columns]]
    if not clock and cross_checks.is_tabulation(list(sheet.table.columns), data):
        raise cross_checks.refuse_climate(path)
    _check_times(times, data, sheet, clock, path)
    data = in_order(data.set_axis(times), path.name, (sheet.kind or "").startswith("NOAA"))
    sensors = tuple(s for s in gather_sensors(sifting.columns) if data[s.name].notna().any())
    if not measuring(sensors, Quantity.SPEED):
        raise InputError(f"{path} has no row with both a time and a wind speed. Check the file.")
    sensors, main, height_why = _with_main(sensors, sheet, sifting.columns, height_m, path)
    if calendar is not Calendar.NONE:
        data = without_extra_reports(data, main.name, path.name)
    _check_units(data, sifting.columns, path)
    _aim_vanes(data, sensors, options.direction_offset_deg)
    span = f"{data.index[0]:%Y-%m-%d %H:%M} to {data.index[-1]:%Y-%m-%d %H:%M}"
    span = {Calendar.ACTUAL: span, Calendar.TYPICAL: "a typical year"}.get(calendar, "")
    lines = (
        Choice(
            "Format",
            sheet.kind or "a table",
            "its signature" if sheet.kind else "no known signature",
        ),
        *([station] if station else []),
        *account.of_wind(sheet, sifting, sensors, main, height_why),
        *account.of_time_and_place(sheet, clock, options, span),
    )
    facts = replace(sheet.station, sea_level_pressure=any(c.sea_level for c in sifting.columns))
    return Record(path, data, sensors, main, facts, calendar, lines)


def _timed(
    sheet: Sheet, clock: Clock, options: RecordOptions, path: Path
) -> tuple[Sheet, pd.DatetimeIndex, Calendar]:
    """Return the sheet with what its timestamps state, each row's time, and their calendar."""
    if (undated := undated_times(sheet.table, clock)) is not None:
        return sheet, undated, Calendar.NONE
    times, offset_h = read_times(sheet.table, clock, path.name, options.date_order)
    if offset_h is not None and (offset_h or "date" in clock or sheet.station.utc_offset_h is None):
        sheet = sheet.stating("the timestamps or their heading", utc_offset_h=offset_h)
    starts = times - HOUR if sheet.station.stamps_end else times
    calendar = Calendar.ACTUAL
    if sheet.station.typical_year or is_typical_year(starts):
        times, calendar = in_one_year(starts), Calendar.TYPICAL
        sheet = replace(sheet, station=replace(sheet.station, typical_year=True, stamps_end=False))
    return sheet, pd.DatetimeIndex(times, name="time").as_unit("ns"), calendar


def _check_times(
    times: pd.DatetimeIndex, data: pd.DataFrame, sheet: Sheet, clock: Clock, path: Path
) -> None:
    lost = data.notna().any(axis=1) & times.isna()
    if clock and lost.any():
        example = " ".join(str(sheet.table.at[lost.idxmax(), name]) for name in clock.values())
        fault = f"line {lost.idxmax()}: {example[:40]!r} is not a date and time"
        if lost.sum() > 0.1 * len(lost):
            raise InputError(
                f"{path}, {fault}. Write times like 2020-03-31 14:50, or set `time_column`."
            )
        warn(f"{path.name}, {fault}. {lost.sum():,} such rows were left out.")


def _check_units(data: pd.DataFrame, columns: list[Column], path: Path) -> None:
    for column in means_of(columns, Quantity.SPEED):
        cross_checks.check_speed_unit(column, data[column.name], path.name)
    for column in means_of(columns, Quantity.DIRECTION):
        check_direction_unit(column, data[column.name].to_numpy(), path.name)


def _aim_vanes(data: pd.DataFrame, sensors: tuple[Sensor, ...], offset_deg: float) -> None:
    """Blank the directions of calms, and add the user's offset to the others."""
    for vane in measuring(sensors, Quantity.DIRECTION):
        speed_ms = data[nearest(sensors, Quantity.SPEED, vane.height_m)[0].name].to_numpy()
        direction = without_calms(data[vane.name].to_numpy(), speed_ms)
        if offset_deg:
            turned = (direction + offset_deg) % 360
            direction = np.where((direction >= 0) & (direction <= 360), turned, direction)
        data[vane.name] = direction


def _with_main(
    sensors: tuple[Sensor, ...],
    sheet: Sheet,
    columns: list[Column],
    height_m: float | None,
    path: Path,
) -> tuple[tuple[Sensor, ...], Sensor, str]:
    """Return the sensors, the main anemometer, and the source of its height."""
    main = nearest(sensors, Quantity.SPEED, height_m)[0]
    heights = {sensor.height_m for sensor in measuring(sensors, Quantity.SPEED)} - {None}
    if height_m and main.height_m and abs(main.height_m / height_m - 1) > 0.02:
        outcome = "the nearest was used" if len(heights) > 1 else "`height_m` overrules it"
        warn(f"{path.name} puts `{main.name}` at {main.height_m:g} m, not {height_m:g}: {outcome}.")
    why = next(column.height_why for column in columns if column.name == main.name)
    if len(heights) > 1:
        return sensors, main, f"{why}; the {'nearest to `height_m`' if height_m else 'highest'}"
    why = "`height_m`" if height_m else why if main.height_m else sheet.sources.get("height_m", "")
    if not heights and len(speeds := measuring(sensors, Quantity.SPEED)) > 1:
        warn(
            f"{path.name} has {len(speeds)} columns of speeds with no height. `{main.name}` was "
            "taken for the main one; set `speed_column` to choose."
        )
    if sheet.station.height_in_doubt and sheet.station.height_m and not (height_m or main.height_m):
        warn(
            f"{path.name} states a height of {sheet.station.height_m:g} m, which was taken for the "
            "anemometer's. If it is the ground's above the sea, set `height_m`."
        )
    moved = tuple(
        replace(sensor, height_m=height_m or main.height_m or sheet.station.height_m)
        if sensor is main or (sensor.quantity is main.quantity and sensor.height_m)
        else sensor
        for sensor in sensors
    )
    return moved, moved[sensors.index(main)], why
