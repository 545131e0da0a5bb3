"""The keys that say how to read a wind record, wherever one is named."""

from typing import Literal

from pydantic import Field

from .base import Settings


class RecordFormat(Settings):
    """What a time series may leave unsaid."""

    speed_column: str | None = None
    """The record's column of mean speeds. By default, it is found by its name."""
    direction_column: str | None = None
    """The record's column of directions. By default, it is found by its name."""
    speed_unit: Literal["m/s", "knots", "mph", "km/h"] | None = None
    """The unit of the record's speeds. By default what the file states, or else m/s."""
    date_order: Literal["day-first", "month-first"] | None = None
    """How to read a date such as 03/04/2020, where the record's own dates do not settle it."""
    direction_offset_deg: float = Field(0, ge=-360, le=360)
    """Added to the record's directions to make them true, such as an easterly declination."""
