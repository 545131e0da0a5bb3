"""Quality control and gap filling, from a record's file to one series for each height."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ...errors import InputError, warn
from ...layers.records.bad_periods import read_bad_periods
from ...layers.records.records import Calendar, Record, read_record
from ...wind.records.faults import STILL_MS
from ...wind.records.filling import fill_directions, fill_from_pair
from ...wind.records.quality_control import BadPeriod, Checks, Flag, check_readings
from ...wind.records.sensors import Quantity, Sensor, levels, measuring
from ..settings.records import MastRecord


@dataclass(frozen=True)
class Cleaned:
    """A record as it was read, with its quality-control flags and the readings that passed."""

    record: Record
    checks: Checks
    valid: pd.DataFrame
    """Each sensor's own readings, without the rejected ones."""
    filled: pd.DataFrame
    """Each anemometer's valid speeds, with its gaps filled from its partner."""
    level: tuple[Sensor, ...]
    """The anemometers at the main height."""
    direction_deg: pd.Series

    @property
    def speed_ms(self) -> pd.Series:
        """The speed at the main height."""
        return self.speed_at(self.level)

    def speed_at(self, level: Sequence[Sensor]) -> pd.Series:
        """Return the mean of the anemometers at one height."""
        return self.filled[[sensor.name for sensor in level]].mean(axis=1)

    @property
    def height_m(self) -> float | None:
        return self.level[0].height_m

    @property
    def dated(self) -> bool:
        """Whether the record has dates, so that its seasons are known."""
        return self.record.calendar is not Calendar.NONE


def clean_record(path: Path, settings: MastRecord) -> Cleaned:
    """Read a record, check it, and fill its gaps from paired sensors."""
    record = read_located(path, settings)
    return clean(record, _bad_periods(record, settings))


def read_located(path: Path, settings: MastRecord) -> Record:
    """Read a record, and put it at the `location` of the settings if they give one."""
    record = read_record(path, settings, settings.height_m, settings.metadata)
    if settings.location is None:
        return record
    return replace(record, station=replace(record.station, lonlat=settings.location))


def clean(record: Record, bad_periods: list[BadPeriod]) -> Cleaned:
    """Run quality control and fill the gaps.

    If no reading passes at the main height, the highest anemometer that has any takes its place.
    """
    checks = check_readings(record.data, record.sensors, bad_periods)
    valid = checks.valid(record.data)
    heights = sorted(levels(record.sensors), key=lambda level: record.main not in level)
    filled = pd.concat([fill_from_pair(valid, level) for level in heights], axis=1)
    alive = [level for level in heights if filled[level[0].name].notna().any()]
    if not alive:
        warn(
            f"{record.path.name}: no wind speed passes the checks, so only the raw means are "
            "given. Look for a stuck or unplugged anemometer."
        )
    elif alive[0] != heights[0]:
        warn(
            f"{record.path.name}: no reading of `{record.main.name}` passes the checks, so the "
            f"figures are those of `{alive[0][0].name}`."
        )
    level = tuple((alive or heights)[0])
    _warn_of_lost_calms(record, checks, level)
    direction_deg = fill_directions(valid, record.sensors, level[0].height_m)
    return Cleaned(record, checks, valid, filled, level, direction_deg)


def _warn_of_lost_calms(record: Record, checks: Checks, level: Sequence[Sensor]) -> None:
    """Warn of long spells at rest, which a single anemometer cannot tell from calms."""
    name = level[0].name
    readings, rejected = record.data[name], checks.rejected[name]
    resting, kept = (rejected == Flag.STUCK.value) & (readings < STILL_MS), rejected == 0
    with_calms_ms = readings[kept | resting].mean()
    if (
        len(measuring(record.sensors, Quantity.SPEED)) == 1
        and with_calms_ms < 0.99 * readings[kept].mean()
    ):
        warn(
            f"{record.path.name}: {resting.sum():,} readings in long spells at rest were taken "
            f"for a stopped anemometer. If they were calms, the mean is {with_calms_ms:.2f} m/s."
        )


def _bad_periods(record: Record, settings: MastRecord) -> list[BadPeriod]:
    if settings.bad_periods is None:
        return []
    if record.calendar is not Calendar.ACTUAL:
        raise InputError(
            f"{record.path} has no real dates, so {settings.bad_periods.name} cannot be applied "
            "to it. Leave out `bad_periods`."
        )
    periods = read_bad_periods(
        settings.bad_periods, settings.date_order, record.station.utc_offset_h
    )
    if strays := sorted({p.prefix for p in periods if not any(map(p.names, record.sensors))}):
        warn(
            f"{settings.bad_periods.name} names {', '.join(strays)}, but no sensor's name starts "
            f"so. The sensors are {', '.join(sensor.name for sensor in record.sensors)}."
        )
    if periods and not any(period.covers(record.data.index).any() for period in periods):
        warn(f"No period of {settings.bad_periods.name} falls within {record.path.name}.")
    return periods
