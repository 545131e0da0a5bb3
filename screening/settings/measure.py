"""The settings of `windward measure`."""

from pydantic import Field

from .base import FILE, InputPath
from .records import MastRecord


class MeasureSettings(MastRecord):
    """A wind record to check and summarise."""

    record: InputPath = Field(json_schema_extra=FILE)
    """The time series: a table, or a logger's, station's or reanalysis file."""
    elevation_m: float | None = Field(None, ge=-500, le=7000)
    """The ground's height above the sea, for the air's density where no pressure was logged. By
    default, what the file says."""
    kite: bool = False
    """Whether the speeds are a TALA kite's. The long-term mean then has the kite correction."""
