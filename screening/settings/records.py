"""The keys that say how to read a wind record, wherever one is named."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from .base import FILE, InputPath, Settings, layer_from_path

Longitude = Annotated[float, Field(ge=-180, le=360)]
Latitude = Annotated[float, Field(ge=-90, le=90)]


def _as_text(value: object) -> object:
    """Accept a station's code or position that was typed without quotation marks."""
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return str(value) if isinstance(value, int | float) else value


class RecordFormat(Settings):
    """The keys that settle what a time series does not state, or states wrongly."""

    speed_column: str | None = None
    """The record's column of mean speeds. By default, it is found by its name."""
    direction_column: str | None = None
    """The record's column of directions. By default, it is found by its name."""
    time_column: str | None = None
    """The record's column of dates or timestamps. By default, it is found by its name and cells."""
    station: Annotated[str, BeforeValidator(_as_text)] | None = None
    """Which station to read, where the file holds several: its code or name or, for the points of
    a grid, `"longitude, latitude"`."""
    speed_unit: Literal["m/s", "knots", "mph", "km/h", "ft/s", "dm/s", "cm/s"] | None = None
    """The unit of the record's speeds; `dm/s` is tenths of m/s. By default what the file states,
    or else m/s. Where only some columns state a unit, this applies to the others."""
    direction_unit: Literal["degrees", "tens of degrees", "radians"] | None = None
    """The unit of the record's directions. By default what the file states, or else degrees."""
    utc_offset_h: float | None = Field(None, ge=-14, le=14)
    """The hours by which the record's clock is ahead of UTC. By default, what the file states."""
    date_order: Literal["day-first", "month-first"] | None = None
    """How to read a date such as 03/04/2020, where the record's own dates do not settle it."""
    direction_offset_deg: float = Field(0, ge=-360, le=360)
    """Added to the record's directions to make them true, such as an easterly declination."""


class Reference(RecordFormat):
    """A long record from nearby, such as an airport's or a reanalysis."""

    path: InputPath = Field(json_schema_extra=FILE)
    """The time series."""
    shift_h: float | None = Field(None, ge=-26, le=26)
    """Hours to add to its clock to get the record's. By default, from the two time zones."""


class MastRecord(RecordFormat):
    """The keys of a record that gets quality control and long-term correction (MCP)."""

    height_m: float | None = Field(None, gt=0, le=1000)
    """The height above ground of the readings; among several, the one to use. By default, the
    highest that the file names."""
    location: tuple[Longitude, Latitude] | None = None
    """Where it was measured, as `[longitude, latitude]`. By default, where the file says."""
    metadata: InputPath | None = Field(None, json_schema_extra=FILE)
    """The mast's IEA Task 43 data model, which gives each column's sensor, height and boom."""
    bad_periods: InputPath | None = Field(None, json_schema_extra=FILE)
    """A table of periods to leave out: `start`, `stop` and, unless all are meant, `sensor`."""
    reference: Annotated[Reference, BeforeValidator(layer_from_path)] | None = None
    """A long record that overlaps this one, to correct its mean to the long term."""
    method: Literal["ratio", "regression", "variance-ratio", "parametric"] | None = None
    """The long-term correction. By default, regression; parametric for a week or less; and ratio
    where the correlation is under 0.6."""


class MeasureSettings(MastRecord):
    """A wind record to check and summarise."""

    record: InputPath = Field(json_schema_extra=FILE)
    """The time series: a table, or a logger's, station's or reanalysis file."""
    elevation_m: float | None = Field(None, ge=-500, le=7000)
    """The ground's height above the sea, for the air's density where no pressure was logged. By
    default, what the file says."""
    kite: bool = False
    """Whether the speeds are a TALA kite's. The long-term mean then has the kite correction."""
