"""Put a reference on a record's clock, and correct the record to the long term by MCP."""

from dataclasses import replace

import pandas as pd

from ...errors import InputError, warn
from ...layers.records.records import Calendar, Record, read_record
from ...wind.records.mcp import LongTerm, Method, best_shift_h, correct_to_long_term, uncorrected
from ...wind.records.steps import HOUR, usual_step
from ..settings.records import MastRecord, Reference
from .cleaning import clean


def long_term_of(speed_ms: pd.Series, record: Record, settings: MastRecord) -> LongTerm:
    """Return the record's long-term mean by MCP.

    With no reference, or a poor one, this is the record's own mean with a wider uncertainty.
    """
    if settings.reference is None:
        return uncorrected(speed_ms)
    reference = _read_reference(settings.reference)
    if undated := next((r for r in (record, reference) if r.calendar is not Calendar.ACTUAL), None):
        fault = f"{undated.path.name} has no real dates to match by"
        found = replace(uncorrected(speed_ms), fault=fault)
    else:
        cleaned = clean(reference, [])
        wind = pd.DataFrame({"speed_ms": cleaned.speed_ms, "direction_deg": cleaned.direction_deg})
        wind.index += _clock_shift(speed_ms, record, wind.speed_ms, reference, settings.reference)
        method = Method(settings.method) if settings.method else None
        found = correct_to_long_term(speed_ms, wind, method)
    if found.fault:
        warn(
            f"{reference.path.name} is too poor a reference for {record.path.name}: {found.fault}. "
            "The record's own mean stands uncorrected."
        )
    return found


def _read_reference(settings: Reference) -> Record:
    try:
        return read_record(settings.path, settings)
    except InputError as error:
        raise InputError(
            f"{error} (A reference has keys of its own, such as `reference.date_order`.)"
        ) from error


def _clock_shift(
    speed_ms: pd.Series,
    record: Record,
    reference_ms: pd.Series,
    reference: Record,
    settings: Reference,
) -> pd.Timedelta:
    """Return the time to add to the reference's clock.

    It comes from `shift_h`, or else the stated time zones, or else a clearly better correlation.
    """
    stamps = _stamp_lag(record) - _stamp_lag(reference)
    own_h, other_h = record.station.utc_offset_h, reference.station.utc_offset_h
    if settings.shift_h is not None:
        return settings.shift_h * HOUR + stamps
    if own_h is not None and other_h is not None:
        return (own_h - other_h) * HOUR + stamps
    if hours := best_shift_h(speed_ms, reference_ms):
        warn(
            f"{reference.path.name} matches {record.path.name} best with {hours:+d} h added to its "
            "clock, so this was done. Set `reference.shift_h` to confirm or change it."
        )
    elif own_h != other_h and speed_ms.index[-1] - speed_ms.index[0] < 7 * 24 * HOUR:
        warn(
            f"Only one of {record.path.name} and {reference.path.name} states its time zone, and "
            "they were taken to share a clock. If they do not, set `reference.shift_h`."
        )
    return hours * HOUR + stamps


def _stamp_lag(record: Record) -> pd.Timedelta:
    """Return how long after the start of a step its timestamp falls."""
    return usual_step(record.data.index) if record.station.stamps_end else pd.Timedelta(0)
