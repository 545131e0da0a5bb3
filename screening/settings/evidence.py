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
        Literal[
            "station",
            "mast",
            "survey",
            "kite",
            "gusts",
            "speeds",
            "salt",
            "trees",
            "marks",
            "field",
        ]
        | None
    ) = None
    """What the file holds. A record is from a weather `station`, which may be poorly exposed, a
    `mast`, a short `survey` by anemometer or by `kite`, or `gusts` logged every few seconds. Points
    are long-term mean `speeds`, `salt` readings, deformed `trees`, or dunes and other `marks`. A
    filled `field` file needs no kind."""
    roughness_m: float | None = Field(default=None, ge=0.00001, le=5)
    """The roughness length of the land within 1 km of a `station`, such as 0.03 for an airfield.
    By default, from the land cover."""
    name: str | None = None
    """Its name in the report. By default, the file's."""
