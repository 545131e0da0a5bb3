"""A draft in the making: its guesses, its notes, and the layers that it had to assemble."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataSourceError

from ...errors import InputError, collect_warnings, warn
from ...layers.access.paths import plain_path

T = TypeVar("T")

ASSEMBLED = ".drafted"
"""The mark in the name of a file that a draft wrote. A later draft never takes it as an input."""


@dataclass(frozen=True)
class Guess:
    """Keys for one table of the project file, and the reason for them."""

    table: str
    values: dict[str, Any]
    reason: str


@dataclass(frozen=True)
class Found:
    """A file, or one layer of it."""

    path: Path
    layer: str | None = None

    def __str__(self) -> str:
        return f"{self.path.name} ({self.layer})" if self.layer else self.path.name

    @property
    def keys(self) -> dict[str, Any]:
        """The keys that name it in a project file."""
        return {"path": self.path} | ({"layer": self.layer} if self.layer else {})


def attempt(
    read: Callable[[Found], T], files: Iterable[Found], faults: dict[Found, str] | None = None
) -> dict[Found, T]:
    """Return what `read` makes of each file that it can read, and put its errors in `faults`."""
    values = {}
    for found in files:
        try:
            with collect_warnings():
                values[found] = read(found)
        except InputError as error:
            if faults is not None:
                faults[found] = str(error)
    return values


@dataclass
class Draft:
    """The draft for the project file `out`. `unused` gives the reason for each file left out."""

    out: Path
    command: str = "init"
    has_stations_as_evidence: bool = False
    """Whether all land stations go under `[[evidence]]` where the open sea's wind is known."""
    guesses: list[Guess] = field(default_factory=list)
    unused: dict[Found, str] = field(default_factory=dict)
    used: set[Found] = field(default_factory=set)
    doubts: list[str] = field(default_factory=list)
    assembled: Path | None = None
    _layers: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)

    def attempt(self, read: Callable[[Found], T], files: Iterable[Found]) -> dict[Found, T]:
        """Return what `read` makes of each file, and set aside those that it cannot read."""
        return attempt(read, files, self.unused)

    def add(self, guess: Guess, *sources: Found | None) -> None:
        """Add a guess, and mark the files behind it as used."""
        self.guesses.append(guess)
        self.used.update(filter(None, sources))
        self.unused = {found: why for found, why in self.unused.items() if found not in sources}

    def set_aside(self, files: Iterable[Found], reason: str) -> None:
        """Record why files are not used. A later `add` takes them off the list again."""
        self.unused |= dict.fromkeys(files, reason)

    def doubt(self, message: str) -> None:
        """Warn about something missing or doubtful, and list it at the top of the draft."""
        self.doubts.append(message)
        warn(message)

    def has(self, table: str, *names: str) -> bool:
        """Tell whether a table is drafted, with a `name` that starts with one of any `names`."""
        drafted = (guess.values.get("name", "") for guess in self.guesses if guess.table == table)
        return any(name.startswith(names or "") for name in drafted)

    def has_key(self, table: str, key: str) -> bool:
        """Tell whether a key of a table is drafted."""
        return any(guess.table == table and key in guess.values for guess in self.guesses)

    def assemble(self, layer: str, features: gpd.GeoDataFrame) -> dict[str, Any]:
        """Save a layer in a new GeoPackage beside the draft, and return the keys that name it."""
        if self.assembled is None:
            marks = chain([ASSEMBLED], (f"{ASSEMBLED}-{number}" for number in count(2)))
            paths = (self.out.with_name(f"{self.out.stem}{mark}.gpkg") for mark in marks)
            self.assembled = next(path for path in paths if not path.exists())
        self._layers[layer] = features
        try:
            self.assembled.parent.mkdir(parents=True, exist_ok=True)
            self.assembled.unlink(missing_ok=True)
            with plain_path(self.assembled, write=True) as plain:
                for name, frame in self._layers.items():
                    pyogrio.write_dataframe(frame, plain, name, "GPKG", VERSION="1.2")
        except (OSError, DataSourceError) as error:
            raise InputError(
                f"Cannot write {self.assembled}: {error}. Name another folder with `--out`."
            ) from error
        return Found(self.assembled, layer).keys
