"""A project file in the making, whose paths may still stand for layers open in QGIS."""

from __future__ import annotations

import codecs
import copy
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path
from typing import Any

from qgis.core import QgsFeedback, QgsMapLayer
from qgis.PyQt.QtCore import QIODevice, QSaveFile

from ..ui.messages import PluginError, tr
from .schema import LAYER_PARTS, Key, Kind, project_keys
from .sources import Source, require_crs, take_source
from .toml_reader import KeyPath, TomlError, loads
from .toml_writer import updated

WHOLE, SELECTED = "qgis-layer:", "qgis-selection:"
"""Prefixes for a layer's id. The result, a "mark", replaces a path until a run or a save."""

EXPORTS = "qgis-inputs"
"""The folder, beside the results or a saved project file, for layers that had to be exported."""
LARGEST_FILE_BYTES = 1_000_000
Table = dict[str, Any]


@dataclass
class Study:
    """A project's settings, the TOML text that they came from, and the folder of its paths."""

    text: str = "format = 1\n"
    folder: Path | None = None
    values: Table = field(init=False)

    def __post_init__(self) -> None:
        self.values = loads(self.text)

    def get(self, path: KeyPath) -> Any:
        """Return the value at a path of keys, or None."""
        here: Any = self.values
        for part in path:
            if isinstance(here, str) and part == "path":
                return here
            if isinstance(here, str):
                return None
            try:
                here = here[part]
            except (LookupError, TypeError):
                return None
        return here

    def set(self, path: KeyPath, value: Any) -> None:
        """Set a value, or remove it with None. A table that becomes empty is removed too."""
        if value is None and self.get(path) is None:
            return
        above, last = path[:-1], path[-1]
        table = self.get(above)
        if not isinstance(table, list if isinstance(last, int) else dict):
            bare_path = {"path": table} if isinstance(table, str) else {}
            table = [] if isinstance(last, int) else bare_path
            self.set(above, table)
        if value is None:
            del table[last]
            if not table and above and isinstance(above[-1], str):
                self.set(above, None)
        elif last == len(table):
            table.append(value)
        else:
            table[last] = value

    def set_path(self, path: KeyPath, value: Any) -> None:
        """Name another file or layer, and clear the `layer`, `where` and `crs` of the old one."""
        table, key = project_keys().at(path[:-1]), project_keys().at(path)
        if value is None and key.name == "path" and key.is_required:
            self.set(path[:-1], None)
            return
        parts = LAYER_PARTS if key.name == "path" else (crs_key(key),)
        self.set(path, value)
        for part in filter(table.has, parts):
            self.set((*path[:-1], part), None)

    def lack(self) -> tuple[str, str] | None:
        """Return the table that lacks a required input, with a message, or None if none does."""
        if not self.get(("area", "dem")):
            return "area", tr("Choose the island's elevation model (DEM).")
        winds = (("wind", "record"), ("wind", "direction_deg"), ("wind", "offshore", "record"))
        if all(self.get(path) is None for path in winds):
            return "wind", tr("Say where the wind mostly comes from, or choose a wind record.")
        return None

    def copy(self) -> Study:
        """Return a copy that can be changed without changing this study."""
        return copy.deepcopy(self)

    def take_sources(self, find: Callable[[str], QgsMapLayer | None]) -> dict[str, Source]:
        """Take the data of each open layer that the study names. Call it on the main thread."""
        sources: dict[str, Source] = {}

        def take(table: Table, parent: Key, key: Key) -> None:
            for mark in filter(layer_id, _listed(table[key.name])):
                layer = find(layer_id(mark))
                if layer is None:
                    message = tr("The layer for “{}” is no longer in the project. Choose another.")
                    own = key.label if key.name != "path" else table.get("name", parent.label)
                    raise PluginError(message.format(own))
                as_is = len(_listed(table[key.name])) > 1 or not parent.has(crs_key(key))
                if not table.get(crs_key(key)):
                    require_crs(layer)
                if as_is or mark not in sources:
                    sources[mark] = take_source(layer, mark.startswith(SELECTED), as_is)

        with_paths(self.values, take)
        return sources

    def resolved(
        self, sources: Mapping[str, Source], exports: Path, feedback: QgsFeedback
    ) -> Table:
        """Return the settings with a file for every layer, exporting some into `exports`."""
        saved = {mark: source.save(exports, feedback) for mark, source in sources.items()}

        def resolve(table: Table, parent: Key, key: Key) -> None:
            value = table[key.name]
            if isinstance(value, list):
                table[key.name] = [saved[v]["path"] if layer_id(v) else v for v in value]
            elif layer_id(value):
                keys = dict(saved[value])
                if "where" in keys and table.get("where"):
                    keys["where"] = f"({keys['where']}) AND ({table['where']})"
                if table.get(crs_key(key)):
                    keys.pop("crs", None)
                names = {"path": key.name, "crs": crs_key(key)}
                table.update({names.get(name, name): part for name, part in keys.items()})

        return with_paths(self.values, resolve)

    def text_in(self, folder: Path | None, values: Table) -> str:
        """Return the text of a project file for `folder`. With None, every path is absolute."""

        def moved(value: Any, key: Key) -> Any:
            if not isinstance(value, str) or value in key.choices or "://" in value:
                return value
            path = Path(value.replace("\\", "/")).expanduser()
            if folder is not None and folder == self.folder and not path.is_absolute():
                return value
            path = Path(os.path.abspath((self.folder or Path.cwd()) / path))
            is_inside = folder is not None and path.is_relative_to(folder)
            return (path.relative_to(str(folder)) if is_inside else path).as_posix()

        def move(table: Table, parent: Key, key: Key) -> None:
            value = table[key.name]
            is_list = isinstance(value, list)
            table[key.name] = [moved(v, key) for v in value] if is_list else moved(value, key)

        return updated(self.text, with_paths(values, move))


