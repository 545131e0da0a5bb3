"""What the readers of wind records pass to each other, and their account of what they chose."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Protocol

import pandas as pd

from ...errors import InputError

_MOST_NAMED = 12


class RecordOptions(Protocol):
    """The keys that say how to read a file: `screening.settings.records.RecordFormat`."""

    @property
    def speed_column(self) -> str | None: ...
    @property
    def direction_column(self) -> str | None: ...
    @property
    def time_column(self) -> str | None: ...
    @property
    def station(self) -> str | None: ...
    @property
    def speed_unit(self) -> str | None: ...
    @property
    def direction_unit(self) -> str | None: ...
    @property
    def date_order(self) -> str | None: ...
    @property
    def utc_offset_h(self) -> float | None: ...
    @property
    def direction_offset_deg(self) -> float: ...


@dataclass(frozen=True)
class NoOptions:
    """The options of a caller who leaves every choice to the file."""

    speed_column: str | None = None
    direction_column: str | None = None
    time_column: str | None = None
    station: str | None = None
    speed_unit: str | None = None
    direction_unit: str | None = None
    date_order: str | None = None
    utc_offset_h: float | None = None
    direction_offset_deg: float = 0.0


@dataclass(frozen=True)
class Station:
    """What a file says of where and how its readings were taken."""

    name: str | None = None
    lonlat: tuple[float, float] | None = None
    elevation_m: float | None = None
    utc_offset_h: float | None = None
    height_m: float | None = None
    """The anemometer's height above ground, where its column does not give one."""
    speed_unit: str | None = None
    """The text that states the unit of the speeds, where their columns do not."""
    typical_year: bool = False
    """Whether its months were picked from different years."""
    stamps_end: bool = False
    """Whether a timestamp marks the end of its step."""
    sea_level_pressure: bool = False
    """Whether its pressures were reduced to sea level."""
    height_in_doubt: bool = False
    """Whether `height_m` may instead be the ground's height above the sea."""


@dataclass(frozen=True)
class Sheet:
    """A record's table before its columns are understood. The mappings are by column name."""

    table: pd.DataFrame
    station: Station = Station()
    kind: str | None = None
    """The name of its format, if that is a known one."""
    specified: dict[str, str] | None = None
    """What the format's specification says of each useful column. Others are then not read."""
    legends: dict[str, str] = field(default_factory=dict)
    """What the text above or below the table says of a column."""
    unit_texts: dict[str, str] = field(default_factory=dict)
    """The cells of the rows between the names and the readings."""
    booms_deg: dict[str, float] = field(default_factory=dict)
    missing: tuple[float, ...] = ()
    """The numbers that the file declares to mark a missing reading."""
    unit_in_doubt: tuple[str, ...] = ()
    """The units that the speeds may be in, where a format has editions that look alike."""
    preamble: str = ""
    sources: dict[str, str] = field(default_factory=dict)
    """Where each field of `station` was found."""
    part: "Choice | None" = None
    """Which of a file's several tables this is, if the user picked one."""

    def stating(self, source: str, station: Station | None = None, **stated: Any) -> "Sheet":
        """Return the sheet with more facts about its station, which overrule earlier ones."""
        if station is not None:
            stated = {f.name: getattr(station, f.name) for f in fields(station)} | stated
        given = {key: v for key, v in stated.items() if v is not None and v is not False}
        sources = self.sources | dict.fromkeys(given, source)
        return replace(self, station=replace(self.station, **given), sources=sources)


@dataclass(frozen=True)
class Choice:
    """One line of the account of how a record was read."""

    what: str
    value: str
    why: str
    key: str | None = None
    """The setting that changes it."""
    candidates: tuple[str, ...] = ()
    """The values that the setting can take for this file."""


class AmbiguityError(InputError):
    """A file that can be read in several ways, until `key` is set to one of the `candidates`."""

    def __init__(self, fault: str, key: str = "", candidates: Iterable[str] = ()) -> None:
        self.key, self.candidates = key, tuple(candidates)
        cure = f" Set `{key}` to one of: {listed(self.candidates)}." if key else ""
        super().__init__(fault + cure)


def listed(names: Iterable[str]) -> str:
    """Return the first dozen names in quotation marks, and the number of any others."""
    names = list(names)
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(f'"{name[:80]}"' for name in names[:_MOST_NAMED]) + more


def placed(lon: float, lat: float) -> tuple[float, float] | None:
    """Return a position, unless it is impossible or is the 0, 0 that programs write for none."""
    if not (abs(lon) <= 360 and abs(lat) <= 90 and (lon or lat)):
        return None
    return float(lon - 360 if lon > 180 else lon), float(lat)
