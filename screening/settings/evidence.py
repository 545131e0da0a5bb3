"""The `[[evidence]]` tables."""

from typing import Literal

from pydantic import Field

from .base import FILE, InputPath, Layer
from .records import MastRecord


class EvidenceSettings(MastRecord, Layer):
    """Something measured or seen in the field: one record, or a layer or table of points."""

    path: InputPath = Field(json_schema_extra=FILE)
    """The file, relative to the project file."""
    kind: (
        Literal["mast", "survey", "kite", "gusts", "speeds", "salt", "trees", "marks", "field"]
        | None
    ) = None
    """A record: `mast`, a short `survey` by anemometer or by `kite`, or `gusts` logged every few
    seconds. Points: long-term mean `speeds`, `salt` readings, deformed `trees`, or dunes and other
    `marks`. A filled `field` file needs no kind."""
    name: str | None = None
    """Its name in the report. By default, the file's."""