def open_study(path: Path) -> Study:
    """Read a project file, however a text editor saved it."""
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_FILE_BYTES + 1)
        if len(raw) > LARGEST_FILE_BYTES:
            raise TomlError(tr("it is too large"))
        text = _decoded(raw).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        return Study(text, Path(os.path.abspath(path.parent)))
    except OSError as error:
        raise PluginError(tr("{} cannot be opened: {}.").format(path, error.strerror)) from error
    except TomlError as error:
        raise PluginError(tr("{} is not a project file: {}.").format(path, error)) from error


def write_text(path: Path, text: str) -> None:
    """Replace a file atomically, so that a failure leaves the old one intact."""
    file = QSaveFile(str(path))
    if file.open(QIODevice.OpenModeFlag.WriteOnly | QIODevice.OpenModeFlag.Text):
        file.write(text.encode())
    if not file.isOpen() or not file.commit():
        raise PluginError(tr("{} cannot be saved: {}.").format(path, file.errorString()))


def layer_id(value: Any) -> str:
    """Return the id of the QGIS layer that a value stands for, or an empty string."""
    is_mark = isinstance(value, str) and value.startswith((WHOLE, SELECTED))
    return value.partition(":")[2] if is_mark else ""


def unused_name(name: str, rows: Sequence[Any]) -> str:
    """Return a name for a new row, with a number added if another row has that name."""
    taken = {str(row.get("name")).casefold() for row in rows if isinstance(row, dict)}
    names = chain([name], (f"{name} {number}" for number in count(2)))
    return next(name for name in names if name.casefold() not in taken)


def crs_key(key: Key) -> str:
    """Return the name of the key that states the CRS of a path."""
    return "crs" if key.name == "path" else f"{key.name}_crs"


def with_paths(values: Table, change: Callable[[Table, Key, Key], None]) -> Table:
    """Copy the settings, and call `change(table, table_key, path_key)` at each path in them."""

    def visit(value: Any, parent: Key) -> Any:
        if isinstance(value, list):
            return [visit(row, parent) for row in value]
        if isinstance(value, str) and parent.has("path"):
            table = visit({"path": value}, parent)
            return table["path"] if len(table) == 1 else table
        for key in parent.keys if isinstance(value, dict) else ():
            if key.name in value and key.kind is Kind.PATH:
                change(value, parent, key)
            elif key.name in value and key.keys:
                value[key.name] = visit(value[key.name], key)
        return value

    return visit(copy.deepcopy(values), project_keys())


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _decoded(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")
